"""What all figures share. Colours are Okabe and Ito's, which survive colour blindness."""

import io
import textwrap
from collections.abc import Callable, Sequence
from functools import wraps
from typing import Any, ParamSpec

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure, SubFigure
from matplotlib.gridspec import GridSpec
from matplotlib.ticker import MaxNLocator, MultipleLocator

from lithoflow.errors import InputError
from lithoflow.signal.arrays import Array

BLUE, ORANGE, GREEN, RED, PURPLE, SKY, GREY = (
    "#0072B2",
    "#E69F00",
    "#009E73",
    "#D55E00",
    "#CC79A7",
    "#56B4E9",
    "#666666",
)
PHASE_COLOURS = {"P": "black", "PP": GREY, "PKP": SKY, "S": BLUE, "SKS": ORANGE, "ScS": GREEN, "PmP": PURPLE}
STYLE: Any = {
    "font.size": 9,
    "axes.titlesize": 9.5,
    "axes.titlelocation": "left",
    "axes.titley": 1.0,  # a fixed place spares Matplotlib a second layout of every axis
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.useoffset": False,
    "legend.frameon": False,
    "legend.fontsize": 8,
    "lines.linewidth": 1.1,
    "pdf.fonttype": 42,
    "svg.fonttype": "none",  # both keep text editable
    "svg.hashsalt": "lithoflow",
    "text.parse_math": False,  # names from catalogues stay text
}
_WIDTH = 9.0  # inches
Arguments = ParamSpec("Arguments")
# Where a caller wants a plot: one axes or one for each panel, or a figure. None makes a new figure.
Target = Axes | Sequence[Axes] | np.ndarray | Figure | SubFigure | None


class Plot(Figure):
    """A figure that shows itself in a notebook without pyplot. `empty_reason` says why it has no data."""

    empty_reason = ""
    style: Any = STYLE  # ticks are made only when it is drawn
    projection: Any = None  # of a map
    places: Sequence[tuple[str, float, float]] = ()  # of a map's stations, as fractions from its lower left

    def _repr_png_(self) -> bytes:
        image = io.BytesIO()
        self.savefig(image, format="png")
        return image.getvalue()

    def savefig(self, *arguments: Any, **options: Any) -> None:
        with mpl.rc_context(self.style):
            super().savefig(*arguments, **options)


def styled(draw: Callable[Arguments, Figure]) -> Callable[Arguments, Figure]:
    """Draw a new figure in our style, and into the caller's in theirs. Matplotlib's settings stay as they were."""

    @wraps(draw)
    def styled_draw(*arguments: Arguments.args, **options: Arguments.kwargs) -> Figure:
        style: Any = STYLE if options.get("ax") is None else {"text.parse_math": False}
        with mpl.rc_context(style):
            return draw(*arguments, **options)

    return styled_draw


def panels(
    height: float,
    columns: int = 1,
    left: float = 0.75,
    right: float = 0.25,
    width: float = _WIDTH,
    *,
    ax: Target = None,
    gap: float | None = None,
    sharey: bool = False,
    squeeze: bool = True,
    width_ratios: Sequence[float] | None = None,
) -> tuple[Figure, Any]:
    """A row of axes, with sizes in inches. `gap` is a share of a panel's width."""
    gap = gap or (0.07 if sharey else 0.16 + 0.07 * columns)
    if ax is None:
        # Fixed margins draw twice as fast as an automatic layout.
        figure: Figure = Plot(figsize=(width, height), dpi=120)
        figure.subplots_adjust(left / width, 0.55 / height, 1 - right / width, 1 - 0.4 / height, gap)
        return figure, figure.subplots(1, columns, sharey=sharey, squeeze=squeeze, width_ratios=width_ratios)
    figure, row = callers_axes(ax, 1, columns, wspace=gap, width_ratios=width_ratios)
    for axes in row[1:] if sharey else ():
        if not axes.get_shared_y_axes().joined(axes, row[0]):
            axes.sharey(row[0])
        axes.tick_params(labelleft=False)
    if squeeze:
        return figure, row[0] if columns == 1 else row
    return figure, row[None]


