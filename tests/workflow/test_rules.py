"""The workflow as a Snakemake user meets it: rules, targets, scripts and flags."""

import os
import re
import shlex
import shutil
import sys

import pytest
import xarray as xr

from lithoflow import cli
from lithoflow.products.tables import read_csv
from tests.support.runs import (
    ROOT,
    jobs_in,
    local_source,
    quick_config,
    run,
    snakemake,
    snakemake_command,
)

STATION = "results/stations/SY.SMALL"
TARGET = "work/stations/SY.SMALL/state.json"
RULES = "\n".join(path.read_text() for path in sorted(ROOT.glob("workflow/rules/*.smk")))


@pytest.fixture
def config(small):
    return {"stations": ["SY.SMALL"], "source": local_source(small)}


@pytest.fixture(scope="module")
def finished(small, tmp_path_factory):
    snakemake(folder := tmp_path_factory.mktemp("finished"), quick_config("SY.SMALL", small))
    return folder


@pytest.fixture
def project(finished, tmp_path):
    return shutil.copytree(finished, tmp_path / "project")


@pytest.mark.long
@pytest.mark.parametrize(
    ("target", "rules"),
    [
        ("orientations", ""),
        ("prfs", "prf"),
        ("isotropic_rrfs", "prf isotropic"),
        ("srfs", "deconvolve_s srf"),
        ("srf_stacks", "prf isotropic deconvolve_s srf stack"),
        ("inversions", "prf directional deconvolve_s inversion"),
        ("pmp_picks", "prf directional deconvolve_s inversion pmp"),
    ],
)
def test_a_target_makes_only_what_it_needs(config, tmp_path, target, rules):
    jobs = jobs_in(snakemake(tmp_path, config, target, "-n"))
    assert set(jobs) == {"acquire", "orientation", target, *rules.split()}


@pytest.mark.long
def test_s_receiver_functions_come_with_their_records_and_a_full_run_adds_the_rest(small, finished, tmp_path):
    snakemake(tmp_path, config := quick_config("SY.SMALL", small), "srfs")
    assert {row["phase"] for row in read_csv(tmp_path / STATION / "records.csv")} == {"S", "SKS", "ScS"}
    snakemake(tmp_path, config)
    assert (tmp_path / STATION / "records.csv").read_text() == (
        finished / STATION / "records.csv"
    ).read_text()
    assert {"P", "S"} <= {row["phase"] for row in read_csv(tmp_path / STATION / "records.csv")}


@pytest.mark.long
@pytest.mark.parametrize(
    ("change", "rules"),
    [
        ({"directional": {"enabled": False}}, "directional crust"),
        ({"screening": {"fraction": 0.5}}, "stack"),
        ({"srf": {"min_snr": 3}}, "deconvolve_s srf stack records"),
    ],
)
def test_a_setting_reruns_only_what_depends_on_it(small, project, change, rules):
    config = quick_config("SY.SMALL", small)
    printed = snakemake(project, config | change, "-n")
    assert set(jobs_in(printed)) == {"summary", "all", *rules.split()}
    assert "Updated input files: .lithoflow/settings/SY.SMALL/" in printed and "Forced" not in printed
    assert jobs_in(snakemake(project, config, "-n")) == {}  # the setting was changed back


def test_a_printed_command_runs_by_hand_and_a_misnamed_input_is_an_error(small, finished, project):
    printed = snakemake(project, quick_config("SY.SMALL", small), "-n", "-p", "--forcerun", "crust")
    command = [sys.executable, *shlex.split(re.search(r"python (.*crust\.py.*) 2> ", printed)[1])]
    (project / STATION / "hk.nc").unlink()
    run(command, cwd=project)
    xr.testing.assert_identical(
        *(xr.load_dataset(folder / STATION / "hk.nc") for folder in (project, finished))
    )
    misnamed = [word.replace("--inversion", "--inversions") for word in command]
    assert "unrecognized arguments: --inversions" in run(misnamed, cwd=project, succeed=False)


