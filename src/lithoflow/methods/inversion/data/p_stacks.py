"""The P receiver functions that the inversion fits, with their errors.

Events are deconvolved together in up to two bins of slowness, on the same damped frequencies as the
forward model. What the data cannot resolve is filtered out of the predictions alike.
"""

from typing import NamedTuple

import numpy as np
import xarray as xr

from lithoflow.methods.directional.corrections import flattened
from lithoflow.methods.directional.crusts import Crust
from lithoflow.methods.harmonics.patterns import supported_order
from lithoflow.methods.harmonics.regression import Regression
from lithoflow.methods.harmonics.spectra import Spectra, from_traces, from_waveforms, has_transverse
from lithoflow.methods.inversion.data.covariances import Bin, scatter, smear, smooth, stationary
from lithoflow.methods.inversion.data.slowness_bins import slowness_bins
from lithoflow.methods.inversion.kernels.records import DAMPING, FREQUENCIES, PERIOD
from lithoflow.signal.arrays import Array, batches, rms, span, step_of
from lithoflow.signal.filters import gaussian_gain, hann_taper

_FINER = 4  # the data's transform is this many times longer than the model's
_INTERVAL = PERIOD / (2 * FREQUENCIES)  # s between the fitted samples
_WINDOW = (-2.0, 45.0)  # s
_WIDEST_GAUSS = 2.5  # a wider one has energy beyond the model's frequencies
# Damping keeps the deconvolution to the clear start of P, but undoing it swells the noise late in the window.
_LIGHT_DAMPING = 0.02  # 1/s
_MODEL_START = -7.5  # s; the model's period is taken to begin here
_RECORDS_PER_BIN = 10
_LEAST_SLOWNESS_SPREAD = 0.004  # s/km
_MOVEOUT = 20.0  # km²/s², about Vp Vs: delays change by this times p dp, as a share of themselves
# What flat elastic layers cannot fit: a floor, and a share of the signal itself.
_FLOOR = 0.008
_BEFORE_P, _DRIFT_SECONDS = (-8.0, -2.0), 6.0
_EARLY_SHARE, _LATE_SHARE = 0.1, 0.3
_LEFT_BY_FIT = 0.25  # of the directional signal's power, once its patterns are fitted
_SPREAD_IN_A_STACK = 0.012  # s/km, of the slownesses of events from 30° to 90°
_STACK_NOISE_SHARE = 0.4  # of the coda
_ASSUMED_DIRECT_P_ERROR = 0.3
_MULTIPLES_FROM = (7.0, 12.0)  # s


class Observations(NamedTuple):
    time: Array
    gauss: float
    bins: list[Bin]
    lateral_share: float  # the directional signal over the isotropic one, in amplitude
    amplitude: tuple[float, float]  # mean and deviation of their factor over the truth


class _Sampler:
    """From the data's spectra, damped by exp(−`damping` t), to undamped samples."""

    def __init__(self, time: Array, gauss: float, damping: float) -> None:
        self.time = time
        self.frequency = np.arange(_FINER * FREQUENCIES) / (_FINER * PERIOD)
        self.damping, self.size = damping, 2 * len(self.frequency)
        # The last tenth of the band is tapered, or its edge would ring.
        self.gain = (
            gaussian_gain(self.frequency, gauss) * hann_taper(self.size + 1, 0.05)[len(self.frequency) : -1]
        )
        self.gain /= np.fft.irfft(gaussian_gain(self.frequency, gauss), self.size)[0]
        self.lags = np.round(time / _INTERVAL).astype(int)
        self.undamping = np.exp(damping * time)

    def __call__(self, spectra: Array) -> Array:
        traces = np.fft.irfft(spectra * self.gain, self.size)
        # The model's trace repeats, so ringing that outlasts a period is wrapped round here too.
        wrapped = traces[..., self.lags + 2 * FREQUENCIES] * np.exp((self.damping - DAMPING) * PERIOD)
        return (traces[..., self.lags] + wrapped) * self.undamping

    def shaping(self, resolution: Array) -> Array:
        """`(time, real and imaginary parts)`: a model's trace, damped as the data are, through their resolution."""
        lags = np.arange(2 * FREQUENCIES) + round(_MODEL_START / _INTERVAL)
        unit = np.eye(FREQUENCIES) * self.gain[::_FINER]
        periodic = np.fft.irfft(np.vstack([unit, 1j * unit]), 2 * FREQUENCIES)
        traces = np.zeros((len(periodic), self.size))
        traces[:, lags] = periodic[:, lags] * np.exp((DAMPING - self.damping) * lags * _INTERVAL)
        filtered = np.fft.irfft(np.fft.rfft(traces)[:, :-1] * resolution, self.size)
        wrapped = filtered[:, self.lags + 2 * FREQUENCIES] * np.exp((self.damping - DAMPING) * PERIOD)
        return ((filtered[:, self.lags] + wrapped) * self.undamping).T


