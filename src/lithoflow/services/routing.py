"""Which data centre holds which of a station's channels, and when."""

import math
import re
import time
from collections.abc import Sequence
from fnmatch import fnmatchcase
from typing import NamedTuple

from lithoflow.errors import InputError, ServiceError
from lithoflow.files import read_json, write_json
from lithoflow.inputs.dates import DAY, format_time, parse_date
from lithoflow.services.cache.waveforms import Line, source_folder
from lithoflow.services.providers import ROUTERS, base_url, canonical, router_of
from lithoflow.services.web import HttpClient, Reply

_SERVICE = re.compile(r"(?:[A-Z]+SERVICE=)?(https?://\S+?)/fdsnws/(dataselect|station)/")


class Route(NamedTuple):
    waveforms: str  # the address below which /fdsnws stands
    metadata: str
    location: str = "*"
    channel: str = "*"
    start: float = -math.inf
    end: float = math.inf

    def serves(self, line: Line) -> bool:
        location, band, start, end = line
        band_pattern = self.channel if self.channel.endswith("*") else self.channel[:-1]
        return (
            fnmatchcase(location, self.location.replace("--", ""))
            and (fnmatchcase(band, band_pattern) or fnmatchcase(f"{band}?", self.channel))
            and self.start < end
            and self.end > start
        )


def channel_patterns(bands: Sequence[str]) -> str:
    return ",".join(dict.fromkeys(band if "*" in band else band + "?" for band in bands))


def selection(station: str, start: float = -math.inf, end: float = math.inf) -> dict[str, str]:
    """The part of a query that names a station and a period."""
    query = dict(zip(("network", "station"), station.split(".")))
    times = {"starttime": start, "endtime": end}
    return query | {key: format_time(time) for key, time in times.items() if math.isfinite(time)}


def ask_router(web: HttpClient, source: str, query: dict[str, str]) -> list[Route]:
    """The routes for a `selection`. A source that is no router serves everything itself."""
    if (router := router_of(source)) is None:
        return [Route(base_url(source), base_url(source))]
    form = {"format": "request"} if router == "FEDERATOR" else {"service": "dataselect", "format": "post"}
    reply = web.fetch_whole(web.settings.routing_url or ROUTERS[router], _routes_in, query | form)
    return _routes_in(reply) if reply else []


def _routes_in(reply: Reply) -> list[Route]:
    """Both routers give blocks: a data centre's addresses, then lines of NET STA LOC CHA START END."""
    routes: list[Route] = []
    addresses: dict[str, str] = {}
    for line in reply.content.decode("latin-1").splitlines():
        words = line.split()
        if line.startswith(("DATACENTER=", "http")):
            addresses = {}
        if service := _SERVICE.match(line):
            addresses[service[2]] = canonical(service[1])
        elif len(words) >= 4 and "=" not in line and "dataselect" in addresses:
            start, end = (
                None if word == "*" else parse_date(word).timestamp() for word in [*words[4:], "*", "*"][:2]
            )
            period = -math.inf if start is None else start, math.inf if end is None else end
            waveforms = addresses["dataselect"]
            routes.append(Route(waveforms, addresses.get("station", waveforms), words[2], words[3], *period))
    if not routes:
        raise InputError("no data centre in the reply")
    return list(dict.fromkeys(routes))


class Routes:
    """A station's routes from one source. The router is asked only when something is to be fetched."""

    def __init__(
        self, web: HttpClient, source: str, station: str, bands: Sequence[str], start: float, end: float
    ) -> None:
        self.web, self.source, self.station = web, source, station
        # The waves of the last event arrive after the period's end.
        self.query = selection(station, start, end + DAY) | {"channel": channel_patterns(bands)}
        self.path = source_folder(web.settings.cache, source) / station / "routes.json"

    def known(self) -> list[Route]:
        """Without asking."""
        if not router_of(self.source):
            return ask_router(self.web, self.source, self.query)
        if stored := read_json(self.path):
            return [Route(*route) for route in stored["routes"]]
        first_release = map(canonical, read_json(self.path.with_name("route.json"), []))
        return [Route(centre, centre) for centre in first_release]

    def current(self) -> list[Route]:
        if not router_of(self.source):
            return self.known()
        stored = read_json(self.path, {})  # read once, since another project may store its own
        if stored.get("query") == self.query and stored["fetched"] + DAY > time.time():
            return [Route(*route) for route in stored["routes"]]
        if routes := ask_router(self.web, self.source, self.query):
            write_json(self.path, {"query": self.query, "fetched": time.time(), "routes": routes})
        return routes

    def centres_for(self, lines: list[Line]) -> dict[tuple[str, ...], list[Line]]:
        """The lines, by the data centres that may hold them."""
        if not (routes := self.current()):
            raise ServiceError(f"{self.source} knows no data centre for {self.station}")
        groups: dict[tuple[str, ...], list[Line]] = {}
        for line in lines:
            # A router's dates may lag behind an archive, so a line that none claims goes to all.
            serving = [route for route in routes if route.serves(line)] or routes
            groups.setdefault(tuple(dict.fromkeys(route.waveforms for route in serving)), []).append(line)
        return groups
