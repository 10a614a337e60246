"""The few flags of Snakemake's command line that we must know. A Snakefile is not told them."""

import argparse
import os
import sys
from functools import cache
from typing import NamedTuple

from snakemake_logger_plugin_lithoflow import STARTING_FOLDER

# Set by `lithoflow run`, which keeps files from Snakemake's own reader: that takes only UTF-8.
CONFIG_VARIABLE = "LITHOFLOW_CONFIGFILES"


class CommandLine(NamedTuple):
    config_files: list[str]  # those that Snakemake has read
    config_keys: list[str]  # given with --config
    is_cluster_job: bool
    is_dry_run: bool
    other_arguments: list[str]  # all but --configfile


@cache
def command_line() -> CommandLine:
    parser = argparse.ArgumentParser(add_help=False, allow_abbrev=False)
    parser.add_argument("--configfile", "--configfiles", nargs="*", default=[])
    files, other_arguments = parser.parse_known_args(sys.argv[1:])
    parser.add_argument("--config", "-C", nargs="*", default=[])
    parser.add_argument("--mode", nargs="?", default="default")
    flags, _ = parser.parse_known_args(other_arguments)
    return CommandLine(
        config_files=[os.path.join(STARTING_FOLDER, path) for path in files.configfile],
        config_keys=[entry.partition("=")[0] for entry in flags.config],
        is_cluster_job=flags.mode != "default",
        is_dry_run=bool({"-n", "--dry-run", "--dryrun"} & set(other_arguments)),
        other_arguments=other_arguments,
    )


def files_from_lithoflow_run() -> list[str]:
    return [path for path in os.environ.get(CONFIG_VARIABLE, "").split(os.pathsep) if path]
