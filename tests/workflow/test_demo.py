"""The demo, and what makes Snakemake run a job again."""

import re
import shutil

import nbformat
import numpy as np
import pytest
import xarray as xr

from lithoflow.methods.stacking import stack_receiver_functions
from lithoflow.products.netcdf import open_product
from lithoflow.products.tables import read_csv
from lithoflow.settings import Depth
from tests.support.browser import assert_sound_report
from tests.support.runs import ROOT, jobs_in, lithoflow, local_source, run, snakemake, snakemake_command

pytestmark = pytest.mark.xdist_group("demo")
CONFIG = (ROOT / "config" / "config.yaml").read_text()
TOLERANCES = {"(deg)": 2, "(km)": 2, "(s)": 0.1, "(km/s)": 0.1, "H-kappa": 0.02, "Vp/Vs": 0.02}
S_PICKS = {"Moho, S receiver functions (km)": "moho", "Negative gradient (km)": "negative_gradient"}


def test_the_measured_values_are_the_true_ones_within_their_errors(demo):
    rows = read_csv(demo / "results" / "demo.csv")
    assert len(rows) == 27 and "130.00" in (demo / "printed.txt").read_text()
    for row in rows:
        true, measured, error = (float(row[key] or "nan") for key in ("true", "measured", "standard_error"))
        assert not abs(measured - true) > 2 * error, row
        if row["quantity"] not in S_PICKS:
            tolerance = TOLERANCES[row["quantity"].split()[-1]]
            np.testing.assert_allclose(measured, true, atol=tolerance, err_msg=str(row))
        assert np.isnan(measured) == np.isnan(true), row


@pytest.mark.parametrize("name", ["SY.CRAT", "SY.BORE", "SY.THCK"])
def test_in_the_true_model_the_s_picks_are_within_2_km(demo, name):
    srf = open_product(demo / "results/stations" / name / "srf.nc")
    stack = stack_receiver_functions(srf, depth=Depth(model=str(demo / "demo" / name / "model.txt")))
    for row in read_csv(demo / "results" / "demo.csv"):
        if row["station"] == name and row["quantity"] in S_PICKS:
            found = (stack.pick_kind == S_PICKS[row["quantity"]]) & (stack.pick_detected > 0)
            expected = [float(row["true"])] if row["true"] else []
            assert list(stack.pick_depth.values[found]) == pytest.approx(expected, abs=TOLERANCES["(km)"]), (
                row
            )


@pytest.mark.long
def test_the_report_is_sound(demo):
    assert_sound_report(demo / "results" / "report")


@pytest.mark.long
def test_snakemake_s_own_report(demo):
    snakemake(demo, None, "--report", demo / "snakemake.zip")
    assert b"orientation.png" in (demo / "snakemake.zip").read_bytes()


def test_nothing_reruns_unless_it_must(demo):
    assert jobs_in(snakemake(demo, None, "-n")) == {}
    assert "3 of 3 stations done" in lithoflow(demo, "status")


def test_a_new_fraction_reruns_no_deconvolution(demo):
    jobs = jobs_in(snakemake(demo, CONFIG + "screening: {fraction: 0.4}\n", "-n"))
    assert jobs == {
        "stack": 3,
        "station_page": 3,
        "summary": 1,
        "sections": 1,
        "demo_truth": 1,
        "front_page": 1,
        "all": 1,
    }


def test_a_new_station_runs_alone(demo):
    jobs = jobs_in(snakemake(demo, CONFIG.replace("stations:\n", "stations:\n  - IU.ANMO\n"), "-n"))
    assert set(jobs.values()) == {1} and {"download_station", "acquire", "summary"} <= set(jobs)


@pytest.mark.long
def test_new_files_rerun_only_their_station(small, tmp_path):
    import obspy

    shutil.copytree(small, tmp_path / "data")
    config = {
        "source": local_source(tmp_path / "data") | {"waveforms": "data"},
        "stations": ["SY.*"],
        "report": {"enabled": False},
        "inversion": {"enabled": False},
    }
    snakemake(tmp_path, config)
    trace = obspy.read(small / "waveforms.mseed")[0]
    trace.stats.station = "NEW"
    trace.write(str(tmp_path / "data" / "new.mseed"), "MSEED")
    printed = snakemake(tmp_path, config, "-n")
    assert jobs_in(printed)["acquire"] == 1 and "station=SY.SMALL" not in printed


def test_a_wrong_configuration_gives_one_line(tmp_path):
    printed = snakemake(tmp_path, "stations: [IU.ANMO]\nscreening: {fracton: 0.3}\n", succeed=False)
    assert "run.yaml: unknown key 'screening.fracton': did you mean 'fraction'?" in printed
    assert "Traceback" not in printed and not (tmp_path / "results").exists()


def test_a_user_s_file_inherits_nothing_and_escapes_yaml_s_traps(tmp_path):
    (tmp_path / "stations.csv").write_text("Network;Station\nNO;1E3\n", "utf-16")
    printed = snakemake(tmp_path, "stations: stations.csv\nacquire: {locations: [00, 010]}\n", "-n")
    assert set(re.findall(r"station=(\S+)", printed)) == {"NO.1E3"}


@pytest.mark.long
def test_a_large_dry_run(tmp_path):
    config = {"stations": [f"XX.S{number}" for number in range(201)]}
    counted, listed = (snakemake(tmp_path, config, "download", "-n", *more) for more in ([], ["-p"]))
    assert jobs_in(counted)["download_station"] == 201
    assert "station=XX.S200" in listed and "station=XX.S200" not in counted


def test_the_workflow_is_a_module(small, tmp_path):
    config = {"stations": ["SY.SMALL"], "source": local_source(small)}
    (tmp_path / "Snakefile").write_text(
        f"module lithoflow:\n    snakefile: {str(ROOT / 'Snakefile')!r}\n    config: {config!r}\n\n"
        "use rule * from lithoflow as lithoflow_*\n"
    )
    run(
        [
            *snakemake_command(tmp_path, None, "results/stations/SY.SMALL/prf.nc"),
            "-s",
            str(tmp_path / "Snakefile"),
        ]
    )
    assert xr.load_dataset(tmp_path / "results/stations/SY.SMALL/prf.nc").sizes["record"] == 4


@pytest.mark.long
def test_the_python_examples_of_the_docs(demo, monkeypatch):
    monkeypatch.chdir(demo)
    blocks = [
        block
        for path in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
        for block in re.findall(r"```python\n(.*?)```", path.read_text(), re.S)
    ]
    names = {}
    for block in blocks:
        exec(block, names)
    assert names["hk"].moho_depth == pytest.approx(39.5, abs=1) and (demo / "hk.pdf").stat().st_size > 5000


def test_the_notebook_draws_the_arrivals_on_their_peaks(demo, monkeypatch):
    notebook, names = nbformat.read(ROOT / "docs/from-products-to-a-figure.ipynb", 4), {}
    nbformat.validate(notebook)
    monkeypatch.chdir(demo)
    for cell in notebook.cells:
        if cell.cell_type == "code":
            exec(cell.source, names)
    below_the_upper_crust = names["radial"].harmonic.sel(time=slice(15, None))
    assert names["arrivals"]["PpPs"] == pytest.approx(below_the_upper_crust.idxmax().item(), abs=0.3)
    assert names["arrivals"]["PpSs"] == pytest.approx(below_the_upper_crust.idxmin().item(), abs=0.3)
    assert (demo / "SY.THCK.pdf").stat().st_size > 5000
