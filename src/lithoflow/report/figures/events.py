"""Where the used events lie."""

from collections import Counter
from typing import Any

import numpy as np
import xarray as xr
from matplotlib import colormaps
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from lithoflow.report.figures.style import GREY, Target, empty, panels, styled

_CELL = np.array([10.0, 5.0])  # degrees of back-azimuth and of distance
_CLASSES = (1, 2, 5, 10, 30, 100)  # the least number of records in each
_CLASS_NAMES = ("1", "2–4", "5–9", "10–29", "30–99", "100+")


@styled
def plot_events(*products: xr.Dataset, ax: Target = None) -> Figure:
    """The records of prf.nc, srf.nc and pmp.nc by direction and distance: a disc for each product.

    Earthquakes cluster, so they are counted in cells: symbols would hide each other.

    Parameters
    ----------
    products
        Any of `prf`, `srf` and `pmp`. Each gets a disc.
    ax
        Where to draw: an axes or a figure. By default a new figure.

    Returns
    -------
    matplotlib.figure.Figure
    """
    filled = [product for product in products if product.sizes["record"]]
    if not filled:
        return empty("No event was used.", ax=ax)
    figure, axes = panels(3.3, left=0.1, right=0.85, width=0.95 + 2.7 * len(filled), ax=ax)
    if ax is None:
        figure.subplots_adjust(bottom=0.01, top=0.99)
    rim = 30 * np.ceil(max(90, *(product["distance"].values.max() for product in filled)) / 30)
    outlines, counts = [], []
    for index, product in enumerate(filled):
        centre = 2.45 * rim * (index - (len(filled) - 1) / 2)
        _disc(axes, centre, rim, product)
        places = np.column_stack([product["back_azimuth"].values % 360, product["distance"].values])
        corners, cell_counts = np.unique(places // _CELL * _CELL, axis=0, return_counts=True)
        outlines += [_outline(centre, azimuth, distance) for azimuth, distance in corners]
        counts += list(cell_counts)
    classes = np.searchsorted(_CLASSES, counts, side="right") - 1
    shades = colormaps["Blues"](np.linspace(0.3, 1, len(_CLASSES)))
    axes.add_collection(PolyCollection(outlines, fc=shades[classes], ec="black", lw=0.2, zorder=3))
    axes.set(xlim=1.23 * rim * len(filled) * np.array([-1, 1]), ylim=(-1.25 * rim, 1.45 * rim), aspect=1)
    axes.set_axis_off()
    shown = range(classes.max() + 1)
    swatches = [Patch(fc=shades[index], ec="black", lw=0.2) for index in shown]
    names = _CLASS_NAMES[: len(shown)]
    axes.legend(
        swatches, names, loc="center left", bbox_to_anchor=(0.99, 0.5), title="Records", handlelength=1
    )
    return figure


def _points(centre: float, azimuth: Any, distance: Any) -> Any:
    angle = np.radians(azimuth)
    return np.column_stack([centre + distance * np.sin(angle), distance * np.cos(angle)])


def _outline(centre: float, azimuth: float, distance: float) -> Any:
    sides = azimuth + _CELL[0] * np.array([0, 0.5, 1, 1, 0.5, 0])
    return _points(centre, sides, distance + _CELL[1] * np.repeat([0, 1], 3))


def _disc(axes: Any, centre: float, rim: float, product: xr.Dataset) -> None:
    """Rings of distance, the compass, and the number of records of each phase."""
    rings = np.arange(30, rim + 1, 30)
    lines = [_points(centre, np.arange(0, 361, 4), ring) for ring in rings]
    lines += [_points(centre, np.array([azimuth, azimuth + 180]), rim) for azimuth in (0, 90)]
    axes.add_collection(LineCollection(lines, colors="0.75", linewidths=0.6))
    for name, place in zip("NESW", _points(centre, np.arange(0, 360, 90), 1.1 * rim)):
        axes.text(*place, name, ha="center", va="center")
    emptiest = 22.5 + 45 * np.histogram(product["back_azimuth"].values % 360, 8, (0, 360))[0].argmin()
    rings = rings[:: 1 if rim < 150 else 2]
    for ring, place in zip(rings, _points(centre, emptiest, rings)):
        axes.text(*place, f"{ring:g}°", color=GREY, fontsize=7, ha="center", va="center", zorder=4)
    title = ", ".join(f"{phase} ({count})" for phase, count in Counter(product["phase"].values).items())
    axes.text(centre, 1.28 * rim, title, ha="center", fontsize=9.5)
