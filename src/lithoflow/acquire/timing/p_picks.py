"""Picking a station's P arrivals, to learn where its windows really lie."""

import numpy as np
import pandas as pd

from lithoflow.acquire.timing.channel_lags import channel_lags
from lithoflow.acquire.timing.clock import Timing, explain_delays, in_words, is_on_time
from lithoflow.acquire.windows.cutting import CutWindow, WindowCutter, WindowPosition
from lithoflow.errors import Rejection
from lithoflow.products.findings import Findings
from lithoflow.signal.arrays import Array, batches, time_axis
from lithoflow.signal.onsets import first_arrivals

Cuts = list[CutWindow | Rejection]
GUESS_FAILED = "the files state no origin time, and P does not fit their reference time"
LEAST_LEAD = 15.0  # s of window before P, without which no onset can be placed
_LEAST_RISE = 4.0
_PROBE_WINDOW = (-30.0, 30.0)
_EARLIER = (-35.0, -75.0, -115.0)  # s; a late P is still inside its window, but an early one is not
_TIME_ZONES = 3600.0 * np.array([*range(-12, 0), *range(1, 15), -3.5, 3.5, 4.5, 5.5, 5.75, 6.5, 9.5])
_NEIGHBOURS = 7  # events
_MOST_PROBES, _TIME_ZONE_PROBES, _LAG_RECORDS = 200, 8, 24


def slots_of(table: pd.DataFrame, offset: Array | float = 0.0) -> list[WindowPosition]:
    columns = table["onset"] + offset, table["origin_time"], table["back_azimuth"]
    return list(map(WindowPosition._make, zip(*(column.tolist() for column in columns))))


def pick(cuts: Cuts, time: Array) -> tuple[Array, Array]:
    """Each window's first arrival (s), or NaN; and how sharply it rises."""
    delay = np.full(len(cuts), np.nan)
    rise = np.zeros(len(cuts))
    present = {index: cut.motion[0] for index, cut in enumerate(cuts) if isinstance(cut, CutWindow)}
    for batch in batches(len(present), 64):
        rows = list(present)[batch]
        delay[rows], rise[rows] = first_arrivals(np.array([present[row] for row in rows]), time, _LEAST_RISE)
    return delay, rise


def measure_timing(
    geometry: pd.DataFrame, p: pd.DataFrame, delay: Array, tried: Array, prober: WindowCutter | None
) -> Timing:
    """For each row of `geometry`. `p` holds the rows that have a P, whose windows gave `delay` if `tried`.

    A `prober` can cut at any time, which a download cannot.
    """
    if prober:
        delay = _seek_earlier(p, delay, tried, prober)
        delay = _seek_time_zone(p, delay, prober)
    events = geometry.assign(delay=pd.Series(delay, p.index), tried=pd.Series(tried, p.index))
    events["tried"] = events["tried"].eq(True)
    doubted, findings = _doubted_origins(events)
    timing = explain_delays(
        events.assign(delay=events["delay"].mask(doubted), tried=events["tried"] & ~doubted)
    )
    timing.refusal[doubted], timing.offset[doubted] = GUESS_FAILED, 0
    timing.findings.extend(findings)
    return timing


def _probe(p: pd.DataFrame, offset: float, prober: WindowCutter) -> Array:
    time = time_axis(_PROBE_WINDOW, prober.settings.sampling_rate)
    return pick(prober.cut(slots_of(p, offset), time), time)[0] + offset


def _largest(p: pd.DataFrame, among: Array, count: int) -> Array:
    rows = np.flatnonzero(among)
    return rows[np.argsort(-np.nan_to_num(p["magnitude"].to_numpy()[rows]), kind="stable")[:count]]


def _seek_earlier(p: pd.DataFrame, delay: Array, tried: Array, prober: WindowCutter) -> Array:
    """Where many neighbours lack their P, look before the windows. What seems on time there may be a depth phase."""
    lost = pd.Series(~is_on_time(delay)[tried]).rolling(_NEIGHBOURS, 1, center=True)
    suspect = tried.copy()
    suspect[tried] = (lost.sum() >= 3).rolling(_NEIGHBOURS, 1, center=True).max() > 0
    rows = _largest(p, suspect, _MOST_PROBES)
    delay = delay.copy()
    for offset in _EARLIER:
        probed = _probe(p.iloc[rows], offset, prober)
        # Noise gives a few picks too, but they do not agree.
        agreeing = (np.abs(probed - probed[:, None]) <= 3).sum(axis=1)
        probed[(agreeing < max(3, 0.03 * len(rows))) | is_on_time(probed)] = np.nan
        delay[rows] = np.fmin(delay[rows], probed)
    return delay


def _seek_time_zone(p: pd.DataFrame, delay: Array, prober: WindowCutter) -> Array:
    """If hardly any P is near its time, the archive may be in local time."""
    if np.isfinite(delay).sum() >= 0.3 * len(p):
        return delay
    # Spread over the period, so that one outage cannot take them all.
    parts = np.array_split(np.arange(len(p)), min(len(p), _TIME_ZONE_PROBES))
    sample = p.iloc[[part[_largest(p.iloc[part], np.ones(len(part), bool), 1)[0]] for part in parts]]
    votes = [is_on_time(_probe(sample, offset, prober) - offset).sum() for offset in _TIME_ZONES]
    if max(votes) < 3:
        return delay
    shifted = _probe(p, _TIME_ZONES[np.argmax(votes)], prober)
    return np.where(np.isfinite(shifted) & ~is_on_time(delay), shifted, delay)


def _doubted_origins(events: pd.DataFrame) -> tuple[Array, Findings]:
    """Guessed origin times stand or fall together, by whether P arrives when they predict."""
    guessed = events["guessed"].to_numpy(bool)
    findings = Findings()
    if not guessed.any():
        return guessed, findings
    guessed_events = events[guessed]
    on_time = is_on_time(guessed_events["delay"].to_numpy()).sum()
    confirmed = on_time > max(0.5 * guessed_events["delay"].count(), 0.1 * guessed_events["tried"].sum())
    findings.add("origin_confirmed" if confirmed else "origin_guessed", count=len(guessed_events))
    return guessed & (not confirmed), findings


def measure_lags(cuts: Cuts, rise: Array, time: Array) -> tuple[dict[str, Array], Findings]:
    """The lags of each sensor that has any, from its clearest records."""
    clearest: dict[str, list[Array]] = {}
    for index in np.argsort(-rise, kind="stable"):
        cut = cuts[index]
        if isinstance(cut, Rejection) or rise[index] < _LEAST_RISE:
            continue
        sensor_motions = clearest.setdefault(cut.directions.name, [])
        has_vertical = abs(cut.directions.vectors[0, 0]) > 0.99
        if has_vertical and len(sensor_motions) < _LAG_RECORDS:
            sensor_motions.append(cut.directions.vectors @ cut.motion)
    lags_by_name = {}
    findings = Findings()
    for name, records in sorted(clearest.items()):
        if len(records) < 4:
            continue
        lags = channel_lags(np.array(records), time)
        sensor = name.split()[0]
        if lags.seconds.any():
            lags_by_name[name] = lags.seconds
            late = [
                f"the {which} is {in_words(lag)}"
                for which, lag in zip(("first", "second"), lags.seconds[1:])
                if lag
            ]
            findings.add("channel_lag", sensor=sensor, lags=" and ".join(late))
        if lags.suspected:
            findings.add("horizontals_late", sensor=sensor, lag=lags.suspected)
    return lags_by_name, findings
