"""Equal-area map projections of the sphere (Snyder 1987), in km. Neither knows a date line or a pole."""

from typing import Any, NamedTuple

import numpy as np

from lithoflow.earth.geometry import RADIUS, destination, distance_and_azimuth
from lithoflow.signal.arrays import Array
from lithoflow.signal.rotations import centre_of, wrap

_WIDEST_REGION = 65.0  # degrees from the centre


class Projection(NamedTuple):
    """Lambert's azimuthal projection about a point or, for the whole world, Hammer's about a meridian."""

    latitude: float
    longitude: float
    is_global: bool = False

    @classmethod
    def around(cls, latitude: Array, longitude: Array) -> "Projection":
        north = np.radians(latitude)
        east = np.radians(longitude)
        outward = np.mean(np.cos(north) * np.exp(1j * east))
        upward = np.mean(np.sin(north))
        centre = float(np.degrees(np.arctan2(upward, abs(outward)))), float(np.angle(outward, deg=True))
        if distance_and_azimuth(*centre, latitude, longitude)[0].max() <= _WIDEST_REGION:
            return cls(*centre)
        return cls(0.0, centre_of(longitude), True)

    @property
    def name(self) -> str:
        return "Hammer projection" if self.is_global else "Lambert azimuthal equal-area projection"

    def points(self, latitude: Any, longitude: Any) -> tuple[Array, Array]:
        """Kilometres to the right of the centre, and above it."""
        # Hammer's is Lambert's of half the longitudes, stretched to twice the width.
        stretch = 2 if self.is_global else 1
        east = wrap(np.asarray(longitude) - self.longitude) / stretch
        arc, azimuth = np.radians(distance_and_azimuth(self.latitude, 0.0, latitude, east))
        chord = 2 * RADIUS * np.sin(arc / 2)
        return stretch * chord * np.sin(azimuth), chord * np.cos(azimuth)

    def headings(
        self, latitude: Array, longitude: Array, azimuth: Array
    ) -> tuple[Array, Array, Array, Array]:
        """Points, and unit vectors along azimuths. Each is a short step on the sphere: north is not up everywhere."""
        x, y = self.points(latitude, longitude)
        to_x, to_y = self.points(*destination(latitude, longitude, azimuth, 0.01))
        length = np.hypot(to_x - x, to_y - y)
        return x, y, (to_x - x) / length, (to_y - y) / length

    def line(self, latitude: Array, longitude: Array) -> tuple[Array, Array]:
        """The same, with NaN where a line leaves one edge of the world to come back at the other."""
        x, y = self.points(latitude, longitude)
        if self.is_global:
            jumps = np.abs(np.diff(wrap(longitude - self.longitude))) > 180
        else:
            jumps = np.hypot(x, y)[1:] > 1.9 * RADIUS  # near the antipode, which is the whole rim
        breaks = np.flatnonzero(jumps) + 1
        return np.insert(x, breaks, np.nan), np.insert(y, breaks, np.nan)
