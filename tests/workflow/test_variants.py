"""Variants, the test of sensitivity, and other studies' depths."""

import shutil

import pytest
import xarray as xr

from lithoflow.errors import InputError
from lithoflow.products.tables import read_csv
from lithoflow.settings.loading import Configuration, merge
from lithoflow.settings.sensitivity import STANDARD_VARIANTS
from tests.support.marks import as_trials
from tests.support.runs import assert_same_products, jobs_in, quick_config, snakemake

STATION = "stations/SY.SMALL"
VARIANTS = {
    "fast": ({"hk": {"vp": 6.6}}, "crust"),
    "half": ({"prf": {"half": "odd"}}, "prf isotropic directional stack crust records"),
    "near_s": ({"srf": {"distance": [60, 68]}}, "acquire deconvolve_s srf stack records"),
    "inverted": ({"inversion": {"enabled": True, "effort": 0.05}}, "inversion pmp crust records"),
}


def with_variants(small, *names):
    return quick_config("SY.SMALL", small) | {"variants": {name: VARIANTS[name][0] for name in names}}


@pytest.fixture(scope="module")
def finished(small, tmp_path_factory):
    folder = tmp_path_factory.mktemp("variants")
    snakemake(folder, with_variants(small))
    return folder


@pytest.fixture
def project(finished, tmp_path):
    return shutil.copytree(finished, tmp_path / "project", symlinks=True)


@pytest.mark.parametrize(
    "name", ["fast", pytest.param("half", marks=pytest.mark.long), *as_trials(*list(VARIANTS)[2:])]
)
def test_a_variant_runs_only_what_it_changes_and_equals_a_separate_run(small, project, tmp_path, name):
    changes, rules = VARIANTS[name]
    jobs = jobs_in(snakemake(project, with_variants(small, name), "--verbose"))
    assert set(jobs) == {"all", "variants", "variant_summary", *(f"variant_{rule}" for rule in rules.split())}
    snakemake(tmp_path / "alone", merge(quick_config("SY.SMALL", small), changes))
    variant, alone = project / "results/variants" / name, tmp_path / "alone/results"
    assert_same_products(variant / STATION, alone / STATION)
    assert {path.name for path in (variant / STATION).iterdir()} == {
        path.name for path in (alone / STATION).iterdir()
    }
    for table in ("summary.csv", "findings.csv", "methods.md"):
        assert (variant / table).read_text() == (alone / table).read_text()
    (row,), (expected,) = read_csv(project / "results/variants.csv"), read_csv(alone / "summary.csv")
    assert (row["variant"], row["hk_moho_depth"]) == (name, expected["hk_moho_depth"])
    assert bool(list(project.glob("work/variants/**/windows*"))) == ("acquire" in rules)


@pytest.mark.long
def test_adding_removing_or_changing_a_variant_leaves_the_others(small, project):
    snakemake(project, with_variants(small, "fast"))
    hk = project / "results/variants/fast" / STATION / "hk.nc"
    written, fast = hk.stat().st_mtime_ns, xr.load_dataset(hk)
    snakemake(project, with_variants(small, "fast", "half"))
    assert "results/variants/half" in snakemake(project, with_variants(small, "fast"))  # as stale
    assert hk.stat().st_mtime_ns == written and len(read_csv(project / "results/variants.csv")) == 1
    snakemake(project, quick_config("SY.SMALL", small) | {"variants": {"fast": {"picks": {"min_events": 4}}}})
    assert xr.load_dataset(hk).vp == 6.3
    snakemake(project, with_variants(small, "fast"))
    xr.testing.assert_identical(xr.load_dataset(hk), fast)
    assert xr.load_dataset(project / "results" / STATION / "hk.nc").vp == 6.3
    assert "Nothing to be done" in snakemake(project, with_variants(small, "fast"))


@pytest.mark.long
def test_a_variant_downloads_only_what_is_missing(centre, tmp_path):
    config = {"stations": ["SY.SMALL"], "source": centre.source, "start": "2015-01-01", "end": "2018-01-01"}
    config |= {"report": {"enabled": False}, "inversion": {"enabled": False}}
    snakemake(tmp_path, config)
    centre.log.clear()
    snakemake(
        tmp_path,
        config | {"variants": {"fast": {"hk": {"vp": 6.6}}, "near": {"srf": {"distance": [60, 68]}}}},
    )
    assert centre.log == []
    snakemake(tmp_path, config | {"variants": {"longer": {"end": "2021-01-01"}}})
    counts = [
        read_csv(tmp_path / "results" / name)[0]["prf_count"] for name in ("summary.csv", "variants.csv")
    ]
    assert counts == ["2", "4"]


