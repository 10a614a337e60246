"""Acquiring a station from its imported receiver functions, with what became of each."""

import contextlib
import hashlib
import math
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr

from lithoflow.acquire.file_uses import FileUse, combined
from lithoflow.acquire.imported import amplitudes, s_waves, samples
from lithoflow.acquire.imported.dataset import as_dataset
from lithoflow.acquire.imported.events import Event, events_of
from lithoflow.acquire.imported.onset import checked_onsets
from lithoflow.acquire.imported.rays import predicted_slowness, stored_times, with_true_slowness
from lithoflow.acquire.imported.widths import settle_gauss
from lithoflow.acquire.sensors.metadata import Metadata, places_of
from lithoflow.acquire.sources import DownloadRecord, WindowSettings
from lithoflow.acquire.station import Acquisition
from lithoflow.errors import InputError, Rejection
from lithoflow.formats.imported.header import Header, given_slowness
from lithoflow.formats.imported.index import Listing, ReceiverFunctionIndex
from lithoflow.formats.stations.station_xml import Channel, placed_like
from lithoflow.formats.waveforms.archive import Archive
from lithoflow.products.findings import Findings
from lithoflow.products.netcdf import describe
from lithoflow.products.reasons import USED
from lithoflow.products.tables import Record
from lithoflow.settings.imported import Imported
from lithoflow.signal.arrays import Array, rms, span, time_axis

_LEAD, _LEAST_END = -2.0, 10.0  # s: the time axis begins by the first, and a function must reach the second
_MULTIPLES_END = 40.0  # s; those of a crust of 70 km
_SECONDS_PER_KM = 0.55  # of PpSs


