"""An ObsPy stream as an archive. Each trace stands for a file."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from lithoflow.formats.waveforms import sac
from lithoflow.formats.waveforms.archive import Archive
from lithoflow.formats.waveforms.segments import Entry, Segment
from lithoflow.inputs.station_list import usable_name

_QUALITIES = {"R": 1, "D": 2, "Q": 3, "M": 4}
_CLOCK = ("nzyear", "nzjday", "nzhour", "nzmin", "nzsec", "nzmsec")
# What `rf.rfstats` adds to a trace, by the name of its SAC header.
_RF_HEADERS = {
    "stla": "station_latitude", "stlo": "station_longitude", "stel": "station_elevation",
    "evla": "event_latitude", "evlo": "event_longitude", "evdp": "event_depth", "mag": "event_magnitude",
}  # fmt: skip

Piece = tuple[Entry, Segment]


def station_of(trace: Any) -> str:
    return usable_name(trace.stats.network.strip(), trace.stats.station.strip())


def trace_name(trace: Any) -> str:
    """For messages, in place of a file's path."""
    return f"the trace {trace.id} of {trace.stats.starttime.strftime('%Y-%m-%d %H:%M:%S')}"


def trace_names(traces: Iterable[Any]) -> list[str]:
    """Each differs from the others."""
    names = []
    counts = dict[str, int]()
    for name in map(trace_name, traces):
        counts[name] = counts.get(name, 0) + 1
        names.append(name if counts[name] == 1 else f"{name} (copy {counts[name]})")
    return names


def copy_pieces(traces: list[Any]) -> dict[str, list[Piece]]:
    """By the name of each trace: its unbroken stretches. They are copies, since the caller may change the traces."""
    pieces = {}
    for name, trace in zip(trace_names(traces), traces):
        if len(trace) and trace.data.dtype.kind in "iuf" and trace.stats.sampling_rate > 0:
            header = _header(trace.stats)
            stretches = np.ma.clump_unmasked(np.ma.asarray(trace.data))
            pieces[name] = [_piece(name, trace, header, stretch) for stretch in stretches]
    return pieces


def _piece(name: str, trace: Any, header: dict[str, Any] | None, stretch: slice) -> Piece:
    stats = trace.stats
    samples = np.array(np.ma.getdata(trace.data)[stretch])
    location = stats.location.strip().upper().replace("--", "")
    code = stats.channel.strip().upper()
    start = stats.starttime.ns / 1e9
    if header:
        start = header["reference"] + header["b"]
        code = sac.channel_code(code, "")
    start += stretch.start / stats.sampling_rate
    quality = _QUALITIES.get(stats.get("mseed", {}).get("dataquality"), 0)
    segment = Segment(location, code, start, float(stats.sampling_rate), samples, name, quality=quality)
    return Entry(station_of(trace), location, code, start, segment.end, 0, 0, header), segment


def _header(stats: Any) -> dict[str, Any] | None:
    """As the reader of SAC files gives it; None if the trace says nothing of its station and event."""
    stored = stats.get("sac", {})
    from_rf = {key: float(stats[name]) for key, name in _RF_HEADERS.items() if name in stats}
    if not stored and not from_rf:
        return None
    numbers = {name: sac.stored_number(float(stored.get(name, np.nan))) for name in sac.FLOATS}
    numbers |= {key: value for key, value in from_rf.items() if numbers[key] is None}
    start = stats.starttime.timestamp
    has_clock = all(name in stored for name in _CLOCK)
    reference = sac.reference_time(*(int(stored[name]) for name in _CLOCK)) if has_clock else None
    if reference is None:  # as ObsPy would write it
        reference = start - (numbers["b"] or 0.0)
    # ObsPy leaves `b` and `delta` as they were when it trims or resamples.
    if numbers["b"] is None or abs(reference + numbers["b"] - start) > 1e-4:
        numbers["b"] = start - reference
    if numbers["delta"] is None or abs(numbers["delta"] / stats.delta - 1) > 1e-6:
        numbers["delta"] = stats.delta
    if numbers["o"] is None and "event_time" in stats:
        numbers["o"] = stats.event_time.timestamp - reference
    duration = (stats.npts - 1) * stats.delta
    return sac.with_origin(numbers, reference, duration, stored.get("idep", 0), stored.get("iztype", 0))


class StreamArchive(Archive):
    """`pieces` are those of `copy_pieces`. An entry's `offset` counts the pieces of its trace."""

    def __init__(self, station: str, pieces: dict[str, list[Piece]], tag_sac: bool) -> None:
        self._pieces = pieces
        listing = {
            name: ([entry._replace(offset=number) for number, (entry, _) in enumerate(of_trace)], False)
            for name, of_trace in pieces.items()
        }
        super().__init__(station, listing, tag_sac)

    def _segments(self, wanted: set[tuple[str, str]], start: float, end: float) -> list[Segment]:
        segments = []
        for name, entry in self._overlapping(start, end):
            if (entry.location, entry.code) in wanted:
                segment = self._pieces[name][entry.offset][1]
                segments.append(sac.segment_of(name, entry, segment.samples) if entry.header else segment)
        return segments
