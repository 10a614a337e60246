"""One even grid of longitude and latitude over all networks."""

from collections.abc import Sequence

import numpy as np

from lithoflow.earth.geometry import KM_PER_DEGREE, cartesian, geographic
from lithoflow.methods.surface.field import NetworkMoho
from lithoflow.signal.arrays import Array, batches
from lithoflow.signal.rotations import centre_of, wrap

_STEPS = np.array(
    [0.001, 0.002, 0.005, 0.01, 0.02, 0.025, 0.05, 0.1, 0.125, 0.2, 0.25, 0.5, 1, 2, 5]
)  # degrees
_NODES_BETWEEN_STATIONS, _FINEST, _COARSEST = 4, 1.0, 12.0  # and km
_MOST_NODES, _MOST_FILLED = 8e6, 4e5


def _round_up(step: float) -> float:
    return float(_STEPS[min(int(np.searchsorted(_STEPS, step)), len(_STEPS) - 1)])


def _nodes(low: float, high: float, step: float) -> Array:
    return np.round(step * np.arange(np.floor(low / step), np.ceil(high / step) + 1), 9)


def _bounds(points: Array, reach: Array) -> tuple[float, float, float, float]:
    """South, north, west and east. Across the date line, longitudes run on beyond 180°."""
    latitude, longitude = geographic(points)
    margin = reach / KM_PER_DEGREE
    south = max(np.min(latitude - margin), -90)
    north = min(np.max(latitude + margin), 90)
    if max(north, -south) == 90:
        return south, north, -180, 180
    centre = centre_of(longitude)
    longitude = centre + wrap(longitude - centre)
    margin = margin / np.cos(np.radians(np.abs(latitude) + margin))
    west = np.min(longitude - margin)
    east = np.max(longitude + margin)
    if east - west >= 350:
        return south, north, -180, 180
    turn = 360 if west < -180 else 0
    return south, north, west + turn, east + turn


def grid_axes(fields: Sequence[NetworkMoho], spacing: float | None) -> tuple[Array, Array]:
    """Latitudes and longitudes. Networks that are far apart make the grid coarser, rather than huge."""
    if not fields:
        return np.zeros(0), np.zeros(0)
    points, reach = (
        np.concatenate([getattr(field, name) for field in fields]) for name in ("points", "reach")
    )
    south, north, west, east = _bounds(points, reach)
    shrinking = np.cos(np.radians(np.abs(geographic(points)[0]).min()))  # of a degree of longitude
    if spacing is None:
        wanted = np.clip(min(field.spacing for field in fields) / _NODES_BETWEEN_STATIONS, _FINEST, _COARSEST)
        area = min(np.sum(np.pi * reach**2) / KM_PER_DEGREE**2, (north - south) * (east - west) * shrinking)
        spacing = _round_up(max(0.7 * wanted / KM_PER_DEGREE, np.sqrt(area / _MOST_FILLED)))
    least = np.sqrt((north - south) * (east - west) / _MOST_NODES)
    spacing = spacing if spacing >= least else _round_up(least)
    across = max(spacing, _round_up(0.5 * spacing / max(shrinking, 0.01)))
    latitude = _nodes(south, north, spacing)
    return latitude[np.abs(latitude) <= 90], _nodes(west, east, across)


def on_grid(fields: Sequence[NetworkMoho], latitude: Array, longitude: Array, below_sea_level: bool) -> Array:
    """Median, lower and upper end `(3, latitude, longitude)`. Where two networks reach, the larger one speaks."""
    depths = np.full((3, len(latitude), len(longitude)), np.nan, np.float32)
    for field in fields:
        south, north, west, east = _bounds(field.points, field.reach)
        rows = np.flatnonzero((latitude >= south) & (latitude <= north))
        columns = np.flatnonzero((longitude - west) % 360 <= east - west)
        for batch in batches(len(rows), 64):
            row, column = (axis.ravel() for axis in np.meshgrid(rows[batch], columns))
            is_free = np.isnan(depths[0, row, column])
            row, column = row[is_free], column[is_free]
            depths[:, row, column] = field.at(cartesian(latitude[row], longitude[column]), below_sea_level)
    return depths
