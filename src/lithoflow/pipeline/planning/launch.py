"""From what Snakemake was given to a plan."""

import atexit
import compileall
import gc
import json
import os
import re
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from lithoflow.errors import InputError
from lithoflow.files import PACKAGE, read_json, write_bytes
from lithoflow.pipeline.planning.plan import Plan
from lithoflow.pipeline.running.snakemake_hooks import check_snakemake
from lithoflow.settings.loading import Configuration, merge, read_config_files

# Set by `lithoflow run`, which keeps files from Snakemake's own reader: that takes only UTF-8.
CONFIG_VARIABLE = "LITHOFLOW_CONFIGFILES"
OWN_CONFIG = "config/config.yaml"
LAST_RUN = "work/configuration.json"
_PLANNED = ".lithoflow/planned.json"


def workflow_folder() -> Path:
    """The folder with the Snakefile: inside an installed wheel, or the checkout."""
    return PACKAGE / "_workflow" if (PACKAGE / "_workflow").is_dir() else PACKAGE.parents[1]


def plan_workflow(config: Mapping[str, Any], workflow: Any) -> Plan:
    """`config` and `workflow` are Snakemake's.

    Files are read again here, since Snakemake's reader has by now turned location 00 into 0.
    A wrong configuration ends the run with one line.
    """
    check_snakemake(workflow)
    given = workflow.config_settings  # its record of --configfile and --config
    # Planning makes many objects and little garbage.
    gc.freeze()
    gc.set_threshold(100_000, 50, 50)
    atexit.register(gc.freeze)  # or Python takes seconds to dismantle a large graph of jobs
    # For the jobs: glibc then reuses the memory of freed arrays instead of asking the kernel anew for each.
    os.environ.setdefault("MALLOC_MMAP_THRESHOLD_", str(32 << 20))
    os.environ.setdefault("MALLOC_TRIM_THRESHOLD_", str(128 << 20))
    try:
        is_job = not workflow.is_main_process and workflow.modifier.is_main_snakefile()
        if is_job and (
            planned := read_json(_PLANNED)
        ):  # on a cluster, hours later, the files may have been edited
            return Plan(Configuration(*planned["configuration"]), planned["matches"])
        files = [*filter(None, os.environ.get(CONFIG_VARIABLE, "").split(os.pathsep)), *given.configfiles]
        if dict(config) != dict(
            given.overwrite_config
        ):  # passed in by a workflow that uses this one as a module
            return Plan(Configuration(config))
        if not files:
            files = [OWN_CONFIG if os.path.exists(OWN_CONFIG) else workflow_folder() / OWN_CONFIG]
        name = ", ".join(Path(path).name for path in files)
        return Plan(Configuration(merge(read_config_files(files), given.config or {}), name))
    except InputError as error:
        sys.exit(f"lithoflow: {error}")


def begin_run(plan: Plan) -> Any:
    """Lock the working directory until the result's `with` block ends, and note the plan for `status` and the jobs."""
    import filelock

    Path(LAST_RUN).parent.mkdir(exist_ok=True)
    lock = filelock.FileLock(Path(LAST_RUN).with_name("run.lock"))
    try:
        held = lock.acquire(blocking=False)
    except filelock.Timeout:
        sys.exit("lithoflow: another run is using this folder; wait for it, or stop it.")
    # With PYTHONDONTWRITEBYTECODE set, every job would otherwise compile a checkout's library anew.
    if os.access(PACKAGE, os.W_OK):
        compileall.compile_dir(PACKAGE, quiet=2, rx=re.compile("_workflow"))
    write_bytes(LAST_RUN, json.dumps(plan.configuration.raw, default=str).encode())
    own = plan.configuration
    planned = {"configuration": [own.raw, own.name, own.listed], "matches": plan.local_matches()}
    write_bytes(_PLANNED, json.dumps(planned, default=str).encode())
    return held
