"""Making `python` in the rules' commands mean the Python that runs Snakemake.

A small shell script of that name comes first on the PATH. It sends our scripts through the client, and notes in
the log when one is killed. Any other command gets the `python` that it would have had. A conda environment or a
container comes before it, and so brings its own.
"""

import os
import sys
from pathlib import Path

from lithoflow.files import atomic
from lithoflow.jobs import client
from lithoflow.jobs.job_logs import CAUSE_PREFIX, KILLED

_FOLDER = ".lithoflow/bin"
_LAUNCHER = f"""\
#!/bin/sh
case "$1" in
"$LITHOFLOW_SCRIPTS"/*.py) ;;
*)
    PATH=$LITHOFLOW_PATH
    command -v python > /dev/null && exec python "$@"
    exec "$LITHOFLOW_PYTHON" "$@"
    ;;
esac
killed() {{
    echo "{CAUSE_PREFIX}signal $1: {KILLED}" >&2
    exit $((128 + $1))
}}
trap 'killed 15' TERM
"$LITHOFLOW_PYTHON" -I -S "$LITHOFLOW_CLIENT" "$@"
status=$?
# 130 is Ctrl-C.
[ $status -gt 128 ] && [ $status -ne 130 ] && killed $((status - 128))
exit $status
"""


def install_launcher(scripts: Path) -> None:
    launcher = Path(_FOLDER, "python")
    if not (os.access(launcher, os.X_OK) and launcher.read_text() == _LAUNCHER):
        with atomic(launcher) as temporary:
            temporary.write_text(_LAUNCHER)
            temporary.chmod(0o755)
    # A job on a cluster inherits a PATH that has the folder already.
    other_folders = os.pathsep.join(folder for folder in os.get_exec_path() if folder != _FOLDER)
    os.environ.update(
        PATH=_FOLDER + os.pathsep + other_folders,
        LITHOFLOW_PATH=other_folders,
        LITHOFLOW_PYTHON=sys.executable,
        LITHOFLOW_SCRIPTS=str(scripts),
        LITHOFLOW_CLIENT=client.__file__,
    )
