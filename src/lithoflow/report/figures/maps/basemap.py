"""What lies under the stations: coastlines, a graticule, a scale, and a globe that shows the place."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Ellipse
from matplotlib.ticker import MaxNLocator

from lithoflow.earth.coasts import coastlines
from lithoflow.earth.geometry import RADIUS, destination
from lithoflow.report.figures.maps.projections import Projection
from lithoflow.report.figures.style import GREY, RED, Plot, Target, callers_axes
from lithoflow.signal.arrays import Array
from lithoflow.signal.rotations import wrap

# Maps are narrow, so that their lettering can be read on a phone.
_SIZE, _WORLD_SIZE = (5.0, 5.0), (5.0, 3.7)  # inches
# Left, bottom, width and height, as fractions of the figure.
_FRAME, _WORLD_FRAME = (0.13, 0.215, 0.85, 0.715), (0.07, 0.27, 0.92, 0.63)
_HEMISPHERE = np.sqrt(2) * RADIUS  # km; its radius on the map
_AROUND_ONE_PLACE = 400.0  # km
_COAST, _GRID = "#4a7a96", "0.85"
_STEPS = np.array([0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 15, 30])  # degrees


def map_axes(projection: Projection, ax: Target) -> tuple[Figure, Any]:
    if ax is not None:
        figure, (axes,) = callers_axes(ax, 1, 1)
        return figure, axes
    figure = Plot(figsize=_WORLD_SIZE if projection.is_global else _SIZE, dpi=150)
    return figure, figure.add_axes(_WORLD_FRAME if projection.is_global else _FRAME)


def basemap(latitude: Array, longitude: Array, ax: Target = None) -> tuple[Figure, Any, Projection]:
    """A figure and its axes, in km of a projection that suits these points and shows them all."""
    projection = Projection.around(latitude, longitude)
    figure, axes = map_axes(projection, ax)
    map_panel(axes, projection, *projection.points(latitude, longitude))
    add_margin_notes(axes, projection)
    return figure, axes, projection


def add_margin_notes(axes: Any, projection: Projection) -> None:
    """Under the map: its scale, a globe, and the projection's name."""
    if not projection.is_global:
        _scale_bar(axes, (0.06, -0.17))
        _globe(axes, projection)
    text = f"{projection.name}; coasts from Natural Earth"
    axes.text(
        0.5,
        -0.4 if projection.is_global else -0.29,
        text,
        ha="center",
        size="xx-small",
        color=GREY,
        transform=axes.transAxes,
    )


def colour_bar(axes: Any, image: Any, label: str, extend: str = "neither") -> None:
    bar = axes.inset_axes((0.22, -0.125, 0.56, 0.03))
    axes.figure.colorbar(image, cax=bar, orientation="horizontal", label=label, extend=extend)


def map_panel(axes: Any, projection: Projection, x: Array, y: Array, margin: float = 1.2) -> None:
    """Make the axes show these points (km), with coasts and a graticule."""
    if projection.is_global:
        x, y = _HEMISPHERE * np.array([[-2.0, 2.0], [-1.0, 1.0]])
    _fit_frame(axes, x, y, 1.01 if projection.is_global else margin)
    axes.plot(*projection.line(*coastlines()), color=_COAST, lw=0.6, zorder=1)
    if projection.is_global:
        _world_graticule(axes, projection)
    else:
        _graticule(axes, projection)


def note_places(figure: Figure, axes: Any, projection: Projection, names: Array, x: Array, y: Array) -> None:
    """Tell our own figure where its stations are, so that a page can link them."""
    if isinstance(figure, Plot):
        fractions = (axes.transData - figure.transFigure).transform(np.column_stack([x, y]))
        figure.projection = projection
        figure.places = [(name, *place) for name, place in zip(names, fractions)]


def _fit_frame(axes: Any, x: Array, y: Array, margin: float) -> None:
    """A kilometre is as long in both directions."""
    shape = axes.bbox.width / axes.bbox.height
    half_height = margin * max(np.ptp(y), np.ptp(x) / shape) / 2
    if half_height < 0.05:
        half_height = _AROUND_ONE_PLACE
    sides = np.array([-1, 1]) * max(half_height, 0.5)
    axes.set(xlim=(x.min() + x.max()) / 2 + shape * sides, ylim=(y.min() + y.max()) / 2 + sides)
    axes.set_aspect(1)  # also if the caller's layout moves the axes


def _degrees(value: float, sides: str) -> str:
    value = round(float(wrap(value)), 6)
    if abs(value) in (0, 180):
        return f"{abs(value):g}°"
    return f"{abs(value):g}°{sides[value < 0]}"


