"""A three-dimensional model, with a layered one wherever it has no values."""

import os
from functools import lru_cache
from itertools import product
from typing import NamedTuple

import numpy as np

from lithoflow.earth.models import LayeredModel, velocities_at
from lithoflow.inputs.emc_files import ModelGrid, read_model_grid
from lithoflow.signal.arrays import Array, ratio

_COLUMN_EDGES = np.concatenate([np.arange(0, 100, 1.0), np.arange(100, 1301, 5.0)])  # km
_LEAST_RATIO = 1.2  # of Vp/Vs


class Speeds(NamedTuple):
    vp: Array
    vs: Array
    is_missing: Array  # within the model's range of depths, but outside it or in a gap


def load_grid(path: str) -> ModelGrid:
    file = os.path.expanduser(path)
    return _remembered(path, os.path.abspath(file), os.stat(file).st_mtime_ns if os.path.isfile(file) else 0)


@lru_cache(1)
def _remembered(path: str, _file: str, _modified: int) -> ModelGrid:
    return read_model_grid(path)


def _corners(nodes: Array, at: Array) -> list[tuple[Array, Array]]:
    """The node on either side, each with its weight. Both weights are zero outside."""
    lower = np.clip(np.searchsorted(nodes, at) - 1, 0, len(nodes) - 2)
    share = np.clip(np.nan_to_num(ratio(at - nodes[lower], nodes[lower + 1] - nodes[lower])), 0, 1)
    inside = (at >= nodes[0]) & (at <= nodes[-1])
    return [(lower, inside * (1 - share)), (lower + 1, inside * share)]


class Volume(NamedTuple):
    grid: ModelGrid
    fallback: LayeredModel

    def _eastings(self, longitude: Array) -> list[tuple[Array, Array]]:
        """A model of the whole globe closes between its last meridian and its first."""
        nodes = self.grid.longitude
        if 0 < nodes[0] + 360 - nodes[-1] < 1.5 * np.diff(nodes).max():
            nodes = np.append(nodes, nodes[0] + 360)
        corners = _corners(nodes, nodes[0] + (longitude - nodes[0]) % 360)
        return [(index % len(self.grid.longitude), weight) for index, weight in corners]

    def _interpolated(self, latitude: Array, longitude: Array, depth: Array) -> dict[str, Array]:
        """Linear between the corners that have values; NaN where those make up less than half."""
        sides = (
            _corners(self.grid.depth, depth),
            _corners(self.grid.latitude, latitude),
            self._eastings(longitude),
        )
        speeds_by_wave = {}
        for name, values in self.grid.speeds.items():
            total, weights = np.zeros((2, *np.broadcast_shapes(np.shape(latitude), depth.shape)))
            for (level, down), (row, north), (column, east) in product(*sides):
                corner = values[level, row, column]
                weight = np.where(np.isnan(corner), 0, down * north * east)
                total += weight * np.nan_to_num(corner)
                weights += weight
            speeds_by_wave[name] = np.where(weights >= 0.5, ratio(total, weights), np.nan)
        return speeds_by_wave

    def speeds(self, latitude: Array, longitude: Array, depth: Array, height: float) -> Speeds:
        """At depths below a station that is `height` km above the sea. A lacking speed follows the fallback's Vp/Vs."""
        model_depth = depth - height if self.grid.from_sea_level else depth
        if self.grid.depth[0] <= 0:  # rock that stands above the model's top is like that top
            model_depth = np.maximum(model_depth, self.grid.depth[0])
        speeds_by_wave = self._interpolated(latitude, longitude, model_depth)
        (usual_vp, usual_vs) = velocities_at(self.fallback, depth)
        vp = speeds_by_wave.get("vp", np.nan)
        vs = speeds_by_wave.get("vs", np.nan)
        vp, vs = (
            np.where(np.isnan(vp), vs * usual_vp / usual_vs, vp),
            np.where(np.isnan(vs), vp * usual_vs / usual_vp, vs),
        )
        is_known, in_range = (
            vp > _LEAST_RATIO * vs,
            (model_depth >= self.grid.depth[0]) & (model_depth <= self.grid.depth[-1]),
        )
        return Speeds(
            np.where(is_known, vp, usual_vp), np.where(is_known, vs, usual_vs), in_range & ~is_known
        )

    def column(self, latitude: float, longitude: float, height: float) -> LayeredModel:
        """The layers straight below a station."""
        model_depths = self.grid.depth + (height if self.grid.from_sea_level else 0)
        edges = np.unique(np.round(np.concatenate([_COLUMN_EDGES, self.fallback.tops, model_depths]), 4))
        edges = edges[(edges >= 0) & (edges <= _COLUMN_EDGES[-1])]
        middle = (edges[1:] + edges[:-1]) / 2
        vp, vs, _ = self.speeds(np.array(latitude), np.array(longitude), middle, height)
        density = self.fallback.density[self.fallback.layer_at(middle)]
        return LayeredModel.from_rows(np.column_stack([np.diff(edges), vp, vs, density]))
