"""Figures of the inversion."""

from typing import Any

import numpy as np
import xarray as xr

from lithoflow.methods.common.posterior import has_posterior
from lithoflow.products.rounding import with_interval
from lithoflow.report.figures.style import (
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    PURPLE,
    RED,
    Plot,
    empty,
    few_round_ticks,
    largest,
    panels,
    scale_bar,
    styled,
)


@styled
def plot_inversion(inversion: xr.Dataset) -> Plot:
    """Vs against depth, the interfaces, and the Moho against mean Vp and Vp/Vs."""
    if not has_posterior(inversion):
        return empty(inversion.attrs["note"])
    figure, row = panels(4.6, 4, width_ratios=[2.6, 1, 1.3, 1.3], sharey=True)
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
    row[0].set_ylim(min(max(1.5 * best, upper + 10), depth[-1]), 0)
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
def plot_inversion_fit(inversion: xr.Dataset) -> Plot:
    """The data that were inverted with their errors, and what the models predict."""
    if not has_posterior(inversion):
        return empty(inversion.attrs["note"])
    if "period" in inversion:
        figure, (axes, curves) = panels(3.4, 2, left=1.1, width_ratios=[1.8, 1])
        _dispersion(curves, inversion)
    else:
        figure, axes = panels(3.4, left=1.1, right=0.6)
    time, observed = inversion["time"].values, inversion["observed_rrf"].values
    offsets = -0.9 * np.ptp(observed) * np.arange(len(observed))
    for index, offset in enumerate(offsets):
        own, error = inversion.isel(bin=index), 2 * inversion["observed_rrf_std"].values[index]
        axes.fill_between(
            time,
            observed[index] - error + offset,
            observed[index] + error + offset,
            color=GREY,
            alpha=0.25,
            lw=0,
        )
        axes.fill_between(
            time,
            own["predicted_rrf_lower"] + offset,
            own["predicted_rrf_upper"] + offset,
            color=RED,
            alpha=0.4,
            lw=0,
        )
        axes.plot(time, observed[index] + offset, color="black", lw=0.9)
        axes.plot(time, own["predicted_rrf"] + offset, color=RED, lw=0.9)
    labels = zip(inversion["bin_slowness"].values, inversion["count"].values)
    axes.set_yticks(offsets, [f"{slowness:.3f} s/km\n{count} events" for slowness, count in labels])
    title = f"Radial, a = {inversion['gauss'].item():g}; χ²/n = {inversion['rrf_chi_square'].item():.2f}"
    axes.set(xlabel="Time after P (s)", xlim=(time[0], time[-1]), title=title)
    scale_bar(axes, 1.0, 0.3 * largest(observed))
    return figure


def _dispersion(axes: Any, inversion: xr.Dataset) -> None:
    for name, colour in zip(dict.fromkeys(inversion["curve"].values), (BLUE, ORANGE, GREEN, PURPLE)):
        own = inversion.isel(point=inversion["curve"].values == name)
        error = 2 * own["observed_velocity_std"]
        axes.errorbar(
            own["period"], own["observed_velocity"], error, fmt="o", ms=2.5, lw=0.6, color=colour, label=name
        )
        axes.plot(own["period"], own["predicted_velocity"], color=RED, lw=0.9)
    title = f"χ²/n = {inversion['dispersion_chi_square'].item():.2f}"
    axes.set(xscale="log", xlabel="Period (s)", ylabel="Velocity (km/s)", title=title)
    axes.xaxis.set_major_formatter("{x:g}")
    axes.xaxis.set_minor_formatter(lambda value, _: f"{value:g}" if f"{value:g}"[0] in "25" else "")
    axes.legend(loc="lower right")
