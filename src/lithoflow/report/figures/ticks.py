"""Quick ticks for the report's images.

Matplotlib builds each tick from three lines and two texts, and lays it out three times: half the cost of a page.
Just before a figure is saved for the last time, its plain axes get one line for all marks and a text per label instead.
"""

from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.lines import Line2D
from matplotlib.markers import TICKDOWN, TICKLEFT
from matplotlib.text import Text
from matplotlib.transforms import ScaledTranslation

from lithoflow.report.figures.style import STYLE, Plot

_TO_LABELS, _TO_NAME = 7.0, 4.0  # points from the axis to the ticks' labels, and on to the axis' name


def simplify_ticks(figure: Plot) -> None:
    """The figure looks the same afterwards, but its ticks no longer follow its limits."""
    with mpl.rc_context(STYLE):
        for axes in figure.axes:
            if axes.axison and axes.get_label() != "<colorbar>":
                _simplify(axes.xaxis)
                _simplify(axes.yaxis)


def _simplify(axis: Any) -> None:
    if axis.get_scale() != "linear":
        return
    places, formatter = np.asarray(axis.get_majorticklocs()), axis.get_major_formatter()
    labels = formatter.format_ticks(places)
    if formatter.get_offset():
        return
    low, high = sorted(axis.get_view_interval())
    shown = np.flatnonzero(np.abs(places - (low + high) / 2) <= (0.5 + 1e-9) * (high - low))
    options = axis.get_tick_params()
    axis.set_visible(False)
    _marks(axis, places[shown])
    depth = 0.0
    if options.get("labelleft", True) and options.get("labelbottom", True):
        depth = _labels(axis, places[shown], [labels[index] for index in shown])
    if name := axis.get_label_text():
        _name(axis, name, _TO_LABELS + depth + _TO_NAME)


def _frame(axis: Any, points: float = 0.0, along_data: bool = True) -> Any:
    """Coordinates along an axis, that many points outside it."""
    axes, is_x = axis.axes, axis.axis_name == "x"
    right, up = (0, -points / 72) if is_x else (-points / 72, 0)
    along = axes.get_xaxis_transform() if is_x else axes.get_yaxis_transform()
    return (along if along_data else axes.transAxes) + ScaledTranslation(
        right, up, axes.figure.dpi_scale_trans
    )


def _marks(axis: Any, places: Any) -> None:
    zeros = np.zeros(len(places))
    marker: Any
    x, y, marker = (places, zeros, TICKDOWN) if axis.axis_name == "x" else (zeros, places, TICKLEFT)
    line = Line2D(x, y, ls="", marker=marker, ms=3.5, mew=0.8, color="black", transform=_frame(axis))
    axis.axes.figure.add_artist(line)


def _labels(axis: Any, places: Any, labels: list[str]) -> float:
    """Return how far (points) they reach from the axis."""
    figure, is_x, frame = axis.axes.figure, axis.axis_name == "x", _frame(axis, _TO_LABELS)
    size = axis.get_tick_params().get("labelsize", STYLE["font.size"])
    across, up = ("center", "top") if is_x else ("right", "center_baseline")
    texts = []
    for place, label in zip(places, labels):
        x, y = (place, 0) if is_x else (0, place)
        texts.append(figure.add_artist(Text(x, y, label, size=size, ha=across, va=up, transform=frame)))
    if not texts:
        return 0.0
    box = max(texts, key=lambda text: len(text.get_text())).get_window_extent()
    return (box.height if is_x else box.width) * 72 / figure.dpi


def _name(axis: Any, name: str, points: float) -> None:
    options = {"ha": "center", "transform": _frame(axis, points, along_data=False)}
    if axis.axis_name == "x":
        text = Text(0.5, 0, name, va="top", **options)
    else:
        text = Text(0, 0.5, name, va="bottom", rotation=90, rotation_mode="anchor", **options)
    axis.axes.figure.add_artist(text)
