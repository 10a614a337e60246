"""Help with the faults that stop Snakemake before it reads the Snakefile."""

import atexit
import os
import sys
from importlib.util import find_spec
from pathlib import Path

import yaml

STARTING_FOLDER = os.getcwd()  # Snakemake leaves it for --directory, but takes --configfile from it
_EXECUTORS = ("slurm", "cluster-generic")  # those of our profiles


def _flag(*names: str) -> str:
    for word, following in zip(sys.argv, [*sys.argv[1:], ""]):
        flag, _, value = word.partition("=")
        if flag in names:
            return value or following
    return ""


def _wanted_executor() -> str:
    try:
        profile = yaml.safe_load(Path(STARTING_FOLDER, _flag("--profile"), "config.yaml").read_text())
    except (OSError, ValueError, yaml.YAMLError):
        profile = None
    has_profile = _flag("--profile") and isinstance(profile, dict)
    return _flag("--executor", "-e") or (profile.get("executor", "") if has_profile else "")


@atexit.register
def _name_missing_executor() -> None:
    executor = _wanted_executor()
    package = f"snakemake-executor-plugin-{executor}"
    if executor in _EXECUTORS and not find_spec(package.replace("-", "_")):
        print(
            f"lithoflow: the executor {executor} is missing. Install it: pip install {package}",
            file=sys.stderr,
        )


def read_config_files_ourselves() -> None:
    """Snakemake's reader fails on UTF-16 or an impossible date. Ours reads the one, and explains the other.

    So this starts Snakemake again as `lithoflow run` would. It returns only if the files are not to blame.
    """
    from lithoflow.pipeline.planning.command_line import CONFIG_VARIABLE, command_line
    from lithoflow.pipeline.planning.launch import read_as_snakemake

    files = command_line().config_files
    if all(map(os.path.isfile, files)) and read_as_snakemake(files) is None:
        os.chdir(STARTING_FOLDER)
        command = [sys.executable, "-m", "snakemake", *command_line().other_arguments]
        os.execve(sys.executable, command, os.environ | {CONFIG_VARIABLE: os.pathsep.join(files)})
