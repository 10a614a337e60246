"""Each event's share in a deconvolution of all events at once.

Noise on the parent shrinks a single event's receiver function, and no averaging undoes that. Here the
noise, known from the time before P, is taken out of the denominator:

    H(ω) = Σ w R Z̄ / Σ w (|Z|² − N)
"""

from typing import NamedTuple

import numpy as np
import xarray as xr

from lithoflow.methods.common.p_waveforms import parent_and_daughter
from lithoflow.products.netcdf import settings_of
from lithoflow.settings import Prf
from lithoflow.signal.arrays import Array, batches, step_of
from lithoflow.signal.filters import gaussian_gain, hann_taper

_LEAD = 8.0  # s before P at which the signal's window opens; what comes earlier is noise
_SMOOTHING = 2.0  # s; tapering autocorrelations over this smooths powers over 0.08 Hz
_LEAST_POWER = 1.5  # times the noise; weaker parents get no weight, since noise alone can seem that strong
_MOST_CODA = 6.0  # times the noise before P; more than that at the window's end is signal
_SCATTERED = 0.1  # share of the parent's power that comes back as noise on the horizontals
_TRACE_WEIGHT = 1e4  # of a finished receiver function: far above the damping


class Spectra(NamedTuple):
    """Weighted products `(record, frequency)`, at the frequencies of a transform of `size` samples."""

    radial: Array  # w R Z̄
    transverse: Array
    power: Array  # w (|Z|² − N)
    size: int
    interval: float  # s
    has_pulse: bool = False  # whether the quotient already has the Gaussian
    is_measured: bool = False  # whether `power` is that of recordings, and not only a weight

    @property
    def frequency(self) -> Array:
        return np.arange(self.power.shape[1]) / (self.size * self.interval)

    def take(self, records: Array) -> "Spectra":
        return self._replace(
            radial=self.radial[records], transverse=self.transverse[records], power=self.power[records]
        )


def has_transverse(prf: xr.Dataset) -> bool:
    """Finished receiver functions may come without. The radial alone cannot tell patterns from the rest."""
    return bool(np.isfinite(prf["transverse"].values[..., 0]).all())


def from_waveforms(
    prf: xr.Dataset, size: int, count: int, damping: float = 0.0, rotated: bool = False
) -> Spectra:
    """At the first `count` frequencies.

    With `damping` (1/s) the result is that of H(t) exp(−damping t). `rotated` asks for the components of
    `prf.rotation` in place of Z and R.
    """
    time = prf["time"].values
    settings = Prf(**settings_of(prf).get("prf", {}))
    signal_taper, noise_taper = _tapers(time, damping)
    shape = (prf.sizes["record"], count)
    radial, transverse = np.zeros((2, *shape), np.complex64)
    result = Spectra(radial, transverse, np.zeros(shape, np.float32), size, step_of(time), is_measured=True)
    for batch in batches(shape[0], 64):
        traces = prf["waveform"].values[batch].astype(float)
        if rotated:
            slowness = prf["slowness"].values[batch]
            traces[:, 0], traces[:, 1] = parent_and_daughter(traces[:, 0], traces[:, 1], slowness, settings)
        signal = np.fft.rfft(traces * signal_taper, size)
        total = _smoothed(np.abs(signal[:, 0]) ** 2, result)[:, :count]
        early, late = (
            _noise_power(traces, taper, result)[..., :count] * np.sum(signal_taper**2)
            for taper in (noise_taper, noise_taper[::-1])
        )
        weight = _weights(total, early, late[:, 0])
        parent = signal[:, 0, :count]
        result.radial[batch] = weight * signal[:, 1, :count] * parent.conj()
        result.transverse[batch] = weight * signal[:, 2, :count] * parent.conj()
        # Taking the noise off as a share keeps the power positive between the peaks of a ragged spectrum.
        result.power[batch] = weight * np.maximum(1 - early[:, 0] / total, 0) * np.abs(parent) ** 2
    return result


