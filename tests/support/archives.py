"""Acquiring stations in this process, from files that a test may have spoilt."""

from types import SimpleNamespace

import numpy as np
import obspy

from lithoflow.acquire.download.station import download
from lithoflow.acquire.sources import DownloadRecord, WindowSettings
from lithoflow.acquire.station import Acquisition
from lithoflow.settings.loading import Configuration
from lithoflow.settings.windows import family_windows
from lithoflow.synthetic.stations import Site
from tests.support.runs import local_source
from tests.support.windows import CRUST

SMALL = Site(
    "SY.SMALL", "Small", 10.0, 20.0, CRUST.rows.tolist(), events=4, distances=(62, 72), sampling_rate=20.0
)


def acquire(cache, source, station=SMALL.station, **sections):
    """Download if need be, and cut. `status` maps (event, phase) to the reason code."""
    options = {"cache": str(cache), "backoff": 0.01, "timeout": 5} | sections.pop("download", {})
    source = {key: str(value) for key, value in source.items()}
    settings = Configuration(
        {"stations": [station], "source": source, "download": options} | sections
    ).station(station)
    window_settings = WindowSettings.from_settings(station, settings)
    download_record = (
        download(window_settings, settings.download) if window_settings.needs_download else DownloadRecord()
    )
    acquisition = Acquisition(window_settings, download_record, settings.excluded(station))
    acquisition.water_depth = settings.inversion.water_depth
    windows = {
        family: acquisition.windows(family, window) for family, window in family_windows(settings).items()
    }
    return SimpleNamespace(
        **windows,
        rayleigh=acquisition.rayleigh_windows(),
        status={(event, phase): status for event, phase, status, _ in acquisition.records},
        detail={(event, phase): detail for event, phase, _, detail in acquisition.records},
        state={"status": acquisition.status, "detail": acquisition.detail},
        findings={found.code: found.message for found in acquisition.findings()},
        acquisition=acquisition,
    )


class Copy:
    """The small station as ObsPy objects, to be changed and written anew."""

    def __init__(self, original, folder):
        self.folder = folder
        self.stream = obspy.read(original / "waveforms.mseed", "MSEED").sort(["starttime", "channel"])
        for trace in self.stream:
            del trace.stats.mseed
        self.inventory = obspy.read_inventory(original / "stations.xml")
        self.station = self.inventory[0][0]
        self.channels = {channel.code[-1]: channel for channel in self.station}
        self.rows = [line.split("|") for line in (original / "events.txt").read_text().splitlines()]

    def record(self, number):
        """The traces of one event, by component; P is 130 s after their start."""
        traces = self.stream[3 * number : 3 * number + 3]
        return {trace.stats.channel[-1]: trace for trace in traces}

    def rename(self, **letters):
        for old, new in letters.items():
            self.channels[old].code = "BH" + new
        for trace in self.stream:
            trace.stats.channel = "BH" + letters.get(trace.stats.channel[-1], trace.stats.channel[-1])

    def point(self, **angles):
        """Record along new (azimuth, dip) for Z, N and E, and say so in the metadata."""
        for number in range(len(self.stream) // 3):
            traces = self.record(number)
            motion = np.array([traces[letter].data for letter in "ZNE"], float)
            for letter, (azimuth, dip) in angles.items():
                turn, tilt = np.radians([azimuth, dip])
                traces[letter].data = (
                    np.array([-np.sin(tilt), np.cos(tilt) * np.cos(turn), np.cos(tilt) * np.sin(turn)])
                    @ motion
                )
                self.channels[letter].azimuth, self.channels[letter].dip = azimuth, dip

    def write(self):
        self.folder.mkdir(exist_ok=True)
        stream = self.stream.copy()
        if any(trace.data.dtype.kind == "f" for trace in stream):
            for trace in stream:
                trace.data = trace.data.astype(float)
        stream.write(self.folder / "waveforms.mseed", "MSEED", reclen=512)
        self.inventory.write(str(self.folder / "stations.xml"), "STATIONXML")
        (self.folder / "events.txt").write_text("".join("|".join(row) + "\n" for row in self.rows))
        return local_source(self.folder)

    def acquire(self, **sections):
        return acquire(self.folder / "cache", self.write(), **sections)


def assert_same_windows(result, clean, tolerance=1e-4):
    """The same records, with the same motion up to a common factor."""
    for family in ("p", "s"):
        ours, true = (
            getattr(each, family).waveform.values[..., 50:-50].astype(float) for each in (result, clean)
        )
        assert ours.shape == true.shape and len(true) >= 4, result.detail
        ours, true = (values / np.abs(values).max(axis=(1, 2), keepdims=True) for values in (ours, true))
        np.testing.assert_allclose(ours, true, atol=tolerance)


def assert_only_lost(result, clean, event, status, phases=("P",)):
    """The named records have that reason and a detail, and nothing else changed."""
    assert result.status == clean.status | {(event, phase): status for phase in phases}
    assert all(result.detail[event, phase] for phase in phases)


PERIOD = {"start": "2015-01-01", "end": "2021-01-01"}


def fetch(centre, folder, source=None, **sections):
    return acquire(folder, source or centre.source, **PERIOD | sections)


def assert_clean(result, clean):
    assert result.state["status"] == "" and result.status == clean.status
    assert_same_windows(result, clean, 0)
