"""Figures of the P-wave products."""

from typing import Any

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from lithoflow.report.figures.style import (
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    Target,
    back_azimuth_axis,
    empty,
    largest,
    panels,
    scale_bar,
    sector_scale,
    styled,
    wiggles,
)
from lithoflow.signal.statistics import group_sums

_EARLY = slice(-5, 50)  # s; PpSs of an 85 km crust
_SECTOR = 10  # degrees of back-azimuth


@styled
def plot_prf_sections(prf: xr.Dataset, gauss: float | None = None, *, ax: Target = None) -> Figure:
    """Radial and transverse functions by back-azimuth, for one Gaussian: by default the last.

    Parameters
    ----------
    prf
        The station's P receiver functions.
    gauss
        One of its Gaussian widths a. By default the last.
    ax
        Where to draw: one axes, 2 axes for the panels, or a figure. By default a new figure.

    Returns
    -------
    matplotlib.figure.Figure
    """
    if prf.sizes["record"] == 0:
        return empty(prf.attrs["note"], ax=ax)
    shown = prf.sel(gauss=gauss or prf["gauss"].values[-1], time=_EARLY)
    sectors, index, counts = np.unique(
        prf["back_azimuth"].values // _SECTOR, return_inverse=True, return_counts=True
    )
    means = [
        group_sums(shown[name].values, index, len(counts)) / counts[:, None]
        for name in ("radial", "transverse")
    ]
    scale = sector_scale(means[0])
    figure, row = panels(5.4, 2, right=0.6, sharey=True, ax=ax)
    for axes, name, traces in zip(row, ("Radial", "Transverse"), means):
        wiggles(axes, shown["time"].values, traces, (sectors + 0.5) * _SECTOR, scale)
        axes.set(title=f"{name}, a = {shown['gauss'].item():g}", xlabel="Time after P (s)")
    back_azimuth_axis(row[0])
    scale_bar(row[1], scale, 25)
    return figure


def _draw_strengths(strengths: Any, shown: xr.Dataset) -> None:
    time = shown["time"].values
    names = {
        "two_lobed_strength": "Two-lobed",
        "four_lobed_strength": "Four-lobed",
        "unmodelled": "Unmodelled",
    }
    for (name, label), colour in zip(names.items(), (BLUE, ORANGE, GREY)):
        if np.isfinite(shown[name].values).any():
            strengths.plot(time, shown[name].values, color=colour, label=label)
    if strengths.lines:
        strengths.set(xlabel="Time after P (s)", title="Strength of the patterns", ylim=(0, None))
        strengths.legend(loc="upper right")
    else:
        strengths.set_axis_off()


@styled
def plot_harmonics(isotropic: xr.Dataset, gauss: float | None = None, *, ax: Target = None) -> Figure:
    """The five terms with bands of two standard errors, and the strength of their patterns.

    Parameters
    ----------
    isotropic
        The station's isotropic receiver function (Kim & Rhie).
    gauss
        One of its Gaussian widths a. By default the last.
    ax
        Where to draw: one axes, 2 axes for the panels, or a figure. By default a new figure.

    Returns
    -------
    matplotlib.figure.Figure
    """
    if isotropic["count"] == 0:
        return empty(isotropic.attrs["note"], ax=ax)
    shown = isotropic.sel(gauss=gauss or isotropic["gauss"].values[-1], time=_EARLY)
    time, terms, errors = (shown[name].values for name in ("time", "harmonic", "harmonic_std"))
    figure, (axes, strengths) = panels(4.4, 2, left=1.0, width_ratios=[1.7, 1], ax=ax)
    scale = 1 / max(largest(terms[0]) / 1.3, largest(np.abs(terms[1:]) + 2 * errors[1:]) / 0.8)
    fitted = np.isfinite(terms[:, 0])
    for row in range(5):
        if not fitted[row]:
            axes.text(
                time.mean(), -row, "not fitted: too few back-azimuths", ha="center", va="center", color=GREY
            )
        band = (scale * (terms[row] + sign * 2 * errors[row]) - row for sign in (-1, 1))
        axes.fill_between(time, *band, color=GREY, alpha=0.35, lw=0)
    wiggles(axes, time, terms[fitted], -np.flatnonzero(fitted), scale)
    axes.plot(time, shown["mean_radial"].values * scale, "--", color=GREEN, lw=0.9, label="Plain mean")
    axes.set_yticks(-np.arange(5), ["a: isotropic", "b: cos θ", "c: sin θ", "d: cos 2θ", "e: sin 2θ"])
    axes.set(
        xlabel="Time after P (s)",
        ylim=(-4.6, 1.5),
        title=f"Harmonic terms ± 2σ, a = {shown['gauss'].item():g}",
    )
    axes.legend(loc="upper right")
    scale_bar(axes, scale, 0.6)
    _draw_strengths(strengths, shown)
    return figure
