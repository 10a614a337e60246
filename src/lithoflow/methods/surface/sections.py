"""Sections along lines of stations: the surface, the stations' stacks, and a CCP image."""

from collections.abc import Iterable, Sequence

import numpy as np
import xarray as xr

from lithoflow.earth.geometry import along_and_across, cartesian, geographic
from lithoflow.methods.ccp import ccp_profile
from lithoflow.methods.common.depth_models import DepthModels
from lithoflow.methods.common.migration import migrate
from lithoflow.methods.profiles import profile_nodes
from lithoflow.methods.surface.station_paths import nearest, networks
from lithoflow.products.findings import findings_of
from lithoflow.products.netcdf import describe, name_of, texts
from lithoflow.settings import Ccp, Depth, Profile
from lithoflow.signal.arrays import Array, ratio

GRIDS = ("moho_depth", "moho_lower", "moho_upper")
_FEWEST_STATIONS, _MOST_LINES = 4, 8
_WIDEST = 0.2  # the stations' spread across a line, over that along it
_GAP = 3.0  # station spacings that part two lines of one network
_MARGIN = 25.0  # km beside the stations, for their conversion points
_MOST_NODES = 400


def _line_through(points: Array) -> Profile | None:
    """From west to east, or from south to north; None if the points do not lie along a line."""
    if len(points) < _FEWEST_STATIONS:
        return None
    centre = points.mean(axis=0)
    _, spreads, directions = np.linalg.svd(points - centre, full_matrices=False)
    along, across = directions[:2] @ (points - centre).T
    if spreads[1] > _WIDEST * spreads[0] or np.ptp(along) < 1:
        return None
    spacing = np.ptp(along) / (len(points) - 1)
    ends = centre + np.outer([along.min() - spacing / 2, along.max() + spacing / 2], directions[0])
    latitude, longitude = geographic(ends)
    north = np.diff(latitude)[0]
    east = ((np.diff(longitude)[0] + 180) % 360 - 180) * np.cos(np.radians(latitude[0]))
    start, end = list(zip(latitude, longitude))[:: 1 if max(east, north, key=abs) > 0 else -1]
    nodes = np.clip(max(spacing / 3, np.ptp(along) / _MOST_NODES), 0.5, 500)
    return Profile(start=start, end=end, half_width=np.abs(across).max() + _MARGIN, spacing=nodes)


def lines_of(surface: xr.Dataset) -> list[Profile]:
    """The networks of moho.nc that are lines, and the separate lines that others consist of."""
    points = cartesian(surface["station_latitude"].values, surface["station_longitude"].values)
    numbers, lines = surface["network_number"].values, []
    for number in np.unique(numbers):
        network_points = points[numbers == number]
        if line := _line_through(network_points):
            lines.append(line)
            continue
        gap = _GAP * np.median(nearest(network_points, network_points, 2)[0][:, -1])
        parts = [
            _line_through(network_points[members])
            for members in networks(network_points, gap)
            if len(members) > _FEWEST_STATIONS
        ]
        lines += filter(None, parts)
    return lines[:_MOST_LINES]


def stations_along(surface: xr.Dataset, line: Profile) -> dict[str, float]:
    """Those of moho.nc within the line's width, each with its distance (km) along it."""
    where = surface["station_latitude"].values, surface["station_longitude"].values
    along, across = along_and_across(line.start, line.end, *where)
    is_near = (np.abs(across) <= line.half_width) & (along >= 0) & (along <= profile_nodes(line)[0][-1])
    return dict(zip(surface["station"].values[is_near], along[is_near]))


def surface_along(surface: xr.Dataset, latitude: Array, longitude: Array) -> dict[str, Array]:
    """Each grid of moho.nc at these places; NaN where it is blank."""
    if not surface.sizes["longitude"]:
        return {name: np.full(len(latitude), np.nan) for name in GRIDS}
    west = surface["longitude"].values[0]
    where = {"latitude": ("point", latitude), "longitude": ("point", west + (longitude - west) % 360)}
    return {name: surface[name].interp(where).values for name in GRIDS}


def _stack(prf: xr.Dataset, depth: Depth, models: DepthModels, levels: Array) -> Array:
    """The mean radial of the sharpest pulse, in depth."""
    migrated = migrate(prf, depth, models, "P", prf["radial"].values[prf["gauss"].values.argmax()])
    mean = ratio(np.nansum(migrated.in_depth, axis=0), np.isfinite(migrated.in_depth).sum(axis=0))
    height = np.nan_to_num(prf.attrs.get("station_elevation", 0)) / 1000 if depth.datum == "sea_level" else 0
    return np.interp(levels + height, migrated.depths, mean, np.nan)


def moho_section(
    surface: xr.Dataset,
    prf: Sequence[xr.Dataset],
    line: Profile,
    ccp: Ccp | None = None,
    depth: Depth | None = None,
    seed: int = 0,
    inversions: Iterable[xr.Dataset] = (),
) -> xr.Dataset:
    """Draw a section through the map of the Moho, with the receiver functions along it.

    Parameters
    ----------
    surface
        The result of `moho_surface`.
    prf
        The P receiver functions of the stations along the line.
    line
        The line, with its ends (°) and its half-width (km).
    ccp
        The settings of the common-conversion-point image.
    depth
        The velocity model and the depth axis (km). By default IASP91.
    seed
        Seeds the bootstrap.
    inversions
        The stations' inversions. They are needed only with `Depth(model="inverted")`.

    Returns
    -------
    xarray.Dataset
        The Moho (km) against `position` (km), each station's stack, and the image, to somewhat below the Moho.

    References
    ----------
    The method is our own; docs/arrays.md describes it.
    """
    ccp = ccp or Ccp()
    depth = depth or Depth()
    inversions = list(inversions)
    grids = surface_along(surface, *profile_nodes(line)[1:])
    positions = stations_along(surface, line)
    bottom = 10 * np.ceil(0.17 * np.nanmax(grids["moho_depth"], initial=30))
    shallow = ccp.model_copy(update={"max_depth": bottom, "depth_step": 0.5})
    section = ccp_profile(prf, [], line, shallow, depth, seed, inversions)
    section = section.drop_vars([name for name in section.data_vars if str(name).startswith("s_")])
    with_records = [product for product in prf if product.sizes["record"] and name_of(product) in positions]
    names = [name_of(product) for product in with_records]
    models = DepthModels(depth, inversions)
    fine = depth.model_copy(update={"max_depth": bottom + 10, "step": 0.5})
    stacks = [_stack(product, fine, models, section["depth"].values) for product in with_records]
    section = section.assign({name: ("position", values) for name, values in grids.items()}).assign(
        station_stack=(("station", "depth"), np.reshape(stacks, (len(names), section.sizes["depth"]))),
        station_position=("station", np.array([positions[name] for name in names], float)),
    )
    findings = [finding for finding in findings_of(section) if finding.code != "empty_image"]
    return describe(section.assign_coords(station=texts(names)), "Section of the Moho", section, findings)
