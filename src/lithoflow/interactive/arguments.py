"""Checking what a caller gives to `Station`. Each error names the argument."""

from collections.abc import Mapping
from typing import Any

import obspy
from obspy.core.event import Event as ObspyEvent

from lithoflow.acquire.in_memory import Inputs, as_station_xml
from lithoflow.acquire.sensors.metadata import listed
from lithoflow.errors import InputError
from lithoflow.formats.events.catalogues import obspy_events
from lithoflow.formats.imported.streams import holds_receiver_functions
from lithoflow.formats.waveforms.archive import without_network
from lithoflow.formats.waveforms.streams import Piece, copy_pieces, station_of
from lithoflow.inputs.station_list import is_pattern, station_name
from lithoflow.pipeline.planning.file_checks import check_station
from lithoflow.settings.base import Section
from lithoflow.settings.config import StationSettings
from lithoflow.settings.loading import merge, section_of, validate

_OF_THE_WORKFLOW = ("source", "download", "report", "export", "control")


def changed_settings(settings: StationSettings, sections: Mapping[str, Any], caller: str) -> StationSettings:
    """A dict changes only its own keys. A settings object stands for the whole section, and so does `exclude`."""
    raw = settings.model_dump(exclude_defaults=True)
    for given_name, value in sections.items():
        name = given_name.lower()
        if name in _OF_THE_WORKFLOW:
            raise InputError(f"{caller}: '{name}' is a setting of the workflow alone: leave it out.")
        if isinstance(value, Section):
            _require_section(name, value, caller)
            raw[name] = value.model_dump(exclude_defaults=True)
        elif name == "exclude":
            raw[name] = _plain(value)
        else:
            raw = merge(raw, {name: _plain(value)})
    changed = validate(StationSettings, raw, caller)
    try:
        check_station(changed)
    except InputError as error:
        raise InputError(f"{caller}: {error}") from None
    return changed


def _require_section(name: str, value: Section, caller: str) -> None:
    field = StationSettings.model_fields.get(name)
    expected = field and section_of(field.annotation)
    if expected and not isinstance(value, expected):
        raise InputError(f"{caller}: {name} takes a dict or {expected.__name__}, not {type(value).__name__}.")


def _plain(value: Any) -> Any:
    """As a YAML file would give it: without NumPy's, xarray's or pathlib's types."""
    if isinstance(value, Mapping):
        return {key: _plain(inner) for key, inner in value.items()}
    if isinstance(value, list | tuple | set):
        return [_plain(inner) for inner in value]
    if hasattr(value, "__fspath__"):
        return value.__fspath__()
    if hasattr(value, "to_numpy") and hasattr(value, "shape"):
        value = value.to_numpy()
    return value.tolist() if hasattr(value, "tolist") else value


def copy_inputs(
    stream: Any,
    inventory: Any,
    events: Any,
    station: str | None,
    settings: StationSettings,
    are_finished: bool = False,
) -> Inputs:
    """Unless the traces `are_finished` receiver functions, their headers tell what they are."""
    traces = _items(stream, "stream", obspy.Trace, "an ObsPy Stream, as obspy.read returns")
    if not any(len(trace) for trace in traces):
        raise InputError("stream is empty: give the recordings of one station, with three components.")
    name_in_stream, traces = _of_one_station(traces, settings.acquire.name_in_files or station)
    name = _checked_name(station) if station else name_in_stream
    if inventory is not None and not isinstance(inventory, obspy.Inventory):
        raise _wrong_type(inventory, "inventory", "an ObsPy Inventory, as obspy.read_inventory returns")
    station_xml = None if inventory is None else as_station_xml(inventory, name)
    if are_finished or holds_receiver_functions(traces, settings.imported):
        return Inputs(name, name_in_stream, {}, [trace.copy() for trace in traces], station_xml, None)
    pieces = copy_pieces(traces)
    if not any(pieces.values()):
        raise InputError("stream holds no samples: all its data are masked, or are not numbers.")
    return Inputs(name, name_in_stream, pieces, [], station_xml, _events(events, pieces))


def _wrong_type(value: Any, argument: str, expected: str) -> InputError:
    return InputError(f"{argument} must be {expected}, not {type(value).__name__}.")


def _items(value: Any, argument: str, kind: type, expected: str) -> list[Any]:
    if isinstance(value, kind):
        return [value]
    is_container = isinstance(value, obspy.Stream | obspy.Catalog | list | tuple)
    if not is_container or not all(isinstance(item, kind) for item in value):
        raise _wrong_type(value, argument, expected)
    return list(value)


def _checked_name(station: str) -> str:
    try:
        name = station_name(str(station))
    except InputError as error:
        raise InputError(f"station: {error}.") from None
    if is_pattern(name):
        raise InputError(f"station: {name} is a pattern: name one station.")
    return name


def _of_one_station(traces: list[Any], wanted: str | None) -> tuple[str, list[Any]]:
    """Its name in the stream, and its traces. Those that name no network count as its own."""
    names = {station_of(trace) for trace in traces}
    stations = names - {without_network(name) for name in names if name != without_network(name)}
    if wanted:
        name = _checked_name(wanted)
        if not {name, without_network(name)} & names:
            raise InputError(f"stream has no trace of {name}, but of {listed(names)}: check `station`.")
    elif len(stations) > 1:
        raise InputError(
            f"stream holds {len(stations)} stations ({listed(stations)}): "
            f"choose one, as in station='{min(stations)}'."
        )
    else:
        (name,) = stations
    return name, [trace for trace in traces if station_of(trace) in (name, without_network(name))]


def _events(events: Any, pieces: dict[str, list[Piece]]) -> list[Any] | None:
    if events is None:
        headers = (entry.header for of_trace in pieces.values() for entry, _ in of_trace)
        if not any(header and header["evla"] is not None for header in headers):
            raise InputError("events is needed, since the traces have no SAC headers with evla and evlo.")
        return None
    catalogue = _items(events, "events", ObspyEvent, "an ObsPy Catalog, as obspy.read_events returns")
    if not catalogue:
        raise InputError("events is empty: give the earthquakes that the stream recorded.")
    return [
        event._replace(catalogue=event.catalogue or "events") for event in obspy_events(catalogue, "events")
    ]
