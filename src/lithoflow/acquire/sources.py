"""What a station's acquisition needs, and where its files are once the download has run."""

import contextlib
import math
import os
import re
from collections.abc import Collection
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Self

from lithoflow.errors import InputError, WrongKind
from lithoflow.formats.events.catalogues import is_other_catalogue, read_catalogue
from lithoflow.formats.events.event import Event, attach_tensors, consolidate
from lithoflow.formats.stations.any_format import inventory_format, read_station_files
from lithoflow.formats.waveforms.archive import Archive, SdsArchive, without_network
from lithoflow.formats.waveforms.file_index import FileIndex, matching_files
from lithoflow.formats.waveforms.sac_headers import header_events, with_origin_at_reference
from lithoflow.formats.waveforms.scanning import WAVEFORM_NAME, kind_of
from lithoflow.formats.waveforms.sds import is_sds, sds_stations
from lithoflow.formats.waveforms.segments import Entry
from lithoflow.formats.xml_files import looks_like_xml
from lithoflow.inputs.station_list import is_pattern
from lithoflow.inputs.text import read_head
from lithoflow.services.cache.catalogues import stored_catalogues
from lithoflow.services.cache.waveforms import source_folder
from lithoflow.services.providers import is_remote
from lithoflow.settings.config import StationSettings
from lithoflow.settings.data import Acquire, Source
from lithoflow.settings.windows import WindowRequest, window_requests

_CATALOGUE_NAME = re.compile(r"(?i)\.(xml|qml|quakeml|scml|txt|csv|tsv|ndk|isf|zmap|dat|cat)(\.gz|\.bz2)?$")


@dataclass(frozen=True)
class WindowSettings:
    """The settings that decide which windows a station has, and no others."""

    station: str
    source: Source
    acquire: Acquire
    requests: list[WindowRequest]
    start: float  # s since 1970; infinite when open
    end: float
    cache: str
    rayleigh_waves: bool = True
    variant: str = ""

    @classmethod
    def from_settings(cls, station: str, settings: StationSettings) -> Self:
        source = settings.source
        if source.receiver_functions:  # local files, to all that asks where the data are
            source = source.model_copy(
                update={"waveforms": os.path.join(".", os.path.expanduser(source.receiver_functions))}
            )
        if str(source.events).upper() == "EARTHSCOPE+USGS":
            source = source.model_copy(update={"events": "USGS"})
        if is_remote(source.waveforms):
            defaults = {"inventory": source.inventory or source.waveforms, "events": source.events or "USGS"}
            source = source.model_copy(update=defaults)
        start = settings.start.timestamp() if settings.start else -math.inf
        end = settings.end.timestamp() if settings.end else math.inf
        requests = window_requests(settings)
        cache = settings.download.cache
        return cls(
            station,
            source,
            settings.acquire,
            requests,
            start,
            end,
            cache,
            settings.orientation.rayleigh_waves,
        )

    @classmethod
    def from_dict(cls, values: dict[str, Any], variant: str = "") -> Self:
        sections: dict[str, Any] = {
            "variant": variant,
            "source": Source.model_construct(**values["source"]),
            "acquire": Acquire(**values["acquire"]),
        }
        sections["requests"] = [WindowRequest(*request) for request in values["requests"]]
        return cls(**values | sections)

    @property
    def least_magnitude(self) -> float:
        return min((request.min_magnitude or 0 for request in self.requests), default=10)

    @property
    def catalogue_folder(self) -> Path:
        assert self.source.events
        return source_folder(self.cache, self.source.events) / f"events-M{self.least_magnitude:g}"

    @property
    def needs_download(self) -> bool:
        return any(map(is_remote, (self.source.waveforms, self.source.inventory, self.source.events)))


@dataclass
class DownloadRecord:
    """What a download left in the cache. `status` is empty unless something went wrong."""

    status: str = ""
    detail: str = ""
    inventory: list[str] = field(default_factory=list)
    catalogues: list[str] = field(default_factory=list)
    period: tuple[float, float] | None = None
    signed_in: bool = False
    unused_credentials: list[str] = field(default_factory=list)  # the data centres that they are for
    doubtful_periods: list[tuple[float, float]] = field(default_factory=list)  # empty, perhaps by a failure
    cache_state: str = ""  # changes with the cached files, so that Snakemake sees new data


def downloaded_waveforms(window_settings: WindowSettings) -> list[Path]:
    if not is_remote(window_settings.source.waveforms):
        return []
    folder = (
        source_folder(window_settings.cache, window_settings.source.waveforms)
        / window_settings.station
        / "waveforms"
    )
    return sorted(folder.glob("*.mseed"))


def cached_files(window_settings: WindowSettings, download_record: DownloadRecord) -> list[str]:
    """What a station's download keeps in the cache. If any of it goes or changes, the download runs again."""
    # The catalogue is shared, so another station's download may have added to it.
    catalogues = (
        stored_catalogues(window_settings.catalogue_folder, *download_record.period)
        if download_record.period
        else []
    )
    return [*download_record.inventory, *catalogues, *map(str, downloaded_waveforms(window_settings))]