def are_stacks(prf: xr.Dataset) -> bool:
    """Whether each record is another program's stack of many events."""
    return "stack_error" in prf


def _fitted_times(prf: xr.Dataset) -> Array:
    end = min(_WINDOW[1], 0.85 * prf["time"].values[-1])
    return np.arange(round(_WINDOW[0] / _INTERVAL), int(end / _INTERVAL)) * _INTERVAL


def _membership(slowness: Array) -> Array:
    """`(bin, record)`, for one bin or two."""
    bins = slowness_bins(slowness, 2, _RECORDS_PER_BIN, _LEAST_SLOWNESS_SPREAD)
    return np.array([np.isin(np.arange(len(slowness)), members) for members in bins])


def observe(
    prf: xr.Dataset, joint: bool, isotropic: bool, rings: bool, crust: Crust | None = None
) -> Observations:
    """`joint` deconvolves the waveforms together; without it the single events' functions are averaged.

    Under water or in a borehole the vertical has notches, and the quotient `rings` unless it is fully damped.
    The effects of a `crust`'s dip and anisotropy are taken out.
    """
    widest = int(prf["gauss"].values.argmax())
    slowness = prf["slowness"].values
    gauss = min(float(prf["gauss"].values[widest]), _WIDEST_GAUSS)
    time = _fitted_times(prf)
    sampler = _Sampler(time, gauss, DAMPING if rings else _LIGHT_DAMPING)
    members = _membership(slowness)
    centres = np.array([slowness[bin_members].mean() for bin_members in members])
    order = supported_order(prf["back_azimuth"].values) if isotropic and has_transverse(prf) else 0
    spectra = _damped_spectra(prf, widest, joint, sampler.damping)
    if crust:
        spectra = flattened(spectra, prf, crust, sampler.damping)
    regression = Regression(
        spectra, members.T * slowness[:, None] / centres, prf["back_azimuth"].values, order
    )
    changes = np.vstack([sampler(regression.shares(batch)[1]) for batch in batches(len(slowness), 64)])
    # A turn of the direct P tells of a dip, but it is no noise for the arrivals that follow.
    whole, lateral = (
        _lateral_signal(regression, sampler, changes, len(members), since) for since in (-np.inf, 1)
    )
    bins = []
    drift = 0.0 if joint else _sag(prf, widest)
    for index, bin_members in enumerate(members):
        observed = sampler(regression.terms[index])
        resolution = smooth(regression.resolution[:, index, : len(members)].sum(axis=1), _FINER)
        spread = max(slowness[bin_members].std(), _SPREAD_IN_A_STACK if are_stacks(prf) else 0)
        shaping = smear(sampler.time, _MOVEOUT * centres[index] * spread) @ sampler.shaping(resolution)
        model_error = _floor(sampler, resolution) + _share_of_signal(observed, changes[:, index], time)
        # The bins share one error of the model. Making it larger in each keeps it from averaging out.
        # What is left of the directional signal is not shared: each bin has its own events and directions.
        covariance = scatter(changes[:, index], _INTERVAL) + len(members) * model_error
        covariance += lateral * (_LEFT_BY_FIT if order else 1)
        covariance += drift**2 * np.exp(-0.5 * np.square((time[:, None] - time) / _DRIFT_SECONDS))
        if are_stacks(prf):
            covariance += _noise_of_stacks(prf, widest, observed, time)
        if prf.attrs.get("direct_p_assumed"):
            pulse = _ASSUMED_DIRECT_P_ERROR * np.exp(-np.square(gauss * time))
            covariance += np.outer(pulse, pulse)
        bins.append(Bin(float(centres[index]), int(bin_members.sum()), observed, shaping, covariance))
    coda = np.mean([np.square(slowness_bin.observed * (sampler.time > 2)) for slowness_bin in bins])
    # Noise makes single events' functions too small, by a factor that is not known.
    amplitude = (1.0, 0.07) if joint else (0.85, 0.2 if prf.attrs.get("scale_known", 1) else 0.3)
    return Observations(sampler.time, gauss, bins, float(np.sqrt(whole[0, 0] / max(coda, 1e-16))), amplitude)


