"""Receiver functions of flat, weakly anisotropic layers over an isotropic half-space (Levin & Park 1997).

Vectors are (radial, transverse, down). In a layer, motion and traction are a sum of six plane waves: the
eigenvectors of Stroh's matrix. "No S comes up in the half-space" is two rows, which are carried to the surface.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lithoflow.earth.coefficients import Medium, Values
from lithoflow.earth.dipping import delay_factors
from lithoflow.signal.arrays import Array

_IDENTITY = np.eye(3)


class Layer(NamedTuple):
    thickness: Values  # km
    stiffness: Array  # (..., 3, 3, 3, 3), GPa
    density: Values  # g/cm³


def _lame_term(first: Array, other: Array) -> Array:
    return first[..., :, :, None, None] * other[..., None, None, :, :]


def _shear_term(first: Array, other: Array) -> Array:
    crossed = first[..., :, None, :, None] * other[..., None, :, None, :]
    return crossed + crossed.swapaxes(-1, -2)


def stiffness(medium: Medium, fabric: Array, p_over_s: Values = 1.0) -> Array:
    """Of a rock whose velocities vary as an ellipsoid (Backus 1965, without the terms in 4θ).

    A `fabric (..., 3, 3)` of ε n nᵀ makes S that is polarised along n faster by the share ε, and P that
    travels along n by `p_over_s` times that.
    """
    vp, vs, density, p_over_s = (np.asarray(parameter)[..., None, None] for parameter in (*medium, p_over_s))
    rigidity, modulus = density * vs**2, density * vp**2
    lame = (modulus - 2 * rigidity) / 2 * _IDENTITY + (p_over_s * modulus - 4 * rigidity) * fabric
    shear = rigidity * (_IDENTITY / 2 + 2 * fabric)
    return (
        _lame_term(lame, _IDENTITY)
        + _lame_term(_IDENTITY, lame)
        + _shear_term(shear, _IDENTITY)
        + _shear_term(_IDENTITY, shear)
    )


def _plane_waves(layer: Layer, slowness: Array) -> tuple[Array, Array]:
    """Their vertical slownesses, and their motions and tractions as columns."""
    p = slowness[..., None, None]
    density = np.asarray(layer.density)[..., None, None]
    along, mixed, down = (
        layer.stiffness[..., :, first, :, other] for first, other in ((0, 0), (0, 2), (2, 2))
    )
    compliance = np.linalg.inv(down)
    coupling = mixed @ compliance
    inertia = density * _IDENTITY - p**2 * (along - coupling @ mixed.swapaxes(-1, -2))
    blocks = np.broadcast_arrays(-p * coupling.swapaxes(-1, -2), compliance, inertia, -p * coupling)
    vertical, waves = np.linalg.eig(np.block([[*blocks[:2]], [*blocks[2:]]]))
    return vertical.real, waves


def _upgoing_s(medium: Medium, slowness: Array) -> Array:
    """`(..., SV or SH, 6)`: rows that measure those waves. By reciprocity each is the wave's traction and motion."""
    _, vs, density, p = np.broadcast_arrays(*medium, slowness)
    vertical = -np.sqrt(vs**-2.0 - p**2)
    rigidity = density * vs**2
    zero = 0 * p
    sv = [2 * rigidity * p**2 - density, zero, 2 * rigidity * p * vertical, -vertical, zero, p]
    sh = [zero, rigidity * vertical, zero, zero, zero + 1, zero]
    return np.moveaxis(np.array([sv, sh]), (0, 1), (-2, -1))


def anisotropic_spectra(
    layers: Sequence[Layer], below: Medium, slowness: Array, frequency: Array, coherence: Values = 1.0
) -> Array:
    """`(..., radial or transverse, frequency)`, over the vertical. `coherence` scales what the base reflects."""
    rows = _upgoing_s(below, slowness)[..., None].astype(np.complex64)  # (..., 2, 6, frequency)
    kept = np.asarray(coherence)[..., None]
    for layer in reversed(layers):
        vertical, waves = _plane_waves(layer, slowness)
        factors = delay_factors(vertical * np.asarray(layer.thickness)[..., None], frequency)
        factors *= np.where(vertical > 0, kept, 1)[..., None].astype(np.float32)
        into, out_of = (matrix.swapaxes(-1, -2)[..., None, :, :] for matrix in (waves, np.linalg.inv(waves)))
        rows = out_of.astype(np.complex64) @ (factors[..., None, :, :] * (into.astype(np.complex64) @ rows))
        kept = np.ones(1)
    # The surface has no traction, so its motion is at right angles to the first halves of both rows.
    motion = np.cross(rows[..., 0, :3, :], rows[..., 1, :3, :], axis=-2)
    return motion[..., :2, :] / -motion[..., 2:, :]
