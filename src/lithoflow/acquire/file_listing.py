"""An account of every file under the local sources: what it was taken for, and how much of it was used."""

import os
from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from lithoflow.acquire.sources import catalogue_files
from lithoflow.errors import InputError
from lithoflow.formats.imported.header import ANY_STATION
from lithoflow.formats.imported.index import ReceiverFunctionIndex
from lithoflow.formats.stations.any_format import inventory_format
from lithoflow.formats.waveforms.file_index import (
    UNREAD_KINDS,
    FileContents,
    FileIndex,
    matching_files,
    mentions_station,
)
from lithoflow.formats.waveforms.sds import is_day_file, is_sds, sds_stations
from lithoflow.inputs.text import read_head
from lithoflow.products.findings import Finding, finding
from lithoflow.services.providers import is_remote
from lithoflow.settings.imported import Imported

Uses = Mapping[str, Mapping[str, Any] | None]  # by station and path: the fields of a FileUse
_MOST_NAMED = 10  # files in one finding
_MOST_OTHER_FOLDERS = (
    300  # of stations that are not listed; beyond that, a row stands for a folder of day files
)


class FileRow(NamedTuple):
    """A row of files.csv."""

    path: str
    taken_for: str
    stations: str  # those that it holds
    status: str  # used, unused, or unknown before a run
    records: int | str  # the windows, receiver functions or events that came from it
    reason: str


class LocalSource(NamedTuple):
    """The files that some stations share."""

    paths: dict[str, str | None]  # as under `source`
    cache: str
    imported: dict[str, Any]
    stations: dict[str, list[str]]  # each listed station, and the names that its files may give it


class FileListing(NamedTuple):
    rows: list[FileRow]
    findings: dict[str, list[Finding]]  # by station


def file_account(sources: list[LocalSource], uses: Uses) -> FileListing:
    """`uses` is empty before a run."""
    listed = {name for source in sources for names in source.stations.values() for name in names}
    rows: dict[str, FileRow] = {}
    missed: dict[str, dict[str, str]] = {}  # by station and path: the reason
    for source in sources:
        accountant = _FileLister(source, uses, listed)
        for row in accountant.rows():
            key = os.path.normpath(row.path)
            rows[key] = _merged(rows[key], row) if key in rows else row
        for station, reasons in accountant.missed.items():
            missed.setdefault(station, {}).update(reasons)
    findings = {}
    for station, reasons in missed.items():
        paths = sorted(path for path in reasons if rows[os.path.normpath(path)].status != "used")
        if paths:
            names = ", ".join(paths[:_MOST_NAMED]) + (" and others" if paths[_MOST_NAMED:] else "")
            findings[station] = [
                finding("files_unused", count=len(paths), names=names, reason=reasons[paths[0]])
            ]
    return FileListing([rows[key] for key in sorted(rows)], findings)


def _merged(first: FileRow, other: FileRow) -> FileRow:
    """Of a file that lies under several sources."""
    if first.status == other.status == "used" and first.taken_for == other.taken_for == "waveforms":
        return first._replace(records=int(first.records) + int(other.records))
    return min(first, other, key=lambda row: ("used", "unknown", "unused").index(row.status))


def summary_lines(rows: list[FileRow]) -> list[str]:
    """One line for each kind of file, such as `120 files of waveforms: 117 used, 3 unused`."""
    lines = []
    for kind, count in Counter(row.taken_for for row in rows).most_common():
        statuses = Counter(row.status for row in rows if row.taken_for == kind and row.status != "unknown")
        parts = ", ".join(
            f"{statuses[status]:,} {status}" for status in ("used", "unused") if statuses[status]
        )
        lines.append(f"{count:,} file{'s' if count > 1 else ''} of {kind}" + (f": {parts}" if parts else ""))
    return lines


