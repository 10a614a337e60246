"""Making a synthetic like its record: the same breadth of pulse, and the same noise."""

import numpy as np

from lithoflow.signal.arrays import Array, ratio, rms, span, step_of
from lithoflow.signal.filters import detrend, hann_taper

_PULSE_WINDOW = (-10.0, 30.0)  # s around the parent
_RISE_TIMES = (0.0, 0.3, 0.6, 1.0, 1.6, 2.5, 4.0)  # s
_LEAK = 0.03  # 1/s; keeps an integral from drifting
_NOISE_SECONDS = 40.0
_NOISE_GAP = 15.0  # s before the parent


def pulse_spectra(frequency: Array) -> Array:
    """`(choice, frequency)`: Brune's source pulses, as a sensor of displacement or of velocity would record them."""
    s = 2j * np.pi * frequency
    brune = (1 + np.array(_RISE_TIMES)[:, None] * s) ** -2.0
    return np.vstack([brune / (s + _LEAK), brune])


def best_pulses(recorded: Array, synthetic: Array, time: Array, band: tuple[float, float]) -> Array:
    """For `(record, Z/R, time)`: which of `pulse_spectra` gives the parent the record's spectrum in `band`."""
    part = span(time, _PULSE_WINDOW)
    length = part.stop - part.start
    frequency = np.fft.rfftfreq(2 * length, step_of(time))
    inside = span(frequency, band)

    def amplitude(traces: Array) -> Array:
        spectra = np.fft.rfft(detrend(traces[..., part]) * hann_taper(length, 0.15), 2 * length)
        return np.linalg.norm(spectra[..., inside], axis=1)

    def shares(amplitudes: Array) -> Array:
        """Summed up to each frequency, which forgives the notches that depth phases make."""
        return ratio(np.cumsum(amplitudes, axis=-1), amplitudes.sum(axis=-1, keepdims=True))

    trials = amplitude(synthetic)[:, None] * np.abs(pulse_spectra(frequency[inside]))
    return np.nan_to_num(rms(shares(trials) - shares(amplitude(recorded))[:, None])).argmin(axis=1)


def noise_like(recorded: Array, time: Array, length: int, random: np.random.Generator) -> Array:
    """`(Z/R/T, length)` of noise with the spectrum that one record `(Z/R/T, time)` has on T before its parent.

    Z and R also hold P coda, which the synthetic brings itself. T's quietest stretch is taken, as S precedes ScS.
    """
    before = recorded[:, span(time, (0.9 * time[0], -_NOISE_GAP))]  # clear of the window's taper
    width = min(round(_NOISE_SECONDS / step_of(time)), before.shape[1])
    starts = np.linspace(0, before.shape[1] - width, 4).astype(int)
    stretches = detrend(np.stack([before[:, start : start + width] for start in starts]))
    vertical, _, transverse = stretches[rms(stretches[:, 2]).argmin()]
    taper = hann_taper(width, 0.5)
    power = np.abs(np.fft.rfft(transverse * taper)) ** 2 / (taper @ taper)
    power = np.convolve(np.pad(power, 1, "edge"), [0.25, 0.5, 0.25], "valid")
    gain = np.sqrt(np.interp(np.fft.rfftfreq(length), np.fft.rfftfreq(width), power))
    noise = np.fft.irfft(np.fft.rfft(random.standard_normal((3, length))) * gain, length)
    noise[0] *= np.fmin(ratio(rms(vertical), rms(transverse)), 1)  # tilt spares the vertical
    return noise
