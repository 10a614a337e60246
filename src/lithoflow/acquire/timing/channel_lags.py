"""Whether a sensor's channels keep the same time. The direct P reaches all three together."""

from functools import partial
from typing import NamedTuple

import numpy as np

from lithoflow.settings import Prf
from lithoflow.signal.arrays import Array, ratio, span, step_of
from lithoflow.signal.deconvolution import deconvolve
from lithoflow.signal.filters import gaussian_gain, prepare

_REACH = (-22.0, 22.0)  # s
_LEAST_LAG = 0.4  # s
_LEAST_STRAIGHTNESS = 0.5  # the correlation of the horizontals, once a true lag is taken out
_LEAST_AGREEMENT = 2.5  # standard errors; noise can shift the pulse of one or two records a little
_PULSE_HALF_WIDTH = 0.8  # s
# Sediment delays the largest pulse too, but leaves a direct P before it and echoes after it.
_LEAST_LATE, _MOST_AT_ZERO, _MOST_ECHO, _DOUBTFUL_ECHO = 0.7, 0.08, 0.3, 0.4
_DIRECT_P = (0.16, 0.62)  # of the vertical, on rock. Ps is smaller, and sediment amplifies its own


class Lags(NamedTuple):
    seconds: Array  # by which each channel is later than the vertical
    suspected: float = 0.0  # a common lag of the horizontals that soft ground might explain


def channel_lags(channels: Array, time: Array) -> Lags:
    """From clear P records `(record, vertical and two horizontals, time)`, as the sensor wrote them."""
    interval = step_of(time)
    near = span(time, _REACH)
    traces = prepare(channels, interval, (0.05, 2.0))
    gain = partial(gaussian_gain, gauss=2.5)
    receiver_functions = deconvolve(traces[:, 1:], traces[:, 0], time, Prf(max_spikes=60), gain)
    receiver_functions = np.nan_to_num(receiver_functions[..., near])
    time = time[near]
    lags = np.append(0, _between_horizontals(_to_unit_size(receiver_functions), time))
    for channel in (0, 1):
        receiver_functions[:, channel] = np.roll(
            receiver_functions[:, channel], -round(lags[1 + channel] / interval), axis=-1
        )
    pulse = _common_shape(_to_unit_size(receiver_functions).reshape(-1, len(time)))
    peak = float(time[pulse.argmax()])
    echo = np.abs(pulse[np.abs(time - peak) > _PULSE_HALF_WIDTH]).max() / pulse.max()
    size = np.median(np.linalg.norm(receiver_functions[..., np.abs(time - peak) < 0.35], axis=1).max(axis=1))
    if size < _DIRECT_P[0]:
        return Lags(np.zeros(3))  # there is no direct P to go by, as when the radial holds SV
    is_late = peak >= _LEAST_LATE and abs(pulse[np.abs(time).argmin()]) < _MOST_AT_ZERO * pulse.max()
    is_direct_p = echo < _MOST_ECHO and size < _DIRECT_P[1]
    if (peak <= -_LEAST_LAG and echo < 2 * _MOST_ECHO) or (is_late and is_direct_p):
        # A horizontal that is mostly transverse may show its own small pulse on time.
        summed_amplitude = np.abs(receiver_functions).sum(axis=0)
        is_off = (
            summed_amplitude[:, np.abs(time - peak).argmin()] > summed_amplitude[:, np.abs(time).argmin()]
        )
        return Lags(lags + np.append(0, peak * is_off))
    return Lags(lags, peak if is_late and echo < _DOUBTFUL_ECHO and size < _DIRECT_P[1] else 0.0)


def _to_unit_size(receiver_functions: Array) -> Array:
    return receiver_functions / np.maximum(
        np.linalg.norm(receiver_functions, axis=(1, 2), keepdims=True), 1e-30
    )


def _common_shape(receiver_functions: Array) -> Array:
    """What the records share, whatever the sign and size that their directions give it."""
    strengths, patterns = np.linalg.eigh(receiver_functions @ receiver_functions.T)
    shape = patterns[:, strengths.argmax()] @ receiver_functions
    return shape * np.sign(shape[np.abs(shape).argmax()]) + 1e-30


def _between_horizontals(receiver_functions: Array, time: Array) -> Array:
    """An event moves the ground to and fro along one line, unless one horizontal lags the other.

    The one whose pulse is further from zero is moved.
    """
    size = 2 * len(time)
    interval = step_of(time)
    pulses = receiver_functions * np.abs(
        receiver_functions
    )  # so that the largest pulse counts, and the noise hardly
    first, second = np.fft.rfft(pulses, size).swapaxes(0, 1)
    products = np.abs(np.fft.irfft(first.conj() * second, size))
    sizes = np.linalg.norm(pulses, axis=2).prod(axis=1)
    straightness = np.nan_to_num(ratio(products.sum(axis=0), sizes.sum()))
    best = int(straightness.argmax())
    lag = ((best + len(time)) % size - len(time)) * interval
    is_straighter = straightness[best] > max(_LEAST_STRAIGHTNESS, 2 * straightness[0])
    gains = np.nan_to_num(ratio(products[:, best] - products[:, 0], sizes))
    records_agree = gains.mean() > _LEAST_AGREEMENT * gains.std(ddof=1) / np.sqrt(len(gains))
    may_be_noise = abs(lag) < _PULSE_HALF_WIDTH and not records_agree
    if abs(lag) < _LEAST_LAG - 1e-6 or not is_straighter or may_be_noise:
        return np.zeros(2)
    aligned = np.vstack(
        [receiver_functions[:, 0], np.roll(receiver_functions[:, 1], -round(lag / interval), axis=-1)]
    )
    on_first = time[_common_shape(aligned).argmax()]
    return np.round([-lag, 0] if abs(on_first) > abs(on_first + lag) else [0, lag], 2)
