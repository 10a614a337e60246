"""Local files, however they are laid out."""

import pickle

import numpy as np
import pymseed
import pytest
from obspy import Stream, UTCDateTime, read_events, read_inventory
from obspy.io.sac import SACTrace

from lithoflow.acquire.download.station_search import search_stations
from lithoflow.formats.waveforms import file_index, scanning
from lithoflow.settings.data import Download
from tests.support.archives import SMALL, acquire, assert_only_lost, assert_same_windows


def per_event(copy):
    source, folder = copy.write(), copy.folder / "events"
    for number, row in enumerate(copy.rows[1:]):
        (event_folder := folder / UTCDateTime(row[1]).strftime("%Y%m%d_%H%M%S")).mkdir(parents=True)
        Stream(copy.record(number).values()).write(event_folder / "SY.SMALL.mseed", "MSEED")
    return source | {"waveforms": folder}


class Trap:
    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return open, (str(self.path), "w")


def test_stray_files_are_passed_over_and_never_unpickled(copy, clean, tmp_path):
    source = per_event(copy)
    strays = {
        "notes.txt": b"hello",
        "empty": b"",
        "._x.mseed": b"\0\5",
        "obspy.core.stream": pickle.dumps(Trap(tmp_path / "ran")),
    }
    for name, content in strays.items():
        (source["waveforms"] / name).write_bytes(content)
    (source["waveforms"] / "loop").symlink_to(source["waveforms"])
    result = acquire(tmp_path, source)
    assert_same_windows(result, clean, 0)
    assert not (tmp_path / "ran").exists() and not result.findings
    assert_same_windows(
        acquire(tmp_path, source | {"waveforms": source["waveforms"] / "2*" / "*.mseed"}), clean, 0
    )


@pytest.mark.parametrize(
    "spoil", [lambda content: b"garbage" * 500, lambda content: content[:9000], lambda content: b""]
)
def test_a_corrupt_file_costs_its_event_alone(copy, clean, tmp_path, spoil):
    source = per_event(copy)
    path = sorted(source["waveforms"].glob("*/*"))[1]
    path.write_bytes(spoil(path.read_bytes()))
    assert_only_lost(acquire(tmp_path, source), clean, "small0001", "corrupt_file", ("P", "S", "ScS"))


def test_only_new_files_are_read_again(copy, tmp_path, monkeypatch):
    source, scanned = per_event(copy), []
    index = file_index.FileIndex(str(source["waveforms"]), tmp_path)
    before = index.refresh().stations
    copy.stream[0].stats.station = "NEW"
    copy.stream[0].write(str(source["waveforms"] / "new.mseed"), "MSEED")
    scan = scanning.scan_file
    monkeypatch.setattr(scanning, "scan_file", lambda path: scanned.append(path) or scan(path))
    after = index.refresh().stations
    assert (
        len(scanned) == 1 and set(after) == {"SY.SMALL", "SY.NEW"} and after["SY.SMALL"] == before["SY.SMALL"]
    )


def test_miniseed_3(copy, clean, tmp_path):
    source, traces = copy.write(), pymseed.MS3TraceList()
    for trace in copy.stream:
        traces.add_data(
            pymseed.nslc2sourceid(*trace.id.split(".")),
            trace.data,
            "i",
            20.0,
            starttime=trace.stats.starttime.ns,
        )
    traces.to_file(tmp_path / "three", format_version=3)
    assert (tmp_path / "three").read_bytes()[:3] == b"MS\3"
    assert_same_windows(acquire(tmp_path / "cache", source | {"waveforms": tmp_path / "three"}), clean, 0)


