"""Figures of H-κ, PmP and the joint estimate."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from lithoflow.methods.common.records import event_numbers
from lithoflow.products.rounding import with_error
from lithoflow.report.figures.style import (
    BLUE,
    GREY,
    ORANGE,
    RED,
    Target,
    empty,
    few_round_ticks,
    largest,
    panels,
    styled,
)

_SHOWN_FITS, _SHOWN_STATIONS = 8, 40
_LABELS = {"moho_depth": "Moho depth (km)", "vp": "Mean Vp (km/s)", "vp_vs": "Vp/Vs"}
_LEAST_SPANS = {"moho_depth": 3.0, "vp": 0.2, "vp_vs": 0.06}


def _with_verdict(title: str, product: xr.Dataset) -> str:
    return title if product.get("resolved", True) else f"NOT resolved: {title}"


@styled
def plot_hk(hk: xr.Dataset, *, ax: Target = None) -> Figure:
    """The H-κ surface, its maximum and the 95 % region.

    Parameters
    ----------
    hk
        The station's H-κ stack (Zhu & Kanamori 2000).
    ax
        Where to draw: an axes or a figure. By default a new figure.

    Returns
    -------
    matplotlib.figure.Figure
    """
    if np.isnan(hk["moho_depth"]):
        return empty(hk.attrs["note"], ax=ax)
    figure, axes = panels(3.8, right=0.5, ax=ax)
    depth = hk["thickness"].values + hk["sediment_thickness"].item()
    ratio = hk["ratio"].values
    surface = hk["stack"].values.T
    image = axes.pcolormesh(
        depth, ratio, surface / np.abs(surface).max(), cmap="cividis", vmin=0, rasterized=True
    )
    axes.contour(depth, ratio, hk["region"].values.T.astype(float), [0.5], colors=RED, linewidths=1.2)
    axes.plot(hk["moho_depth"], hk["vp_vs"], "k+", ms=12, mew=1, clip_on=False)
    values = (
        with_error(hk[name], np.hypot(hk[f"{name}_std"], hk.get(f"{name}_model_std", 0)), digits)
        for name, digits in (("moho_depth", 1), ("vp_vs", 3))
    )
    title = "H = {} km, Vp/Vs = {}\nVp = {:g} km/s assumed; {} records".format(
        *values, hk["vp"].item(), hk["count"].item()
    )
    axes.set(xlabel=_LABELS["moho_depth"], ylabel="Vp/Vs", title=_with_verdict(title, hk))
    figure.colorbar(image, ax=axes, label="Stack over its maximum", pad=0.02, fraction=0.06, extend="min")
    return figure


def _draw_fits(row: Any, records: list[xr.Dataset]) -> None:
    """Into the first two axes, from the bottom up: recorded in black, predicted in red, SsPmp at the triangle."""
    for component, (axes, name) in enumerate(zip(row, ("Radial", "Vertical"))):
        for offset, record in enumerate(records):
            time = record["time"].values
            for variable, colour in (("observed", "black"), ("predicted", RED)):
                axes.plot(time, record[variable].values[component] * 0.6 + offset, color=colour, lw=0.9)
            direct = time[np.abs(record["source_function"].values).argmax()]
            axes.plot(direct + record["t_pmp"].item(), offset + 0.4, "v", color=BLUE, ms=4)
        axes.set(title=name, xlabel="Time after S (s)", yticks=[], ylim=(-0.8, len(records) - 0.2))


@styled
def plot_pmp_event(
    stations: Sequence[xr.Dataset], event_id: str | None = None, *, ax: Target = None
) -> Figure:
    """One event in many pmp.nc, in their order from the bottom (Zhu & Liu, Fig. 9): by default the most picked.

    Parameters
    ----------
    stations
        The PmP picks of each station.
    event_id
        The event. By default the one that most stations have picked.
    ax
        Where to draw: one axes, 3 axes for the panels, or a figure. By default a new figure.

    Returns
    -------
    matplotlib.figure.Figure
    """
    picks = [(station, index) for station in stations for index in range(station.sizes["record"])]
    names = [station["event_id"].values[index] for station, index in picks]
    if not picks or event_id not in (None, *names):
        return empty("No station has a PmP pick of such an event.", ax=ax)
    event = event_numbers(np.array([station["origin_time"].values[index] for station, index in picks]))
    chosen = np.bincount(event).argmax() if event_id is None else event[names.index(event_id)]
    records = [
        station.isel(record=index) for (station, index), number in zip(picks, event) if number == chosen
    ]
    records = records[:: -(-len(records) // _SHOWN_STATIONS)]
    figure, row = panels(max(2.8, 1.4 + 0.3 * len(records)), 3, left=1.0, width_ratios=[1.4, 1.4, 1], ax=ax)
    _draw_fits(row, records)
    for offset, record in enumerate(records):
        depth = record["trial_depth"].values
        misfit = np.log(record["misfit"].values)
        row[2].plot(depth, offset + 0.8 * misfit / largest(misfit), "k", lw=0.9)
        row[2].plot(record["moho_depth"].item(), offset + 0.3, "v", color=BLUE, ms=4)
    row[2].set(
        title="Misfit, on a log scale", xlabel=_LABELS["moho_depth"], yticks=[], ylim=row[0].get_ylim()
    )
    row[0].set_yticks(range(len(records)), [record["station"].item() for record in records])
    row[0].tick_params("y", labelsize=8)
    row[0].set_title(f"Radial; event of {str(records[0]['origin_time'].values)[:16].replace('T', ' ')}")
    return figure


@styled
def plot_pmp(pmp: xr.Dataset, *, ax: Target = None) -> Figure:
    """The best-fitted waveforms, and every pick's misfit curve.

    Parameters
    ----------
    pmp
        The station's PmP picks (Zhu & Liu 2020).
    ax
        Where to draw: one axes, 3 axes for the panels, or a figure. By default a new figure.

    Returns
    -------
    matplotlib.figure.Figure
    """
    if pmp.sizes["record"] == 0:
        return empty(pmp.attrs["note"], ax=ax)
    best = pmp.isel(record=np.argsort(-pmp["fit"].values)[:_SHOWN_FITS]).sortby("distance")
    figure, row = panels(max(2.8, 1.4 + 0.45 * best.sizes["record"]), 3, left=1.45, ax=ax)
    _draw_fits(row, [best.isel(record=index) for index in range(best.sizes["record"])])
    labels = [
        f"{name[:18]}\n{distance:.0f}°"
        for name, distance in zip(best["event_id"].values, best["distance"].values)
    ]
    row[0].set_yticks(range(len(labels)), labels)
    row[0].tick_params("y", labelsize=8)
    for chosen, colour, label in (
        (pmp["postcritical"].values, BLUE, "Post-critical"),
        (~pmp["postcritical"].values, ORANGE, "Pre-critical"),
    ):
        if chosen.any():
            curves = pmp["misfit"].values[chosen][:100].T
            row[2].plot(pmp["trial_depth"].values, curves, color=colour, lw=0.7, alpha=0.7)[0].set_label(
                label
            )
    row[2].axvline(pmp["mean_moho_depth"].item(), color="black", ls="--", lw=0.8)
    row[2].set(title="Misfit over its least", xlabel=_LABELS["moho_depth"], yscale="log")
    row[2].yaxis.set_major_formatter("{x:g}")
    row[2].yaxis.set_minor_formatter(lambda value, _: f"{value:g}" if f"{value:g}"[0] in "25" else "")
    row[2].set_ylim(top=row[2].get_ylim()[1] ** 1.2)  # room for the legend
    row[2].legend(loc="upper center", ncols=2, fontsize=7, handlelength=1, columnspacing=0.8, frameon=True)
    return figure


@styled
def plot_crust(crust: xr.Dataset, *, ax: Target = None) -> Figure:
    """The 68 % and 95 % ellipses of each pair of the joint estimate.

    Parameters
    ----------
    crust
        The result of `joint_crust`.
    ax
        Where to draw: one axes, 3 axes for the panels, or a figure. By default a new figure.

    Returns
    -------
    matplotlib.figure.Figure
    """
    if np.isnan(crust["moho_depth"]) or crust["vp_assumed"]:
        return empty(crust.attrs["note"], ax=ax)
    figure, row = panels(2.9, 3, ax=ax)
    turn = np.linspace(0, 2 * np.pi, 100)
    for axes, pair in zip(row, (["moho_depth", "vp"], ["moho_depth", "vp_vs"], ["vp", "vp_vs"])):
        variances, directions = np.linalg.eigh(
            crust["covariance"].sel(parameter=pair, other_parameter=pair).values
        )
        outline = directions * np.sqrt(np.maximum(variances, 0)) @ [np.cos(turn), np.sin(turn)]
        centre = np.array([[crust[name].item()] for name in pair])
        for probability in (0.95, 0.68):
            axes.fill(
                *(centre + np.sqrt(-2 * np.log(1 - probability)) * outline), color=BLUE, alpha=0.25, ec=GREY
            )
        axes.plot(*centre, "k+")
        axes.set(xlabel=_LABELS[pair[0]], ylabel=_LABELS[pair[1]])
        few_round_ticks(axes.xaxis, _LEAST_SPANS[pair[0]])
        few_round_ticks(axes.yaxis, _LEAST_SPANS[pair[1]])
    values = [
        with_error(crust[name], crust[f"{name}_std"], digits) for name, digits in zip(_LABELS, (1, 2, 3))
    ]
    row[0].set_title(_with_verdict("H = {} km, Vp = {} km/s, Vp/Vs = {}".format(*values), crust))
    return figure
