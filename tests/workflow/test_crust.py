"""The station's answer, through the workflow."""

import obspy
import pytest

from lithoflow.earth.models import load_model
from lithoflow.products.netcdf import open_product
from lithoflow.products.tables import read_csv
from tests.benchmarks.crust import snu_misfit
from tests.support.browser import assert_sound_report
from tests.support.rewriting import Rewriting
from tests.support.runs import assert_same_results, local_source, run, snakemake, snakemake_command


@pytest.mark.long
def test_finished_functions_with_dispersion(shared, tmp_path):
    config = {"stations": ["XX.*"], "source": {"receiver_functions": str(shared / "snu/rf")}}
    snakemake(tmp_path, config | {"inversion": {"dispersion": str(shared / "snu/dispersion.dsp")}})
    (row,), folder = read_csv(tmp_path / "results/summary.csv"), tmp_path / "results/stations/XX.SNU"
    assert (row["moho_resolved"], row["moho_basis"]) == (
        "True",
        "inversion of receiver functions + dispersion",
    )
    assert 27 < float(row["moho_lower"]) < float(row["moho_depth"]) < float(row["moho_upper"]) < 33
    assert snu_misfit(open_product(folder / "inversion.nc")) < 0.2
    assert load_model(folder / "model.txt").crust().tops[-1] == pytest.approx(
        float(row["moho_depth"]), abs=0.5
    )
    assert "read from the files of another program" in (tmp_path / "results/methods.md").read_text()
    assert_sound_report(tmp_path / "results/report")


@pytest.mark.long
def test_cores_change_nothing_and_without_the_inversion_hk_answers(small, tmp_path):
    config = {"stations": ["SY.SMALL"], "source": local_source(small), "report": {"enabled": False}}
    changed = config | {
        "inversion": {"effort": 0.05},
        "depth": {"model": "inverted"},
        "groups": {"one": ["SY.*"]},
    }
    for cores in (1, 2):
        run(snakemake_command(tmp_path / str(cores), changed, cores=cores))
    assert_same_results(tmp_path / "1", tmp_path / "2")
    printed = snakemake(tmp_path / "1", config | {"inversion": {"enabled": False}})
    (row,) = read_csv(tmp_path / "1/results/summary.csv")
    assert (
        row["moho_basis"] == "H-kappa"
        and float(row["moho_lower"]) < 35 - 2
        and "inversion.nc" in printed.partition("Stale")[2]
    )


@pytest.mark.long
def test_methods_that_disagree_are_a_finding(small, tmp_path):
    (tmp_path / "slow.txt").write_text("60 5.0 2.2 2.6\n0 8.1 4.5 3.3\n")
    config = {"stations": ["SY.SMALL"], "source": local_source(small), "depth": {"model": "slow.txt"}}
    snakemake(tmp_path, config | {"report": {"enabled": False}})
    findings = read_csv(tmp_path / "results/findings.csv")
    assert any(row["code"] == "methods_disagree" and "km by S" in row["message"] for row in findings)


@pytest.mark.long
def test_a_sensor_in_doubt_resolves_nothing_and_keeps_its_metadata(shared, tmp_path):
    station = Rewriting(tmp_path)
    for _, traces in station.records():
        traces["E"].data *= -1
    source = {key: str(path) for key, path in station.write().items()}
    snakemake(tmp_path, {"stations": [station.name], "source": source, "inversion": {"enabled": False}})
    (row,) = read_csv(tmp_path / "results/summary.csv")
    assert "cannot tell which" in row["attention"] and row["moho_resolved"] == row["hk_resolved"] == "False"
    assert (
        "The sensor is in doubt"
        in (tmp_path / "results/report/stations" / station.name / "index.html").read_text()
    )
    corrected = obspy.read_inventory(tmp_path / "results/stations_corrected.xml")[0][0]
    assert {c.code: c.azimuth for c in corrected} == {c.code: c.azimuth for c in station.station}
