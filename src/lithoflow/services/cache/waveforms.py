"""The download cache. Its layout, version 1, is described in docs/products.md.

Every file is written whole and then renamed, and data always land before the note that claims them.
"""

import re
import time
import zlib
from collections import defaultdict
from pathlib import Path
from typing import NamedTuple

from lithoflow import __version__
from lithoflow.files import PathLike, digest, read_json, write_bytes, write_json
from lithoflow.inputs.dates import DAY
from lithoflow.services.cache.catalogues import forget_empty_periods
from lithoflow.services.cache.intervals import Intervals
from lithoflow.services.providers import base_url, router_of

Line = tuple[str, str, float, float]  # location, band, start, end


class Outcome(NamedTuple):
    """Of the lines of one request."""

    answered: list[Line]  # need not be asked again
    present: list[Line]  # have three components
    damaged: list[Line]  # came damaged every time


def source_folder(cache: PathLike, source: str) -> Path:
    address = router_of(source) or base_url(source)
    if source.upper() == "RESIF":  # its downloads keep the folder of its former address
        address = "https://ws.resif.fr"
    readable = re.sub(r"[^A-Za-z0-9.-]+", "_", address.partition("://")[2] or address)[:60]
    return Path(cache) / "fdsn-1" / f"{readable}-{digest(address)[:8]}"


class WaveformStore:
    """One station's replies from one source, and what is known to be all that there is."""

    def __init__(self, cache: PathLike, source: str, station: str, signed_in: bool = False) -> None:
        self.folder = source_folder(cache, source) / station / "waveforms"
        self.signed_in = signed_in
        self.settled: dict[tuple[str, str], Intervals] = defaultdict(Intervals)
        self.present: dict[tuple[str, str], Intervals] = defaultdict(Intervals)
        self.damaged: dict[tuple[str, str], Intervals] = defaultdict(Intervals)
        self.files: list[Path] = []
        self.is_from_first_release = True  # which fetched no Rayleigh waves
        for path in sorted(self.folder.glob("*.json")):
            note = read_json(path)
            data = path.with_suffix(".mseed")
            if note and (
                not note["has_data"] or (data.exists() and note.get("bytes") in (None, data.stat().st_size))
            ):
                self._learn(path, note)

    def _learn(self, path: Path, note: dict) -> None:
        self.is_from_first_release &= "version" not in note
        # What was absent without credentials may be there with them.
        answered = note["answered"] if note["signed_in"] or not self.signed_in else []
        for lines, stretches in (
            ([*answered, *note["present"]], self.settled),
            (note["present"], self.present),
            (note.get("damaged", []), self.damaged),
        ):
            for location, band, start, end in lines:
                stretches[location, band].add(start, end)
        if note["has_data"]:
            self.files.append(path.with_suffix(".mseed"))

    def add(self, asked: list[Line], content: bytes, outcome: Outcome) -> None:
        """Keep a reply."""
        path = self.folder / f"{digest([asked, len(content), self.signed_in, outcome.answered])}.json"
        if content:
            write_bytes(path.with_suffix(".mseed"), content)
        note = outcome._asdict() | {
            "has_data": bool(content),
            "signed_in": self.signed_in,
            "version": __version__,
        }
        write_json(path, note := note | fingerprint(content))
        self._learn(path, note)


def fingerprint(content: bytes) -> dict[str, int]:
    return {"bytes": len(content), "checksum": zlib.crc32(content)}


def forget_absences(cache: PathLike, station: str) -> int:
    """Make the next download ask again for routes, metadata and whatever was missing. No data are removed."""
    forgotten = 0
    for folder in Path(cache).glob(f"fdsn-1/*/{station}"):
        for path in [*folder.glob("inventory*.json"), *folder.glob("route*.json")]:
            path.unlink(missing_ok=True)
        for path in folder.glob("waveforms/*.json"):
            if note := read_json(path):
                forgotten += sum(line not in note["present"] for line in note["answered"])
                write_json(path, note | {"answered": [], "damaged": [], "version": __version__})
    for folder in Path(cache).glob("fdsn-1/*/events-*"):
        forget_empty_periods(folder)
    return forgotten


def _state_path(cache: PathLike, name: str, kind: str) -> Path:
    return Path(cache) / "state" / f"{name}.{kind}.json"


def retry_path(cache: PathLike, name: str) -> Path:
    return _state_path(cache, name, "retries")


def retry_count(cache: PathLike, name: str) -> int:
    """A parameter of the download job: when it has risen, Snakemake runs the job again."""
    return read_json(retry_path(cache, name), 0)


def request_retry(cache: PathLike, name: str) -> None:
    write_json(retry_path(cache, name), retry_count(cache, name) + 1)


def read_progress(cache: PathLike, station: str) -> str:
    return read_json(_state_path(cache, station, "progress"), "")


def write_progress(cache: PathLike, station: str, text: str) -> None:
    write_json(_state_path(cache, station, "progress"), text)


def read_request_size(cache: PathLike, url: str, wanted: int) -> int:
    """The most lines that a service took within the last day, if it refused more."""
    size, changed_at = read_json(_state_path(cache, digest(url), "size"), [wanted, 0])
    return min(wanted, size) if changed_at + DAY > time.time() else wanted


def write_request_size(cache: PathLike, url: str, size: int) -> None:
    write_json(_state_path(cache, digest(url), "size"), [size, time.time()])
