"""Making the most of files that were cut shorter than the windows."""

import math

import numpy as np

from lithoflow.acquire.timing.p_picks import Cuts
from lithoflow.acquire.windows.cutting import CutWindow, ShortWindow
from lithoflow.settings.windows import WindowRequest

_MULTIPLES_END = 60.0  # s; by then a thick crust's multiples have come, with a source's length after them
_SAMPLE = 0.25  # s, at the most


def must_cover(request: WindowRequest) -> tuple[float, float] | None:
    """What each record needs, to stand among whole ones. Before S lies what is sought, so nothing can be made up."""
    if request.family != "p" or request.least is None:
        return None
    return request.least[0], max(request.least[1], _MULTIPLES_END)


def shorter_window(cuts: Cuts, request: WindowRequest) -> tuple[float, float] | None:
    """If that would more than double the records: what nine in ten of the short ones cover."""
    first, last = request.least or request.window
    extents = [cut.extent for cut in cuts if isinstance(cut, ShortWindow)]
    usable = np.reshape(
        [extent for extent in extents if extent[0] <= first + _SAMPLE and extent[1] >= last - _SAMPLE],
        (-1, 2),
    )
    if len(usable) <= sum(isinstance(cut, CutWindow) for cut in cuts):
        return None
    start = np.quantile(usable[:, 0], 0.9, method="higher")
    end = np.quantile(usable[:, 1], 0.1, method="lower")
    start = request.window[0] if request.family == "p" else max(math.ceil(start - 0.5), request.window[0])
    return start, min(math.floor(end + 0.5), request.window[1])
