"""Signs of a wrong gain."""

import numpy as np
import xarray as xr

from lithoflow.products.findings import Finding, finding, findings_of
from lithoflow.products.netcdf import describe, texts, to_seconds
from lithoflow.settings import Prf
from lithoflow.signal.arrays import Array, batches, ratio, span, step_of
from lithoflow.signal.filters import prepare

_UNEQUAL_GAIN = 1.7
_FOUR_LOBED_SHARE = 0.2  # what a gain ratio of 1.5 gives; anisotropy hardly touches the direct P
# Direct P at 0.06 s/km for Vs from 0.8 to 5.5 km/s under the station.
_PLAUSIBLE_DIRECT_P = (0.1, 0.8)


def with_gain_checks(orientation: xr.Dataset, windows: xr.Dataset, prf: Prf) -> xr.Dataset:
    """Add each epoch's `horizontal_ratio` and `gain_warning`."""
    ellipses = _horizontal_ellipses(windows, prf)
    time, sensor = to_seconds(windows["origin_time"]), windows["sensor"].values
    start, end = to_seconds(orientation["start"]), to_seconds(orientation["end"])
    four_lobed, direct_p = orientation["four_lobed_share"].values, orientation["direct_p"].values
    findings, ratios, warnings = findings_of(orientation), [], []
    for index, name in enumerate(orientation["sensor"].values):
        ratios.append(_gain_ratio(ellipses[(sensor == name) & (time >= start[index]) & (time <= end[index])]))
        fault = _fault(ratios[-1], four_lobed[index], direct_p[index])
        warnings.append(fault.message if fault else "")
        if fault:
            findings.append(fault)
    checked = orientation.assign(
        horizontal_ratio=("epoch", np.array(ratios, float)), gain_warning=("epoch", texts(warnings))
    )
    return describe(checked, orientation.attrs["title"], orientation, findings, prf=prf)


def _horizontal_ellipses(windows: xr.Dataset, settings: Prf) -> Array:
    """`(record, noise or coda)`: elongation of horizontal motion as a modulus, twice its azimuth as a phase."""
    time = windows["time"].values
    result = np.zeros((windows.sizes["record"], 2), complex)
    for batch in batches(len(result)):
        # Above the band of tilt, which often acts along one azimuth.
        traces = prepare(windows["waveform"].variable[batch, 1:].values, step_of(time), (0.15, 1.0))
        motion = traces[:, 0] + 1j * traces[:, 1]
        for column, window in enumerate((settings.noise_window, (time[-1] / 3, time[-1]))):
            part = motion[:, span(time, window)]
            result[batch, column] = ratio((part**2).sum(axis=1), (np.abs(part) ** 2).sum(axis=1))
    return np.nan_to_num(result)


def _gain_ratio(ellipses: Array) -> float:
    """Strong over weak horizontal, as far as both the noise and the coda show it along one axis."""
    if len(ellipses) < 3:
        return np.nan
    noise, coda = ellipses.mean(axis=0)
    shared = np.clip(min(abs(noise), abs(coda)) * np.cos(np.angle(noise * coda.conjugate())), 0, 0.9999)
    return float(np.sqrt((1 + shared) / (1 - shared)))


def _fault(gain_ratio: float, four_lobed: float, direct_p: float) -> Finding | None:
    if gain_ratio > _UNEQUAL_GAIN:
        return finding("horizontal_gain", factor=gain_ratio)
    if four_lobed > _FOUR_LOBED_SHARE:
        return finding("horizontal_gain", factor=(1 + four_lobed) / max(1 - four_lobed, 0.02))
    if direct_p < _PLAUSIBLE_DIRECT_P[0] or direct_p > _PLAUSIBLE_DIRECT_P[1]:
        return finding("vertical_gain", direct_p=direct_p)
    return None