def _world_graticule(axes: Any, projection: Projection) -> None:
    axes.set_axis_off()
    axes.add_patch(Ellipse((0, 0), 4 * _HEMISPHERE, 2 * _HEMISPHERE, fill=False, lw=0.8))
    along = np.linspace(-1, 1, 181)
    small = {"color": GREY, "size": 7}
    for latitude in range(-60, 61, 30):
        x, y = projection.points(np.full(len(along), latitude), projection.longitude + 179.99 * along)
        axes.plot(x, y, color=_GRID, lw=0.6, zorder=0)
        axes.text(x[0], y[0], _degrees(latitude, "NS") + "  ", ha="right", va="center", **small)
    for longitude in range(-120, 181, 60):
        axes.plot(
            *projection.points(90 * along, np.full(len(along), longitude)), color=_GRID, lw=0.6, zorder=0
        )
        axes.text(
            *projection.points(-30, longitude), _degrees(longitude, "EW"), ha="center", va="top", **small
        )


def _coordinates_in_view(axes: Any, projection: Projection) -> tuple[Array, Array]:
    """Latitudes, and longitudes unbroken about the centre's, of a mesh over the frame."""
    (left, right) = axes.get_xlim()
    (bottom, top) = axes.get_ylim()
    x, y = np.meshgrid(np.linspace(left, right, 41), np.linspace(bottom, top, 41))
    arc = 2 * RADIUS * np.arcsin(np.minimum(np.hypot(x, y) / (2 * RADIUS), 1))
    latitude, longitude = destination(*projection[:2], np.degrees(np.arctan2(x, y)), arc)
    return latitude, projection.longitude + wrap(longitude - projection.longitude)


def _round_values(values: Array, most: int) -> Array:
    step = _STEPS[min(np.searchsorted(_STEPS, np.ptp(values) / most), len(_STEPS) - 1)]
    return step * np.arange(np.ceil(values.min() / step), np.floor(values.max() / step) + 1)


def _graticule(axes: Any, projection: Projection) -> None:
    """Meridians are named at the lower edge, and parallels at the left one or else on the map."""
    latitude, longitude = _coordinates_in_view(axes, projection)
    beyond = np.linspace(-0.1, 1.1, 361)
    north = np.clip(latitude.min() + np.ptp(latitude) * beyond, -90, 90)
    east = longitude.min() + np.ptp(longitude) * beyond
    ticks: dict[float, str] = {}
    for meridian in _round_values(longitude, 6):
        x, y = projection.line(north, np.full(len(north), meridian))
        axes.plot(x, y, color=_GRID, lw=0.6, zorder=0)
        ticks |= dict.fromkeys(
            _crossings(x, y, axes.get_xlim(), axes.get_ylim()[0]), _degrees(meridian, "EW")
        )
    axes.set_xticks(list(ticks), ticks.values())
    ticks = {}
    for parallel in _round_values(latitude, 6):
        x, y = projection.line(np.full(len(east), parallel), east)
        axes.plot(x, y, color=_GRID, lw=0.6, zorder=0)
        crossings = _crossings(y, x, axes.get_ylim(), axes.get_xlim()[0])
        ticks |= dict.fromkeys(crossings, _degrees(parallel, "NS"))
        if not crossings and abs(parallel) < 90:
            place = projection.points(parallel, projection.longitude - 90)
            axes.annotate(_degrees(parallel, "NS"), place, color=GREY, size=7, ha="center")
    axes.set_yticks(list(ticks), ticks.values())
    axes.spines[["top", "right"]].set_visible(True)


def _crossings(along: Array, across: Array, limits: tuple[float, float], edge: float) -> list[float]:
    """Where along an edge of the frame a line crosses it."""
    offset = across - edge
    before = np.flatnonzero((offset[:-1] * offset[1:] <= 0) & (offset[:-1] != 0))
    share = offset[before] / (offset[before] - offset[before + 1])
    places = along[before] + share * (along[before + 1] - along[before])
    return [float(place) for place in places if limits[0] <= place <= limits[1]]


def _scale_bar(axes: Any, place: tuple[float, float]) -> None:
    """`place` is in fractions of the axes. The scale is true at the map's centre."""
    width = np.ptp(axes.get_xlim())
    length = MaxNLocator(16, steps=[1, 2, 5, 10]).tick_values(0, width)[1]
    ends = place[0] + length / width * np.array([-0.5, 0.5])
    axes.plot(ends, [place[1]] * 2, "k", lw=2, solid_capstyle="butt", transform=axes.transAxes, clip_on=False)
    axes.text(place[0], place[1] + 0.015, f"{length:g} km", ha="center", size=8, transform=axes.transAxes)


def _globe(parent: Any, projection: Projection) -> None:
    axes = parent.inset_axes((0.84, -0.26, 0.16, 0.18))
    axes.set_aspect(1)
    rim = axes.add_patch(Ellipse((0, 0), 2 * _HEMISPHERE, 2 * _HEMISPHERE, fill=False, lw=0.6, clip_on=False))
    axes.plot(*projection.line(*coastlines()), color=_COAST, lw=0.3, clip_path=rim)
    axes.plot(0, 0, "s", ms=4, color=RED)
    axes.set(xlim=(-_HEMISPHERE, _HEMISPHERE), ylim=(-_HEMISPHERE, _HEMISPHERE))
    axes.set_axis_off()
