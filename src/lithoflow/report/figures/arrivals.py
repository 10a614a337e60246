"""P receiver functions with the predicted times of the Moho's arrivals."""

from typing import Any

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from lithoflow.earth.conversions import layer_delays
from lithoflow.report.figures.style import (
    GREEN,
    ORANGE,
    PURPLE,
    Target,
    back_azimuth_axis,
    empty,
    panels,
    sector_scale,
    styled,
    wiggles,
)
from lithoflow.signal.arrays import Array
from lithoflow.signal.statistics import group_sums

_ARRIVALS = {"Ps": (GREEN, "-"), "PpPs": (ORANGE, "--"), "PpSs": (PURPLE, "-.")}
_SLOWNESS_BINS, _SECTOR = 24, 10  # and degrees


def moho_delays(crust: xr.Dataset, slowness: Array) -> Array:
    """`(Ps, PpPs or PpSs, slowness)` in s. Of an inversion: the median over the models near its best depth."""
    if "layer_thickness" not in crust:
        thickness = crust["moho_depth"].item() - crust["sediment_thickness"].item()
        delays = np.array(
            layer_delays(np.array(thickness), crust["vp"].item(), crust["vp_vs"].values, slowness)
        )
        if sediment := crust["sediment_thickness"].item():
            speed = crust["sediment_vp"].item()
            ratio = (crust["sediment_vp"] / crust["sediment_vs"]).values
            delays += np.array(layer_delays(np.array(sediment), speed, ratio, slowness))
        return delays
    distances = np.abs(crust["sample_moho_depth"].values - crust["moho_depth"].item())
    near = crust.isel(sample=np.argsort(distances)[:50])
    thickness = np.nan_to_num(near["layer_thickness"].values)
    in_crust = np.clip(
        near["sample_moho_depth"].values[:, None] - (thickness.cumsum(1) - thickness), 0, thickness
    )
    s_time, p_time = (
        np.nansum(in_crust * np.sqrt(near[name].values ** -2.0 - slowness[:, None, None] ** 2), axis=-1)
        for name in ("layer_vs", "layer_vp")
    )
    return np.median([s_time - p_time, s_time + p_time, 2 * s_time], axis=-1)


def _means(bins: Array, *columns: Array) -> list[Array]:
    _, index, counts = np.unique(bins, return_inverse=True, return_counts=True)
    sums = (group_sums(column.reshape(len(bins), -1), index, len(counts)) for column in columns)
    return [total / counts[:, None] for total in sums]


@styled
def plot_prf_arrivals(
    prf: xr.Dataset, crust: xr.Dataset | None = None, gauss: float | None = None, *, ax: Target = None
) -> Figure:
    """Radial receiver functions by slowness and by back-azimuth, with the predicted Ps, PpPs and PpSs.

    The traces are means of neighbouring records, without moveout. The predictions are for flat layers.

    Parameters
    ----------
    prf
        The station's P receiver functions.
    crust
        Its inversion, or its H-κ stack. Without one, no times are drawn.
    gauss
        One of the Gaussian widths a. By default the last.
    ax
        Where to draw: one axes, 2 axes for the panels, or a figure. By default a new figure.

    Returns
    -------
    matplotlib.figure.Figure
    """
    if prf.sizes["record"] == 0:
        return empty(prf.attrs["note"], ax)
    slowness = prf["slowness"].values
    back_azimuth = np.nan_to_num(prf["back_azimuth"].values) % 360
    step = max(np.ptp(slowness), 0.02) / _SLOWNESS_BINS
    curve = np.linspace(slowness.min() - step, slowness.max() + 2 * step, 12)
    delays = moho_delays(crust, curve) if crust is not None and np.isfinite(crust["moho_depth"]) else None
    last = 30 if delays is None else max(delays.max() + 5, 20)
    shown = prf["radial"].sel(gauss=gauss or prf["gauss"].values[-1], time=slice(-3, last))
    time, radial = shown["time"].values, shown.values

    figure, (by_slowness, by_direction) = panels(4.8, 2, gap=0.25, ax=ax)
    traces, levels = _means((slowness - slowness.min()) // step, radial, slowness)
    wiggles(by_slowness, time, traces, levels[:, 0], sector_scale(traces) * step / _SECTOR, alpha=0.5)
    traces, directions, sector_slowness = _means(back_azimuth // _SECTOR, radial, back_azimuth, slowness)
    wiggles(by_direction, time, traces, directions[:, 0], sector_scale(traces), alpha=0.5)
    back_azimuth_axis(by_direction)
    by_slowness.set(
        xlabel="Time after P (s)", ylabel="Slowness (s/km)", title=f"Radial, a = {shown['gauss'].item():g}"
    )
    by_direction.set(xlabel="Time after P (s)")
    if crust is not None and delays is not None:
        _draw_arrivals(by_slowness, by_direction, curve, delays, directions[:, 0], sector_slowness[:, 0])
        verdict = "" if crust["resolved"] else ", NOT resolved"
        by_direction.set_title(f"Lines: a Moho at {crust['moho_depth'].item():.0f} km{verdict}")
    return figure


def _draw_arrivals(
    by_slowness: Any, by_direction: Any, slowness: Array, delays: Array, directions: Array, of_sectors: Array
) -> None:
    """Each sector has its own mean slowness, and so its own mark."""
    for (name, (colour, dashes)), times in zip(_ARRIVALS.items(), delays):
        by_slowness.plot(times, slowness, dashes, color=colour, lw=1.4, zorder=3)
        side = {"PpPs": "right", "PpSs": "left"}.get(name, "center")  # in a thin crust, they are close
        by_slowness.annotate(name, (times[-1], slowness[-1]), (0, 2), textcoords="offset points", ha=side)
        marks = np.interp(of_sectors, slowness, times)
        by_direction.vlines(
            marks, directions - _SECTOR / 2, directions + _SECTOR, color=colour, lw=1.6, zorder=3
        )
