"""Reading a receiver function's samples, and measuring its pulse."""

import math

import numpy as np

from lithoflow.errors import Rejection
from lithoflow.formats.imported.header import Header
from lithoflow.signal.arrays import Array, span, step_of
from lithoflow.signal.filters import fast_length, gaussian_gain, hann_taper

_FADE = 1.0  # s, at the end of a function that stops short
_FALL = (0.1, 0.003)  # of the spectrum's peak: where the Gaussian, and no longer the Earth, shapes it


def read_samples(header: Header) -> Array:
    try:
        if header.content is None:
            samples = np.fromfile(header.path, header.byte_order + "f4", header.samples, offset=header.offset)
        else:
            samples = np.frombuffer(header.content, "<f4")
    except (OSError, ValueError, MemoryError):
        raise Rejection("corrupt_file", f"{header.name} cannot be read") from None
    if len(samples) < header.samples:
        raise Rejection("corrupt_file", f"{header.name} is cut short")
    if not np.isfinite(samples).all():
        raise Rejection("not_finite", f"{header.name} holds NaN or infinity")
    return samples.astype(float)


def on_axis(samples: Array, header: Header, time: Array) -> Array:
    """At these times after P, and zero where the function does not reach."""
    from scipy.interpolate import CubicSpline

    file_time = np.linspace(header.start, header.end, len(samples))
    if abs(header.start) < header.interval:  # it begins at the peak of the direct P, whose pulse is symmetric
        time = np.where(
            time < 0, np.where(time > -1, header.start - time, -1), np.maximum(time, header.start)
        )
    near = span(file_time, (time.min() - 1, time.max() + 1))
    if near.stop - near.start < 4:
        return np.zeros(len(time))
    inside = (time >= header.start - 1e-4) & (time <= header.end + 1e-4)
    trace = np.where(inside, CubicSpline(file_time[near], samples[near])(time), 0)
    if header.end < time[-1] - _FADE:
        trace *= np.sin(np.pi / 2 * np.clip((header.end - time) / _FADE, 0, 1)) ** 2
    return trace


def gauss_of_flank(trace: Array, time: Array) -> float:
    """From the half-width of the direct P's leading flank, which no later arrival touches. NaN if it has none."""
    near = span(time, (-1, 1))
    peak = near.start + int(trace[near].argmax())
    below = np.flatnonzero(trace[:peak] < trace[peak] / 2)
    if trace[peak] <= 0 or len(below) == 0:
        return math.nan
    edge = slice(below[-1], below[-1] + 2)
    return math.sqrt(math.log(2)) / float(time[peak] - np.interp(trace[peak] / 2, trace[edge], time[edge]))


def gauss_of_spectrum(samples: Array, interval: float) -> float:
    """From how fast the spectrum falls. It needs no direct P, but a low-pass filter makes it read too small."""
    size = fast_length(len(samples))
    # The running maximum from the top down bridges the notches that echoes cut.
    amplitude = np.abs(np.fft.rfft((samples - samples.mean()) * hann_taper(len(samples), 0.05), size))
    envelope = np.maximum.accumulate(amplitude[::-1])[::-1]
    if envelope[-1] >= _FALL[1] * envelope[0]:
        return math.nan
    low, high = (np.argmax(envelope < share * envelope[0]) / (size * interval) for share in _FALL)
    return math.pi * math.sqrt((high**2 - low**2) / math.log(_FALL[0] / _FALL[1]))


def narrowed(traces: Array, time: Array, gauss: Array, wanted: float) -> Array:
    """`(record, component, time)` with the pulse of a smaller Gaussian than each record's own."""
    size = fast_length(2 * len(time))
    frequency = np.fft.rfftfreq(size, step_of(time))
    with np.errstate(divide="ignore"):
        extra = np.maximum(wanted**-2.0 - gauss**-2.0, 0) ** -0.5
    gain = gaussian_gain(frequency, extra[:, None]) * np.maximum(gauss / wanted, 1)[:, None]
    return np.fft.irfft(np.fft.rfft(traces, size) * gain[:, None], size)[..., : len(time)]
