"""`lithoflow init --from` and `lithoflow check`, on local data."""

import pickle
import shutil
import subprocess
import sys

import pytest
import yaml

from lithoflow import cli
from lithoflow.products.tables import read_csv
from tests.support.runs import ROOT, lithoflow, local_source, snakemake


@pytest.fixture
def command(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        try:
            cli.main(list(map(str, arguments)))
        except SystemExit as stop:
            return f"FAILED {stop.code}"
        return capsys.readouterr().out

    return run


@pytest.mark.parametrize(
    ("folder", "keys", "words"),
    [
        ("qaidam", {"waveforms"}, "QB.QB69: .DPE .DPN .DPZ, 2023-12-02 to 2023-12-"),
        ("bbsr", {"waveforms", "inventory", "events"}, "83 events"),
        ("as_stored/mixed_component_names", {"waveforms", "events"}, "CN.BBB"),
        ("snu/rf", {"receiver_functions"}, "SNU"),
    ],
)
def test_a_folder_becomes_a_valid_configuration(shared, tmp_path, command, folder, keys, words):
    assert "Wrote" in command("init", "--from", shared / folder)
    assert set(yaml.safe_load((tmp_path / "config/config.yaml").read_text())["source"]) == keys
    assert words in (printed := command("check")) and "is valid" in printed


@pytest.mark.long
def test_it_runs_unedited_in_the_data_s_own_folder_and_names_what_it_passed_over(small, tmp_path):
    project = shutil.copytree(small, tmp_path / "my data")
    (project / "old.pkl").write_bytes(pickle.dumps([1]))
    lithoflow(project, "init", "--from", ".")
    quick = ["--config", "inversion={enabled: false}", "report={enabled: false}", "--cores=1"]
    assert "Python pickles" in lithoflow(project, "run", *quick)
    assert read_csv(project / "results/summary.csv")[0]["prf_count"] == "4"
    assert "Nothing to be done" in lithoflow(project, "run", *quick)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"stations": ["SY.SMAL"]}, "no file of SY.SMAL, but of SY.SMALL"),
        ({"stations": ["XA.*"]}, "no station matches; the files hold SY.SMALL"),
        ({"groups": {"all": ["SY.SMALL", "SY.LARGE"]}}, "groups.all: SY.LARGE is not among"),
        ({"exclude": {"SY.LARGE": ["e1"]}}, "exclude: SY.LARGE is not among"),
        ({"start": "2030-01-01"}, "no event falls in the files' period"),
        ({"acquire": {"bands": ["HH"]}}, ".BHZ for SY.SMALL"),
        ("swap", "swapped"),
    ],
)
def test_the_check_finds_what_would_fail(small, tmp_path, command, change, words):
    source = local_source(small)
    if change == "swap":
        source["inventory"], source["events"], change = source["events"], source["inventory"], {}
    (tmp_path / "run.yaml").write_text(yaml.safe_dump({"stations": ["SY.SMALL"], "source": source} | change))
    assert (printed := command("check", "run.yaml")).startswith("FAILED") and words in printed


def test_a_bad_date_through_plain_snakemake_is_one_line(tmp_path):
    printed = snakemake(tmp_path, "stations: [IU.ANMO]\nstart: 2015-02-30\n", "-n", succeed=False)
    assert "start: '2015-02-30' is not a date" in printed and "Traceback" not in printed


@pytest.mark.long
def test_the_finest_grids_stay_within_the_memory_that_a_job_asks_for():
    code = """
import resource
from lithoflow.methods.hk import hk_stack
from lithoflow.methods.pmp import pick_pmp
from lithoflow.methods.prf import p_receiver_functions
from lithoflow.settings import Hk, Pmp
from tests.support.windows import CRUST, windows
hk = hk_stack(p_receiver_functions(windows("P", 6)), Hk(depth_step=0.05, ratio_step=0.0021, resamples=800))
pmp = pick_pmp(windows("PmP", 3), Pmp(depths=(3, 120), depth_step=0.2, band=(0.08, 2), min_fit=None), model=CRUST)
print(hk.moho_depth.item(), resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024)
"""
    # A child inherits its parent's peak, so a small process stands between.
    between = "import subprocess, sys; subprocess.run([sys.executable, '-c', sys.argv[1]], check=True)"
    depth, megabytes = map(
        float, subprocess.check_output([sys.executable, "-c", between, code], cwd=ROOT).split()
    )
    assert depth == pytest.approx(35, abs=1) and megabytes < 700
