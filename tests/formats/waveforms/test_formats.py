"""Recordings, metadata and catalogues in the forms that people keep them in."""

import bz2
import gzip
import io
import pickle
import subprocess
import sys
import tarfile
import zipfile
from contextlib import closing

import numpy as np
import obspy
import pytest

from lithoflow.acquire.sensors.responses import velocity_response
from lithoflow.formats.events.catalogues import read_catalogue
from lithoflow.formats.stations.any_format import read_station_files
from lithoflow.formats.stations.station_xml import read_channels, station_elements
from lithoflow.formats.waveforms.archive import Archive
from lithoflow.formats.waveforms.file_index import FileIndex
from lithoflow.formats.waveforms.scanning import Scanner
from tests.support.archives import acquire, assert_same_windows
from tests.support.rewriting import PB01_EVENTS, Rewriting
from tests.support.runs import OBSPY, local_source

FREQUENCIES = np.array([0.02, 0.1, 0.3])


def samples_read(path, scanner, folder):
    readable = scanner.scan(str(path), folder).readable
    for station in {entry.station for entries, _ in readable.values() for entry in entries}:
        archive = Archive(station, readable)
        for location, code in archive.codes():
            yield from (segment.samples for segment in archive.read(location, [code], -1e12, 1e12))


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    ("folder", "forms", "least"),
    [("mseed", ["MSEED"], 50), ("xseed", ["MSEED"], 1), ("sac", ["SAC", "SACXY"], 10), ("gse2", ["GSE2", "GSE1"], 5),
     ("gcf", ["GCF"], 2), ("seisan", ["SEISAN"], 5)],
)  # fmt: skip
def test_obspy_s_samples_are_read_with_equal_values(tmp_path, folder, forms, least):
    compared = 0
    with closing(Scanner()) as scanner:
        for number, path in enumerate(
            path for path in (OBSPY / f"io/{folder}/tests/data").rglob("*") if path.is_file()
        ):
            try:
                plugin = obspy.core.util.base.buffered_load_entry_point
                form = next(
                    form
                    for form in forms
                    if plugin("obspy", f"obspy.plugin.waveform.{form}", "isFormat")(str(path))
                )
                theirs = [
                    t.data
                    for t in obspy.read(path, form)
                    if t.data.dtype.kind in "if" and t.stats.sampling_rate
                ]
            except Exception:
                continue  # ObsPy does not read it either
            ours = [np.zeros(0), *samples_read(path, scanner, tmp_path / str(number))]
            np.testing.assert_array_equal(
                *(np.sort(np.concatenate(times)) for times in (ours, [np.zeros(0), *theirs])), path.name
            )
            compared += 1
    assert compared >= least


def pack(paths, how):
    if how in (gzip, bz2):
        for path in paths[::2]:
            path.with_name(path.name + ".packed").write_bytes(how.compress(path.read_bytes()))
            path.unlink()
        return
    target = paths[0].parent / "everything"
    with zipfile.ZipFile(target, "w") if how == "zip" else tarfile.open(target, how) as archive:
        for path in paths:
            (archive.write if how == "zip" else archive.add)(path, f"../../{path.name}")
            path.unlink()


@pytest.mark.parametrize("how", [gzip, bz2, "zip", "w", "w:gz"])
def test_packed_files_are_unpacked_inside_the_cache(copy, clean, how):
    source = copy.write()
    paths = [copy.folder / f"data/{number}.mseed" for number in range(len(copy.stream))]
    paths[0].parent.mkdir()
    for trace, path in zip(copy.stream, paths):
        trace.write(path, "MSEED")
    pack(paths, how)
    before = set(copy.folder.parent.rglob("*"))
    result = acquire(copy.folder / "cache", source | {"waveforms": copy.folder / "data"})
    assert_same_windows(result, clean, 0)
    assert not result.findings
    assert all(
        path.is_relative_to(copy.folder / "cache") for path in set(copy.folder.parent.rglob("*")) - before
    )
    next((copy.folder / "cache").rglob("_0.mseed*")).unlink()
    assert_same_windows(
        acquire(copy.folder / "cache", source | {"waveforms": copy.folder / "data"}), clean, 0
    )


