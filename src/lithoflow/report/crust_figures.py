"""Figures of H-κ, PmP and the joint estimate."""

import numpy as np
import xarray as xr

from lithoflow.report.html import number
from lithoflow.report.style import BLUE, GREY, ORANGE, RED, Plot, empty, panels, styled

_SHOWN_FITS = 8
_LABELS = {"moho_depth": "Moho depth (km)", "vp": "Mean Vp (km/s)", "vp_vs": "Vp/Vs"}


@styled
def plot_hk(hk: xr.Dataset) -> Plot:
    """The H-κ surface, its maximum and the 95 % region."""
    if np.isnan(hk["moho_depth"]):
        return empty(hk.attrs["note"])
    figure, axes = panels(3.8, right=0.5)
    depth, ratio = hk["thickness"].values + hk["sediment_thickness"].item(), hk["ratio"].values
    surface = hk["stack"].values.T
    image = axes.pcolormesh(
        depth, ratio, surface / np.abs(surface).max(), cmap="cividis", vmin=0, rasterized=True
    )
    axes.contour(depth, ratio, hk["region"].values.T.astype(float), [0.5], colors=RED, linewidths=1.2)
    axes.plot(hk["moho_depth"], hk["vp_vs"], "k+", ms=12, mew=1, clip_on=False)
    values = (
        number(hk[name], digits, np.hypot(hk[f"{name}_std"], hk.get(f"{name}_model_std", 0))).text
        for name, digits in (("moho_depth", 1), ("vp_vs", 3))
    )
    title = "H = {} km, Vp/Vs = {}; Vp = {:g} km/s assumed; {} records".format(
        *values, hk["vp"].item(), hk["count"].item()
    )
    axes.set(xlabel=_LABELS["moho_depth"], ylabel="Vp/Vs", title=title)
    figure.colorbar(image, label="Stack over its maximum", pad=0.02, fraction=0.06, extend="min")
    return figure


@styled
def plot_pmp(pmp: xr.Dataset) -> Plot:
    """The best-fitted waveforms, and every pick's misfit curve."""
    if pmp.sizes["record"] == 0:
        return empty(pmp.attrs["note"])
    best = pmp.isel(record=np.argsort(-pmp["fit"].values)[:_SHOWN_FITS]).sortby("distance")
    time, count = pmp["time"].values, best.sizes["record"]
    figure, row = panels(max(2.8, 1.4 + 0.45 * count), 3, left=1.45)
    for component, (axes, name) in enumerate(zip(row, ("Radial", "Vertical"))):
        for offset in range(count):
            axes.plot(time, best["observed"].values[offset, component] * 0.6 + offset, "k", lw=0.9)
            axes.plot(time, best["predicted"].values[offset, component] * 0.6 + offset, color=RED, lw=0.9)
        direct = time[np.abs(best["source_function"].values).argmax(axis=1)]
        axes.plot(direct + best["t_pmp"].values, np.arange(count) + 0.4, "v", color=BLUE, ms=4)
        axes.set(title=name, xlabel="Time after S (s)", yticks=[], ylim=(-0.8, count - 0.2))
    labels = [
        f"{name[:18]}\n{distance:.0f}°"
        for name, distance in zip(best["event_id"].values, best["distance"].values)
    ]
    row[0].set_yticks(range(count), labels, fontsize=8)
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
    row[2].legend(loc="upper right", handlelength=1, frameon=True)
    return figure


@styled
def plot_crust(crust: xr.Dataset) -> Plot:
    """The 68 % and 95 % ellipses of each pair of the joint estimate."""
    if np.isnan(crust["moho_depth"]) or crust["vp_assumed"]:
        return empty(crust.attrs["note"])
    figure, row = panels(2.9, 3)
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
        axes.locator_params(nbins=4)
    values = [
        number(crust[name], digits, crust[f"{name}_std"]).text for name, digits in zip(_LABELS, (1, 2, 3))
    ]
    row[0].set_title("H = {} km, Vp = {} km/s, Vp/Vs = {}".format(*values))
    return figure
