"""Radial and transverse receiver functions, in cells of back-azimuth and slowness."""

from typing import NamedTuple

import numpy as np
import xarray as xr

from lithoflow.methods.common.p_waveforms import has_waveforms
from lithoflow.methods.harmonics.spectra import Spectra, from_traces, from_waveforms
from lithoflow.signal.arrays import Array, step_of
from lithoflow.signal.filters import gaussian_gain, hann_taper

INTERVAL = 0.5  # s
TIME = np.arange(-16, 112) * INTERVAL
LAGS = np.round(TIME / INTERVAL).astype(int)
FREQUENCY = np.fft.rfftfreq(len(TIME), INTERVAL)
_FINER = 4  # the records' transform is this many times longer
SECTOR = 20.0  # degrees
_SLOWNESS_EDGES = (0.053, 0.066)  # s/km
_DAMPING = 0.2  # a clear event's power is about ten
_SMOOTHING = 2.0  # s of lag, which is 0.08 Hz
_TRACE_NOISE = 0.01  # of a finished function, as power against its Gaussian's


class Cells(NamedTuple):
    back_azimuth: Array  # (cell), degrees
    slowness: Array  # (cell), s/km
    spectra: Array  # (cell, radial or transverse, frequency)
    weight: Array  # (cell, frequency): inverse variances, but for a common factor
    of_record: Array  # (record): its cell

    def traces(self, spectra: Array, gauss: float, interval: float = INTERVAL) -> Array:
        """From `TIME[0]` on, with a Gaussian pulse that peaks at 1."""
        size = round(len(TIME) * INTERVAL / interval)
        gain = gaussian_gain(FREQUENCY, gauss)
        shift = np.exp(2j * np.pi * FREQUENCY * TIME[0])
        return np.fft.irfft(spectra * gain * shift, size) / np.fft.irfft(gain, size)[0]


def _record_spectra(prf: xr.Dataset) -> Spectra:
    size = round(_FINER * len(TIME) * INTERVAL / step_of(prf["time"].values))
    count = min(_FINER * len(TIME), size) // 2 + 1
    if has_waveforms(prf):
        return from_waveforms(prf, size, count)
    spectra = from_traces(prf, int(prf["gauss"].values.argmax()), size, count)
    # Their noise falls with the Gaussian too, so they are as good at all frequencies but the highest.
    evening = 1 / (spectra.power[0] + _TRACE_NOISE * spectra.power[0, 0]) * 10
    return spectra._replace(
        radial=spectra.radial * evening,
        transverse=spectra.transverse * evening,
        power=spectra.power * evening,
    )


def _smoothed(power: Array) -> Array:
    size = _FINER * len(TIME)
    lag = np.minimum(np.arange(size), size - np.arange(size)) * INTERVAL
    smooth = np.fft.rfft(np.fft.irfft(power, size) * np.exp(-0.5 * (lag / _SMOOTHING) ** 2)).real
    return np.maximum(smooth, 0)


def _within_window(spectra: Array) -> Array:
    """From the records' frequencies to ours."""
    traces = np.fft.irfft(spectra)[..., LAGS] * hann_taper(len(TIME), 0.04)
    return np.fft.rfft(np.roll(traces, LAGS[0], axis=-1))


def cell_of_each_record(prf: xr.Dataset) -> Array:
    """Numbered from 0, with none empty."""
    sector = prf["back_azimuth"].values % 360 // SECTOR
    distance = np.digitize(prf["slowness"].values, _SLOWNESS_EDGES)
    return np.unique(sector * (len(_SLOWNESS_EDGES) + 1) + distance, return_inverse=True)[1]


def gather(prf: xr.Dataset) -> Cells:
    back_azimuth, slowness = prf["back_azimuth"].values % 360, prf["slowness"].values
    of_record = cell_of_each_record(prf)

    def summed(values: Array) -> Array:
        return np.array([values[of_record == cell].sum(axis=0) for cell in range(of_record.max() + 1)])

    spectra = _record_spectra(prf)
    missing = _FINER * len(TIME) // 2 + 1 - spectra.power.shape[1]  # at a low sampling rate
    radial, transverse, power = (np.pad(summed(part), ((0, 0), (0, missing))) for part in spectra[:3])
    share = spectra.power.sum(axis=1, dtype=float) + 1e-9
    means = summed(share[:, None] * np.column_stack([back_azimuth, slowness])) / summed(share[:, None])
    # A few events' power is too ragged to divide by. Only their difference from all events is deconvolved, by
    # the smoothed power, so that the raggedness does not smear the direct P over the trace.
    scale = (means[:, 1] / means[:, 1].mean())[:, None]
    common = scale * (scale * radial).sum(axis=0) / ((scale**2 * power).sum(axis=0) + _DAMPING)
    weight = _smoothed(power)
    divisor = weight + 1e-3 * _DAMPING
    quotients = np.stack([common + (radial - power * common) / divisor, transverse / divisor], axis=1)
    # Dividing swells what is empty, and cutting the window would spread that over all frequencies.
    root = np.sqrt(divisor)[:, None]
    cut = _within_window(quotients * root) / root[..., ::_FINER]
    return Cells(means[:, 0], means[:, 1], cut, weight[:, ::_FINER] + 1e-9, of_record)
