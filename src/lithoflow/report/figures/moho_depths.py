"""Every method's Moho on one axis, beside the Vs profile."""

from typing import Any, NamedTuple

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from lithoflow.methods.common.posterior import has_posterior
from lithoflow.products.summary.stations import StationSummary
from lithoflow.report.figures.style import BLUE, GREEN, GREY, ORANGE, empty, panels, styled


class MethodDepth(NamedTuple):
    """A Moho with its 95 % interval (km); NaN if the method gave none."""

    method: str
    depth: float
    lower: float
    upper: float
    resolved: bool


def method_depths(summary: StationSummary) -> list[MethodDepth]:
    row, depths = summary.row, []
    best = row.moho_depth, row.moho_lower, row.moho_upper, row.moho_resolved
    if np.isfinite(row.cover_thickness):  # which only the inversion gives
        depths.append(MethodDepth("Inversion", *best))
    elif row.moho_basis == "H-kappa + PmP":
        depths.append(MethodDepth("Joint", *best))
    for method, depth, error, resolved in (
        ("H-κ", row.hk_moho_depth, row.hk_moho_depth_std, row.hk_resolved),
        ("PmP", row.pmp_moho_depth, row.pmp_moho_depth_std, row.pmp_resolved),
        ("S", row.srf_moho_depth, row.srf_moho_depth_std, not row.srf_moho_doubtful),
    ):
        depths.append(MethodDepth(method, depth, depth - 1.96 * error, depth + 1.96 * error, resolved))
    return depths


@styled
def plot_method_depths(summary: StationSummary, inversion: xr.Dataset | None) -> Figure:
    row = summary.row
    depths = method_depths(summary)
    if all(np.isnan(estimate.depth) for estimate in depths):
        return empty("No method gave a Moho.")
    has_profile = inversion is not None and has_posterior(inversion)
    ratios = [1.5, 1] if has_profile else [1]
    figure, grid = panels(3.3, len(ratios), 0.58, 0.1, 4.4, sharey=True, squeeze=False, width_ratios=ratios)
    axes = grid[0, 0]
    for place, estimate in enumerate(depths):
        _depth_with_interval(axes, place, estimate)
    labels = [
        estimate.method + ("" if estimate.resolved or np.isnan(estimate.depth) else "\n(?)")
        for estimate in depths
    ]
    axes.set_xticks(range(len(depths)), labels)
    deepest = np.nanmax(
        [(1.4 * estimate.depth, min(1.05 * estimate.upper, 2 * estimate.depth)) for estimate in depths]
    )
    axes.set(
        xlim=(-0.6, len(depths) - 0.5),
        ylim=(max(min(deepest, 120), 1.15 * row.lid_depth_upper if row.lid_resolved else 0), 0),
    )
    axes.set(ylabel="Depth below the sensor (km)", title="Moho, with 95 % intervals")
    if inversion is not None and has_profile:
        _profile(grid[0, 1], inversion, row.moho_resolved)
    if row.lid_resolved:
        grid[0, -1].axhspan(row.lid_depth_lower, row.lid_depth_upper, color=GREEN, alpha=0.25, lw=0, zorder=0)
    if row.moho_resolved:
        for panel in grid[0]:
            panel.axhspan(row.moho_lower, row.moho_upper, color=ORANGE, alpha=0.3, lw=0, zorder=0)
    return figure


def _depth_with_interval(axes: Any, place: int, estimate: MethodDepth) -> None:
    if np.isnan(estimate.depth):
        axes.text(place, 0.03, "none", ha="center", color=GREY, size=8, transform=axes.get_xaxis_transform())
    elif estimate.resolved:
        axes.plot([place, place], [estimate.lower, estimate.upper], "_-", color=BLUE, lw=1.6, ms=8)
        axes.plot(place, estimate.depth, "o", color=BLUE, ms=6)
    else:
        axes.plot([place, place], [estimate.lower, estimate.upper], ":", color=GREY)
        axes.plot(place, estimate.depth, "x", color=GREY, ms=6)


def _profile(axes: Any, inversion: xr.Dataset, resolved: bool) -> None:
    depth = inversion["depth"].values
    lower, median, upper = inversion["vs_quantile"].sel(quantile=[0.025, 0.5, 0.975]).values
    colour = BLUE if resolved else GREY
    axes.fill_betweenx(depth, lower, upper, color=colour, alpha=0.25, lw=0)
    axes.plot(median, depth, color=colour)
    axes.set(xlabel="Vs (km/s)", xlim=(max(min(median.min() - 0.4, 2.7), 0), 5.1), title="Vs, with 95 %")
    axes.locator_params("x", integer=True, nbins=5)
