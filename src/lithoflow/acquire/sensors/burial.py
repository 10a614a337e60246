"""Where a sensor is: on land, under water or buried. All stages go by this one decision."""

import math
from typing import NamedTuple

from lithoflow.earth.coasts import distance_inland
from lithoflow.formats.stations.station_xml import Channel, is_placeholder
from lithoflow.products.findings import Findings

_PLACEHOLDERS = (-999, -999.9, -9999, -9999.9)  # m; the others, such as -12345, are out of range
_LOWEST, _HIGHEST = -11_000.0, 8_900.0  # m
_NEGLIGIBLE = 100.0  # m of water or of rock; land is often a little below sea level
_COAST_ERROR = 10.0  # km
_DEEPEST_MINE = 1000.0  # m below sea level; for a deeper sensor, wrong coordinates are likelier
# All the dry land that lies lower than that: south, north, west and east (°), and its lowest point (m).
_DEPRESSIONS = (
    (30.5, 33.0, 35.1, 35.8, -440),  # the Dead Sea and the Jordan valley
    (11.5, 11.8, 42.3, 42.5, -160),  # Lake Assal
    (13.3, 14.6, 40.0, 41.0, -130),  # Danakil
    (42.4, 43.0, 88.4, 90.0, -160),  # Turpan
    (28.8, 30.5, 26.2, 29.2, -140),  # Qattara
    (43.1, 43.7, 51.5, 52.1, -140),  # Karagiye
    (-49.7, -49.4, -68.6, -68.1, -110),  # Laguna del Carbón
)


class SensorLevels(NamedTuple):
    """In metres."""

    elevation: float = math.nan  # of the sensor
    burial_depth: float = 0.0  # below the ground, or below the seafloor
    water_depth: float = 0.0


def place_sensor(channel: Channel | None, water_depth: float | None = None) -> tuple[SensorLevels, Findings]:
    """`water_depth` (km) is the user's word, and overrules the metadata."""
    findings = Findings()
    if channel is None:
        return SensorLevels(water_depth=1000 * (water_depth or 0)), findings
    ground, burial, elevation = _ground_and_burial(channel, findings)
    level = _known(channel.water_level)
    # Some put a seafloor station at sea level, and its sensor at the depth of the water.
    is_hanging = burial > _NEGLIGIBLE and ground == (0 if math.isnan(level) else level)
    if is_hanging and water_depth is None and math.isnan(level) and _may_be_borehole(channel, burial):
        findings.add("depth_taken_for_burial", depth=burial)
    elif is_hanging and water_depth != 0:
        if math.isnan(level) and water_depth is None:
            findings.add("depth_taken_for_water", depth=burial)
        ground, burial = ground - burial, 0.0
    water = (0 if math.isnan(level) else level) - ground
    if not water > _NEGLIGIBLE or _is_low_land(channel, ground):
        water = 0.0
    elif (
        math.isnan(level)
        and water_depth is None
        and water < _DEEPEST_MINE
        and _inland(channel) > _COAST_ERROR
    ):
        findings.add("below_sea_level_inland", depth=water, distance=_inland(channel))
        burial, water = (
            max(burial, water),
            0.0,
        )  # what is given as the ground's elevation is then the sensor's
    if burial > _NEGLIGIBLE:
        findings.add("sensor_buried", depth=burial)
    return SensorLevels(elevation, burial, water if water_depth is None else 1000 * water_depth), findings


def _ground_and_burial(channel: Channel, findings: Findings) -> tuple[float, float, float]:
    """And the sensor's elevation. By the standard a channel's is the sensor's; in practice it is often the ground's."""
    channel_elevation, station, depth = (
        _known(value) for value in (channel.elevation, channel.station_elevation, channel.depth)
    )
    if math.isnan(channel_elevation) and math.isnan(station) and math.isfinite(channel.elevation):
        findings.add("elevation_placeholder", elevation=channel.elevation)
    depth = depth if depth > 0 else 0.0
    if math.isnan(channel_elevation) or (
        channel_elevation == 0 and abs(station - depth) > _NEGLIGIBLE
    ):  # only the station's was filled in
        channel_elevation = station
    if math.isnan(channel_elevation):
        return channel_elevation, depth, channel_elevation
    if not depth:
        is_below = channel_elevation < 0 < station and station - channel_elevation > _NEGLIGIBLE
        return (
            (station, station - channel_elevation, channel_elevation)
            if is_below
            else (channel_elevation, 0.0, channel_elevation)
        )
    if (
        abs(channel_elevation + depth) < 0.01 * depth and not abs(station) < 0.5 * depth
    ):  # the water's depth, given twice
        return channel_elevation, 0.0, channel_elevation
    if abs(channel_elevation + depth - station) < abs(channel_elevation - station):
        return station, depth, channel_elevation
    if (
        math.isnan(station) and channel_elevation < 0 < channel_elevation + depth
    ):  # no ground lies that far above a seafloor sensor
        return channel_elevation + depth, depth, channel_elevation
    return channel_elevation, depth, channel_elevation - depth if depth > _NEGLIGIBLE else channel_elevation


def _inland(channel: Channel) -> float:
    """In km; NaN if the place is not known."""
    place = channel.latitude, channel.longitude
    return math.nan if is_placeholder(*place) or math.isnan(sum(place)) else distance_inland(*place)


def _may_be_borehole(channel: Channel, burial: float) -> bool:
    """Small islands lie within the coastline's error."""
    return burial < _DEEPEST_MINE and _inland(channel) > -_COAST_ERROR


def about_the_place(channel: Channel | None, water_depth: float | None) -> Findings:
    """The findings of `place_sensor`, and a caution if it leaves a sensor under a sea that is not there."""
    placement, findings = place_sensor(channel, water_depth)
    if channel is None or water_depth is not None or math.isfinite(_known(channel.water_level)):
        return findings
    if placement.water_depth and _inland(channel) > _COAST_ERROR:
        findings.add("water_inland", depth=placement.water_depth, distance=_inland(channel))
    return findings


def _known(metres: float) -> float:
    return metres if _LOWEST <= metres <= _HIGHEST and metres not in _PLACEHOLDERS else math.nan


def _is_low_land(channel: Channel, ground: float) -> bool:
    longitude = (channel.longitude + 180) % 360 - 180
    return any(
        south <= channel.latitude <= north and west <= longitude <= east and lowest <= ground < 0
        for south, north, west, east, lowest in _DEPRESSIONS
    )
