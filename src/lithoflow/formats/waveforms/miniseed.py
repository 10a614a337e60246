"""miniSEED 2 and 3, read in blocks so that no file need fit in memory."""

import contextlib
import mmap
import re
import struct
from collections.abc import Iterator
from datetime import datetime, timedelta
from itertools import accumulate
from typing import Any, NamedTuple

from lithoflow.formats.waveforms.segments import Entry, Segment
from lithoflow.inputs.station_list import usable_name

BLOCK_BYTES = 1 << 18
HEADER = re.compile(rb"[0-9 \x00]{6}[DRQM][ \x00][ -~\x00]{12}(?:[\x07\x08].|.[\x07\x08])|MS\x03", re.DOTALL)
FULL_SEED = re.compile(rb"\d{6}V")
_LONGEST_RECORD = 1 << 20
_DRIFT = 0.002  # s, between the last record's time and the one that the stated rate gives it


def _with_valid_fraction(record: bytes) -> bytes:
    """Some recorders write a whole second as 10000 ten-thousandths, which libmseed refuses."""
    for order in "><":
        if record[28:30] == struct.pack(f"{order}H", 10000):
            year, day, hour, minute, second = struct.unpack_from(f"{order}HHBBB", record, 20)
            if 1900 < year < 2200 and 0 < day < 367:
                time = datetime(year, 1, 1) + timedelta(day - 1, 3600 * hour + 60 * minute + second + 1)
                fields = time.year, time.timetuple().tm_yday, time.hour, time.minute, time.second
                return record[:20] + struct.pack(f"{order}HHBBBxH", *fields, 0) + record[30:]
    return record


def _record_at(content: Any, offset: int, unpack: bool = False) -> Any:
    """The record that starts at an offset, or None."""
    import pymseed

    for size in (1 << 13, _LONGEST_RECORD):
        try:
            record = pymseed.MS3Record.parse(
                _with_valid_fraction(content[offset : offset + size]), unpack_data=unpack
            )
        except pymseed.PymseedError:
            continue
        return None if unpack and _samples_are_wrong() else record
    return None


def _samples_are_wrong() -> bool:
    """libmseed only warns when compressed samples fail their check."""
    import pymseed

    return any("integrity" in message or "samples" in message for message in pymseed.get_error_messages())


def _walk(content: bytes, unpack: bool) -> Iterator[tuple[int, int]]:
    """Offset and length of each sound record."""
    offset = 0
    while match := HEADER.search(content, offset):
        record = _record_at(content, match.start(), unpack)
        offset = match.start() + (1 if record is None else record.reclen)
        if record is not None:
            yield match.start(), record.reclen


class CheckedRecords(NamedTuple):
    records: list[bytes]  # the sound ones
    damaged: bool  # something between them is neither a record nor padding
    cut_off: bool  # the same after the last


def sift(content: bytes, unpack: bool = True) -> CheckedRecords:
    records, damaged, end = [], False, 0
    for start, length in _walk(content, unpack):
        damaged |= not _is_padding(content[end:start])
        records.append(_with_valid_fraction(content[start : start + length]))
        end = start + length
    return CheckedRecords(records, damaged, not _is_padding(content[end:]))


def _is_padding(content: bytes) -> bool:
    """Blank records, each with a sequence number at most."""
    return len(content) % 64 == 0 and not content.translate(None, b"0123456789 \0")


