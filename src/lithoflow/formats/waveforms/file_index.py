"""Finding local waveform files, and remembering which station each holds."""

import glob
import os
import re
import shutil
from collections.abc import Iterable, Iterator
from contextlib import closing
from pathlib import Path
from typing import Any, NamedTuple

from lithoflow.files import PathLike, code_digest, digest, read_json, write_json
from lithoflow.formats.asdf import NEEDS_EXTRA
from lithoflow.formats.waveforms.scanning import Scanner
from lithoflow.formats.waveforms.sds import channel_folders, is_sds
from lithoflow.formats.waveforms.segments import Entry
from lithoflow.inputs.dates import DAY, to_datetime

_OUTPUT_FOLDERS, _SIGN_OF_A_RUN = ("results", "work", "logs", "cache"), "work/configuration.json"

UNREAD_KINDS = {
    "pickle": "Python pickles, which are never loaded since they can run code",
    "too large": "archives past the limit on unpacked size",
    "other packing": "packed, but not by gzip, bzip2, tar or zip",
    "asdf": NEEDS_EXTRA,
    "unknown": "in no known format",
    "no function": "in no known format of receiver functions",
    "no station": "SAC files that name no station in kstnm",
    "no day file": "among the day files of an SDS archive, but not named as one of that year",
    "damaged": "damaged",
    "text": "text or metadata",
    "picture or document": "pictures or documents",
}


def matching_files(source: str, cache: PathLike | None = None, without: Iterable[PathLike] = ()) -> list[str]:
    """The files of a path, folder or glob. Hidden ones, a run's own folders and those `without` are left out."""
    source = os.path.expanduser(source)
    roots = [source] if os.path.exists(source) else glob.glob(source, recursive=True)
    skipped_folders = [
        *without,
        *([cache] if cache else []),
        *(_OUTPUT_FOLDERS if os.path.exists(_SIGN_OF_A_RUN) else ()),
    ]
    seen = set(map(os.path.realpath, skipped_folders)) - set(map(os.path.realpath, roots))
    return sorted({path for root in roots for path in _walk(root, seen)})


def _walk(root: str, seen: set[str]) -> Iterator[str]:
    if os.path.isfile(root):
        yield root
    elif os.path.isdir(root) and (real := os.path.realpath(root)) not in seen:  # links may loop
        seen.add(real)
        for entry in sorted(os.scandir(root), key=lambda entry: entry.name):
            if not entry.name.startswith("."):
                yield from _walk(entry.path, seen)


def stamp(path: PathLike) -> list[int]:
    status = os.stat(path)
    return [status.st_size, status.st_mtime_ns, status.st_mode]  # a file may have been made readable


def mentions_station(path: str, station: str) -> bool:
    """Whether a station's code is a word of the path."""
    return station.partition(".")[2] in re.split(r"[^A-Z0-9]", path.upper())


def sds_files(folders: list[Path], start: float, end: float) -> list[str]:
    """The day files of a period (s since 1970)."""
    first, last = (to_datetime(min(max(time, 0), 7e9)) for time in (start - DAY, end + DAY))
    days = (first.strftime("%Y.%j"), last.strftime("%Y.%j"))
    day_files = []
    for folder in folders:
        if first.year <= int(folder.parts[-4]) <= last.year:
            for path in matching_files(str(folder)):
                day = re.search(r"\.D\.(\d{4}\.\d{3})", os.path.basename(path))
                if day and days[0] <= day[1] <= days[1]:
                    day_files.append(path)
    return day_files


def index_folder(source: object, cache: PathLike) -> Path:
    """An index holds paths as one project spells them, so each project that shares a cache has its own.

    It is known by its place as seen from the cache, which stays when both are moved together.
    """
    return (
        Path(cache)
        / "index"
        / digest([source, str(cache), os.path.relpath(os.getcwd(), os.path.realpath(cache))])
    )


class Contents(NamedTuple):
    """What a source of waveforms holds."""

    stations: dict[str, str]  # a fingerprint of each one's files
    sizes: dict[str, int]  # bytes
    has_sac: bool
    unreadable: list[str]  # files that no station can claim
    passed_over: dict[str, str] = {}  # the kind of each file that holds no waveform
    state: str = ""  # of the files and of the code that read them


class FileContents(NamedTuple):
    """What one of the user's files holds."""

    stations: list[str]
    copies: list[str]  # the files that are read in its place
    kind: str = ""  # one of UNREAD_KINDS, if it holds no station


