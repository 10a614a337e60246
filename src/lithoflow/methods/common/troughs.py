"""The top of a strong slow layer gives a trough, and its base a peak that is easily taken for the Moho's."""

import numpy as np
import xarray as xr

from lithoflow.signal.arrays import rms, span

_EARLIEST = 1.0  # s
_LONGEST_LAYER = 3.0  # s from its top's Ps to its base's: 10 km of melt
_DEPTH = 0.18  # of the direct P
_SIGNIFICANCE = 3.0  # standard errors


def deep_trough(prf: xr.Dataset, earliest: float, latest: float, depth: float = _DEPTH) -> float | None:
    """The time (s) of the mean radial's lowest point in a window, if it has that share of the direct P's size."""
    count, time = prf.sizes["record"], prf["time"].values
    window = span(time, (max(earliest, _EARLIEST), latest))
    if count < 3 or window.stop <= window.start:
        return None
    radial = prf["radial"].values[prf["gauss"].values.argmax()]
    mean = radial.mean(axis=0)
    error = radial[:, window].std(axis=0, ddof=1) / np.sqrt(count)
    lowest = window.start + int(mean[window].argmin())
    # In the ray's own components there is no direct P, so the measure is at least that of an ordinary one.
    direct = max(mean[span(time, (-1, 1))].max(), 0.3)
    return float(time[lowest]) if -mean[lowest] > max(depth * direct, _SIGNIFICANCE * rms(error)) else None


def trough_before(prf: xr.Dataset, ps_time: float) -> float | None:
    return deep_trough(prf, ps_time - _LONGEST_LAYER, ps_time)
