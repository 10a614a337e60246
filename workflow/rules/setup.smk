# Finds the library, checks the configuration, and starts the run.

import inspect
import os
import re
import sys
from functools import partial
from importlib.util import find_spec
from pathlib import Path

from snakemake.utils import min_version

min_version("9.20")

LIBRARY = Path(inspect.currentframe().f_code.co_filename).parents[2] / "src"
if LIBRARY.is_dir():
    # A checkout runs its own library, also in jobs.
    sys.path.insert(0, str(LIBRARY.absolute()))
    os.environ.update(PYTHONPATH=os.pathsep.join(filter(None, [sys.path[0], os.getenv("PYTHONPATH")])))
elif not find_spec("lithoflow"):
    sys.exit("lithoflow: the rules need the package. Install it with pip, from their repository and tag.")

from lithoflow.inputs.station_list import STATION_ID
from lithoflow.pipeline.running.run import SCRIPTS, Run, code_digest
from lithoflow.pipeline.running.terminal import terminal_of
from lithoflow.settings.config import FOLDER_NAME
from lithoflow.synthetic.stations import DEMO_SITES
from snakemake_logger_plugin_lithoflow import attach

RUN = Run(config)
PLAN = RUN.plan
attach(partial(terminal_of, RUN))

EXPORTS = ["rf", "seispy", "text"]
ENVIRONMENT = "../../envs/lithoflow.yaml"  # from the rules, which may be read from a URL


report: "../report/workflow.rst"


wildcard_constraints:
    station=STATION_ID,
    name=FOLDER_NAME,
    variant=FOLDER_NAME,
    format="|".join(EXPORTS),


def per_job(function):
    """Snakemake inspects these functions anew for every job; a stored signature shortens large dry runs."""
    function.__signature__ = inspect.signature(function)
    return function


def plan_of(wildcards):
    """That of the job's variant, or of the main run."""
    return RUN.settings_of(wildcards.get("variant")).plan


@per_job
def scripts_folder(wildcards, output):
    """Snakemake does not compare params that take `output`, so a moved installation reruns nothing."""
    return str(SCRIPTS)
