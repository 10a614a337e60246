"""Fitting terms to all events' spectra, frequency by frequency, with a jackknife over the events."""

import numpy as np

from lithoflow.methods.harmonics.patterns import design
from lithoflow.methods.harmonics.spectra import Spectra
from lithoflow.signal.arrays import Array

_DAMPING = 0.2  # a clear event's power is about ten
_LEAST_SHARE = 0.02  # of the power in the best band
_MOST_LEVERAGE = 0.7


def _gate(spectra: Spectra) -> Array:
    """Damping for the frequencies at which all events together have next to no power.

    What they seem to have there is noise, or has leaked from other frequencies. It grows with the number of events,
    so no fixed damping holds it back, and it passes for a response of zero.
    """
    if not spectra.is_measured:
        return np.zeros(spectra.power.shape[1])
    power = spectra.power.sum(axis=0, dtype=float)
    level = _LEAST_SHARE * np.quantile(power, 0.95)
    return level**2 / np.maximum(power, 1e-3 * level + 1e-30)


class Regression:
    """The terms are the `isotropic` columns `(record, term)`, then b to e as far as `order`, then a constant on T."""

    def __init__(self, spectra: Spectra, isotropic: Array, back_azimuth: Array, order: int) -> None:
        self.spectra = spectra
        lobes = design(back_azimuth, order)[:, 1:]
        pairs = np.stack([lobes, 1j * lobes], axis=-1).reshape(len(lobes), -1)
        patterns = np.column_stack([isotropic, pairs, np.full(len(lobes), 1j)])  # as R + iT
        self.designs = patterns.real, patterns.imag
        outer = sum(rows[:, :, None] * rows[:, None, :] for rows in self.designs)
        normal = np.tensordot(spectra.power.T, outer, 1)
        damping = _DAMPING + _gate(spectra)
        self.inverse = np.linalg.inv(normal + damping[:, None, None] * np.eye(patterns.shape[1]))
        self.resolution = self.inverse @ normal
        pull = spectra.radial.T @ self.designs[0] + spectra.transverse.T @ self.designs[1]
        self.terms = np.einsum("fij,fj->if", self.inverse, pull)  # (term, frequency)

    def fitted(self, component: int, batch: slice) -> Array:
        """`(record, frequency)` on the radial (0) or the transverse (1)."""
        return self.designs[component][batch] @ self.terms

    def shares(self, batch: slice) -> tuple[Array, Array]:
        """`(record, term, frequency)`: each record's part of the terms, and their change without it."""
        parts = influence = np.zeros((), complex)
        power = self.spectra.power[batch]
        for component, observed in enumerate((self.spectra.radial[batch], self.spectra.transverse[batch])):
            rows = self.designs[component][batch]
            gain = np.tensordot(rows, self.inverse, (1, 2)).swapaxes(1, 2)
            leverage = np.clip(power * np.einsum("rt,rtf->rf", rows, gain), 0, _MOST_LEVERAGE)
            residual = (observed - power * self.fitted(component, batch)) / (1 - leverage)
            parts, influence = parts + gain * observed[:, None], influence + gain * residual[:, None]
        return parts, influence