class _FileLister:
    """Of one source. `listed` has the names of the stations of all sources."""

    def __init__(self, source: LocalSource, uses: Uses, listed: set[str]) -> None:
        self.source, self.uses, self.listed = source, uses, listed
        self.missed: dict[str, dict[str, str]] = {}
        self._owners: dict[str, list[str]] = {}  # by the name in the files
        self._namesakes: dict[str, list[str]] = {}  # by station code
        for station, names in source.stations.items():
            self._namesakes.setdefault(names[0].partition(".")[2], []).append(station)
            for name in names:
                self._owners.setdefault(name, []).append(station)

    def rows(self) -> Iterator[FileRow]:
        holdings = self._holdings()
        metadata = {os.path.normpath(row.path): row for row in self._metadata_rows(holdings)}
        yield from metadata.values()
        for path, holding in holdings.items():
            if holding.stations or os.path.normpath(path) not in metadata:
                yield self._data_row(path, holding)

    def _holdings(self) -> dict[str, FileContents]:
        paths, cache = self.source.paths, self.source.cache
        if imported_paths := paths["receiver_functions"]:
            return ReceiverFunctionIndex(imported_paths, cache, Imported(**self.source.imported)).holdings()
        waveforms = paths["waveforms"]
        if not waveforms or is_remote(waveforms):
            return {}
        holdings = FileIndex(waveforms, cache).holdings()
        return holdings | self._day_files(waveforms) if is_sds(waveforms) else holdings

    def _day_files(self, root: str) -> dict[str, FileContents]:
        """They are not opened, so they go by their names."""
        holdings = {}
        stations = sds_stations(root)
        other_folders = sum(len(folders) for name, folders in stations.items() if name not in self._owners)
        for name, folders in stations.items():
            for folder in folders:
                if name not in self._owners and other_folders > _MOST_OTHER_FOLDERS:
                    holdings[f"{folder}{os.sep}"] = FileContents([name], [])
                    continue
                for path in matching_files(str(folder)):
                    holdings[path] = (
                        FileContents([name], []) if is_day_file(path) else FileContents([], [], "no day file")
                    )
        return holdings

    def _metadata_rows(self, holdings: dict[str, FileContents]) -> Iterator[FileRow]:
        data = {os.path.normpath(path) for path, holding in holdings.items() if holding.stations}
        rows_by_path: dict[str, FileRow] = {}
        for key in ("inventory", "events", "moment_tensors"):
            source = self.source.paths[key]
            if not source or is_remote(source):
                continue
            paths = matching_files(source, self.source.cache)
            others = [path for path in paths if os.path.normpath(path) not in data]
            if key == "inventory":
                read = [path for path in others if len(paths) == 1 or inventory_format(read_head(path))]
                rows_by_path |= {path: FileRow(path, "station metadata", "", "used", "", "") for path in read}
            else:
                counts = _event_counts(others)
                rows_by_path |= {
                    path: FileRow(path, "events", "", "used", count, "") for path, count in counts.items()
                }
            known = set(map(os.path.normpath, holdings))
            for path in others:
                if path not in rows_by_path and os.path.normpath(path) not in known:
                    rows_by_path[path] = FileRow(path, "another kind", "", "unused", 0, f"it holds no {key}")
        yield from rows_by_path.values()

    def _data_row(self, path: str, holding: FileContents) -> FileRow:
        kind = "receiver functions" if self.source.paths["receiver_functions"] else "waveforms"
        names = " ".join(name for name in holding.stations if name != ANY_STATION)
        if not holding.stations:
            reason = f"not read: {UNREAD_KINDS[holding.kind]}"
            if holding.kind == "no day file":  # other kinds have findings of their own
                self._miss(
                    [name for name in self.source.stations if mentions_station(path, name)], path, reason
                )
            return FileRow(path, "another kind", "", "unused", 0, reason)
        owners = [station for name in holding.stations for station in self._owners.get(name, [])]
        if not owners:
            reason = "its station is not listed"
            for name in set(holding.stations) - self.listed:
                namesakes = self._namesakes.get(name.partition(".")[2], [])
                self._miss(namesakes, path, f"its records are of {name}")
            return FileRow(path, kind, names, "unused", 0, reason)
        if any(self.uses.get(station) is None for station in owners):
            return FileRow(path, kind, names, "unknown", "", "")
        records, reason = 0, ""
        for station in dict.fromkeys(owners):
            uses = self.uses[station] or {}
            for count, why, is_missed in (uses[copy] for copy in {path, *holding.copies} if copy in uses):
                records = records + count
                reason = max(reason, why)
                self._miss([station] if is_missed else [], path, why)
        if records:
            return FileRow(path, kind, names, "used", records, "")
        return FileRow(path, kind, names, "unused", 0, reason or "it holds no record of a selected event")

    def _miss(self, stations: list[str], path: str, reason: str) -> None:
        for station in stations:
            self.missed.setdefault(station, {})[path] = reason


def _event_counts(paths: list[str]) -> dict[str, int]:
    counts: dict[str, int] = {}
    for path in paths:
        try:
            counts |= {name: len(events) for name, events in catalogue_files([path]).items()}
        except InputError:  # the stations that need it report that
            continue
    return counts
