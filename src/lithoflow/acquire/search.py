"""Resolving station patterns at data centres."""

import math
from pathlib import Path
from typing import Any

from lithoflow.acquire.sources import INVENTORY_SUFFIXES, metadata_files
from lithoflow.errors import LithoflowError
from lithoflow.files import digest, read_json, write_json
from lithoflow.formats.inventory import read_station_files, station_elements
from lithoflow.inputs.station_list import valid_names
from lithoflow.services.cache import request_retry, source_folder
from lithoflow.services.fdsn import find_stations
from lithoflow.services.providers import is_remote
from lithoflow.services.web import Web
from lithoflow.settings.data import Download


def search_stations(searches: list[dict[str, Any]], settings: Download) -> dict[str, Any]:
    """The `stations` found, and the `failures` by pattern. A failed search falls back on its last answer."""
    stations, failures = set(), {}
    for search in searches:
        pattern, source = search["station"], search["source"]["inventory"]
        if not is_remote(source):
            roots = read_station_files(metadata_files(source, INVENTORY_SUFFIXES))
            stations |= set(
                valid_names((name for _, root in roots for name, _ in station_elements(root)), pattern)
            )
            continue
        remembered = Path(source_folder(settings.cache, source), "patterns", f"{digest(search)}.json")
        start, end = (search[key] if math.isfinite(search[key]) else None for key in ("start", "end"))
        try:
            write_json(remembered, find_stations(Web(settings), source, pattern, start, end))
        except LithoflowError as error:
            failures[pattern] = f"{error}; run again to search again"
            request_retry(settings.cache, "patterns")
        stations |= set(valid_names(read_json(remembered, []), pattern))
    return {"stations": sorted(stations), "failures": failures}