class ImportedStation(Acquisition):
    """It has no PmP windows. Its P and S windows hold finished receiver functions."""

    def __init__(
        self,
        window_settings: WindowSettings,
        settings: Imported,
        excluded: Mapping[str, Sequence[str]],
        gauss: Sequence[float],
        refresh_index: bool = True,
        download_record: DownloadRecord | None = None,
    ) -> None:
        assert window_settings.source.receiver_functions
        self.settings, self.gauss = settings, gauss
        self.listing = self._list(window_settings, refresh_index)
        headers = self.listing.headers
        if settings.stacked or _is_one_stack(headers):
            headers = [header._replace(is_stack=True) for header in headers]
        self.events = self._events([header for header in headers if not header.is_s], window_settings)
        self.s_events = self._events([header for header in headers if header.is_s], window_settings)
        super().__init__(window_settings, download_record or DownloadRecord(), excluded)
        if self.listing.headers and self.status != "bad_input":
            self.status = self.detail = ""  # coordinates are not needed

    def _list(self, window_settings: WindowSettings, refresh_index: bool) -> Listing:
        index = ReceiverFunctionIndex(
            str(window_settings.source.receiver_functions), window_settings.cache, self.settings
        )
        return index.listing(window_settings.acquire.name_in_files or window_settings.station, refresh_index)

    def _events(self, headers: list[Header], window_settings: WindowSettings) -> list[Event]:
        return [
            self._as_told(event)
            for event in events_of(headers)
            if event.first.is_stack or window_settings.start <= event.first.origin_time < window_settings.end
        ]

    def _as_told(self, event: Event) -> Event:
        settings, header = self.settings, event.first
        if header.is_s:
            return event
        from_settings = {"gauss": settings.gauss, "moveout": (settings.moveout or "").upper()}
        event = event.changed(
            settings.onset or 0.0, **{key: value for key, value in from_settings.items() if value}
        )
        if header.is_stack and math.isnan(header.slowness):
            event = event.changed(slowness=given_slowness(settings))
        if header.is_stack and math.isnan(header.back_azimuth) and settings.back_azimuth is not None:
            event = event.changed(back_azimuth=settings.back_azimuth % 360)
        # RfPy's time starts at zero, with P in the middle. Q and SV have no direct P by which to find that.
        has_no_radial = header.component in "QV" or settings.rotation in ("lqt", "psh")
        is_untold = settings.onset is None and not settings.onset_header
        if header.program == "RfPy" and has_no_radial and is_untold and abs(header.start) < header.interval:
            event = event.changed(header.samples // 2 * header.interval)
        return event

    def _open(self, refresh_index: bool) -> tuple[Metadata, list[Any]]:
        self.archive = Archive(self.window_settings.station, {})
        headers = sorted(self.listing.headers, key=lambda header: math.isnan(header.station_latitude))[:1]
        channels = [
            Channel("", "R", -math.inf, math.inf, header.station_latitude, header.station_longitude)._replace(
                elevation=header.station_elevation, depth=header.station_depth
            )
            for header in headers
        ]
        findings = Findings()
        if channels and self.window_settings.source.inventory:
            channels = [self._placed_by_inventory(channels[0], findings)]
        return Metadata(channels, findings), []

    def _placed_by_inventory(self, channel: Channel, findings: Findings) -> Channel:
        try:
            places = places_of(self.window_settings.station, self._inventory_roots())
        except InputError as error:
            self.status, self.detail = "bad_input", str(error)
            return channel
        if not places:
            findings.add("place_not_in_inventory", source=self.window_settings.source.inventory)
            return channel
        place = {"station_latitude": places[-1].latitude, "station_longitude": places[-1].longitude}
        self.events = [event.changed(**place) for event in self.events]
        self.s_events = [event.changed(**place) for event in self.s_events]
        return placed_like(channel, places[-1])

    def _why_not_found(self) -> str:
        advice = "all its files are refused" if self.listing.refused else "check the spelling"
        source, station = self.window_settings.source.receiver_functions, self.window_settings.station
        return f"{source} has no receiver function of {station}: {advice}"

    def _has_no_files(self) -> bool:
        return False

    def event_ids(self) -> set[str]:
        return {event.event_id for event in self.events + self.s_events}

    def file_uses(self) -> dict[str, FileUse]:
        records = {(record.event_id, record.phase): record for record in self.records}
        uses = [(name, FileUse(0, reason)) for name, reason in self.listing.refused.items()]
        for event in self.events + self.s_events:
            record = records[event.event_id, s_waves.phase_of(event) if event.first.is_s else "P"]
            use = (
                FileUse(1)
                if record.status == USED
                else FileUse(0, f"refused as {record.status} ({record.detail})")
            )
            headers = (event.first, event.transverse, event.parent)
            uses += [(path, use) for path in {header.path for header in headers if header}]
        left_out = FileUse(0, "its event lies outside start and end, or another file of it was preferred")
        return {header.path: left_out for header in self.listing.headers} | combined(uses)

    def _about_records(self) -> Findings:
        findings = Findings()
        for name, reason in list(self.listing.refused.items())[:1]:
            findings.add("functions_refused", count=len(self.listing.refused), path=name, reason=reason)
        if damaged := self.listing.damaged:
            findings.add("damaged_files", count=len(damaged), path=damaged[0])
        # A station that is mistimed as a whole has its own finding.
        lost = [record for record in self.records if record.status not in (USED, "excluded", "mistimed")]
        for status, count in Counter(record.status for record in lost).items():
            detail = next(record.detail for record in lost if record.status == status)
            findings.add_loss(
                "functions_lost", status=status, count=count, total=len(self.records), detail=detail
            )
        return findings

    def windows(self, family: str, window: tuple[float, float]) -> xr.Dataset:
        if family == "s" and (events := self._usable_s_events()):
            return self._s_receiver_functions(events, window)
        if family != "p":
            return super().windows(family, window)
        refused: dict[str, Rejection] = {}
        events = self._timed(self._with_rays(refused), refused)
        time = self._time_axis(events, window)
        receiver_functions, events = self._read(events, time, refused)
        gauss = settle_gauss(receiver_functions, events, self.gauss[-1])
        if events:
            amplitudes.to_our_convention(receiver_functions, self.settings)
        refused |= {events[row].event_id: rejection for row, rejection in receiver_functions.refused.items()}
        for event in self.events:
            why = refused.get(event.event_id)
            self.records.append(
                Record(event.event_id, "P", *((why.status, why.detail) if why else (USED, "")))
            )
        kept = receiver_functions.kept(np.arange(len(events)))
        self.notes += dict.fromkeys(receiver_functions.findings)
        self._note_what_was_done([events[row] for row in kept], receiver_functions.traces[kept, 1, 0], time)
        widths = [*sorted(width for width in self.gauss if width < gauss), gauss]
        dataset = as_dataset(receiver_functions, events, kept, widths, self.window_settings.station)
        dataset.attrs = self._attributes() | {"scale_known": int(receiver_functions.is_scale_known)}
        if not receiver_functions.has_true_direct_p:
            dataset.attrs["direct_p_assumed"] = 1
        if "stack_error" in dataset:
            self.notes.add("functions_stacked")
        return describe(
            dataset, "P receiver functions from another program", acquire=self.window_settings.acquire
        )

    def _usable_s_events(self) -> list[Event]:
        usable = []
        for event in self.s_events:
            phase = s_waves.phase_of(event)
            outcome = (USED, "")
            try:
                if event.event_id in self.excluded.get(phase, ()):
                    raise Rejection("excluded", "listed under exclude")
                s_waves.require_usable(event)
                usable.append(event)
            except Rejection as rejection:
                outcome = rejection.status, rejection.detail
            self.records.append(Record(event.event_id, phase, *outcome))
        return usable

    def _s_receiver_functions(self, events: list[Event], window: tuple[float, float]) -> xr.Dataset:
        rate = self.window_settings.acquire.sampling_rate
        dataset = s_waves.s_dataset(events, window, rate, self.times, self.notes)
        dataset.attrs = self._attributes()
        return describe(
            dataset, "S receiver functions from another program", acquire=self.window_settings.acquire
        )

    def _with_rays(self, refused: dict[str, Rejection]) -> list[Event]:
        events = []
        for event, predicted in zip(self.events, predicted_slowness(self.events, self.times)):
            try:
                if event.event_id in self.excluded.get("P", ()):
                    raise Rejection("excluded", "listed under exclude")
                if event.daughter is None:
                    raise Rejection("missing_component", f"{event.first.name} has no radial beside it")
                if math.isnan(event.first.back_azimuth) and not event.first.is_stack:
                    raise Rejection("bad_event", f"{event.first.name} has neither baz nor coordinates")
                events.append(with_true_slowness(event, predicted))
            except Rejection as rejection:
                refused[event.event_id] = rejection
        return events

    def _timed(self, events: list[Event], refused: dict[str, Rejection]) -> list[Event]:
        is_told = self.settings.onset is not None or self.settings.onset_header
        if is_told or self.settings.rotation in ("lqt", "psh"):
            return events
        onsets = checked_onsets(events)
        self.notes += onsets.findings
        if onsets.refusal:
            refused |= {event.event_id: Rejection("mistimed", onsets.refusal) for event in events}
            return []
        return onsets.events

    def _time_axis(self, events: list[Event], window: tuple[float, float]) -> Array:
        """As far as half of the functions go."""
        extents = [(event.first.start, event.first.end) for event in events if event.first.end >= _LEAST_END]
        start, end = np.median(extents, axis=0) if extents else window
        rate = self.window_settings.acquire.sampling_rate
        return time_axis(
            (min(max(window[0], start), _LEAD), min(window[1], math.floor(end * rate + 0.1) / rate)), rate
        )

    def _read(
        self, events: list[Event], time: Array, refused: dict[str, Rejection]
    ) -> tuple[amplitudes.ImportedTraces, list[Event]]:
        """The functions as they are stored, but on one time axis; and their events."""
        traces = np.full((len(events), 2, len(time)), np.nan, np.float32)
        peaks = np.full((len(events), 3), np.nan)
        measured = np.full(len(events), np.nan)
        kept: list[Event] = []
        seen: dict[bytes, str] = {}
        for event in events:
            try:
                stored = [
                    samples.read_samples(header) if header else None
                    for header in (event.daughter, event.transverse)
                ]
                _require_usable(event.first, stored[0], seen)
            except Rejection as rejection:
                refused[event.event_id] = rejection
                continue
            row = len(kept)
            for component, (header, file_samples) in enumerate(
                zip((event.daughter, event.transverse), stored)
            ):
                if header and file_samples is not None and np.ptp(file_samples):
                    traces[row, component] = samples.on_axis(file_samples, header, stored_times(time, header))
                    peaks[row, component] = file_samples[np.abs(file_samples).argmax()]
            with contextlib.suppress(Rejection):
                peaks[row, 2] = samples.read_samples(event.parent).max() if event.parent else np.nan
            measured[row] = samples.gauss_of_spectrum(stored[0], event.first.interval)  # type: ignore[arg-type]
            kept.append(event)
        rows = slice(len(kept))
        headers = [event.first for event in kept]
        errors = np.array([_typical_error(event) for event in kept])
        return amplitudes.ImportedTraces(
            headers, time, traces[rows], peaks[rows], measured[rows], {}, Findings(), errors
        ), kept

    def _note_what_was_done(self, events: list[Event], transverse: Array, time: Array) -> None:
        if not events:
            return
        headers = [event.first for event in events]
        self.notes.add(
            "functions_read",
            count=len(events),
            programs=" and ".join(sorted({header.program for header in headers})),
        )
        if copies := sum(event.copies for event in events):
            self.notes.add("functions_copied", count=copies)
        if broader := sum(event.broader for event in events):
            self.notes.add("functions_broader", count=broader)
        if moved_out := sum(bool(header.moveout) for header in headers):
            self.notes.add("functions_moved_out", count=moved_out)
        if odd := sum(header.has_odd_unit for header in headers):
            self.notes.add("functions_odd_unit", count=odd)
        if 0 < (lacking := np.isnan(transverse).sum()) < len(events):  # many programs keep none
            self.notes.add("functions_lack_transverse", count=lacking)
        if early := sum(header.end < time[-1] - 1 for header in headers):
            self.notes.add("functions_end_early", count=early)
        if time[-1] < _MULTIPLES_END - 1:
            self.notes.add("functions_short", end=time[-1], depth=time[-1] / _SECONDS_PER_KM)


def _is_one_stack(headers: list[Header]) -> bool:
    """A station's only receiver function, if it names no event, is a stack."""
    if len(headers) > 3 or any(header.is_s for header in headers):
        return False
    names_event = any(math.isfinite(header.event_latitude) or header.origin_time > 1e8 for header in headers)
    return not names_event and len(events_of(headers)) == 1


def _typical_error(event: Event) -> float:
    if event.error is None:
        return 0.0
    errors = samples.read_samples(event.error)
    time = np.linspace(event.error.start, event.error.end, len(errors))
    return float(rms(errors[span(time, (1, 30))]))


def _require_usable(header: Header, stored: Any, seen: dict[bytes, str]) -> None:
    """`seen` has the name of each function so far, by a digest of its samples."""
    if header.start > header.interval or header.end < _LEAST_END:
        raise Rejection(
            "incomplete_window", f"{header.name} covers only {header.start:.0f} to {header.end:.0f} s"
        )
    if not np.ptp(stored):
        raise Rejection("dead_channel", f"{header.name} is flat")
    first = seen.setdefault(hashlib.sha256(stored.tobytes()).digest(), header.name)
    if first != header.name:
        raise Rejection("duplicate_event", f"{header.name} has the same samples as {first}")