def test_sds_across_midnight_opens_only_the_days_needed(copy, clean, tmp_path, monkeypatch):
    traces = copy.record(0).values()
    start = next(iter(traces)).stats.starttime
    shift = round(UTCDateTime(start.date) + 86400 - (start + 140))
    for trace in traces:
        trace.stats.starttime += shift
    copy.rows[1][1] = str(UTCDateTime(copy.rows[1][1]) + shift)
    source = copy.write() | {"waveforms": tmp_path / "sds"}
    idle = copy.stream[0].copy()
    idle.stats.starttime = UTCDateTime(2014, 3, 3)
    for trace in [*copy.stream, idle]:
        midnight = UTCDateTime(trace.stats.starttime.date) + 86400
        for part in filter(len, (trace.slice(None, midnight, False), trace.slice(midnight, None, False))):
            day = part.stats.starttime.strftime("%Y.%j")
            folder = tmp_path / "sds" / day[:4] / "SY" / "SMALL" / f"{part.stats.channel}.D"
            folder.mkdir(parents=True, exist_ok=True)
            part.write(str(folder / f"{part.id}.D.{day}"), "MSEED")
    opened = []
    scan = scanning.scan_file
    monkeypatch.setattr(scanning, "scan_file", lambda path: opened.append(path) or scan(path))
    assert_same_windows(acquire(tmp_path / "cache", source), clean)
    assert len(set(opened)) == 15 and not any("2014" in path for path in opened)


def as_sac(copy, change=lambda sac: None, order="little", rotate=None):
    folder = copy.folder
    folder.mkdir()
    for number, row in enumerate(copy.rows[1:]):
        stream = Stream(copy.record(number).values())
        if rotate is not None:
            stream.rotate("NE->RT", back_azimuth=rotate[number])
        for index, trace in enumerate(stream):
            letter, sac = trace.stats.channel[-1], SACTrace.from_obspy_trace(trace)
            sac.reftime = UTCDateTime(row[1])
            sac.o, sac.stla, sac.stlo = 0, SMALL.latitude, SMALL.longitude
            sac.evla, sac.evlo, sac.evdp, sac.mag = (float(row[column]) for column in (2, 3, 4, 10))
            sac.cmpaz, sac.cmpinc = (90 * (letter in "ET"), 90 * (letter != "Z"))
            change(sac)
            sac.write(str(folder / f"{number}_{index}.sac"), byteorder=order)
    return acquire(copy.folder.parent / "cache", {"waveforms": folder})


def setting(**headers):
    def change(sac):
        for name, value in headers.items():
            setattr(sac, name, value(sac) if callable(value) else value)

    return change


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"order": "big"},
        {"change": setting(evdp=lambda sac: sac.evdp * 1000)},
        {"change": setting(o=None)},
        {"change": setting(cmpaz=None, cmpinc=None)},
        {"change": setting(cmpinc=lambda sac: sac.cmpinc - 90)},
        {"change": setting(cmpaz=0, cmpinc=0)},
        {"change": setting(kcmpnm=None)},
        {"change": setting(kcmpnm="BHZ")},
        {"change": setting(kcmpnm=lambda sac: {"Z": "up", "N": "north", "E": "east"}[sac.kcmpnm[-1]])},
    ],
)
def test_sac_headers_alone(copy, clean, options):
    result = as_sac(copy, **options)
    assert_same_windows(result, clean, 2e-3)
    np.testing.assert_allclose(result.p.event_depth, clean.p.event_depth, atol=1e-3)


def test_sac_already_rotated(copy, clean):
    result = as_sac(copy, rotate=clean.p.back_azimuth.values)
    assert_same_windows(result, clean, 2e-3)
    assert len(set(result.p.sensor.values)) == 1


def test_sac_without_any_origin_time_says_so(copy):
    def undate(sac):
        sac.reftime, sac.o = sac.reftime + sac.b, None

    assert list(as_sac(copy, undate).status.values()) == ["no_origin_time"] * 4 * 5


def test_a_cut_off_sac_file_is_named(copy, tmp_path):
    as_sac(copy)
    (path := copy.folder / "0_1.sac").write_bytes(path.read_bytes()[:5000])
    result = acquire(tmp_path, {"waveforms": copy.folder})
    assert result.p.sizes["record"] == 3 and any(
        "0_1.sac is cut short" in text for text in result.detail.values()
    )


def test_a_pattern_finds_stations_in_a_folder_of_mixed_xml(tmp_path):
    inventory = read_inventory()
    inventory.select(station="FUR").write(str(tmp_path / "a.xml"), "STATIONXML")
    inventory.select(station="WET").write(str(tmp_path / "b.stationxml"), "STATIONXML")
    read_events().write(str(tmp_path / "events.xml"), "QUAKEML")
    found = search_stations(
        [{"station": "GR.*", "source": {"inventory": str(tmp_path)}, "start": 0, "end": 2e9}], Download()
    )
    assert found == {"stations": ["GR.FUR", "GR.WET"], "failures": {}}
