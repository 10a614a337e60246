"""What the priors of Vp and Vp/Vs do to the depths of a whole region.

The error from Vp is taken as wholly shared, and stays. A region's Vp/Vs is off the prior's by one amount, with
each station's scattered about that; the resolved stations nearby measure the amount through their multiples.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lithoflow.methods.surface.station_paths import nearest
from lithoflow.settings import Inversion
from lithoflow.signal.arrays import Array

DEPTH_PER_VP = 1.1  # d ln(depth) / d ln(Vp) at fixed times: 1.17 with multiples, 0.9 with Ps alone
_REGIONAL_SHARE = 0.5  # of the standard deviation of the prior of Vp/Vs
_REGION, _MOST_STATIONS = 100.0, 30  # km, and stations that inform it


class Sensitivity(NamedTuple):
    """Of one station. Errors are shares of the depth; the region's offset is in standard deviations."""

    vp_error: float
    ratio_error: float = 0.0  # the change in depth for an offset of 1
    precision: float = 0.0  # with which the station measures the offset
    offset: float = 0.0  # that it measures


def _central(bounds: tuple[float, float]) -> tuple[float, float]:
    """Mean and standard deviation of a prior, from its central 95 %."""
    return (bounds[0] + bounds[1]) / 2, (bounds[1] - bounds[0]) / 3.92


def local_weights(ratios: Array, settings: Inversion) -> Array:
    """For samples of Vp/Vs: what takes the region's part out of their prior, so that it does not count twice."""
    mean, spread = _central(settings.vp_vs)
    return np.exp(-0.5 * np.square((ratios - mean) / spread) * (1 / (1 - _REGIONAL_SHARE**2) - 1))


def sensitivity(vp: Array, ratios: Array, settings: Inversion, is_resolved: bool) -> Sensitivity:
    """From samples of the crust's mean Vp and Vp/Vs."""
    vp_error = DEPTH_PER_VP * min(vp.std(), _central(settings.vp)[1]) / vp.mean()
    mean, spread = _central(settings.vp_vs)
    regional = _REGIONAL_SHARE * spread
    local = math.sqrt(1 - _REGIONAL_SHARE**2) * spread
    weights = local_weights(ratios, settings)
    ratio = np.average(ratios, weights=weights)
    # The prior's share in the posterior mean. For one Ps, the depth goes as 1 / (Vp/Vs − 1).
    pull = min(np.average(np.square(ratios - ratio), weights=weights) / local**2, 1.0)
    ratio_error = -pull * regional / (ratio - 1)
    if not is_resolved or pull > 0.9:
        return Sensitivity(vp_error, ratio_error)
    return Sensitivity(
        vp_error, ratio_error, (1 - pull) * (regional / local) ** 2, (ratio - mean) / (1 - pull) / regional
    )


def shared_errors(points: Array, stations: Sequence[Sensitivity], weights: Array) -> tuple[Array, Array]:
    """For each station, as shares of its depth: what to add, and the standard deviation that remains."""
    vp_error, ratio_error, precision, measured = np.transpose(stations)
    distance, index = nearest(points, points, _MOST_STATIONS)
    influence = (weights * precision)[index] * np.exp(-distance / _REGION)
    variance = 1 / (1 + influence.sum(axis=1))
    offset = variance * np.sum(influence * measured[index], axis=1)
    return ratio_error * offset, np.sqrt(vp_error**2 + variance * ratio_error**2)
