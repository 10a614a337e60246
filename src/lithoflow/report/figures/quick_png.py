"""Saving a figure for the report in about half of Matplotlib's time.

Matplotlib builds each tick from three lines and two texts, and lays it out three times. So plain axes are hidden
while the figure is drawn, and their ticks and names are then painted onto the image. Places are pixels from its
upper left.
"""

from pathlib import Path
from typing import IO, Any, NamedTuple

import matplotlib as mpl
import numpy as np
from matplotlib.font_manager import FontProperties
from PIL import Image

from lithoflow.report.figures.lettering import Font, QuickRenderer, font_of, ink_of
from lithoflow.report.figures.style import STYLE, Plot
from lithoflow.signal.arrays import Array

_MARK, _TO_LABELS, _TO_NAME = 6, 12, 7  # pixels: Matplotlib's spacings at 120 dpi
_LINE_SPACING, _DIGIT_HEIGHT = 1.15, 0.73  # of the font's size


class _Ticks(NamedTuple):
    axis: Any
    values: Array
    labels: list[str]


def save_png(figure: Plot, target: Path | IO[bytes]) -> None:
    renderer = QuickRenderer(*figure.canvas.get_width_height(), figure.dpi)
    with mpl.rc_context(STYLE):
        every_axis = [axis for axes in figure.axes if axes.axison for axis in (axes.xaxis, axes.yaxis)]
        plain = [ticks for axis in every_axis if (ticks := _plain_ticks(axis))]
        for ticks in plain:
            ticks.axis.set_visible(False)
        figure.draw(renderer)
        image = Image.fromarray(np.asarray(renderer.buffer_rgba())).convert("RGB")
        for ticks in plain:
            ticks.axis.set_visible(True)
            paint = _paint_x if ticks.axis.axis_name == "x" else _paint_y
            paint(image, ticks, font_of(FontProperties(size=STYLE["font.size"]), figure.dpi))
    image.save(target, "png", compress_level=2)


def _plain_ticks(axis: Any) -> _Ticks | None:
    """None for an axis that is left to Matplotlib."""
    if axis.get_scale() != "linear" or axis.axes.get_label() == "<colorbar>":
        return None
    values, formatter = np.asarray(axis.get_majorticklocs()), axis.get_major_formatter()
    labels = formatter.format_ticks(values)
    if formatter.get_offset():
        return None
    options = axis.get_tick_params()
    if not (options.get("labelleft", True) and options.get("labelbottom", True)):
        labels = [""] * len(values)
    low, high = sorted(axis.get_view_interval())
    inside = np.flatnonzero(np.abs(values - (low + high) / 2) <= (0.5 + 1e-9) * (high - low))
    return _Ticks(axis, values[inside], [labels[index] for index in inside])


def _write(image: Image.Image, text: str, font: Font, x: float, baseline: float, share_before: float) -> int:
    """Return the text's width, of which `share_before` lies to the left of `x`."""
    ink, descent = ink_of(text, font)
    height, width = ink.shape
    image.paste(
        "black", (round(x - share_before * width), round(baseline) + descent - height), Image.fromarray(ink)
    )
    return width


def _paint_x(image: Image.Image, ticks: _Ticks, font: Font) -> None:
    axes = ticks.axis.axes
    edge = round(image.height - axes.bbox.y0)
    baseline = edge + _TO_LABELS + _DIGIT_HEIGHT * font.size
    places = axes.transData.transform(np.column_stack([ticks.values, 0 * ticks.values]))[:, 0]
    for x, label in zip(places, ticks.labels):
        image.paste("black", (round(x), edge, round(x) + 1, edge + _MARK))
        for row, line in enumerate(label.splitlines()):
            _write(image, line, font, x, baseline + row * _LINE_SPACING * font.size, 0.5)
    rows = 1 + max((label.count("\n") for label in ticks.labels), default=0)
    if name := ticks.axis.get_label_text():
        _write(image, name, font, axes.bbox.intervalx.mean(), baseline + rows * font.size + _TO_NAME, 0.5)


def _paint_y(image: Image.Image, ticks: _Ticks, font: Font) -> None:
    axes, widest = ticks.axis.axes, 0
    edge, size = round(axes.bbox.x0), ticks.axis.get_tick_params().get("labelsize", STYLE["font.size"])
    small = font_of(FontProperties(size=size), axes.figure.dpi)
    places = axes.transData.transform(np.column_stack([0 * ticks.values, ticks.values]))[:, 1]
    for y, label in zip(image.height - places, ticks.labels):
        image.paste("black", (edge - _MARK, round(y), edge, round(y) + 1))
        lines = label.splitlines()
        for row, line in enumerate(lines):
            baseline = y + small.size * (_DIGIT_HEIGHT / 2 + (row - (len(lines) - 1) / 2) * _LINE_SPACING)
            widest = max(widest, _write(image, line, small, edge - _TO_LABELS, baseline, 1))
    if name := ticks.axis.get_label_text():
        ink = np.rot90(ink_of(name, font)[0])
        top = image.height - axes.bbox.intervaly.mean() - len(ink) / 2
        image.paste(
            "black", (edge - _TO_LABELS - widest - _TO_NAME - ink.shape[1], round(top)), Image.fromarray(ink)
        )
