"""Probabilities on one axis, the logarithm of the depth below sea level: errors of depth are shares of it."""

import numpy as np

from lithoflow.signal.arrays import Array

LOG_DEPTHS = np.linspace(np.log(3.0), np.log(140.0), 256)
STEP = LOG_DEPTHS[1] - LOG_DEPTHS[0]
_WAVENUMBERS = 2 * np.pi * np.fft.rfftfreq(len(LOG_DEPTHS), STEP)
_TINY = 1e-14  # of a total of 1: the rounding of the Fourier transform


def normalised(weights: Array) -> Array:
    return weights / weights.sum(axis=-1, keepdims=True)


def histogram(depths: Array, weights: Array | None = None) -> Array:
    """Of depths in km. Each is shared between the two nodes around it."""
    place = (np.log(np.maximum(depths, 1e-3)) - LOG_DEPTHS[0]) / STEP
    place = np.clip(place, 0, len(LOG_DEPTHS) - 1.001)
    node = place.astype(int)
    weights = np.ones(len(place)) if weights is None else weights
    lower = np.bincount(node, weights * (node + 1 - place), len(LOG_DEPTHS))
    upper = np.bincount(node + 1, weights * (place - node), len(LOG_DEPTHS))
    return normalised(lower + upper)


def _convolved(densities: Array, spectrum: Array) -> Array:
    return np.maximum(np.fft.irfft(np.fft.rfft(densities) * spectrum), _TINY)


def blurred(densities: Array, deviation: Array | float) -> Array:
    """With a normal error added."""
    return _convolved(densities, np.exp(-0.5 * np.square(np.multiply.outer(deviation, _WAVENUMBERS))))


def drifted(densities: Array, scale: Array | float) -> Array:
    """With a change added that has long tails: Student's t with three degrees of freedom."""
    argument = np.sqrt(3) * np.multiply.outer(scale, _WAVENUMBERS)
    return _convolved(densities, (1 + argument) * np.exp(-argument))


def quantiles(densities: Array, shares: tuple[float, ...] = (0.5, 0.025, 0.975)) -> Array:
    """Depths (km) `(share, row)` of densities `(row, node)`: by default the median and the 95 % interval."""
    densities = normalised(densities)
    totals = np.cumsum(densities, axis=1)
    rows = np.arange(len(densities))
    depths_at_levels = []
    for share in shares:
        node = np.argmax(totals >= share, axis=1)
        excess = (totals[rows, node] - share) / densities[rows, node]
        depths_at_levels.append(np.exp(LOG_DEPTHS[node] + (0.5 - excess) * STEP))
    return np.array(depths_at_levels)
