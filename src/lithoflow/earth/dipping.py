"""Rays through a crust with one dipping boundary: the direct P, Ps and the first multiples (Langston 1977).

Vectors are (radial, transverse, down), with the station at the origin. Waves are plane, so each has one slowness
vector, and a time at which it would pass the station.
"""

from typing import NamedTuple

import numpy as np

from lithoflow.earth.coefficients import Medium, free_surface, interface, vertical_slowness
from lithoflow.signal.arrays import Array

RAYS = ("Pp", "Ps", "PpPp", "PsPp", "PpSp", "PsSp", "PpPs", "PsPs", "PpSs", "PsSs")
_DOWN = np.array([0.0, 0.0, 1.0])


class Arrivals(NamedTuple):
    """The direct P comes first."""

    time: Array  # (ray, ...), s after the direct P
    motion: Array  # (ray, ..., radial/transverse/up)


class _Waves(NamedTuple):
    slowness: Array  # (ray, ..., 3)
    motion: Array  # (ray, ..., 3)
    time: Array  # (ray, ...)

    def take(self, rays: list[int]) -> "_Waves":
        return _Waves(*(part[rays] for part in self))


def _dot(first: Array, other: Array) -> Array:
    return np.sum(first * other, axis=-1)


class _Incidence:
    """Waves that meet a plane, split into P, SV and SH. The plane's `normal` points down."""

    def __init__(self, waves: _Waves, normal: Array, depth: Array | float) -> None:
        self.waves, self.normal, self.depth = waves, normal, depth
        self.tangent = waves.slowness - _dot(waves.slowness, normal)[..., None] * normal
        self.tangent[..., 0] += 1e-12  # so that a wave at right angles has a plane of incidence too
        self.slowness = np.linalg.norm(self.tangent, axis=-1)
        self.along = self.tangent / self.slowness[..., None]
        self.across = np.cross(normal, self.along)
        ray = waves.slowness / np.linalg.norm(waves.slowness, axis=-1, keepdims=True)
        self.p_and_sv = np.stack(
            [_dot(waves.motion, ray), _dot(waves.motion, np.cross(ray, self.across))], -1
        )
        self.sh = _dot(waves.motion, self.across)

    def sh_impedance(self, medium: Medium) -> Array:
        _, vs, density = medium
        return density * np.square(vs) * vertical_slowness(vs, self.slowness)

    def leaving(self, medium: Medium, sign: int, p_and_sv: Array, sh: Array | float) -> _Waves:
        """The P waves and then the S waves that go down (+1) or up (−1), for these coefficients."""
        amplitudes = np.einsum("...ij,...j->i...", p_and_sv.real, self.p_and_sv)
        p_slowness, s_slowness = (
            self.tangent + sign * vertical_slowness(speed, self.slowness).real[..., None] * self.normal
            for speed in medium[:2]
        )
        propagates = self.slowness * medium[0] < 1
        p_motion = (amplitudes[0] * medium[0] * propagates)[..., None] * p_slowness
        s_motion = (amplitudes[1] * medium[1])[..., None] * np.cross(s_slowness, self.across)
        s_motion += (np.real(sh) * self.sh)[..., None] * self.across
        # The phases of the old and the new wave agree on the plane, and so straight below the station.
        times = [
            self.waves.time + (self.waves.slowness - leg_slowness)[..., 2] * self.depth
            for leg_slowness in (p_slowness, s_slowness)
        ]
        return _Waves(*map(np.concatenate, ([p_slowness, s_slowness], [p_motion, s_motion], times)))


def _transmitted(waves: _Incidence, source: Medium, target: Medium, sign: int) -> _Waves:
    """Going down (+1) or up (−1)."""
    if sign > 0:
        p_and_sv = interface(source, target, waves.slowness).transmit_down
    else:
        p_and_sv = interface(target, source, waves.slowness).transmit_up
    before = waves.sh_impedance(source)
    after = waves.sh_impedance(target)
    return waves.leaving(target, sign, p_and_sv, 2 * before / (before + after))


def _reflected_up(waves: _Incidence, above: Medium, below: Medium) -> _Waves:
    upper = waves.sh_impedance(above)
    lower = waves.sh_impedance(below)
    p_and_sv = interface(above, below, waves.slowness).reflect_down
    return waves.leaving(above, -1, p_and_sv, (upper - lower) / (upper + lower))


