"""Progress by station, with the time left."""

import time
from collections import Counter
from collections.abc import Iterable

from lithoflow import console
from lithoflow.services.estimates import duration

_QUIET_SECONDS = 30.0  # in a log, the longest that finished jobs go unmentioned


class Progress:
    """Jobs are named by their station; the name of any other job is empty."""

    def __init__(self) -> None:
        self.waiting: Counter[str] = Counter()
        self.jobs_done = self.stations_done = 0
        self.began = self.said = time.monotonic()
        self.first_done = self.began

    def expect(self, stations: Iterable[str]) -> None:
        """Name the station of every job that is still to run."""
        self.waiting = Counter(stations)

    def stations(self) -> int:
        return self.stations_done + sum(1 for name, count in self.waiting.items() if name and count)

    def finished(self, station: str, stage: str) -> None:
        now = time.monotonic()
        self.waiting[station] -= 1
        self.jobs_done += 1
        if self.jobs_done == 1:
            self.first_done = now  # the first job also waits for the imports
        is_last = bool(station) and self.waiting[station] == 0
        self.stations_done += is_last
        what = station if is_last else f"{station} {stage}".strip()
        line = f"[{self.stations_done}/{self.stations()}] {what} done{self._time_left(now)}"
        if is_last or (not console.is_live() and now - self.said > _QUIET_SECONDS):
            console.say(line)
            self.said = now
        elif console.is_live():
            console.show_progress(line)

    def _time_left(self, now: float) -> str:
        left = self.waiting.total()
        if left <= 0 or self.jobs_done < 2:
            return ""
        return f", about {duration((now - self.first_done) / (self.jobs_done - 1) * left)} left"
