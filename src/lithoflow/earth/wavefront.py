"""Crustal responses to a curved S wavefront, as sums of plane waves.

SsPmp meets the surface some 200 km nearer the source than the direct S does, where the slowness
differs; and near the critical angle the reflection changes within one Fresnel zone. Both follow from

    U(ω) = ∫ R(ω, p) exp(iω (p − p₀)² / 2p′) dp,    p′ = dp/dx along the surface.
"""

import numpy as np

from lithoflow.earth.geometry import KM_PER_DEGREE
from lithoflow.earth.models import LayeredModel
from lithoflow.earth.plane_wave import moho_responses
from lithoflow.signal.arrays import Array, batches

_STEP = 3e-4  # s/km between plane waves
_APERTURE = 0.02  # s/km; two Fresnel zones at 12 s period
_REACH = int(1.2 * _APERTURE / _STEP)
_LEAST_GRADIENT = 2e-4  # s/km per degree; a flatter wavefront would fall between the plane waves


class CurvedResponses:
    """The plane-wave responses of trial Moho depths, computed once for all of a station's records."""

    def __init__(
        self, model: LayeredModel, depths: Array, slowness: Array, frequency: Array, spherical: bool
    ) -> None:
        self.first = round(slowness.min() / _STEP) - _REACH
        self.nodes = np.arange(self.first, round(slowness.max() / _STEP) + _REACH + 1) * _STEP
        self.angular = (2 * np.pi * np.maximum(frequency, 0.01)).astype(np.float32)[:, None]
        self.table = np.empty((len(frequency), len(self.nodes), 2, len(depths)), np.complex64)
        for batch in batches(len(self.nodes), 16):
            responses = moho_responses(model, depths, self.nodes[batch], frequency, "S", spherical)
            self.table[:, batch] = responses.transpose(3, 1, 0, 2)

    def at(self, slowness: float, gradient: float) -> Array:
        """Spectra `(R or Z, depth, frequency)` for a slowness (s/km) and its gradient (s/km per degree)."""
        centre = round(slowness / _STEP) - self.first
        near = slice(centre - _REACH, centre + _REACH + 1)
        offset = (self.nodes[near] - slowness).astype(np.float32)
        bend = np.float32(np.copysign(max(abs(gradient), _LEAST_GRADIENT), gradient) / KM_PER_DEGREE)
        phase = self.angular * offset**2 / (2 * bend)
        turning = self.angular * offset / bend * np.float32(_STEP)
        # Fade out at the aperture, and before the phase turns too fast for the spacing.
        size = np.exp(
            -np.minimum(
                np.square(np.square(offset / _APERTURE)) ** 2 + np.square(turning * turning / 7) ** 2, 50
            )
        )
        weights = (size * (np.cos(phase) + 1j * np.sin(phase))).astype(np.complex64)
        weights /= weights.sum(axis=1, keepdims=True)
        frequencies, _, _, depths = self.table.shape
        summed = weights[:, None] @ self.table[:, near].reshape(frequencies, len(offset), -1)
        return summed.reshape(frequencies, 2, depths).transpose(1, 2, 0)
