"""The stacks of S receiver functions that the inversion fits, with their errors.

Only the time before S is used. It holds the conversions and no multiple, and plane waves describe it well.
"""

from typing import NamedTuple

import numpy as np
import xarray as xr

from lithoflow.methods.inversion.data.covariances import Bin, scatter, smear, smooth, stationary
from lithoflow.methods.inversion.data.slowness_bins import slowness_bins
from lithoflow.methods.inversion.kernels.records import DAMPING, PERIOD, S_BINS, S_FREQUENCIES
from lithoflow.methods.srf import daughter_and_parent
from lithoflow.methods.stacking.screening import inverse_variance
from lithoflow.products.netcdf import settings_of
from lithoflow.settings import Srf
from lithoflow.signal.arrays import Array, span, step_of
from lithoflow.signal.filters import fast_length, hann_taper

_INTERVAL = 0.75  # s
TIME = np.arange(-40, -1) * _INTERVAL  # a conversion at 250 km comes 30 s early
_CODA = (-60.0, -32.0)  # s, where P coda is nearly all that there is
_BAND = (0.36, 0.5)  # Hz, over which the gain falls to nothing: the model has no higher frequencies
_PULSE_REACH = 20.0  # s
_RECORDS_PER_BIN, _LEAST_SPREAD = 10, 0.003  # s/km
_MOVEOUT = 60.0  # km²/s²: Sp delays change by this times p dp, as a share of themselves
# What plane waves in flat layers cannot fit.
_FLOOR, _SIGNAL_SHARE, _SIGNAL_REACH = 0.004, 0.15, 2.5  # and s, which takes in a pulse's side lobes
_DRIFT, _DRIFT_SECONDS = 0.004, 6.0
_TURN = 0.1  # radians, of the rotation to L and Q
AMPLITUDE = (0.95, 0.1)  # mean and deviation of the stacks' factor over the truth


class SBin(NamedTuple):
    stack: Bin
    rotation: Array  # the daughter's and then the parent's shares of Z and R


def _low_passed(traces: Array, interval: float) -> Array:
    size = fast_length(traces.shape[-1] + round(20 / interval))
    fall = np.clip((np.fft.rfftfreq(size, interval) - _BAND[0]) / np.ptp(_BAND), 0, 1)
    return np.fft.irfft(np.fft.rfft(traces, size) * np.cos(np.pi / 2 * fall) ** 2, size)[
        ..., : traces.shape[-1]
    ]


def _shaping(lag: Array, pulse: Array) -> Array:
    """`(time, real and imaginary parts)`: from a model's damped spectrum to its trace, with this pulse."""
    near = span(lag, (-_PULSE_REACH, _PULSE_REACH))
    lag = lag[near]
    pulse = pulse[near] * hann_taper(near.stop - near.start, 0.2)
    angular = 2j * np.pi * np.arange(S_FREQUENCIES) / PERIOD + DAMPING
    spectrum = np.exp(-np.outer(angular, lag)) @ pulse * step_of(lag)
    spectrum[1:] *= 2  # for the negative frequencies
    waves = np.exp(np.outer(TIME, angular)) * spectrum / PERIOD
    return np.hstack([waves.real, -waves.imag])


def _allowance(observed: Array, lag: Array, pulse: Array, coda: float) -> Array:
    """Errors that more events would not lessen: arrivals with the data's own pulse, a drift, and a turn."""
    arrivals = stationary(np.interp(TIME - TIME.mean(), lag, pulse)[None], _INTERVAL)
    nearby = np.sqrt(smooth(np.square(observed), round(_SIGNAL_REACH / _INTERVAL)))
    sizes = np.sqrt(_FLOOR**2 + coda**2 + (_SIGNAL_SHARE * nearby) ** 2)
    drift = _DRIFT**2 * np.exp(-0.5 * np.square((TIME[:, None] - TIME) / _DRIFT_SECONDS))
    turn = _TURN * np.interp(TIME, lag, pulse)
    return arrivals / arrivals[0, 0] * np.outer(sizes, sizes) + drift + np.outer(turn, turn)


def _stack(srf: xr.Dataset, weights: Array, settings: Srf) -> SBin:
    time, lag, slowness = (srf[name].values for name in ("time", "lag", "slowness"))
    early = span(time, (_CODA[0], 10))
    time, traces = time[early], _low_passed(srf["srf"].values[:, early], step_of(time))
    mean = weights @ traces
    pulse = _low_passed(weights @ srf["pulse"].values, step_of(lag))
    changes = (weights / (1 - weights))[:, None] * (traces - mean)  # of the stack, without each record
    coda = span(time, _CODA)
    coherent = np.sum(np.square(mean[coda]) - np.square(changes[:, coda]).sum(axis=0)) / max(
        len(time[coda]), 1
    )
    observed = np.interp(TIME, time, mean)
    covariance = scatter(np.array([np.interp(TIME, time, change) for change in changes]), _INTERVAL)
    covariance += _allowance(observed, lag, pulse, np.sqrt(max(coherent, 0)))
    covariance += 0.02 * np.diag(np.diag(covariance))  # or the band's weak edge would count as exact
    centre = weights @ slowness
    spread = np.sqrt(weights @ np.square(slowness - centre))
    shaping = smear(TIME, _MOVEOUT * centre * spread) @ _shaping(lag, pulse)
    incidence = np.full(1, weights @ np.nan_to_num(srf["incidence"].values))
    rotation = daughter_and_parent(
        np.array([[1.0, 0]]), np.array([[0, 1.0]]), np.full(1, centre), incidence, settings
    )
    return SBin(Bin(float(centre), len(weights), observed, shaping, covariance), np.ravel(rotation))


def observe_s(srf: xr.Dataset) -> list[SBin]:
    """Stacks in bins of slowness, in which each record weighs by its LQR and AMP."""
    settings = Srf(**settings_of(srf)["srf"])
    merit = inverse_variance(srf["lqr"].values, srf["amp"].values)
    return [
        _stack(srf.isel(record=members), merit[members] / merit[members].sum(), settings)
        for members in slowness_bins(srf["slowness"].values, S_BINS, _RECORDS_PER_BIN, _LEAST_SPREAD)
    ]
