"""Products that span stations."""

import math
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import xarray as xr

from lithoflow.files import read_json, write_bytes
from lithoflow.formats.stations.station_xml import read_station_xml
from lithoflow.formats.stations.station_xml_writing import merged, serialise
from lithoflow.jobs.job import Job
from lithoflow.methods.srf import pool
from lithoflow.methods.surface import moho_surface
from lithoflow.methods.surface.sections import lines_of, moho_section, stations_along
from lithoflow.products.acquisition_state import State
from lithoflow.products.findings import write_findings
from lithoflow.products.isotropic_section import isotropic_section
from lithoflow.products.methods_text import methods_text
from lithoflow.products.netcdf import open_product, write_product, write_table
from lithoflow.products.summary.row import COLUMNS
from lithoflow.products.summary.stations import (
    StationSummary,
    add_network,
    note_unread_files,
    note_unused_credentials,
    read_in_turn,
    summarise_patterns,
    summarise_station,
    write_geojson,
)
from lithoflow.products.summary.stations import summarise as as_dataset
from lithoflow.products.tables import pool_records
from lithoflow.settings import Ccp, Depth, Network, Picks, Profile, Screening
from lithoflow.stages.station import stack


def summarise(
    job: Job,
    states: list[Path],
    products: list[Path],
    inventories: list[Path],
    search: list[Path],
    patterns: list[str],
    unread: dict[str, list[list[str]]],
    network: Network,
    datum: str,
    seed: int,
) -> None:
    by_station = defaultdict(list)
    for path in products:
        by_station[path.parent.name].append(path)
    acquired = [State.read(path) for path in states]
    stations = [summarise_station(state, by_station[state.station]) for state in acquired]
    note_unused_credentials(acquired, stations)
    settings = {own.row.station: own.settings for own in stations}
    failures = read_json(search[0])["failures"] if search else {}
    stations += summarise_patterns(patterns, list(settings), failures)
    note_unread_files(unread, stations)
    _add_surface(job, stations, products, network, datum, seed)
    has_surface = any(math.isfinite(own.row.network_moho_depth) for own in stations)
    methods = methods_text(settings, {state.station: state.dois for state in acquired}, has_surface)
    dataset = as_dataset([own.row for own in stations])
    job.write("dataset", dataset)
    job.write("isotropic", isotropic_section(path for path in products if path.stem == "isotropic"))
    write_table(dataset, job.output["table"], COLUMNS)
    write_geojson(dataset, job.output["features"])
    write_findings(job.output["findings"], {own.row.station: own.findings for own in stations})
    write_bytes(job.output["methods"], methods.encode())
    write_bytes(job.output["inventory"], serialise(merged(map(read_station_xml, inventories))))


def _add_surface(
    job: Job,
    stations: list[StationSummary],
    products: list[Path],
    network: Network,
    datum: str,
    seed: int,
) -> None:
    inversions = read_in_turn(path for path in products if path.stem == "inversion")
    surface = moho_surface(
        as_dataset([own.row for own in stations]),
        (file for _, file in inversions),
        network,
        datum,
        seed,
        in_doubt=[own.row.station for own in stations if own.sensor_in_doubt],
    )
    job.write("surface", surface)
    add_network(stations, surface)


def sections(
    job: Job,
    surface: xr.Dataset,
    prf: list[Path],
    inversions: list[Path],
    profiles: dict[str, dict[str, Any]],
    ccp: Ccp,
    depth: Depth,
    seed: int,
) -> None:
    """Along the configured profiles, and the lines of stations that none of them follows."""
    lines = {name: Profile(**own) for name, own in profiles.items()}
    followed = {station for line in lines.values() for station in stations_along(surface, line)}
    found = [line for line in lines_of(surface) if not stations_along(surface, line).keys() <= followed]
    # A profile's name has no full stop, so these cannot clash.
    lines |= {f"line.{number}": line for number, line in enumerate(found, 1)}
    job.output["folder"].mkdir(parents=True, exist_ok=True)
    for name, line in lines.items():
        if members := stations_along(surface, line):
            own_prf, own_inversions = (
                [open_product(path) for path in paths if path.parent.name in members]
                for paths in (prf, inversions)
            )
            section = moho_section(surface, own_prf, line, ccp, depth, seed, own_inversions)
            write_product(section, job.output["folder"] / f"{name}.nc")


def stack_group(
    job: Job,
    srf: Iterable[xr.Dataset],
    records: list[Path],
    isotropic: list[Path],
    inversions: Iterable[xr.Dataset],
    screening: Screening,
    depth: Depth,
    picks: Picks,
    seed: int,
    control: xr.Dataset | None,
) -> None:
    pooled = pool(list(srf), job.name)
    job.write("srf", pooled)
    pool_records(records, job.output["records"])
    stack(job, pooled, isotropic, inversions, screening, depth, picks, seed, control)
