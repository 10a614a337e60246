"""Measures of whether a P receiver function is one."""

import numpy as np

from lithoflow.signal.arrays import Array, batches, ratio, span, step_of
from lithoflow.signal.filters import fast_length, gaussian_gain
from lithoflow.signal.rotations import wrap

_FIT_WINDOW = (-5.0, 40.0)  # s
_LIKENESS_WINDOW = (-3.0, 15.0)
_NEIGHBOURHOOD = 20.0  # degrees of back-azimuth
_LEAST_NEIGHBOURS = 5
_LEAST_AGREEMENT = 0.6  # typical likeness among the neighbours, below which they are no yardstick


def causal_fit(
    receiver_functions: Array, daughters: Array, parent: Array, time: Array, gauss: float
) -> Array:
    """The share of both daughters' energy that the functions explain, without their part before P.

    A deconvolution fits noise almost as well as it fits a wave, but only by using those early lags too.
    `functions` and `daughters` are `(record, component, time)`.
    """
    size = fast_length(2 * len(time))
    interval = step_of(time)
    gain = gaussian_gain(np.fft.rfftfreq(size, interval), gauss)
    causal = receiver_functions * (time >= -2 / gauss) * np.fft.irfft(gain, size)[0]
    zero = round(-time[0] / interval)
    predicted = np.fft.irfft(np.fft.rfft(causal, size) * np.fft.rfft(parent, size)[:, None], size)[..., zero:]
    observed = np.fft.irfft(np.fft.rfft(daughters, size) * gain, size)
    part = span(time, _FIT_WINDOW)
    misfit = np.square(observed[..., part] - predicted[..., part]).sum(axis=(1, 2))
    return 1 - ratio(misfit, np.square(observed[..., part]).sum(axis=(1, 2)))


def likeness(radial: Array, transverse: Array, time: Array, back_azimuth: Array, oriented: bool) -> Array:
    """Each record's correlation with the others from its own direction, or with all others if that is higher.

    It is NaN where those from its direction are too few, or unlike each other: a change with back-azimuth may be
    real. Unless the records are `oriented`, a turn of the sensor is forgiven.
    """
    part = span(time, _LIKENESS_WINDOW)
    shapes = radial[:, part] + 1j * transverse[:, part]
    shapes = shapes / np.maximum(np.linalg.norm(shapes, axis=1, keepdims=True), 1e-30)
    if not oriented:
        direct = shapes[:, np.abs(time[part]) <= 1].sum(axis=1, keepdims=True)
        shapes = shapes * np.exp(-1j * np.angle(direct))

    def correlation(record_spectra: Array, sums: Array) -> Array:
        others = sums - record_spectra
        return ratio((record_spectra * others.conj()).sum(axis=1).real, np.linalg.norm(others, axis=1))

    # Sums over whole degrees keep the cost linear in the records.
    degree = np.round(np.nan_to_num(back_azimuth)).astype(int) % 360
    near = (np.abs(wrap(np.arange(360) - np.arange(360)[:, None])) <= _NEIGHBOURHOOD).astype(np.float32)
    by_degree = np.zeros((360, shapes.shape[1]), shapes.dtype)
    np.add.at(by_degree, degree, shapes)
    sums, local = near @ by_degree, np.zeros(len(shapes))
    for batch in batches(len(shapes)):
        local[batch] = np.nan_to_num(correlation(shapes[batch], sums[degree[batch]]))
    neighbours = (near @ np.bincount(degree, minlength=360))[degree] - 1
    agreement = ratio((near @ np.bincount(degree, local, 360))[degree] - local, neighbours)
    best = np.fmax(local, correlation(shapes, shapes.sum(axis=0)))
    return np.where((neighbours >= _LEAST_NEIGHBOURS) & (agreement >= _LEAST_AGREEMENT), best, np.nan)
