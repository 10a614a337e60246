"""Whether the data bear out the user's own pick of the Moho's Ps."""

import numpy as np
import xarray as xr

from lithoflow.earth.conversions import layer_delays
from lithoflow.methods.harmonics import isotropic_receiver_function
from lithoflow.methods.inversion.kernels.records import REFERENCE_SLOWNESS
from lithoflow.products.findings import Findings
from lithoflow.signal.arrays import rms

_LEAST_REACH = 0.3  # s from the pick to the peak, or else two of the pick's errors
_LEAST_AMPLITUDE = 0.03  # where a spike of the vertical's size has 1
_SIGNIFICANCE = 2.0  # standard errors
_FURTHEST_FIT = 3.0  # errors of the pick


def judge_pick(prf: xr.Dataset, inversion: xr.Dataset, pick: tuple[float, float]) -> Findings:
    """The Moho is not resolved if there is a finding."""
    findings = Findings()
    (delay, error) = pick
    if not _has_peak(prf, delay, max(2 * error, _LEAST_REACH)):
        findings.add("ps_time_no_arrival", time=delay)
    elif abs(inversion["ps_time"].item() - delay) > max(_FURTHEST_FIT * error, _LEAST_REACH):
        findings.add("ps_time_not_fitted", time=delay, fitted=inversion["ps_time"].item())
    return findings


def _has_peak(prf: xr.Dataset, delay: float, reach: float) -> bool:
    """In the isotropic receiver function: a positive peak that stands out of the noise."""
    if prf.sizes["record"] == 0:
        return False
    isotropic = isotropic_receiver_function(prf).sel(gauss=prf["gauss"].values.max())
    time, radial, error = (isotropic[name].values for name in ("time", "isotropic", "isotropic_std"))
    # Only the ratio of two delays counts, so any usual crust serves.
    slownesses = np.array([isotropic["slowness"].item(), REFERENCE_SLOWNESS])
    at_station, at_reference = layer_delays(np.array(1.0), 6.3, np.array(1.75), slownesses)[0]
    is_near = np.abs(time - delay * at_station / at_reference) <= reach
    noise = np.where(np.isfinite(error), error, rms(radial[time < -1]))  # a single stack has no error
    is_peak = (radial > np.roll(radial, 1)) & (radial >= np.roll(radial, -1))
    return bool((is_near & is_peak & (radial > np.maximum(_LEAST_AMPLITUDE, _SIGNIFICANCE * noise))).any())
