"""A Snakemake whose private methods have changed is named in one line, and never trusted in silence."""

import sys

import pytest

from lithoflow import cli
from tests.support.runs import jobs_in, local_source, run, snakemake, snakemake_command

# What another version might do, before the workflow is read.
_KEEP_OWN = "own = {0}.{1}\n"
_KEEP_OWN += (
    "{0}.__getattribute__ = lambda s, n: own.__get__(s) if n == '{1}' else object.__getattribute__(s, n)"
)
CHANGES = {
    "no attribute 'update_needrun'": "del DAG.update_needrun",
    "no attribute 'finish'": "del DAG.finish",
    "no attribute 'postprocess'": "from snakemake.jobs import Job; del Job.postprocess",
    "has changed DAG.finish": "DAG.finish = lambda *arguments: None",
    "no longer calls DAG.update_needrun": _KEEP_OWN.format("DAG", "update_needrun"),
    "no longer calls DAG.finish": _KEEP_OWN.format("DAG", "finish"),
    "no longer calls Workflow.execute": _KEEP_OWN.format("Workflow", "execute"),
}
TARGET = "work/stations/SY.SMALL/state.json"


@pytest.fixture
def config(small):
    return {"stations": ["SY.SMALL"], "source": local_source(small)}


def run_changed(change, folder, config, **options):
    program = (
        f"from snakemake.cli import main\nfrom snakemake.workflow import DAG, Workflow\n{change}\nmain()"
    )
    return run([sys.executable, "-c", program, *snakemake_command(folder, config, TARGET)[3:]], **options)


@pytest.mark.long
@pytest.mark.parametrize("words", CHANGES)
def test_a_changed_method_is_refused(config, tmp_path, words):
    printed = run_changed(CHANGES[words], tmp_path, config, succeed=False)
    assert words in printed and "Versions 9.20 to 9.27 work" in printed and "Traceback" not in printed


@pytest.mark.long
def test_unchecked_seals_are_noticed_when_there_seems_nothing_to_do(config, tmp_path):
    snakemake(tmp_path, config, TARGET)
    words = "no longer calls DAG.update_needrun"
    assert words in run_changed(CHANGES[words], tmp_path, config, succeed=False)


@pytest.mark.long
def test_a_renamed_reader_of_configurations_costs_nothing(config, tmp_path):
    change = (
        "from snakemake.common import configfile as c; import yaml; del c._load_configfile\n"
        "c.load_configfile.__code__ = (lambda path: __import__('yaml').safe_load(open(path))).__code__"
    )
    run_changed(change, tmp_path, config)
    assert (tmp_path / TARGET).exists()


@pytest.mark.long
def test_environment_modules_keep_our_python(config, tmp_path, monkeypatch):
    (tmp_path / "bin").mkdir()
    (tmp_path / "bin/python").write_text("#!/bin/sh\nexit 3\n")
    (tmp_path / "bin/python").chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path / "bin"), prepend=":")
    snakemake(tmp_path, config, TARGET, "--use-envmodules")
    assert (tmp_path / TARGET).exists()


def test_a_bundled_profile_is_found_however_its_flag_is_written(monkeypatch):
    commands = []
    monkeypatch.setattr(cli.os, "execve", lambda _, command, __: commands.append(command) or sys.exit())
    for flag in (["--profile", "slurm"], ["--profile=slurm"]):
        with pytest.raises(SystemExit):
            cli.main(["demo", *flag])
    assert commands[0] == commands[1] and commands[0][-1].endswith("workflow/profiles/slurm")


@pytest.mark.long
def test_touch_in_a_folder_with_no_summary(config, tmp_path):
    config |= {"report": {"enabled": False}, "inversion": {"enabled": False}}
    assert "Traceback" not in snakemake(tmp_path, config, "--touch")
    assert "summary" in jobs_in(snakemake(tmp_path, config, "-n"))
