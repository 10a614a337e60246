"""The sensor's epochs in words."""

import math
from typing import Any, NamedTuple

import numpy as np

from lithoflow.products.rounding import with_error

_MS_IN_A_DAY = 86_400_000


class Epoch(NamedTuple):
    index: int  # type: ignore[assignment]  # in orientation.nc
    angle: str  # with one standard error
    since: str  # when it began, as far as that is known; empty for a station with one epoch


def _day(time: Any) -> str:
    """A file that is read without xarray gives milliseconds since 1970."""
    is_date = np.asarray(time).dtype.kind == "M"
    return str(np.datetime64(time, "D") if is_date else np.datetime64(int(time) // _MS_IN_A_DAY, "D"))


def epochs_in_words(orientation: Any) -> list[Epoch]:
    """The latest first. A change that we found is known only to lie between two events."""
    names = ("misorientation", "misorientation_std", "mirrored", "sensor", "boundary", "start")
    columns = {name: np.asarray(orientation[name]) for name in (*names, "first_evidence", "last_evidence")}
    count = len(columns["start"])
    epochs = []
    has_verdicts = "in_doubt" in orientation.variables  # products of lithoflow 0.1 have none
    in_doubt = np.asarray(orientation["in_doubt"]) if has_verdicts else np.zeros(count, bool)
    for index in range(count):
        angle = f"{with_error(columns['misorientation'][index], columns['misorientation_std'][index], 0)}°"
        if in_doubt[index] or math.isnan(columns["misorientation"][index]):
            angle = "in doubt" if in_doubt[index] else "not measured"
        elif columns["mirrored"][index]:
            angle = f"mirrored, {angle}"
        since = f"from {_day(columns['start'][index])}" if count > 1 else ""
        earlier = np.flatnonzero(columns["sensor"][:index] == columns["sensor"][index])
        if columns["boundary"][index] == "found" and len(earlier):
            before, after = columns["last_evidence"][earlier[-1]], columns["first_evidence"][index]
            since = f"after a change between {_day(before)} and {_day(after)}"
        epochs.append(Epoch(index, angle, since))
    return epochs[::-1]


def orientation_history(orientation: Any) -> str:
    return "; ".join(f"{epoch.angle} {epoch.since}".strip() for epoch in epochs_in_words(orientation))