def _normal(slope: Array) -> Array:
    normal = np.stack([-slope.real, -slope.imag, np.ones(slope.shape)], axis=-1)
    return normal / np.linalg.norm(normal, axis=-1, keepdims=True)


def _rising_p(slowness: Array, vp: Array) -> _Waves:
    vector = np.stack([slowness, 0 * slowness, -vertical_slowness(vp, slowness).real], axis=-1)[None]
    return _Waves(vector, vector * vp[..., None], 0 * slowness[None])


def _at_surface(waves: _Waves, layer: Medium) -> tuple[_Waves, Array]:
    """The reflected waves, and the motion that each incident one gives."""
    incidence = _Incidence(waves, _DOWN, 0.0)
    reflected = incidence.leaving(layer, 1, free_surface(layer, incidence.slowness)[0], 1.0)
    return reflected, waves.motion + sum(np.split(reflected.motion, 2))


def dipping_arrivals(
    layer: Medium, below: Medium, thickness: Array, slope: Array, slowness: Array
) -> Arrivals:
    """For a P wave of a horizontal `slowness` (s/km) in the half-space. All arguments broadcast.

    The arrivals are in the order of `RAYS`. `thickness` (km) is that under the station. `slope` is complex: how fast
    the base deepens in the radial direction, and i times that in the transverse one.
    """
    thickness, slope, slowness, vp = np.broadcast_arrays(thickness, slope, slowness, below[0])
    normal = _normal(slope)
    direct = _transmitted(_Incidence(_rising_p(slowness, vp), normal, thickness), below, layer, -1)
    downgoing, direct_motion = _at_surface(direct, layer)
    multiples = _reflected_up(_Incidence(downgoing, normal, thickness), layer, below)
    motion = np.concatenate([direct_motion, _at_surface(multiples, layer)[1]])
    return Arrivals(np.concatenate([direct.time, multiples.time]) - direct.time[0], motion * [1, 1, -1])


def arrivals_over_flat_moho(
    media: tuple[Medium, Medium, Medium], depths: tuple[Array, Array], slope: Array, slowness: Array
) -> Arrivals:
    """For two layers over the mantle. The base of the upper one dips, and `depths` (km) are those of the two bases.

    Four direct waves come first, then four multiples of the upper layer, then four of the whole crust.
    """
    upper, lower, mantle = media
    boundary, moho, slope, slowness, vp = np.broadcast_arrays(*depths, slope, slowness, mantle[0])
    normal = _normal(slope)

    def at_boundary(waves: _Waves) -> _Incidence:
        return _Incidence(waves, normal, boundary)

    in_crust = _transmitted(_Incidence(_rising_p(slowness, vp), _DOWN, moho), mantle, lower, -1)
    direct = _transmitted(at_boundary(in_crust), lower, upper, -1)
    downgoing = at_boundary(_at_surface(direct.take([0]), upper)[0])
    shallow = _reflected_up(downgoing, upper, lower)
    # The Moho's multiples are followed only where they cross the boundary without converting.
    descending = _transmitted(downgoing, upper, lower, 1).take([0, 3])
    rising = _reflected_up(_Incidence(descending, _DOWN, moho), lower, mantle)
    deep = _transmitted(at_boundary(rising), lower, upper, -1).take([0, 1, 6, 7])
    waves = _Waves(*map(np.concatenate, zip(direct, shallow, deep)))
    return Arrivals(waves.time - waves.time[0], _at_surface(waves, upper)[1] * [1, 1, -1])


def over_vertical(arrivals: Arrivals, frequency: Array) -> Array:
    """`(..., radial or transverse, frequency)`: the receiver functions' spectra. `frequency` (Hz) may be complex."""
    time = np.moveaxis(arrivals.time, 0, -1)
    motion = np.moveaxis(arrivals.motion, 0, -1)
    spectra = motion.astype(np.complex64) @ delay_factors(time, frequency)
    return spectra[..., :2, :] / spectra[..., 2:, :]


def delay_factors(time: Array, frequency: Array) -> Array:
    """exp(−2πi f t), with frequency last. Single precision makes the sines ten times faster."""
    angle = time.astype(np.float32)[..., None] * (-2 * np.pi * frequency.real).astype(np.float32)
    factors = np.empty(angle.shape, np.complex64)
    factors.real = np.cos(angle)
    factors.imag = np.sin(angle)
    if np.iscomplexobj(frequency):
        factors *= np.exp(2 * np.pi * time[..., None] * frequency.imag)
    return factors
