"""Stacks with their covariances, and the pieces from which those are built."""

from typing import NamedTuple

import numpy as np

from lithoflow.signal.arrays import Array, step_of
from lithoflow.signal.filters import hann_taper


class Bin(NamedTuple):
    slowness: float
    records: int
    observed: Array  # (time)
    shaping: Array  # (time, real and imaginary parts): from a model's spectrum to its prediction
    covariance: Array  # (time, time)

    def whitening(self) -> Array:
        """`(row, time)`, without the directions that the Gaussian has emptied."""
        values, vectors = np.linalg.eigh(self.covariance)
        kept = values > 1e-3 * np.median(values[len(values) // 2 :])
        return (vectors[:, kept] / np.sqrt(values[kept])).T


def smooth(values: Array, reach: int) -> Array:
    window = np.hanning(2 * reach + 3)
    return np.convolve(np.pad(values, reach + 1, "reflect"), window / window.sum(), "valid")


def smear(time: Array, share: float) -> Array:
    """Within a bin, an arrival's time varies with slowness by a share of that time."""
    frequency = np.fft.rfftfreq(2 * len(time), step_of(time))
    pulses = np.fft.irfft(np.exp(-2 * (np.pi * np.outer(share * time, frequency)) ** 2))
    rows = np.arange(len(time))
    return pulses[rows[:, None], rows[None, :] - rows[:, None]]


def stationary(traces: Array, interval: float) -> Array:
    """The covariance of noise with the summed, smoothed spectrum of `traces (record, time)`."""
    length = traces.shape[-1]
    tapered = traces * hann_taper(length, 0.05)
    lag = np.arange(length)
    correlation = (
        np.fft.irfft(np.square(np.abs(np.fft.rfft(tapered, 2 * length))).sum(axis=0))[:length] / length
    )
    correlation *= np.exp(-0.5 * (lag * interval / 3) ** 2)
    return correlation[np.abs(lag[:, None] - lag)]


def scatter(changes: Array, interval: float) -> Array:
    """From the jackknife's changes. Events are too few for a full covariance, so it is a spectrum and an envelope."""
    envelope = np.sqrt(smooth(np.square(changes).sum(axis=0), round(10 / interval)) + 1e-16)
    return stationary(changes / envelope, interval) * np.outer(envelope, envelope)
