"""What the server does once, so that no job has to."""

import ast
import importlib
from collections import Counter
from functools import cache
from pathlib import Path

from lithoflow.earth.conversions import conversion_table
from lithoflow.earth.models import iasp91
from lithoflow.earth.travel_times import travel_times
from lithoflow.methods.common.migration import piercing_depths
from lithoflow.settings import Depth
from lithoflow.settings.config import StationSettings
from lithoflow.signal.arrays import axis

# The library imports these only where it needs them.
_USUAL = ("encodings.cp437", "numpy.char", "numpy.fft", "numpy.random", "pymseed", "scipy.linalg")
_COSTLY = ("lithoflow.signal.compiled",)  # pays off from a stage's second job on
_calls: Counter[Path] = Counter()


def preload(script: Path) -> None:
    _import_for(script)
    _first_uses()
    _calls[script] += 1
    if _calls[script] == 2:
        for name in _COSTLY:
            importlib.import_module(name)
        _usual_tables()
        if script.stem.endswith("_page"):
            importlib.import_module("lithoflow.report.pages.html").warm_up()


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
