"""The FDSN station, event and dataselect services, and the routers that find them."""

import ipaddress
import os
import re
from fnmatch import fnmatchcase
from typing import Any

from requests.auth import HTTPDigestAuth

from lithoflow.errors import AccessDenied, InputError, RequestTooLarge, ServiceError
from lithoflow.formats import miniseed
from lithoflow.formats.catalogues import parse_catalogue
from lithoflow.formats.inventory import parse_station_xml, station_elements
from lithoflow.formats.xml_files import looks_like_xml
from lithoflow.inputs.dates import format_time
from lithoflow.inputs.text import read_bytes
from lithoflow.services.cache import Line
from lithoflow.services.credentials import Credentials
from lithoflow.services.providers import ROUTERS, base_url, origin_of, router_of
from lithoflow.services.web import Reply, Web


def _codes(station: str) -> dict[str, str]:
    return dict(zip(("network", "station"), station.split(".")))


def data_centres(web: Web, source: str, station: str) -> list[str]:
    """The addresses that serve a station or pattern: the source itself, or what its router says."""
    router = router_of(source)
    if router is None:
        return [base_url(source)]

    def addresses(reply: Reply) -> list[str]:
        found = re.findall(
            r"(?m)^(?:DATASELECTSERVICE=)?(https?://\S+?)/fdsnws/dataselect/", reply.content.decode("latin-1")
        )
        if not found:
            raise InputError("no data centre in the reply")
        return list(dict.fromkeys(found))

    form = {"format": "request"} if router == "FEDERATOR" else {"service": "dataselect", "format": "post"}
    reply = web.fetch(web.settings.routing_url or ROUTERS[router], addresses, _codes(station) | form)
    return addresses(reply) if reply else []


def fetch_inventory(web: Web, centre: str, station: str, query: dict[str, str]) -> bytes | None:
    url = f"{centre}/fdsnws/station/1/query"
    reply = web.fetch(url, lambda reply: parse_station_xml(reply.content, url), _codes(station) | query)
    return reply.content if reply else None


def find_stations(web: Web, source: str, pattern: str, start: float | None, end: float | None) -> list[str]:
    query = {"level": "station"}
    query |= {
        key: format_time(time) for key, time in (("starttime", start), ("endtime", end)) if time is not None
    }
    names = set()
    for centre in data_centres(web, source, pattern):
        if content := fetch_inventory(web, centre, pattern, query):
            names |= {name for name, _ in station_elements(parse_station_xml(content, centre))}
    return sorted(name for name in names if fnmatchcase(name, pattern))


def fetch_events(web: Web, centre: str, start: float, end: float, min_magnitude: float | None) -> bytes:
    """One request for FDSN text; empty when there is no event. Raises RequestTooLarge to be split."""
    url = f"{centre}/fdsnws/event/1/query"

    def check(reply: Reply) -> None:
        count = len(parse_catalogue(reply.content, url))
        if not (reply.whole or reply.content.endswith(b"\n") or looks_like_xml(reply.content)):
            raise InputError("the last line is cut off")
        if count and count % 1000 == 0:
            raise RequestTooLarge(f"{url}: exactly {count} events suggests a silent limit")

    query: dict[str, Any] = {"starttime": format_time(start), "endtime": format_time(end), "format": "text"}
    reply = web.fetch(url, check, query | ({"minmagnitude": min_magnitude} if min_magnitude else {}))
    return reply.content if reply else b""


class Dataselect:
    """Bulk requests to one data centre, signed in if there are credentials for it."""

    def __init__(self, web: Web, centre: str, credentials: Credentials | None) -> None:
        self.web, self.credentials = web, credentials
        self.url = f"{centre}/fdsnws/dataselect/1"
        self._auth: Any = None

    def fetch(self, station: str, lines: list[Line], retries: int | None = None) -> Reply | None:
        codes = station.replace(".", " ")
        body = "".join(
            f"{codes} {location or '--'} {band}? {format_time(start)} {format_time(end)}\n"
            for location, band, start, end in lines
        ).encode()
        signed_in_before = self._auth is not None
        if self.credentials and not signed_in_before:
            self._auth = self._sign_in(self.credentials)
        url = f"{self.url}/{'queryauth' if self.credentials else 'query'}"
        try:
            return self.web.fetch(url, _check_waveforms, body=body, auth=self._auth, retries=retries)
        except AccessDenied:
            if not (signed_in_before and self.credentials and self.credentials.eida_token_file):
                raise
            self._auth = None  # the password that an EIDA token buys expires
            return self.fetch(station, lines, retries)

    def _sign_in(self, credentials: Credentials) -> Any:
        self.web.secrets += [credentials.password, credentials.token]
        if credentials.user:
            return HTTPDigestAuth(credentials.user, credentials.password)
        if not _is_private(self.url):
            raise AccessDenied(f"{self.url}: a token is sent only over https")
        if credentials.token:

            def bearer(request: Any) -> Any:
                request.headers["Authorization"] = f"Bearer {credentials.token}"
                return request

            return bearer
        token = read_bytes(os.path.expanduser(credentials.eida_token_file), 1_000_000)
        self.web.secrets += [line for line in token.decode(errors="replace").splitlines() if len(line) > 8]
        reply = self.web.fetch(f"{self.url}/auth", _check_login, body=token, secret_body=True)
        if reply is None:
            raise ServiceError(f"{self.url}/auth does not exist: this data centre takes no EIDA token")
        user, _, password = reply.content.decode().strip().partition(":")
        self.web.secrets.append(password)
        return HTTPDigestAuth(user, password)


def _is_private(url: str) -> bool:
    scheme, host, _ = origin_of(url)
    try:
        return scheme == "https" or host == "localhost" or ipaddress.ip_address(host).is_loopback
    except ValueError:
        return False


def _check_login(reply: Reply) -> None:
    if not re.fullmatch(rb"[!-9;-~]+:[!-~]+", reply.content.strip()):
        raise InputError("not user:password")


def _check_waveforms(reply: Reply) -> None:
    if not miniseed.is_whole(reply.content):
        raise InputError("not whole miniSEED records")
