"""What the delays of a station's P arrivals say about its clock, and about the catalogue."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from lithoflow.acquire.timing.wrong_coordinates import suspect_coordinates
from lithoflow.inputs.dates import format_day
from lithoflow.products.findings import Findings
from lithoflow.signal.arrays import Array
from lithoflow.signal.rotations import wrap
from lithoflow.signal.segmentation import cheapest_segments

# Origin times, the mantle and emergent onsets explain this much (s).
ON_TIME = (-6.0, 8.0)
_SCATTER = 2.5  # s
_WILD_COST = 3.5  # the most that one pick can weigh, in log-likelihood
_LEAST_PICKS = 3
_HOUR = 3600.0


class Timing(NamedTuple):
    """For each event of a catalogue."""

    offset: Array  # s by which its waves are recorded later than predicted
    refusal: Array  # why its records cannot be used; empty if they can
    findings: Findings


class _ClockPeriod(NamedTuple):
    first: float  # origin times of the picks that show the offset
    last: float
    offset: float
    picks: int


def is_on_time(delay: Array) -> Array:
    return (delay >= ON_TIME[0]) & (delay <= ON_TIME[1])


def explain_delays(events: pd.DataFrame) -> Timing:
    """`events` has the `delay` (s) of each P, NaN where none was picked, and whether there was a window: `tried`."""
    timing = Timing(np.zeros(len(events)), np.full(len(events), "", object), Findings())
    delay = events["delay"].to_numpy()
    if _follows_depth(events):
        off = np.isfinite(delay) & ~is_on_time(delay)
        timing.findings.add("timing_follows_depth", count=off.sum(), delay=np.abs(delay[off]).max())
        _refuse_strays(timing, delay)
        return timing
    _by_catalogue(events, timing)
    _by_date(events.assign(delay=delay - timing.offset), timing)
    remaining = delay - timing.offset
    picked = np.isfinite(delay).sum()
    on_time = is_on_time(remaining).sum()
    tried = events["tried"].sum()
    if tried >= _LEAST_PICKS and on_time < 0.1 * tried:
        timing.findings.add("no_p_arrivals", count=on_time, total=tried)
    elif picked - on_time >= max(_LEAST_PICKS, 0.35 * picked):
        timing.findings.add("timing_scattered", count=picked - on_time, total=picked)
        _refuse_strays(timing, remaining)
    if picked - is_on_time(delay).sum() >= max(_LEAST_PICKS, 0.2 * picked):
        timing.findings.extend(suspect_coordinates(events))
    return timing


def _refuse_strays(timing: Timing, delay: Array) -> None:
    for index in np.flatnonzero(np.isfinite(delay) & ~is_on_time(delay)):
        timing.refusal[index] = f"P comes {in_words(delay[index])}"


def in_words(seconds: float) -> str:
    size = f"{abs(seconds) / _HOUR:.3g} h" if abs(seconds) >= 0.9 * _HOUR else f"{abs(seconds):.3g} s"
    return f"{size} {'late' if seconds > 0 else 'early'}"


def _interleaved(off: pd.DataFrame, on_time: pd.DataFrame) -> bool:
    """Whether the clock was right at times between the events that are off, so that it is not their cause."""
    return bool(on_time["origin_time"].between(off["origin_time"].min(), off["origin_time"].max()).any())


def _follows_depth(events: pd.DataFrame) -> bool:
    picks = events.dropna(subset="delay").sort_values("event_depth", kind="stable")
    third = max(len(picks) // 3, 2)
    shallow, deep = picks.iloc[:third], picks.iloc[-third:]
    if len(picks) < 5 or deep["event_depth"].median() - shallow["event_depth"].median() < 50:
        return False
    good = shallow[is_on_time(shallow["delay"])]
    bad = deep[~is_on_time(deep["delay"])]
    return min(len(good), len(bad)) >= 0.7 * third and _interleaved(bad, good)


def _by_catalogue(events: pd.DataFrame, timing: Timing) -> None:
    """Find a catalogue whose origin times are off while the others' are right."""
    picks = events.dropna(subset="delay")
    for name, catalogue_picks in picks.groupby("catalogue"):
        off = catalogue_picks[~is_on_time(catalogue_picks["delay"])]
        others = picks[picks["catalogue"] != name]
        good = others[is_on_time(others["delay"])]
        if len(off) < max(_LEAST_PICKS, 0.6 * len(catalogue_picks)) or len(good) < max(2, 0.6 * len(others)):
            continue
        if _interleaved(off, good):
            offset = round(off["delay"].median())
            members = (events["catalogue"] == name).to_numpy()
            steady = (abs(catalogue_picks["delay"] - offset) <= 2 * _SCATTER).mean() >= 0.7
            if steady:
                timing.offset[members] = offset
            else:
                timing.refusal[members & ~is_on_time(events["delay"].to_numpy())] = (
                    f"origin times of {name} are off"
                )
            outcome = "they were realigned" if steady else "those not on time are left out"
            timing.findings.add(
                "timing_follows_catalogue", name=name, delay=in_words(offset), outcome=outcome
            )


