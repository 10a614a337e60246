"""A shared station in memory, to be spoilt and stored as users store theirs."""

import os
from functools import cache
from types import SimpleNamespace

import numpy as np
import obspy
import pandas as pd
from obspy.io.sac import SACTrace

from lithoflow.earth.geometry import distance_and_azimuth
from lithoflow.formats.events.catalogues import read_catalogue
from lithoflow.methods.health import sensor_orientation
from lithoflow.methods.prf import p_receiver_functions
from lithoflow.products.findings import findings_of
from tests.support.archives import acquire
from tests.support.runs import SHARED, local_source
from tests.support.windows import TIMES

PB01_EVENTS = [
    "3278477",
    "3279149",
    "3282641",
    "3285786",
    "3287620",
    "3287729",
]  # those that give a P function


@cache
def _original(name):
    source = local_source(SHARED / name)
    files = source["waveforms"] + "/*" * os.path.isdir(source["waveforms"])
    stream = obspy.read(files, "MSEED").sort(["starttime", "channel"])
    for trace in stream:
        trace.data = trace.data.astype(np.float32)
        del trace.stats.mseed
    events = pd.DataFrame(read_catalogue(source["events"])).sort_values("time", ignore_index=True)
    return stream, obspy.read_inventory(source["inventory"]), events.loc[:, "event_id":"magnitude"]


def process(folder, source, station, **sections):
    """Up to the P receiver functions. `findings` has each message by its code."""
    data = acquire(folder / "cache", source, station, **sections)
    orientation = sensor_orientation(data.p, rayleigh=data.rayleigh)
    prf = p_receiver_functions(data.p, orientation=orientation)
    return SimpleNamespace(
        windows=data,
        orientation=orientation,
        prf=prf,
        used=sorted(prf.event_id.values),
        status={event: status for (event, phase), status in data.status.items() if phase == "P"},
        findings=data.findings | {found.code: found.message for found in findings_of(orientation)},
    )


class Rewriting:
    def __init__(self, folder, name="pb01", events=None):
        self.folder = folder
        stream, inventory, table = _original(name)
        self.inventory, self.events = inventory.copy(), table.head(events or len(table)).copy()
        self.stream = obspy.Stream(
            [t.copy() for t in stream if t.stats.starttime < self.events.time.max() + 1500]
        )
        self.station = self.inventory[0][0]
        self.channels = {channel.code[-1]: channel for channel in self.station}
        self.name = f"{self.inventory[0].code}.{self.station.code}"

    def records(self):
        """Each event, and its traces by component."""
        for event in self.events.itertuples():
            event_traces = [
                trace for trace in self.stream if 0 <= trace.stats.starttime.timestamp - event.time < 1500
            ]
            yield event, {trace.stats.channel[-1]: trace for trace in event_traces}

    def ray(self, event):
        """The time of P, and its back-azimuth."""
        place = self.station.latitude, self.station.longitude
        distance, back_azimuth = distance_and_azimuth(*place, event.latitude, event.longitude)
        delay = TIMES.arrival("P", np.array([event.depth]), np.array([distance])).time.item()
        return obspy.UTCDateTime(event.time + np.nan_to_num(delay, nan=850)), float(back_azimuth)

    def shift(self, seconds, components="ZNE", events=slice(None)):
        for _, traces in list(self.records())[events]:
            for letter in components:
                traces[letter].stats.starttime += seconds

    def path(self, name):
        (path := self.folder / name).parent.mkdir(parents=True, exist_ok=True)
        return path

    def write(self, **written):
        """The source: miniSEED, StationXML and a table, but for the parts that are already `written`."""
        source = {"waveforms": "data/all.mseed", "inventory": "stations.xml", "events": "events.csv"}
        source = {key: self.path(name) for key, name in source.items()}
        if "waveforms" not in written:
            self.stream.write(source["waveforms"], "MSEED")
        if "inventory" not in written:
            self.inventory.write(str(source["inventory"]), "STATIONXML")
        dates = pd.to_datetime(self.events.time, unit="s").dt.round("ms")
        self.events.assign(time=dates).to_csv(source["events"], index=False)
        return source | written

    def write_by_event(self, suffix=".mseed", form="MSEED"):
        paths = [self.path(f"data/{event.event_id}{suffix}") for event, _ in self.records()]
        for path, (_, traces) in zip(paths, self.records()):
            obspy.Stream(list(traces.values())).write(str(path), form)
        return paths

    def write_sac(self, edit=lambda event, z, north, east: None, **options):
        """A file for each trace, with whole headers that `edit` may change."""
        for event, traces in self.records():
            files = [SACTrace.from_obspy_trace(traces[letter].copy()) for letter in "ZNE"]
            for file, pointing in zip(files, ((0, 0), (0, 90), (90, 90))):
                file.reftime = obspy.UTCDateTime(round(event.time, 3))
                file.o, file.mag, (file.cmpaz, file.cmpinc) = 0.0, event.magnitude, pointing
                file.evla, file.evlo, file.evdp = event.latitude, event.longitude, event.depth
                file.stla, file.stlo = self.station.latitude, self.station.longitude
            edit(event, *files)
            for number, file in enumerate(files):
                file.write(str(self.path(f"data/{event.event_id}/{number}.sac")), **options)
        return {"waveforms": self.folder / "data"}

    def process(self, source=None, station=None, **sections):
        return process(self.folder, source or self.write(), station or self.name, **sections)
