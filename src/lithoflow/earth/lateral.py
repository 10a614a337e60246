"""Converted waves in a three-dimensional model.

Rays are traced in the column under the station. Each leg then gains the time, and the converted one the distance,
that the speeds along its own path make of each layer. Rays keep their slowness and their azimuth.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from lithoflow.earth.conversions import Conversion, ConversionTable
from lithoflow.earth.geometry import RADIUS, destination
from lithoflow.earth.volumes import Volume
from lithoflow.signal.arrays import Array

_EDGES = np.concatenate([np.arange(0, 100, 2.0), np.arange(100, 1301, 5.0)])  # km
_FLATTEST = 0.1  # cosine of a ray's incidence; the table blanks what lies beyond the critical angle


class Position(NamedTuple):
    latitude: float
    longitude: float
    height: float  # km above the sea


@dataclass
class Coverage:
    """Of the rays traced so far: their points within the model's range of depths, and those that it lacks."""

    points: int = 0
    missing: int = 0
    deepest: float = 0.0  # km


class LateralTable(ConversionTable):
    def __init__(self, volume: Volume, station: Position, depths: Array, coverage: Coverage) -> None:
        super().__init__(volume.column(*station), depths)
        self.volume, self.station, self.coverage = volume, station, coverage
        self._edges = _EDGES[: max(np.searchsorted(_EDGES, depths.max()), 1) + 1]
        self._middle = (self._edges[1:] + self._edges[:-1]) / 2
        self._below = volume.speeds(np.array(station[0]), np.array(station[1]), self._middle, station.height)

    def _crossing(self, slowness: Array, speed: Array) -> tuple[Array, Array]:
        """The intercept time (s) and the distance (km) that each ray takes to cross each layer."""
        stretch = RADIUS / (RADIUS - self._middle)
        thickness = np.diff(self._edges)
        local = slowness[:, None] * stretch
        vertical = np.sqrt(np.maximum(speed**-2 - local**2, (_FLATTEST / speed) ** 2))
        return thickness * vertical, thickness * local * stretch / vertical

    def _gains(self, speed: str, slowness: Array, back_azimuth: Array) -> tuple[Array, Array]:
        """Of the leg that travels at `vp` or `vs`, over the same leg in the column."""
        time, distance = self._crossing(slowness, getattr(self._below, speed))
        offset = np.cumsum(distance, axis=1) - distance / 2
        path = destination(self.station.latitude, self.station.longitude, back_azimuth[:, None], offset)
        along = self.volume.speeds(*path, self._middle, self.station.height)
        levels = self.volume.grid.depth
        self.coverage.points += len(slowness) * np.sum(
            (self._middle >= levels[0]) & (self._middle <= levels[-1])
        )
        self.coverage.missing += along.is_missing.sum()
        if len(slowness):
            self.coverage.deepest = max(self.coverage.deepest, self.depths.max())
        path_time, path_distance = self._crossing(slowness, getattr(along, speed))
        return self._down_to_depths(path_time - time), self._down_to_depths(path_distance - distance)

    def _down_to_depths(self, by_layer: Array) -> Array:
        share_above = np.clip((self.depths - self._edges[:-1, None]) / np.diff(self._edges)[:, None], 0, 1)
        return by_layer @ share_above

    def trace(
        self, parent: str, slowness: Array, gradient: Array, back_azimuth: Array | None = None
    ) -> Conversion:
        delay, offset = super().trace(parent, slowness, gradient)
        if back_azimuth is None:
            return Conversion(delay, offset)
        (p_time, p_distance), (s_time, s_distance) = (
            self._gains(speed, slowness, back_azimuth) for speed in ("vp", "vs")
        )
        return Conversion(delay + s_time - p_time, offset + (s_distance if parent == "P" else p_distance))
