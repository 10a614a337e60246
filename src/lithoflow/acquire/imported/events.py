"""Sorting a station's files into events, and choosing among each event's copies and Gaussians."""

import math
from collections import Counter
from typing import NamedTuple

import numpy as np

from lithoflow.acquire.imported.samples import read_samples
from lithoflow.earth.geometry import distance_and_azimuth
from lithoflow.errors import Rejection
from lithoflow.formats.events.event import SAME_SECONDS, id_from_time
from lithoflow.formats.imported.header import ERROR, TRANSVERSES, Header
from lithoflow.signal.rotations import wrap

_FIRST_DATE = 1e8  # s since 1970; stacks and synthetics have none, or a nominal one
_SHARPER = 1.1  # times; a smaller difference between two files of one event is chance


class Event(NamedTuple):
    """Of each kind of component, its file with the sharpest pulse."""

    event_id: str
    first: Header
    daughter: Header | None
    transverse: Header | None
    parent: Header | None
    copies: int  # further files of the daughter that are as sharp
    broader: int  # and those that are not
    error: Header | None = None  # of a stack

    def changed(self, delay: float = 0.0, **fields: object) -> "Event":
        """With the direct P later by `delay`, and other fields, in all its headers."""
        headers = [companion and companion.with_onset(delay)._replace(**fields) for companion in self[1:5]]  # type: ignore[arg-type]
        error = self.error and self.error.with_onset(delay)
        return Event(self.event_id, *headers, self.copies, self.broader, error)  # type: ignore[arg-type, call-arg]


def events_of(headers: list[Header]) -> list[Event]:
    groups: list[list[Header]] = []
    for header in sorted(map(_with_path_geometry, headers), key=_order):
        same_ray = next((group for group in groups[:-9:-1] if _is_same_ray(group[0], header)), None)
        if same_ray is None:
            groups.append([header])
        else:
            same_ray.append(header)
    events = []
    taken = Counter[str]()
    for group in groups:
        name = "stack" if group[0].is_stack else id_from_time(round(group[0].origin_time, 1))
        taken[name] += 1
        events.append(_event(name if taken[name] == 1 else f"{name}_{taken[name]}", group))
    return events


def _with_path_geometry(header: Header) -> Header:
    if 0 < header.distance <= 180 and math.isfinite(header.back_azimuth):
        return header
    places = header.station_latitude, header.station_longitude, header.event_latitude, header.event_longitude
    distance, back_azimuth = map(float, distance_and_azimuth(*places))
    return header._replace(
        distance=header.distance if 0 < header.distance <= 180 else distance,
        back_azimuth=header.back_azimuth if math.isfinite(header.back_azimuth) else back_azimuth,
    )


def _order(header: Header) -> tuple:
    ray = (
        round(float(np.nan_to_num(value)), 5)
        for value in (header.slowness, header.back_azimuth, header.distance)
    )
    return round(header.origin_time, 1), *ray, header.name


def _is_same_ray(first: Header, other: Header) -> bool:
    """Two runs may take an event from different catalogues. With no date, only the very same ray tells."""
    is_dated = first.origin_time > _FIRST_DATE and first.origin_time != other.origin_time
    seconds, degrees, slowness = (SAME_SECONDS, 2.0, 0.002) if is_dated else (0.1, 0.1, 1e-5)
    return not (
        abs(first.origin_time - other.origin_time) > seconds
        or abs(wrap(first.back_azimuth - other.back_azimuth)) > degrees
        or abs(first.distance - other.distance) > degrees
        or (abs(first.slowness - other.slowness) > slowness and first.moveout == other.moveout)
    )


def _event(event_id: str, files: list[Header]) -> Event:
    daughters = [header for header in files if header.component in header.daughters]
    # The radial needs no turning back, and a function that was not moved out no stretching.
    best = min(((header.component != "R", bool(header.moveout)) for header in daughters), default=None)
    ranked = _by_sharpness(
        [header for header in daughters if (header.component != "R", bool(header.moveout)) == best]
    )
    if not ranked:
        return Event(event_id, files[0], None, None, None, 0, 0)
    sharpness, daughter = ranked[0]
    others = []
    for letters in (TRANSVERSES, daughter.parents, ERROR):
        candidates = [
            header for header in files if header.component in letters and header.moveout == daughter.moveout
        ]
        others.append(_companion(candidates, daughter))
    broader = sum(other_sharpness < sharpness for other_sharpness, _ in ranked)
    return Event(
        event_id, daughter, daughter, others[0], others[1], len(daughters) - 1 - broader, broader, others[2]
    )


def _by_sharpness(files: list[Header]) -> list[tuple[float, Header]]:
    """The sharpest first, each with a measure of that. Equals keep their order."""
    if len(files) == 1:
        return [(1.0, files[0])]
    if all(math.isfinite(header.gauss) for header in files):
        return sorted(((header.gauss, header) for header in files), key=lambda pair: -pair[0])
    measured = [_mean_frequency(header) for header in files]
    sharpness = [max(measured) if width * _SHARPER > max(measured) else width for width in measured]
    return sorted(zip(sharpness, files), key=lambda pair: -pair[0])


def _mean_frequency(header: Header) -> float:
    """In rad/s. For one event it rises with the Gaussian."""
    try:
        samples = read_samples(header)
    except Rejection:
        return 0.0
    return float(np.diff(samples).std() / samples.std() / header.interval) if np.ptp(samples) else 0.0


def _companion(files: list[Header], daughter: Header) -> Header | None:
    """The file that was made with the daughter: of its Gaussian, and with the name most like its own."""

    def shared_name(header: Header) -> int:
        return sum(letter == other for letter, other in zip(header.name, daughter.name))

    files = [header for header in files if not header.gauss < daughter.gauss]
    return max(files, key=lambda header: (header.gauss == daughter.gauss, shared_name(header)), default=None)
