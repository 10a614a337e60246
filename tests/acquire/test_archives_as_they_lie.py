"""Archives that nobody tidied. Each gives the clean station's windows, or a finding that names the cause."""

import io
import struct
import zipfile

import numpy as np
import obspy
import pytest
from obspy.core.inventory import Response
from obspy.io.sac import SACTrace
from obspy.signal.rotate import rotate_ne_rt

from lithoflow.formats.events.catalogues import read_catalogue
from lithoflow.formats.events.event import Event, consolidate
from lithoflow.formats.waveforms import miniseed
from lithoflow.inputs.dispersion import read_dispersion
from lithoflow.methods.health import sensor_orientation
from lithoflow.methods.prf import p_receiver_functions
from tests.support.archives import acquire, assert_same_windows
from tests.support.functions import import_functions

NDK = [
    "PDEW 2005/01/01 01:20:05.4  13.78  -88.78 193.1 5.0 0.0 EL SALVADOR",
    "C200501010120A   B:  4    4  40 S: 27   33  50 M:  0    0   0 CMT: 1 TRIHD:  0.6",
    "CENTROID:     20.0 0.9  13.76 0.06  -89.08 0.09 162.8 12.5 FREE S-20050322125201",
    "23  0.838 0.201 -0.005 0.231 -0.833 0.270  1.050 0.121 -0.369 0.161  0.044 0.240",
    "V10   1.581 56  12  -0.537 23 140  -1.044 24 241   1.312   9 29  142 133 72   66",
]


def state_gains(copy, **factors):
    for letter, channel in copy.channels.items():
        gain = 6e8 * factors.get(letter, 1)
        channel.response = Response.from_paz([0j, 0j], [-0.037 + 0.037j, -0.037 - 0.037j], gain)


def as_sds(copy, shift=0):
    source = copy.write()
    for trace in copy.stream:
        day = (trace.stats.starttime + shift).strftime("%Y.%j")
        code = trace.stats.channel
        path = copy.folder / f"sds/{day[:4]}/SY/SMALL/{code}.D/SY.SMALL..{code}.D.{day}"
        path.parent.mkdir(parents=True, exist_ok=True)
        trace.write(str(path), "MSEED")
    return acquire(copy.folder / "cache", source | {"waveforms": copy.folder / "sds"})


def test_a_window_takes_its_time_from_the_records_that_hold_it():
    start, true_interval, buffer = obspy.UTCDateTime(2020, 1, 1), 0.1 * (1 + 100e-6), io.BytesIO()
    header = {"network": "SY", "station": "A", "channel": "BHZ", "delta": 0.1, "starttime": start}
    obspy.Trace(np.arange(50_000, dtype="i4"), header).write(buffer, "MSEED", encoding="INT32", reclen=512)
    content, done = bytearray(buffer.getvalue()), 0
    for offset in range(0, len(content), 512):
        time = start + done * true_interval
        struct.pack_into(
            ">BBBxH", content, offset + 24, time.hour, time.minute, time.second, time.microsecond // 100
        )
        done += struct.unpack_from(">H", content, offset + 30)[0]
    (segment,), _ = miniseed.decode_block(bytes(content), "SY.A")
    truth = start.timestamp + 45_000 * true_interval
    assert segment.timed_at(truth).start + 4500 == pytest.approx(truth, abs=0.003)


@pytest.mark.parametrize(("lost", "step"), [(1, 0.0), (0, 0.6), (0, -0.6)])
def test_a_tiny_break_costs_no_record(copy, clean, lost, step):
    for trace in list(copy.record(1).values()):
        cut = round(195 * trace.stats.sampling_rate)
        copy.stream += (rest := trace.copy())
        trace.data, rest.data = trace.data[:cut], trace.data[cut + lost :]
        rest.stats.starttime += (cut + lost + step) * trace.stats.delta
    result = copy.acquire()
    assert result.status == clean.status and "records_mended" in result.findings


@pytest.mark.parametrize("reject_clipped", [True, False])
def test_zeros_are_a_gap(copy, clean, reject_clipped):
    trace = copy.record(1)["Z"]
    trace.data = trace.data + np.abs(trace.data).max()
    trace.data[3200:3208] = 0
    result = copy.acquire(acquire={"reject_clipped": reject_clipped})
    assert [status for key, status in result.status.items() if status != clean.status[key]] == ["gap"]


def test_a_damaged_zip_is_named(copy, clean):
    source = copy.write()
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_LZMA) as file:
        file.write(source["waveforms"], "copy.mseed")
    (copy.folder / "backup.zip").write_bytes(packed.getvalue()[:200] + b"\xff" * 60 + packed.getvalue()[260:])
    result = acquire(copy.folder / "cache", source | {"waveforms": copy.folder})
    assert result.status == clean.status and "backup.zip" in result.findings["damaged_files"]


@pytest.mark.parametrize("shift", [-86_000, 86_000])
def test_day_files_that_hold_another_day(copy, clean, shift):
    assert_same_windows(as_sds(copy, shift), clean)


def test_some_files_without_a_network(copy, clean):
    for trace in copy.stream[6:]:
        trace.stats.network = ""
    assert_same_windows(copy.acquire(), clean)
    assert_same_windows(as_sds(copy), clean)


def test_day_files_of_another_network_are_named(copy):
    for trace in copy.stream[6:]:
        trace.stats.network = "ZZ"
    assert "SY.SMALL hold records of ZZ.SMALL" in as_sds(copy).findings["day_files_misnamed"]


def test_a_location_that_the_metadata_lack_is_named_and_can_be_renamed(copy, clean):
    for trace in copy.stream[6:]:
        trace.stats.location = "01"
    assert "01.BH" in copy.acquire().findings["codes_unlisted"]
    assert_same_windows(copy.acquire(acquire={"rename": {"01.BH": ".BH"}}), clean)


