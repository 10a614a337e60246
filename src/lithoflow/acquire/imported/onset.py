"""Whether the direct P lies where the headers say."""

import contextlib
import math
from typing import NamedTuple

import numpy as np

from lithoflow.acquire.imported.events import Event
from lithoflow.acquire.imported.samples import on_axis, read_samples
from lithoflow.errors import Rejection
from lithoflow.formats.imported.header import Header
from lithoflow.products.findings import Findings
from lithoflow.signal.arrays import Array, span, time_axis

_TIME = time_axis((-60, 160), 10)
_MOST_STACKED = 200
_EARLIEST, _LATEST = -0.6, 3.0  # s; the first peak's bounds. Sediment and ice delay it
_ROUND_LEAD = 5.0  # s; programs begin a function at a multiple of this before P
_ROUNDING = (-0.2, 0.45)  # s by which the peak may follow such a time
_DOMINANT = 2.0  # times anything near zero


class Onsets(NamedTuple):
    events: list[Event]
    findings: Findings
    refusal: str = ""  # why no record can be used


def checked_onsets(events: list[Event]) -> Onsets:
    """Files of one layout stand or fall together, so a single noisy function moves nothing."""
    findings = Findings()
    events = _by_marker(events, findings)
    # Where the headers' zero is not in the function at all, only its start is left to count from.
    events = [event if _holds(event.first, 0) else event.changed(event.first.start) for event in events]
    # Q and SV have no direct P, and their Ps must not be taken for it.
    headers = [event.daughter for event in events if event.daughter and event.daughter.component == "R"]
    headers = headers or [event.parent for event in events if event.parent]
    stack = _stack(headers)
    peak = int(np.abs(stack).argmax())
    first = _first_peak(stack, peak)
    near_zero = np.abs(stack[span(_TIME, (_EARLIEST, _LATEST))]).max()
    is_elsewhere = _TIME[first] < _EARLIEST or (
        _TIME[first] > _LATEST and abs(stack[peak]) > _DOMINANT * near_zero
    )
    if not (is_elsewhere and _stands_alone(stack, first)):
        return Onsets(events, findings)
    delay = _round_delay(float(_TIME[first]), headers)
    if math.isnan(delay):
        findings.add("functions_mistimed", delay=_TIME[first])
        return Onsets(
            events, findings, f"the first and largest pulse is at {_TIME[first]:.1f} s, and not at zero"
        )
    findings.add("functions_shifted", count=len(events), place=f"{delay:g} s after zero")
    return Onsets([event.changed(delay) for event in events], findings)


def _holds(header: Header, time: float) -> bool:
    return header.start - header.interval <= time < header.end


def _by_marker(events: list[Event], findings: Findings) -> list[Event]:
    """SAC's `a` is the direct P in some files, and in others is left over from the recording."""
    marked = [
        event for event in events if abs(event.first.marker) > 0.3 and _holds(event.first, event.first.marker)
    ]
    if not marked:
        return events
    moved = {event.event_id: event.changed(event.first.marker) for event in marked}
    at_zero, at_marker = (
        np.abs(
            _stack([event.parent or event.first for event in events_of_kind])[span(_TIME, (-0.5, 0.5))]
        ).max()
        for events_of_kind in (marked, moved.values())
    )
    if at_marker <= _DOMINANT * at_zero:
        return events
    findings.add("functions_shifted", count=len(moved), place="at the marker a")
    return [moved.get(event.event_id, event) for event in events]


def _stack(headers: list[Header]) -> Array:
    """The median of some functions, each scaled to a peak of 1."""
    traces = []
    for header in headers[:: max(1, len(headers) // _MOST_STACKED)]:
        with contextlib.suppress(Rejection):
            trace = on_axis(read_samples(header), header, _TIME)
            if np.ptp(trace):
                traces.append(trace / trace[np.abs(trace).argmax()])
    return np.median(traces, axis=0) if traces else np.zeros(len(_TIME))


def _first_peak(stack: Array, largest: int) -> int:
    """The first that is positive and half as large as the largest."""
    rising = int(np.argmax(stack >= abs(stack[largest]) / 2))
    falling = np.flatnonzero(np.diff(stack[rising:]) < 0)
    return rising + int(falling[0]) if len(falling) else rising


def _stands_alone(stack: Array, first: int) -> bool:
    """As a direct P does: most functions have their peak there, and what follows is far smaller.

    A Ps with no direct P before it has multiples of half its size or more, and is itself small in single events.
    """
    later = np.abs(stack[span(_TIME, (_TIME[first] + _LATEST, _TIME[-1]))])
    return bool(stack[first] > 0.5 and later.max(initial=0) < 0.55 * stack[first])


def _round_delay(peak: float, headers: list[Header]) -> float:
    """The time of P, if the peak lies where a program would put it: a round time after the start, or the middle."""
    start, end = np.median([(header.start, header.end) for header in headers], axis=0)
    for delay in (start + _ROUND_LEAD * round((peak - start) / _ROUND_LEAD), (start + end) / 2):
        if _ROUNDING[0] <= peak - delay <= _ROUNDING[1]:
            return round(float(delay), 3)
    return math.nan
