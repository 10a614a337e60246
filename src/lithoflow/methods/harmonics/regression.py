"""Fitting terms to all events' spectra, frequency by frequency, with a jackknife over the events."""

import numpy as np

from lithoflow.methods.harmonics.patterns import design
from lithoflow.methods.harmonics.spectra import Spectra
from lithoflow.signal.arrays import Array

_DAMPING = 0.2  # a clear event's power is about ten
_MOST_LEVERAGE = 0.7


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
        self.inverse = np.linalg.inv(normal + _DAMPING * np.eye(patterns.shape[1]))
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