@pytest.mark.long
@pytest.mark.parametrize("form", ["GSE2", "SLIST", "SEED", "ASDF"])
def test_other_waveform_formats(copy, clean, form):
    source, path = copy.write(), copy.folder / "other"
    if form == "ASDF":
        import pyasdf

        with pyasdf.ASDFDataSet(str(path), mode="w") as dataset:
            dataset.add_waveforms(copy.stream, "raw_recording")
            dataset.add_stationxml(copy.inventory)
        source["inventory"] = path
    elif form == "SEED":
        control = b"".join(
            (b"%06d%c " % (number + 1, kind)).ljust(4096) for number, kind in enumerate(b"VASSSS")
        )
        path.write_bytes(control + (copy.folder / "waveforms.mseed").read_bytes())
    else:
        copy.stream.write(str(path), form)
    assert_same_windows(result := acquire(copy.folder / "cache", source | {"waveforms": path}), clean, 1e-3)
    assert not result.findings


@pytest.mark.parametrize(("location", "suffix"), [("--", ""), ("", ".gz")])
def test_sds_with_other_names(copy, clean, location, suffix):
    for trace in copy.stream:
        day, code = trace.stats.starttime, trace.stats.channel
        path = (
            copy.folder
            / f"sds/{day.year}/SY/SMALL/{code}.D/SY.SMALL.{location}.{code}.D.{day.year}.{day.julday:03d}{suffix}"
        )
        path.parent.mkdir(parents=True, exist_ok=True)
        trace.write(content := io.BytesIO(), "MSEED")
        path.write_bytes((gzip.compress if suffix else bytes)(content.getvalue()))
    assert_same_windows(
        acquire(copy.folder / "cache", copy.write() | {"waveforms": copy.folder / "sds"}), clean, 0
    )


class Trap:
    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return open, (self.path, "w")


def test_what_is_not_read_is_named_by_kind(tmp_path):
    (data := tmp_path / "data").mkdir()
    trap = pickle.dumps([Trap(str(tmp_path / "loaded")), obspy.read()])
    files = {
        "a.pickle": trap,
        "b.mseed": trap,
        "c.gz": gzip.compress(trap),
        "notes": b"hello",
        "d": bytes(range(256)),
    }
    for name, content in (files | {"e.xz": b"\xfd7zXZ\0"}).items():
        (data / name).write_bytes(content)
    kinds = FileIndex(str(data), tmp_path / "cache").refresh().passed_over
    assert list(kinds.values()) == ["pickle"] * 3 + ["unknown", "other packing", "text"]
    assert not (tmp_path / "loaded").exists()


@pytest.mark.parametrize("kind", ["gz", "zip", "tar"])
def test_an_archive_past_the_limit_is_refused_in_little_memory(small, tmp_path, kind):
    head, zeros = (small / "waveforms.mseed").read_bytes()[:4096], bytes(10_000_000)
    if kind == "zip":
        with (
            zipfile.ZipFile(tmp_path / "bomb", "w", zipfile.ZIP_DEFLATED) as archive,
            archive.open("a.mseed", "w") as file,
        ):
            for _ in range(12):
                file.write(zeros)
    else:
        member = tarfile.TarInfo("a.mseed")
        member.size = 2_000_000_000
        start = head if kind == "gz" else member.tobuf()
        (tmp_path / "bomb").write_bytes(gzip.compress(start) + gzip.compress(zeros) * 200)
    code = (
        "import resource, sys; resource.setrlimit(resource.RLIMIT_AS, (200_000_000,) * 2)\n"
        "from lithoflow.formats.waveforms.file_index import FileIndex\n"
        "print(*FileIndex('bomb', 'cache').refresh().passed_over.values())"
    )
    assert subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path, text=True) == "too large\n"
    assert sum(path.stat().st_size for path in (tmp_path / "cache").rglob("*")) < 100_000


