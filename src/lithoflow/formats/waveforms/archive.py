"""Reading stretches of time from one station's files."""

import glob
import os
import re
import shutil
from bisect import bisect_left, bisect_right
from collections.abc import Mapping
from contextlib import closing
from functools import cached_property, lru_cache
from itertools import accumulate
from pathlib import Path

from lithoflow.errors import Rejection
from lithoflow.files import digest
from lithoflow.formats.waveforms import miniseed, sac, sac_headers
from lithoflow.formats.waveforms.file_index import index_folder
from lithoflow.formats.waveforms.scanning import Scanner
from lithoflow.formats.waveforms.sds import DAY_FILE_NAME
from lithoflow.formats.waveforms.segments import Entry, Segment, component_of
from lithoflow.inputs.dates import DAY, parse_date, to_datetime

_SPILL = 1800.0  # s that a day file's last record may reach into the next day


def without_network(station: str) -> str:
    """The name that the index gives to files of this station that name no network."""
    return f"XX.{station.partition('.')[2]}"


class Archive:
    """The files of one station, as `scan_file` describes them."""

    def __init__(
        self, station: str, files: Mapping[str, tuple[list[Entry], bool]], tag_sac: bool = False
    ) -> None:
        self.station = station
        station_entries = [
            (path, entry)
            for path, (entries, _) in files.items()
            for entry in entries
            if entry.station in (station, without_network(station))
        ]
        station_entries = [
            (path, sac_headers.tagged(entry) if tag_sac else entry)
            for path, entry in sac_headers.matched(station_entries)
        ]
        self.entries = sorted(station_entries, key=lambda pair: (pair[1].start, pair[0]))
        # The files' locations and codes for each of the metadata, where they differ.
        self.aliases: dict[tuple[str, str], list[tuple[str, str]]] = {}
        self.other_stations: dict[
            str, str
        ] = {}  # by path: what a file's records call the station, if not this
        self.damaged = {path for path, (_, damaged) in files.items() if damaged}
        self.unreadable = sorted(path for path in self.damaged if not files[path][0])
        self._starts = [entry.start for _, entry in self.entries]
        self._reach = list(accumulate((entry.end for _, entry in self.entries), max))
        self._block = lru_cache(maxsize=48)(self._decode)

    def _overlapping(self, start: float, end: float) -> list[tuple[str, Entry]]:
        nearby = self.entries[bisect_left(self._reach, start) : bisect_right(self._starts, end)]
        return [(path, entry) for path, entry in nearby if entry.end >= start]

    def _decode(self, path: str, offset: int, size: int, station: str) -> list[Segment]:
        with open(path, "rb") as file:
            file.seek(offset)
            segments, damaged = miniseed.decode_block(file.read(size), station)
        if damaged:
            self.damaged.add(path)
        return [segment._replace(path=path) for segment in segments]

    def read(self, location: str, codes: list[str], start: float, end: float) -> list[Segment]:
        """Every segment of the channels that touches the stretch, untrimmed."""
        names = {
            alias: code for code in codes for alias in self.aliases.get((location, code), [(location, code)])
        }
        segments = (segment.timed_at((start + end) / 2) for segment in self._segments(set(names), start, end))
        return [
            segment._replace(location=location, code=names[segment.location, segment.code])
            for segment in segments
            if (segment.location, segment.code) in names and segment.start <= end and segment.end >= start
        ]

    def files_between(self, start: float, end: float) -> set[str]:
        return {path for path, _ in self._overlapping(start, end)}

    def original(self, path: str) -> str:
        """The file of which `path` is a copy, where the index does not know it."""
        return path

    def codes(self) -> set[tuple[str, str]]:
        """Each location and channel code in the files."""
        return {(entry.location, entry.code) for _, entry in self.entries}

    @cached_property
    def lacks_transverse(self) -> bool:
        """Whether the files hold a vertical and a radial, and nothing else."""
        return {component_of(code) for _, code in self.codes()} == {"Z", "R"}

    def may_hold(self, origin_time: float) -> bool:
        """Whether there are files of an event's time."""
        return bool(self._overlapping(origin_time, origin_time + _SPILL))

    def period(self) -> tuple[float, float]:
        """Of all the files, in s since 1970. There must be some."""
        return self._starts[0], self._reach[-1]

    def _segments(self, wanted: set[tuple[str, str]], start: float, end: float) -> list[Segment]:
        segments = []
        blocks = set()
        for path, entry in self._overlapping(start, end):
            if (entry.location, entry.code) not in wanted:
                continue
            try:
                if entry.header:
                    segments.append(sac.read_segment(path, entry))
                elif (block := (path, entry.offset, entry.size, entry.station)) not in blocks:
                    blocks.add(block)
                    segments += self._block(*block)
            except OSError as error:
                raise Rejection("corrupt_file", f"{path} cannot be read: {error.strerror}") from None
        return segments

    def close(self) -> None:
        """Free what was made only for reading."""

    def suspect(self, origin_time: float, end: float) -> str | None:
        """A damaged file that probably held what is missing from a window."""
        if not self.damaged:
            return None
        nearby = [path for path, _ in self._overlapping(origin_time, end + 900)]
        damaged = next((path for path in nearby if path in self.damaged), None)
        # A file with no readable header can be placed by its name and folder alone.
        code = self.station.split(".")[1]
        moment = to_datetime(origin_time)
        for path in self.unreadable:
            name = Path(path).stem.upper()
            dated = any(moment.strftime(form) in re.sub(r"\D", "", path) for form in ("%Y%m%d%H", "%Y%j%H"))
            beside = not re.search(r"\d{4}", name) and any(
                Path(p).parent == Path(path).parent for p in nearby
            )
            named = code in re.split(r"[^A-Z0-9]", name)
            if (named and (dated or beside)) or (dated and not re.search(r"[A-Z]{2}", name)):
                return damaged or path
        return damaged


