"""Where, and how sharply, the energy of a trace rises."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from lithoflow.signal.arrays import Array, ratio, span, step_of
from lithoflow.signal.filters import detrend, fast_length


class _Band(NamedTuple):
    corners: tuple[float, float]  # Hz
    duration: float  # s over which the RMS is taken
    chance: float  # divides a pick's rise: slow noise has few independent samples, and swells more by chance


# Microseisms often hide a wave in the broad band that is plain above or below them.
_BANDS = (
    _Band((0.8, 2.5), 4.0, 1.0),
    _Band((0.35, 1.0), 6.0, 1.0),
    _Band((0.12, 0.4), 10.0, 1.15),
    _Band((0.03, 0.12), 15.0, 1.5),
)
_CODA = 60.0  # s
_PULSE_CHANCE = 1.4  # brief peaks of noise are this much larger
_BROAD = 0.3  # Hz
_LEAK = 0.7  # a band whose mean frequency is below this share of its corner holds only what leaks in
_SETTLING = 6.0  # s at the start that the filters need, and that an owner's taper may cover
_MEMORY, _LEAST_MEMORY = 22.0, 4.0  # s before a trial onset that serve as its noise
_SHARE_OF_STRONGEST = 0.25  # an earlier rise this large is the first arrival


class Picks(NamedTuple):
    time: Array  # s
    rise: Array


def _energies(traces: Array, interval: float, floor: float) -> Iterator[tuple[_Band, Array, Array]]:
    """Each band with its running sum of squares, and the width (Hz) that its power really fills.

    The filters are causal, so nothing leaks ahead of an onset. `floor` is a share of the peak power that is
    added throughout.
    """
    length = traces.shape[-1]
    fade = round(2 / interval)
    traces = detrend(traces)
    traces /= np.maximum(np.abs(traces).max(axis=1, keepdims=True), 1e-300)
    traces -= traces[:, : 5 * fade].mean(axis=1, keepdims=True)
    traces[:, :fade] *= np.sin(np.linspace(0, np.pi / 2, fade)) ** 2
    size = fast_length(length + round(100 / interval))
    spectra = np.fft.rfft(traces, size)
    frequency = np.maximum(np.fft.rfftfreq(size, interval), 1e-12)
    for band in _BANDS:
        low, high = band.corners
        s = 1j * (frequency**2 - low * high) / (frequency * (high - low))
        passed = spectra / ((s + 1) * (s**2 + s + 1))  # Butterworth
        filtered = np.fft.irfft(passed, size)[:, :length]
        density = passed.real**2 + passed.imag**2
        # A raw spectrum's roughness halves this measure.
        bandwidth = 2 * ratio(density.sum(axis=1) ** 2, (density**2).sum(axis=1)) / (size * interval)
        power = filtered**2
        turns = np.square(np.diff(filtered)).sum(axis=1)
        mean_frequency = np.sqrt(ratio(turns, power.sum(axis=1))) / (2 * np.pi * interval)
        power[~(mean_frequency > _LEAK * low)] = 1.0  # no rise
        yield band, np.cumsum(power + floor * power.max(axis=1, keepdims=True), axis=1), bandwidth


def _mean_power(energy: Array, start: Array | int, stop: Array | int) -> Array:
    start = np.atleast_1d(start)
    stop = np.atleast_1d(stop)
    return (energy[:, stop] - energy[:, start]) / (stop - start)


def rise_between(
    traces: Array, time: Array, noise: tuple[float, float], signal: tuple[float, float]
) -> Array:
    """By what factor the RMS rises from `noise` to `signal`, over all bands together.

    A wave either has a coda, or is a pulse that stands out from the minute around it; a swell of noise is neither.
    Narrow-band noise swells most, so its rise counts less. The bands' logarithms are added in quadrature.
    """
    interval, quiet, loud = step_of(time), span(time, noise), span(time, signal)
    coda_end = min(loud.start + round(_CODA / interval), len(time) - 1)

    def loudest(energy: Array, seconds: float) -> Array:
        width = min(round(seconds / interval), loud.stop - 1 - loud.start)
        starts = np.arange(loud.start, loud.stop - width)
        return _mean_power(energy, starts, starts + width).max(axis=1)

    with_coda, as_pulse = np.zeros((2, len(traces)))
    for band, energy, bandwidth in _energies(traces, interval, 1e-8):
        before = _mean_power(energy, quiet.start, quiet.stop - 1)[:, 0]
        lasting = _mean_power(energy, loud.start, coda_end)[:, 0]
        weight = np.fmin(bandwidth / _BROAD, 1)
        with_coda += weight * _log_rise(np.sqrt(loudest(energy, band.duration) * lasting), before) ** 2
        as_pulse += weight * _log_rise(loudest(energy, band.duration / 3), np.maximum(lasting, before)) ** 2
    return np.maximum(np.exp(np.sqrt(with_coda)), np.exp(np.sqrt(as_pulse)) / _PULSE_CHANCE)


def _log_rise(power: Array, before: Array) -> Array:
    return np.log(np.fmax(ratio(power, before), 1)) / 2


def first_arrivals(traces: Array, time: Array, least_rise: float) -> Picks:
    """The first clear rise of each trace, wherever it is; NaN where none reaches `least_rise`."""
    interval = step_of(time)
    rows = np.arange(len(traces))
    first = round(_SETTLING / interval)
    trials = np.arange(first + round(_LEAST_MEMORY / interval), len(time) - round(5 / interval), 2)
    since = np.maximum(trials - round(_MEMORY / interval), first)
    # A short stretch of noise is more often quiet by chance.
    doubt = (_MEMORY / ((trials - since) * interval)) ** 0.25
    # The floor hides the faint precursors that zero-phase filters leave.
    bands = [(band, energy) for band, energy, _ in _energies(traces, interval, 2e-3)]
    ends = np.array(
        [np.minimum(trials + round(band.duration / interval), len(time) - 1) for band, _ in bands]
    )
    rises = np.nan_to_num(
        [
            np.sqrt(ratio(_mean_power(energy, trials, end), _mean_power(energy, since, trials)))
            / (band.chance * doubt)
            for (band, energy), end in zip(bands, ends)
        ]
    )
    strongest = rises.max(axis=(0, 2))
    clear = rises >= np.maximum(least_rise, _SHARE_OF_STRONGEST * strongest)[:, None]
    # A long window feels an arrival long before it begins, so the first is the one that ends first.
    endings = np.where(clear, ends[:, None], len(time)).min(axis=2)
    band = endings.argmin(axis=0)
    energy = np.array([energy for _, energy in bands])[band, rows]
    start = since[clear[band, rows].argmax(axis=1)]
    stop = np.minimum(endings[band, rows] + round(2 / interval), len(time) - 1)
    onset = time[_variance_step(energy, start, stop)]
    return Picks(np.where(strongest >= least_rise, onset, np.nan), strongest)


def _variance_step(energy: Array, start: Array, stop: Array) -> Array:
    """The sample at which one variance most likely gives way to a larger one (Maeda 1985)."""
    split = np.arange(energy.shape[1])
    rows = np.arange(len(energy))
    early, late = split - start[:, None], stop[:, None] - split
    with np.errstate(divide="ignore", invalid="ignore"):
        before = (energy - energy[rows, start][:, None]) / early
        after = (energy[rows, stop][:, None] - energy) / late
        cost = early * np.log(before) + late * np.log(after)
    return np.where((early > 5) & (late > 5) & (after > before), cost, np.inf).argmin(axis=1)
