import re

import pytest

from lithoflow.errors import InputError
from lithoflow.pipeline.commands.write_docs import commented_defaults, generated_files
from lithoflow.pipeline.planning.plan import Plan
from lithoflow.settings.config import StationSettings
from lithoflow.settings.loading import Configuration, read_config_files
from tests.support.runs import ROOT


@pytest.fixture
def load(tmp_path):
    def read(text, encoding="utf-8"):
        (tmp_path / "run.yaml").write_bytes(text.encode(encoding))
        return Configuration(read_config_files([tmp_path / "run.yaml"]), "run.yaml")

    return read


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "latin-1"])
def test_yaml_s_traps(load, encoding):
    text = "# été\nStations: [NO.1E3, 12.10]\nacquire: {locations: [00, 10, --]}\n"
    text += "SRF:\n  white_noise: 1e-4\n  Incidence: Theory\n"
    configuration = load(
        (text + "  taper: 0,05\n  min_snr: null\nstart: 25.03.2015\n").replace("\n", "\r\n"), encoding
    )
    settings = configuration.station("NO.1E3")
    assert list(configuration.entries) == ["NO.1E3", "12.10"] and settings.acquire.locations == (
        "00",
        "10",
        "",
    )
    assert (settings.srf.white_noise, settings.srf.taper, settings.srf.min_snr, settings.srf.incidence) == (
        1e-4,
        0.05,
        None,
        "theory",
    )
    assert settings.start.day == 25


def test_a_source_is_replaced_and_other_sections_merge(load):
    configuration = load(
        "source: {waveforms: GEOFON, events: ISC}\nsrf: {min_snr: 7}\nexclude: [a]\nstations:\n"
        "- {id: 'XA.*', srf: {max_peak: 0.4}, hk: {vp: 6}}\n"
        "- {id: XA.B, source: {waveforms: ETH}, hk: {vp: 7}, exclude: {P: b}}\n"
    )
    station_settings = configuration.station("XA.B")
    assert (
        station_settings.source.events,
        station_settings.srf.min_snr,
        station_settings.srf.max_peak,
        station_settings.hk.vp,
    ) == (None, 7, 0.4, 7)
    assert (
        station_settings.excluded("XA.B")["P"] == ["a", "b"]
        and configuration.station("XA.C").source.events == "ISC"
    )


BOMB = "a0: &a0 [x, x, x, x, x, x, x, x]\n" + "".join(
    f"a{n}: &a{n} [{f'*a{n - 1}, ' * 8}]\n" for n in range(1, 12)
)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("screening: {fracton: 0.3}", "unknown key 'screening.fracton': did you mean 'fraction'"),
        ("screening: {fraction: 25}", "screening.fraction: should be less than or equal to 1 (got 25)"),
        ("srf: {min_snr: high}", "srf.min_snr: should be a valid number"),
        ("srf: {min_snr: nan}", "srf.min_snr"),
        ("srf: {phases: [S, PKS]}", "srf.phases.1"),
        ("srf: {distance: [85, 60]}", "srf.distance: the first value must be below"),
        ("srf: {amp_window: [20, 150]}", "amp_window [20, 150] must lie inside window"),
        ("srf: 5", "srf: should hold keys"),
        ("hk: {vp: 6300}", "hk.vp"),
        ("hk: {depth_step: 0.01, ratio_step: 0.001}", "exceeds the limit"),
        ("hk: {resamples: 100000000}", "hk.resamples"),
        ("seed: 1\nseed: 2", "line 3: the key 'seed' is given twice"),
        ("seed: 1\nSEED: 2", "'seed' is given twice"),
        ("start: 01/02/2015", "start: '01/02/2015' is ambiguous"),
        ("start: 2016-01-01\nend: 2015-01-01", "start must be before end"),
        ("groups: {../up: [IU.ANMO]}", "groups.../up: a name holds only"),
        ("groups: {g: [XA.*]}", "groups.g matches none"),
        ("exclude: {Q: [a]}", "'Q' is none of"),
        ("profiles: {p: {start: [0, 0]}}", "'profiles.p.end' is missing"),
        ("profiles: {p: {start: [0, 0], end: [0, 170], spacing: 1}}", "limit of 2000 nodes"),
        (
            "ccp: {grid: {south_west: [-80, 0], north_east: [80, 170], spacing: 0.01}}",
            "ccp.grid: more than the limit",
        ),
        ("source: {waveforms: EARTHSCOP}", "did you mean EARTHSCOPE"),
        ("source: {waveforms: 'https://ada:s3cret@example.org'}", "without a password"),
        ("pmp: {model: absent.txt}", "pmp.model: absent.txt cannot be read"),
        ("seed: " + "[" * 50 + "]" * 50, "nesting is deeper than the limit"),
        (BOMB, "more than the limit of 500000 values"),
        ("#" * 6_000_000, "larger than the limit of 5 MB"),
    ],
    ids=lambda value: value[:40],
)
def test_a_fault_gives_one_message_that_names_it(load, text, message):
    with pytest.raises(InputError, match=re.escape(message)) as caught:
        Plan(load(f"stations: [IU.ANMO]\n{text}"))
    assert "\n" not in str(caught.value) and "s3cret" not in str(caught.value)


@pytest.mark.parametrize(
    "name", ["../../etc.X", "IU.A/B", "IU.A;rm", "IU.$(id)", "ANMO", "-U.ANMO", "IU.{x}"]
)
def test_a_station_s_name_cannot_reach_a_path_or_a_shell(name):
    with pytest.raises(InputError, match="is not a station"):
        Configuration({"stations": [name]})


def test_miniseed_needs_an_inventory_and_events(small, tmp_path):
    raw = {
        "stations": ["SY.SMALL"],
        "source": {"waveforms": str(small)},
        "download": {"cache": str(tmp_path)},
    }
    with pytest.raises(InputError, match="source.inventory and source.events must be given"):
        Plan(Configuration(raw))


def test_the_commented_defaults_are_the_defaults(load):
    text = re.sub(r"(?m)^#(?=\w|  )", "", commented_defaults())
    assert "min_snr: 5" in text and load(text + "stations: [IU.ANMO]").station("IU.ANMO") == StationSettings()


def test_generated_files_are_up_to_date():
    assert [path.name for path, text in generated_files(ROOT).items() if path.read_text() != text] == []


@pytest.mark.parametrize(
    "path", sorted((ROOT / "config" / "examples").glob("*.yaml")), ids=lambda path: path.name
)
def test_examples_are_valid(path):
    assert Configuration(read_config_files([path])).entries
