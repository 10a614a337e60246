"""The station's mean of its PmP picks."""

import numpy as np
import xarray as xr

from lithoflow.products.findings import Findings
from lithoflow.settings import Pmp
from lithoflow.signal.arrays import Array
from lithoflow.signal.statistics import robust_std

_LEAST_TYPICAL_FIT = 0.85  # a wrong minimum explains about four fifths of a clean record
_MOST_DRIFT = 3.0  # km across the picks' slownesses
_MOST_SCATTER = 4.0  # km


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
    mean = weights @ values
    used = np.count_nonzero(weights)
    scatter = np.sum((weights * (values - mean)) ** 2) * used / max(used - 1, 1)
    return float(mean), float(np.sqrt(max(scatter, np.sum((weights * errors) ** 2))))


def with_means(picks: xr.Dataset, settings: Pmp) -> xr.Dataset:
    counted = picks["postcritical"].values | settings.include_precritical
    picks["in_mean"], picks["count"] = ("record", counted), np.int32(counted.sum())
    for name in ("moho_depth", "t_pmp_reference"):
        mean = mean_and_error(picks[name].values[counted], picks[f"{name}_std"].values[counted])
        picks[f"mean_{name}"], picks[f"mean_{name}_std"] = mean
    return picks


def judge(picks: xr.Dataset, settings: Pmp) -> Findings:
    """The mean is resolved when there is no finding."""
    findings = Findings()
    counted = picks["in_mean"].values
    if not counted.any():
        findings.add("pmp_precritical")
    elif counted.sum() < settings.min_picks:
        findings.add("pmp_few_picks", count=counted.sum(), needed=settings.min_picks)
    else:
        depth, slowness, fit = (picks[name].values[counted] for name in ("moho_depth", "slowness", "fit"))
        if np.median(fit) < _LEAST_TYPICAL_FIT:
            findings.add("pmp_poor_fit", percent=100 * np.median(fit))
        if abs(drift := _significant_drift(slowness, depth)) > _MOST_DRIFT:
            findings.add("pmp_drifts", drift=drift)
        if (scatter := robust_std(depth - np.median(depth))) > _MOST_SCATTER:
            findings.add("pmp_scattered", scatter=scatter)
    return findings


def _significant_drift(slowness: Array, depth: Array) -> float:
    """The change of depth (km) from the least slowness to the greatest; zero within three standard errors."""
    if len(depth) < 5 or np.ptp(slowness) < 1e-4:
        return 0.0
    (slope, _), covariance = np.polyfit(slowness - slowness.mean(), depth, 1, cov=True)
    return float(slope * np.ptp(slowness)) if slope**2 > 9 * covariance[0, 0] else 0.0
