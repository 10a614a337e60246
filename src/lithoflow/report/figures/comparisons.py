"""Our Moho depths against those of other studies, and against those of the variants."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from lithoflow.report.figures.style import BLUE, GREY, RED, Target, empty, panels, styled

_MOST_NAMES = 12


@styled
def plot_reference(reference: pd.DataFrame, *, ax: Target = None) -> Figure:
    """Our depths with their 95 % intervals, against the median and the range of other studies' depths.

    Parameters
    ----------
    reference
        The table results/reference.csv.
    ax
        Where to draw: an axes or a figure. By default a new figure.

    Returns
    -------
    matplotlib.figure.Figure
    """
    table = reference.dropna(subset="moho_depth")
    if table.empty:
        return empty("No station has both a depth of ours and a published one.", ax)
    figure, axes = panels(4.6, width=5.2, ax=ax)
    for is_resolved, colour, marker, label in (
        (False, GREY, "x", "not resolved"),
        (True, BLUE, "o", "resolved"),
    ):
        rows = table[table["moho_resolved"] == is_resolved]
        if len(rows):
            lines = {"color": colour, "lw": 0.8, "alpha": 0.7 if is_resolved else 0.3}
            axes.vlines(rows["reference_depth"], rows["moho_lower"], rows["moho_upper"], **lines)
            axes.hlines(rows["moho_depth"], rows["reference_least"], rows["reference_greatest"], **lines)
            axes.plot(rows["reference_depth"], rows["moho_depth"], marker, color=colour, ms=4, label=label)
    resolved = table[table["moho_resolved"]]
    named = (
        table
        if len(table) <= _MOST_NAMES
        else resolved[~resolved["within_interval"].astype(bool)][:_MOST_NAMES]
    )
    for row in named.itertuples():
        axes.annotate(
            row.station, (row.reference_depth, row.moho_depth), (4, 3), textcoords="offset points", size=7
        )
    depths = table[["moho_depth", "reference_depth"]].to_numpy()
    limits = max(depths.min() - 8, 0), depths.max() + 8
    axes.plot(limits, limits, "k--", lw=0.7)
    axes.set(
        xlim=limits, ylim=limits, xlabel="Moho depth of other studies (km)", ylabel="Our Moho depth (km)"
    )
    if len(resolved):
        axes.set_title(
            f"Median difference {resolved['difference'].median():+.1f} km, at {len(resolved)} resolved"
        )
    axes.legend(loc="lower right")
    return figure


@styled
def plot_variants(variants: pd.DataFrame, *, ax: Target = None) -> Figure:
    """How far each variant moves the Moho from the main run's, with a mark for each station.

    Parameters
    ----------
    variants
        The table results/variants.csv.
    ax
        Where to draw: an axes or a figure. By default a new figure.

    Returns
    -------
    matplotlib.figure.Figure
    """
    table = variants.dropna(subset="difference")
    if table.empty:
        return empty("No station has a Moho in both the main run and a variant.", ax)
    names = list(dict.fromkeys(variants["variant"]))
    figure, axes = panels(1.5 + 0.35 * len(names), left=1.8, ax=ax)
    stations = table["station"].rank(method="dense")
    levels = np.array([names.index(name) for name in table["variant"]]) + 0.5 * (
        stations / (stations.max() + 1) - 0.5
    )
    is_resolved = table["moho_resolved"]
    is_within = table["within_interval"].astype(bool)
    for members, colour, marker, label in (
        (~is_resolved, GREY, "x", "not resolved in the variant"),
        (is_resolved & is_within, BLUE, "o", "inside the main run's interval"),
        (is_resolved & ~is_within, RED, "D", "outside it"),
    ):
        if members.any():
            axes.plot(table["difference"][members], levels[members], marker, color=colour, ms=4, label=label)
    axes.axvline(0, color="black", lw=0.7)
    axes.set_yticks(range(len(names)), map(str, names))
    axes.set(
        xlabel="Moho depth in the variant, less that in the main run (km)", ylim=(len(names) - 0.5, -0.5)
    )
    axes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=3)
    return figure
