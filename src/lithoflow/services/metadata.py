"""Inventories and catalogues, fetched only when the cache lacks them."""

import math
import os
import time
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from lithoflow.errors import InputError, RequestTooLarge
from lithoflow.files import digest, read_json, write_bytes, write_json
from lithoflow.formats.stations.station_xml import parse_station_xml, read_station_xml
from lithoflow.formats.stations.station_xml_writing import merged, serialise, without_repeats
from lithoflow.inputs.dates import DAY
from lithoflow.locks import file_lock
from lithoflow.services import fdsn
from lithoflow.services.cache.catalogues import drop_damaged_catalogues, store_catalogue, stored_periods
from lithoflow.services.cache.intervals import Intervals
from lithoflow.services.providers import base_url, router_of
from lithoflow.services.routing import Routes, selection
from lithoflow.services.web import HttpClient
from lithoflow.settings.data import GEOPHONES, Acquire

_LONGEST_CATALOGUE_REQUEST = 1827 * DAY  # five years of M ≥ 5 stay well under USGS's 20,000 events


def inventory_path(routes: Routes, bands: Sequence[str]) -> Path:
    """Each choice of bands, and through a router each period, has its own file: projects may share a cache."""
    is_routed = router_of(routes.source)
    if list(bands) == list(Acquire().bands) and not is_routed:
        return routes.path.with_name("inventory.xml")
    return routes.path.with_name(f"inventory-{digest([bands, is_routed and routes.query])}.xml")


def _has_bands(note: dict[str, Any], bands: Sequence[str]) -> bool:
    # The first release did not ask for geophones, which is no loss where it found other sensors.
    enough = [band for band in bands if band not in GEOPHONES or not note.get("found")]
    return note.get("bands") in (list(bands), enough)


def _begin_from_a_stored_one(path: Path, bands: Sequence[str]) -> None:
    """Earlier releases kept any choice in inventory.xml, and another period's file is better than none."""
    for other in sorted(path.parent.glob("inventory*.json"), key=os.path.getmtime, reverse=True):
        if _has_bands(note := read_json(other, {}), bands):
            if other.with_suffix(".xml").exists():
                write_bytes(path, other.with_suffix(".xml").read_bytes())
            write_json(path.with_suffix(".json"), note)
            return


def fetch_inventory(routes: Routes, bands: Sequence[str], end: float, path: Path) -> None:
    """Bring the StationXML at `path` up to date for a period that ends at `end`."""
    if not (path.exists() or path.with_suffix(".json").exists()):
        _begin_from_a_stored_one(path, bands)
    note = read_json(path.with_suffix(".json"), {})
    if path.exists() and not _is_sound_inventory(path):
        path.unlink()
    # Metadata can have changed only if the period reaches past the day they were fetched.
    known = note.get("fetched", -math.inf) + DAY > min(end, time.time())
    # Through a router, another period may lie at another data centre.
    same_routes = note.get("routed", routes.query) == routes.query
    if known and same_routes and _has_bands(note, bands) and path.exists() == note.get("found"):
        return
    query = selection(routes.station) | {"level": "response", "channel": routes.query["channel"]}
    documents = fdsn.fetch_inventory(routes.web, (route.metadata for route in routes.current()), query)
    if len(documents) > 1:
        documents = [
            serialise(
                merged(without_repeats([parse_station_xml(document, "the reply") for document in documents]))
            )
        ]
    if documents:
        write_bytes(path, documents[0])
    note = {"fetched": time.time(), "bands": list(bands), "found": path.exists()}
    write_json(
        path.with_suffix(".json"), note | ({"routed": routes.query} if router_of(routes.source) else {})
    )


def _is_sound_inventory(path: Path) -> bool:
    try:
        read_station_xml(path)
    except InputError:
        return False
    return True


def fetch_catalogue(
    web: HttpClient, source: str, folder: Path, start: float, end: float, least: float
) -> None:
    """One job at a time fills what is missing of a period, for all stations."""
    folder.mkdir(parents=True, exist_ok=True)
    with file_lock(folder / ".lock"):
        drop_damaged_catalogues(folder)
        pending = Intervals(stored_periods(folder)).missing(start // DAY * DAY, math.ceil(end / DAY) * DAY)
        while pending:
            first, last = map(int, pending.pop(0))
            try:
                if last - first > _LONGEST_CATALOGUE_REQUEST:
                    raise RequestTooLarge("more than five years")
                catalogue = fdsn.fetch_events(web, base_url(source), first, last, least)
            except RequestTooLarge:
                if last - first < 3600:
                    raise
                pending[:0] = [(first, (first + last) // 2), ((first + last) // 2, last)]
            else:
                store_catalogue(folder / f"{catalogue.start}_{catalogue.end}.txt", catalogue.content)
                pending += Intervals([(catalogue.start, catalogue.end)]).missing(first, last)
