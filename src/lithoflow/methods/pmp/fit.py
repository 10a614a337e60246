"""Fitting one record's S waveform with trial crusts (Zhu & Liu 2020)."""

from typing import NamedTuple

import numpy as np

from lithoflow.settings import Pmp
from lithoflow.signal.arrays import Array, ratio, rms, span, step_of, vertex
from lithoflow.signal.filters import fast_length, hann_taper

_DAMPING = 1e-4
_NOISE_SMOOTHING = 0.06  # Hz
_POLARISATION_SPREADS, _LEAST_GAIN = (0.4, 0.2), 0.75  # of g about 1 and ε about 0; less would fit noise
_BEFORE_S, _AFTER_PMP = 6.0, 8.0  # s, the stretch in which a fit is judged
_SAME_CYCLE = 9.0  # km, or 1.5 s; nearer minima are ripples in one valley, and widen the error
_NEAR_PMP = 4.5  # s, within which its peak is sought
_USUAL_SAMPLES = 20  # independent ones in a fit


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
        self.depths = depths
        self.fit = span(time, settings.fit_window)
        self.fit_time = time[self.fit]
        self.noise = span(time, settings.noise_window)
        self.may_be_s = (self.fit_time >= settings.signal_window[0]) & (
            self.fit_time <= settings.signal_window[1]
        )
        self.is_polarisation_free = settings.free_polarisation
        self.size = fast_length(len(time))
        interval = step_of(time)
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

    def clarity(self, observed: Array, predicted: Array, pmp_time: float) -> tuple[float, float]:
        """The share of that energy which is explained, and SsPmp's peak over the noise of its polarisation.

        Both are of the stretch from just before S to just after SsPmp: no crust fits the P coda all round.
        """
        whole = np.fft.irfft(observed, self.size)
        traces = whole[:, self.fit]
        early = np.abs(traces[0]) * self.may_be_s
        s_time = self.fit_time[np.argmax(early >= 0.7 * early.max())]
        inside = np.minimum(
            self.fit_time - s_time + _BEFORE_S, s_time + pmp_time + _AFTER_PMP - self.fit_time
        )
        taper = np.clip(inside / 2, 0, 1) * hann_taper(len(inside), 0.1)
        traces, residual = traces * taper, (traces - predicted) * taper
        is_near = np.abs(self.fit_time - s_time - pmp_time) <= _NEAR_PMP
        energies, directions = np.linalg.eigh(traces @ traces.T)
        peak = np.abs(directions[:, 0] @ traces)[is_near].max(initial=0)
        noise = rms(directions[:, 0] @ whole[:, self.noise])
        return float(1 - ratio(np.square(residual).sum(), energies[0])), float(ratio(peak, noise))

    def _with_fitted_polarisation(self, observed: Array, responses: Array) -> Array:
        """Each trial's vertical becomes g Z + ε R, with the two numbers that fit best.

        The ground under the sensor turns the waves, and a real Moho reflects less than a flat, sharp one.
        Neither moves SsPmp in time.
        """
        (radial, vertical) = responses
        norm = np.sqrt(np.square(np.abs(responses)).sum(axis=0))
        residual = self._windowed((observed[1] * radial - observed[0] * vertical) / norm)
        changes = self._windowed(observed[0] * np.stack([vertical, radial], axis=1) / norm[:, None])
        priors = np.diag(
            self.null_misfit(observed) / _USUAL_SAMPLES / np.square(_POLARISATION_SPREADS) + 1e-12
        )
        normal = changes @ changes.swapaxes(1, 2) + priors
        pull = changes @ residual[..., None]
        gain = np.maximum(1 + np.linalg.solve(normal, pull)[:, 0], _LEAST_GAIN)
        mixing = (pull[:, 1] - normal[:, 1, :1] * (gain - 1)) / normal[:, 1, 1:]
        return np.stack([radial, gain * vertical + mixing * radial]).astype(np.complex64)

    def search(self, observed: Array, responses: Array) -> Minimum:
        """Compare `observed (R or Z, frequency)` with `responses (R or Z, depth, frequency)`.

        One source function serves both components: S = (R̄ᵣUᵣ + R̄_z U_z) / (|Rᵣ|² + |R_z|² + ε).
        """
        if self.is_polarisation_free:
            responses = self._with_fitted_polarisation(observed, responses)
        power = (responses.real**2 + responses.imag**2).sum(axis=0)
        sources = (responses.conj() * observed[:, None]).sum(axis=0) / (power + _DAMPING * power.mean())
        residuals = self._windowed(observed[:, None] - sources * responses)
        curve = np.square(residuals, dtype=float).sum(axis=(0, 2))
        best = int(curve.argmin())
        centre = min(max(best, 1), len(curve) - 2)
        three = slice(centre - 1, centre + 2)
        step = step_of(self.depths)
        shift = _refine(curve, centre) if best == centre else float(best - centre)
        blend = np.array([shift * (shift - 1) / 2, 1 - shift**2, shift * (shift + 1) / 2])
        residual = np.einsum("d,cdt->ct", blend, residuals[:, three])
        misfit = float(np.square(residual).sum())
        curvature = np.diff(curve[three], 2)[0] / step**2
        samples = self._independent_samples(residual, residuals[:, centre + 1] - residuals[:, centre - 1])
        variance = ratio(np.array(2 * misfit), np.array(max(samples - 1, 1) * max(curvature, 0)))  # Eq. 4
        predicted = np.einsum("d,cdf->cf", blend, sources[three] * responses[:, three])
        waveforms = np.fft.irfft(np.vstack([predicted, blend @ sources[three]]), self.size)[:, self.fit]
        depth = self.depths[centre] + shift * step
        # A flat or rippled valley is wider than the curvature at its lowest node says.
        likelihood = (curve / max(curve[best], 1e-30) + 1e-30) ** (-samples / 2) * (
            np.abs(self.depths - depth) <= _SAME_CYCLE
        )
        variance = np.maximum(
            variance, np.average(np.square(self.depths - self.depths[best]), weights=likelihood)
        )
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


def rival_ratio(curve: Array, depths: Array) -> float:
    """The lowest minimum of another cycle over the lowest of all; ends count as minima."""
    padded = np.pad(curve, 1, constant_values=np.inf)
    is_rival = (
        (curve < padded[:-2])
        & (curve <= padded[2:])
        & (np.abs(depths - depths[curve.argmin()]) > _SAME_CYCLE)
    )
    return float(ratio(curve[is_rival].min(initial=np.inf), curve.min()))
