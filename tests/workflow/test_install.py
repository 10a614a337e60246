"""The wheel, and the commands that the manual shows."""

import os
import re
import shlex
import shutil
import sys
import zipfile

import pytest
import yaml

from lithoflow.inputs.yaml_text import parse_yaml
from lithoflow.locks import file_lock
from lithoflow.settings.loading import Configuration
from lithoflow.synthetic.dataset import write_station
from tests.support.archives import SMALL
from tests.support.runs import ROOT, jobs_in, lithoflow, run, snakemake
from tests.support.sampling import ranks
from tests.support.services import Centre

PAGES = [ROOT / "README.md", ROOT / "config" / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def blocks(language):
    return [
        block for path in PAGES for block in re.findall(rf"```{language}\n(.*?)```", path.read_text(), re.S)
    ]


@pytest.fixture
def wheel(tmp_path):
    """An environment in which lithoflow comes from its wheel."""
    run([sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", str(tmp_path), str(ROOT)])
    zipfile.ZipFile(next(tmp_path.glob("*.whl"))).extractall(tmp_path / "my sité")
    return os.environ | {"PYTHONPATH": str(tmp_path / "my sité")}


@pytest.mark.long
def test_the_wheel_carries_the_workflow_and_its_first_run_draws_the_same_samples_as_later_ones(
    wheel, tmp_path
):
    """The two share a test since each needs the sampler compiled, which takes a minute."""
    sampling = [sys.executable, "-c", "from tests.support.sampling import ranks; print(ranks(0))"]
    while_compiling = run(sampling, env=wheel, cwd=ROOT)
    assert list(tmp_path.rglob("*advance*.nbc")) and while_compiling.strip() == str(ranks(0))
    (folder := tmp_path / "run").mkdir()
    printed = lithoflow(folder, "demo", "results/report/stations/SY.THCK", env=wheel)
    log = next((folder / ".snakemake/log").iterdir()).read_text()
    assert str(tmp_path / "my sité/lithoflow/_workflow/Snakefile") in log and "SY.THCK done" in printed
    assert (folder / "results/report/stations/SY.THCK/pmp.png").exists()


@pytest.mark.long
def test_mypy_sees_the_public_types_in_the_wheel(wheel, tmp_path):
    (tmp_path / "mine.py").write_text(
        "from lithoflow import Station\nfrom lithoflow.report import plot_hk\n"
        "reveal_type(Station.open('.').replace().hk)\nreveal_type(plot_hk(Station.open('.').hk))\nStation.open(3)\n"
    )
    printed = run([sys.executable, "-m", "mypy", "mine.py"], succeed=False, env=wheel, cwd=tmp_path)
    assert 'dataset.Dataset"' in printed and 'figure.Figure"' in printed
    assert re.findall(r"(?m)^mine.py:(\d+): error", printed) == ["5"]


def test_init_check_and_run(tmp_path):
    lithoflow(tmp_path, "init", "my project")
    folder = tmp_path / "my project"
    assert "exists already" in lithoflow(folder, "init", succeed=False)
    windows = int(re.search(r"IU.ANMO: about (\d+) windows", lithoflow(folder, "check"))[1])
    assert 500 < windows < 3000  # two years of a permanent station
    (folder / "other.yaml").write_text("stations: [GE.STU, GE.WLF]  # Düsseldorf\n", "utf-16")
    assert jobs_in(lithoflow(folder, "run", "--configfile", "other.yaml", "-n"))["acquire"] == 2
    assert "lithoflow init" in lithoflow(tmp_path, "run", succeed=False)


def test_two_runs_cannot_share_a_folder(tmp_path):
    with file_lock(tmp_path / ".lithoflow/run.lock"):
        assert "another run is using this folder" in snakemake(tmp_path, None, succeed=False)


INLINE = {
    command
    for path in PAGES
    for command in re.findall(r"`(snakemake -[^`]* [^`]*|snakemake --touch)`", path.read_text())
}
COMMANDS = sorted(
    {line.partition("#")[0].strip() for block in blocks("sh") for line in block.splitlines()} - {""}
)


@pytest.mark.long
@pytest.mark.parametrize(
    "command",
    [
        c
        for c in [*COMMANDS, *sorted(INLINE)]
        if c.startswith(("snakemake", "lithoflow")) and "--profile" not in c
    ],
)
def test_the_manual_s_commands(command, small, tmp_path):
    """As written, in a checkout. Those that would start jobs run dry, and the services are on loopback."""
    program, *arguments = shlex.split(command.replace("PATH", shlex.quote(str(ROOT))))
    if "--from" in arguments:
        (tmp_path / "data").symlink_to(small)
    elif arguments[0] != "init":
        for name in ("Snakefile", "src", "scripts", "workflow", "profiles", "envs"):
            (tmp_path / name).symlink_to(ROOT / name)
        shutil.copytree(ROOT / "config", tmp_path / "config")
    with Centre(small) as centre:
        centre.inventory[0].code, centre.inventory[0][0].code = "IU", "ANMO"
        mine = {"stations": ["IU.ANMO"], "source": centre.source}
        (tmp_path / "my.yaml").write_text(yaml.safe_dump(mine))
        if "IU.ANMO" in command or "ask-again" in command:
            shutil.copy(tmp_path / "my.yaml", tmp_path / "config/config.yaml")
        if program == "lithoflow":
            printed = lithoflow(tmp_path, *arguments, *["-n"] * (arguments[0] in ("run", "demo")))
            assert printed and ("--online" in arguments) == bool(centre.log)
        elif (
            "--report" in arguments or "--touch" in arguments
        ):  # which speak of the user's run, not of the demo
            assert {"my.yaml", "--configfile"} <= set(arguments)
            assert "Traceback" not in run([sys.executable, "-m", program, *arguments], None, cwd=tmp_path)
        else:
            assert "--cores" in arguments  # a dry run does not insist on it
            assert jobs_in(run([sys.executable, "-m", program, *arguments, "-n"], cwd=tmp_path))


def test_the_manual_s_make_targets_exist():
    targets = {command.split()[1] for command in COMMANDS if command.startswith("make ")}
    assert {"demo", "test"} <= targets <= set(re.findall(r"(?m)^([\w-]+):", (ROOT / "Makefile").read_text()))


@pytest.mark.parametrize("block", blocks("yaml"), ids=lambda block: block[:20])
def test_the_manual_s_configurations(block):
    assert Configuration({"stations": ["IU.ANMO"]} | parse_yaml(block, "the manual")).entries


def test_the_manual_s_links():
    for path in PAGES:
        for target in re.findall(r"\]\((?!http)([^)#]+)", path.read_text()):
            assert (path.parent / target).exists(), f"{path.name}: {target}"


@pytest.mark.long
def test_each_public_module_can_be_the_first_imported():
    modules = re.findall(r"(?m)^\| `(lithoflow[\w.]*)` \|", (ROOT / "docs/python.md").read_text())
    code = (
        f"import importlib, os, xarray\nfor name in {modules}:\n"
        "    if not os.fork():\n        importlib.import_module(name), os._exit(0)\n    assert os.wait()[1] == 0, name"
    )
    assert len(modules) > 15 and run([sys.executable, "-c", code]) == ""


@pytest.mark.long
def test_the_tutorial_from_start_to_end(tmp_path):
    """Each block in order. The demo has its own tests, and the data centre is on loopback."""
    steps = re.findall(r"```(yaml|sh)\n(.*?)```", (ROOT / "docs/tutorial.md").read_text(), re.S)
    (served := tmp_path / "served").mkdir()
    write_station(SMALL._replace(station="IU.ANMO"), served)
    with Centre(served) as centre:
        (tmp_path / "my.yaml").write_text(yaml.safe_dump({"source": centre.source}))
        for language, block in steps[1:]:
            if language == "yaml":
                with (tmp_path / "my.yaml").open("a") as file:
                    file.write(re.sub(r"(?m)^(start|end): .*", "", block))  # its four events span six years
                continue
            for command in block.splitlines():
                lithoflow(tmp_path, *shlex.split(command)[1:])
    results = tmp_path / "results"
    assert (results / "figures/IU.ANMO/arrivals.pdf").stat().st_size > 5000
    assert "faster" in (results / "variants.csv").read_text()
    assert "PP" in (results / "methods.md").read_text()
