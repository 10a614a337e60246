"""Common-conversion-point stacks of P and S receiver functions, on a profile or in a volume."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np
import xarray as xr

from lithoflow.earth.conversions import ConversionTable
from lithoflow.earth.geometry import KM_PER_DEGREE, RADIUS, along_and_across
from lithoflow.earth.models import velocities_at
from lithoflow.errors import InputError
from lithoflow.methods.common.migration import piercing_points
from lithoflow.methods.common.posterior import DepthModels
from lithoflow.methods.common.records import event_numbers
from lithoflow.methods.profiles import profile_nodes
from lithoflow.products.findings import Finding, finding
from lithoflow.products.netcdf import describe, name_of
from lithoflow.settings import Ccp, Depth, Profile
from lithoflow.signal.arrays import Array, axis, batches, ratio, sample
from lithoflow.signal.statistics import bootstrap_counts, generator

# From latitudes and longitudes to coordinates (km) along a last axis; NaN for points that are left out.
Placement = Callable[[Array, Array], Array]


class _Rays(NamedTuple):
    amplitude: Array  # (record, depth)
    place: Array  # (record, depth, coordinate)
    origin_time: Array


def ccp_profile(
    prf: Iterable[xr.Dataset],
    srf: Iterable[xr.Dataset],
    profile: Profile,
    settings: Ccp | None = None,
    depth: Depth | None = None,
    seed: int = 0,
    inversions: Iterable[xr.Dataset] = (),
) -> xr.Dataset:
    """Sections `(depth, position)` from many prf.nc and srf.nc. A velocity increase is positive in both."""
    settings, depth = settings or Ccp(), depth or Depth()
    models = DepthModels(depth, inversions)
    nodes, latitude, longitude = profile_nodes(profile)

    def place(latitudes: Array, longitudes: Array) -> Array:
        along, across = along_and_across(profile.start, profile.end, latitudes, longitudes)
        return np.where(np.abs(across) <= profile.half_width, along, np.nan)[..., None]

    dataset = _images(
        prf, srf, place, nodes[:, None], {"position": nodes}, profile.spacing, settings, models, seed
    )
    dataset = dataset.assign(latitude=("position", latitude), longitude=("position", longitude))
    return describe(
        dataset,
        "CCP section",
        None,
        _findings(dataset) + models.findings(models.offered),
        ccp=settings,
        depth=depth,
        profile=profile,
    )


def ccp_volume(
    prf: Iterable[xr.Dataset],
    srf: Iterable[xr.Dataset],
    settings: Ccp,
    depth: Depth | None = None,
    seed: int = 0,
    inversions: Iterable[xr.Dataset] = (),
) -> xr.Dataset:
    """Volumes `(depth, latitude, longitude)` on `settings.grid`."""
    depth, grid = depth or Depth(), settings.grid
    if grid is None:
        raise InputError("ccp.grid is missing: give south_west and north_east.")
    models = DepthModels(depth, inversions)
    latitude, longitude = (axis(bounds, grid.spacing) for bounds in zip(grid.south_west, grid.north_east))

    def place(latitudes: Array, longitudes: Array) -> Array:
        north, east = np.radians(latitudes), np.radians(longitudes)
        return RADIUS * np.stack(
            [np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)], axis=-1
        )

    nodes = place(*np.meshgrid(latitude, longitude, indexing="ij")).reshape(-1, 3)
    axes = {"latitude": latitude, "longitude": longitude}
    dataset = _images(prf, srf, place, nodes, axes, grid.spacing * KM_PER_DEGREE, settings, models, seed)
    return describe(
        dataset,
        "CCP volume",
        None,
        _findings(dataset) + models.findings(models.offered),
        ccp=settings,
        depth=depth,
    )


def _findings(dataset: xr.Dataset) -> list[Finding]:
    empty = [wave.upper() for wave in "ps" if not dataset[f"{wave}_hits"].any()]
    return [finding("empty_image", waves=" or ".join(empty))] if empty else []


def _images(
    prf: Iterable[xr.Dataset],
    srf: Iterable[xr.Dataset],
    place: Placement,
    nodes: Array,
    axes: dict[str, Array],
    spacing: float,
    settings: Ccp,
    models: DepthModels,
    seed: int,
) -> xr.Dataset:
    depths = axis((0, settings.max_depth), settings.depth_step)
    vp, vs = velocities_at(models.general, depths)
    variables = {}
    for parent, stations, wavelength in (
        ("P", prf, vs * settings.p_period),
        ("S", srf, vp * settings.s_period),
    ):
        # The first Fresnel zone of the converted wave, but never so narrow that it misses every node.
        radius = np.maximum(np.sqrt(wavelength * depths + wavelength**2 / 4), spacing)
        rays = _trace(stations, parent, models, depths, place, nodes.shape[1])
        layers = _stack(rays, nodes, radius, settings.resamples, generator(seed, "ccp", parent))
        for name, values in zip(("amplitude", "amplitude_std", "weight", "hits"), layers):
            finite = values[np.isfinite(values)]
            # GMT takes its colour range from this attribute.
            attrs = (
                {"actual_range": np.array([finite.min(), finite.max()])}
                if finite.size and np.ptp(finite)
                else {}
            )
            variables[f"{parent.lower()}_{name}"] = (
                ("depth", *axes),
                values.reshape(-1, *map(len, axes.values())),
                attrs,
            )
    return xr.Dataset(variables, {"depth": depths} | axes)


def _trace(
    stations: Iterable[xr.Dataset],
    parent: str,
    models: DepthModels,
    depths: Array,
    place: Placement,
    size: int,
) -> _Rays:
    levels, general = len(depths), ConversionTable(models.general, depths)
    parts = [
        (np.empty((0, levels), np.float32), np.empty((0, levels, size), np.float32), np.empty(0, "M8[ns]"))
    ]
    for station in stations:
        own = models.own.get(name_of(station))
        table = general if own is None else ConversionTable(own, depths)
        for batch in batches(station.sizes["record"]):
            records = station.isel(record=batch)
            delay, latitude, longitude = piercing_points(records, parent, table)
            if parent == "P":
                amplitude = sample(records["radial"][-1].values, records["time"].values, delay)
            else:
                amplitude = -sample(records["srf"].values, records["time"].values, -delay)
            where = place(latitude, longitude).astype(np.float32)
            inside = np.isfinite(where).any(axis=(1, 2))
            parts.append(
                (amplitude[inside].astype(np.float32), where[inside], records["origin_time"].values[inside])
            )
    return _Rays(*map(np.concatenate, zip(*parts)))


def _stack(
    rays: _Rays, nodes: Array, radius: Array, resamples: int, random: np.random.Generator
) -> list[Array]:
    """Amplitude, its error over resampled events, summed weight and hits, each `(depth, node)`."""
    from scipy.sparse import csr_array
    from scipy.spatial import KDTree

    amplitude, error = (np.full((len(radius), len(nodes)), np.nan, np.float32) for _ in range(2))
    weight, hits = np.zeros_like(amplitude), np.zeros(amplitude.shape, np.int32)
    if len(rays.origin_time) == 0:
        return [amplitude, error, weight, hits]
    events, event = np.unique(event_numbers(rays.origin_time), return_inverse=True)
    centred, tree = (bootstrap_counts(random, resamples, len(events)) - 1).T, KDTree(nodes)
    for level, reach in enumerate(radius):
        valid = np.flatnonzero(np.isfinite(rays.amplitude[:, level] + rays.place[:, level, 0]))
        pairs = tree.sparse_distance_matrix(KDTree(rays.place[valid, level]), reach, output_type="ndarray")
        node, record = pairs["i"], valid[pairs["j"]]
        shares, values = np.cos(np.pi / 2 * pairs["v"] / reach) ** 2, rays.amplitude[record, level]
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
