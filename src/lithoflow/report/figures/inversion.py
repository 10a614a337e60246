"""Figures of the inversion."""

from typing import Any

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from lithoflow.methods.common.posterior import has_posterior
from lithoflow.products.rounding import with_interval
from lithoflow.report.figures.style import (
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    PURPLE,
    RED,
    Target,
    empty,
    few_round_ticks,
    largest,
    panels,
    scale_bar,
    styled,
)
from lithoflow.signal.arrays import Array


@styled
def plot_inversion(inversion: xr.Dataset, *, ax: Target = None) -> Figure:
    """Vs against depth, the interfaces, and the Moho against mean Vp and Vp/Vs.

    Parameters
    ----------
    inversion
        The station's inversion.
    ax
        Where to draw: one axes, 4 axes for the panels, or a figure. By default a new figure.

    Returns
    -------
    matplotlib.figure.Figure
    """
    if not has_posterior(inversion):
        return empty(inversion.attrs["note"], ax=ax)
    figure, row = panels(4.6, 4, width_ratios=[2.6, 1, 1.3, 1.3], sharey=True, ax=ax)
    _profile(row[0], inversion)
    depth, moho = inversion["depth"].values, inversion["moho_density"].values
    row[1].fill_betweenx(depth, moho / moho.max(), color=ORANGE, alpha=0.6, lw=0, label="Moho")
    if "prior_moho_density" in inversion:  # older results have none
        prior = inversion["prior_moho_density"].values
        row[1].plot(prior / prior.max(), depth, color=PURPLE, lw=1, ls="--", label="Its prior")
    steps = inversion["interface_probability"].values
    row[1].plot(steps / largest(steps), depth, color="black", lw=0.7, label="Any")
    row[1].set(xlabel="Interfaces (scaled)", xlim=(0, 1.05), xticks=[])
    row[1].legend(loc="lower right", handlelength=1, frameon=True, edgecolor="none")
    for axes, name, label, span in zip(row[2:], ("vp", "vp_vs"), ("Mean Vp (km/s)", "Vp/Vs"), (0.3, 0.12)):
        axes.plot(
            inversion[f"sample_{name}"],
            inversion["sample_moho_depth"],
            ".",
            ms=2.5,
            mew=0,
            color=BLUE,
            alpha=0.5,
        )
        axes.set(xlabel=label)
        few_round_ticks(axes.xaxis, span)
    best, lower, upper = (inversion[f"moho_depth{end}"].item() for end in ("", "_lower", "_upper"))
    verdict = "resolved" if inversion["resolved"] else "NOT resolved"
    row[0].set_title(
        "Moho at {} km (95 %: {} to {}), {}".format(*with_interval(best, lower, upper, 1), verdict)
    )
    row[0].set_ylim(min(max(1.5 * best, upper + 10), 120), 0)
    return figure


def _profile(axes: Any, inversion: xr.Dataset) -> None:
    depth, density = inversion["depth"].values, inversion["vs_density"].values
    shade = density / density.max(axis=1, keepdims=True)
    axes.pcolormesh(inversion["vs"].values, depth, shade, cmap="Blues", vmax=1.2, rasterized=True)
    lower, median, upper = inversion["vs_quantile"].sel(quantile=[0.025, 0.5, 0.975]).values
    axes.plot(median, depth, color="black", label="Median")
    axes.plot(lower, depth, upper, depth, color=GREY, lw=0.6)[0].set_label("95 %")
    axes.set(
        xlabel="Vs (km/s)",
        ylabel="Depth below the sensor (km)",
        xlim=(max(min(median.min() - 0.4, 2.4), 0), 5.1),
    )
    axes.legend(loc="lower left")


@styled
def plot_inversion_fit(inversion: xr.Dataset, *, ax: Target = None) -> Figure:
    """The data that were inverted with their errors, and what the models predict.

    Parameters
    ----------
    inversion
        The station's inversion. P stacks, S stacks and dispersion each get a panel, if they were inverted.
    ax
        Where to draw: one axes, one for each panel, or a figure. By default a new figure.

    Returns
    -------
    matplotlib.figure.Figure
    """
    if not has_posterior(inversion):
        return empty(inversion.attrs["note"], ax=ax)
    drawers = {"observed_rrf": (_p_fit, 1.8), "observed_srf": (_s_fit, 1.4), "period": (_dispersion, 1.1)}
    present = [draw for name, draw in drawers.items() if name in inversion]
    widths = [width for _, width in present]
    gap = 0.24 * len(present)  # for a scale bar and the next panel's labels
    figure, row = panels(3.6, len(present), 0.95, 0.6, gap=gap, width_ratios=widths, squeeze=False, ax=ax)
    for axes, (draw, _) in zip(row[0], present):
        draw(axes, inversion)
    return figure


