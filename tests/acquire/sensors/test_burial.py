"""Where a sensor is, from the many ways in which metadata say so."""

from math import inf, nan

import pytest

from lithoflow.acquire.sensors.burial import about_the_place, place_sensor
from lithoflow.acquire.sensors.sites import Sites
from lithoflow.earth.coasts import distance_inland
from lithoflow.formats.stations.station_xml import Channel
from lithoflow.methods.common.surface_layer import find_surface_layer
from lithoflow.methods.prf import p_receiver_functions
from tests.support.archives import Copy, acquire

DEAD_SEA, TEXAS, BERMUDA, ATLANTIC = (31.5, 35.4), (29.96, -95.84), (32.37, -64.70), (30, -40)


@pytest.mark.parametrize(
    ("station", "channel", "depth", "level", "place", "expected", "code"),
    [
        (1850, 1850, 0, nan, None, (1850, 0, 0), ""),
        (1850, 1850, 2, nan, None, (1850, 2, 0), ""),
        (1850, 0, 0, nan, None, (1850, 0, 0), ""),
        (50, -250, 300, nan, None, (-250, 300, 0), "sensor_buried"),
        (50, -250, 300, 0, None, (-250, 300, 0), "sensor_buried"),
        (50, 50, 300, nan, None, (-250, 300, 0), "sensor_buried"),
        (50, -250, 0, nan, None, (-250, 300, 0), "sensor_buried"),
        (nan, -250, 300, nan, None, (-250, 300, 0), "sensor_buried"),
        (300, 0, 300, nan, None, (0, 300, 0), "sensor_buried"),
        (-1828, -1828, 0, nan, None, (-1828, 0, 1828), ""),
        (0, -1828, 0, nan, None, (-1828, 0, 1828), ""),
        (-1828, -1828, 1828, nan, None, (-1828, 0, 1828), ""),
        (nan, -1828, 1828, nan, None, (-1828, 0, 1828), ""),
        (0, 0, 1828, 0, None, (-1828, 0, 1828), ""),
        (0, -1828, 1828, 0, None, (-1828, 0, 1828), ""),
        (0, 0, 1828, nan, None, (-1828, 0, 1828), "depth_taken_for_water"),
        (-2000, -2900, 900, 0, None, (-2900, 900, 2000), "sensor_buried"),
        (156, 156, 0, 456, None, (156, 0, 300), ""),  # in a lake
        (-40, -40, 0, nan, None, (-40, 0, 0), ""),
        (-390, -390, 0, nan, DEAD_SEA, (-390, 0, 0), ""),
        (-413, -863, 450, nan, TEXAS, (-863, 450, 0), "below_sea_level_inlandsensor_buried"),
        (-413, -413, 0, nan, ATLANTIC, (-413, 0, 413), ""),
        (0, 0, 150, nan, BERMUDA, (-150, 150, 0), "depth_taken_for_burialsensor_buried"),
        (0, 0, 150, nan, ATLANTIC, (-150, 0, 150), "depth_taken_for_water"),
        (-12345, -12345, 0, nan, None, (nan, 0, 0), "elevation_placeholder"),
        (-999, -999, -999, nan, None, (nan, 0, 0), "elevation_placeholder"),
        (99999, 99999, 0, nan, None, (nan, 0, 0), "elevation_placeholder"),
        (nan, nan, nan, nan, None, (nan, 0, 0), ""),
    ],
)
def test_elevation_burial_and_water(station, channel, depth, level, place, expected, code):
    stated = Channel("", "BHZ", -inf, inf, *(place or (10, 20)), channel)
    placement, findings = place_sensor(
        stated._replace(depth=depth, station_elevation=station, water_level=level)
    )
    assert placement == pytest.approx(expected, nan_ok=True)
    assert "".join(found.code for found in findings) == code


@pytest.mark.parametrize(
    ("ground", "sensor", "stated", "settings", "water"),
    [
        (50, -250, {"depth": 300}, {}, 0),
        (-390, -390, {}, {"water_depth": 0}, 0),
        (0, 0, {"depth": 1828, "water_level": 0}, {}, 1.828),
        (0, 0, {}, {"water_depth": 2.5}, 2.5),
    ],
)
def test_every_stage_gets_the_same_water(small, tmp_path, ground, sensor, stated, settings, water):
    copy = Copy(small, tmp_path)
    copy.station.elevation = ground
    for channel in copy.station:
        for name, value in (stated | {"elevation": sensor}).items():
            setattr(channel, name, value)
    windows = acquire(tmp_path / "cache", copy.write(), inversion=settings).p
    assert find_surface_layer(p_receiver_functions(windows)).water_depth == water


@pytest.mark.parametrize(
    ("place", "least", "most"),
    [((-90, 0), 400, 1400), ((48.85, 2.35), 130, 170), ((0, -140), -1200, -800), ((68, 179.99), 50, 200)],
    ids=["South Pole", "Paris", "Pacific", "Chukotka"],
)
def test_the_distance_inland(place, least, most):
    assert least < distance_inland(*place) < most


def test_deep_water_far_inland_is_doubted():
    channel = Channel("", "BHZ", -inf, inf, *TEXAS, -3000)
    assert [found.code for found in about_the_place(channel, None)] == ["water_inland"]


def test_one_stray_record_does_not_set_the_depth():
    usual = [Channel("", "BHZ", start, inf, *TEXAS, 50)._replace(depth=0) for start in range(5)]
    sites = Sites([*usual, usual[0]._replace(start=9, depth=300)], 5)
    assert sites.main.depth == 0 and [found.code for found in sites.findings([], True)] == ["levels_differ"]
