"""Acquiring a station from ObsPy's objects. No file is read or written, and messages name the arguments."""

import io
import warnings
from dataclasses import replace
from typing import Any, NamedTuple

import xarray as xr

from lithoflow.acquire.imported.station import ImportedStation
from lithoflow.acquire.sensors.metadata import Metadata, load_metadata
from lithoflow.acquire.sources import DownloadRecord, WindowSettings, events_between
from lithoflow.acquire.station import Acquisition
from lithoflow.errors import InputError
from lithoflow.formats.events.event import Event
from lithoflow.formats.imported.index import Listing
from lithoflow.formats.imported.streams import list_traces
from lithoflow.formats.stations.station_xml import parse_station_xml
from lithoflow.formats.waveforms.sac_headers import header_events, with_origin_at_reference
from lithoflow.formats.waveforms.streams import Piece, StreamArchive
from lithoflow.products.acquisition_state import State
from lithoflow.products.tables import Record
from lithoflow.settings.config import StationSettings
from lithoflow.settings.data import Source
from lithoflow.settings.windows import family_windows


class Inputs(NamedTuple):
    """Copies of the user's objects. It holds either recordings or finished receiver functions."""

    station: str
    name_in_stream: str
    recordings: dict[str, list[Piece]]
    receiver_functions: list[Any]  # ObsPy's traces
    station_xml: bytes | None
    events: list[Event] | None


class StationWindows(NamedTuple):
    windows: dict[str, xr.Dataset]  # `p`, `s`, `pmp` and `rayleigh`
    candidates: list[Record]
    state: State


def as_station_xml(inventory: Any, station: str) -> bytes:
    """Of one station, since writing a whole network takes seconds. All of it, if it lacks that station."""
    selected = inventory.select(station=station.partition(".")[2], keep_empty=False)
    written = io.BytesIO()
    try:
        with warnings.catch_warnings(action="ignore"):
            (selected if selected.networks else inventory).write(written, "STATIONXML")
    except Exception as error:  # ObsPy has no common error type
        raise InputError(
            f"inventory: ObsPy cannot write it as StationXML ({error}): correct that field."
        ) from None
    return written.getvalue()


def _roots(inputs: Inputs) -> list[tuple[str, Any]]:
    if inputs.station_xml is None:
        return []
    return [("inventory", parse_station_xml(inputs.station_xml, "inventory"))]


class _FromRecordings(Acquisition):
    def __init__(self, inputs: Inputs, window_settings: WindowSettings, settings: StationSettings) -> None:
        self._inputs = inputs
        super().__init__(window_settings, DownloadRecord(), settings.excluded(inputs.station))

    def _open(self, refresh_index: bool) -> tuple[Metadata, list[Event]]:
        inputs, window_settings = self._inputs, self.window_settings
        pieces = inputs.recordings
        if window_settings.acquire.sac_origin == "reference":
            pieces = {
                name: [(with_origin_at_reference(entry), segment) for entry, segment in of_trace]
                for name, of_trace in pieces.items()
            }
        self.archive = StreamArchive(inputs.name_in_stream, pieces, tag_sac=inputs.station_xml is None)
        self.roots = _roots(inputs)
        events = inputs.events
        if events is None:
            events = header_events([pair for pair in self.archive.entries if pair[1].header])
        return load_metadata(window_settings, self.roots, self.archive), events_between(
            events, window_settings.start, window_settings.end
        )

    def _why_not_found(self) -> str:
        has_place = any(abs(channel.latitude) <= 90 for channel in self.metadata.channels)
        if self.window_settings.source.inventory is None and not has_place:
            return "inventory is needed, since the traces have no SAC headers with stla and stlo"
        return super()._why_not_found()


class _FromReceiverFunctions(ImportedStation):
    def __init__(self, inputs: Inputs, window_settings: WindowSettings, settings: StationSettings) -> None:
        self._inputs = inputs
        super().__init__(
            window_settings, settings.imported, settings.excluded(inputs.station), settings.prf.gauss
        )

    def _list(self, window_settings: WindowSettings, refresh_index: bool) -> Listing:
        return list_traces(self._inputs.receiver_functions, self.settings)

    def _inventory_roots(self) -> list[tuple[str, Any]]:
        return _roots(self._inputs)

    def _why_not_found(self) -> str:
        name, reason = next(iter(self.listing.refused.items()), ("every trace", "it is empty"))
        return f"stream: no trace is a usable receiver function; {name}: {reason}"


def open_inputs(inputs: Inputs, settings: StationSettings) -> Acquisition:
    """Nothing is cut yet. Where the workflow would give the station a status, this raises an error."""
    source = Source.model_construct(
        waveforms="stream",
        inventory=None if inputs.station_xml is None else "inventory",
        events=None if inputs.events is None else "events",
        receiver_functions="stream" if inputs.receiver_functions else None,
    )
    window_settings = replace(WindowSettings.from_settings(inputs.station, settings), source=source, cache="")
    kind = _FromReceiverFunctions if inputs.receiver_functions else _FromRecordings
    acquisition = kind(inputs, window_settings, settings)
    if acquisition.status:
        raise InputError(f"{acquisition.detail}.")
    acquisition.water_depth = settings.inversion.water_depth
    return acquisition


def cut_windows(inputs: Inputs, settings: StationSettings) -> StationWindows:
    station = open_inputs(inputs, settings)
    windows = {family: station.windows(family, span) for family, span in family_windows(settings).items()}
    windows["rayleigh"] = station.rayleigh_windows()
    state = State(
        inputs.station, station.status, station.detail, station.findings(), station.survey.sites.dois
    )
    return StationWindows(windows, station.records, state)