def _weights(total: Array, early: Array, late: Array) -> Array:
    """Inverse variances, from the parent's power, the noise on Z, R and T before P, and that on Z at the end.

    Judged by the early noise, the records in which it happens to be low would count most, and too little
    of it would be taken off. The late noise is another sample of it.
    """
    clear = np.maximum(1 - _LEAST_POWER * np.minimum(late, _MOST_CODA * early[:, 0]) / total, 0)
    return clear**2 / (early[:, 1:].mean(axis=1) + 0.2 * early[:, 0] + _SCATTERED * total)


def _tapers(time: Array, damping: float) -> tuple[Array, Array]:
    opens = max(-_LEAD, time[0] / 2)
    rise = np.clip((time - opens) / 3, 0, 1)
    fall = np.clip((time[-1] - time) / (0.2 * time[-1]), 0, 1)
    signal = np.sin(np.pi / 2 * rise * fall) ** 2 * np.exp(-damping * time)
    quiet = (time > time[0] + 0.03 * np.ptp(time)) & (time < opens + 3)  # the window's own ends are tapered
    noise = np.zeros(len(time))
    noise[quiet] = hann_taper(int(quiet.sum()), 0.25)
    return signal, noise


def _noise_power(traces: Array, taper: Array, grid: Spectra) -> Array:
    """Per unit of a window's squared taper."""
    return _smoothed(np.abs(np.fft.rfft(traces * taper, grid.size)) ** 2, grid) / np.sum(taper**2)


def _smoothed(power: Array, grid: Spectra) -> Array:
    lag = np.minimum(np.arange(grid.size), grid.size - np.arange(grid.size)) * grid.interval
    smooth = np.fft.rfft(np.fft.irfft(power, grid.size) * np.exp(-0.5 * (lag / _SMOOTHING) ** 2)).real
    return np.maximum(smooth, 1e-12 * smooth.max(axis=-1, keepdims=True) + 1e-300)


def from_traces(prf: xr.Dataset, index: int, size: int, count: int, damping: float = 0.0) -> Spectra:
    """From the finished receiver functions of one Gaussian, all with one weight."""
    time = prf["time"].values
    interval = step_of(time)
    frequency = np.fft.rfftfreq(size, interval)
    gain = gaussian_gain(frequency, prf["gauss"].values[index])
    height = np.fft.irfft(gain, size)[0]  # a unit spike peaks at 1
    factor = (_TRACE_WEIGHT * gain * height * np.exp(-2j * np.pi * frequency * time[0]))[:count]
    radial, transverse = _transforms(prf, index, size, np.exp(-damping * time), factor)
    return Spectra(
        radial, transverse, np.broadcast_to(_TRACE_WEIGHT * gain[:count] ** 2, radial.shape), size, interval
    )


def as_they_are(prf: xr.Dataset, index: int, size: int) -> Spectra:
    """The same with their Gaussian left in, so that a fit to them loses nothing."""
    time = prf["time"].values
    shift = _TRACE_WEIGHT * np.exp(-2j * np.pi * np.fft.rfftfreq(size, step_of(time)) * time[0])
    radial, transverse = _transforms(prf, index, size, np.ones(len(time)), shift)
    return Spectra(
        radial, transverse, np.broadcast_to(_TRACE_WEIGHT, radial.shape), size, step_of(time), True
    )


def _transforms(prf: xr.Dataset, index: int, size: int, taper: Array, factor: Array) -> Array:
    """`(radial or transverse, record, frequency)`, at as many frequencies as `factor` has."""
    spectra = np.zeros((2, prf.sizes["record"], len(factor)), np.complex64)
    for component_spectra, name in zip(spectra, ("radial", "transverse")):
        for batch in batches(len(component_spectra), 64):
            traces = np.nan_to_num(prf[name].values[index, batch]) * taper
            component_spectra[batch] = np.fft.rfft(traces, size)[:, : len(factor)] * factor
    return spectra
