"""Each receiver function's true slowness: checked against its distance, and with any moveout undone."""

import math

import numpy as np

from lithoflow.acquire.imported.events import Event
from lithoflow.earth.models import iasp91, velocities_at
from lithoflow.earth.travel_times import TravelTimes
from lithoflow.errors import Rejection
from lithoflow.formats.imported.header import Header
from lithoflow.signal.arrays import Array

SURFACE_VP = 5.8  # km/s; IASP91's, from which rf and seispy take the incidence
_PHASES = ("P", "PP", "PKP")
_TOLERANCE = 0.005  # s/km; it moves Ps by 1 %, and allows for stacks over bins of slowness
_TRIPLICATIONS = 28.0  # degrees; nearer than this, several P rays arrive
_DIFFRACTED = 0.0399  # s/km, of P along the core
_USUAL_DEPTH = 33.0  # km
# The P and the S legs of each phase, less those of the direct P.
_LEGS = {"PS": (-1, 1), "PPPS": (1, 1), "PPSS": (0, 2), "PSPS": (0, 2)}
_DEPTHS = np.arange(0.5, 1200)  # km, the middles of slices


def predicted_slowness(events: list[Event], times: TravelTimes) -> Array:
    """`(event, phase)`: NaN for a phase that it cannot be."""
    headers = [event.first for event in events]
    distance = np.array([header.distance for header in headers], float)
    depth = np.clip(np.nan_to_num([header.event_depth for header in headers], nan=_USUAL_DEPTH), 0, 800)
    slowness = np.column_stack([times.arrival(phase, depth, distance).slowness for phase in _PHASES])
    slowness[np.isnan(slowness[:, 0]) & (distance > 90) & (distance < 150), 0] = _DIFFRACTED
    for row, header in zip(slowness, headers):
        if header.phase in _PHASES:
            row[np.array(_PHASES) != header.phase] = np.nan
    return slowness


def with_true_slowness(event: Event, predicted: Array) -> Event:
    """After a moveout, `slowness_before` becomes the one that the traces were stretched to."""
    header = event.first
    if header.is_stack:  # its events' own slownesses are lost, so a moveout stays
        if math.isnan(header.slowness):
            raise Rejection("bad_event", f"{header.name} is a stack with no slowness: set imported.slowness")
        return event.changed(moveout="")
    expected = next((float(value) for value in predicted if math.isfinite(value)), math.nan)
    if header.moveout:
        if header.moveout not in _LEGS:
            raise Rejection(
                "moveout", f"{header.name} was moved out for {header.moveout}, which cannot be undone"
            )
        of_incidence = math.sin(math.radians(header.incidence)) / SURFACE_VP
        known = [stated for stated in (header.slowness_before, expected, of_incidence) if 0 < stated < 0.12]
        if not (known and header.slowness > 0):
            raise Rejection("moveout", f"{header.name} was moved out, and its distance is not known")
        return event.changed(slowness=known[0], slowness_before=header.slowness)
    if math.isnan(header.slowness):
        if math.isnan(expected):
            raise Rejection("bad_event", f"{header.name} has no distance from which to compute the slowness")
        return event.changed(slowness=expected)
    is_checked = math.isfinite(expected) and header.distance >= _TRIPLICATIONS
    if header.has_odd_unit and not is_checked:
        raise Rejection(
            "wrong_slowness",
            f"{header.name} has its slowness in an unexpected unit, and no distance to check it",
        )
    tolerance = _TOLERANCE * (1 if math.isfinite(header.event_depth) else 1.6)
    if is_checked and np.nanmin(np.abs(predicted - header.slowness)) > tolerance:
        raise Rejection(
            "wrong_slowness",
            f"{header.name} has {header.slowness:.4f} s/km, and its distance gives {expected:.4f}",
        )
    return event


def stored_times(time: Array, header: Header) -> Array:
    """Where each true delay lies in a function, after its moveout in the flat layers of IASP91, as rf makes it."""
    if not header.moveout:
        return time
    true, stored = (
        _delays(slowness, header.moveout) for slowness in (header.slowness, header.slowness_before)
    )
    reached = np.isfinite(true + stored)
    true, stored = true[reached], stored[reached]
    beyond = np.maximum(time - true[-1], 0)
    return np.where(time > 0, np.interp(time, true, stored) + beyond, time)


def _delays(slowness: float, phase: str) -> Array:
    with np.errstate(invalid="ignore"):
        p_leg, s_leg = (np.sqrt(speed**-2.0 - slowness**2) for speed in velocities_at(iasp91(), _DEPTHS))
    p_count, s_count = _LEGS[phase]
    return np.append(0, np.cumsum(p_count * p_leg + s_count * s_leg))
