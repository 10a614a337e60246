"""Whether a dip, anisotropy or a step is resolved, and if not, why."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import xarray as xr

from lithoflow.methods.common.sensor_doubt import ATTRIBUTE
from lithoflow.methods.common.surface_layer import find_surface_layer
from lithoflow.methods.common.troughs import trough_before
from lithoflow.methods.directional.fitting import Fit

FEATURES = ("dip", "anisotropy", "step", "upper_boundary")
# Log odds over every crust without the feature. Scattering is not normal noise, so far more is asked than 20 to 1.
_DECISIVE = 10.0
_LEAST_CONTRAST = 0.08  # of log Vs, for a boundary to be the Moho


class Evidence(NamedTuple):
    """Of one feature."""

    fit: Fit  # the best that has it
    over_flat: float  # log odds
    rival: Fit  # the best that has not

    @property
    def log_odds(self) -> float:
        return self.fit.log_evidence - self.rival.log_evidence

    @property
    def is_decisive(self) -> bool:
        return self.log_odds >= _DECISIVE


def weigh(fits: Mapping[str, Fit]) -> dict[str, Evidence]:
    ranked = sorted(fits.values(), key=lambda fit: -np.nan_to_num(fit.log_evidence, nan=-np.inf))
    evidence = {}
    for feature in FEATURES:
        if having := [fit for fit in ranked if feature in fit.kind]:
            rival = next(fit for fit in ranked if feature not in fit.kind)
            evidence[feature] = Evidence(having[0], having[0].log_evidence - fits["flat"].log_evidence, rival)
    return evidence


def has_pattern(evidence: Mapping[str, Evidence]) -> bool:
    return any(feature.over_flat >= _DECISIVE for feature in evidence.values())


def obstacle(prf: xr.Dataset, best: Fit) -> str:
    """Why the fitted crust may not stand for this station's, or nothing."""
    if prf.attrs.get(ATTRIBUTE):
        return "the sensor's orientation is in doubt"
    ps_time = float(best.crust["ps_time"])
    if trough_before(prf, ps_time):
        return f"the arrival that shows it, at {ps_time:.1f} s, may be the base of melt or of a slab's crust"
    if surface_layer := find_surface_layer(prf):
        return f"the fit leaves out the reverberations of the {surface_layer.name}"
    if best.crust["contrast"] < _LEAST_CONTRAST:
        return "the Moho's own arrivals are too weak"
    return ""
