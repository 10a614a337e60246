"""Weighted stacks with bootstrap bands, where some records do not reach every sample."""

from typing import NamedTuple

import numpy as np

from lithoflow.signal.arrays import Array, batches, ratio
from lithoflow.signal.statistics import bootstrap_counts, group_sums, student_factor

LEAST_UNITS = 3
_MOST_VALUES = 2_000_000  # of the traces, worked on at once


class Stack(NamedTuple):
    """Per sample. `error` and `freedom` are NaN where fewer than three units reach it."""

    mean: Array
    error: Array
    freedom: Array
    sums: Array  # (unit, sample)
    weights: Array  # (unit, sample)
    counts: Array  # (resample, unit)

    def half_width(self, confidence: float) -> Array:
        """Student's factor widens the band where units are few: bootstrap percentiles are then too narrow."""
        freedom, index = np.unique(np.round(self.freedom, 1), return_inverse=True)
        return self.error * student_factor(confidence, freedom)[index]

    def replicates(self, samples: slice) -> Array:
        return ratio(self.counts @ self.sums[:, samples], self.counts @ self.weights[:, samples])


def bootstrap_stack(
    traces: Array, weights: Array, units: Array, resamples: int, random: np.random.Generator
) -> Stack:
    """Stack `traces (record, sample)`, resampling whole `units` (bins or events). NaN samples are left out."""
    names, unit = np.unique(units, return_inverse=True)
    counts = bootstrap_counts(random, resamples, len(names))
    sums, shares = np.empty((2, len(names), traces.shape[1]))
    mean, error, freedom = np.empty((3, traces.shape[1]))
    for part in batches(traces.shape[1], max(_MOST_VALUES // len(traces), 1)):
        valid = np.isfinite(traces[:, part])
        sums[:, part] = group_sums(np.where(valid, traces[:, part], 0) * weights[:, None], unit, len(names))
        shares[:, part] = group_sums(valid * weights[:, None], unit, len(names))
        mean[part], error[part], freedom[part] = _moments(sums[:, part], shares[:, part], counts - 1)
    return Stack(mean, error, freedom, sums, shares, counts)


def _moments(sums: Array, shares: Array, centred: Array) -> tuple[Array, Array, Array]:
    """The mean, its error and the degrees of freedom. `centred` is how much more often a resample draws each unit."""
    total = shares.sum(axis=0)
    mean = ratio(sums.sum(axis=0), total)
    # The variance over resamples is a quadratic form in the units' departures, so none need be built.
    departures = sums - np.nan_to_num(mean) * shares
    # The order of the products matters: with thousands of units, a matrix of all their pairs takes gigabytes.
    variance = np.sum(np.linalg.multi_dot([centred.T, centred, departures]) * departures, axis=0) / len(
        centred
    )
    effective = ratio(total**2, np.square(shares).sum(axis=0))
    freedom = np.where((shares > 0).sum(axis=0) >= LEAST_UNITS, np.maximum(effective - 1, 1), np.nan)
    return mean, ratio(np.sqrt(np.maximum(variance, 0) * (freedom + 1) / freedom), total), freedom
