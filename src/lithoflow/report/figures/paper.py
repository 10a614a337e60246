"""Figures at a journal's column width."""

from collections.abc import Callable
from typing import Any

import matplotlib as mpl
from matplotlib.figure import Figure

from lithoflow.report.figures.style import STYLE, Plot, has_data

ONE_COLUMN, TWO_COLUMNS = 89.0, 183.0  # mm
_MM_PER_INCH = 25.4
_SMALL_TYPE = {"font.size": 7, "axes.titlesize": 7, "legend.fontsize": 6, "lines.linewidth": 0.9}


def for_paper(
    plot: Callable[..., Figure],
    *products: Any,
    title: str = "",
    width: float = TWO_COLUMNS,
    height: float = 80.0,
) -> Figure:
    """Draw one of our plots at a size for print. Saved as PDF or SVG, its text stays editable.

    Parameters
    ----------
    plot
        A plot function, such as `plot_hk`.
    *products
        Its arguments.
    title
        Stands above the figure; usually the station's name.
    width
        In mm. Most journals take 89 for one column, and 183 for two.
    height
        In mm.

    Returns
    -------
    matplotlib.figure.Figure
    """
    unstyled = plot(*products)
    if not has_data(unstyled):
        return unstyled
    with mpl.rc_context(STYLE | _SMALL_TYPE):
        figure = Plot(figsize=(width / _MM_PER_INCH, height / _MM_PER_INCH), dpi=300, layout="constrained")
        figure.style = STYLE | _SMALL_TYPE
        plot(*products, ax=figure)
        if title:
            figure.suptitle(title, x=0.01, ha="left", weight="bold", size=8)
    return figure
