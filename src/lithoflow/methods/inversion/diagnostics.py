"""Whether independent runs agree: R-hat and the effective sample size of Vehtari et al. (2021); and modes."""

from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from lithoflow.signal.arrays import Array

_MAX_R_HAT, _LEAST_EFFECTIVE_SIZE = 1.1, 100
_MODE_SMOOTHING = 1.0  # km
_VALLEY = 0.3  # two peaks are two modes if the density between them falls below this share of the lower
_LEAST_MODE = 0.05  # of the probability


def _split(chains: Array) -> Array:
    half = chains.shape[1] // 2
    return np.vstack([chains[:, :half], chains[:, -half:]])


def _normal_scores(chains: Array) -> Array:
    _, index, counts = np.unique(chains, return_inverse=True, return_counts=True)
    ranks = np.cumsum(counts) - (counts - 1) / 2
    scores = np.array([NormalDist().inv_cdf(share) for share in (ranks - 3 / 8) / (chains.size + 1 / 4)])
    return scores[index].reshape(chains.shape)


def _variances(chains: Array) -> tuple[float, float]:
    """Within the runs, and of the whole."""
    within = max(float(chains.var(axis=1, ddof=1).mean()), 1e-12)
    return within, within * (1 - 1 / chains.shape[1]) + float(chains.mean(axis=1).var(ddof=1))


def r_hat(chains: Array) -> float:
    """For `runs (run, sample)`: the larger of the values for the bulk and for the tails."""
    halves = _split(chains)
    pairs = [_variances(_normal_scores(values)) for values in (halves, np.abs(halves - np.median(halves)))]
    return max(np.sqrt(whole / within) for within, whole in pairs)


def effective_size(chains: Array) -> float:
    """Of the bulk, with Geyer's rule for where the autocorrelation ends."""
    scores = _normal_scores(_split(chains))
    length = scores.shape[1]
    (within, whole) = _variances(scores)
    power = np.abs(np.fft.rfft(scores - scores.mean(axis=1, keepdims=True), 2 * length)) ** 2
    correlation = 1 - (within - np.fft.irfft(power.mean(axis=0))[:length] / length) / whole
    correlation[0] = 1
    pairs = correlation[: length // 2 * 2].reshape(-1, 2).sum(axis=1)
    positive = np.minimum.accumulate(pairs[np.cumprod(pairs > 0) > 0])
    return scores.size / max(2 * positive.sum() - 1, 1 / np.log10(scores.size))


def runs_agree(spread: float, size: float) -> bool:
    return spread <= _MAX_R_HAT and size >= _LEAST_EFFECTIVE_SIZE


class Mode(NamedTuple):
    depth: float  # km; the median of its samples
    probability: float
    bounds: tuple[float, float]  # the valleys on either side


def modes(depths: Array) -> list[Mode]:
    """The separate peaks of a sample of depths, the likeliest first."""
    nodes = np.arange(depths.min() - 3, depths.max() + 3, 0.25)
    counts = np.histogram(depths, np.append(nodes - 0.125, np.inf))[0]
    density = np.exp(-0.5 * ((nodes[:, None] - nodes) / _MODE_SMOOTHING) ** 2) @ counts
    peaks = [at for at in range(1, len(nodes) - 1) if density[at - 1] < density[at] >= density[at + 1]]
    kept, valleys = [peaks[0]], []
    for peak in peaks[1:]:
        lowest = kept[-1] + int(density[kept[-1] : peak].argmin())
        if density[lowest] < _VALLEY * min(density[kept[-1]], density[peak]):
            kept.append(peak)
            valleys.append(nodes[lowest])
        elif density[peak] > density[kept[-1]]:
            kept[-1] = peak
    mode_list = []
    for bounds in zip([-np.inf, *valleys], [*valleys, np.inf]):
        mode_depths = depths[(depths >= bounds[0]) & (depths < bounds[1])]
        if len(mode_depths):
            mode_list.append(Mode(float(np.median(mode_depths)), len(mode_depths) / len(depths), bounds))
    mode_list.sort(key=lambda mode: -mode.probability)
    return mode_list[:1] + [mode for mode in mode_list[1:] if mode.probability >= _LEAST_MODE]
