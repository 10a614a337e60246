"""One small request to each configured service: `lithoflow check --online`."""

import math
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import NamedTuple

from lithoflow.acquire.download.station import routes_of
from lithoflow.acquire.download.station_search import refuse_reused_codes
from lithoflow.acquire.sensors.choice import SensorHistory
from lithoflow.acquire.sources import DownloadRecord, WindowSettings, inventory_roots
from lithoflow.errors import InputError, LithoflowError, ServiceError
from lithoflow.formats.events.catalogues import parse_catalogue
from lithoflow.formats.stations.station_xml import Channel, parse_station_xml, read_channels, station_elements
from lithoflow.formats.waveforms.segments import band_of
from lithoflow.inputs.dates import DAY, format_day
from lithoflow.inputs.station_list import is_pattern, valid_names
from lithoflow.services import fdsn
from lithoflow.services.credentials import load_credentials
from lithoflow.services.dataselect import Dataselect
from lithoflow.services.providers import base_url, centre_of, is_remote, router_of
from lithoflow.services.routing import Route, ask_router
from lithoflow.services.web import HttpClient
from lithoflow.settings.data import Download

_PATIENCE = 8.0  # s for each request


class Answer(NamedTuple):
    works: bool
    text: str


def check_online(orders: list[tuple[WindowSettings, Download]]) -> list[Answer]:
    """Each service is tried for the first station that uses it. Only a pause that one asks for is stored."""
    stations: dict[object, tuple[WindowSettings, Download]] = {}
    catalogues: dict[object, tuple[WindowSettings, Download]] = {}
    for window_settings, settings in orders:
        source = window_settings.source
        if is_remote(source.waveforms) or is_remote(source.inventory):
            stations.setdefault(
                (source.waveforms, source.inventory, settings.credentials), (window_settings, settings)
            )
        if is_remote(source.events):
            catalogues.setdefault(source.events, (window_settings, settings))
    with tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor(4) as pool:
        quick = {"cache": folder, "retries": 0, "timeout": _PATIENCE, "deadline": _PATIENCE}
        trials = [
            _Trial(window_settings, HttpClient(settings.model_copy(update=quick), pause_cache=settings.cache))
            for window_settings, settings in (*stations.values(), *catalogues.values())
        ]
        running = [
            pool.submit(trial.station if n < len(stations) else trial.events)
            for n, trial in enumerate(trials)
        ]
        for future in running:
            future.result()
    answers = [answer for trial in trials for answer in trial.answers]
    unused = {centre for trial in trials for centre in trial.credentials} - {
        c for trial in trials for c in trial.centres
    }
    return answers + [
        Answer(True, f"credentials for {centre}: not used by the stations tried") for centre in sorted(unused)
    ]


class _Trial:
    def __init__(self, window_settings: WindowSettings, web: HttpClient) -> None:
        self.window_settings, self.web = window_settings, web
        self.credentials = load_credentials(web.settings.credentials)
        self.answers: list[Answer] = []
        self.centres: set[str] = set()
        self.routes: dict[str, list[Route]] = {}
        self.name = window_settings.station
        self.channels = list[Channel]()

    def _step(self, service: str, ask: Callable[[], str]) -> bool:
        try:
            self.answers.append(Answer(True, f"{service}: {ask()}"))
        except LithoflowError as error:
            self.answers.append(Answer(False, f"{service}: {error}"))
        return self.answers[-1].works

    def events(self) -> None:
        self._step(f"events at {self.window_settings.source.events}", self._events)

    def _events(self) -> str:
        end = int(min(self.window_settings.end, time.time() - DAY))
        start = end - 7 * DAY
        least = max(self.window_settings.least_magnitude, 5)
        catalogue_text = fdsn.fetch_events(
            self.web, base_url(str(self.window_settings.source.events)), start, end, least
        ).content
        count = len(parse_catalogue(catalogue_text, "the reply")) if catalogue_text else 0
        return f"answers; {count} events from magnitude {least:g} in the week to {format_day(end)}"

    def station(self) -> None:
        source = self.window_settings.source
        for remote in dict.fromkeys(filter(is_remote, (source.inventory, source.waveforms))):
            assert remote
            if not router_of(remote):
                self._route(remote)
            elif not self._step(f"router {remote}", partial(self._route, remote)):
                return
        if self._step(f"metadata at {source.inventory}", self._metadata) and is_remote(source.waveforms):
            for centre in dict.fromkeys(route.waveforms for route in self.routes[source.waveforms]):
                self.centres.add(centre_of(centre))
                self._step(f"waveforms at {centre}", partial(self._waveforms, centre))

    def _route(self, source: str) -> str:
        self.routes[source] = ask_router(
            self.web, source, routes_of(self.window_settings, self.web, source).query
        )
        if not self.routes[source]:
            raise ServiceError(f"answers, but knows no data centre for {self.window_settings.station}")
        centres = dict.fromkeys(route.waveforms for route in self.routes[source])
        return f"{self.window_settings.station} is at {', '.join(centres)}"

    def _metadata(self) -> str:
        window_settings = self.window_settings
        source = str(self.window_settings.source.inventory)
        if is_remote(source):
            query = routes_of(window_settings, self.web, source).query | {"level": "channel"}
            replies = fdsn.fetch_inventory(self.web, (route.metadata for route in self.routes[source]), query)
            roots = [parse_station_xml(reply, source) for reply in replies]
        else:
            roots = [root for _, root in inventory_roots(window_settings, DownloadRecord())]
        listed = [pair for root in roots for pair in station_elements(root)]
        names = valid_names((name for name, _ in listed), window_settings.station)
        if (
            is_pattern(window_settings.station)
            and math.isinf(window_settings.start)
            and math.isinf(window_settings.end)
        ):
            refuse_reused_codes([station.getparent() for name, station in listed if name in names])
        self.name = names[0] if names else window_settings.station
        channels = [channel for root in roots for channel in read_channels(root, self.name, source)]
        accepted = SensorHistory(channels, window_settings.acquire).channels
        self.channels = [
            channel
            for channel in accepted
            if channel.end > window_settings.start and channel.start < window_settings.end
        ]
        if not self.channels:
            raise InputError(
                f"no channel of {window_settings.station} in acquire.bands and the period; check those and the spelling"
            )
        codes = sorted({f"{channel.location}.{channel.code}" for channel in self.channels})
        among = f"{len(names)} stations; " if is_pattern(window_settings.station) else ""
        return f"{among}{self.name} has {' '.join(codes)}"

    def _waveforms(self, centre: str) -> str:
        # Only closed data prove what credentials open.
        channel = max(self.channels, key=lambda channel: (channel.restricted, channel.end))
        first = max(channel.start, self.window_settings.start, 0)
        last = min(channel.end, self.window_settings.end, time.time() - DAY)
        moment = round((first + last) / 2)
        credentials = self.credentials.get(centre_of(centre))
        line = (channel.location, band_of(channel.code), moment, moment + 10)
        size = len(Dataselect(self.web, centre, credentials).fetch(self.name, [line]).content)
        text = f"answers; {f'{size} bytes' if size else 'no data'} for 10 s of {format_day(moment)}"
        if credentials and channel.restricted and not size:
            return f"{text}; the credentials are accepted, but not shown to open the closed epoch"
        if credentials:
            return f"{text}; the credentials are accepted"
        if channel.restricted and not size:
            raise ServiceError(
                f"{text}: the epoch is closed, and there are no credentials for this data centre"
            )
        return text
