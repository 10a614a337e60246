"""Bringing a station's metadata and its files together, and saying what is there when they do not meet."""

import difflib
import json
import math
from collections.abc import Collection, Iterable
from typing import Any, NamedTuple

from lithoflow.acquire.sensors.merging import with_gains_from_others
from lithoflow.acquire.sources import WindowSettings, stations_in_files
from lithoflow.formats.stations.station_xml import (
    Channel,
    placed_like,
    read_channels,
    read_places,
    station_elements,
)
from lithoflow.formats.waveforms.archive import Archive
from lithoflow.formats.waveforms.sac_headers import header_channels
from lithoflow.formats.waveforms.segments import band_of, component_of, plain_code
from lithoflow.products.findings import Findings

Code = tuple[str, str]  # a location, and a channel or its band
_MOST_LISTED = 12


class Metadata(NamedTuple):
    channels: list[Channel]
    findings: Findings
    is_station_xml: bool = False  # the files describe the channels in full, so they can be copied


def listed(names: Iterable[str]) -> str:
    ordered = sorted(set(names))
    return " ".join(ordered[:_MOST_LISTED]) + (
        f" and {len(ordered) - _MOST_LISTED} more" if ordered[_MOST_LISTED:] else ""
    )


def _codes(codes: Iterable[Code]) -> str:
    return listed(f"{location}.{plain_code(code)}" for location, code in codes)


def nearest(name: str, names: Collection[str]) -> str:
    """The names, or among many those most like one."""
    if len(names) <= _MOST_LISTED:
        return listed(names) or "none"
    return f"{len(names)} stations, such as {' '.join(difflib.get_close_matches(name, names, 4, 0))}"


def name_in_metadata(station: str, roots: list[tuple[str, Any]]) -> str:
    """Where one side names no network, the station's code decides, if it is unique."""
    names = {name for _, root in roots for name, _ in station_elements(root)}
    network, code = station.split(".")
    alike = [
        name for name in names if name.endswith(f".{code}") and "XX" in (network, name.partition(".")[0])
    ]
    return alike[0] if station not in names and len(alike) == 1 else station


def places_of(station: str, roots: list[tuple[str, Any]]) -> list[Channel]:
    """Where the metadata put a station, the latest last."""
    name = name_in_metadata(station, roots)
    places = [place for _, root in roots for place in read_places(root, name)]
    return sorted((place for place in places if math.isfinite(place.latitude)), key=lambda place: place.start)


def load_metadata(order: WindowSettings, roots: list[tuple[str, Any]], archive: Archive | None) -> Metadata:
    """`archive` holds the user's own files, if there are any. It learns the metadata's codes for them."""
    headers = header_channels([entry for _, entry in archive.entries if entry.header]) if archive else []
    findings = Findings()
    if order.source.inventory is None:
        return Metadata(headers, findings)
    name = name_in_metadata(order.station, roots)
    channels = [channel for path, root in roots for channel in read_channels(root, name, path)]
    places = [
        place for _, root in roots for place in read_places(root, name) if math.isfinite(place.latitude)
    ]
    elements = [element for _, root in roots for code, element in station_elements(root) if code == name]
    is_whole = all(
        channel_element.find("{*}Depth") is not None
        for element in elements
        for channel_element in element.iterfind("{*}Channel")
    )
    is_whole &= (
        bool(channels) and name == order.station and all(e.find("{*}Latitude") is not None for e in elements)
    )
    if archive and places and not channels:
        channels = [
            place._replace(location=loc, code=code)
            for place in places
            for loc, code in sorted(archive.codes())
        ]
        if channels:
            findings.add("channels_assumed", source=order.source.inventory)
    channels = with_gains_from_others(channels)
    if not is_whole:
        channels = [_completed(channel, places, headers) for channel in channels]
    if archive and channels:
        channels += _join(archive, channels, order.acquire.rename, findings)
    return Metadata(channels, findings, is_whole)


def _completed(channel: Channel, places: list[Channel], headers: list[Channel]) -> Channel:
    """RESP and poles and zeros hold no place, and a table of coordinates no direction."""
    if math.isnan(channel.latitude):
        timely = (
            candidate
            for candidate in (*places, *headers)
            if candidate.start < channel.end and candidate.end > channel.start
        )
        if place := next((candidate for candidate in timely if math.isfinite(candidate.latitude)), None):
            channel = placed_like(channel, place)
    if math.isnan(channel.azimuth) and math.isnan(channel.dip):
        channel_headers = [
            header
            for header in headers
            if header[:2] == channel[:2] and channel.start <= header.start < channel.end
        ]
        if (
            channel_headers
            and len({f"{header.azimuth:.1f} {header.dip:.1f}" for header in channel_headers}) == 1
        ):
            channel = channel._replace(azimuth=channel_headers[0].azimuth, dip=channel_headers[0].dip)
    return channel


def _sensors(codes: Iterable[Code]) -> dict[Code, set[str]]:
    sensors: dict[Code, set[str]] = {}
    for location, code in codes:
        sensors.setdefault((location, band_of(code)), set()).add(component_of(code))
    return sensors


