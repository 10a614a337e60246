"""Catalogues in every format, and events that cannot be used."""

import io

import numpy as np
import obspy
import pytest
from obspy import UTCDateTime
from obspy.geodetics import locations2degrees

from lithoflow.errors import InputError
from lithoflow.formats.events.catalogues import parse_catalogue
from lithoflow.formats.events.event import Event, attach_tensors, consolidate, short_id
from tests.support.archives import assert_only_lost, assert_same_windows

TIME = UTCDateTime("2015-03-25T04:05:06.5").timestamp


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "latin-1"])
@pytest.mark.parametrize(
    "text",
    [
        "time,latitude,longitude,depth,mag,magType,id,place\n"
        '2015-03-25T04:05:06.500Z,-12.5,70.25,33.5,6.1,mww,a1,"Peñas, Chile"',
        "Catálogo\r\n\r\nID;Date;Time;LAT;Lon;Depth (km);Mw;Place\r\n;;;;;;;\r\n"
        "a1;25.03.2015;04:05:06,5;-12,5;70,25;33,5;6,1;Peñas, Chile\r\n",
        "id\ttime\tlat\tlon\tdepth_m\tmag\tregion\na1\t3/25/2015 4:05:06.5 AM\t-12.5\t70.25\t33500\t6.1\tPeñas, Chile",
        "#EventID | Time | Latitude | Longitude | Depth/km | Magnitude | EventLocationName\n"
        "a1|2015-03-25T04:05:06.5|-12.5|70.25|33.5|6.1|Peñas, Chile",
        "id,year,month,day,hour,minute,second,lat,lon,depth,mag,place\n"
        'a1,2015,3,25,4,5,6.5,-12.5,70.25,33.5,6.1,"Peñas, Chile"',
    ],
)
def test_tables_as_people_save_them(text, encoding):
    (event,) = parse_catalogue(text.encode(encoding), "events.csv")
    assert event[:7] == ("a1", TIME, -12.5, 70.25, 33.5, 6.1, "Peñas, Chile")


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("03/04/2015 01:02:03,1,2,3", "line 2: '03/04/2015 01:02:03' is ambiguous"),
        ("2015-03-04 01:02,1,2,3", "no time to the second"),
        ("2015-03-04 01:02:03,1,2,33000", "look like metres"),
        ("2015-03-04 01:02:03,1,5,2,5,30", "6 cells under 4 headings"),
        (
            '2015-03-04 01:02:03,1,2,"3\n2015-03-05 01:02:03,1,2,3\n2015-03-06 01:02:03,1,2,3',
            "quotation mark",
        ),
    ],
)
def test_what_cannot_be_known_is_refused_by_name(rows, message):
    with pytest.raises(InputError, match=message):
        parse_catalogue(f"time,lat,lon,depth\n{rows}\n".encode(), "events.csv")


def test_one_date_settles_the_order_of_a_column():
    events = parse_catalogue(
        b"time,lat,lon\n03/04/2015 01:02:03,1,2\n25/04/2015 01:02:03,1,2\n", "events.csv"
    )
    assert UTCDateTime(events[0].time).month == 4


def test_quakeml_agrees_with_obspy_with_or_without_a_preferred_origin():
    catalogue, content = obspy.read_events(), io.BytesIO()
    catalogue[1].preferred_origin_id = catalogue[1].preferred_magnitude_id = None
    catalogue[2].origins = []
    catalogue.write(content, "QUAKEML")
    *events, empty = parse_catalogue(content.getvalue(), "events.xml")
    for ours, theirs in zip(events, catalogue):
        origin = theirs.origins[0]
        expected = (
            origin.time.timestamp,
            origin.latitude,
            origin.longitude,
            origin.depth / 1000,
            theirs.magnitudes[0].mag,
        )
        assert ours[1:6] == pytest.approx(expected)
    assert empty.status == "bad_event"


