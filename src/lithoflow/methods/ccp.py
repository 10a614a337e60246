"""Common-conversion-point stacks of P and S receiver functions, on a profile or in a volume."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np
import xarray as xr

from lithoflow.earth.geometry import KM_PER_DEGREE, along_and_across, cartesian
from lithoflow.earth.lateral import Position
from lithoflow.earth.models import velocities_at
from lithoflow.errors import InputError
from lithoflow.methods.common.depth_models import DepthModels, position_of
from lithoflow.methods.common.migration import piercing_points
from lithoflow.methods.common.records import event_numbers
from lithoflow.methods.profiles import profile_nodes
from lithoflow.products.findings import Finding, Findings
from lithoflow.products.netcdf import describe, name_of, value_range
from lithoflow.settings import Ccp, Depth, Profile
from lithoflow.signal.arrays import Array, axis, batches, ratio, sample
from lithoflow.signal.statistics import bootstrap_counts, generator

# From latitudes and longitudes to coordinates (km) along a last axis; NaN for points that are left out.
SensorLevels = Callable[[Array, Array], Array]
_HARMLESS_RELIEF = 1.0  # km


class _Rays(NamedTuple):
    amplitude: Array  # (record, depth)
    place: Array  # (record, depth, coordinate)
    origin_time: Array
    elevations: dict[str, float]  # km, of the stations whose rays are in the image


def ccp_profile(
    prf: Iterable[xr.Dataset],
    srf: Iterable[xr.Dataset],
    profile: Profile,
    settings: Ccp | None = None,
    depth: Depth | None = None,
    seed: int = 0,
    inversions: Iterable[xr.Dataset] = (),
) -> xr.Dataset:
    """Stack receiver functions at their common conversion points along a line.

    Parameters
    ----------
    prf
        The P receiver functions of each station.
    srf
        The S receiver functions of each station.
    profile
        The line, with its ends (°) and its half-width (km).
    settings
        The depth axis (km), and the periods (s) that set the Fresnel zones.
    depth
        The velocity model and the depth axis (km). By default IASP91.
    seed
        Seeds the bootstrap.
    inversions
        The stations' inversions. They are needed only with `Depth(model="inverted")`.

    Returns
    -------
    xarray.Dataset
        `p_amplitude` and `s_amplitude` `(depth, position)`, with errors. A velocity increase is positive in both.

    References
    ----------
    Yuan, Kind, Li & Wang (2006), Geophys. J. Int. 165, 555.
    """
    settings = settings or Ccp()
    depth = depth or Depth()
    models = DepthModels(depth, inversions)
    nodes, latitude, longitude = profile_nodes(profile)

    def place(latitudes: Array, longitudes: Array) -> Array:
        along, across = along_and_across(profile.start, profile.end, latitudes, longitudes)
        return np.where(np.abs(across) <= profile.half_width, along, np.nan)[..., None]

    axes = {"position": nodes}
    centre = Position(latitude[len(nodes) // 2], longitude[len(nodes) // 2], 0)
    dataset, findings = _images(
        prf, srf, place, nodes[:, None], axes, profile.spacing, centre, settings, models, seed
    )
    dataset = dataset.assign(latitude=("position", latitude), longitude=("position", longitude))
    return describe(dataset, "CCP section", None, findings, ccp=settings, depth=depth, profile=profile)


def ccp_volume(
    prf: Iterable[xr.Dataset],
    srf: Iterable[xr.Dataset],
    settings: Ccp,
    depth: Depth | None = None,
    seed: int = 0,
    inversions: Iterable[xr.Dataset] = (),
) -> xr.Dataset:
    """Stack receiver functions at their common conversion points on a 3-D grid.

    Parameters
    ----------
    prf
        The P receiver functions of each station.
    srf
        The S receiver functions of each station.
    settings
        The `grid` (°), the depth axis (km), and the periods (s) that set the Fresnel zones.
    depth
        The velocity model and the depth axis (km). By default IASP91.
    seed
        Seeds the bootstrap.
    inversions
        The stations' inversions. They are needed only with `Depth(model="inverted")`.

    Returns
    -------
    xarray.Dataset
        `p_amplitude` and `s_amplitude` `(depth, latitude, longitude)`, with errors.

    References
    ----------
    Yuan, Kind, Li & Wang (2006), Geophys. J. Int. 165, 555.
    """
    depth = depth or Depth()
    grid = settings.grid
    if grid is None:
        raise InputError("ccp.grid is missing: give south_west and north_east.")
    models = DepthModels(depth, inversions)
    latitude, longitude = (axis(bounds, grid.spacing) for bounds in zip(grid.south_west, grid.north_east))

    nodes = cartesian(*np.meshgrid(latitude, longitude, indexing="ij")).reshape(-1, 3)
    axes = {"latitude": latitude, "longitude": longitude}
    spacing = grid.spacing * KM_PER_DEGREE
    centre = Position(latitude.mean(), longitude.mean(), 0)
    dataset, findings = _images(prf, srf, cartesian, nodes, axes, spacing, centre, settings, models, seed)
    return describe(dataset, "CCP volume", None, findings, ccp=settings, depth=depth)


def _findings(dataset: xr.Dataset, elevations: dict[str, float], at_sea_level: bool) -> Findings:
    findings = Findings()
    if empty := [wave.upper() for wave in "ps" if not dataset[f"{wave}_hits"].any()]:
        findings.add("empty_image", waves=" or ".join(empty))
    known = [value for value in elevations.values() if np.isfinite(value)]
    if at_sea_level and (unknown := [name for name, value in elevations.items() if np.isnan(value)]):
        findings.add("no_elevation", count=len(unknown), station=unknown[0])
    if not at_sea_level and known and np.ptp(known) > _HARMLESS_RELIEF:
        findings.add("relief", relief=np.ptp(known))
    return findings


def _images(
    prf: Iterable[xr.Dataset],
    srf: Iterable[xr.Dataset],
    place: SensorLevels,
    nodes: Array,
    axes: dict[str, Array],
    spacing: float,
    centre: Position,
    settings: Ccp,
    models: DepthModels,
    seed: int,
) -> tuple[xr.Dataset, list[Finding]]:
    depth = models.settings
    at_sea_level = depth.datum == "sea_level"
    elevations = dict[str, float]()
    depths = axis((0, settings.max_depth), settings.depth_step)
    vp, vs = velocities_at(models.of("", centre), depths)
    variables = {}
    for parent, stations, wavelength in (
        ("P", prf, vs * settings.p_period),
        ("S", srf, vp * settings.s_period),
    ):
        # The first Fresnel zone of the converted wave, but never so narrow that it misses every node.
        radius = np.maximum(np.sqrt(wavelength * depths + wavelength**2 / 4), spacing)
        rays = _trace(stations, parent, models, depths, place, nodes.shape[1], at_sea_level)
        elevations |= rays.elevations
        layers = _stack(rays, nodes, radius, settings.resamples, generator(seed, "ccp", parent))
        for name, values in zip(("amplitude", "amplitude_std", "weight", "hits"), layers):
            variables[f"{parent.lower()}_{name}"] = (
                ("depth", *axes),
                values.reshape(-1, *map(len, axes.values())),
                value_range(values),
            )
    dataset = xr.Dataset(variables, {"depth": depths} | axes, {"datum": depth.datum})
    if at_sea_level:
        dataset["depth"].attrs["long_name"] = "depth below sea level"
    of_models = models.findings(models.offered) + models.fallback_findings()
    return dataset, _findings(dataset, elevations, at_sea_level) + of_models


def _trace(
    stations: Iterable[xr.Dataset],
    parent: str,
    models: DepthModels,
    depths: Array,
    place: SensorLevels,
    size: int,
    at_sea_level: bool,
) -> _Rays:
    levels = len(depths)
    elevations = {}
    parts = [
        (np.empty((0, levels), np.float32), np.empty((0, levels, size), np.float32), np.empty(0, "M8[ns]"))
    ]
    for station in stations:
        name = name_of(station)
        elevation = station.attrs.get("station_elevation", np.nan) / 1000
        # The model hangs from the station, so each level lies this far down in it.
        below = depths + at_sea_level * np.nan_to_num(elevation)
        table = models.table(name, position_of(station), np.maximum(below, 0))
        for batch in batches(station.sizes["record"]):
            records = station.isel(record=batch)
            delay, latitude, longitude = piercing_points(records, parent, table)
            if parent == "P":
                amplitude = sample(records["radial"][-1].values, records["time"].values, delay)
            else:
                amplitude = -sample(records["srf"].values, records["time"].values, -delay)
            amplitude[:, below < 0] = np.nan  # in the water, over a seafloor station
            where = place(latitude, longitude).astype(np.float32)
            inside = np.isfinite(where).any(axis=(1, 2))
            if inside.any():
                elevations[name] = elevation
            parts.append(
                (amplitude[inside].astype(np.float32), where[inside], records["origin_time"].values[inside])
            )
    amplitudes, places, origin_times = map(np.concatenate, zip(*parts))
    return _Rays(amplitudes, places, origin_times, elevations)


def _stack(
    rays: _Rays, nodes: Array, radius: Array, resamples: int, random: np.random.Generator
) -> list[Array]:
    """Amplitude, its error over resampled events, summed weight and hits, each `(depth, node)`."""
    from scipy.sparse import csr_array
    from scipy.spatial import KDTree

    amplitude, error = (np.full((len(radius), len(nodes)), np.nan, np.float32) for _ in range(2))
    weight = np.zeros_like(amplitude)
    hits = np.zeros(amplitude.shape, np.int32)
    if len(rays.origin_time) == 0:
        return [amplitude, error, weight, hits]
    events, event = np.unique(event_numbers(rays.origin_time), return_inverse=True)
    centred = (bootstrap_counts(random, resamples, len(events)) - 1).T
    tree = KDTree(nodes)
    for level, reach in enumerate(radius):
        valid = np.flatnonzero(np.isfinite(rays.amplitude[:, level] + rays.place[:, level, 0]))
        pairs = tree.sparse_distance_matrix(KDTree(rays.place[valid, level]), reach, output_type="ndarray")
        node, record = pairs["i"], valid[pairs["j"]]
        shares = np.cos(np.pi / 2 * pairs["v"] / reach) ** 2
        values = rays.amplitude[record, level]
        weight[level], hits[level] = (
            np.bincount(node, shares, len(nodes)),
            np.bincount(node, minlength=len(nodes)),
        )
        amplitude[level] = ratio(np.bincount(node, shares * values, len(nodes)), weight[level])
        by_event = (node, event[record]), (len(nodes), len(events))
        departures = csr_array((shares * (values - amplitude[level, node]), by_event[0]), by_event[1])
        event_weights = csr_array((shares, by_event[0]), by_event[1])
        effective = ratio(weight[level] ** 2, event_weights.power(2).sum(axis=1))
        enough = np.flatnonzero((np.diff(event_weights.indptr) >= 3) & (effective > 1.5))
        spread = np.sqrt(np.mean((departures[enough] @ centred) ** 2, axis=1))
        error[level, enough] = (
            spread / weight[level, enough] * np.sqrt(effective[enough] / (effective[enough] - 1))
        )
    return [amplitude, error, weight, hits]
