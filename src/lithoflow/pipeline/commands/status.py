"""Telling the user what a run will download, and where it stands."""

import math
import time
from pathlib import Path

from lithoflow.files import read_json
from lithoflow.inputs.station_list import is_pattern
from lithoflow.pipeline.planning.plan import Plan
from lithoflow.pipeline.reruns.stale_results import stale_lines, stale_paths
from lithoflow.services.cache.waveforms import read_progress, source_folder
from lithoflow.services.estimates import download_cost, megabytes
from lithoflow.services.providers import is_remote
from lithoflow.settings.windows import WindowRequest

_YEAR = 365.25 * 86400
# Rough global figures: events a year from magnitude 5, falling tenfold a magnitude, a fifth of them below 50 km.
_YEARLY_EVENTS, _DEEP_SHARE = 1700.0, 0.2
_MOST_ESTIMATES = 5
_LONG_LIFE = 25  # years
_STAGES = {"prf": "prf.nc", "srf": "srf.nc", "stack": "srf_stack.nc", "pmp": "pmp.nc", "crust": "crust.nc"}


def _yearly_windows(request: WindowRequest) -> float:
    least = max(request.min_magnitude or 0, 4)
    most = request.max_magnitude or 10
    share_of_globe = (
        math.cos(math.radians(request.distance[0])) - math.cos(math.radians(request.distance[1]))
    ) / 2
    return (
        _YEARLY_EVENTS
        * (10 ** (5 - least) - 10 ** (5 - most))
        * share_of_globe
        * (_DEEP_SHARE if request.min_depth else 1)
    )


def _estimate(plan: Plan, name: str) -> tuple[str, float]:
    """In words, and in MB if it has a bound."""
    window_settings = plan.window_settings(name)
    bounded = math.isfinite(window_settings.start)
    years = (
        max(min(window_settings.end, time.time()) - window_settings.start, 0) / _YEAR
        if bounded
        else _LONG_LIFE
    )
    windows = [years * _yearly_windows(request) for request in window_settings.requests]
    seconds = sum(n * (r.window[1] - r.window[0]) for n, r in zip(windows, window_settings.requests))
    text = f"{name}: about {download_cost(sum(windows), seconds, plan.settings(name).download.windows_per_request)}"
    if is_pattern(name):
        text += ", a station"
    if not bounded:
        text += f", if it ran for {_LONG_LIFE} years; give start and end for less"
    return text, megabytes(seconds) if bounded and not is_pattern(name) else math.nan


def download_estimate(plan: Plan) -> list[str]:
    """A line per station or pattern, from global rates of earthquakes; no service is asked."""
    lines, total = [], 0.0
    for name in plan.configuration.entries:
        source = plan.window_settings(name).source.waveforms
        if is_remote(source):
            text, size = _estimate(plan, name)
            lines.append(text)
            total += size
        else:
            description = f"{len(plan.matches(name))} stations" if is_pattern(name) else "local files"
            lines.append(f"{name}: {description} in {source}; no waveform to download")
    if total > 0 and len(lines) > 1:
        lines.append(f"In all: about {total:.0f} MB to download")
    return lines


def first_downloads(plan: Plan) -> list[str]:
    """The estimates for those of which the cache holds nothing yet."""
    fresh = []
    for name in plan.configuration.entries:
        window_settings = plan.window_settings(name)
        if is_remote(window_settings.source.waveforms) and not any(
            source_folder(window_settings.cache, window_settings.source.waveforms).glob(name)
        ):
            fresh.append(name)
    lines = [_estimate(plan, name)[0] for name in fresh[:_MOST_ESTIMATES]]
    if len(fresh) > _MOST_ESTIMATES:
        lines.append(f"and {len(fresh) - _MOST_ESTIMATES} more; `lithoflow check` lists them")
    return lines


def known_stations(plan: Plan) -> list[str]:
    """The stations, with those that the last search at the data centres found."""
    return plan.stations(
        read_json("work/stations.json", {}).get("stations") if plan.remote_patterns else None
    )


def status_lines(plan: Plan) -> list[str]:
    """A line per station, from the files that the jobs have written so far."""
    lines, finished = [], 0
    stations = known_stations(plan)
    for station in stations:
        work = Path("work/stations", station)
        results = Path("results/stations", station)
        download_record = read_json(work / "download.json")
        state = read_json(work / "state.json")
        stages = (
            _STAGES | {"inversion": "inversion.nc"} if plan.settings(station).inversion.enabled else _STAGES
        )
        if plan.settings(station).control.model:
            stages = stages | {"control": "srf_control.nc"}
        waiting = [stage for stage, name in stages.items() if not (results / name).exists()]
        if plan.window_settings(station).needs_download and download_record is None:
            progress = read_progress(plan.settings(station).download.cache, station)
            text = f"download unfinished: {progress}" if progress else "waiting for the download"
        elif state is None or waiting:
            text = "waiting for " + ", ".join(waiting if state else ["acquire", *waiting])
        else:
            text = "done"
        if problem := next(
            (report for report in (download_record, state) if report and report["status"]), None
        ):
            text += f"; {problem['status']}: {problem['detail']}"
        finished += text == "done"
        lines.append(f"{station}: {text}")
    return [*lines, f"{finished} of {len(stations)} stations done", *stale_lines(stale_paths(plan, stations))]