def inventory_roots(
    window_settings: WindowSettings, download_record: DownloadRecord
) -> list[tuple[str, Any]]:
    """Each file of metadata that may hold the station, with its content as StationXML."""
    if (source := window_settings.source.inventory) is None:
        return []
    paths = download_record.inventory if is_remote(source) else matching_files(source, window_settings.cache)
    code = window_settings.station.split(".")[1]
    return list(read_station_files(paths, "" if is_pattern(code) else code, window_settings.cache))


def name_in_files(window_settings: WindowSettings, stations: Collection[str]) -> str:
    """Files that name no network serve any."""
    nameless = f"XX.{window_settings.station.split('.')[1]}"
    return window_settings.acquire.name_in_files or (
        nameless
        if nameless in stations and window_settings.station not in stations
        else window_settings.station
    )


def names_of_files(window_settings: WindowSettings, stations: Collection[str]) -> list[str]:
    """Some of a station's files may lack its network. They count, unless two networks have a station of that code."""
    name = name_in_files(window_settings, stations)
    namesakes = {listed for listed in stations if listed.partition(".")[2] == name.partition(".")[2]}
    return [name, without_network(name)] if namesakes == {name, without_network(name)} else [name]


def stations_in_files(window_settings: WindowSettings, refresh: bool = False) -> list[str]:
    source = window_settings.source.waveforms
    with_day_files = sds_stations(source) if is_sds(source) else {}
    return sorted({*with_day_files, *FileIndex(source, window_settings.cache).stations(refresh)})


def local_archive(window_settings: WindowSettings, refresh: bool = True) -> Archive:
    stations = stations_in_files(window_settings, refresh)
    name = name_in_files(window_settings, stations)
    index = FileIndex(window_settings.source.waveforms, window_settings.cache)
    files: dict[str, tuple[list[Entry], bool]] = {}
    for file_station in names_of_files(window_settings, stations):
        for path, (entries, damaged) in index.station_files(file_station, refresh=False).items():
            files[path] = files.get(path, ([], False))[0] + entries, damaged
    if window_settings.acquire.sac_origin == "reference":
        files = {
            path: (list(map(with_origin_at_reference, entries)), damaged)
            for path, (entries, damaged) in files.items()
        }
    if is_sds(window_settings.source.waveforms):
        return SdsArchive(
            name, window_settings.source.waveforms, window_settings.cache, files, window_settings.variant
        )
    return Archive(name, files, tag_sac=window_settings.source.inventory is None)


def catalogue_files(paths: list[str]) -> dict[str, list[Event]]:
    """The events of each of several files that is a catalogue."""
    catalogue_by_path = {}
    for path in paths:
        if WAVEFORM_NAME.search(path):  # a folder may hold very many of these
            continue
        head = read_head(path)
        if kind_of(head) != "text" or inventory_format(head) in ("StationXML", "table"):
            continue
        # A file that is named like a catalogue, or begins like one, was meant to be read. Others may be anything.
        is_meant = _CATALOGUE_NAME.search(path) or (is_other_catalogue(head) and not looks_like_xml(head))
        with contextlib.suppress(WrongKind if is_meant else InputError):
            catalogue_by_path[path] = read_catalogue(path)
    return catalogue_by_path


def read_catalogues(source: str, cache: str | None = None) -> list[Event]:
    paths = matching_files(source, cache)
    catalogue_by_path = {paths[0]: read_catalogue(paths[0])} if len(paths) == 1 else catalogue_files(paths)
    if not catalogue_by_path:
        raise InputError(f"{source} holds no catalogue: give QuakeML, or a table with headings.")
    return [
        event._replace(catalogue=event.catalogue or os.path.basename(path))
        for path, events in catalogue_by_path.items()
        for event in events
    ]


def load_events(
    window_settings: WindowSettings, download_record: DownloadRecord, archive: Archive | None
) -> list[Event]:
    """The candidate events: those of the station's period, each once."""
    source = window_settings.source
    if source.events is None:
        assert archive
        events = header_events([pair for pair in archive.entries if pair[1].header])
    elif is_remote(source.events):
        events = [event for path in download_record.catalogues for event in read_catalogue(path)]
    else:
        events = read_catalogues(source.events, window_settings.cache)
    # The shared catalogue may reach further, for the sake of other stations.
    events = events_between(events, *(download_record.period or (window_settings.start, window_settings.end)))
    return attach_tensors(events, read_catalogues(source.moment_tensors)) if source.moment_tensors else events


def events_between(events: list[Event], start: float, end: float) -> list[Event]:
    """Each once. Those with no valid time stay, so that they get their reason."""
    return consolidate(event for event in events if not (event.time < start or event.time >= end))
