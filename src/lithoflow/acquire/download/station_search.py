"""Resolving station patterns at data centres."""

import math
import re
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any

from lithoflow.errors import InputError, ServiceError
from lithoflow.files import digest, read_json, write_json
from lithoflow.formats.stations.any_format import read_station_files
from lithoflow.formats.stations.station_xml import parse_station_xml, station_elements
from lithoflow.formats.waveforms.file_index import matching_files
from lithoflow.formats.xml_files import text_at
from lithoflow.inputs.station_list import valid_names
from lithoflow.products.findings import finding
from lithoflow.services.cache.waveforms import request_retry, source_folder
from lithoflow.services.fdsn import fetch_inventory
from lithoflow.services.providers import is_remote
from lithoflow.services.routing import ask_router, selection
from lithoflow.services.web import HttpClient
from lithoflow.settings.data import Download

_TEMPORARY_CODE = re.compile(r"[0-9XYZ].")


def search_stations(searches: list[dict[str, Any]], settings: Download) -> dict[str, Any]:
    """The `stations` found, and the finding of each pattern in `failures`."""
    stations = set()
    failures = {}
    for search in searches:
        pattern, source = search["station"], search["source"]["inventory"]
        remembered = Path(source_folder(settings.cache, source), "patterns", f"{digest(search)}.json")
        try:
            matching = _search(HttpClient(settings, pattern), source, pattern, search["start"], search["end"])
            if is_remote(source):
                write_json(remembered, matching)
        except InputError as error:
            matching, failures[pattern] = [], finding("bad_input", detail=error)
        except ServiceError as error:  # fall back on the last answer
            matching, failures[pattern] = (
                read_json(remembered, []),
                finding("incomplete", detail=f"{error}; run again to search again"),
            )
            request_retry(settings.cache, "patterns")
        stations |= set(valid_names(matching, pattern))
    return {"stations": sorted(stations), "failures": failures}


def _search(web: HttpClient, source: str, pattern: str, start: float, end: float) -> list[str]:
    if is_remote(source):
        query = selection(pattern, start, end)
        centres = (route.metadata for route in ask_router(web, source, query))
        roots = [
            parse_station_xml(reply, source)
            for reply in fetch_inventory(web, centres, query | {"level": "station"})
        ]
    else:
        roots = [root for _, root in read_station_files(matching_files(source), cache=web.settings.cache)]
    matching = [pair for root in roots for pair in station_elements(root) if fnmatchcase(pair[0], pattern)]
    if math.isinf(start) and math.isinf(end):
        refuse_reused_codes([station.getparent() for _, station in matching])
    return sorted({name for name, _ in matching})


def refuse_reused_codes(networks: list[Any]) -> None:
    """A temporary network's code is unique only together with its first year."""
    experiments: dict[str, dict[str, str]] = {}
    for network in networks:
        code, first, last = (network.get(key, "") for key in ("code", "startDate", "endDate"))
        if _TEMPORARY_CODE.fullmatch(code) and first:
            name = text_at(network, "Description")[:60]
            years = f"{first[:4]} to {last[:4] or 'now'}"
            experiments.setdefault(code, {})[first[:4]] = f"{years} ({name})" if name else years
    for code, by_year in sorted(experiments.items()):
        if len(by_year) > 1:
            listed = "; ".join(text for _, text in sorted(by_year.items()))
            raise InputError(
                f"{len(by_year)} experiments had the code {code}: {listed}. Choose one with its dates, as in "
                f'{{id: "{code}.*", start: {min(by_year)}-01-01, end: YYYY-12-31}}'
            )
