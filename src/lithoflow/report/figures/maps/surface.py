"""The Moho as a surface: maps, and sections along lines of stations."""

from typing import Any

import numpy as np
import xarray as xr
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from lithoflow.earth.geometry import cartesian
from lithoflow.errors import InputError
from lithoflow.methods.surface.station_paths import nearest
from lithoflow.report.figures.maps.basemap import (
    add_margin_notes,
    colour_bar,
    map_axes,
    map_panel,
    note_places,
)
from lithoflow.report.figures.maps.projections import Projection
from lithoflow.report.figures.maps.stations import DEPTH_COLOURS
from lithoflow.report.figures.profiles import depth_label, draw_ccp, draw_moho
from lithoflow.report.figures.style import BLUE, RED, Plot, Target, callers_axes, empty, largest, styled
from lithoflow.signal.arrays import Array

_FRAMES = ((0.065, 0.215, 0.425, 0.715), (0.565, 0.215, 0.425, 0.715))
_SECTION_FRAMES = ((0.08, 0.56, 0.81, 0.39), (0.08, 0.075, 0.81, 0.39))
_LEAST_RANGE = 8.0  # km of colours, so that a flat Moho looks flat
_MOST_CELLS = 400  # drawn, across a map
_MOST_TRACES = 150


def _two_panels(
    inches: tuple[float, float], frames: Any, shape: tuple[int, int], ax: Target
) -> tuple[Figure, Any]:
    if ax is not None:
        return callers_axes(ax, *shape, wspace=0.2, hspace=0.3)
    figure = Plot(figsize=inches, dpi=120)
    return figure, [figure.add_axes(frame) for frame in frames]


