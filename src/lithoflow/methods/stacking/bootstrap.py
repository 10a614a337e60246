"""Weighted stacks with bootstrap bands, where some records do not reach every sample."""

from typing import NamedTuple

import numpy as np

from lithoflow.signal.arrays import Array, ratio
from lithoflow.signal.statistics import bootstrap_counts, group_sums, student_factor

LEAST_UNITS = 3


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
    valid = np.isfinite(traces)
    sums = group_sums(np.where(valid, traces, 0) * weights[:, None], unit, len(names))
    shares = group_sums(valid * weights[:, None], unit, len(names))
    total = shares.sum(axis=0)
    mean = ratio(sums.sum(axis=0), total)
    counts = bootstrap_counts(random, resamples, len(names))
    # The variance over resamples is a quadratic form in the units' departures, so none need be built.
    departures, centred = sums - np.nan_to_num(mean) * shares, counts - 1
    # The order of the products matters: with thousands of units, a matrix of all their pairs takes gigabytes.
    variance = np.sum(np.linalg.multi_dot([centred.T, centred, departures]) * departures, axis=0) / resamples
    effective = ratio(total**2, np.square(shares).sum(axis=0))
    freedom = np.where((shares > 0).sum(axis=0) >= LEAST_UNITS, np.maximum(effective - 1, 1), np.nan)
    error = ratio(np.sqrt(np.maximum(variance, 0) * (freedom + 1) / freedom), total)
    return Stack(mean, error, freedom, sums, shares, counts)
