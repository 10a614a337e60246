"""Land and sea.

`coastlines.npz` is Natural Earth's 1:50 million coastline (public domain), in hundredths of a degree.
"""

from functools import cache
from pathlib import Path

import numpy as np

from lithoflow.earth.geometry import RADIUS
from lithoflow.signal.arrays import Array
from lithoflow.signal.rotations import wrap


@cache
def coastlines() -> tuple[Array, Array]:
    """Latitudes and longitudes, with NaN between lines."""
    with np.load(Path(__file__).with_name("coastlines.npz")) as file:
        latitude, longitude = (
            np.insert(file[name] / 100, file["starts"], np.nan) for name in ("latitude", "longitude")
        )
    return latitude, longitude


def distance_inland(latitude: float, longitude: float) -> float:
    """To the nearest coast (km), and negative at sea. It is good to some kilometres near a coast."""
    coast_latitude, coast_longitude = coastlines()
    north = coast_latitude - latitude
    east = wrap(coast_longitude - longitude - 0.0001)  # off the grid of the coast's own points
    # The North Pole is at sea, so the way there from land crosses the coast an odd number of times.
    crosses = (east[:-1] * east[1:] < 0) & (np.abs(np.diff(east)) < 180)
    share = east[:-1][crosses] / -np.diff(east)[crosses]
    is_land = np.sum(north[:-1][crosses] + share * np.diff(north)[crosses] > 0) % 2 == 1

    points = np.radians(east * np.cos(np.radians(latitude))) * RADIUS + 1j * np.radians(north) * RADIUS
    is_segment = np.abs(np.diff(east)) < 180
    start = points[:-1][is_segment]
    step = np.diff(points)[is_segment]
    along = np.clip(-(start * step.conj()).real / np.maximum(np.abs(step) ** 2, 1e-9), 0, 1)
    distance = float(np.abs(start + along * step).min())
    return distance if is_land else -distance