def callers_axes(ax: Target, rows: int, columns: int, **spacing: Any) -> tuple[Figure, Any]:
    """The caller's figure, and an axes in it for each panel. A single axes is divided, and becomes the first panel."""
    count = rows * columns
    if isinstance(ax, Figure | SubFigure):
        ax = ax.add_subplot()
    given: Any = np.ravel(np.array(ax, object))
    if len(given) not in (1, count) or not all(isinstance(axes, Axes) for axes in given):
        alternative = f", or {count} of them" if count > 1 else ""
        raise InputError(f"ax must be a Matplotlib figure or one axes{alternative}.")
    first, parent = given[0], given[0].figure
    if len(given) < count:
        if first.get_figure(root=True).get_layout_engine():
            spacing = {name: value for name, value in spacing.items() if name not in ("wspace", "hspace")}
        if cell := first.get_subplotspec():
            grid = cell.subgridspec(rows, columns, **spacing)
        else:
            grid = GridSpec(rows, columns, parent, *first.get_position().extents, **spacing)
        first.set_subplotspec(grid[0])
        given = np.array([first, *(parent.add_subplot(grid[index]) for index in range(1, count))], object)
    while isinstance(parent, SubFigure):
        parent = parent.figure
    return parent, given


def back_azimuth_axis(axes: Any) -> None:
    axes.set(ylabel="Back-azimuth (°)", ylim=(-15, 400))  # with room for the top trace's peak
    axes.yaxis.set_major_locator(MultipleLocator(45))


def sector_scale(traces: Array) -> float:
    """Degrees of back-azimuth for a unit of amplitude: less for many traces, and for those that ring."""
    traces = np.nan_to_num(traces)
    peak = np.median(np.abs(traces).max(axis=1))
    rms = np.median(traces.std(axis=1))
    return 1 / max(peak / (30 if len(traces) > 15 else 45), rms / 4.5, 1e-6)


def few_round_ticks(axis: Any, least_span: float) -> None:
    """Widen an axis that spans too little for short labels."""
    low, high = axis.get_view_interval()
    margin = max(least_span - (high - low), 0) / 2
    axis.axes.set(**{f"{axis.axis_name}lim": (low - margin, high + margin)})
    axis.set_major_locator(MaxNLocator(3, steps=[1, 2, 5, 10], min_n_ticks=2))


def empty(reason: str, ax: Target = None) -> Figure:
    """In place of a plot that has no data."""
    reason = reason or "Nothing to show."
    if ax is None:
        plot = Plot(figsize=(_WIDTH, 1.0), dpi=120)
        plot.empty_reason = reason
        plot.text(0.5, 0.5, reason, ha="center", va="center", wrap=True)
        return plot
    figure, given = callers_axes(ax, 1, np.size(np.array(ax, object)))
    for axes in given:
        axes.set_axis_off()
    given[0].text(0.5, 0.5, textwrap.fill(reason, 45), ha="center", va="center", transform=given[0].transAxes)
    return figure


def wiggles(axes: Any, time: Array, traces: Array, offsets: Array, scale: float, alpha: float = 0.75) -> None:
    """Traces about their offsets, red where positive and blue where negative."""
    if len(traces):
        levels = np.asarray(offsets, float)[:, None]
        closed = np.pad(np.nan_to_num(traces) * scale, ((0, 0), (1, 1)))  # each outline ends on its zero line
        for colour, part in ((RED, np.maximum(closed, 0)), (BLUE, np.minimum(closed, 0))):
            outlines: Any = np.stack(np.broadcast_arrays(np.pad(time, 1, "edge"), part + levels), axis=-1)
            axes.add_collection(PolyCollection(outlines, fc=colour, alpha=alpha, lw=0), autolim=False)
        lines: Any = np.stack(np.broadcast_arrays(time, traces * scale + levels), axis=-1)  # broken at NaN
        axes.add_collection(LineCollection(lines, colors="black", linewidths=0.5), autolim=False)
        axes.update_datalim([(time[0], (closed + levels).min()), (time[-1], (closed + levels).max())])
    axes.set_xlim(time[0], time[-1])
    axes.autoscale_view(scalex=False)


def scale_bar(axes: Any, scale: float, height: float) -> None:
    """Show in the right margin a round amplitude that is about `height` tall."""
    amplitude = float(f"{height / scale:.1g}")
    bottom = np.mean(axes.get_ylim())
    place = axes.get_yaxis_transform()
    axes.plot(
        [1.02, 1.02],
        [bottom, bottom + amplitude * scale],
        "k",
        lw=2,
        transform=place,
        clip_on=False,
        scaley=False,
    )
    axes.text(1.03, bottom + amplitude * scale / 2, f"{amplitude:g}", transform=place, va="center")


def largest(values: Array, least: float = 1e-3) -> float:
    """The largest absolute value that is not NaN."""
    return max(float(np.abs(np.nan_to_num(values)).max(initial=0)), least)


def has_data(figure: Figure) -> bool:
    return not (isinstance(figure, Plot) and figure.empty_reason)
