"""The base of the lid: the main drop in Vs below the Moho."""

from typing import NamedTuple

import numpy as np

from lithoflow.methods.inversion.kernels import records as at
from lithoflow.signal.arrays import Array

LEAST_DROP = 0.03  # of Vs
_WIDEST = 30.0  # km; steps this close count as one gradient, as they do for an S wave


class Drops(NamedTuple):
    """Each model's largest."""

    size: Array  # a fraction; zero where Vs never falls
    depth: Array  # km, of its middle
    top: Array  # km below the Moho, of its first step and of its last
    base: Array


def main_drops(models: Array, layers: Array) -> Drops:
    most = max(int(models["counts"][:, at.MANTLE_STEP].max(initial=0)), 1)
    exists = np.arange(most) < models["counts"][:, at.MANTLE_STEP, None]
    steps = models["features"][:, at.MANTLE_STEP, :most]
    below = np.where(exists, steps[..., 0], -1e3)
    fall = np.where(exists, -steps[..., 1], 0)
    # For each step, the sum of it and those just below it.
    distance = below[:, None, :] - below[:, :, None]
    is_near = (distance >= 0) & (distance <= _WIDEST)
    sums = np.where(fall > 0, np.sum(is_near * fall[:, None, :], axis=2), 0)
    rows = np.arange(len(models))
    first = sums.argmax(axis=1)
    members = is_near[rows, first]
    shares = members * np.maximum(fall, 0) + 1e-12
    moho = layers["cover_thickness"] + layers["crust_thickness"] + layers["moho_width"] / 2
    return Drops(
        1 - np.exp(-np.maximum(sums[rows, first], 0)),
        moho + np.average(np.maximum(below, 0), axis=1, weights=shares),
        below[rows, first],
        np.where(members, below, -1e3).max(axis=1),
    )


def cut_off(models: Array, depths: Array) -> Array:
    """The models without the mantle's steps that lie deeper than these (km below the Moho)."""
    models = models.copy()
    steps = models["features"][:, at.MANTLE_STEP]
    steps[..., 1] *= steps[..., 0] <= depths[:, None]
    return models
