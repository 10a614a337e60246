"""Record sections of the S receiver functions."""

from typing import Any

import numpy as np
import xarray as xr
from matplotlib.figure import Figure
from matplotlib.ticker import FixedLocator

from lithoflow.earth.geometry import KM_PER_DEGREE
from lithoflow.earth.phases import predicted_delays
from lithoflow.report.figures.s_waves import BEFORE, CRITERIA, main_phase
from lithoflow.report.figures.style import (
    GREEN,
    Target,
    back_azimuth_axis,
    empty,
    panels,
    scale_bar,
    styled,
    wiggles,
)

_USUAL_DEPTH = 30.0  # km; for products that do not hold their events' depths


@styled
def plot_srf_sections(stack: xr.Dataset, phase: str | None = None, *, ax: Target = None) -> Figure:
    """Distance bins of one parent (by default the commonest): all records, and the lowest and highest LQR.

    Parameters
    ----------
    stack
        The S stacks (Shen et al. 2019).
    phase
        The parent: `S`, `SKS` or `ScS`. By default the one with most records.
    ax
        Where to draw: one axes, 3 axes for the panels, or a figure. By default a new figure.

    Returns
    -------
    matplotlib.figure.Figure
    """
    phase = phase or main_phase(stack)
    of_phase = stack["bin_phase"].values == phase
    if not of_phase.any():
        return empty(stack.attrs["note"] or f"No {phase} receiver function.", ax=ax)
    shown = stack["section"].isel(bin=of_phase).sel(time=BEFORE)
    width = stack["bin_width"].sel(phase=phase).item()
    distance = stack["bin_distance"].values[of_phase]
    spacing = max(width, np.ptp(distance) / 25)
    scale = 0.9 * spacing / max(float(np.median(abs(shown.sel(criterion="highest_lqr")).max("time"))), 0.05)
    figure, row = panels(4.6, 3, right=0.6, sharey=True, ax=ax)
    for axes, criterion in zip(row, ("all", "lowest_lqr", "highest_lqr")):
        wiggles(axes, shown["time"].values, shown.sel(criterion=criterion).values, distance, scale)
        axes.set(
            title=f"{phase}: {CRITERIA[criterion][0]}",
            xlabel=f"Time after {phase} (s)",
        )
        axes.xaxis.set_major_locator(FixedLocator([-40, -20, 0]))  # none at the ends, where panels meet
    row[0].set(
        ylabel=f"Distance (°), in bins of {width:g}°",
        ylim=(distance.min() - 1.5 * spacing, distance.max() + 1.5 * spacing),
    )
    depth = np.median(stack["event_depth"]) if "event_depth" in stack else _USUAL_DEPTH
    _draw_phases(row, phase, max(float(depth), 0))
    scale_bar(row[2], scale, spacing)
    return figure


def _draw_phases(row: Any, phase: str, depth: float) -> None:
    """Dashed lines in every panel, named in the first."""
    nearest, furthest = row[0].get_ylim()
    distance = np.linspace(nearest, furthest, 60)[1:-1]
    shown = 0
    for name, delay in predicted_delays(phase, distance, depth).items():
        inside = np.flatnonzero((delay > BEFORE.start + 6) & (delay < BEFORE.stop - 6))
        if len(inside) < 3:
            continue
        for axes in row:
            axes.plot(delay, distance, "--", color=GREEN, lw=0.8, scalex=False, scaley=False)
        at = inside[
            round((0.97, 0.05, 0.65, 0.35)[shown % 4] * (len(inside) - 1))
        ]  # staggered, to stay apart
        box = {"fc": "white", "ec": "none", "pad": 0.6, "alpha": 0.85}
        row[0].text(
            delay[at], distance[at], name, color=GREEN, fontsize=7, ha="center", va="center", bbox=box
        )
        shown += 1


@styled
def plot_srf_directions(stack: xr.Dataset, *, ax: Target = None) -> Figure:
    """All parents' records by back-azimuth after moveout, and by slowness without it (Yuan et al., Figs 10 and 11).

    Parameters
    ----------
    stack
        The S stacks.
    ax
        Where to draw: one axes, 2 axes for the panels, or a figure. By default a new figure.

    Returns
    -------
    matplotlib.figure.Figure
    """
    if stack.sizes["record"] == 0 or "sector_section" not in stack:
        return empty(stack.attrs["note"], ax=ax)
    shown = stack[["sector_section", "slowness_section"]].sel(time=BEFORE)
    time, slowness = shown["time"].values, stack["slowness_bin_slowness"].values * KM_PER_DEGREE
    amplitude = max(float(np.median(np.abs(np.nan_to_num(shown["sector_section"])).max(axis=1))), 0.05)
    figure, (left, right) = panels(4.6, 2, right=0.6, ax=ax)
    wiggles(left, time, shown["sector_section"].values, stack["sector_back_azimuth"].values, 15 / amplitude)
    left.set_title("After moveout")
    back_azimuth_axis(left)
    spacing = max(np.ptp(slowness) / 20, 0.2)
    wiggles(right, time, shown["slowness_section"].values, slowness, spacing / amplitude)
    right.set(title="Without moveout", ylabel="Slowness (s/°)")
    scale_bar(right, spacing / amplitude, spacing)
    for axes in (left, right):
        axes.set_xlabel("Time after the parent (s)")
    return figure
