"""From the stations' posteriors to moho.nc."""

from collections.abc import Collection, Iterable
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from lithoflow.earth.geometry import cartesian
from lithoflow.methods.common.posterior import widest_interval
from lithoflow.methods.surface.chain import Parameters
from lithoflow.methods.surface.densities import quantiles
from lithoflow.methods.surface.evidence import Evidence, from_inversion, from_summary
from lithoflow.methods.surface.field import NetworkMoho
from lithoflow.methods.surface.grid import grid_axes, on_grid
from lithoflow.methods.surface.station_paths import networks
from lithoflow.products.netcdf import Variables, describe, value_range
from lithoflow.products.summary.row import NAN, Row
from lithoflow.products.summary.row_readers import Product
from lithoflow.products.summary.stations import rows_of
from lithoflow.settings import Network
from lithoflow.signal.arrays import Array
from lithoflow.signal.statistics import generator

_CONTRADICTION, _LEAST_SUPPORT = 0.2, 1.5  # factors, as in `Posterior`


class _Result(NamedTuple):
    """Of one station."""

    station: str
    station_latitude: float
    station_longitude: float
    network_number: int
    network_moho_depth: float
    network_moho_lower: float
    network_moho_upper: float
    network_moho_resolved: bool = False
    neighbours_moho_depth: float = NAN
    contradicted: bool = False


def moho_surface(
    summary: xr.Dataset,
    inversions: Iterable[Any] = (),
    settings: Network | None = None,
    datum: str = "station",
    seed: int = 0,
    in_doubt: Collection[str] = (),
) -> xr.Dataset:
    """Combine neighbouring stations into a map of the Moho.

    Parameters
    ----------
    summary
        The content of summary.nc.
    inversions
        The stations' inversions.
    settings
        How far apart (km) neighbours may be, and the grid's spacing (°).
    datum
        `station` or `sea_level`, for the grid. The stations' own values are always below their sensors.
    seed
        Seeds the random draws.
    in_doubt
        Stations whose orientation is in doubt. They get a depth from their neighbours, but give none.

    Returns
    -------
    xarray.Dataset
        The content of moho.nc: `moho_depth` (km) on the grid and under each station, with 95 % intervals.

    References
    ----------
    The method is our own; docs/arrays.md describes it.
    """
    settings = settings or Network()
    rows = _placed(rows_of(summary)) if settings.enabled else []
    points = cartesian(np.array([row.latitude for row in rows]), np.array([row.longitude for row in rows]))
    heights = _heights(rows, points, settings)
    evidence = _evidence(rows, heights, inversions, in_doubt)
    with_data = np.array(sorted(evidence), int)
    fields, results = [], []
    for number, members in enumerate(networks(points[with_data], settings.max_distance), 1):
        members = with_data[members]
        member_rows = [rows[index] for index in members]
        member_evidence = [evidence[index] for index in members]
        random = generator(seed, "surface", member_rows[0].station)
        fields.append(NetworkMoho(points[members], heights[members], member_evidence, random))
        results += _judged(fields[-1], number, member_rows, member_evidence, settings)
    results += _interpolated(fields, [row for index, row in enumerate(rows) if index not in evidence])
    dataset = _dataset(fields, sorted(results), settings, datum)
    return describe(dataset, "The Moho as a surface", network=settings)


def _placed(rows: list[Row]) -> list[Row]:
    """Several stations at exactly 0°, 0° state that for want of coordinates."""
    placed = [row for row in rows if np.isfinite(row.latitude + row.longitude)]
    elsewhere = [row for row in placed if row.latitude or row.longitude]
    return elsewhere if len(placed) - len(elsewhere) > 1 else placed


def _heights(rows: list[Row], points: Array, settings: Network) -> Array:
    """In km. A station that states none, or exactly 0 for want of one, is put at the level of its network."""
    heights = np.nan_to_num([row.elevation / 1000 for row in rows])
    for members in networks(points, settings.max_distance):
        is_known = heights[members] != 0
        if is_known.any():
            heights[members[~is_known]] = np.median(heights[members[is_known]])
    return heights


