"""Progress by station, with the time left."""

import time
from collections import defaultdict
from collections.abc import Mapping

from lithoflow import console
from lithoflow.services.estimates import duration

_QUIET_SECONDS = 30.0  # in a log, the longest that finished jobs go unmentioned


class Progress:
    """Snakemake tells how many jobs each rule has, but not for which stations.

    So a station counts as done when it has run those rules that the most stations run, and none of its jobs is running.
    """

    def __init__(self, rules_by_station: Mapping[str, set[str]]) -> None:
        self.rules_by_station = rules_by_station
        self.station_count = self.jobs_left = self.jobs_done = 0
        self._awaited_rules: set[str] | None = None  # None stands for all of a station's
        self._started: dict[str, set[str]] = defaultdict(set)
        self._finished: dict[str, set[str]] = defaultdict(set)
        self._stations_done: set[str] = set()
        self._last_line = self._first_done = time.monotonic()

    def expect(self, jobs_by_rule: Mapping[str, int]) -> None:
        station_rules = {rule for name, rules in self.rules_by_station.items() if name for rule in rules}
        # These rules have several jobs for one station.
        station_rules -= {"export_station"} if len(station_rules & set(jobs_by_rule)) > 1 else set()
        counts = {rule: count for rule, count in jobs_by_rule.items() if rule in station_rules}
        self.jobs_left = jobs_by_rule.get("total", 0)
        if counts:
            most = max(counts.values())
            self._awaited_rules = {rule for rule, count in counts.items() if count == most}
            self._set_station_count(min(most, self._known_stations()))

    def _known_stations(self) -> int:
        return sum(1 for name in list(self.rules_by_station) if name)

    def _set_station_count(self, count: int) -> None:
        self.station_count = count
        console.say(f"lithoflow: stations to process: {count}")

    def started(self, station: str, rule: str) -> None:
        if station and not self.station_count:  # they were found only during the run
            self._set_station_count(self._known_stations())
        self._started[station].add(rule)

    def finished(self, station: str, rule: str) -> None:
        now = time.monotonic()
        self.jobs_done += 1
        self.jobs_left -= 1
        if self.jobs_done == 1:
            self._first_done = now  # the first job also waits for the imports
        self._finished[station].add(rule)
        is_last = bool(station) and station not in self._stations_done and self._is_done(station)
        if is_last:
            self._stations_done.add(station)
            self.station_count = max(self.station_count, len(self._stations_done))
        what = station if is_last else f"{station} {rule}".strip()
        line = f"[{len(self._stations_done)}/{self.station_count}] {what} done{self._time_left(now)}"
        if is_last or (not console.is_live() and now - self._last_line > _QUIET_SECONDS):
            console.say(line)
            self._last_line = now
        elif console.is_live():
            console.show_progress(line)

    def _is_done(self, station: str) -> bool:
        awaited = self.rules_by_station.get(station, set())
        if self._awaited_rules is not None:
            awaited = awaited & self._awaited_rules
        return awaited | self._started[station] <= self._finished[station]

    def _time_left(self, now: float) -> str:
        if self.jobs_left <= 0 or self.jobs_done < 2:
            return ""
        return f", about {duration((now - self._first_done) / (self.jobs_done - 1) * self.jobs_left)} left"
