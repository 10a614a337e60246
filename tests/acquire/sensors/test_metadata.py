"""Messy metadata give the clean windows, or a reason."""

import numpy as np
import pytest
from obspy import UTCDateTime
from obspy.core.inventory import InstrumentSensitivity, Response

from tests.support.archives import assert_same_windows

MIDDLE = UTCDateTime(2018, 1, 1)
TILT = -np.degrees(np.arctan(np.sqrt(0.5)))


@pytest.mark.parametrize(
    ("angles", "names"),
    [
        ({"N": (33, 0), "E": (123, 0)}, {"N": "1", "E": "2"}),
        ({"N": (200, 0), "E": (110, 0)}, {}),
        ({"Z": (0, 90)}, {}),
        ({"N": (70, 0), "E": (160, 0)}, {"Z": "3", "N": "1", "E": "2"}),
        ({"Z": (90, TILT), "N": (210, TILT), "E": (330, TILT)}, {"Z": "U", "N": "V", "E": "W"}),
    ],
)
def test_channels_are_rotated_by_their_azimuth_and_dip(copy, clean, angles, names):
    copy.point(**angles)
    copy.rename(**names)
    assert_same_windows(copy.acquire(), clean)


@pytest.mark.parametrize(("names", "known"), [({}, True), ({"N": "1", "E": "2"}, False)])
def test_missing_azimuths_go_by_the_names(copy, clean, names, known):
    for channel in copy.station:
        channel.azimuth = channel.dip = None
    copy.rename(**names)
    result = copy.acquire()
    assert_same_windows(result, clean)
    assert (result.p.azimuth_known == known).all()


def test_oblique_components_without_angles_are_refused(copy):
    for channel in copy.station:
        channel.azimuth = channel.dip = None
    copy.rename(Z="U", N="V", E="W")
    assert copy.acquire().status["small0000", "P"] == "bad_orientation"


def set_gains(copy, **gains):
    for letter, gain in gains.items():
        copy.channels[letter].response = Response(
            instrument_sensitivity=InstrumentSensitivity(gain, 1, "M/S", "COUNTS")
        )
        for trace in copy.stream.select(component=letter):
            trace.data = trace.data * gain


def test_gains_that_differ_or_are_negative_are_corrected(copy, clean):
    set_gains(copy, Z=3.0, N=-0.5, E=400.0)
    assert_same_windows(copy.acquire(), clean)


def test_a_gain_on_some_components_only_is_refused(copy):
    set_gains(copy, Z=3.0)
    assert copy.acquire().status["small0000", "P"] == "bad_response"


def test_responses_that_differ_are_removed(copy, clean):
    for letter, period in (("Z", 120), ("N", 5), ("E", 30)):
        pole = 2 * np.pi / period * (-0.707 + 0.707j)
        response = Response.from_paz([0j, 0j], [pole, pole.conjugate()], 1500.0, output_units="COUNTS")
        copy.channels[letter].response = response
        for trace in copy.stream.select(component=letter):
            size = 2 * len(trace)
            spectrum = response.get_evalresp_response(trace.stats.delta, size, "VEL")[0]
            trace.data = np.fft.irfft(np.fft.rfft(trace.data, size) * spectrum)[: len(trace)]
    from lithoflow.signal.filters import prepare

    ours, true = (prepare(each.p.waveform.values, 0.1, (0.05, 2)) for each in (copy.acquire(), clean))
    np.testing.assert_allclose(ours[..., 200:900], true[..., 200:900], atol=0.01 * np.abs(true).max())


def second_epoch(copy, start=MIDDLE, **changes):
    later = [channel.copy() for channel in copy.station]
    for channel in later:
        channel.start_date = start
        for name, value in changes.items():
            setattr(channel, name, value)
    copy.station.channels += later
    return {channel.code[-1]: channel for channel in later}


def test_overlapping_epochs_matter_only_when_they_disagree(copy, clean):
    later = second_epoch(copy)
    assert_same_windows(result := copy.acquire(), clean)
    assert len(set(result.p.sensor.values)) == 1
    later["N"].azimuth = 40
    statuses = [copy.acquire().status[f"small000{n}", "P"] for n in (1, 2)]
    assert statuses == ["used", "conflicting_metadata"]


def test_a_station_that_moved_is_placed_by_the_event_s_time(copy, clean):
    second_epoch(copy, latitude=10.3)
    for channel in copy.channels.values():
        channel.end_date = MIDDLE
    result = copy.acquire(acquire={"max_site_distance": 50})
    np.testing.assert_array_equal(result.p.station_latitude, [10, 10, 10.3, 10.3])
    assert (result.p.distance != clean.p.distance).values.tolist() == [False, False, True, True]
    assert len(set(result.p.sensor.values)) == 2


def test_a_closed_channel_gives_no_metadata(copy):
    for channel in copy.station:
        channel.end_date = MIDDLE
    assert copy.acquire().status["small0003", "P"] == "no_metadata"


def test_sensors_are_preferred_in_order_and_never_mixed(copy, clean):
    second_epoch(copy, copy.station.start_date, location_code="10")
    other = copy.stream.copy()
    for trace in other:
        trace.stats.location, trace.data = "10", trace.data * 7
    copy.stream.remove(copy.record(1)["E"])
    copy.stream += other
    result = copy.acquire()
    assert [name[:3] for name in result.p.sensor.values] == [".BH", "10.", ".BH", ".BH"]
    assert_same_windows(result, clean)
    assert all(
        name.startswith("10.") for name in copy.acquire(acquire={"locations": ["10", "*"]}).p.sensor.values
    )
    assert copy.acquire(acquire={"bands": ["HH"]}).state["status"] == "not_found"


def test_a_broken_inventory_is_the_station_s_status(copy, tmp_path):
    from tests.support.archives import acquire

    source = copy.write()
    (copy.folder / "stations.xml").write_text("<FDSNStationXML><Network")
    state = acquire(tmp_path, source).state
    assert state["status"] == "bad_input" and "stations.xml is not valid XML" in state["detail"]
