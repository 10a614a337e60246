"""Rotations of batches of records. Angles are degrees, one per record.

Z is up, R points away from the source, and T is 90° clockwise from R.
"""

import numpy as np

from lithoflow.signal.arrays import Array


def _turn(first: Array, second: Array, angle: Array) -> tuple[Array, Array]:
    """Components along axes turned by `angle` from the first towards the second."""
    radians = np.radians(angle)[..., None]
    cosine = np.cos(radians)
    sine = np.sin(radians)
    return first * cosine + second * sine, second * cosine - first * sine


def to_radial_transverse(north: Array, east: Array, back_azimuth: Array) -> tuple[Array, Array]:
    return _turn(north, east, back_azimuth + 180)


def to_ray(vertical: Array, radial: Array, incidence: Array) -> tuple[Array, Array]:
    """L = Z cos i + R sin i and Q = R cos i − Z sin i."""
    return _turn(vertical, radial, incidence)


def to_free_surface(
    vertical: Array, radial: Array, slowness: Array, vp: float, vs: float
) -> tuple[Array, Array]:
    """The upgoing P and SV waves, signed as L and Q, and doubled to the scale of the recorded SH."""
    p = slowness[..., None]
    bend = 1 - 2 * (vs * p) ** 2
    # Past the critical slowness P is evanescent; the floor keeps the transform finite there.
    cos_p, cos_s = (np.sqrt(np.maximum(1 - (speed * p) ** 2, 0.01)) for speed in (vp, vs))
    return (
        2 * p * vs**2 / vp * radial + bend / cos_p * vertical,
        bend / cos_s * radial - 2 * p * vs * vertical,
    )


def direction(azimuth: float, dip: float) -> tuple[float, float, float]:
    """A channel's unit vector in Z, N, E. A dip of −90° is up."""
    turn = np.radians(azimuth)
    tilt = np.radians(dip)
    return -np.sin(tilt), np.cos(tilt) * np.cos(turn), np.cos(tilt) * np.sin(turn)


def wrap(angle: Array | float) -> Array:
    """Into (−180°, 180°]."""
    return 180 - np.mod(180 - np.asarray(angle), 360)


def centre_of(angles: Array) -> float:
    """The angle opposite the widest gap between these: a circle cut in that gap keeps neighbours together."""
    ordered = np.sort(wrap(angles))
    gaps = np.diff(ordered, append=ordered[0] + 360)
    return float(wrap(ordered[gaps.argmax()] + gaps.max() / 2 + 180))