def _traces(block: bytes, unpack: bool) -> tuple[list[tuple[list[str], Any, int]], bool]:
    """Codes, libmseed's segment and quality for each stretch in a block, and whether anything was lost."""
    import pymseed

    try:
        traces = pymseed.MS3TraceList.from_buffer(block, unpack_data=unpack, split_version=True)
        damaged = unpack and _samples_are_wrong()
    except pymseed.PymseedError:
        damaged = True
    if damaged:
        traces = pymseed.MS3TraceList()
        sifted = sift(block, unpack)
        damaged = sifted.damaged or sifted.cut_off
        for record in sifted.records:
            try:
                traces.add_buffer(record, unpack_data=unpack, split_version=True)
            except pymseed.PymseedError:
                damaged = True
    joined_traces = []
    for trace in traces:
        try:
            codes = [code.strip().upper() for code in pymseed.sourceid2nslc(trace.sourceid)]
        except ValueError:
            damaged = True
            continue
        joined_traces += [
            (codes, segment, trace.pubversion)
            for segment in trace
            if segment.samprate > 0 and segment.samplecnt > 0
        ]
    return joined_traces, damaged


def _next_boundary(content: Any, offset: int) -> int:
    while match := HEADER.search(content, offset):
        if _record_at(content, match.start()) is not None:
            return match.start()
        offset = match.start() + 1
    return len(content)


def scan(content: bytes | mmap.mmap) -> tuple[list[Entry], bool]:
    """List the contents without decoding samples, and say whether any bytes are unreadable."""
    entries, damaged = [], False
    offset = _next_boundary(content, 0) if FULL_SEED.match(content[:16]) else 0  # past the control records
    while offset < len(content):
        end = _next_boundary(content, offset + BLOCK_BYTES)
        block = content[offset:end]
        traces, lost = _traces(block, unpack=False)
        # libmseed passes over a cut-off last record in silence, so the file's tail is checked here.
        tail = _next_boundary(block, max(0, len(block) - (1 << 14))) if end == len(content) else len(block)
        damaged |= lost or sift(block[tail:], unpack=False).cut_off
        entries += [
            Entry(
                usable_name(network, station),
                location,
                code,
                s.starttime / 1e9,
                s.endtime / 1e9,
                offset,
                len(block),
            )
            for (network, station, location, code), s, _ in traces
        ]
        offset = end
        if isinstance(content, mmap.mmap):
            content.madvise(mmap.MADV_DONTNEED)  # or every page read would count as the process's memory
    return entries, damaged


def decode_block(block: bytes, station: str) -> tuple[list[Segment], bool]:
    """One station's data in a block, and whether records had to be dropped."""
    traces, damaged = _traces(block, unpack=True)
    segments = []
    for (network, name, location, code), trace_segment, quality in traces:
        if usable_name(network, name) == station and trace_segment.sampletype in "ifd":
            segment = Segment(
                location,
                code,
                trace_segment.starttime / 1e9,
                trace_segment.samprate,
                trace_segment.np_datasamples.copy(),
            )
            segments.append(segment._replace(quality=quality))
            if abs(trace_segment.endtime / 1e9 - segment.end) > _DRIFT:
                times = _record_times(block, [network, name, location, code], trace_segment)
                segments[-1] = segments[-1]._replace(record_times=times)
    return segments, damaged


def _record_times(block: bytes, codes: list[str], joined: Any) -> tuple[list[int], list[float]]:
    """libmseed joins records that are within half a sample of each other, and keeps only the first one's time."""
    import pymseed

    counts: dict[int, int] = {}
    for offset, _ in _walk(block, unpack=False):
        record = _record_at(block, offset)
        with contextlib.suppress(ValueError):
            record_codes = [code.strip().upper() for code in pymseed.sourceid2nslc(record.sourceid)]
            if record_codes == codes and joined.starttime <= record.starttime <= joined.endtime:
                counts[record.starttime] = record.samplecnt
    starts = sorted(counts)
    indices = list(accumulate((counts[start] for start in starts), initial=0))
    if indices.pop() == joined.samplecnt:
        return indices, [start / 1e9 for start in starts]
    # Another copy's records lie among them. A steady drift is then the best guess.
    indices = list(range(0, joined.samplecnt, 100))
    interval = (joined.endtime - joined.starttime) / 1e9 / max(joined.samplecnt - 1, 1)
    return indices, [joined.starttime / 1e9 + index * interval for index in indices]