@pytest.mark.parametrize(
    ("variants", "message"),
    [
        ({"a": {"hk": {"vpp": 6}}}, "variants.a: unknown key 'hk.vpp': did you mean 'vp'"),
        ({"a": {"hkk": {}}}, "variants.a: unknown key 'hkk'"),
        ({"a": {"hk": {"vp": 60}}}, "variants.a: hk.vp: should be less"),
        ({"a": {"stations": ["IU.ANMO"]}}, "variants.a: 'stations' cannot differ"),
        ({"a": 5}, "variants.a: a variant holds settings"),
        ({"../a": {}}, "a name holds only letters"),
        ({"odd_events": {}}, "`sensitivity` uses that name"),
    ],
)
def test_a_wrong_variant_is_refused(variants, message):
    with pytest.raises(InputError, match=message):
        Configuration({"stations": ["IU.ANMO"], "variants": variants, "sensitivity": True})


def test_a_missing_file_in_a_variant_stops_the_run_with_one_line(small, tmp_path):
    config = quick_config("SY.SMALL", small) | {"variants": {"a": {"depth": {"model": "absent.txt"}}}}
    lines = [
        line for line in snakemake(tmp_path, config, succeed=False).splitlines() if "profile" not in line
    ]
    assert len(lines) == 1 and "variants.a" in lines[0] and not (tmp_path / "results").exists()


def test_the_standard_variants_start_from_each_station_s_settings():
    stations = [
        {"id": "IU.ANMO", "hk": {"vp": 6.0}, "prf": {"min_snr": None, "deconvolution": "water_level"}}
    ]
    variants = Configuration({"stations": stations, "sensitivity": True}).variants
    assert variants["faster_crust"].station("IU.ANMO").hk.vp == 6.2
    assert variants["other_deconvolution"].station("IU.ANMO").prf.deconvolution == "iterative"
    assert variants["stricter_screening"].station("IU.ANMO").prf.min_snr is None


@pytest.mark.long
def test_sensitivity_warns_where_the_events_disagree(small, project):
    snakemake(project, quick_config("SY.SMALL", small) | {"sensitivity": True})
    rows = read_csv(project / "results/variants.csv")
    assert [row["variant"] for row in rows] == list(STANDARD_VARIANTS)
    depths = {row["variant"]: float(row["hk_moho_depth"] or "nan") for row in rows}
    assert depths["slower_crust"] < depths["other_gaussian"] < depths["faster_crust"]
    assert [row["prf_count"] for row in rows[-2:]] == ["2", "2"]
    tested = xr.load_dataset(project / "results" / STATION / "sensitivity.nc")
    assert tested.moho_depth.sel(variant="faster_crust") == pytest.approx(depths["faster_crust"])
    assert "The depth was tested" in (project / "results/methods.md").read_text()


@pytest.mark.long
def test_other_studies_are_matched_by_code_or_distance_and_change_nothing(small, project):
    summary = (project / "results/summary.csv").read_text()
    tables = {
        "code": "Station;Moho depth (km);Source\nSY.SMALL;34,0;A\nsmall;36,5;B\nSY.SMALL;50;C\nIU.ANMO;40;A\n",
        "distance": "station,lat,lon,moho_depth\nX.A,10.05,20,36.5\nX.B,12,20,50\nSMALL,-40,100,20\n",
    }
    for how, text in tables.items():
        (project / "published.csv").write_text(text)
        snakemake(project, quick_config("SY.SMALL", small) | {"reference": "published.csv"})
        (row,) = read_csv(project / "results/reference.csv")
        assert (row["reference_depth"], row["matched_by"], row["within_interval"]) == ("36.5", how, "True")
        assert float(row["difference"]) == pytest.approx(float(row["moho_depth"]) - 36.5)
        unmatched = "line 5" if how == "code" else "lines 3"
        assert f"no station matches {unmatched}" in (project / "results/findings.csv").read_text()
        assert (project / "results/summary.csv").read_text() == summary
