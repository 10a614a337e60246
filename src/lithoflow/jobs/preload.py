"""What the server does once, so that no job has to."""

import importlib
from collections import Counter
from functools import cache

from lithoflow.earth.conversions import conversion_table
from lithoflow.earth.models import iasp91
from lithoflow.earth.travel_times import travel_times
from lithoflow.jobs.job import function_of
from lithoflow.methods.common.migration import piercing_depths
from lithoflow.settings import Depth
from lithoflow.settings.config import StationSettings
from lithoflow.signal.arrays import axis

# The library imports these only where it needs them.
_USUAL = ("encodings.cp437", "numpy.char", "numpy.fft", "numpy.random", "pymseed", "scipy.linalg")
_COSTLY = ("lithoflow.signal.compiled",)  # pays off from a stage's second job on
_calls: Counter[str] = Counter()


def preload(call: str) -> None:
    function_of(call)
    _first_uses()
    _calls[call] += 1
    if _calls[call] == 2:
        for name in _COSTLY:
            importlib.import_module(name)
        _usual_tables()
        if call.startswith("stages.pages:"):
            importlib.import_module("lithoflow.report.pages.html").warm_up()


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