def _part_of_grid(surface: xr.Dataset, stations: xr.Dataset) -> xr.Dataset:
    """The rows and columns that one network fills, thinned to what a map can show."""
    row, column = np.nonzero(np.isfinite(surface["moho_depth"].values))
    nodes = cartesian(surface["latitude"].values[row], surface["longitude"].values[column])
    everyone = cartesian(surface["station_latitude"].values, surface["station_longitude"].values)
    owner = surface["network_number"].values[nearest(everyone, nodes, 1)[1][:, 0]]
    is_in_network = owner == stations["network_number"].values[0]
    spans = {}
    for name, index in (("latitude", row[is_in_network]), ("longitude", column[is_in_network])):
        first, last = (index.min(), index.max()) if len(index) else (0, 0)
        spans[name] = slice(max(first - 1, 0), last + 2, (last - first) // _MOST_CELLS + 1)
    return surface[["moho_depth", "moho_lower", "moho_upper"]].isel(spans)


def _edges(nodes: Array) -> Array:
    return np.append(nodes, 2 * nodes[-1] - nodes[-2]) - (nodes[1] - nodes[0]) / 2


def _range_of(values: Array, least: float) -> Normalize:
    low, high = np.nanquantile(values, [0.01, 0.99])
    margin = max(least - (high - low), 0) / 2
    return Normalize(low - margin, high + margin)


def _mark_stations(axes: Any, stations: xr.Dataset, x: Array, y: Array) -> None:
    size = float(np.clip(250 / np.sqrt(len(x)), 5, 40))  # points squared
    is_resolved, is_contradicted = stations["network_moho_resolved"].values, stations["contradicted"].values
    for members, label, colour, marker in (
        (is_resolved, "resolved", "white", "o"),
        (~is_resolved & ~is_contradicted, "not resolved", "0.55", "X"),
        (is_contradicted, "contradicted", RED, "D"),
    ):
        if members.any():
            axes.scatter(
                x[members], y[members], size, colour, marker=marker, ec="black", lw=0.5, zorder=3, label=label
            )


@styled
def plot_moho_surface(
    surface: xr.Dataset,
    network: int = 1,
    *,
    quantity: str = "both",
    limits: tuple[float, float] | None = None,
    ax: Target = None,
) -> Figure:
    """moho.nc around one of its networks, the largest first: the depth, and beside it the width of its interval.

    Parameters
    ----------
    surface
        The result of `moho_surface`.
    network
        The number of a cluster of stations. The largest is 1.
    quantity
        `depth`, `interval`, or `both` side by side.
    limits
        The depths (km) at the two ends of the colour scale. By default they suit the map.
    ax
        Where to draw: one axes, 2 axes for the panels, or a figure. By default a new figure.

    Returns
    -------
    matplotlib.figure.Figure
    """
    stations = surface.isel(station=surface["network_number"].values == network)
    if not stations.sizes["station"] or np.isnan(surface["moho_depth"].values).all():
        return empty("No station has neighbours that constrain the Moho.", ax=ax)
    grid = _part_of_grid(surface, stations)
    if np.isnan(grid["moho_depth"].values).all():
        return empty("The stations of this network do not constrain the Moho.", ax=ax)
    where = stations["station_latitude"].values, stations["station_longitude"].values
    projection = Projection.around(*where)
    corners = projection.points(
        *np.meshgrid(
            np.clip(_edges(grid["latitude"].values), -90, 90), _edges(grid["longitude"].values), indexing="ij"
        )
    )
    filled = [corner[1:, 1:][np.isfinite(grid["moho_depth"].values)] for corner in corners]
    x, y = projection.points(*where)
    depth, width = grid["moho_depth"].values, (grid["moho_upper"] - grid["moho_lower"]).values
    depth_range = Normalize(*limits) if limits else _range_of(depth, _LEAST_RANGE)
    contents = {
        "depth": (depth, DEPTH_COLOURS, depth_range, depth_label(surface, "Moho")),
        "interval": (width, "YlOrBr", _range_of(width, _LEAST_RANGE / 2), "Width of the 95 % interval (km)"),
    }
    if quantity == "both":
        figure, row = _two_panels((10, 5), _FRAMES, (1, 2), ax)
    elif quantity in contents:
        figure, *row = map_axes(projection, ax)
        contents = {quantity: contents[quantity]}
    else:
        raise InputError(f"quantity must be 'depth', 'interval' or 'both', not {quantity!r}.")
    for axes, (values, colours, scale, label) in zip(row, contents.values()):
        map_panel(axes, projection, np.append(x, filled[0]), np.append(y, filled[1]), 1.06)
        image = axes.pcolormesh(*corners, values, cmap=colours, norm=scale, zorder=0.5, rasterized=True)
        colour_bar(axes, image, label, "both")
        _mark_stations(axes, stations, x, y)
    row[0].legend(loc="lower left", bbox_to_anchor=(0, 0.99), ncols=3, handletextpad=0, columnspacing=1)
    add_margin_notes(row[-1], projection)
    note_places(figure, row[0], projection, stations["station"].values, x, y)
    return figure


def _draw_stacks(axes: Any, section: xr.Dataset) -> None:
    """Each at its place along the line, scaled by what lies below the direct P, and clipped."""
    section = section.sortby("station_position")
    section = section.isel(station=slice(None, None, section.sizes["station"] // _MOST_TRACES + 1))
    depth = section["depth"].values
    length = np.ptp(section["position"].values)
    gaps = np.diff(section["station_position"].values, append=np.inf)
    room = np.clip(np.median(gaps), length / _MOST_TRACES, length / 12)
    for position, stack in zip(section["station_position"].values, section["station_stack"].values):
        trace = position + 0.7 * room * np.clip(stack / largest(stack[depth > 15]), -1.2, 1.2)
        for colour, side in ((RED, trace > position), (BLUE, trace < position)):
            axes.fill_betweenx(depth, position, trace, side, interpolate=True, color=colour, alpha=0.75, lw=0)
        axes.plot(trace, depth, color="black", lw=0.4)
    axes.set_title("Each station's stack, scaled by its largest arrival below 15 km")


@styled
def plot_moho_section(section: xr.Dataset, *, ax: Target = None) -> Figure:
    """A file of results/sections: the surface and its 95 % band, over the stations' stacks and over the CCP image.

    Parameters
    ----------
    section
        The result of `moho_section`.
    ax
        Where to draw: one axes, 2 axes for the panels, or a figure. By default a new figure.

    Returns
    -------
    matplotlib.figure.Figure
    """
    if not section.sizes["station"]:
        return empty("No station along this line has a P receiver function.", ax=ax)
    figure, (stacks, image) = _two_panels((9, 6.4), _SECTION_FRAMES, (2, 1), ax)
    _draw_stacks(stacks, section)
    bar = image.inset_axes((1.012, 0, 0.0185, 1))
    figure.colorbar(draw_ccp(image, section, "P"), cax=bar, label="Amplitude", extend="both")
    stacks.set(xlim=image.get_xlim(), ylim=image.get_ylim(), ylabel=image.get_ylabel())
    for axes in (stacks, image):
        draw_moho(axes, section["position"].values, section)
    return figure
