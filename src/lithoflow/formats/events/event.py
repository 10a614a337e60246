"""An earthquake, and a catalogue with each earthquake once."""

import math
import re
from collections.abc import Iterable
from typing import NamedTuple

from lithoflow.inputs.dates import to_datetime

NO_TENSOR = (math.nan,) * 6
SAME_SECONDS, _SAME_KILOMETRES = 16.0, 100.0  # how far agencies' solutions of one event lie apart


class Event(NamedTuple):
    """Unknown numbers are NaN. An event that cannot be used says why in `status` and `detail`."""

    event_id: str
    time: float = math.nan  # s since 1970
    latitude: float = math.nan
    longitude: float = math.nan
    depth: float = math.nan  # km
    magnitude: float = math.nan
    place: str = ""
    tensor: tuple[float, ...] = NO_TENSOR
    status: str = ""
    detail: str = ""
    catalogue: str = ""  # who located it, if that is known
    guessed: bool = False  # the origin time was not stated
    is_centroid: bool = False  # then its time is seconds later than that from which P is timed


def short_id(public_id: str) -> str:
    """The event's own id inside a QuakeML resource identifier, so that text and XML agree."""
    text = public_id.strip()
    if re.match(r"(smi|quakeml):", text):
        match = re.search(r"(?i)e(?:vent|v)id=([^&]+)", text)
        text = match[1] if match else re.split(r"[/#]", re.sub(r"/(event)?$", "", text))[-1]
    return printable(text)


def printable(text: str) -> str:
    return "".join(letter if letter.isprintable() else " " for letter in text[:200]).strip()


def id_from_time(time: float) -> str:
    return to_datetime(round(time, 2)).strftime("%Y%m%dT%H%M%S")


def checked(event: Event, origin: str) -> Event:
    """Name an unnamed event, and mark one whose time or place is impossible."""
    dated = -2.2e9 < event.time < 7e9  # 1900 to 2190
    event = event._replace(event_id=event.event_id or (id_from_time(event.time) if dated else origin))
    if not -3 < event.magnitude < 10 or event.magnitude == 0:  # what catalogues write for none
        event = event._replace(magnitude=math.nan)
    if event.depth < -9:  # higher than any mountain
        event = event._replace(depth=math.nan)
    if dated and abs(event.latitude) <= 90 and abs(event.longitude) <= 360:
        return event
    return Event(
        event.event_id, status="bad_event", detail=f"{origin}: no valid time, latitude and longitude"
    )


def best_magnitude(magnitudes: Iterable[tuple[str, float]]) -> float:
    """Of `(type, value)`: the first moment magnitude, or else the largest, since the others saturate."""
    known = [(kind.strip().lower(), value) for kind, value in magnitudes if 0 < abs(value) < 10]
    return next(
        (value for kind, value in known if kind.startswith("mw")),
        max((v for _, v in known), default=math.nan),
    )


def kilometres_between(first: tuple[float, float], other: tuple[float, float]) -> float:
    """The arc between two (latitude, longitude) on a sphere, for code that must start without NumPy."""
    here, there, turn = map(math.radians, (first[0], other[0], first[1] - other[1]))
    cosine = math.sin(here) * math.sin(there) + math.cos(here) * math.cos(there) * math.cos(turn)
    return 6371 * math.acos(max(-1, min(1, cosine)))


def same_earthquake(first: Event, other: Event, seconds: float = SAME_SECONDS) -> bool:
    places = (first.latitude, first.longitude), (other.latitude, other.longitude)
    if first.is_centroid != other.is_centroid:
        centroid, hypocentre = (first, other) if first.is_centroid else (other, first)
        # About twice the half-duration that Global CMT takes for this magnitude.
        duration = 2 * 10 ** (0.5 * (centroid.magnitude - 5.3)) if centroid.magnitude > 0 else 0
        is_in_time = -seconds <= centroid.time - hypocentre.time <= seconds + duration
        return is_in_time and kilometres_between(*places) <= _SAME_KILOMETRES + duration
    return abs(first.time - other.time) <= seconds and kilometres_between(*places) <= _SAME_KILOMETRES


def _preference(event: Event) -> tuple[bool, int, float, float, str, str]:
    """A hypocentre, then the most complete entry, and then the largest: mb saturates where Mw does not."""
    size = -event.magnitude if math.isfinite(event.magnitude) else 0
    return (
        event.is_centroid,
        math.isnan(event.depth) + math.isnan(event.magnitude),
        size,
        event.time,
        event.event_id,
        repr(event),
    )


def _with_centroid_s_size(best: Event, others: list[Event]) -> Event:
    centroid = next((other for other in others if other.is_centroid and other.magnitude > 0), None)
    if centroid is None or best.is_centroid:
        return best
    tensor = centroid.tensor if math.isnan(best.tensor[0]) else best.tensor
    return best._replace(magnitude=centroid.magnitude, tensor=tensor)


def consolidate(events: Iterable[Event], keep_duplicates: bool = True) -> list[Event]:
    """Sort by time, mark duplicates and make ids unique, whatever the order of the input."""
    events = list(events)
    clusters: list[list[Event]] = []
    for event in sorted((e for e in events if not e.status), key=lambda e: (e.time, e.event_id)):
        cluster = next((c for c in clusters[-5:] if same_earthquake(c[0], event)), None)
        if cluster is None:
            clusters.append([event])
        else:
            cluster.append(event)
    result = []
    for cluster in clusters:
        best, *others = sorted(cluster, key=_preference) if len(cluster) > 1 else cluster
        result.append(_with_centroid_s_size(best, others))
        named = {e.event_id: e for e in others if keep_duplicates and e.event_id != best.event_id}
        result += [
            e._replace(status="duplicate_event", detail=f"same as {best.event_id}") for e in named.values()
        ]
    result += sorted({e.event_id: e for e in events if e.status}.values(), key=lambda e: e.event_id)
    seen: dict[str, int] = {}
    for index, event in enumerate(result):
        seen[event.event_id] = count = seen.get(event.event_id, 0) + 1
        if count > 1:
            result[index] = event._replace(event_id=f"{event.event_id}_{count}")
    return result


def attach_tensors(events: list[Event], solutions: list[Event]) -> list[Event]:
    """Give each event the tensor of the nearest solution in time at the same place."""
    by_minute: dict[int, list[Event]] = {}
    for solution in solutions:
        if not solution.status and not math.isnan(solution.tensor[0]):
            for minute in (-1, 0, 1):
                by_minute.setdefault(int(solution.time // 60) + minute, []).append(solution)
    result = []
    for event in events:
        near = [] if event.status else by_minute.get(int(event.time // 60), [])
        matches = [(abs(s.time - event.time), s.tensor) for s in near if same_earthquake(event, s, 45)]
        result.append(event._replace(tensor=min(matches)[1]) if matches else event)
    return result
