"""The station's mean of its PmP picks."""

import numpy as np
import xarray as xr

from lithoflow.settings import Pmp
from lithoflow.signal.arrays import Array
from lithoflow.signal.statistics import (
    robust_std,
)


def mean_weights(values: Array, errors: Array) -> Array:
    """Weights that add to one. Scatter beyond the picks' own errors evens them out, and outliers get none."""
    deviation = values - np.median(values)
    spread = np.hypot(np.maximum(errors, 1e-6), robust_std(deviation))
    weights = (np.abs(deviation) <= 4 * spread) / spread**2
    return weights / weights.sum()


def mean_and_error(values: Array, errors: Array) -> tuple[float, float]:
    """The error is that of the picks or that of their scatter, whichever is larger."""
    if len(values) == 0:
        return np.nan, np.nan
    weights = mean_weights(values, errors)
    mean, used = weights @ values, np.count_nonzero(weights)
    scatter = np.sum((weights * (values - mean)) ** 2) * used / max(used - 1, 1)
    return float(mean), float(np.sqrt(max(scatter, np.sum((weights * errors) ** 2))))


def with_means(picks: xr.Dataset, settings: Pmp) -> xr.Dataset:
    counted = picks["postcritical"].values | settings.include_precritical
    picks["in_mean"], picks["count"] = ("record", counted), np.int32(counted.sum())
    picks["resolved"] = counted.sum() >= settings.min_picks
    for name in ("moho_depth", "t_pmp_reference"):
        mean = mean_and_error(picks[name].values[counted], picks[f"{name}_std"].values[counted])
        picks[f"mean_{name}"], picks[f"mean_{name}_std"] = mean
    return picks
