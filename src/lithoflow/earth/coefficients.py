"""Reflection and transmission of plane P and SV waves, for any slowness.

Matrices are indexed `[outgoing, incoming]` with P first, and hold displacement amplitudes.
An upgoing P is positive along L and an upgoing SV along Q.
"""

from typing import NamedTuple

import numpy as np

from lithoflow.signal.arrays import Array

Values = Array | float
Medium = tuple[Values, Values, Values]  # Vp, Vs (km/s), density (g/cm³)
_UPGOING_SIGNS = np.array(
    [[1, -1], [-1, 1], [-1, 1], [1, -1]]
)  # the terms with a vertical slowness turn over


class Interface(NamedTuple):
    """Each matrix is named by the direction of the incoming wave."""

    transmit_up: Array
    reflect_up: Array
    transmit_down: Array
    reflect_down: Array


def vertical_slowness(speed: Values, slowness: Values) -> Array:
    """√(1/v² − p²); past the critical angle, the root that decays under exp(−iωqz)."""
    square = 1 / np.square(speed) - np.square(slowness)
    root = np.sqrt(np.maximum(np.abs(square), 1e-14))  # exactly grazing waves are degenerate
    return np.where(square >= 0, root, -1j * root)


def _waves(medium: Medium, slowness: Values) -> tuple[Array, Array]:
    """Upgoing and downgoing waves `(..., 4, P or SV)`: their displacement and traction (x, then z down)."""
    vp, vs, density = medium
    p_vertical = vertical_slowness(vp, slowness)
    s_vertical = vertical_slowness(vs, slowness)
    rigidity = density * np.square(vs)
    bend = density * (1 - 2 * np.square(vs * slowness))
    compressional = (slowness, p_vertical, 2 * rigidity * slowness * p_vertical, bend)
    shear = (-s_vertical, slowness, -bend, 2 * rigidity * slowness * s_vertical)
    down = np.empty((*np.broadcast(*medium, slowness).shape, 4, 2), complex)
    for row in range(4):
        down[..., row, 0] = vp * compressional[row]
        down[..., row, 1] = vs * shear[row]
    return down * _UPGOING_SIGNS, down


def interface(above: Medium, below: Medium, slowness: Values) -> Interface:
    """The coefficients of a welded boundary."""
    up_above, down_above, up_below, down_below = np.broadcast_arrays(
        *_waves(above, slowness), *_waves(below, slowness)
    )
    outgoing = np.concatenate([up_above, -down_below], axis=-1)
    incoming = np.concatenate([up_below, -down_above], axis=-1)
    matrix = np.linalg.solve(outgoing, incoming)
    return Interface(matrix[..., :2, :2], matrix[..., 2:, :2], matrix[..., 2:, 2:], matrix[..., :2, 2:])


def free_surface(medium: Medium, slowness: Values) -> tuple[Array, Array]:
    """The reflected waves, and the motion `[R or Z, incoming]`, per upgoing wave."""
    up, down = _waves(medium, slowness)
    reflection = -np.linalg.solve(down[..., 2:, :], up[..., 2:, :])
    motion = up[..., :2, :] + down[..., :2, :] @ reflection
    return reflection, motion * np.array([[1], [-1]])


def s_to_p_transmission(above: Medium, below: Medium, slowness: Values) -> Array:
    """The Sp coefficient, signed as in an SRF: negative where velocity rises with depth."""
    return interface(above, below, slowness).transmit_up[..., 0, 1].real


def downward_continuation(
    layer: Medium, below: Medium, thickness: Array, slowness: float, frequency: Array
) -> Array:
    """The waves under a surface layer, per unit of surface motion.

    Returns `(thickness, frequency, [P up, SV up, P down, SV down], [R, Z])`.
    """
    inside = np.concatenate(_waves(layer, slowness), axis=-1)
    under = np.concatenate(_waves(below, slowness), axis=-1)
    vertical = np.array([vertical_slowness(speed, slowness) for speed in layer[:2]])
    phase = np.exp(
        2j * np.pi * np.multiply.outer(np.outer(thickness, frequency), np.append(vertical, -vertical))
    )
    at_surface = np.linalg.inv(inside)[:, :2] * [1, -1]  # no traction there, and Z is up
    transfer = np.einsum("iw,wj->wij", np.linalg.solve(under, inside), at_surface)
    return (phase @ transfer.reshape(4, 8)).reshape(*phase.shape, 2)
