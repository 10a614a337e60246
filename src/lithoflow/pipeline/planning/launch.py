"""From what Snakemake was given to a plan."""

import json
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import yaml

from lithoflow.errors import InputError
from lithoflow.files import PACKAGE, read_json, write_bytes
from lithoflow.pipeline.planning.command_line import command_line, files_from_lithoflow_run
from lithoflow.pipeline.planning.plan import Plan
from lithoflow.settings.loading import Configuration, merge, read_config_files

DEFAULT_CONFIG = "config/config.yaml"
LAST_RUN = "work/configuration.json"
_PLANNED = ".lithoflow/planned.json"


def workflow_folder() -> Path:
    """The folder with the Snakefile: inside an installed wheel, or the checkout."""
    return PACKAGE / "_workflow" if (PACKAGE / "_workflow").is_dir() else PACKAGE.parents[1]


def plan_workflow(config: Mapping[str, Any]) -> Plan:
    """`config` is Snakemake's. A wrong configuration ends the run with one line."""
    try:
        files = command_line().config_files
        from_files = read_as_snakemake(files)
        if (
            from_files is None
            or not _has_keys_of(config, from_files)
            or _is_from_outer_workflow(config, files)
        ):
            return Plan(Configuration(config))
        # A job on a cluster may start hours later, when the files have been edited.
        if command_line().is_cluster_job and (planned := read_json(_PLANNED)):
            return Plan(Configuration(*planned["configuration"]), planned["matches"])
        files = files_from_lithoflow_run() + files
        if not files:
            files = [
                DEFAULT_CONFIG if Path(DEFAULT_CONFIG).exists() else str(workflow_folder() / DEFAULT_CONFIG)
            ]
        # The files are read again, since Snakemake's reader turns the location code 00 into 0.
        raw = merge(read_config_files(files), _differences(config, from_files))
        return Plan(Configuration(raw, ", ".join(Path(path).name for path in files)))
    except InputError as error:
        sys.exit(f"lithoflow: {error}")


def _is_from_outer_workflow(config: Mapping[str, Any], files: list[str]) -> bool:
    """A workflow that uses this one as a module names the stations itself. Nothing of ours is then added."""
    keys_without_flag = {str(key).lower() for key in config if key not in command_line().config_keys}
    return "stations" in keys_without_flag and not files


def read_as_snakemake(files: list[str]) -> dict[str, Any] | None:
    """None if it cannot."""
    merged: dict[str, Any] = {}
    for path in files:
        try:
            text = Path(path).read_text(encoding="utf-8")
            content = json.loads(text) if path.endswith(".json") else yaml.safe_load(text)
        except (OSError, ValueError, yaml.YAMLError):
            return None
        merged = merge(merged, content if isinstance(content, dict) else {})
    return merged


def _has_keys_of(config: Mapping[str, Any], from_files: Mapping[str, Any]) -> bool:
    """Not so if a module is given only a part of the files."""
    return all(key in config for key in from_files)


def _differences(config: Mapping[str, Any], from_files: Mapping[str, Any]) -> dict[str, Any]:
    """What --config, a profile or an outer workflow has changed."""
    changed = {}
    for key, value in config.items():
        if key in from_files and value == from_files[key]:
            continue
        if isinstance(value, Mapping) and isinstance(from_files.get(key), Mapping):
            value = _differences(value, from_files[key])
        changed[key] = value
    return changed


def _as_planned(plan: Plan) -> bytes:
    configuration = plan.configuration
    planned = {
        "configuration": [configuration.raw, configuration.name, configuration.listed],
        "matches": plan.local_matches(),
    }
    return json.dumps(planned, default=str).encode()


def store_plan(plan: Plan) -> None:
    """For `lithoflow status`, and for the jobs on a cluster."""
    write_bytes(LAST_RUN, json.dumps(plan.configuration.raw, default=str).encode())
    write_bytes(_PLANNED, _as_planned(plan))


def is_plan_of_last_run(plan: Plan) -> bool:
    return read_json(_PLANNED) == json.loads(_as_planned(plan))