def channels_of(path):
    ((_, root),) = read_station_files([str(path)])
    return [
        channel for name in dict(station_elements(root)) for channel in read_channels(root, name, path.name)
    ]


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    "name",
    ["xseed/tests/data/dataless.seed.BW_FURT", "xseed/tests/data/RESP.BW.FURT..EHZ",
     "xseed/tests/data/dataless.seed.BW_FURT.xml", "seiscomp/tests/data/EB_response_sc3ml",
     "stationxml/tests/data/IRIS_single_channel_with_response.xml"],
)  # fmt: skip
def test_metadata_give_evalresp_s_response(name, tmp_path):
    path = OBSPY / "io" / name
    inventory = obspy.read_inventory(path)
    theirs = inventory[0][0][0]
    true = theirs.response.get_evalresp_response_for_frequencies(FREQUENCIES, "VEL")
    ours = next(channel for channel in channels_of(path) if channel.code == theirs.code)
    assert np.isnan(ours.latitude) if "RESP" in name else ours.latitude == theirs.latitude
    inventory.write(str(tmp_path / "pz"), "SACPZ")
    for channel in (
        ours,
        next(channel for channel in channels_of(tmp_path / "pz") if channel.code == theirs.code),
    ):
        assert np.abs(velocity_response(channel.response, FREQUENCIES)) == pytest.approx(
            np.abs(true), rel=0.06
        )


@pytest.mark.filterwarnings("ignore")
def test_a_response_given_as_a_table():
    path = next(OBSPY.rglob("IM_IL31__BHZ.xml"))
    true = obspy.read_inventory(path)[0][0][0].response.get_evalresp_response_for_frequencies(
        FREQUENCIES, "VEL"
    )
    assert velocity_response(channels_of(path)[0].response, FREQUENCIES) == pytest.approx(true, rel=0.06)


@pytest.mark.parametrize("form", ["STATIONTXT", "table", "station level", "SACPZ and table", "gzip"])
def test_other_metadata_give_the_clean_records(shared, tmp_path, form):
    station = Rewriting(tmp_path)
    path = station.path("metadata/stations")
    if "table" in form:
        path.write_text(
            f"Station;Lon;Lat;Elev (m)\nPB01;{station.station.longitude};{station.station.latitude};900\n"
        )
    if form == "SACPZ and table":
        for channel in station.station:
            station.path(f"metadata/SAC_PZs_CX_PB01_{channel.code}").write_text(
                "ZEROS 3\nPOLES 2\n-.04 .04\n-.04 -.04\nCONSTANT 6e8\n"
            )
        path.write_text(path.read_text().replace("PB01", "CX.PB01"))
    elif form == "STATIONTXT":
        station.inventory.write(str(path), form)
    elif form != "table":
        station.station.channels = station.station.channels * (form == "gzip")
        station.inventory.write(content := io.BytesIO(), "STATIONXML")
        path.write_bytes(gzip.compress(content.getvalue()))
    result = station.process(station.write(inventory=path.parent))
    assert result.used == PB01_EVENTS and ("channels_assumed" in result.findings) == (
        form in ("table", "station level")
    )


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("form", ["ZMAP", "SCML"])
def test_other_catalogues(shared, tmp_path, form):
    true = read_catalogue(path := local_source(shared / "pb01")["events"])
    catalogue = obspy.read_events(path)
    for event in catalogue:  # SeisComP keeps a magnitude under its origin
        event.magnitudes[0].origin_id = event.origins[0].resource_id
    catalogue.write(str(tmp_path / "events"), form)
    ours = read_catalogue(tmp_path / "events")
    assert np.array([event[1:6] for event in ours]) == pytest.approx(
        np.array([event[1:6] for event in true]), abs=0.01, rel=0
    )
    assert ours == read_catalogue(tmp_path / "events")


@pytest.mark.filterwarnings("ignore")
def test_the_isc_s_bulletin():
    path = OBSPY / "io/iaspei/tests/data/19670130012028.isf"
    (ours,), true = read_catalogue(path), obspy.read_events(path)[0].preferred_origin()
    assert ours[:5] == ("840268", true.time.timestamp, true.latitude, true.longitude, true.depth / 1000)
