"""The stored replies of an event service: `START_END.txt`, each with its checksum in a `.json`."""

import zlib
from pathlib import Path

from lithoflow.files import read_json, write_bytes, write_json


def stored_periods(folder: Path) -> dict[tuple[float, float], Path]:
    return {(int(p.stem.split("_")[0]), int(p.stem.split("_")[1])): p for p in folder.glob("[0-9]*_*.txt")}


def _overlapping(folder: Path, start: float, end: float) -> dict[tuple[float, float], Path]:
    return {
        period: path
        for period, path in sorted(stored_periods(folder).items())
        if period[0] < end and period[1] >= start
    }


def stored_catalogues(folder: Path, start: float, end: float) -> list[str]:
    """The replies that hold events of a period."""
    return [str(path) for path in _overlapping(folder, start, end).values() if path.stat().st_size]


def unproven_absences(folder: Path, start: float, end: float) -> list[tuple[float, float]]:
    """The empty periods from the first release, which also stored some failures so."""
    return [
        period
        for period, path in _overlapping(folder, start, end).items()
        if not path.stat().st_size and not path.with_suffix(".json").exists()
    ]


def store_catalogue(path: Path, content: bytes) -> None:
    write_json(path.with_suffix(".json"), {"checksum": zlib.crc32(content)})
    write_bytes(path, content)


def drop_damaged_catalogues(folder: Path) -> None:
    for path in stored_periods(folder).values():
        content = path.read_bytes()
        note = read_json(path.with_suffix(".json"))
        if note:
            is_sound = zlib.crc32(content) == note["checksum"]
        else:  # from the first release
            lines = content.strip().splitlines()
            is_sound = not lines or lines[-1].count(b"|") >= lines[0].count(b"|")
        if not is_sound:
            path.unlink()


def forget_empty_periods(folder: Path) -> None:
    for path in stored_periods(folder).values():
        if not path.stat().st_size:
            path.unlink()
