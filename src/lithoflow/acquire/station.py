"""Acquiring one station: its windows, and what became of every candidate record."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from lithoflow.acquire.download.wanted_windows import WantedWindow, is_closed, is_ruled_out
from lithoflow.acquire.file_uses import FileLog, FileUse
from lithoflow.acquire.sensors.burial import about_the_place, place_sensor
from lithoflow.acquire.sensors.choice import Sensor, SensorHistory
from lithoflow.acquire.sensors.metadata import Metadata, load_metadata, missing_from_files, why_not_found
from lithoflow.acquire.sources import (
    DownloadRecord,
    WindowSettings,
    inventory_roots,
    load_events,
    local_archive,
)
from lithoflow.acquire.timing.p_picks import GUESS_FAILED, Cuts
from lithoflow.acquire.timing.timing_check import TimingCheck
from lithoflow.acquire.windows.cutting import MOMENT, SENSOR_FAULTS, CutWindow, WindowCutter
from lithoflow.acquire.windows.dataset import NUMBERS, S_NUMBERS, TEXTS, TIMES, as_dataset
from lithoflow.acquire.windows.event_selection import candidates, event_geometry, s_wave_columns
from lithoflow.acquire.windows.findings import about_gains, about_losses, about_records
from lithoflow.acquire.windows.rayleigh_waves import RATE, LongPeriodSensors, affordable, rayleigh_events
from lithoflow.acquire.windows.short_files import must_cover, shorter_window
from lithoflow.earth.travel_times import travel_times
from lithoflow.errors import InputError, Rejection
from lithoflow.formats.events.event import Event
from lithoflow.formats.waveforms.archive import Archive
from lithoflow.formats.waveforms.scanning import scan_file
from lithoflow.inputs.dates import format_day
from lithoflow.products.findings import Findings
from lithoflow.products.netcdf import describe
from lithoflow.products.reasons import USED
from lithoflow.products.tables import Record
from lithoflow.services.cache.intervals import Intervals
from lithoflow.services.cache.waveforms import WaveformStore
from lithoflow.services.providers import is_remote
from lithoflow.settings.windows import RAYLEIGH_WINDOW, WindowRequest
from lithoflow.signal.arrays import Array, time_axis

_SECTIONS = {"p": "prf", "s": "srf", "pmp": "pmp"}


class Acquisition:
    """A station's inputs, opened. What cannot be opened becomes the station's `status`."""

    def __init__(
        self,
        window_settings: WindowSettings,
        download_record: DownloadRecord,
        excluded: Mapping[str, Sequence[str]],
        refresh_index: bool = True,
    ) -> None:
        self.window_settings, self.download_record, self.excluded = window_settings, download_record, excluded
        self.status, self.detail = download_record.status, download_record.detail
        self.records: list[Record] = []
        self.water_depth: float | None = None  # km, if the user states it
        self.store: WaveformStore | None = None
        self.roots: list[tuple[str, Any]] = []
        self.metadata, events = self._open(refresh_index)
        channels = self.metadata.channels
        self.notes = Findings(self.metadata.findings)
        self.history = SensorHistory(channels, window_settings.acquire)
        self.long_period = LongPeriodSensors(
            channels, self.history, window_settings.acquire, fall_back=not self.store
        )
        if not self.history.channels and not self.status:
            self.status, self.detail = "not_found", self._why_not_found()
        self.geometry = event_geometry(events, self.history)
        self.times = travel_times(window_settings.acquire.travel_time_model, window_settings.cache)
        self.cutter = WindowCutter(self.archive, self.history, window_settings.acquire, self._check_download)
        self._file_log = FileLog(self.archive)

    def _open(self, refresh_index: bool) -> tuple[Metadata, list[Event]]:
        window_settings, download_record = self.window_settings, self.download_record
        if is_remote(window_settings.source.waveforms):
            self.store = WaveformStore(
                window_settings.cache,
                window_settings.source.waveforms,
                window_settings.station,
                download_record.signed_in,
            )
            self.archive = Archive(
                window_settings.station, {str(path): scan_file(str(path)) for path in self.store.files}
            )
        else:
            self.archive = local_archive(window_settings, refresh_index)
        metadata = Metadata([], Findings())
        events = []
        try:
            self.roots = self._inventory_roots()
            metadata = load_metadata(window_settings, self.roots, None if self.store else self.archive)
            events = load_events(window_settings, download_record, self.archive)
        except InputError as error:
            self.status, self.detail = "bad_input", str(error)
        return metadata, events

    def _inventory_roots(self) -> list[tuple[str, Any]]:
        return inventory_roots(self.window_settings, self.download_record)

    def _why_not_found(self) -> str:
        return why_not_found(self.window_settings, self.roots, self.metadata.channels)

    def _has_no_files(self) -> bool:
        return not self.archive.codes()

    def event_ids(self) -> set[str]:
        return set(self.geometry["event_id"])

    def _check_download(self, sensor: Sensor, start: float, end: float, failures: list[Rejection]) -> None:
        key, store = (sensor.location, sensor.band), self.store
        if store is None or store.present[key].covers(start, end):
            return
        if store.damaged[key].covers(start, end):
            raise Rejection("corrupt_file", "the data centre sent damaged records for this window, twice")
        if store.settled[key].covers(start, end):
            is_empty = not self.archive.read(
                sensor.location, [channel.code for channel in sensor.channels], start, end
            )
            if self.download_record.status and is_closed(sensor) and is_empty:
                raise Rejection("restricted", "the epoch is closed, and the data centre sent nothing")
        elif any(failure.status in SENSOR_FAULTS for failure in failures) or (
            failures and is_ruled_out(self.history, sensor, start, end, store.signed_in)
        ):  # a spare is fetched only for a fault in P
            raise Rejection("no_data", f"nothing from {sensor.location}.{sensor.band}")
        elif self.status == "restricted":
            raise Rejection("restricted", self.detail)
        else:
            self.status = self.status or "incomplete"
            self.detail = self.detail or "some windows are not in the cache; run again to fetch them"
            raise Rejection("download_failed", self.detail)

    @cached_property
    def survey(self) -> TimingCheck:
        """Made from all P records, so that the download, which knows of no exclusions, comes to the same."""
        window_settings, history = self.window_settings, self.history
        request = next((request for request in window_settings.requests if request.phase == "P"), None)
        p = self._usable(request) if request else self.geometry.assign(onset=0.0).iloc[:0]
        request = request or WindowRequest("p", "P", (0, 0), (0, 1), None, None)
        dates = self.geometry["origin_time"].dropna().tolist() or [min(window_settings.end, 7e9) - 1000]
        positions = [history.position(date) for date in dates if history.channels]
        prober = None if self.store else WindowCutter(self.archive, history, window_settings.acquire)
        return TimingCheck(
            self.geometry, p.sort_values("origin_time"), request, positions, self.cutter, prober
        )

    def _usable(self, request: WindowRequest) -> pd.DataFrame:
        table = candidates(self.geometry, request, self.times, {})
        return table[table["status"] == ""]

    def body_wave_windows(self, realigned: bool = False) -> list[WantedWindow]:
        """The onset and the window of every candidate: as predicted, or by the recorder's clock."""
        offset = np.zeros(len(self.geometry))
        margin = 0.0
        if realigned:
            offset = self.survey.timing.offset
            margin = max((float(np.abs(lags).max()) for lags in self.cutter.lags.values()), default=0)
        return [
            WantedWindow(
                row.onset + offset[row.Index],
                (request.window[0] - margin, request.window[1] + margin),
                row.magnitude,
                row.origin_time in self.cutter.faulty,
            )
            for request in self.window_settings.requests
            for row in self._usable(request)[["onset", "magnitude", "origin_time"]].fillna(0).itertuples()
        ]

    def rayleigh_events(self) -> pd.DataFrame:
        events = rayleigh_events(self.geometry)
        if not self.window_settings.rayleigh_waves:
            return events.iloc[:0]
        if self.store:
            wanted = Intervals(wanted_window.stretch for wanted_window in self.body_wave_windows())
            present = self.store.present.values()
            lengths = [
                end - start for start, end in wanted if any(stretch.covers(start, end) for stretch in present)
            ]
            return affordable(events, lengths, self.survey.rate, self.long_period)
        return events

    def windows(self, family: str, window: tuple[float, float]) -> xr.Dataset:
        """Cut the windows of `p`, `s` or `pmp`, and note each candidate in `records`."""
        time = time_axis(window, self.window_settings.acquire.sampling_rate)
        numbers = (*NUMBERS, *S_NUMBERS) if family == "s" else NUMBERS
        tables = list(self._candidates(family)) or [
            pd.DataFrame(columns=[*TEXTS, *TIMES, *numbers], index=pd.Index([], int))
        ]
        table = pd.concat(tables).sort_values(list(TIMES))
        request = next(
            (request for request in self.window_settings.requests if request.family == family), None
        )
        cuts = self.survey.cut(table, time, request and must_cover(request))
        if request and (shorter := shorter_window(cuts, request)):
            time = time_axis(shorter, self.window_settings.acquire.sampling_rate)
            cuts = self.survey.cut(table, time, must_cover(request))
            self.notes.add("window_shortened", section=_SECTIONS[family], start=shorter[0], end=shorter[1])
        if shortfalls := [
            cut.shortfall for cut in cuts if isinstance(cut, CutWindow) and cut.shortfall > 2 * MOMENT
        ]:
            self.notes.add("short_p_windows", count=len(shortfalls), seconds=max(shortfalls))
        for event_id, phase, cut in zip(table["event_id"], table["phase"], cuts):
            outcome = (cut.status, cut.detail) if isinstance(cut, Rejection) else (USED, "")
            self.records.append(Record(event_id, phase, *outcome))
        self._log_files(table, cuts, time, is_needed=family == "p")
        return self._windows_dataset(table, cuts, time, numbers)

    def _log_files(self, table: pd.DataFrame, cuts: Cuts, time: Array, is_needed: bool) -> None:
        onsets = table["onset"].to_numpy(float) + self.survey.timing.offset[table.index]
        for event_id, onset, cut in zip(table["event_id"], onsets, cuts):
            self._file_log.add(event_id, onset + time[0], onset + time[-1], cut, is_needed)

    def count_excluded(self) -> int:
        """The events that `exclude` took from some phase."""
        return len({record.event_id for record in self.records if record.status == "excluded"})

    def file_uses(self) -> dict[str, FileUse]:
        """Of the user's own files. Call it once the windows are cut."""
        return {} if self.store else self._file_log.uses()

    def rayleigh_windows(self) -> xr.Dataset:
        """They serve the orientation alone, so those that are missing are not in `records`."""
        table = self.rayleigh_events().sort_values("origin_time")
        table = table[~table["event_id"].isin(self.excluded.get("P", ()))]
        cutter = WindowCutter(
            self.archive,
            self.long_period,
            self.window_settings.acquire.model_copy(update={"sampling_rate": RATE}),
        )
        time = time_axis(RAYLEIGH_WINDOW, RATE)
        cuts = self.survey.cut(table, time, cutter=cutter)
        self._log_files(table, cuts, time, is_needed=False)
        return self._windows_dataset(table, cuts, time, ("distance", "back_azimuth"))

    def _windows_dataset(
        self, table: pd.DataFrame, cuts: Cuts, time: Array, numbers: Sequence[str]
    ) -> xr.Dataset:
        table = table.assign(clock_error=self.survey.timing.offset[table.index])
        dataset = as_dataset(table, cuts, time, (*numbers, "clock_error")).assign_attrs(self._attributes())
        return describe(dataset, "Windows of recording", acquire=self.window_settings.acquire)

    def _candidates(self, family: str) -> Iterator[pd.DataFrame]:
        for request in (request for request in self.window_settings.requests if request.family == family):
            table = candidates(self.geometry, request, self.times, self.excluded)
            undated = self.survey.timing.refusal == GUESS_FAILED
            if undated.any():
                table.loc[undated, ["status", "detail"]] = "no_origin_time", GUESS_FAILED
            rejected = table[table["status"] != ""]
            self.records += map(Record._make, zip(*(rejected[name].tolist() for name in Record._fields)))
            table = table[table["status"] == ""]
            yield (
                table.assign(**s_wave_columns(table, request.parent, self.times)) if family == "s" else table
            )

    def _attributes(self) -> dict[str, Any]:
        attributes: dict[str, Any] = {"station": self.window_settings.station}
        site = self.survey.sites.main
        for name in ("latitude", "longitude"):
            attributes[f"station_{name}"] = getattr(site, name, np.nan)
        if self.archive.lacks_transverse:
            attributes["station_lacks_transverse"] = 1
        placement, _ = place_sensor(site, self.water_depth)
        attributes |= {f"station_{name}": value for name, value in placement._asdict().items()}
        return attributes | {"station_site": getattr(site, "site", "")}

    def _about_records(self) -> Findings:
        findings = about_records(self.records, self.archive, bool(self.store))
        if self.cutter.outranked:
            findings.add("better_copy_used", count=len(self.cutter.outranked))
        if self.cutter.mended:
            findings.add("records_mended", count=len(self.cutter.mended))
        if self.cutter.seem_corrected:
            findings.add("gains_not_applied")
        if retimed := self.cutter.retimed:
            findings.add("copies_retimed", count=len(retimed), seconds=max(retimed.values()))
        origins = dict(zip(self.geometry["event_id"], self.geometry["origin_time"]))
        findings += about_losses(self.records, lambda event_id: self.archive.may_hold(origins[event_id]))
        return findings

    def findings(self) -> Findings:
        """What went wrong with the inputs. Call it once the windows are cut."""
        findings = Findings()
        if self.status:
            findings.add(self.status, detail=self.detail)
        for start, end in self.download_record.doubtful_periods[:1]:
            findings.add("empty_catalogue", first=format_day(start), last=format_day(end))
        if unknown := sorted({name for names in self.excluded.values() for name in names} - self.event_ids()):
            findings.add("unknown_exclusions", ids=", ".join(unknown[:5]))
        if not self.store and not self.status and self.history.channels and self._has_no_files():
            findings.add("no_files", detail=missing_from_files(self.window_settings))
        if (
            len(self.geometry)
            and self.window_settings.source.events
            and self.geometry["magnitude"].isna().all()
        ):
            findings.add("no_magnitudes")
        findings += self._about_records() + about_the_place(self.survey.sites.main, self.water_depth)
        findings += about_gains(setup.channels for setup in self.cutter.setups.values())
        return Findings(findings + self.notes + self.survey.findings())
