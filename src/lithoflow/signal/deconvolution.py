"""Four deconvolutions behind one function."""

from collections.abc import Callable

import numpy as np

from lithoflow.settings.p_waves import Deconvolution
from lithoflow.signal.arrays import Array, span, step_of
from lithoflow.signal.filters import fast_length, hann_taper
from lithoflow.signal.spikes import find_spikes

Gain = Callable[[Array], Array]
TAPER_SECONDS = 40.0


def deconvolve(
    traces: Array,
    parent: Array,
    time: Array,
    settings: Deconvolution,
    gain: Gain,
    parent_window: tuple[float, float] | None = None,
    taper: float = 0.0,
) -> Array:
    """Deconvolve `traces (record, component, time)` by `parent (record, time)`.

    Parameters
    ----------
    time
        The common axis (s), with a sample at zero. The result has lag zero there.
    gain
        The zero-phase filter of the result, as a function of frequency (Hz).
    parent_window, taper
        The part of `parent` that is taken as the source, and its Hann taper. By default all of it.

    Returns
    -------
    Receiver functions shaped like `traces`, scaled so that the parent itself gives 1 at lag zero.
    """
    length = len(time)
    interval = step_of(time)
    size = fast_length(2 * length)
    lags = np.arange(length) + round(time[0] / interval)
    cut = span(time, parent_window) if parent_window else slice(0, length)
    scale = np.abs(parent[:, cut]).max(axis=-1, keepdims=True)
    scale[scale == 0] = np.nan  # a silent parent spoils its own record alone
    traces = np.nan_to_num(traces / scale[:, None])
    parent = np.nan_to_num(parent / scale)
    source = np.zeros_like(parent)
    source[:, cut] = parent[:, cut] * hann_taper(cut.stop - cut.start, taper)
    source[np.isnan(scale[:, 0]), cut.start] = 1
    shaping = gain(np.fft.rfftfreq(size, interval))
    # The parent is deconvolved too, as the last component, to measure the scale.
    daughters = np.concatenate([traces, parent[:, None]], axis=1)
    spectra = np.fft.rfft(daughters, size)
    if settings.deconvolution == "iterative":
        # Spikes may lie as late as the trace is long; they take up what is left at its end.
        allowed = np.arange(lags[0], length if parent_window is None else lags[-1] + 1)
        result = _iterative(
            spectra, np.fft.rfft(source, size), shaping, allowed, settings, parent_window is None
        )
    elif settings.deconvolution == "wiener":
        result = spectra * _wiener_filter(source, cut, size, settings.white_noise)[:, None]
    elif settings.deconvolution == "water_level":
        spectrum = np.fft.rfft(source, size)
        result = spectra * (spectrum.conj() / _floor(np.abs(spectrum) ** 2, settings.water_level))[:, None]
    else:
        result = _multitaper(daughters, source, interval, size, settings)
    receiver_functions = np.fft.irfft(result * shaping, size)
    with np.errstate(divide="ignore", invalid="ignore"):
        nan_if_silent = 0 * scale[:, None]
        parent_at_zero_lag = receiver_functions[:, -1:, :1] + nan_if_silent
        return receiver_functions[:, :-1, lags] / parent_at_zero_lag


def _floor(power: Array, level: float) -> Array:
    return np.maximum(power, level * power.max(axis=-1, keepdims=True))


def _iterative(
    spectra: Array, source: Array, shaping: Array, lags: Array, settings: Deconvolution, whole: bool
) -> Array:
    size = 2 * (spectra.shape[-1] - 1)
    source = source * shaping
    # When the source is the whole parent, the parent's own result is one unit spike.
    filtered = (spectra[:, :-1] if whole else spectra) * shaping
    autocorrelation = np.fft.irfft(np.abs(source) ** 2, size)
    power = autocorrelation[:, :1]
    correlation = np.fft.irfft(filtered * source.conj()[:, None], size)[..., lags] / power[:, None]
    energy = 2 * (filtered.real**2 + filtered.imag**2).sum(axis=-1) / size / power
    both_ways = autocorrelation[:, np.arange(1 - len(lags), len(lags))] / power
    spikes = find_spikes(
        correlation, both_ways, energy, settings.max_spikes, (settings.min_improvement or 0.0) / 100
    )
    trains = np.zeros((*spikes.shape[:2], size))
    trains[..., lags] = spikes
    result = np.ones_like(spectra)
    result[:, : trains.shape[1]] = np.fft.rfft(trains)
    return result


def _wiener_filter(source: Array, cut: slice, size: int, white_noise: float) -> Array:
    """Spectrum of the spiking filter as long as the parent window, the spike in the output's middle."""
    from scipy.linalg import solve_toeplitz

    wavelets = source[:, cut]
    length = wavelets.shape[-1]
    padded = fast_length(2 * length)
    autocorrelation = np.fft.irfft(np.abs(np.fft.rfft(wavelets, padded)) ** 2, padded)[:, :length]
    autocorrelation[:, 0] *= 1 + white_noise
    filters = np.zeros((len(source), size))
    taps = np.arange(length) - (length - 1) - cut.start
    for row, (column, wavelet) in enumerate(zip(autocorrelation, wavelets)):
        filters[row, taps] = solve_toeplitz(column, wavelet[::-1], check_finite=False)
    return np.fft.rfft(filters)


def _multitaper(
    daughters: Array, source: Array, interval: float, size: int, settings: Deconvolution
) -> Array:
    """Extended-time multitaper: each Slepian taper slides along the trace, so late arrivals keep their size."""
    from scipy.signal.windows import dpss

    length = source.shape[-1]
    width = round(TAPER_SECONDS / interval)
    starts = np.zeros(length + width)
    starts[:: width // 8] = 1
    cross = np.zeros((*daughters.shape[:2], size // 2 + 1), complex)
    power = np.zeros((len(source), size // 2 + 1))
    for taper in dpss(width, max(2.5, (settings.tapers + 1) / 2), settings.tapers).reshape(-1, width):
        # Summing the spectra of overlapping windows, phases kept, is tapering by the windows' sum.
        envelope = np.convolve(starts, taper)[width : width + length]
        spectrum = np.fft.rfft(source * envelope, size)
        cross += np.fft.rfft(daughters * envelope, size) * spectrum.conj()[:, None]
        power += np.abs(spectrum) ** 2
    return cross / (power + settings.water_level * power.max(axis=-1, keepdims=True))[:, None]
