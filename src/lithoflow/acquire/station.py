"""Acquiring one station: its windows, and the fate of every candidate record."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from lithoflow.acquire.cutting import Cutter
from lithoflow.acquire.selection import candidates, event_geometry, s_wave_columns
from lithoflow.acquire.sensors import Sensor, SensorHistory
from lithoflow.acquire.sources import (
    Order,
    Receipt,
    inventory_roots,
    load_channels,
    load_events,
    local_archive,
)
from lithoflow.earth.travel_times import travel_times
from lithoflow.errors import InputError, Rejection
from lithoflow.formats.archive import Archive
from lithoflow.formats.events import Event
from lithoflow.formats.file_index import scan_file
from lithoflow.formats.inventory import Channel
from lithoflow.products.findings import Findings
from lithoflow.products.netcdf import describe, texts, to_times
from lithoflow.products.reasons import USED
from lithoflow.products.tables import Record
from lithoflow.products.variables import S_PHASES
from lithoflow.services.cache import WaveformStore
from lithoflow.services.providers import is_remote
from lithoflow.signal.arrays import Array, batches, time_axis

_NUMBERS = (
    "distance", "back_azimuth", "slowness", "slowness_gradient", "magnitude",
    "event_latitude", "event_longitude", "event_depth", "station_latitude", "station_longitude",
)  # fmt: skip
_S_NUMBERS = (*(f"{p.lower()}_delay" for p in S_PHASES), *(f"{w}_radiation" for w in ("p", "sp", "sv", "sh")))


class Acquisition:
    """A station's inputs, opened. What cannot be opened becomes the station's `status`."""

    def __init__(
        self,
        order: Order,
        receipt: Receipt,
        excluded: Mapping[str, Sequence[str]],
        refresh_index: bool = True,
    ) -> None:
        self.order, self.receipt, self.excluded = order, receipt, excluded
        self.status, self.detail = receipt.status, receipt.detail
        self.records: list[Record] = []
        self.store: WaveformStore | None = None
        self.roots: list[tuple[str, Any]] = []
        channels, events = self._open(refresh_index)
        self.history = SensorHistory(channels, order.acquire)
        if not self.history.channels and not self.status:
            self.status = "not_found"
            self.detail = (
                f"{order.source.inventory or order.source.waveforms} has no channel of {order.station} with "
                "coordinates in acquire.bands and acquire.locations; check the spelling and the source"
            )
        self.geometry = event_geometry(events, self.history)
        self.times = travel_times(order.acquire.travel_time_model, order.cache)
        self.cutter = Cutter(self.archive, self.history, order.acquire, self._check_download)

    def _open(self, refresh_index: bool) -> tuple[list[Channel], list[Event]]:
        order, receipt = self.order, self.receipt
        if is_remote(order.source.waveforms):
            self.store = WaveformStore(order.cache, order.source.waveforms, order.station, receipt.signed_in)
            self.archive = Archive(
                order.station, {str(path): scan_file(str(path)) for path in self.store.files}
            )
        else:
            self.archive = local_archive(order, refresh_index)
        channels, events = [], []
        try:
            self.roots = inventory_roots(order, receipt)
            channels = load_channels(order, self.roots, self.archive)
            events = load_events(order, receipt, self.archive)
        except InputError as error:
            self.status, self.detail = "bad_input", str(error)
        return channels, events

    def event_ids(self) -> set[str]:
        return set(self.geometry["event_id"])

    def _check_download(self, sensor: Sensor, start: float, end: float) -> None:
        key = (sensor.location, sensor.band)
        if self.status == "restricted" and self.store and not self.store.present[key].covers(start, end):
            raise Rejection("restricted", self.detail)
        if self.store and not self.store.settled[key].covers(start, end):
            self.status = self.status or "incomplete"
            self.detail = self.detail or "some windows are not in the cache; run again to fetch them"
            raise Rejection("download_failed", self.detail)

    def windows(self, family: str, window: tuple[float, float]) -> xr.Dataset:
        """Cut the windows of `p`, `s` or `pmp`, and note each candidate in `records`."""
        time = time_axis(window, self.order.acquire.sampling_rate)
        tables = list(self._candidates(family))
        extra = _S_NUMBERS if family == "s" else ()
        columns = ["event_id", "event_place", "phase", "origin_time", "onset", *_NUMBERS, *extra]
        table = (
            pd.concat(tables).sort_values(["origin_time", "onset"])
            if tables
            else pd.DataFrame(columns=columns)
        )
        rows = list(table[columns].itertuples(index=False))
        waveforms = np.empty((len(rows), 3, len(time)), np.float32)
        kept: list[int] = []
        sensors = []
        for batch in batches(len(rows), 32):
            for index, result in enumerate(self.cutter.cut(rows[batch], time), batch.start):
                record = (rows[index].event_id, rows[index].phase)
                if isinstance(result, Rejection):
                    self.records.append(Record(*record, result.status, result.detail))
                    continue
                self.records.append(Record(*record, USED, ""))
                waveforms[len(kept)] = result[0]
                kept.append(index)
                sensors.append(result[1])
        table = table.iloc[kept]
        per_record: dict[str, Array] = {name: texts(table[name]) for name in columns[:3]}
        per_record |= {name: to_times(table[name]) for name in ("origin_time", "onset")}
        per_record |= {name: table[name].to_numpy(float) for name in (*_NUMBERS, *extra)}
        per_record["sensor"] = texts(sensor.name for sensor in sensors)
        per_record["azimuth_known"] = np.array([sensor.azimuth_known for sensor in sensors], bool)
        dataset = xr.Dataset(
            {"waveform": (("record", "component", "time"), waveforms[: len(kept)])}
            | {name: ("record", values) for name, values in per_record.items()},
            {"time": time, "component": ["Z", "N", "E"]},
            self._attributes(),
        )
        return describe(dataset, "Windows of recording", acquire=self.order.acquire)

    def _candidates(self, family: str) -> Iterator[pd.DataFrame]:
        for request in (request for request in self.order.requests if request.family == family):
            table = candidates(self.geometry, request, self.times, self.excluded)
            rejected = table[table["status"] != ""]
            self.records += map(Record._make, zip(*(rejected[name].tolist() for name in Record._fields)))
            table = table[table["status"] == ""]
            yield (
                table.assign(**s_wave_columns(table, request.parent, self.times)) if family == "s" else table
            )

    def _attributes(self) -> dict[str, Any]:
        attributes: dict[str, Any] = {"station": self.order.station}
        site = self.history.channels[-1] if self.history.channels else None
        for name in ("latitude", "longitude", "elevation"):
            attributes[f"station_{name}"] = getattr(site, name, np.nan)
        return attributes | {"station_site": getattr(site, "site", "")}

    def findings(self) -> Findings:
        """What went wrong with the inputs. Call it once the windows are cut."""
        findings = Findings()
        if self.status:
            findings.add(self.status, detail=self.detail)
        if damaged := self.archive.damaged:
            # In a folder shared by stations, an unreadable file may be anybody's.
            code = self.order.station.split(".")[1]
            example = min(damaged, key=lambda path: (code not in path, path))
            findings.add("damaged_files", count=len(damaged), path=example)
        if unknown := sorted({name for names in self.excluded.values() for name in names} - self.event_ids()):
            findings.add("unknown_exclusions", ids=", ".join(unknown[:5]))
        if dead := [record for record in self.records if record.status == "dead_channel"]:
            findings.add("dead_channel", count=len(dead), detail=dead[0].detail)
        if unusable := [
            record for record in self.records if record.status in ("bad_event", "no_origin_time")
        ]:
            count = len({record.event_id for record in unusable})
            findings.add("unreadable_events", count=count, detail=unusable[0].detail)
        return findings
