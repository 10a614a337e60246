"""Reading stretches of time from one station's files."""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Mapping
from functools import lru_cache
from itertools import accumulate
from pathlib import Path

from lithoflow.errors import Rejection
from lithoflow.formats import miniseed, sac
from lithoflow.formats.file_index import scan_file
from lithoflow.formats.segments import Entry, Segment
from lithoflow.inputs.dates import to_datetime

_SPILL = 1800.0  # s that a day file's last record may reach into the next day


class Archive:
    """The files of one station, as `scan_file` describes them."""

    def __init__(
        self, station: str, files: Mapping[str, tuple[list[Entry], bool]], tag_sac: bool = False
    ) -> None:
        self.station = station
        self.entries = sorted(
            (
                (path, sac.tagged(entry) if tag_sac else entry)
                for path, (entries, _) in files.items()
                for entry in entries
                if entry.station == station
            ),
            key=lambda pair: (pair[1].start, pair[0]),
        )
        self.damaged = {path for path, (_, damaged) in files.items() if damaged}
        self.unreadable = sorted(path for path in self.damaged if not files[path][0])
        self._starts = [entry.start for _, entry in self.entries]
        self._reach = list(accumulate((entry.end for _, entry in self.entries), max))
        self._block = lru_cache(maxsize=48)(self._decode)

    def _overlapping(self, start: float, end: float) -> list[tuple[str, Entry]]:
        nearby = self.entries[bisect_left(self._reach, start) : bisect_right(self._starts, end)]
        return [(path, entry) for path, entry in nearby if entry.end >= start]

    def _decode(self, path: str, offset: int, size: int) -> list[Segment]:
        with open(path, "rb") as file:
            file.seek(offset)
            segments, damaged = miniseed.decode_block(file.read(size), self.station)
        if damaged:
            self.damaged.add(path)
        return segments

    def read(self, location: str, codes: list[str], start: float, end: float) -> list[Segment]:
        """Every segment of the channels that touches the stretch, untrimmed."""
        segments, blocks = [], set()
        for path, entry in self._overlapping(start, end):
            if entry.location != location or entry.code not in codes:
                continue
            try:
                if entry.header:
                    segments.append(sac.read_segment(path, entry))
                elif (block := (path, entry.offset, entry.size)) not in blocks:
                    blocks.add(block)
                    segments += self._block(*block)
            except OSError as error:
                raise Rejection("corrupt_file", f"{path} cannot be read: {error.strerror}") from None
        return [
            s
            for s in segments
            if s.location == location and s.code in codes and s.start <= end and s.end >= start
        ]

    def suspect(self, origin_time: float, end: float) -> str | None:
        """A damaged file that probably held what is missing from a window."""
        if not self.damaged:
            return None
        nearby = [path for path, _ in self._overlapping(origin_time, end + 900)]
        damaged = next((path for path in nearby if path in self.damaged), None)
        # A file with no readable header can be placed by its name and folder alone.
        code, moment = self.station.split(".")[1], to_datetime(origin_time)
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

    def __init__(self, station: str, root: str) -> None:
        super().__init__(station, {})
        self._root = Path(root).expanduser()
        self._day_file = lru_cache(maxsize=24)(self._scan)
        self._last: list[tuple[str, Entry]] = []

    def _scan(self, path: str) -> list[tuple[str, Entry]]:
        entries, damaged = scan_file(path)
        if damaged:
            self.damaged.add(path)
        # An unreadable day file still answers for its day, so that it can be named.
        return [(path, entry) for entry in entries] or [(path, Entry("", "?", "?", -1e18, 1e18, 0, 0))]

    def read(self, location: str, codes: list[str], start: float, end: float) -> list[Segment]:
        network, station = self.station.split(".")
        days = {to_datetime(time).strftime("%Y.%j") for time in (start - _SPILL, start, end + 60)}
        paths = [
            self._root
            / day[:4]
            / network
            / station
            / f"{code}.D"
            / f"{self.station}.{location}.{code}.D.{day}"
            for day in sorted(days)
            for code in codes
        ]
        self._last = [pair for path in paths if path.is_file() for pair in self._day_file(str(path))]
        return super().read(location, codes, start, end)

    def _overlapping(self, start: float, end: float) -> list[tuple[str, Entry]]:
        return [(path, entry) for path, entry in self._last if entry.start <= end and entry.end >= start]
