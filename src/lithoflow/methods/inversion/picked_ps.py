"""Whether the data bear out the user's own pick of the Moho's Ps."""

import numpy as np
import xarray as xr

from lithoflow.earth.conversions import layer_delays
from lithoflow.methods.inversion.kernels.records import REFERENCE_SLOWNESS
from lithoflow.products.findings import Findings
from lithoflow.signal.arrays import rms, sample, span

_LEAST_REACH = 0.3  # s from the pick to the peak, or else two of the pick's errors
_LEAST_AMPLITUDE = 0.03  # where a spike of the vertical's size has 1
_SIGNIFICANCE = 2.0  # standard errors
_FURTHEST_FIT = 3.0  # errors of the pick


def judge_pick(prf: xr.Dataset, inversion: xr.Dataset, pick: tuple[float, float]) -> Findings:
    """The Moho is not resolved if there is a finding."""
    findings, (delay, error) = Findings(), pick
    if not _has_peak(prf, delay, max(2 * error, _LEAST_REACH)):
        findings.add("ps_time_no_arrival", time=delay)
    elif abs(inversion["ps_time"].item() - delay) > max(_FURTHEST_FIT * error, _LEAST_REACH):
        findings.add("ps_time_not_fitted", time=delay, fitted=inversion["ps_time"].item())
    return findings


def _has_peak(prf: xr.Dataset, delay: float, reach: float) -> bool:
    """In the mean radial after moveout: a positive peak that stands out of the noise."""
    count, time = prf.sizes["record"], prf["time"].values
    if count == 0:
        return False
    # Only the ratio of two delays counts, so any usual crust serves.
    delays = layer_delays(
        np.array(1.0), 6.3, np.array(1.75), np.append(prf["slowness"].values, REFERENCE_SLOWNESS)
    )[0]
    stretch = delays[:-1] / delays[-1]
    radials = np.nan_to_num(
        sample(prf["radial"].values[prf["gauss"].values.argmax()], time, stretch[:, None] * time)
    )
    mean, window = radials.mean(axis=0), span(time, (delay - reach, delay + reach))
    if count > 2:
        noise = float(rms(radials[:, window].std(axis=0, ddof=1))) / np.sqrt(count)
    else:  # a stack
        noise = float(rms(mean[time < -1])) if (time < -1).any() else 0.0
    is_peak = (mean > np.roll(mean, 1)) & (mean >= np.roll(mean, -1))
    return bool((is_peak & (mean > max(_LEAST_AMPLITUDE, _SIGNIFICANCE * noise)))[window].any())