def _evidence(
    rows: list[Row], heights: Array, inversions: Iterable[Any], in_doubt: Collection[str]
) -> dict[int, Evidence]:
    """By the index of each station that has any."""
    wanted = {row.station: index for index, row in enumerate(rows)}
    evidence_by_index = {index: from_summary(rows[index], heights[index]) for index in wanted.values()}
    for inversion in map(Product, inversions if len(wanted) > 1 else ()):
        index = wanted.get(inversion.attributes["station"])
        if index is not None and inversion.sizes["sample"]:
            evidence_by_index[index] = from_inversion(inversion, rows[index], heights[index])
    return {
        index: station_evidence._replace(informs_neighbours=rows[index].station not in in_doubt)
        for index, station_evidence in evidence_by_index.items()
        if station_evidence
    }


def _judged(
    field: NetworkMoho, number: int, rows: list[Row], evidence: list[Evidence], settings: Network
) -> list[_Result]:
    posterior, results = field.posterior, []
    expected = quantiles(posterior.from_neighbours)[0] + field.heights
    for index, (depth, lower, upper) in enumerate(field.at_stations().T):
        row = rows[index]
        is_contradicted = posterior.agreement[index] < _CONTRADICTION
        support = posterior.support[index] if field.informs_neighbours[index] else posterior.agreement[index]
        # Data that no model fits cannot support a depth, whatever the neighbours say.
        is_supported = support >= _LEAST_SUPPORT and row.moho_basis != "PmP" and evidence[index].is_fitted
        is_narrow = (
            upper - lower < widest_interval(depth, settings.max_interval) and not field.is_at_bound[index]
        )
        is_resolved = is_narrow and is_supported and field.has_sound_neighbour[index] and not is_contradicted
        is_sharper = (
            row.moho_lower <= depth <= row.moho_upper and upper - lower <= row.moho_upper - row.moho_lower
        )
        if row.moho_resolved and field.informs_neighbours[index] and not (is_resolved and is_sharper):
            # Neighbours may sharpen a station's clear answer, but never take it away.
            field.keep_single_station_answer(index)
            is_contradicted |= abs(expected[index] - row.moho_depth) > widest_interval(row.moho_depth, None)
            depth, lower, upper, is_resolved = row.moho_depth, row.moho_lower, row.moho_upper, True
        verdict = (is_resolved, expected[index], is_contradicted)
        results.append(
            _Result(row.station, row.latitude, row.longitude, number, depth, lower, upper, *verdict)
        )
    return results


def _interpolated(fields: list[NetworkMoho], rows: list[Row]) -> list[_Result]:
    """Stations with no data of their own get the surface's depth, if it reaches them, and are never resolved."""
    results: dict[str, _Result] = {}
    points = cartesian(np.array([row.latitude for row in rows]), np.array([row.longitude for row in rows]))
    for number, field in enumerate(fields, 1):
        for row, depths in zip(rows, field.at(points).T):
            if np.isfinite(depths[0]):
                results.setdefault(
                    row.station, _Result(row.station, row.latitude, row.longitude, number, *depths)
                )
    return list(results.values())


def _dataset(fields: list[NetworkMoho], results: list[_Result], settings: Network, datum: str) -> xr.Dataset:
    latitude, longitude = grid_axes(fields, settings.spacing)
    grids = on_grid(fields, latitude, longitude, datum == "sea_level")
    # The depth comes first, since GMT opens a file's first grid.
    variables: Variables = {
        name: (("latitude", "longitude"), grid, value_range(grid))
        for name, grid in zip(("moho_depth", "moho_lower", "moho_upper"), grids)
    }
    for name, kind in _Result.__annotations__.items():
        column = [getattr(result, name) for result in results]
        variables[name] = ("station", np.array(column, np.int32 if kind is int else kind))
    for name in Parameters._fields:
        variables[name] = (
            "network",
            np.array([getattr(field.posterior.parameters, name) for field in fields], float),
        )
    axes = {"latitude": ("latitude", latitude, value_range(latitude))}
    axes["longitude"] = ("longitude", longitude, value_range(longitude))
    dataset = xr.Dataset(variables, axes, {"datum": datum})
    level = "sea level" if datum == "sea_level" else "the stations"
    dataset["moho_depth"].attrs["long_name"] = f"depth of the Moho below {level}"
    return dataset
