"""Finding local waveform files, and remembering which station each holds."""

import glob
import mmap
import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from lithoflow.files import PathLike, digest, read_json, write_json
from lithoflow.formats import miniseed, sac
from lithoflow.formats.segments import Entry

INDEX_VERSION = 1
_WAVEFORM_NAME = re.compile(r"(?i)\.(sac|m(ini)?seed\d?|msd?|ms\d|seed|[BHSEM]H[ZNE123]|\d{3})$")


def matching_files(source: str) -> list[str]:
    """The files of a path, folder or glob, without hidden ones."""
    source = os.path.expanduser(source)
    roots = [source] if os.path.exists(source) else glob.glob(source, recursive=True)
    seen: set[str] = set()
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
    return [status.st_size, status.st_mtime_ns]


def scan_file(path: str) -> tuple[list[Entry], bool]:
    """A file's entries, and whether it is damaged. The content alone picks the reader; nothing is unpickled."""
    expected = bool(_WAVEFORM_NAME.search(path))
    try:
        with open(path, "rb") as file:
            head = file.read(1 << 14)
            if order := sac.byte_order(head):
                entry = sac.scan(Path(path), head, order)
                if entry or not miniseed.HEADER.match(head):
                    return ([entry], False) if entry else ([], True)
            if (miniseed.HEADER.search if expected else miniseed.HEADER.match)(head):
                with mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as content:
                    entries, damaged = miniseed.scan(content)
                return entries, damaged or not entries
    except OSError:
        return [], True
    return [], expected


def is_sds(source: str) -> bool:
    """Whether a folder is a SeisComP Data Structure: YEAR/NET/STA/CHAN.D/NET.STA.LOC.CHAN.D.YEAR.DAY."""
    pattern = "[12][0-9][0-9][0-9]/*/*/*.D/*.D.[12][0-9][0-9][0-9].[0-3][0-9][0-9]"
    return os.path.isdir(root := os.path.expanduser(source)) and any(Path(root).glob(pattern))


def sds_stations(source: str) -> dict[str, str]:
    """A fingerprint for each station of an SDS archive, from its folders' dates alone."""
    stamps: dict[str, list[Any]] = {}
    for folder in sorted(Path(source).expanduser().glob("[12][0-9][0-9][0-9]/*/*/*.D")):
        stamps.setdefault(".".join(folder.parts[-3:-1]).upper(), []).append([str(folder), stamp(folder)])
    return {station: digest(found) for station, found in stamps.items()}


class FileIndex:
    """The stored index of one source. Only files that are new or changed are read again."""

    def __init__(self, source: str, cache: PathLike) -> None:
        self.source = source
        self.folder = Path(cache) / "index" / digest([source, INDEX_VERSION])

    def _listing_path(self, station: str) -> Path:
        return self.folder / f"{digest(station)}.json"  # a header's text must not become a path

    def refresh(self) -> dict[str, Any]:
        """Return `stations` (a fingerprint each), their `bytes`, `has_sac`, and the `unreadable` files."""
        stamps = {path: stamp(path) for path in matching_files(self.source)}
        summary = read_json(self.folder / "summary.json", {})
        if summary.get("stamps") == digest(stamps):
            return summary
        known = read_json(self.folder / "files.json", {})
        files: dict[str, Any] = {
            path: known[path] if known.get(path, [None])[0] == current else [current, *scan_file(path)]
            for path, current in stamps.items()
        }
        listings: dict[str, dict[str, Any]] = {}
        for path, (current, entries, damaged) in files.items():
            for entry in entries:
                own = listings.setdefault(entry[0], {}).setdefault(path, [current, [], damaged])
                own[1].append(entry)
        fingerprints = {station: digest(listing) for station, listing in listings.items()}
        for station, listing in listings.items():
            if summary.get("stations", {}).get(station) != fingerprints[station]:
                write_json(self._listing_path(station), listing)
        summary = {
            "stamps": digest(stamps),
            "stations": fingerprints,
            "bytes": {
                station: sum(
                    size for _, entries, _ in listing.values() for _, size in {tuple(e[5:7]) for e in entries}
                )
                for station, listing in listings.items()
            },
            "has_sac": any(entry[-1] for _, entries, _ in files.values() for entry in entries),
            "unreadable": [path for path, (_, entries, damaged) in files.items() if damaged and not entries],
        }
        write_json(self.folder / "files.json", files)
        write_json(self.folder / "summary.json", summary)
        return summary

    def station_files(self, station: str, refresh: bool = True) -> dict[str, tuple[list[Entry], bool]]:
        """A station's files as `scan_file` describes them, and the files that no station can claim."""
        summary = None if refresh else read_json(self.folder / "summary.json")
        summary = summary or self.refresh()
        listing = read_json(self._listing_path(station), {}) if station in summary["stations"] else {}
        files = {
            path: ([Entry(*e) for e in entries], damaged) for path, (_, entries, damaged) in listing.items()
        }
        return files | {path: ([], True) for path in summary["unreadable"]}