class FileIndex:
    """The stored index of one source. Only files that are new or changed are read again.

    Of an SDS archive, it holds the files that lie outside the folders of day files.
    """

    def __init__(self, source: str, cache: PathLike) -> None:
        self.source, self.cache = source, cache
        self.folder = index_folder(source, cache)

    def _listing_path(self, station: str) -> Path:
        return self.folder / f"{digest(station)}.json"  # a header's text must not become a path

    def _scanner(self) -> Scanner:
        return Scanner()

    def _stamp(self, path: str) -> list[int]:
        return stamp(path)

    def _paths(self) -> list[str]:
        return matching_files(
            self.source, self.cache, channel_folders(self.source) if is_sds(self.source) else ()
        )

    def holdings(self) -> dict[str, FileContents]:
        """By the path of each file, as it was last indexed."""
        if not (self.folder / "files.json").exists():
            self.refresh(rebuild=True)
        holdings = {}
        for path, (_, readable, passed_over) in read_json(self.folder / "files.json")["files"].items():
            stations = sorted({entry[0] for entries, _ in readable.values() for entry in entries})
            kind = "damaged" if readable else next(iter(passed_over.values()), "text")
            holdings[path] = FileContents(stations, list(readable), "" if stations else kind)
        return holdings

    def _stored(self) -> Contents | None:
        stored = read_json(self.folder / "contents.json")
        return Contents(**stored) if stored and tuple(stored) == Contents._fields else None

    def refresh(self, rebuild: bool = False) -> Contents:
        stamps = {path: self._stamp(path) for path in self._paths()}
        stored = None if rebuild else self._stored()
        state = digest([stamps, code_digest("formats")])
        if stored and stored.state == state and "asdf" not in stored.passed_over.values():
            return stored
        files, passed_over = self._scan(stamps)
        listings: dict[str, dict[str, Any]] = {}
        for path, (current, entries, damaged) in files.items():
            for entry in entries:
                file_listing = listings.setdefault(entry[0], {}).setdefault(path, [current, [], damaged])
                file_listing[1].append(entry)
        fingerprints = {station: digest(listing) for station, listing in listings.items()}
        for station, listing in listings.items():
            if not stored or stored.stations.get(station) != fingerprints[station]:
                write_json(self._listing_path(station), listing)
        contents = Contents(
            fingerprints,
            {station: _size_of(listing) for station, listing in listings.items()},
            any(entry[-1] for _, entries, _ in files.values() for entry in entries),
            [path for path, (_, entries, damaged) in files.items() if damaged and not entries],
            passed_over,
            state,
        )
        write_json(self.folder / "contents.json", contents._asdict())
        return contents

    def _scan(self, stamps: dict[str, list[int]]) -> tuple[dict[str, Any], dict[str, str]]:
        """The stamp, entries and damage of each file to read; and the kinds of the others."""
        earlier = read_json(self.folder / "files.json", {})
        # What other readers found is not trusted.
        known = earlier["files"] if earlier.get("readers") == code_digest("formats") else {}
        scans = {}
        with closing(self._scanner()) as scanner:
            for path, current in stamps.items():
                stored = known.get(path)
                if (
                    stored
                    and stored[0] == current
                    and all(map(os.path.exists, stored[1]))
                    and "asdf" not in stored[2].values()
                ):
                    scans[path] = stored
                else:
                    scans[path] = [current, *scanner.scan(path, self.folder / "unpacked" / digest(path))]
        for path in set(known) - set(scans):
            shutil.rmtree(self.folder / "unpacked" / digest(path), ignore_errors=True)
        write_json(self.folder / "files.json", {"readers": code_digest("formats"), "files": scans})
        files = {
            path: [stamp, *file_entries]
            for stamp, readable, _ in scans.values()
            for path, file_entries in readable.items()
        }
        return files, {name: kind for *_, others in scans.values() for name, kind in others.items()}

    def changed_file(self, station: str, fingerprint: str) -> str:
        """One of a station's files that is no longer as `fingerprint` knew it; empty if there is none."""
        listing = read_json(self._listing_path(station), {})
        if digest(listing) != fingerprint:
            return self.source
        for path, (then, *_) in listing.items():
            is_copy = Path(path).is_relative_to(self.folder)
            if not os.path.exists(path) or not (is_copy or self._stamp(path) == then):
                return path
        return ""

    def stations(self, refresh: bool = True) -> list[str]:
        return sorted(((None if refresh else self._stored()) or self.refresh()).stations)

    def station_files(self, station: str, refresh: bool = True) -> dict[str, tuple[list[Entry], bool]]:
        """A station's files as `scan_file` describes them, and the files that no station can claim."""
        contents = (None if refresh else self._stored()) or self.refresh()
        listing: dict[str, Any] = {}
        if station in contents.stations:
            listing = read_json(self._listing_path(station))
            if digest(listing) != contents.stations[station] or not all(map(os.path.exists, listing)):  # lost
                contents = self.refresh(rebuild=True)
                listing = read_json(self._listing_path(station), {})
        files = {
            path: ([Entry(*e) for e in entries], damaged) for path, (_, entries, damaged) in listing.items()
        }
        return files | {path: ([], True) for path in contents.unreadable}


def _size_of(listing: dict[str, Any]) -> int:
    blocks = {(path, *entry[5:7]) for path, (_, entries, _) in listing.items() for entry in entries}
    return sum(int(block[-1]) for block in blocks)