def test_each_rule_runs_its_own_script_with_all_its_files():
    only_awaited = {"generated", "greens", "profiles"}
    scripts = set()
    for name, body in re.findall(r"(?ms)^(?:rule|checkpoint) (\w+):\n(.*?)(?=^\S|\Z)", RULES):
        if "shell:" not in body:
            continue
        name = name.removeprefix("variant_")
        scripts.add(f"{name}.py")
        assert f"/{name}.py" in body and f'code_digest("{name}")' in body
        assert re.search(rf'settings_file\(\s*"{name}"', body)
        for side in ("input", "output"):
            block = re.search(rf"(?ms)^    {side}:\n(.*?)^    \w", body)[1]
            unused = {
                key for key in re.findall(r"(?m)^ {8}(\w+)=", block) if f"{{{side}.{key}:q}}" not in body
            }
            assert unused <= only_awaited or (name, unused) == ("summary", {"records"}), name
    assert scripts == {path.name for path in ROOT.glob("scripts/*.py")}


def test_nothing_reaches_into_snakemake():
    sources = [*ROOT.glob("src/**/*.py"), *ROOT.glob("scripts/*.py"), ROOT / "Snakefile"]
    text = RULES + "".join(path.read_text() for path in sources)
    in_its_api_reference = {"snakemake.utils", "snakemake.settings.enums"}
    assert set(re.findall(r"(?m)^ *(?:from|import) (snakemake\b[\w.]*)", text)) == in_its_api_reference
    assert not re.findall(r"(?<![\w/.])workflow\.(?!rst)[a-z_]+", text)


def test_the_two_snakefiles_agree():
    root, inner = (
        (ROOT / name).read_text().partition("\n")[2] for name in ("Snakefile", "workflow/Snakefile")
    )
    assert root.replace('"workflow/', '"') == inner


def test_the_manual_s_own_rule(small, project, monkeypatch):
    page = (ROOT / "docs/architecture.md").read_text().partition("## A rule of your own")[2]
    snakefile, script = re.findall(r"```\w+\n(.*?)```", page, re.S)[:2]
    (project / "Snakefile").write_text(snakefile.replace("PATH", str(ROOT)))
    (project / "ps_time.py").write_text(script)
    command = snakemake_command(project, quick_config("SY.SMALL", small), "results/ps/SY.SMALL.txt")
    monkeypatch.setenv("PATH", os.path.dirname(sys.executable), prepend=os.pathsep)
    run([*command, "-s", str(project / "Snakefile")])
    # 35 km of crust with Vp 6.3 and Vs 3.6 km/s
    assert float((project / "results/ps/SY.SMALL.txt").read_text()) == pytest.approx(4.35, abs=0.2)


@pytest.mark.long
def test_a_module_with_a_prefix(small, tmp_path):
    (tmp_path / "Snakefile").write_text(
        f"module lithoflow:\n    snakefile: {str(ROOT / 'Snakefile')!r}\n    prefix: 'rf'\n"
        f"    config: {quick_config('SY.SMALL', small)!r}\n\nuse rule * from lithoflow as rf_*\n"
    )
    run([*snakemake_command(tmp_path, None, "rf_prfs"), "-s", str(tmp_path / "Snakefile")])
    assert xr.load_dataset(tmp_path / "rf" / STATION / "prf.nc").sizes["record"] == 4


@pytest.mark.long
def test_environment_modules_keep_our_python(config, tmp_path, monkeypatch):
    (tmp_path / "bin").mkdir()
    (tmp_path / "bin/python").write_text("#!/bin/sh\nexit 3\n")
    (tmp_path / "bin/python").chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path / "bin"), prepend=os.pathsep)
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


def test_two_products_can_be_asked_for_by_their_paths(small, tmp_path):
    """Neither needs the other, so the second one's settings are written after Snakemake has seen the first's."""
    targets = [f"results/stations/SY.SMALL/{name}.nc" for name in ("isotropic", "pmp")]
    printed = snakemake(tmp_path, quick_config("SY.SMALL", small), *targets, "--dry-run")
    assert all(target in printed for target in targets)
