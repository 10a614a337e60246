"""Choosing SRFs within distance bins, by Shen et al.'s criteria or by weights."""

from typing import NamedTuple

import numpy as np
import xarray as xr

from lithoflow.products.netcdf import name_of
from lithoflow.settings import Screening
from lithoflow.signal.arrays import Array
from lithoflow.signal.statistics import generator

_FRACTION_TOLERANCE = 0.2  # relative
_LEAST_VARIANCE = 0.1  # of a typical record's


class Selection(NamedTuple):
    """For the records of one phase."""

    width: float  # degrees
    edges: Array  # the lower edge of each occupied bin
    bin: Array  # of each record
    merit: Array  # (criterion, record): 1 or 0 where a criterion chooses, and anything where it weighs

    @property
    def chosen(self) -> Array:
        return self.merit > 0

    def weights(self) -> Array:
        """`(criterion, record)`: every bin counts equally, and its chosen records share its weight."""
        totals = np.array([np.bincount(self.bin, row, len(self.edges)) for row in self.merit])
        return self.merit / np.where(totals > 0, totals, 1)[:, self.bin]


def inverse_variance(lqr: Array, amp: Array) -> Array:
    """LQR and AMP each estimate a record's false signal. The floor keeps one lucky record from ruling its bin."""
    known = [measure for measure in (lqr, amp) if np.isfinite(measure).all()] or [np.ones(len(lqr))]
    variance = np.mean([(measure / max(np.median(measure), 1e-9)) ** 2 for measure in known], axis=0)
    return 1 / (variance + _LEAST_VARIANCE)


def _quota(counts: Array, fraction: float) -> Array:
    return np.maximum(np.floor(counts * fraction + 0.5), 1)


def _bins(distance: Array, fraction: float, least_width: float) -> tuple[float, Array, Array]:
    """The narrowest bins in which keeping whole records still keeps about the fraction."""
    origin = np.floor(distance.min() / least_width + 1e-9) * least_width
    for multiple in range(1, int(np.ptp(distance) / least_width) + 3):
        width = multiple * least_width
        places, index, counts = np.unique(
            (distance - origin + 1e-6) // width, return_inverse=True, return_counts=True
        )
        target = fraction * len(distance)
        if abs(_quota(counts, fraction).sum() - target) <= max(_FRACTION_TOLERANCE * target, 0.5):
            break
    return width, origin + places * width, index


def select(records: xr.Dataset, settings: Screening, seed: int, fraction: float | None = None) -> Selection:
    """Apply the criteria, in the order of `CRITERIA`, to one phase's records; there must be some."""
    fraction = fraction or settings.fraction
    distance, lqr, amp = (records[name].values for name in ("distance", "lqr", "amp"))
    width, edges, index = _bins(distance, fraction, settings.bin_width)
    counts = np.bincount(index)

    def lowest(values: Array) -> Array:
        rank = np.empty(len(index), int)
        rank[np.lexsort((values, index))] = np.arange(len(index))
        is_among_lowest = rank - (np.cumsum(counts) - counts)[index] < _quota(counts, fraction)[index]
        return is_among_lowest & np.isfinite(values)  # imported receiver functions have no LQR

    wilson = (distance >= settings.wilson_distance[0]) & (distance <= settings.wilson_distance[1])
    if settings.wilson_max_depth is not None:
        wilson &= records["event_depth"].values <= settings.wilson_max_depth
    lots = generator(seed, name_of(records), "screening", str(records["phase"].values[0])).random(len(index))
    chosen = [
        lowest(lqr),
        lowest(amp),
        lowest(-lqr),
        lowest(-amp),
        wilson,
        lowest(lots),
        np.ones(len(index), bool),
        inverse_variance(lqr, amp),
    ]
    return Selection(width, edges, index, np.array(chosen))
