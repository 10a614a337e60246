"""Our readers raise only our own errors, whatever they are given."""

import contextlib
import io

import numpy as np
import obspy
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from obspy.io.sac import SACTrace

from lithoflow.earth.models import load_model
from lithoflow.errors import LithoflowError
from lithoflow.formats.events.catalogues import parse_catalogue
from lithoflow.formats.events.event import consolidate
from lithoflow.formats.stations.station_xml import read_channels, read_station_xml
from lithoflow.formats.waveforms import sac_headers
from lithoflow.formats.waveforms.archive import Archive
from lithoflow.formats.waveforms.scanning import scan_file
from lithoflow.inputs.station_list import read_station_list
from lithoflow.services.cache.intervals import Intervals
from lithoflow.settings.loading import Configuration, read_config_files


def written(item, *arguments, **options):
    content = io.BytesIO()
    item.write(content, *arguments, **options)
    return content.getvalue()


def read_waveforms(path):
    entries, damaged = scan_file(str(path))
    for entry in entries:
        archive = Archive(entry.station, {str(path): (entries, damaged)})
        archive.read(entry.location, [entry.code], entry.start, entry.end)
        if entry.header:
            sac_headers.header_events(archive.entries), sac_headers.header_channel(entry)
    return entries


def catalogue(path):
    return consolidate(parse_catalogue(path.read_bytes(), "events"))


with open(obspy.core.util.get_example_file("C200604092050A.ndk"), "rb") as file:
    NDK = file.read()
TRACE = obspy.Trace(
    np.arange(900, dtype=np.int32) ** 2,
    {"station": "A", "channel": "BHZ", "starttime": obspy.UTCDateTime(2015, 1, 1)},
)
READERS = {
    "configuration": (
        lambda path: Configuration(read_config_files([path])),
        b"stations: [IU.ANMO, {id: 'XA.*', srf: &a {band: [0.1, 1]}, exclude: {S: [x]}}]\n"
        b"start: 2015-01-01\nsrf: {<<: *a}\n"
        b"groups: {g: [IU.*]}\nprofiles: {p: {start: [0, 0], end: [1, 1]}}\nacquire: {locations: [00]}\n",
    ),
    "stations": (read_station_list, b"network,station,start\nIU,ANMO,2015-01-01\n"),
    "model": (load_model, b"# h vp vs rho\n35 6.3 3.6 2.8\n0 8.1 4.5 3.3\n"),
    "table": (
        catalogue,
        b"id,time,lat,lon,depth\na,2015-01-31T01:02:03+01:00,1,2,3\nb,5 May 2016 1:02:03 pm,4,5,6\n",
    ),
    "quakeml": (catalogue, written(obspy.read_events()[:1], "QUAKEML")),
    "ndk": (catalogue, NDK),
    "stationxml": (
        lambda path: read_channels(read_station_xml(path), "GR.FUR", "x"),
        written(obspy.read_inventory().select(station="FUR", channel="BHZ"), "STATIONXML"),
    ),
    "miniseed": (read_waveforms, written(TRACE, "MSEED", reclen=256)),
    "sac": (
        read_waveforms,
        written(SACTrace(data=np.ones(9, "f4"), kstnm="A", o=0, evla=1, evlo=2, nzyear=2015)),
    ),
}
PIECES = st.one_of(
    st.binary(max_size=4),
    st.sampled_from([b"-", b"9" * 12, b"nan", b"\n", b'"', b",", b"[", b"{", b":", b"1e999", b"\xff" * 4]),
)


@pytest.mark.long
@pytest.mark.parametrize("name", READERS)
@settings(max_examples=300)
@given(edits=st.lists(st.tuples(st.integers(0, 10**6), st.booleans(), PIECES), min_size=1, max_size=4))
def test_a_spoilt_file_is_read_or_refused(tmp_path_factory, name, edits):
    read, original = READERS[name]
    path = tmp_path_factory.getbasetemp() / f"fuzzed-{name}"
    path.write_bytes(original)
    assert read(path)
    content = bytearray(original)
    for place, replace, piece in edits:
        place %= len(content)
        content[place : place + len(piece) * replace] = piece
    path.write_bytes(content)
    with contextlib.suppress(LithoflowError):
        read(path)


PAIRS = st.tuples(st.integers(0, 40), st.integers(1, 9)).map(lambda pair: (pair[0], sum(pair)))


@given(st.lists(PAIRS), PAIRS)
def test_intervals_agree_with_sets(intervals, wanted):
    def points(pairs):
        return {point for pair in pairs for point in range(*pair)}

    assert points(Intervals(intervals).missing(*wanted)) == points([wanted]) - points(intervals)
