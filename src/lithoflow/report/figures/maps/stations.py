"""Maps of the stations and their results."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from lithoflow.methods.profiles import profile_nodes
from lithoflow.report.figures.maps.basemap import basemap, colour_bar, note_places
from lithoflow.report.figures.maps.projections import Projection
from lithoflow.report.figures.style import BLUE, GREY, ORANGE, Target, empty, styled
from lithoflow.settings import Profile
from lithoflow.signal.arrays import Array

_LABELS = {
    "moho_depth": "Moho depth (km)",
    "network_moho_depth": "Moho depth, with the neighbours (km)",
    "moho_below_sea_level": "Moho depth below sea level (km)",
    "transition_zone_thickness": "Thickness of the transition zone (km)",
    "lid_depth": "Base of the lid (km)",
    "lid_drop": "Drop in Vs below the lid",
    "vp": "Mean Vp (km/s)",
    "vp_vs": "Vp/Vs",
    "misorientation": "Misorientation, clockwise (°)",
}
# The column that says whether a value is resolved, and the one that says it is doubtful.
_VERDICTS = {
    **dict.fromkeys(
        ["moho_depth", "moho_below_sea_level", "vp", "vp_vs", "cover_thickness"], "moho_resolved"
    ),
    "network_moho_depth": "network_moho_resolved",
    **dict.fromkeys(["lid_depth", "lid_drop"], "lid_resolved"),
    **dict.fromkeys(["moho_dip", "moho_dip_direction"], "dip_resolved"),
    **dict.fromkeys(["fast_axis", "split_time"], "anisotropy_resolved"),
    **dict.fromkeys(["hk_moho_depth", "hk_vp_vs"], "hk_resolved"),
    **dict.fromkeys(["pmp_moho_depth", "t_pmp_reference"], "pmp_resolved"),
}
_DOUBTS = {"srf_moho_depth": "srf_moho_doubtful", "negative_gradient_depth": "negative_gradient_explained"}
_MOST_NAMES = 150
DEPTH_COLOURS = "viridis_r"  # darker is deeper, on every map


@styled
def plot_map(
    summary: xr.Dataset,
    variable: str | None = None,
    profiles: Mapping[str, Sequence[Any]] | None = None,
    *,
    limits: tuple[float, float] | None = None,
    labels: bool | None = None,
    ax: Target = None,
) -> Figure:
    """The stations, coloured by a variable of summary.nc such as `moho_depth`; `profiles` gives lines' two ends.

    Only resolved values get a colour.

    Parameters
    ----------
    summary
        The content of summary.nc.
    variable
        The name of the variable that gives the colours. By default they show each station's status.
    profiles
        Lines to draw, by name: each is two pairs of latitude and longitude (°).
    limits
        The values at the two ends of the colour scale. By default the least and the greatest.
    labels
        Whether to name every station. By default only those whose names have room, and none of over 150.
    ax
        Where to draw: an axes or a figure. By default a new figure.

    Returns
    -------
    matplotlib.figure.Figure
    """
    placed = placed_stations(summary)
    if placed.sizes["station"] == 0:
        return empty("No station has coordinates.", ax)
    if variable and np.isnan(placed[variable].values).all():
        return empty(f"No station has a value of {variable}.", ax)
    return draw_stations(placed, variable, profiles, ax, limits, labels)[0]


def placed_stations(summary: xr.Dataset) -> xr.Dataset:
    return summary.isel(station=np.isfinite(summary["latitude"].values + summary["longitude"].values))


def draw_stations(
    placed: xr.Dataset,
    variable: str | None,
    profiles: Mapping[str, Sequence[Any]] | None,
    ax: Target,
    limits: tuple[float, float] | None = None,
    labels: bool | None = None,
) -> tuple[Figure, Any, Projection]:
    """The figure, the map's axes, and its projection."""
    stations = placed["latitude"].values, placed["longitude"].values
    lines = {
        name: profile_nodes(Profile(start=start, end=end))[1:]
        for name, (start, end) in (profiles or {}).items()
    }
    ends = [np.array(line)[:, [0, -1]] for line in lines.values()]
    latitudes, longitudes = np.hstack([stations, *ends])
    figure, axes, projection = basemap(latitudes, longitudes, ax)
    for name, line in lines.items():
        east, north = projection.line(*line)
        axes.plot(east, north, color="black", lw=0.8, ls="--")
        axes.text(east[0], north[0], f"{name} ", ha="right", va="top", style="italic")
    x, y = projection.points(*stations)
    size = float(np.clip(260 / np.sqrt(len(x)), 12, 60))  # points squared
    if variable is None:
        _mark_status(axes, placed, x, y, size)
    else:
        _colour_stations(axes, placed, variable, (x, y, size), limits)
    if variable == "misorientation":
        _point_north(axes, projection, placed)
    if axes.get_legend_handles_labels()[0]:
        axes.legend(loc="lower right", bbox_to_anchor=(1, 0.99), ncols=2, handletextpad=0.1)
    note_places(figure, axes, projection, placed["station"].values, x, y)
    if labels or (labels is None and len(x) <= _MOST_NAMES):
        name_stations(axes, placed["station"].values, x, y, bool(labels))
    return figure, axes, projection


