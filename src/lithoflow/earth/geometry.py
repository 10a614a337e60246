"""Great circles on a sphere, with latitudes as given. Angles are degrees."""

import numpy as np

from lithoflow.signal.arrays import Array

RADIUS = 6371.0  # km
KM_PER_DEGREE = RADIUS * np.pi / 180

Values = Array | float


def distance_and_azimuth(
    latitude: Values, longitude: Values, to_latitude: Values, to_longitude: Values
) -> tuple[Array, Array]:
    """The arc to the second point, and its azimuth at the first."""
    here = np.radians(latitude)
    there = np.radians(to_latitude)
    turn = np.radians(to_longitude - longitude)
    east = np.cos(there) * np.sin(turn)
    north = np.cos(here) * np.sin(there) - np.sin(here) * np.cos(there) * np.cos(turn)
    up = np.sin(here) * np.sin(there) + np.cos(here) * np.cos(there) * np.cos(turn)
    return np.degrees(np.arctan2(np.hypot(east, north), up)), np.degrees(np.arctan2(east, north)) % 360


def destination(
    latitude: Values, longitude: Values, azimuth: Values, kilometres: Values
) -> tuple[Array, Array]:
    """Latitude and longitude after travelling along an azimuth."""
    here = np.radians(latitude)
    heading = np.radians(azimuth)
    arc = np.divide(kilometres, RADIUS)
    north = np.sin(arc) * np.cos(heading)
    east = np.sin(arc) * np.sin(heading)
    outward = np.cos(here) * np.cos(arc) - np.sin(here) * north
    polar = np.sin(here) * np.cos(arc) + np.cos(here) * north
    new_longitude = (longitude + np.degrees(np.arctan2(east, outward)) + 180) % 360 - 180
    return np.degrees(np.arctan2(polar, np.hypot(outward, east))), new_longitude


def cartesian(latitude: Values, longitude: Values) -> Array:
    """Places in space (km), along a new last axis. They know no date line and no pole."""
    north = np.radians(latitude)
    east = np.radians(longitude)
    outward = np.cos(north)
    return RADIUS * np.stack([outward * np.cos(east), outward * np.sin(east), np.sin(north)], axis=-1)


def geographic(points: Array) -> tuple[Array, Array]:
    """Latitude and longitude of the ground above places in space."""
    x, y, z = np.moveaxis(points, -1, 0)
    return np.degrees(np.arctan2(z, np.hypot(x, y))), np.degrees(np.arctan2(y, x))


def along_and_across(
    start: tuple[float, float], end: tuple[float, float], latitude: Values, longitude: Values
) -> tuple[Array, Array]:
    """Kilometres along the line from `start` to `end`, and to its right."""
    heading = distance_and_azimuth(*start, *end)[1]
    distance, azimuth = distance_and_azimuth(*start, latitude, longitude)
    arc = np.radians(distance)
    turn = np.radians(azimuth - heading)
    along = np.arctan2(np.sin(arc) * np.cos(turn), np.cos(arc))
    return RADIUS * along, RADIUS * np.arcsin(np.sin(arc) * np.sin(turn))
