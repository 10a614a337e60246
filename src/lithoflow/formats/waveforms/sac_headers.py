"""The channels and the events that a station's SAC headers describe."""

import math
from bisect import bisect_left
from pathlib import Path

from lithoflow.formats.events.event import Event, checked, consolidate, id_from_time, same_earthquake
from lithoflow.formats.stations.station_xml import Channel, placed_like
from lithoflow.formats.waveforms.sac import number
from lithoflow.formats.waveforms.segments import Entry, band_of, component_of
from lithoflow.inputs.dates import format_time


def matched(entries: list[tuple[str, Entry]]) -> list[tuple[str, Entry]]:
    """Give the components of one record one band, and call the vertical Z: `BHZ`, `R` and `T`, or `U`, `N` and `E`."""
    result = [pair for pair in entries if not pair[1].header]
    for files in _records([pair for pair in entries if pair[1].header], by_band=False):
        bands = {band_of(entry.code) for _, entry in files} - {""}
        letters = [component_of(entry.code) for _, entry in files]
        shared = bands.pop() if len(bands) == 1 and len(set(letters)) == len(letters) else ""
        for (path, entry), letter in zip(files, letters):
            letter = "Z" if letter == "U" and not {"V", "W", "Z"} & set(letters) else letter
            result.append((path, entry._replace(code=(band_of(entry.code) or shared) + letter)))
    return result


def with_origin_at_reference(entry: Entry) -> Entry:
    if not entry.header or (entry.header["o"] is not None and not entry.header["guessed"]):
        return entry
    return entry._replace(header=entry.header | {"origin": entry.header["reference"], "guessed": False})


def tagged(entry: Entry) -> Entry:
    """Add the direction to the channel code: files with blank or equal names differ in nothing else."""
    if not entry.header:
        return entry
    return entry._replace(code=f"{entry.code}@{number(entry, 'cmpaz'):.1f}/{number(entry, 'cmpinc'):.1f}")


def header_channel(entry: Entry) -> Channel:
    place = [number(entry, name) for name in ("stla", "stlo", "stel", "cmpaz")]
    latitude, longitude, elevation, azimuth = place
    dip = number(entry, "cmpinc") - 90
    dip = dip if abs(dip) <= 90 else math.nan
    return Channel(
        entry.location,
        entry.code,
        entry.start,
        entry.end,
        latitude,
        longitude,
        elevation,
        azimuth,
        dip,
        from_header=True,
        depth=number(entry, "stdp"),
        origin=number(entry, "origin"),
    )


def header_channels(entries: list[Entry]) -> list[Channel]:
    """A file with no coordinates gets those of the next in time that has them."""
    channels = sorted(map(header_channel, entries), key=lambda channel: channel.start)
    placed = [channel for channel in channels if math.isfinite(channel.latitude + channel.longitude)]
    starts = [channel.start for channel in placed]
    for index, channel in enumerate(channels):
        if placed and math.isnan(channel.latitude + channel.longitude):
            near = placed[min(bisect_left(starts, channel.start - 1), len(placed) - 1)]
            channels[index] = placed_like(channel, near)
    return channels


def header_events(entries: list[tuple[str, Entry]]) -> list[Event]:
    """The events of a station's files. A record that names none, or several, is kept with that reason."""
    events, undated = [], []
    for files in _records(entries):
        named = {
            path: _event(path, entry) for path, entry in files if not math.isnan(number(entry, "origin"))
        }
        events += _agreed(named)
        if not named:
            undated.append(files[0])
    for path, entry in undated:
        if not any(entry.start - 1500 < event.time < entry.end for event in events):
            name = id_from_time(entry.start)
            events.append(Event(name, entry.start, status="no_origin_time", detail=f"{path} has no header o"))
    return consolidate(events, keep_duplicates=False)


def _records(entries: list[tuple[str, Entry]], by_band: bool = True) -> list[list[tuple[str, Entry]]]:
    """The files that one sensor began within a second."""
    records: list[list[tuple[str, Entry]]] = []
    latest: dict[tuple[str, str], list[tuple[str, Entry]]] = {}
    for path, entry in sorted(entries, key=lambda pair: (pair[1].start, pair[0])):
        sensor = entry.location, band_of(entry.code) if by_band else ""
        if sensor not in latest or entry.start - latest[sensor][0][1].start > 1:
            records.append([])
            latest[sensor] = records[-1]
        latest[sensor].append((path, entry))
    return records


def _event(path: str, entry: Entry) -> Event:
    assert entry.header
    origin, latitude, longitude, depth, magnitude = (
        number(entry, name) for name in ("origin", "evla", "evlo", "evdp", "mag")
    )
    depth = depth / 1000 if abs(depth) > 800 else depth  # older SAC has metres
    event = Event("", origin, latitude, longitude, depth, magnitude, guessed=entry.header["guessed"])
    return checked(event, Path(path).name)


def _agreed(named: dict[str, Event]) -> list[Event]:
    """The events of one record's files, or one refusal if its components name different events."""
    valid = {path: event for path, event in named.items() if not event.status}
    if not valid:
        return list(named.values())
    votes = [sum(same_earthquake(event, other) for other in valid.values()) for event in valid.values()]
    if min(votes) >= min(len(valid), 3):  # cuts of two events may begin together
        return list(valid.values())
    places = "; ".join(
        f"{Path(path).name}: {format_time(event.time)[:19]} at {event.latitude:g} {event.longitude:g}"
        for path, event in valid.items()
    )
    time = min(event.time for event in valid.values())
    detail = f"the components name different events ({places})"
    return [Event(id_from_time(time), time, status="conflicting_headers", detail=detail)]