def _join(
    archive: Archive, channels: list[Channel], rename: dict[str, str], findings: Findings
) -> list[Channel]:
    """Set the archive's aliases: the user's, and those for which there is only one reading. Return further channels."""
    known = {channel[:2] for channel in channels}
    names: dict[Code, list[Code]] = {}
    for location, code in sorted(archive.codes()):
        renamed = rename.get(f"{location}.{code}")
        if of_sensor := rename.get(f"{location}.{band_of(code)}"):
            renamed = renamed or of_sensor + component_of(code)
        new_location, _, new_code = renamed.partition(".") if renamed else (location, "", code)
        names.setdefault((new_location, new_code), []).append((location, code))
    in_files = _sensors(names)
    in_metadata = _sensors(known)
    strays = {
        sensor: letters
        for sensor, letters in in_files.items()
        if sensor not in in_metadata and len(letters) >= 3
    }
    readings = {
        sensor: _readings(sensor, letters, in_files, in_metadata) for sensor, letters in strays.items()
    }
    for sensor, options in sorted(readings.items()):
        if len(options) == 1 and sum(options[0] in others for others in readings.values()) == 1:
            for letter in strays[sensor]:
                names[options[0][0], options[0][1] + letter] = names.pop((sensor[0], sensor[1] + letter))
            findings.add(
                "codes_joined",
                files=_codes((sensor[0], sensor[1] + letter) for letter in strays[sensor]),
                metadata=".".join(options[0]),
            )
    archive.aliases = {new: old for new, old in names.items() if [new] != old}
    rotated = _rotated_channels(channels, set(names) - known)
    usable = _sensors(set(names) & (known | {channel[:2] for channel in rotated}))
    needed = 2 if archive.lacks_transverse else 3
    if names and not any(len(letters) >= needed for letters in usable.values()) and set(names) - known:
        example = {".".join(min(set(names) - known)): ".".join(min(known - set(names), default=min(known)))}
        findings.add(
            "codes_differ", files=_codes(archive.codes()), metadata=_codes(known), example=json.dumps(example)
        )
    elif unlisted := [sensor for sensor in _sensors(set(names) - known) if sensor not in in_metadata]:
        # Other bands are often kept beside those that are wanted. The same band under another location is lost data.
        for location, band in sorted(unlisted):
            if any(sensor[1] == band for sensor in in_metadata):
                findings.add("codes_unlisted", files=f"{location}.{band}")
    return rotated


def _readings(
    sensor: Code, letters: set[str], in_files: dict[Code, set[str]], in_metadata: dict[Code, set[str]]
) -> list[Code]:
    """The metadata's sensors without files that could be this one."""
    recorded = {"Z"} if letters == set("ZRT") else letters
    free = [
        other
        for other, metadata_codes in in_metadata.items()
        if other not in in_files and recorded <= metadata_codes
    ]
    same_band = [other for other in free if other[1] == sensor[1]]
    # Another band is the same seismometer only if its instrument code is, or the files give none.
    return same_band or [
        other for other in free if sensor[1][1:] in ("", other[1][1:]) and other[1][:1] not in "LVU"
    ]


def _rotated_channels(channels: list[Channel], unlisted: set[Code]) -> list[Channel]:
    """Files that were rotated take their place and their gain from the vertical."""
    return [
        vertical._replace(code=code, azimuth=math.nan, dip=0.0)
        for vertical in channels
        for location, code in sorted(unlisted)
        if component_of(code) in "RT" and vertical[:2] == (location, f"{band_of(code)}Z")
    ]


def why_not_found(order: WindowSettings, roots: list[tuple[str, Any]], channels: list[Channel]) -> str:
    """For a station with no accepted channel."""
    station, source = order.station, order.source.inventory or order.source.waveforms
    if any(abs(channel.latitude) <= 90 for channel in channels):
        codes = _codes(channel[:2] for channel in channels)
        return f"{source} has {codes} for {station}: add one to acquire.bands or acquire.locations"
    if channels and order.source.inventory:
        return f"{source} gives {station} no coordinates: name a folder that also holds a table of them"
    if channels:
        return f"the SAC files of {station} have no stla and stlo: set them, or give source.inventory"
    if order.source.inventory is None:
        return missing_from_files(order)
    names = {name for _, root in roots for name, _ in station_elements(root)}
    if name_in_metadata(station, roots) in names:
        return f"{source} has {station}, but lists no channels: get it at the level of channels or responses"
    if names:
        return f"{source} has no {station}, but {nearest(station, names)}: check the spelling"
    return f"{source} has no channel of {station} in acquire.bands: check those, the spelling and the source"


def missing_from_files(order: WindowSettings) -> str:
    held = stations_in_files(order)
    if order.station in held:
        return f"the files of {order.station} have no SAC headers: give source.inventory and source.events"
    return (
        f"{order.source.waveforms} has no file of {order.station}, but of {nearest(order.station, held)}: check the "
        "spelling, or set acquire.name_in_files"
    )