class SdsArchive(Archive):
    """An SDS archive, of which only the day files that a window touches are opened."""

    def __init__(
        self,
        station: str,
        root: str,
        cache: str,
        loose_files: Mapping[str, tuple[list[Entry], bool]] | None = None,
        variant: str = "",
    ) -> None:
        super().__init__(station, loose_files or {})
        self._originals: dict[str, str] = {}
        # Only a station's jobs in different variants run at once, so the others can share the copies' folder.
        self._copies = index_folder(root, cache) / "unpacked" / f"{station}{variant and '.'}{variant}"
        self._root = Path(root).expanduser()
        self._day_file, self._days = lru_cache(maxsize=24)(self._scan), lru_cache(maxsize=None)(self._list)
        self._last: list[tuple[str, Entry]] = []

    def _folders(self, year: str, code: str) -> list[Path]:
        network, station = self.station.split(".")
        return sorted(self._root.glob(f"{year}/{network}/{station}/{code}.D"))

    def _list(self, year: str, code: str) -> dict[tuple[str, str], list[str]]:
        """A channel's files by location and day. Names may have -- for a blank location, and a further suffix."""
        days: dict[tuple[str, str], list[str]] = {}
        for path in (
            path
            for folder in self._folders(year, glob.escape(code))
            for path in sorted(os.scandir(folder), key=os.fspath)
        ):
            if named := DAY_FILE_NAME.match(path.name):
                days.setdefault((named["location"].strip("-_ "), named["day"]), []).append(path.path)
        return days

    def _listing(self) -> list[tuple[str, str, str]]:
        """Each file's location, code and day."""
        channels = {(folder.parts[-4], folder.stem) for folder in self._folders("[12][0-9][0-9][0-9]", "*")}
        return [(location, code, day) for year, code in channels for location, day in self._days(year, code)]

    def codes(self) -> set[tuple[str, str]]:
        return {(location, code) for location, code, _ in self._listing()} | super().codes()

    def may_hold(self, origin_time: float) -> bool:
        return to_datetime(origin_time).strftime("%Y.%j") in self._files_by_day or super().may_hold(
            origin_time
        )

    def files_between(self, start: float, end: float) -> set[str]:
        days = {to_datetime(time).strftime("%Y.%j") for time in (start, end)}
        day_files = {path for day in days for path in self._files_by_day.get(day, [])}
        return day_files | {path for path, _ in super()._overlapping(start, end)}

    def original(self, path: str) -> str:
        return self._originals.get(path, path)

    @cached_property
    def _files_by_day(self) -> dict[str, list[str]]:
        files: dict[str, list[str]] = {}
        for location, code, day in self._listing():
            files.setdefault(day, []).extend(self._days(day[:4], code)[location, day])
        return files

    def period(self) -> tuple[float, float]:
        times = list(super().period()) if self.entries else []
        if days := list(self._files_by_day):
            times += [parse_date(min(days)).timestamp(), parse_date(max(days)).timestamp() + DAY - 1]
        return min(times, default=0), max(times, default=0)

    def _scan(self, path: str) -> list[tuple[str, Entry]]:
        with closing(Scanner()) as scanner:
            readable = scanner.scan(path, self._copies / digest(path)).readable
        self._originals |= dict.fromkeys(readable, path)
        scanned = [(copy, entry) for copy, (entries, _) in readable.items() for entry in entries]
        names = self.station, without_network(self.station)
        if scanned and not any(entry.station in names for _, entry in scanned):
            self.other_stations[path] = scanned[0][1].station
            return []
        scanned = [pair for pair in scanned if pair[1].station in names]
        if not scanned or any(damaged for _, damaged in readable.values()):
            self.damaged.add(path)
        # An unreadable day file still answers for its day, so that it can be named.
        return scanned or [(path, Entry("", "?", "?", -1e18, 1e18, 0, 0))]

    def _segments(self, wanted: set[tuple[str, str]], start: float, end: float) -> list[Segment]:
        self._last = self._of_days(wanted, (start - _SPILL, start, end + 60))
        if not self._is_covered(start, end):  # day files may begin at midnight of some local time
            self._last = self._of_days(wanted, (start - DAY, start, end, end + DAY))
        return super()._segments(wanted, start, end)

    def _of_days(self, wanted: set[tuple[str, str]], times: tuple[float, ...]) -> list[tuple[str, Entry]]:
        days = sorted({to_datetime(time).strftime("%Y.%j") for time in times})
        paths = [
            path
            for day in days
            for location, code in sorted(wanted)
            for path in self._days(day[:4], code).get((location, day), [])
        ]
        return [pair for path in paths for pair in self._day_file(path)]

    def _is_covered(self, start: float, end: float) -> bool:
        """Whether the opened files reach both ends, for three channels."""
        at_ends = [{entry.code for _, entry in self._overlapping(time, time)} for time in (start, end)]
        return min(map(len, at_ends)) >= 3

    def close(self) -> None:
        """Unpacked day files are large, and quick to make again."""
        shutil.rmtree(self._copies, ignore_errors=True)
        self._day_file.cache_clear()
        self._block.cache_clear()

    def _overlapping(self, start: float, end: float) -> list[tuple[str, Entry]]:
        of_days = [(path, entry) for path, entry in self._last if entry.start <= end and entry.end >= start]
        return of_days + super()._overlapping(start, end)
