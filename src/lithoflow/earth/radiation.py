"""Far-field radiation of a moment tensor."""

import numpy as np

from lithoflow.earth.geometry import RADIUS
from lithoflow.signal.arrays import Array

TENSOR_ELEMENTS = ("mrr", "mtt", "mpp", "mrt", "mrp", "mtp")  # up, south, east


def takeoff_angle(slowness: Array, speed: Array, depth: Array) -> Array:
    """Degrees from straight down, for a surface slowness (s/km) and the speed at the source."""
    with np.errstate(invalid="ignore"):
        return np.degrees(np.arcsin(slowness * speed * RADIUS / (RADIUS - depth)))


def radiation(tensors: Array, takeoff: Array, azimuth: Array) -> tuple[Array, Array, Array]:
    """P, SV and SH amplitudes of `tensors (event, 6)`, per unit scalar moment: 1 at most for a fault."""
    matrix = unit_tensors(tensors)[:, [[0, 3, 4], [3, 1, 5], [4, 5, 2]]]
    tilt = np.radians(takeoff)
    turn = np.radians(azimuth)
    ray = np.column_stack([-np.cos(tilt), -np.sin(tilt) * np.cos(turn), np.sin(tilt) * np.sin(turn)])
    vertical = np.column_stack([np.sin(tilt), -np.cos(tilt) * np.cos(turn), np.cos(tilt) * np.sin(turn)])
    horizontal = np.column_stack([0 * turn, np.sin(turn), np.cos(turn)])
    p, sv, sh = (np.einsum("ni,nij,nj->n", motion, matrix, ray) for motion in (ray, vertical, horizontal))
    return p, sv, sh


def unit_tensors(tensors: Array) -> Array:
    """`(event, 6)`, over their scalar moments; NaN for one that is empty."""
    with np.errstate(invalid="ignore"):
        return tensors / np.sqrt(np.square(tensors) @ [0.5, 0.5, 0.5, 1, 1, 1])[:, None]


def random_double_couple(random: np.random.Generator) -> Array:
    """The six elements of a fault of unit moment, every orientation being equally likely."""
    normal, slip = np.linalg.qr(random.standard_normal((3, 2)))[0].T
    matrix = (np.outer(normal, slip) + np.outer(slip, normal)) * random.choice([-1, 1])
    return matrix[[0, 1, 2, 0, 0, 1], [0, 1, 2, 1, 2, 2]]
