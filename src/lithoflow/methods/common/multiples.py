"""Telling a conversion from a multiple of a shallower boundary.

As the slowness grows, a conversion comes later and a multiple earlier.
"""

import numpy as np

from lithoflow.earth.conversions import layer_delays
from lithoflow.signal.arrays import Array, axis, sample

_VP, _VP_VS = 7.6, 1.78  # means down to a boundary in the upper mantle
_LEAST_ADVANTAGE = 1.0  # standard errors


def moves_out_as_conversion(radial: Array, time: Array, slowness: Array, delays: Array, width: float) -> bool:
    """Whether a peak stacks higher along the conversion's `delays` (s) than along any multiple's.

    `radial` is `(record, time)`, `slowness` in s/km, and `width` a pulse's (s).
    """
    known = np.isfinite(delays)
    radial, slowness, delays = radial[known], slowness[known], delays[known]
    shifts = axis((-width, width), 0.1)

    def at_best_shift(times: Array) -> Array:
        amplitudes = np.nan_to_num(sample(radial, time, times[:, None] + shifts))
        return amplitudes[:, amplitudes.mean(axis=0).argmax()]

    as_conversion = at_best_shift(delays)
    for per_km in layer_delays(np.array(1.0), _VP, np.array(_VP_VS), slowness)[1:]:
        advantage = as_conversion - at_best_shift(per_km / per_km.mean() * delays.mean())
        if not advantage.mean() > _LEAST_ADVANTAGE * advantage.std(ddof=1) / np.sqrt(len(advantage)):
            return False
    return True
