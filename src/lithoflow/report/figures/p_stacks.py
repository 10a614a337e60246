"""P receiver functions down to the transition zone: of one station, by year, and of all stations."""

from collections.abc import Sequence

import numpy as np
import xarray as xr
from matplotlib import colormaps
from matplotlib.figure import Figure

from lithoflow.report.figures.style import (
    GREEN,
    GREY,
    Target,
    back_azimuth_axis,
    empty,
    largest,
    panels,
    sector_scale,
    styled,
    wiggles,
)
from lithoflow.signal.arrays import Array, span
from lithoflow.signal.rotations import wrap

_CRUST, _MANTLE = (-5.0, 22.0), (18.0, 85.0)  # s; Kim & Rhie's two windows
_MOST_WIGGLES = 60


@styled
def plot_prf_moveout(stack: xr.Dataset, *, ax: Target = None) -> Figure:
    """prf_stack.nc: sectors of back-azimuth after moveout, and their stack with P410s and P660s.

    Parameters
    ----------
    stack
        The result of `stack_p_functions`.
    ax
        Where to draw: one axes, 2 axes for the panels, or a figure. By default a new figure.

    Returns
    -------
    matplotlib.figure.Figure
    """
    if stack["count"] == 0:
        return empty("No P receiver function.", ax=ax)
    shown = stack.sel(time=slice(-5, None))
    time, mean = shown["time"].values, shown["moveout_stack"].values
    figure, (section, axes) = panels(4.2, 2, ax=ax)
    wiggles(
        section,
        time,
        shown["sector_section"].values,
        stack["sector_back_azimuth"].values,
        sector_scale(shown["sector_section"].values),
    )
    back_azimuth_axis(section)
    section.set_title(f"After moveout, a = {stack.attrs['gauss']:g}")
    axes.fill_between(time, shown["moveout_lower"], shown["moveout_upper"], color=GREY, alpha=0.3, lw=0)
    wiggles(axes, time, mean[None], np.zeros(1), 1)
    limit = max(2.5 * largest(mean[time > 30]), 0.05)
    for kind, at, depth in zip(
        *(stack[f"pick_{name}"].values for name in ("kind", "time_reference", "depth"))
    ):
        expected = np.interp(float(kind), stack["depth"].values, stack["reference_delay"].values)
        if expected < time[-1]:
            axes.axvline(expected, color=GREEN, lw=0.8, ls="--")
            depth_text = f"{depth:.0f} km" if np.isfinite(at) else "not detected"
            axes.text(expected, 0.97 * limit, f" P{kind}s\n {depth_text}", va="top", fontsize=8)
    axes.set(
        title=f"Stack of {stack['count'].item()}; dashed: the model", ylabel="Amplitude", ylim=(-limit, limit)
    )
    for panel in (section, axes):
        panel.set(xlabel="Time after P (s)", xlim=(time[0], time[np.isfinite(mean)].max(initial=time[1])))
    return figure


def _typical_peak(traces: Array) -> float:
    return max(float(np.median(np.abs(np.nan_to_num(traces)).max(axis=1, initial=0))), 1e-3)


def _crust_and_mantle(time: Array, traces: Array, labels: Sequence[str], *, ax: Target = None) -> Figure:
    """A row for each trace, from the top down. Many are drawn as an image."""
    rows = -np.arange(len(traces))
    is_crowded = len(traces) > _MOST_WIGGLES
    figure, pair = panels(
        min(1.8 + 0.3 * len(traces), 9), 2, left=1.15, sharey=True, width_ratios=[1, 1.6], ax=ax
    )
    scale = 1.2 / _typical_peak(traces)
    # A thick crust's multiples fall in the second window, and leave no room to magnify it.
    magnified = int(np.clip(1.5 / (scale * _typical_peak(traces[:, span(time, _MANTLE)])), 1, 4))
    titles = ("Crust", f"Mantle, magnified {magnified} times" if magnified > 1 else "Mantle")
    for axes, window, factor, title in zip(pair, (_CRUST, _MANTLE), (scale, magnified * scale), titles):
        part = span(time, window)
        if part.stop - part.start < 2:
            axes.set_axis_off()
        elif is_crowded:
            axes.pcolormesh(
                time[part],
                rows,
                factor * traces[:, part],
                cmap=colormaps["RdBu_r"].resampled(15),  # finer shades would only swell the file
                vmin=-0.6,
                vmax=0.6,
                rasterized=True,
            )
        else:
            wiggles(axes, time[part], traces[:, part], rows, factor)
            axes.set_ylim(rows[-1] - 1, 1.7)
        axes.set(title=title, xlabel="Time after P (s)")
    every = -(-len(traces) // _MOST_WIGGLES)
    pair[0].set_yticks(rows[::every], labels[::every])
    pair[0].tick_params("y", labelsize=8)
    return figure


@styled
def plot_yearly_isotropic(isotropic: xr.Dataset, *, ax: Target = None) -> Figure:
    """The isotropic RRF of each year, and of all (Kim & Rhie, Fig. 8).

    Parameters
    ----------
    isotropic
        The station's isotropic receiver function.
    ax
        Where to draw: one axes, 2 axes for the panels, or a figure. By default a new figure.

    Returns
    -------
    matplotlib.figure.Figure
    """
    if isotropic.sizes.get("year", 0) < 2:
        return empty("Fewer than two years have three P records, so no years are compared.", ax=ax)
    widest_pulse = isotropic.isel(gauss=int(isotropic["gauss"].values.argmin()))
    labels = [
        f"{year} ({count})"
        for year, count in zip(widest_pulse["year"].values, widest_pulse["yearly_count"].values)
    ]
    traces = np.vstack([widest_pulse["yearly_isotropic"].values, widest_pulse["harmonic"].values[:1]])
    return _crust_and_mantle(
        widest_pulse["time"].values, traces, [*labels, f"All ({widest_pulse['count'].item()})"], ax=ax
    )


@styled
def plot_isotropic_section(section: xr.Dataset, *, ax: Target = None) -> Figure:
    """results/isotropic.nc, from north to south, or from west to east if the network is wider that way.

    Parameters
    ----------
    section
        The content of results/isotropic.nc, with every station's isotropic receiver function.
    ax
        Where to draw: one axes, 2 axes for the panels, or a figure. By default a new figure.

    Returns
    -------
    matplotlib.figure.Figure
    """
    section = section.isel(station=np.isfinite(section["isotropic"].values).any(axis=1))
    if section.sizes["station"] == 0:
        return empty("No station has a P receiver function.", ax=ax)
    south, longitude = -section["latitude"].values, section["longitude"].values
    east = wrap(longitude - longitude[0]) * np.cos(np.radians(south.mean()))
    section = section.isel(station=np.argsort(east if np.ptp(east) > np.ptp(south) else south, kind="stable"))
    return _crust_and_mantle(
        section["time"].values, section["isotropic"].values, section["station"].values.tolist(), ax=ax
    )
