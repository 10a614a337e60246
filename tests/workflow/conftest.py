import pytest

from tests.support.runs import local_source, snakemake

MARKUP = '=<img src=x onerror="alert(1)">$x_$ & co'


@pytest.fixture(scope="session")
def demo(tmp_path_factory):
    """The demo, run in a folder with a space in its name; `printed.txt` has its output."""
    folder = tmp_path_factory.mktemp("demo") / "my run"
    printed = snakemake(folder)
    (folder / "printed.txt").write_text(printed)
    return folder


@pytest.fixture(scope="session")
def real(shared, small, tmp_path_factory):
    """Real stations of every kind, a misspelt one, a group, a profile, a grid and all exports."""
    folder = tmp_path_factory.mktemp("real")
    (folder / "events.txt").write_text(
        (small / "events.txt").read_text().replace("Synthetic", MARKUP).replace("small0000", MARKUP)
    )
    (folder / "stations.xml").write_text(
        (small / "stations.xml").read_text().replace(">Small<", ">&lt;script&gt;alert(2)&lt;/script&gt;<")
    )
    local_files = local_source(small) | {"events": "events.txt", "inventory": "stations.xml"}
    config = {
        "source": {"waveforms": str(shared / "kaapvaal")},
        "stations": [
            "XA.SA31",
            {"id": "XA.SA32", "report": {"enabled": False}, "export": {"formats": []}},
            "XA.SA69",
            "XA.?A37",
            "XA.TYPO",
            "YY.*",
            {"id": "IU.BBSR", "source": local_source(shared / "bbsr")},
            {"id": "CX.PB01", "source": local_source(shared / "pb01")},
            {"id": "SY.SMALL", "source": local_files, "exclude": {"S": ["small0001"]}},
        ],
        "groups": {"craton": ["XA.*"]},
        "profiles": {
            "line": {
                "start": [-28.5, 24],
                "end": [-25, 27],
                "half_width": 150,
                "min_stations": 2,
                "max_azimuth_offset": 30,
            }
        },
        "ccp": {"grid": {"south_west": [-28, 23], "north_east": [-25, 27], "spacing": 0.5}, "depth_step": 5},
        "inversion": {"effort": 0.1},
        "variants": {"fast": {"hk": {"vp": 6.6}}},
        "reference": str(shared / "kaapvaal_published.csv"),
        "export": {"formats": ["rf", "seispy", "text"]},
    }
    snakemake(folder, config)
    return folder
