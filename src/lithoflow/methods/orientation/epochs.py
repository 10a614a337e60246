"""A sensor's epochs: stretches of time with one orientation."""

from dataclasses import dataclass, replace

import numpy as np

from lithoflow.methods.orientation.changes import SteadyPeriod, find_steady_periods, firm_edges, turned_tail
from lithoflow.methods.orientation.evidence import Evidence
from lithoflow.settings import Orientation
from lithoflow.signal.arrays import Array

_LEAST_FOR_ROTATED = 5  # events


@dataclass
class Epoch:
    """Times are seconds since 1970."""

    sensor: str
    boundary: str  # where the start comes from: found, user or metadata
    given: float | None  # the user's angle
    start: float
    end: float
    first_evidence: float
    last_evidence: float
    members: Array  # of the evidence
    errors: Array  # degrees, of each member's angle
    early: int = 0  # first members that point elsewhere, too few for an epoch of their own
    late: int = 0
    already_rotated: bool = False
    # Other evidence belongs to the epoch between these times.
    reach: tuple[float, float] = (-np.inf, np.inf)

    @property
    def firm_members(self) -> Array:
        return self.members[self.early : len(self.members) - self.late]

    def share_of(self, evidence: Evidence) -> Array:
        return (
            (evidence.sensor == self.sensor)
            & (evidence.time >= self.reach[0])
            & (evidence.time <= self.reach[1])
        )


def sensor_epochs(evidence: Evidence, sensor: str, settings: Orientation) -> list[Epoch]:
    """The epochs of one sensor: split where the user says, and then where the events say."""
    periods = settings.periods()
    of_sensor = evidence.sensor == sensor
    ends = [*(start for start, _ in periods[1:]), np.inf]
    first = evidence.time[of_sensor].min()
    last = evidence.time[of_sensor].max()
    epochs: list[Epoch] = []
    for (start, given), end in zip(periods, ends):
        members = np.flatnonzero(of_sensor & (evidence.time >= start) & (evidence.time < end))
        members = members[np.argsort(evidence.time[members], kind="stable")]
        boundary = "user" if epochs else "metadata"
        period = Epoch(
            sensor, boundary, given, start, end, start, start, members, np.zeros(0), reach=(start, end)
        )
        if len(members):
            period.start = max(start, first)
            epochs += _split_at_changes(evidence.take(members), period, settings)
        elif given is not None and end > first and start <= last:
            epochs.append(period)
    for epoch, end in zip(epochs, [*(later.start for later in epochs[1:]), last]):
        epoch.end = end
    return epochs


def _split_at_changes(evidence: Evidence, period: Epoch, settings: Orientation) -> list[Epoch]:
    rotated = _is_already_rotated(evidence)
    searching = settings.find_changes and period.given is None and not rotated
    periods, errors = find_steady_periods(evidence, settings.model_copy(update={"find_changes": searching}))
    edges = [firm_edges(evidence, errors, *pair) for pair in zip(periods[:-1], periods[1:])]
    early, late = _turned_ends(evidence, errors, periods, settings.min_events - 1) if searching else (0, 0)
    firm = evidence.time[[early, *(index for pair in edges for index in pair), -1 - late]].reshape(-1, 2)
    epochs = []
    for run, (first, last) in zip(periods, firm):
        in_run = slice(run.start, run.stop)
        is_first = run is periods[0]
        is_last = run is periods[-1]
        epoch = replace(
            period, members=period.members[in_run], errors=errors[in_run], already_rotated=rotated
        )
        epoch.first_evidence, epoch.last_evidence = first, last
        epoch.early = early if is_first else 0
        epoch.late = late if is_last else 0
        epoch.reach = (
            period.reach[0] if is_first and not early else first,
            period.reach[1] if is_last and not late else last,
        )
        if not is_first:
            epoch.boundary = "found"
            epoch.start = evidence.time[run.start - 1 : run.start + 1].mean()
        epochs.append(epoch)
    return epochs


def _turned_ends(
    evidence: Evidence, errors: Array, periods: list[SteadyPeriod], most: int
) -> tuple[int, int]:
    first = np.arange(periods[0].stop)[::-1]
    last = np.arange(periods[-1].start, periods[-1].stop)
    return (
        turned_tail(evidence.take(first), errors[first], periods[0], most),
        turned_tail(evidence.take(last), errors[last], periods[-1], most),
    )


def _is_already_rotated(evidence: Evidence) -> bool:
    """Whether P moves along one direction of the channels, wherever it comes from."""
    angles = np.vstack([evidence.angle, evidence.back_azimuth - evidence.angle[0]])
    weights = 1 / np.hypot(evidence.noise, 5) ** 2
    *with_the_path, with_the_channels = 1 - np.abs(np.exp(1j * np.radians(angles)) @ weights) / weights.sum()
    return bool(
        evidence.size >= _LEAST_FOR_ROTATED
        and with_the_channels < 0.1
        and min(with_the_path) > max(4 * with_the_channels, 0.05)
    )