def _by_date(events: pd.DataFrame, timing: Timing) -> None:
    """Find the periods in which the clock was off."""
    clock_periods = _clock_periods(
        events[timing.refusal == ""].dropna(subset="delay").sort_values("origin_time", kind="stable")
    )
    time = events["origin_time"].to_numpy()
    for number, period in enumerate(clock_periods):
        first = period.first if number else -np.inf
        last = period.last if number + 1 < len(clock_periods) else np.inf
        timing.offset[(time >= first) & (time <= last)] += period.offset
    for before, after in zip(clock_periods, clock_periods[1:]):
        between = (time > before.last) & (time < after.first)
        if abs(after.offset - before.offset) <= 3 * _SCATTER:  # a drift
            timing.offset[between] += round((before.offset + after.offset) / 2)
        else:
            timing.refusal[between] = "the clock jumped about then"
    periods = [
        f"{in_words(period.offset)} from {format_day(period.first)} to {format_day(period.last)} "
        f"({period.picks} events)"
        for period in clock_periods
        if period.offset
    ]
    if len(periods) > 8:
        periods[7:] = [f"and off in {len(periods) - 7} more periods"]
    if periods:
        timing.findings.add("clock_error", periods="; ".join(periods))


def _clock_periods(picks: pd.DataFrame) -> list[_ClockPeriod]:
    if picks.empty:
        return []
    delay, time = picks["delay"].to_numpy(), picks["origin_time"].to_numpy()
    states = np.append(0, np.unique(np.round(delay[~is_on_time(delay)])))

    def costs(index: int) -> Array:
        misfit = np.abs(delay[index] - states)
        misfit[0] = max(abs(delay[index] - 1) - 3, 0)  # a right clock has its own usual delay
        return np.minimum((misfit / _SCATTER) ** 2 / 2, _WILD_COST)

    entry = np.where(states == 0, 0, 5 + np.log(len(delay)))
    periods: list[_ClockPeriod] = []
    for start, stop, state in cheapest_segments(len(delay), costs, entry, 1.0):
        fits = np.abs(delay[start:stop] - states[state]) <= 2 * _SCATTER
        agreeing = start + np.flatnonzero(fits if state else is_on_time(delay[start:stop]))
        offset = round(float(np.median(delay[agreeing]))) if state else 0
        if len(agreeing) and (state == 0 or _is_a_clock(picks.iloc[agreeing], offset)):
            periods.append(_ClockPeriod(time[agreeing[0]], time[agreeing[-1]], offset, len(agreeing)))
    return periods


def _is_a_clock(picks: pd.DataFrame, offset: float) -> bool:
    """Nothing comes before P. But events from one place with a weak P all show the same later phase."""
    if len(picks) < _LEAST_PICKS or ON_TIME[0] <= offset <= ON_TIME[1]:
        return False
    directions = wrap(picks["back_azimuth"].to_numpy() - picks["back_azimuth"].iloc[0])
    return bool(offset < 0 or offset > _HOUR / 2 or np.ptp(directions) > 10 or np.ptp(picks["distance"]) > 10)
