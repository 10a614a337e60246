"""The products that sum up all stations."""

import math
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from lithoflow.earth.geometry import KM_PER_DEGREE, distance_and_azimuth
from lithoflow.methods.surface import moho_surface
from lithoflow.products.acquisition_state import State
from lithoflow.products.advice import with_pooling
from lithoflow.products.findings import Finding
from lithoflow.products.methods_text.text import methods_text
from lithoflow.products.summary.stations import (
    StationSummary,
    add_network,
    note_unread_files,
    note_unused_credentials,
    summarise,
    summarise_patterns,
)
from lithoflow.settings import Network

_POOLING_DISTANCE = 150.0  # km; S conversions in the mantle lie further than this from their station


class Sources(NamedTuple):
    """What was asked for, and what could not be had."""

    states: list[State]  # of each station's acquisition
    patterns: list[str]  # such as XA.*
    failed_searches: dict[str, list[str]]  # the fields of a finding, by pattern
    unread_files: dict[str, list[list[str]]]  # the fields of findings, by station or pattern


class NetworkSummary(NamedTuple):
    table: xr.Dataset
    surface: xr.Dataset
    findings: dict[str, list[Finding]]  # by station
    methods: str


def network_summary(
    stations: list[StationSummary],
    inversions: Iterable[Any],
    sources: Sources,
    settings: Network,
    datum: str,
    seed: int,
    has_images: bool = False,
) -> NetworkSummary:
    """`stations` are in the order of `sources.states`. They gain the findings and columns that span stations."""
    note_unused_credentials(sources.states, stations)
    _advise_pooling(stations)
    processed = stations
    names = [station.row.station for station in stations]
    stations = stations + summarise_patterns(sources.patterns, names, sources.failed_searches)
    note_unread_files(sources.unread_files, stations)
    rows = [station.row for station in stations]
    in_doubt = [station.row.station for station in stations if station.sensor_in_doubt]
    surface = moho_surface(summarise(rows), inversions, settings, datum, seed, in_doubt)
    add_network(stations, surface)
    has_surface = any(math.isfinite(row.network_moho_depth) for row in rows)
    dois = {state.station: state.dois for state in sources.states}
    return NetworkSummary(
        summarise(rows),
        surface,
        {station.row.station: station.findings for station in stations},
        methods_text(processed, dois, has_surface, has_images),
    )


def _advise_pooling(stations: list[StationSummary]) -> None:
    """Only where another station nearby has S receiver functions."""
    with_s = [station.row for station in stations if station.row.srf_count]
    latitudes, longitudes = (
        np.array([getattr(row, name) for row in with_s]) for name in ("latitude", "longitude")
    )
    for station in stations:
        degrees = distance_and_azimuth(station.row.latitude, station.row.longitude, latitudes, longitudes)[0]
        nearby = np.count_nonzero(degrees * KM_PER_DEGREE <= _POOLING_DISTANCE)
        if nearby > bool(station.row.srf_count):
            station.findings = [with_pooling(finding) for finding in station.findings]
