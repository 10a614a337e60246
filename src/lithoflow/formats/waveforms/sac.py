"""SAC files.

The fixed header is unpacked here, so that listing a folder needs no heavy import.
"""

import math
import re
import struct
from array import array
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Any

from lithoflow.errors import Rejection
from lithoflow.formats.waveforms.segments import Entry, Segment
from lithoflow.inputs.station_list import usable_name

HEADER_BYTES = 632
FLOATS = {"delta": 0, "b": 5, "o": 7, "stla": 31, "stlo": 32, "stel": 33, "stdp": 34,
           "evla": 35, "evlo": 36, "evdp": 38, "mag": 39, "cmpaz": 57, "cmpinc": 58}  # fmt: skip
WORDS = {"kstnm": 440, "khole": 464, "kcmpnm": 600, "knetwk": 608}
_COMPONENT_WORDS = {
    "Z": r"UP|U[-_/]?D|VERT.*",
    "N": r"N[-_/]?S|NORTH.*",
    "E": r"E[-_/]?W|EAST.*",
    "R": r"RAD.*",
    "T": r"TRA?NS.*|TANG.*",
}
_REFERENCE_IS_ORIGIN = 11
_GROUND_MOTION = (6, 7, 8)  # values of idep: displacement, velocity and acceleration


def byte_order(head: bytes) -> str | None:
    """`<` or `>` if these bytes start a SAC file."""
    if len(head) < HEADER_BYTES:
        return None
    return next((order for order in "<>" if struct.unpack_from(order + "i", head, 304)[0] in (6, 7)), None)


def header_words(head: bytes, places: dict[str, int]) -> dict[str, str]:
    words = {
        name: head[at : at + 8].split(b"\0")[0].decode("latin-1").strip().upper()
        for name, at in places.items()
    }
    return {name: "" if word in ("-12345", "--") else word for name, word in words.items()}


def header_numbers(head: bytes, order: str, places: dict[str, int]) -> dict[str, Any]:
    """None where a number is not set."""
    floats = struct.unpack_from(order + "70f", head)
    return {name: stored_number(floats[place]) for name, place in places.items()}


def stored_number(value: float) -> float | None:
    """Without the digits that single precision makes up; None if it is not set."""
    return float(f"{value:.8g}") if math.isfinite(value) and value != -12345 else None


def scan(path: Path, head: bytes, order: str) -> Entry | None:
    """The file's entry; None if the header gives no time or even sampling."""
    header = header_numbers(head, order, FLOATS)
    words = header_words(head, WORDS)
    integers = struct.unpack_from(order + "40i", head, 280)
    reference = reference_time(*integers[:6])
    count = integers[9]
    begin = header["b"] or 0.0
    if reference is None or not (
        1e-5 < (header["delta"] or 0) < 1e4 and count > 0 and integers[35] != 0 and abs(begin) < 1e9
    ):
        return None
    duration = (count - 1) * header["delta"]
    header = with_origin(header, reference, duration, idep=integers[16], iztype=integers[17]) | {
        "order": order
    }
    station = usable_name(words["knetwk"], words["kstnm"])
    code = channel_code(words["kcmpnm"], path.name)
    start = reference + begin
    return Entry(station, words["khole"], code, start, start + duration, HEADER_BYTES, 4 * count, header)


def with_origin(
    numbers: dict[str, Any], reference: float, duration: float, idep: int, iztype: int
) -> dict[str, Any]:
    """A header's numbers, with what follows from them. `reference` is in s since 1970, and `duration` in s."""
    begin, offset = numbers["b"] or 0.0, numbers["o"]
    is_stated = offset is not None or iztype == _REFERENCE_IS_ORIGIN
    # The reference time is often the origin. If a P could then lie in the file, the arrivals will tell.
    is_guessed = not is_stated and begin < 1500 and begin + duration > 250
    if offset is None and (is_stated or is_guessed):
        offset = 0.0
    return numbers | {
        "o": offset,
        "guessed": is_guessed,
        "is_physical": idep in _GROUND_MOTION,
        "reference": reference,
        "origin": None if offset is None else reference + offset,
    }


def reference_time(
    year: int, day: int, hour: int, minute: int, second: int, millisecond: int
) -> float | None:
    if year == -12345:
        return 0.0
    if 0 <= year < 100:  # digital records began after 1960
        year += 1900 if year >= 60 else 2000
    if not (1900 < year < 2200 and 0 < day < 367 and min(hour, minute, second) >= 0):
        return None
    clock = (hour * 60 + minute) * 60 + second + max(millisecond, 0) / 1000
    return (datetime(year, 1, 1, tzinfo=UTC) + timedelta(days=day - 1)).timestamp() + clock


def channel_code(word: str, file_name: str) -> str:
    if letter := next((k for k, form in _COMPONENT_WORDS.items() if re.fullmatch(form, word)), None):
        return letter
    if named := re.fullmatch(r"([A-Z]{2})?[ ._-]?([A-Z0-9])", word):
        return (named[1] or "") + named[2]
    parts = re.split(r"[._]", file_name.upper())[::-1]
    return next((part for part in parts if re.fullmatch(r"[BHSEMDG][HLXP][ZNERT123UVW]|[ZNERTU]", part)), "?")


def read_segment(path: str, entry: Entry) -> Segment:
    import numpy as np

    assert entry.header
    with open(path, "rb") as file:
        file.seek(entry.offset)
        content = file.read(entry.size)
    if len(content) < entry.size:
        raise Rejection("corrupt_file", f"{path} is cut short")
    return segment_of(path, entry, np.frombuffer(content, entry.header["order"] + "f4"))


def segment_of(path: str, entry: Entry, samples: Any) -> Segment:
    assert entry.header
    rate = float(f"{1 / entry.header['delta']:.7g}")
    segment = Segment(entry.location, entry.code, entry.start, rate, samples, path, number(entry, "origin"))
    return segment._replace(is_physical=entry.header["is_physical"])


def number(entry: Entry, name: str) -> float:
    assert entry.header
    return math.nan if entry.header[name] is None else entry.header[name]


ALPHANUMERIC = re.compile(rb"(\s++-?\d++\.\d*+([eE][-+]\d++)?){70}\s+-?\d+\s")


def from_alphanumeric(content: bytes) -> bytes:
    """The binary form of a SAC file stored as text. ObsPy's reader fails when the last line is not full."""
    lines = content.splitlines()
    numbers = b" ".join(lines[:22]).split()
    words = b"".join(line.ljust(24)[:24] for line in lines[22:30])
    samples = array("f", map(float, b" ".join(lines[30:]).split()))
    return (
        struct.pack("=70f40i192s", *map(float, numbers[:70]), *map(int, numbers[70:]), words)
        + samples.tobytes()
    )
