"""What a reply really holds, when it arrives and whenever the cache is used again."""

from collections import defaultdict
from pathlib import Path
from typing import NamedTuple

from lithoflow.files import read_json, remove_abandoned, write_bytes, write_json
from lithoflow.formats.waveforms import miniseed
from lithoflow.formats.waveforms.segments import band_of
from lithoflow.services.cache.intervals import Interval, Intervals
from lithoflow.services.cache.waveforms import Line, fingerprint


class Coverage(NamedTuple):
    complete: bool  # three components cover the line
    seconds: float  # of data, over all components


def _interval(code: str) -> float:
    """Between the samples (s) of a slow band, by its SEED letter. Zero for the others."""
    return {"L": 1.0, "M": 0.5}.get(code[:1], 0.0)


def coverage(station: str, content: bytes, lines: list[Line]) -> dict[Line, Coverage]:
    spans: dict[tuple[str, str], list[Interval]] = defaultdict(list)
    for entry in miniseed.scan(content)[0]:
        if entry.station == station:
            spans[entry.location, entry.code].append((entry.start, entry.end))
    channels = {
        key: Intervals(time_spans, slack=max(0.31, 1.5 * _interval(key[1])))
        for key, time_spans in spans.items()
    }
    result = {}
    for line in lines:
        # A window's first sample may come that much after its start.
        margin = max(0.5, 1.01 * _interval(line[1]))
        start, end = line[2] + margin, line[3] - margin
        line_coverage = [
            covered for (location, code), covered in channels.items() if (location, band_of(code)) == line[:2]
        ]
        lacking = [sum(high - low for low, high in covered.missing(start, end)) for covered in line_coverage]
        result[line] = Coverage(lacking.count(0) >= 3, round(sum(end - start - gap for gap in lacking), 1))
    return result


def mend_store(folder: Path, station: str) -> None:
    """Withdraw the claims of each reply that is no longer as it was stored, so that its windows are fetched again."""
    remove_abandoned(folder)
    for path in folder.glob("*.json"):
        note = read_json(path)
        data = path.with_suffix(".mseed")
        if not (note and note["has_data"] and data.exists()):
            continue
        content = data.read_bytes()
        if fingerprint(content).items() <= note.items():
            continue
        if note.get("bytes") == len(content):  # changed in place, where no check of a record need notice
            path.unlink()
            continue
        sound = b"".join(miniseed.sift(content).records)
        present = [
            line
            for line, covered in coverage(station, sound, list(map(tuple, note["present"]))).items()
            if covered.complete
        ]
        # The first release kept no checksum. Its file is whole if it holds all that its note claims.
        if "bytes" in note or sound != content or len(present) < len(note["present"]):
            write_bytes(data, sound)
            note |= {"answered": [], "present": present, "has_data": bool(sound)}
        write_json(path, note | fingerprint(sound))