def _stacks(axes: Any, inversion: xr.Dataset, name: str, slowness: Array, counts: Array) -> None:
    observed, error = (inversion[f"observed_{name}{end}"].values for end in ("", "_std"))
    lower, median, upper = (inversion[f"predicted_{name}{end}"].values for end in ("_lower", "", "_upper"))
    time = inversion[inversion[f"observed_{name}"].dims[1]].values
    offsets = -0.9 * np.ptp(observed) * np.arange(len(observed))
    for index, offset in enumerate(offsets):
        band = (observed[index] + sign * 2 * error[index] + offset for sign in (-1, 1))
        axes.fill_between(time, *band, color=GREY, alpha=0.25, lw=0)
        axes.fill_between(time, lower[index] + offset, upper[index] + offset, color=RED, alpha=0.4, lw=0)
        axes.plot(time, observed[index] + offset, color="black", lw=0.9)
        axes.plot(time, median[index] + offset, color=RED, lw=0.9)
    axes.set_yticks(
        offsets, [f"{bin_slowness:.3f} s/km\n{count} events" for bin_slowness, count in zip(slowness, counts)]
    )
    axes.tick_params("y", labelsize=8)
    axes.set(xlim=(time[0], time[-1]))
    scale_bar(axes, 1.0, 0.3 * largest(observed))


def _p_fit(axes: Any, inversion: xr.Dataset) -> None:
    _stacks(axes, inversion, "rrf", inversion["bin_slowness"].values, inversion["count"].values)
    title = f"Radial, a = {inversion['gauss'].item():g}; χ²/n = {inversion['rrf_chi_square'].item():.2f}"
    axes.set(xlabel="Time after P (s)", title=title)


def _s_fit(axes: Any, inversion: xr.Dataset) -> None:
    _stacks(axes, inversion, "srf", inversion["s_bin_slowness"].values, inversion["s_bin_count"].values)
    remark = "" if "S receiver" in inversion.attrs["basis"] else ", left out"
    axes.set(
        xlabel="Time after S (s)", title=f"S stacks{remark}; χ²/n = {inversion['srf_chi_square'].item():.2f}"
    )


@styled
def plot_lid(inversion: xr.Dataset, *, ax: Target = None) -> Figure:
    """Vs down through the lid, as deep as the S stacks see.

    Parameters
    ----------
    inversion
        The station's inversion.
    ax
        Where to draw: an axes or a figure. By default a new figure.

    Returns
    -------
    matplotlib.figure.Figure
    """
    if "lid_probability" not in inversion or np.isnan(inversion["lid_probability"]):
        return empty("No S stacks were inverted, so the mantle is not known.", ax=ax)
    figure, axes = panels(4.6, width=5.0, ax=ax)
    _profile(axes, inversion)
    title = f"Probability of a drop: {inversion['lid_probability'].item():.0%}"
    if np.isfinite(inversion["lid_depth"]):
        best, lower, upper = (inversion[f"lid_depth{end}"].item() for end in ("", "_lower", "_upper"))
        axes.axhspan(lower, upper, color=GREEN if inversion["lid_resolved"] else GREY, alpha=0.25, lw=0)
        verdict = "resolved" if inversion["lid_resolved"] else "NOT resolved"
        title = "Lid's base at {} km (95 %: {} to {}), {}".format(
            *with_interval(best, lower, upper, 0), verdict
        )
    axes.set(title=title, xlim=(3.2, 5.1), ylim=(inversion["depth"].values[-1], 0))
    return figure


def _dispersion(axes: Any, inversion: xr.Dataset) -> None:
    for name, colour in zip(dict.fromkeys(inversion["curve"].values), (BLUE, ORANGE, GREEN, PURPLE)):
        curve = inversion.isel(point=inversion["curve"].values == name)
        error = 2 * curve["observed_velocity_std"]
        axes.errorbar(
            curve["period"],
            curve["observed_velocity"],
            error,
            fmt="o",
            ms=2.5,
            lw=0.6,
            color=colour,
            label=name,
        )
        axes.plot(curve["period"], curve["predicted_velocity"], color=RED, lw=0.9)
    title = f"χ²/n = {inversion['dispersion_chi_square'].item():.2f}"
    axes.set(xscale="log", xlabel="Period (s)", ylabel="Velocity (km/s)", title=title)
    axes.xaxis.set_major_formatter("{x:g}")
    axes.xaxis.set_minor_formatter(lambda value, _: f"{value:g}" if f"{value:g}"[0] in "25" else "")
    axes.legend(loc="lower right")
