"""What the server does once, so that no job has to."""

import ast
import importlib
from collections import Counter
from functools import cache
from pathlib import Path

from lithoflow.earth.conversions import conversion_table
from lithoflow.earth.models import iasp91
from lithoflow.earth.travel_times import travel_times
from lithoflow.jobs.worker import SHORT_SCRIPTS, Request
from lithoflow.methods.common.migration import piercing_depths
from lithoflow.settings import Depth
from lithoflow.settings.config import StationSettings
from lithoflow.signal.arrays import axis

# The library imports these only where it needs them.
_USUAL = ("encodings.cp437", "numpy.char", "numpy.fft", "numpy.random", "pymseed", "scipy.linalg")
_MANY_WINDOWS_BYTES = 1_000_000
_calls: Counter[Path] = Counter()


def preload(request: Request) -> None:
    script = request.script
    _import_for(script)
    if request.is_short:  # all at once, since each later import would retire the waiting workers
        for name in SHORT_SCRIPTS:
            _import_for(script.with_stem(name))
    _first_uses()
    _calls[script] += 1
    is_repeated = _calls[script] == 2
    if is_repeated or _has_many_windows(request):  # a single small station would not gain by these
        importlib.import_module("lithoflow.signal.compiled")
        _usual_tables()
    if is_repeated and script.stem.endswith("_page"):
        importlib.import_module("lithoflow.report.pages.html").warm_up()


def _has_many_windows(request: Request) -> bool:
    if "--windows" not in request.command:
        return False
    windows = request.command[request.command.index("--windows") + 1]
    return Path(request.folder, windows).stat().st_size > _MANY_WINDOWS_BYTES


@cache
def _import_for(script: Path) -> None:
    """What the script imports from lithoflow. The script itself does not run here."""
    for statement in ast.parse(script.read_bytes()).body:
        if (
            isinstance(statement, ast.ImportFrom)
            and statement.module
            and statement.module.startswith("lithoflow")
        ):
            importlib.import_module(statement.module)


@cache
def _usual_tables() -> None:
    """Those of the default settings."""
    travel_times("iasp91", "")
    depth = Depth()
    for depths in (axis((0, depth.max_depth), depth.step), piercing_depths(depth)):
        conversion_table(iasp91(), depths)


@cache
def _first_uses() -> None:
    for name in _USUAL:
        importlib.import_module(name)
    iasp91()
    StationSettings()  # Pydantic builds its validators when they are first used