def test_gains_and_directions_from_two_files(copy, clean):
    copy.point(N=(40, 0), E=(130, 0))
    for trace in copy.stream.select(component="E"):
        trace.data = trace.data * 1.4
    state_gains(copy, E=1.4)
    source, folder = copy.write(), copy.folder / "metadata"
    folder.mkdir()
    rows = [f"SY,SMALL,{channel.code},10,20,{channel.azimuth},{channel.dip}\n" for channel in copy.station]
    (folder / "channels.csv").write_text(
        "network,station,channel,latitude,longitude,azimuth,dip\n" + "".join(rows)
    )
    for channel in copy.station:
        channel.azimuth = channel.dip = None
    copy.inventory.write(str(folder / "gains.xml"), "STATIONXML")
    assert_same_windows(acquire(copy.folder / "cache", source | {"inventory": folder}), clean)


def test_poles_and_zeros_give_their_azimuths(copy, clean):
    copy.point(N=(40, 0), E=(130, 0))
    source = copy.write()
    blocks = (
        f"* NETWORK : SY\n* STATION : SMALL\n* CHANNEL : {channel.code}\n* LATITUDE : 10\n* LONGITUDE : 20\n"
        f"* AZIMUTH : {channel.azimuth}\nZEROS 0\nPOLES 0\nCONSTANT 1e9\n"
        for channel in copy.station
    )
    (copy.folder / "station.pz").write_text("".join(blocks))
    assert_same_windows(
        acquire(copy.folder / "cache", source | {"inventory": copy.folder / "station.pz"}), clean
    )


@pytest.mark.parametrize(
    ("scale", "kind", "units"), [(0.37, "ivel", "auto"), (1e-9, "iunkn", "auto"), (0.37, "iunkn", "physical")]
)
def test_a_gain_is_not_divided_out_twice(copy, clean, scale, kind, units):
    state_gains(copy, N=1.4)
    source, folder = copy.write(), copy.folder / "sac"
    folder.mkdir()
    for number, trace in enumerate(copy.stream):
        trace.data = (trace.data * scale).astype("f4")
        sac = SACTrace.from_obspy_trace(trace)
        sac.idep = kind
        sac.write(str(folder / f"{number}.sac"))
    result = acquire(copy.folder / "cache", source | {"waveforms": folder}, acquire={"units": units})
    assert_same_windows(result, clean, 1e-3)
    assert ("gains_not_applied" in result.findings) == (units == "auto")


def test_a_catalogue_is_told_by_its_content(copy, clean):
    source, folder = copy.write(), copy.folder / "events"
    folder.mkdir()
    lines = (copy.folder / "events.txt").read_text().splitlines(keepends=True)
    (folder / "first.txt").write_text("".join(lines[:3]))
    (folder / "second").write_text("".join(lines[:1] + lines[3:]))
    (folder / "README").write_text("The time, latitude and longitude of our events.\n")
    assert acquire(copy.folder / "cache", source | {"events": folder}).status == clean.status


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("form", ["QUAKEML", "CMTSOLUTION"])
def test_the_hypocentre_is_used_where_a_centroid_is_preferred(tmp_path, form):
    obspy.read_events(io.BytesIO("\n".join(NDK).encode()), "NDK").write(str(tmp_path / "events"), form)
    (event,) = read_catalogue(tmp_path / "events")
    assert event.time == pytest.approx(obspy.UTCDateTime("2005-01-01T01:20:05.4").timestamp, abs=0.01)
    assert event.tensor[0] == pytest.approx(0.838e16)


def test_a_late_centroid_joins_another_catalogue_s_hypocentre():
    hypocentre = Event("a", 1e9, 10, 20, 30, 6.5)
    best, other = consolidate([Event("b", 1e9 + 30, 10.3, 20, 25, 7.8, is_centroid=True), hypocentre])
    assert best == hypocentre._replace(magnitude=7.8) and other.status == "duplicate_event"


def test_each_station_gets_its_own_rows_of_a_dispersion_table(tmp_path):
    rows = ["station,wave,kind,period,velocity", "A,R,C,20,3.4", "SY.B,R,C,20,3.6"]
    (path := tmp_path / "curves.csv").write_text("\n".join(rows))
    assert [
        [measurement.velocity for measurement in read_dispersion(path, f"SY.{code}")] for code in "ABC"
    ] == [
        [3.4],
        [3.6],
        [],
    ]


def test_a_radial_and_a_vertical_give_the_radial_receiver_function(copy, clean):
    for number, back_azimuth in enumerate(clean.p.back_azimuth.values):
        traces = copy.record(number)
        traces["N"].data = rotate_ne_rt(traces["N"].data, traces["E"].data, back_azimuth)[0]
        traces["N"].stats.channel = "BHR"
    copy.stream = obspy.Stream([trace for trace in copy.stream if trace.stats.channel != "BHE"])
    windows = copy.acquire().p
    orientation = sensor_orientation(windows)
    prf = p_receiver_functions(windows, None, orientation)
    assert orientation.sizes["epoch"] == 0 and np.isnan(prf.transverse).all()
    assert prf.radial.values == pytest.approx(p_receiver_functions(clean.p).radial.values, abs=0.01)


def test_funclab_s_recordings_are_set_aside_and_its_elevation_is_in_km(shared, tmp_path):
    imported = import_functions(shared / "more_stations/ecuador/data", tmp_path, "EC.ANTS")
    assert len(imported.statuses) == 20 and imported.prf.sizes["record"] >= 10
    assert (
        imported.prf.station_elevation == pytest.approx(4580)
        and "FuncLab" in imported.findings["functions_read"]
    )
