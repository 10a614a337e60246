"""What all figures share. Colours are Okabe and Ito's, which survive colour blindness."""

import io
from collections.abc import Callable, Sequence
from functools import wraps
from typing import Any, ParamSpec

import matplotlib as mpl
import numpy as np
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, MultipleLocator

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
    "svg.hashsalt": "lithoflow",
    "text.parse_math": False,  # names from catalogues stay text
}
_WIDTH = 9.0  # inches
Arguments = ParamSpec("Arguments")


class Plot(Figure):
    """A figure that shows itself in a notebook without pyplot. `empty_reason` says why it has no data."""

    empty_reason = ""
    projection: Any = None  # of a map
    places: Sequence[tuple[str, float, float]] = ()  # of a map's stations, as fractions from its lower left

    def _repr_png_(self) -> bytes:
        image = io.BytesIO()
        self.savefig(image, format="png")
        return image.getvalue()

    def savefig(self, *arguments: Any, **options: Any) -> None:
        with mpl.rc_context(STYLE):
            super().savefig(*arguments, **options)


def styled(draw: Callable[Arguments, Plot]) -> Callable[Arguments, Plot]:
    """Draw in our style, leaving the user's own Matplotlib settings alone."""

    @wraps(draw)
    def styled_draw(*arguments: Arguments.args, **options: Arguments.kwargs) -> Plot:
        with mpl.rc_context(STYLE):
            return draw(*arguments, **options)

    return styled_draw


def panels(
    height: float,
    columns: int = 1,
    left: float = 0.75,
    right: float = 0.25,
    width: float = _WIDTH,
    **options: Any,
) -> tuple[Plot, Any]:
    """A row of axes, with sizes in inches. Fixed margins draw twice as fast as an automatic layout."""
    figure = Plot(figsize=(width, height), dpi=120)
    spacing = 0.07 if options.get("sharey") else 0.16 + 0.07 * columns
    figure.subplots_adjust(left / width, 0.55 / height, 1 - right / width, 1 - 0.4 / height, spacing)
    return figure, figure.subplots(1, columns, **options)


def back_azimuth_axis(axes: Any) -> None:
    axes.set(ylabel="Back-azimuth (°)", ylim=(-15, 400))  # with room for the top trace's peak
    axes.yaxis.set_major_locator(MultipleLocator(45))


def sector_scale(traces: Array) -> float:
    """Degrees of back-azimuth for a unit of amplitude: less for many traces, and for those that ring."""
    traces = np.nan_to_num(traces)
    peak, rms = np.median(np.abs(traces).max(axis=1)), np.median(traces.std(axis=1))
    return 1 / max(peak / (30 if len(traces) > 15 else 45), rms / 4.5, 1e-6)


def few_round_ticks(axis: Any, least_span: float) -> None:
    """Widen an axis that spans too little for short labels."""
    low, high = axis.get_view_interval()
    margin = max(least_span - (high - low), 0) / 2
    axis.axes.set(**{f"{axis.axis_name}lim": (low - margin, high + margin)})
    axis.set_major_locator(MaxNLocator(3, steps=[1, 2, 5, 10], min_n_ticks=2))


def empty(reason: str) -> Plot:
    figure = Plot(figsize=(_WIDTH, 1.0), dpi=120)
    figure.empty_reason = reason or "Nothing to show."
    figure.text(0.5, 0.5, figure.empty_reason, ha="center", va="center", wrap=True)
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
    bottom, place = np.mean(axes.get_ylim()), axes.get_yaxis_transform()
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
