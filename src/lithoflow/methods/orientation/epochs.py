"""A sensor's epochs: their dates, the angle of each, and what that rests on."""

from dataclasses import dataclass, field

import numpy as np

from lithoflow.methods.orientation.changes import find_runs, firm_edges
from lithoflow.methods.orientation.direct_p import DirectP, Estimate
from lithoflow.products.findings import Findings
from lithoflow.signal.arrays import Array
from lithoflow.signal.rotations import wrap

_MIRROR_FAULTS = (  # by the quarter turn that goes with the mirror
    "the east channel is reversed",
    "the horizontals are swapped",
    "the north channel is reversed",
    "the horizontals are swapped, and they or the vertical reversed",
)


@dataclass
class Epoch:
    """A stretch of time with one orientation. Times are seconds since 1970."""

    sensor: str
    members: Array  # of the records
    boundary: str  # where the start comes from: found, user or metadata
    start: float
    first_evidence: float
    last_evidence: float
    given: float | None  # the user's angle
    mirrored: bool = False
    end: float = np.nan
    estimate: Estimate = Estimate()  # empty unless it is good enough to use
    findings: Findings = field(default_factory=Findings)

    @property
    def basis(self) -> str:
        if self.given is not None:
            return "user"
        return "measured" if self.estimate.terms else "metadata"

    @property
    def in_force(self) -> Estimate:
        """The estimate, with the user's angle in its place if there is one."""
        if self.given is None:
            return self.estimate
        return self.estimate._replace(angle=float(wrap(self.given)), std=np.nan, margin=np.nan)


def sensor_epochs(events: DirectP, own: Array, sensor: str) -> list[Epoch]:
    """The epochs of one sensor: split where the user says, and then where the events say."""
    periods = events.settings.periods()
    ends = [*(start for start, _ in periods[1:]), np.inf]
    first, last = events.time[own].min(), events.time[own].max()
    epochs: list[Epoch] = []
    for (start, given), end in zip(periods, ends):
        members = np.flatnonzero(own & (events.time >= start) & (events.time < end))
        members = members[np.argsort(events.time[members], kind="stable")]
        period = Epoch(sensor, members, "user" if epochs else "metadata", start, start, start, given)
        if len(members):
            period.start = max(start, first)
            epochs += _split_at_changes(events, period)
        elif given is not None and end > first and start <= last:
            epochs.append(period)
    for epoch, end in zip(epochs, [*(later.start for later in epochs[1:]), last]):
        epoch.end = end
        _measure(events, epoch)
    return epochs


def _split_at_changes(events: DirectP, period: Epoch) -> list[Epoch]:
    members, settings = period.members, events.settings
    if period.given is not None:
        settings = settings.model_copy(update={"find_changes": False})
    evidence, time = events.evidence.take(members), events.time[members]
    runs, events.error[members] = find_runs(evidence, settings)
    edges = [firm_edges(evidence, events.error[members], *pair) for pair in zip(runs[:-1], runs[1:])]
    firm = time[[0, *(index for pair in edges for index in pair), len(members) - 1]].reshape(-1, 2)
    epochs = []
    for run, (first, last) in zip(runs, firm):
        own = members[run.start : run.stop]
        epoch = Epoch(
            period.sensor, own, period.boundary, period.start, first, last, period.given, run.mirrored
        )
        if run.start:
            epoch.boundary, epoch.start = "found", time[run.start - 1 : run.start + 1].mean()
        events.mirrored[own] = run.mirrored
        epochs.append(epoch)
    return epochs


def _measure(events: DirectP, epoch: Epoch) -> None:
    estimate = events.estimate(epoch.members, f"{epoch.sensor} {epoch.start}")
    if estimate.std <= (events.settings.max_std or np.inf):
        epoch.estimate, epoch.findings = estimate, _caveats(estimate, epoch.mirrored)
        if epoch.given is not None:
            epoch.findings.add("angle_given_and_measured", angle=epoch.given, measured=estimate.angle)
        return
    epoch.mirrored = False
    if epoch.given is not None:
        epoch.findings.add("angle_given", angle=epoch.given)
        return
    evidence = f"an error of {estimate.std:.0f}°" if estimate.terms else f"{len(epoch.members)} events"
    hint = float(-np.angle(events.direct[0, epoch.members].sum(), deg=True))
    epoch.findings.add(
        "azimuth_doubted" if abs(hint) > 30 else "azimuth_unmeasured", evidence=evidence, angle=hint
    )


def _caveats(estimate: Estimate, mirrored: bool) -> Findings:
    findings = Findings()
    if mirrored:
        quarter = round(estimate.angle / 90) % 4
        fault = _MIRROR_FAULTS[quarter]
        if abs(wrap(estimate.angle - 90 * quarter)) >= 20:
            fault = "one horizontal is reversed or the pair swapped, and the sensor turned"
        findings.add("horizontals_mirrored", fault=fault)
    elif abs(estimate.angle) > 160:
        findings.add("half_turn")
    if estimate.terms < 5:
        findings.add("angle_may_be_biased", terms=estimate.terms)
    return findings
