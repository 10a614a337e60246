"""Seeded resampling and robust measures of spread."""

import hashlib

import numpy as np

from lithoflow.signal.arrays import Array


def generator(seed: int, *names: str) -> np.random.Generator:
    """Random numbers that depend on the seed and the names alone."""
    return np.random.default_rng([seed, int.from_bytes(hashlib.sha256("/".join(names).encode()).digest())])


def bootstrap_counts(random: np.random.Generator, resamples: int, units: int) -> Array:
    """How often each resample draws each unit; a product with it makes all resampled sums at once."""
    draws = random.integers(units, size=(resamples, units)) + units * np.arange(resamples)[:, None]
    return (
        np.bincount(draws.ravel(), minlength=resamples * units).reshape(resamples, units).astype(np.float32)
    )


def three_quarter_subsets(random: np.random.Generator, resamples: int, count: int) -> tuple[Array, float]:
    """Membership of each subset, and the factor from their spread to a standard error (√3)."""
    kept = min(count - 1, round(0.75 * count))
    members = random.permuted(np.tile(np.arange(count) < kept, (resamples, 1)), axis=1)
    return members.astype(float), float(np.sqrt(kept / (count - kept)))


def student_factor(confidence: float, freedom: Array | float) -> Array:
    """Standard errors in the half-width of a two-sided interval.

    With t = √ν tan θ, Student's density is cos θ to the power ν − 1. Summing that is quicker than importing SciPy.
    """

    def quantile(degrees: float) -> float:
        angle = np.linspace(0, min(np.pi / 2, 10 / np.sqrt(degrees)), 2001)
        mass = np.append(0, np.cumsum(np.cos((angle[1:] + angle[:-1]) / 2) ** (degrees - 1)))
        return np.sqrt(degrees) * np.tan(np.interp(confidence * mass[-1], mass, angle))

    values = [np.nan if np.isnan(degrees) else quantile(degrees) for degrees in np.ravel(freedom)]
    return np.reshape(values, np.shape(freedom))


def robust_std(deviations: Array) -> float:
    """The standard deviation that the median absolute deviation from zero implies."""
    return 1.4826 * float(np.median(np.abs(deviations)))


def group_sums(values: Array, groups: Array, count: int) -> Array:
    """Sum the rows of `values` by their group, numbered from 0 to `count` − 1."""
    sums = np.zeros((count, *values.shape[1:]))
    order = np.argsort(groups, kind="stable")
    present, starts = np.unique(groups[order], return_index=True)
    if len(present):
        sums[present] = np.add.reduceat(values[order], starts, axis=0, dtype=float)
    return sums
