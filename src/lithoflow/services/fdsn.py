"""The FDSN station and event services."""

from collections.abc import Iterable
from typing import Any, NamedTuple

from lithoflow.errors import InputError, RequestTooLarge
from lithoflow.formats.events.catalogues import parse_catalogue
from lithoflow.formats.stations.station_xml import parse_station_xml
from lithoflow.formats.xml_files import looks_like_xml
from lithoflow.inputs.dates import format_time
from lithoflow.services.web import HttpClient, Reply


def fetch_inventory(web: HttpClient, centres: Iterable[str], query: dict[str, str]) -> list[bytes]:
    """The StationXML of each data centre that has any."""
    replies = []
    for centre in dict.fromkeys(centres):
        url = f"{centre}/fdsnws/station/1/query"
        replies.append(web.fetch(url, lambda reply: parse_station_xml(reply.content, "the reply"), query))
    return [reply.content for reply in replies if reply]


class Catalogue(NamedTuple):
    """FDSN text, and the period (s since 1970) of which it surely holds every event."""

    content: bytes
    start: int
    end: int


def _is_cut_off(reply: Reply) -> bool:
    """A proxy may pass on a broken reply as a whole one. Its last line then lacks fields."""
    lines = reply.content.strip().splitlines()
    lacks_fields = len(lines) > 1 and lines[-1].count(b"|") < min(line.count(b"|") for line in lines[:-1])
    return lacks_fields or not (reply.whole or reply.content.endswith(b"\n"))


def fetch_events(
    web: HttpClient, centre: str, start: int, end: int, min_magnitude: float | None
) -> Catalogue:
    """Raises RequestTooLarge to be split."""
    url = f"{centre}/fdsnws/event/1/query"

    def check(reply: Reply) -> None:
        count = len(parse_catalogue(reply.content, url))
        if not looks_like_xml(reply.content) and _is_cut_off(reply):
            raise InputError("the last line is cut off")
        if count and count % 1000 == 0:
            raise RequestTooLarge(
                f"{url}: exactly {count} events suggests that the service cut the list short"
            )

    query: dict[str, Any] = {"starttime": format_time(start), "endtime": format_time(end), "format": "text"}
    query |= {"minmagnitude": min_magnitude} if min_magnitude else {}
    reply = web.fetch(url, check, query)
    if reply and not (reply.whole or looks_like_xml(reply.content)):
        # It may have broken off at a line's end. In order of time, it is still whole between its first and last events.
        times = [event.time for event in parse_catalogue(reply.content, url) if not event.status]
        if times and sorted(times) in (times, times[::-1]) and start <= min(times) <= max(times) <= end:
            return Catalogue(reply.content, max(start, int(min(times)) - 1), min(end, int(max(times)) + 2))
        reply = web.fetch_whole(url, check, query)
    return Catalogue(reply.content if reply else b"", start, end)
