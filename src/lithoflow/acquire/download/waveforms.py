"""Asking data centres for a station's windows, the largest events first."""

import logging
import math
from bisect import bisect_right
from collections import defaultdict

from lithoflow.acquire.download.wanted_windows import WantedWindow, is_closed, is_ruled_out
from lithoflow.acquire.sensors.choice import Sensor, directions, three_channels
from lithoflow.acquire.sensors.responses import shared_gains
from lithoflow.acquire.windows.cutting import Sensors
from lithoflow.errors import Rejection, ServiceError
from lithoflow.services.bulk import Transfer
from lithoflow.services.cache.intervals import Intervals
from lithoflow.services.cache.waveforms import Line, WaveformStore
from lithoflow.services.credentials import Credentials
from lithoflow.services.dataselect import Dataselect
from lithoflow.services.estimates import download_cost
from lithoflow.services.providers import centre_of
from lithoflow.services.routing import Routes

log = logging.getLogger(__name__)


class Fetcher:
    """Fetches one station's windows, each from the data centre that has it."""

    def __init__(self, store: WaveformStore, routes: Routes, credentials: dict[str, Credentials]) -> None:
        self.store, self.routes, self.credentials = store, routes, credentials
        self.failure: ServiceError | None = None
        self._services: dict[str, Dataselect] = {}
        self._tried: dict[tuple[str, str], Intervals] = defaultdict(Intervals)
        self._usable: dict[tuple[int, ...], bool] = {}

    def fetch(self, wanted_windows: list[WantedWindow], sensors: Sensors) -> None:
        """From the best sensor, and from the next where that has no complete data."""
        while any(groups := self._wanted(wanted_windows, sensors)):
            if not any(map(list, self._tried.values())):
                self._announce([line for lines in groups for line in lines])
            for lines in filter(None, groups):
                for location, band, start, end in lines:
                    self._tried[location, band].add(start, end)
                for centres, centre_lines in self.routes.centres_for(lines).items():
                    transfer = Transfer(
                        self.routes.station, self.store, list(map(self._service, centres)), centre_lines
                    )
                    self.failure = transfer.run() or self.failure

    def _announce(self, lines: list[Line]) -> None:
        seconds = sum(end - start for _, _, start, end in lines)
        cost = download_cost(len(lines), seconds, self.routes.web.settings.windows_per_request)
        log.warning("%s: fetching %s; the largest events first", self.routes.station, cost)

    def _service(self, centre: str) -> Dataselect:
        if centre not in self._services:
            self._services[centre] = Dataselect(
                self.routes.web, centre, self.credentials.get(centre_of(centre))
            )
        return self._services[centre]

    def _wanted(self, wanted_windows: list[WantedWindow], sensors: Sensors) -> list[list[Line]]:
        """The open lines and the closed ones, apart: a data centre may refuse a whole request for one closed line."""
        parts: list[list[tuple[Line, float]]] = [[], []]
        for wanted_window in wanted_windows:
            spares = int(wanted_window.needs_spare)
            for sensor in self.candidates(wanted_window, sensors):
                key = (sensor.location, sensor.band)
                missing = self.store.settled[key].missing(*wanted_window.stretch)
                for start, end in (part for gap in missing for part in self._tried[key].missing(*gap)):
                    parts[is_closed(sensor)].append(((*key, start, end), wanted_window.magnitude))
                spares -= self.store.present[key].covers(*wanted_window.stretch)
                if missing or spares < 0:
                    break
        return [_largest_first(part) for part in parts]

    def candidates(self, wanted_window: WantedWindow, sensors: Sensors) -> list[Sensor]:
        """Best first. For a window with none, the cutting gives the reason."""
        try:
            best, *further = sensors.sensors(wanted_window.onset, wanted_window.window)
        except Rejection:
            return []
        start, end = (
            wanted_window.onset + wanted_window.window[0],
            wanted_window.onset + wanted_window.window[1],
        )
        possible = (
            window
            for window in further
            if not is_ruled_out(sensors, window, start, end, self.store.signed_in)
        )
        return [sensor for sensor in (best, *possible) if self._is_usable(sensor)]

    def _is_usable(self, sensor: Sensor) -> bool:
        if (key := tuple(map(id, sensor.channels))) not in self._usable:
            try:
                directions(channels := three_channels(sensor), 180.0)
                shared_gains(channels)
                self._usable[key] = True
            except Rejection:
                self._usable[key] = False
        return self._usable[key]


def _largest_first(parts: list[tuple[Line, float]]) -> list[Line]:
    """Join the parts that overlap. An interrupted download then already holds the best events."""
    joined: dict[tuple[str, str], Intervals] = defaultdict(Intervals)
    for (location, band, start, end), _ in parts:
        joined[location, band].add(start, end)
    lines = sorted((*key, *stretch) for key, stretches in joined.items() for stretch in stretches)
    largest = dict.fromkeys(lines, 0.0)
    for part, magnitude in parts:
        line = lines[bisect_right(lines, (*part[:3], math.inf)) - 1]
        largest[line] = max(largest[line], magnitude)  # an unknown one never wins
    return sorted(lines, key=lambda line: (-largest[line], line[2]))
