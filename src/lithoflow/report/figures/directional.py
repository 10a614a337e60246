"""Figures of dip, anisotropy and steps."""

from typing import Any

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from lithoflow.report.figures.maps.projections import Projection
from lithoflow.report.figures.maps.stations import draw_stations, placed_stations
from lithoflow.report.figures.style import (
    BLUE,
    GREEN,
    RED,
    Target,
    back_azimuth_axis,
    empty,
    largest,
    panels,
    scale_bar,
    styled,
    wiggles,
)
from lithoflow.signal.arrays import Array

_PEAK = 17.0  # degrees of back-azimuth, for the largest arrival after the direct P
_KEY_DIP, _KEY_SPLIT, _KEY_INCHES = 10.0, 0.3, 0.45  # degrees and s, which are drawn this long


@styled
def plot_directional(directional: xr.Dataset, *, ax: Target = None) -> Figure:
    """Radial and transverse functions by back-azimuth, and over them those of the crust that fits best.

    Parameters
    ----------
    directional
        The result of `directional_structure`.
    ax
        Where to draw: one axes, 2 axes for the panels, or a figure. By default a new figure.

    Returns
    -------
    matplotlib.figure.Figure
    """
    if "observed_radial" not in directional:
        return empty(directional.attrs["note"], ax=ax)
    shown = directional.sel(time=slice(None, 5 * directional["ps_time"].item() + 4))
    time, offsets = shown["time"].values, shown["sector_back_azimuth"].values
    scale = _PEAK / largest(np.median(np.abs(shown["observed_radial"].values[:, time > 2]).max(axis=1)))
    figure, row = panels(5.4, 2, right=0.6, sharey=True, ax=ax)
    for axes, name in zip(row, ("radial", "transverse")):
        wiggles(axes, time, shown[f"observed_{name}"].values, offsets, scale, alpha=0.4)
        fitted = axes.plot(time, shown[f"fitted_{name}"].values.T * scale + offsets, color=GREEN, lw=1.1)
        axes.set(title=f"{name.capitalize()}, a = {shown['gauss'].item():g}", xlabel="Time after P (s)")
    row[1].legend(fitted[:1], [f"Fit: {directional.attrs['fitted_kind']}"], loc="upper right")
    back_azimuth_axis(row[0])
    scale_bar(row[1], scale, 25)
    return figure


@styled
def plot_directional_map(summary: xr.Dataset, *, ax: Target = None) -> Figure:
    """Bars along the resolved fast axes of summary.nc, and arrows down the resolved dips.

    Parameters
    ----------
    summary
        The content of summary.nc.
    ax
        Where to draw: an axes or a figure. By default a new figure.

    Returns
    -------
    matplotlib.figure.Figure
    """
    if "dip_resolved" not in summary or not (summary["dip_resolved"] | summary["anisotropy_resolved"]).any():
        return empty("No station has a resolved dip or fast axis.", ax=ax)
    placed = placed_stations(summary)
    if placed.sizes["station"] == 0:
        return empty("No station has coordinates.", ax)
    figure, axes, projection = draw_stations(placed, None, None, ax)
    dipping = placed.isel(station=placed["dip_resolved"].values)
    lengths = dipping["moho_dip"].values / _KEY_DIP
    if arrows := _marks(axes, projection, dipping, "moho_dip_direction", lengths, color=BLUE):
        axes.quiverkey(arrows, 0.06, 1.03, 1, f"Dip, {_KEY_DIP:g}°", labelpos="E")
    split = placed.isel(station=placed["anisotropy_resolved"].values)
    lengths = split["split_time"].values / _KEY_SPLIT
    headless = {"pivot": "middle", "headwidth": 1, "headlength": 0, "headaxislength": 0}
    if bars := _marks(axes, projection, split, "fast_axis", lengths, color=RED, **headless):
        axes.quiverkey(bars, 0.4, 1.03, 1, f"Fast axis, {_KEY_SPLIT:g} s", labelpos="E")
    return figure


def _marks(
    axes: Any, projection: Projection, stations: xr.Dataset, azimuth: str, lengths: Array, **style: Any
) -> Any:
    if len(lengths) == 0:
        return None
    x, y, east, north = projection.headings(
        stations["latitude"].values, stations["longitude"].values, stations[azimuth].values
    )
    return axes.quiver(
        x,
        y,
        east * lengths,
        north * lengths,
        units="inches",
        scale=1 / _KEY_INCHES,
        width=0.03,
        zorder=2.5,
        **style,
    )
