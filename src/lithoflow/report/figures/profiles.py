"""Sections along profiles."""

from typing import Any

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from lithoflow.methods.surface.sections import surface_along
from lithoflow.report.figures.style import BLUE, GREY, RED, Target, empty, panels, styled
from lithoflow.signal.arrays import Array


@styled
def plot_pmp_profile(profile: xr.Dataset, *, ax: Target = None) -> Figure:
    """PmP times at their reflection points, and the smoothed curve with two standard errors.

    Parameters
    ----------
    profile
        The result of `pmp_profile` (Zhu & Liu 2020).
    ax
        Where to draw: an axes or a figure. By default a new figure.

    Returns
    -------
    matplotlib.figure.Figure
    """
    if profile.sizes["record"] == 0:
        return empty(profile.attrs["note"], ax=ax)
    figure, axes = panels(3.4, ax=ax)
    position, curve, error = (
        profile[name].values for name in ("position", "t_pmp_smooth", "t_pmp_smooth_std")
    )
    axes.fill_between(position, curve - 2 * error, curve + 2 * error, color=RED, alpha=0.2, lw=0)
    axes.plot(position, curve, color=RED)
    for status in np.unique(profile["record_status"].values):
        picks_of_status = profile.isel(record=profile["record_status"].values == status)
        columns = (
            picks_of_status[name].values
            for name in ("reflection_position", "t_pmp_reference", "t_pmp_reference_std")
        )
        marker = {"used": "o", "outside": "x", "back_azimuth": "s", "few_stations": "^"}.get(status, "D")
        label = ("" if status == "used" else "not used: ") + status.replace("_", " ")
        used = status == "used"
        axes.errorbar(
            *columns,
            fmt=marker,
            ms=4,
            lw=0.6,
            color=BLUE if used else GREY,
            mfc=None if used else "none",
            label=label,
        )
    axes.set(xlabel="Distance along the profile (km)", ylabel="PmP time at the reference slowness (s)")
    axes.invert_yaxis()
    axes.legend(loc="lower left", bbox_to_anchor=(0, 0.99), ncols=5)
    return figure


def depth_label(dataset: xr.Dataset, what: str = "Depth") -> str:
    return f"{what} below {'sea level' if dataset.attrs.get('datum') == 'sea_level' else 'the stations'} (km)"


def draw_ccp(axes: Any, ccp: xr.Dataset, wave: str) -> Any:
    """Return the image, for a colour bar."""
    amplitude, error = (ccp[f"{wave.lower()}_amplitude{end}"].values for end in ("", "_std"))
    position, depth = ccp["position"].values, ccp["depth"].values
    below = np.abs(amplitude[depth > 15])
    limit = np.nanquantile(below if np.isfinite(below).any() else np.abs(np.nan_to_num(amplitude)), 0.98)
    image = axes.pcolormesh(
        position, depth, amplitude, cmap="RdBu_r", vmin=-limit, vmax=limit, rasterized=True
    )
    doubtful = np.where(np.isfinite(amplitude) & ~(np.abs(amplitude) > 2 * error), 0.0, np.nan)
    axes.pcolormesh(position, depth, doubtful, cmap="binary", vmin=0, vmax=1, alpha=0.5, rasterized=True)
    name = "S receiver functions, sign flipped" if wave == "S" else "P receiver functions"
    axes.set(
        xlabel="Distance along the profile (km)",
        ylabel=depth_label(ccp),
        ylim=(depth[-1], 0),
        title=f"{name}: red is a velocity increase; grey is not sampled",
        facecolor="0.8",
    )
    return image


def draw_moho(axes: Any, position: Array, grids: Any) -> None:
    """The network's Moho and its 95 % band. `grids` has them by their names in moho.nc."""
    axes.plot(position, grids["moho_depth"], color="black", lw=1.5)
    axes.fill_between(position, grids["moho_lower"], grids["moho_upper"], color="black", alpha=0.08, lw=0)
    for name in ("moho_lower", "moho_upper"):
        axes.plot(position, grids[name], color="black", lw=0.7, ls="--")


@styled
def plot_ccp(
    ccp: xr.Dataset, wave: str = "P", surface: xr.Dataset | None = None, *, ax: Target = None
) -> Figure:
    """A profile's `P` or `S` section. Cells within two standard errors of zero are paler.

    Given moho.nc as `surface`, its Moho is drawn over the image.

    Parameters
    ----------
    ccp
        The result of `ccp_profile`.
    wave
        The parent, `P` or `S`.
    surface
        The result of `moho_surface`.
    ax
        Where to draw: an axes or a figure. By default a new figure.

    Returns
    -------
    matplotlib.figure.Figure
    """
    if np.isnan(ccp[f"{wave.lower()}_amplitude"].values).all():
        return empty(f"No {wave} receiver function converts along this profile.", ax=ax)
    figure, axes = panels(3.8, right=0.6, ax=ax)
    figure.colorbar(
        draw_ccp(axes, ccp, wave), ax=axes, label="Amplitude", pad=0.02, fraction=0.06, extend="both"
    )
    if surface is not None:
        draw_moho(
            axes,
            ccp["position"].values,
            surface_along(surface, ccp["latitude"].values, ccp["longitude"].values),
        )
    return figure
