"""Surface motion of a plane P or SV wave that rises through layers.

Reflection matrices are carried down from the surface, one layer at a time. This gives the same
response as propagator matrices, and stays stable where P is evanescent.
"""

from typing import Literal

import numpy as np

from lithoflow.earth.coefficients import Medium, free_surface, interface, vertical_slowness
from lithoflow.earth.geometry import RADIUS
from lithoflow.earth.models import LayeredModel
from lithoflow.signal.arrays import Array

# Inside this module a 2×2 matrix has its own axes first, then (slowness, trial, frequency).


def _leading(matrix: Array) -> Array:
    return np.moveaxis(matrix, (-2, -1), (0, 1)).astype(np.complex64)


def _product(left: Array, right: Array) -> Array:
    return left[:, :1] * right[:1] + left[:, 1:] * right[1:]


def _reverberate(loop: Array, source: Array) -> Array:
    """(I − loop)⁻¹ source."""
    first, second = 1 - loop[0, 0], 1 - loop[1, 1]
    scale = 1 / (first * second - loop[0, 1] * loop[1, 0])
    rows = (second * source[0] + loop[0, 1] * source[1], loop[1, 0] * source[0] + first * source[1])
    return np.stack(rows) * scale


class _Stack:
    """The surface motion, and the waves sent back down, per upgoing wave at the current depth."""

    def __init__(
        self, top: Medium, slowness: Array, frequency: Array, incident: int, spherical: bool
    ) -> None:
        self.slowness = slowness[:, None, None]
        self.angular = (2 * np.pi * frequency).astype(np.float32)
        self.incident, self.spherical = incident, spherical
        self.reflection, self.motion = map(_leading, free_surface(top, self.slowness))

    def local_slowness(self, depth: Array | float) -> Array:
        return self.slowness * (RADIUS / (RADIUS - depth) if self.spherical else 1)

    def through(self, medium: Medium, top: float, thickness: Array | float) -> tuple[Array, Array]:
        """Reflection and motion at the base of a layer, with the direct wave's delay taken out."""
        # Two-point Gauss quadrature: in a sphere the vertical slowness changes across the layer.
        levels = [self.local_slowness(top + share * thickness) for share in (0.2113, 0.7887)]
        delay = np.stack([sum(vertical_slowness(v, p) for p in levels) / 2 * thickness for v in medium[:2]])
        angle = delay.real.astype(np.float32) * self.angular
        turn = np.cos(angle) - 1j * np.sin(angle)
        phase = turn * np.exp(delay.imag.astype(np.float32) * self.angular) if delay.imag.any() else turn
        return self.reflection * (phase[:, None] * phase), self.motion * (phase * turn[self.incident].conj())

    def descend(self, above: Medium, below: Medium, top: float, thickness: float) -> None:
        reflection, motion = self.through(above, top, thickness)
        boundary = interface(above, below, self.local_slowness(top + thickness))
        transmit_up, reflect_up, transmit_down, reflect_down = map(_leading, boundary)
        upgoing = _reverberate(_product(reflect_down, reflection), transmit_up)
        self.motion = _product(motion, upgoing)
        self.reflection = reflect_up + _product(transmit_down, _product(reflection, upgoing))

    def over_half_space(self, above: Medium, below: Medium, top: float, thickness: Array) -> Array:
        """The motion `(R or Z, slowness, trial, frequency)` for trial thicknesses of the last layer."""
        reflection, motion = self.through(above, top, thickness[:, None])
        boundary = interface(above, below, self.local_slowness(top + thickness[:, None]))
        source = _leading(boundary.transmit_up)[:, self.incident, None]
        upgoing = _reverberate(_product(_leading(boundary.reflect_down), reflection), source)
        return _product(motion, upgoing)[:, 0]


def moho_responses(
    model: LayeredModel,
    moho_depths: Array,
    slowness: Array,
    frequency: Array,
    incident: Literal["P", "S"] = "S",
    spherical: bool = False,
) -> Array:
    """Spectra `(R or Z, slowness, depth, frequency)` with the half-space's top moved to each depth.

    The layers above a trial depth are computed once for all deeper trials.
    """
    media = [tuple(row) for row in model.rows[:, 1:]]
    stack = _Stack(media[0], slowness, frequency, "PS".index(incident), spherical)
    holder = np.minimum(model.layer_at(moho_depths), len(media) - 2)
    result = np.empty((2, len(slowness), len(moho_depths), len(frequency)), np.complex64)
    for layer, top in enumerate(model.tops[: holder.max() + 1]):
        if (inside := holder == layer).any():
            result[:, :, inside] = stack.over_half_space(
                media[layer], media[-1], top, moho_depths[inside] - top
            )
        if layer < holder.max():
            stack.descend(media[layer], media[layer + 1], top, model.thickness[layer])
    return result


def plane_wave_response(
    model: LayeredModel,
    slowness: Array,
    frequency: Array,
    incident: Literal["P", "S"],
    spherical: bool = False,
) -> Array:
    """Compute the surface's motion for a plane wave from below, with all reverberations.

    Parameters
    ----------
    model
        The layers.
    slowness
        Horizontal slownesses (s/km) at the surface.
    frequency
        Frequencies (Hz).
    incident
        The wave in the half-space, `P` or `S`. It has unit amplitude.
    spherical
        Whether to correct for the Earth's sphericity.

    Returns
    -------
    numpy.ndarray
        Spectra `(R or Z, slowness, frequency)` that suit `numpy.fft.irfft`. The direct arrival is at time 0.

    References
    ----------
    Zhu & Liu (2020), Earthquake Science.
    """
    return moho_responses(model, model.tops[-1:], slowness, frequency, incident, spherical)[:, :, 0]