def _noise_of_stacks(prf: xr.Dataset, index: int, observed: Array, time: Array) -> Array:
    """With no events to compare, it is given the coda's spectrum, and the largest of three estimates of its level."""
    coda = observed * (time > 1)
    before_p = prf["radial"].values[index][:, span(prf["time"].values, _BEFORE_P)]
    level = max(before_p.std(), prf["stack_error"].values.max(), _STACK_NOISE_SHARE * rms(coda[time > 1]))
    shape = stationary(coda[None], _INTERVAL)
    return level**2 * shape / max(shape[0, 0], 1e-16)


def _sag(prf: xr.Dataset, index: int) -> float:
    """A water level takes out long periods. The functions then sag all round the direct P, and so also before it."""
    return float(prf["radial"].values[index][:, span(prf["time"].values, _BEFORE_P)].mean())


def _damped_spectra(prf: xr.Dataset, index: int, joint: bool, damping: float) -> Spectra:
    size = round(_FINER * PERIOD / step_of(prf["time"].values))
    count = min(_FINER * FREQUENCIES, size // 2 + 1)
    spectra = (
        from_waveforms(prf, size, count, damping) if joint else from_traces(prf, index, size, count, damping)
    )
    # A low sampling rate leaves the highest frequencies empty.
    radial, transverse, power = (
        np.pad(part, ((0, 0), (0, _FINER * FREQUENCIES - count))) for part in spectra[:3]
    )
    return spectra._replace(radial=radial, transverse=transverse, power=power)


def _floor(sampler: _Sampler, resolution: Array) -> Array:
    """Random pulses, as the data would show them."""
    correlation = np.fft.irfft((sampler.gain * resolution) ** 2) / np.fft.irfft(sampler.gain**2)[0]
    lag = np.arange(len(sampler.time))
    return _FLOOR**2 * correlation[np.abs(lag[:, None] - lag)]


def _share_of_signal(observed: Array, changes: Array, time: Array) -> Array:
    """Errors with the spectrum of the signal itself. Late arrivals have come from further away, and are less sure."""
    late = np.clip((time - _MULTIPLES_FROM[0]) / np.ptp(_MULTIPLES_FROM), 0, 1)
    early_error = _EARLY_SHARE**2 * stationary((observed * (time > 1))[None], _INTERVAL)
    excess = max(1 - np.square(changes * late).sum() / max(np.square(observed * late).sum(), 1e-16), 0)
    return early_error + _LATE_SHARE**2 * excess * stationary((observed * late)[None], _INTERVAL) * np.outer(
        late, late
    )


def _lateral_signal(
    regression: Regression, sampler: _Sampler, changes: Array, bins: int, since: float
) -> Array:
    """Flat isotropic layers move nothing on the transverse. What is there beyond the noise is also in the radial."""
    counted = sampler.time > since
    terms = sampler(regression.terms[bins:]) * counted
    power = np.square(terms).sum()
    noise = np.square(changes[:, bins:] * counted).sum()
    excess = max(1 - noise / power, 0) if power else 0
    return excess * stationary(terms, _INTERVAL)
