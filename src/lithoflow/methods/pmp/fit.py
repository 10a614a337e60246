"""Fitting one record's S waveform with trial crusts (Zhu & Liu 2020)."""

from typing import NamedTuple

import numpy as np

from lithoflow.settings import Pmp
from lithoflow.signal.arrays import Array, ratio, span, step_of, vertex
from lithoflow.signal.filters import fast_length, hann_taper

_DAMPING = 1e-4
_NOISE_SMOOTHING = 0.06  # Hz


class Minimum(NamedTuple):
    """The best trial along one row of Moho depths."""

    depth: float
    depth_std: float
    misfit: float
    on_edge: bool
    curve: Array
    predicted: Array  # (R or Z, time) in the fit window
    source: Array


class Fitter:
    """Holds the axes that all records share. Spectra are cut just above the band, which makes trials cheap."""

    def __init__(self, time: Array, depths: Array, settings: Pmp) -> None:
        self.depths, self.fit = depths, span(time, settings.fit_window)
        self.size, interval = fast_length(len(time)), step_of(time)
        frequency = np.fft.rfftfreq(self.size, interval)
        self.frequency = frequency[frequency <= 1.25 * settings.band[1]]
        self.short_size = fast_length(2 * len(self.frequency))
        short_time = time[0] + np.arange(self.short_size) * interval * self.size / self.short_size
        self.short_fit = span(short_time, settings.fit_window)
        self.taper = hann_taper(self.short_fit.stop - self.short_fit.start, 0.1).astype(np.float32)
        self.smoothing = np.hanning(2 * round(_NOISE_SMOOTHING / frequency[1]) + 3)

    def spectra(self, traces: Array) -> Array:
        return np.fft.rfft(traces, self.size)[..., : len(self.frequency)].astype(np.complex64)

    def _windowed(self, spectra: Array) -> Array:
        return np.fft.irfft(spectra, self.short_size)[..., self.short_fit] * self.taper

    def null_misfit(self, observed: Array) -> float:
        """The energy that no single polarisation explains: what there is for a crust to fit."""
        traces = self._windowed(observed)
        return float(np.linalg.eigvalsh(traces @ traces.T)[0])

    def search(self, observed: Array, responses: Array) -> Minimum:
        """Compare `observed (R or Z, frequency)` with `responses (R or Z, depth, frequency)`.

        One source function serves both components: S = (R̄ᵣUᵣ + R̄_z U_z) / (|Rᵣ|² + |R_z|² + ε).
        """
        power = (responses.real**2 + responses.imag**2).sum(axis=0)
        sources = (responses.conj() * observed[:, None]).sum(axis=0) / (power + _DAMPING * power.mean())
        residuals = self._windowed(observed[:, None] - sources * responses)
        curve = np.square(residuals, dtype=float).sum(axis=(0, 2))
        best = int(curve.argmin())
        centre = min(max(best, 1), len(curve) - 2)
        three, step = slice(centre - 1, centre + 2), step_of(self.depths)
        shift = _refine(curve, centre)
        blend = np.array([shift * (shift - 1) / 2, 1 - shift**2, shift * (shift + 1) / 2])
        residual = np.einsum("d,cdt->ct", blend, residuals[:, three])
        misfit, curvature = float(np.square(residual).sum()), np.diff(curve[three], 2)[0] / step**2
        samples = self._independent_samples(residual, residuals[:, centre + 1] - residuals[:, centre - 1])
        variance = ratio(np.array(2 * misfit), np.array(max(samples - 1, 1) * max(curvature, 0)))  # Eq. 4
        predicted = np.einsum("d,cdf->cf", blend, sources[three] * responses[:, three])
        waveforms = np.fft.irfft(np.vstack([predicted, blend @ sources[three]]), self.size)[:, self.fit]
        depth = self.depths[centre] + shift * step
        return Minimum(
            depth, float(np.sqrt(variance)), misfit, best != centre, curve, waveforms[:2], waveforms[2]
        )

    def _independent_samples(self, residual: Array, change: Array) -> float:
        """N of Eq. 4: twice the duration times the bandwidth, for the one component that the source leaves.

        The bandwidth is the residual's total power over its level where the fit is sensitive to depth.
        """
        noise, sensitivity = (
            np.square(np.abs(np.fft.rfft(x, self.short_size))).sum(axis=0) for x in (residual, change)
        )
        level = np.convolve(noise, self.smoothing / self.smoothing.sum(), "same")
        bins = ratio(noise.sum() * sensitivity.sum(), level @ sensitivity)
        return float(np.nan_to_num(2 * bins * np.square(self.taper).sum() / self.short_size))


def _refine(curve: Array, centre: int) -> float:
    """The minimum between nodes, from a quartic where five nodes exist and else a parabola."""
    shift = float(vertex(*curve[centre - 1 : centre + 2]))
    if 2 <= centre < len(curve) - 2:
        trials = np.linspace(-1, 1, 401)
        quartic = np.linalg.solve(np.vander(np.arange(-2.0, 3.0)), curve[centre - 2 : centre + 3])
        shift = float(trials[np.polyval(quartic, trials).argmin()])
    return shift


def rival_ratio(curve: Array) -> float:
    """The second-lowest separate minimum over the lowest; ends count as minima."""
    padded = np.pad(curve, 1, constant_values=np.inf)
    minima = np.sort(curve[(curve < padded[:-2]) & (curve <= padded[2:])])
    return float(ratio(minima[1], minima[0])) if len(minima) > 1 else np.inf