def _mark_status(axes: Any, placed: xr.Dataset, x: Array, y: Array, size: float) -> None:
    is_ok = placed["status"].values == "ok"
    for members, marker, colour, label in (
        (is_ok, "^", BLUE, "ok"),
        (~is_ok, "v", ORANGE, "incomplete or empty"),
    ):
        if members.any():
            axes.scatter(
                x[members], y[members], size, colour, marker=marker, ec="black", lw=0.4, zorder=3, label=label
            )


def _is_resolved(placed: xr.Dataset, variable: str) -> Array:
    has_value = np.isfinite(placed[variable].values)
    if variable in _DOUBTS and _DOUBTS[variable] in placed:
        return has_value & ~placed[_DOUBTS[variable]].values
    if variable not in _VERDICTS:
        return has_value
    if _VERDICTS[variable] in placed:
        return has_value & placed[_VERDICTS[variable]].values
    return has_value & placed["hk_resolved"].values  # the only verdict that lithoflow 0.1 gave


def _colour_stations(
    axes: Any,
    placed: xr.Dataset,
    variable: str,
    marks: tuple[Array, Array, float],
    limits: tuple[float, float] | None,
) -> None:
    """A cross has no inside that could be read against the colour scale."""
    x, y, size = marks
    values = placed[variable].values
    firm = _is_resolved(placed, variable)
    if not firm.all():
        axes.scatter(x[~firm], y[~firm], size / 3, GREY, marker="x", lw=0.8, zorder=2, label="not resolved")
    if not firm.any():
        return
    options: dict[str, Any] = {
        "cmap": DEPTH_COLOURS if "depth" in variable or "moho" in variable else "viridis"
    }
    if variable == "misorientation":
        limit = max(10, np.abs(values[firm]).max())
        options = {"cmap": "PuOr", "vmin": -limit, "vmax": limit}
    if limits:
        options |= {"vmin": limits[0], "vmax": limits[1]}
    dots = axes.scatter(x[firm], y[firm], size, values[firm], ec="black", lw=0.4, zorder=3, **options)
    colour_bar(axes, dots, _LABELS.get(variable, variable), "both" if limits else "neither")


def _point_north(axes: Any, projection: Projection, placed: xr.Dataset) -> None:
    measured = placed.isel(station=np.isfinite(placed["misorientation"].values))
    x, y, east, north = projection.headings(
        *(measured[name].values for name in ("latitude", "longitude", "misorientation"))
    )
    scale = 28 if len(x) <= _MOST_NAMES else 70  # arrows to the map's width
    axes.quiver(x, y, east, north, scale=scale, width=0.05 / scale, zorder=2)
    axes.set_title("Arrows: the sensors' north")


def name_stations(axes: Any, names: Array, x: Array, y: Array, name_all: bool = False) -> None:
    """Each name takes a corner where it covers no station and no other name. With no such corner, it is left out."""
    inches = axes.transData.transform(np.column_stack([x, y])) / axes.figure.dpi
    taken = inches
    for name, place, *point in zip(names, inches, x, y):
        code = name.split(".")[1]
        half_size = np.array([0.03 * len(code), 0.045])
        corners = place + (half_size + 0.03) * np.array([[1, 1], [-1, 1], [1, -1], [-1, -1]])
        overlaps = [
            (np.abs(taken - middle) < half_size + [0.02, 0.025]).all(axis=1).sum() for middle in corners
        ]
        if name_all or min(overlaps) == 0:
            middle = corners[np.argmin(overlaps)]
            offset = 72 * (middle - place)
            size = "x-small" if name_all else 7
            axes.annotate(
                code, point, offset, textcoords="offset points", size=size, ha="center", va="center"
            )
            taken = np.vstack([taken, middle + half_size * [[-1, 0], [0, 0], [1, 0]]])