def test_moment_tensors_agree_with_obspy():
    path = obspy.core.util.get_example_file("multiple_events.ndk")
    catalogue, content = obspy.read_events(path), io.BytesIO()
    catalogue.write(content, "QUAKEML")
    with open(path, "rb") as file:
        from_ndk = parse_catalogue(file.read(), "events.ndk")
    for events in (from_ndk, parse_catalogue(content.getvalue(), "events.xml")):
        assert len(events) == len(catalogue)
        for ours, theirs in zip(events, catalogue):
            tensor = theirs.focal_mechanisms[0].moment_tensor.tensor
            assert ours.tensor == pytest.approx(
                [tensor[f"m_{pair}"] for pair in ("rr", "tt", "pp", "rt", "rp", "tp")]
            )
            assert ours.magnitude == pytest.approx(theirs.magnitudes[0].mag, abs=0.011)
    plain = Event("plain", from_ndk[2].time + 3, from_ndk[2].latitude + 0.2, from_ndk[2].longitude)
    assert attach_tensors([plain], from_ndk)[0].tensor == from_ndk[2].tensor


def test_ids_are_short_and_unique():
    assert (
        short_id("quakeml:earthquake.usgs.gov/fdsnws/event/1/query?eventid=us7000&format=quakeml") == "us7000"
    )
    events = [Event("a", 0, 0, 0), Event("a", 5000, 0, 0), Event("a", 0, 0, 0)]
    assert [event.event_id for event in consolidate(events)] == ["a", "a_2"]


ALL = ("P", "S", "SKS", "ScS", "PmP")


def test_no_magnitude_is_kept_and_no_depth_is_not(copy, clean):
    copy.rows[1][10], copy.rows[2][4] = "", ""
    result = copy.acquire()
    assert result.status["small0000", "P"] == "used" and result.status["small0001", "P"] == "no_depth"


def test_a_negative_depth_is_the_surface(copy):
    copy.rows[1][4] = "0"
    surface = copy.acquire()
    copy.rows[1][4] = "-2.1"
    assert_same_windows(copy.acquire(), surface, 0)


def test_a_bad_row_costs_that_event_alone(copy, clean):
    copy.rows[2][2] = "north"
    assert_only_lost(result := copy.acquire(), clean, "small0001", "bad_event", ALL)
    assert "events.txt, line 3" in result.detail["small0001", "P"]


def test_the_same_event_twice_is_used_once(copy, clean):
    copy.rows += [copy.rows[1], ["again", str(UTCDateTime(copy.rows[1][1]) + 2), *copy.rows[1][2:]]]
    assert_only_lost(result := copy.acquire(), clean, "again", "duplicate_event", ALL)
    assert_same_windows(result, clean, 0)


@pytest.mark.parametrize(("magnitude", "status"), [("6.5", "overlapping_event"), ("4.5", "used")])
def test_a_second_event_in_the_window(copy, magnitude, status):
    copy.rows.append(
        ["after", str(UTCDateTime(copy.rows[1][1]) + 50), *copy.rows[1][2:10], magnitude, "", ""]
    )
    result = copy.acquire()
    assert (result.status["small0000", "P"], result.status["small0001", "P"]) == (status, "used")


def test_missing_phases_and_triplications(copy):
    copy.rows[1][2:4], copy.rows[2][2:4] = ["10", "40"], ["-10", "140"]
    result = copy.acquire(prf={"distance": [10, 150]})
    assert (result.status["small0000", "P"], result.status["small0001", "P"]) == (
        "triplication",
        "no_arrival",
    )


def test_pp_and_pkp_can_be_parents(copy):
    copy.rows[1][2:4] = ["-10", "140"]
    result = copy.acquire(prf={"phases": ["p", "pp", "pkp"]})
    assert [result.status["small0000", phase] for phase in ("P", "PP", "PKP")] == ["distance", "used", "used"]


@pytest.mark.parametrize(
    ("station", "event"), [((5, 179.9), (20, -120)), ((-90, 0), (-25, 70)), ((30, -170), (90, 0))]
)
def test_the_date_line_and_the_poles(copy, station, event):
    for channel in copy.station:
        channel.latitude, channel.longitude = station
    copy.rows[1][2:4] = map(str, event)
    geometry = copy.acquire().acquisition.geometry
    assert geometry["distance"][0] == pytest.approx(locations2degrees(*station, *event))
    assert np.isfinite(geometry["back_azimuth"]).all()


def test_excluded_events(copy, clean):
    result = copy.acquire(exclude={"SY.SMALL": {"s": ["small0002", "typo"]}, "SY.OTHER": ["small0000"]})
    assert_only_lost(result, clean, "small0002", "excluded", ("S",))
    assert "typo" in result.findings["unknown_exclusions"]
