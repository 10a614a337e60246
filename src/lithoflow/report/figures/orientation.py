"""Figures of the sensor's orientation."""

from collections.abc import Callable

import numpy as np
import xarray as xr
from matplotlib import dates
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FixedLocator, MultipleLocator

from lithoflow.report.figures.style import (
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    PURPLE,
    RED,
    Target,
    empty,
    panels,
    styled,
)
from lithoflow.signal.rotations import centre_of, wrap

_EPOCH_COLOURS = (BLUE, ORANGE, GREEN, PURPLE, RED)
Unwrapping = Callable[[np.ndarray], np.ndarray]


@styled
def plot_orientation(orientation: xr.Dataset, *, ax: Target = None) -> Figure:
    """Each event's angle over time, with the epochs and the yearly values; and the paper's search curves.

    Parameters
    ----------
    orientation
        The station's orientation (Kim & Rhie).
    ax
        Where to draw: one axes, 2 axes for the panels, or a figure. By default a new figure.

    Returns
    -------
    matplotlib.figure.Figure
    """
    if orientation.sizes["epoch"] == 0:
        return empty(orientation.attrs["note"], ax=ax)
    figure, (axes, curves) = panels(3.6, 2, width_ratios=[2.6, 1], ax=ax)
    _years(axes, orientation, _history(axes, orientation))
    locator = dates.AutoDateLocator(minticks=3, maxticks=9)
    axes.xaxis.set(major_locator=locator, major_formatter=dates.ConciseDateFormatter(locator))
    axes.set_title("Epochs, with 95 % bands")
    axes.legend(loc="lower right", bbox_to_anchor=(1, 0.98), ncols=3, columnspacing=0.6, handletextpad=0.1)
    angles = orientation["misorientation"].values
    for index in np.flatnonzero(np.isfinite(angles)):
        colour = _EPOCH_COLOURS[index % len(_EPOCH_COLOURS)]
        curves.plot(
            orientation["angle"].values, orientation["isotropic_amplitude"].values[index], color=colour
        )
        curves.plot(angles[index], orientation["direct_p"].values[index], "o", color=colour, ms=4)
    if curves.lines:
        curves.set(xlabel="Trial angle (°)", ylabel="Isotropic direct P", title="Search")
        curves.xaxis.set_major_locator(MultipleLocator(90))
    else:
        curves.set_axis_off()
        curves.text(0.5, 0.5, "No angle is\nestablished", ha="center", va="center", color=GREY)
    return figure


@styled
def plot_sensor_history(orientation: xr.Dataset) -> Figure:
    """The events and epochs alone, small enough for a page's first screen."""
    if orientation.sizes["epoch"] == 0:
        return empty("The sensor's orientation was not measured.")
    figure, axes = panels(3.3, left=0.68, right=0.18, width=3.0)
    _history(axes, orientation)
    first, last = axes.get_xlim()  # days
    if (years := (last - first) / 365) > 3:
        axes.xaxis.set(
            major_locator=dates.YearLocator(int(years / 4) + 1), major_formatter=dates.DateFormatter("%Y")
        )
    else:
        two_days = FixedLocator(np.round([0.8 * first + 0.2 * last, 0.2 * first + 0.8 * last]).tolist())
        axes.xaxis.set(major_locator=two_days, major_formatter=dates.DateFormatter("%Y-%m-%d"))
    axes.set_title("The sensor")
    return figure


def _history(axes: Axes, orientation: xr.Dataset) -> Unwrapping:
    """Draw the events and the epochs. Return what places an angle on the axis."""
    angles = orientation["misorientation"].values
    centre = centre_of(np.nan_to_num(angles))

    def shown(values: np.ndarray) -> np.ndarray:
        return centre + wrap(values - centre)

    times, by_p = orientation["origin_time"].values, orientation["event_angle"].values
    axes.plot(times, shown(by_p), "o", ms=3, color=GREY, alpha=0.6, mew=0, label="P")
    if orientation.sizes.get("rayleigh_wave"):
        times, by_rayleigh = orientation["rayleigh_origin_time"].values, orientation["rayleigh_angle"].values
        axes.plot(times, shown(by_rayleigh), "+", ms=4, mew=0.7, color="black", alpha=0.6, label="Rayleigh")
    for index in np.flatnonzero(np.isfinite(angles)):
        colour = _EPOCH_COLOURS[index % len(_EPOCH_COLOURS)]
        angle = float(shown(angles[index]))
        period = [orientation[name].values[index] for name in ("first_evidence", "last_evidence")]
        margin = np.nan_to_num(orientation["misorientation_margin"].values[index])
        axes.fill_between(period, angle - margin, angle + margin, color=colour, alpha=0.3, lw=0)
        axes.plot(period, [angle, angle], color=colour, lw=1.8)
    axes.yaxis.set_major_formatter(lambda value, _: f"{wrap(value):g}".replace("-", "−"))
    low, high = axes.get_ylim()
    if high - low > 120:
        axes.yaxis.set_major_locator(MultipleLocator(45))
    axes.set(ylabel="Misorientation, clockwise (°)", ylim=(min(low, centre - 15), max(high, centre + 15)))
    return shown


def _years(axes: Axes, orientation: xr.Dataset, shown: Unwrapping) -> None:
    """Each year's angle, at the mean date of its events."""
    measured = orientation.isel(year=np.isfinite(orientation["yearly_misorientation"].values))
    days = orientation["origin_time"].values.astype("datetime64[D]")
    years = days.astype("datetime64[Y]").astype(int) + 1970
    middles = [days[years == year].astype(int).mean() for year in measured["year"].values]
    if middles:
        angles, errors = (measured[f"yearly_misorientation{end}"].values for end in ("", "_std"))
        times = np.round(middles).astype(int).astype("datetime64[D]")
        axes.errorbar(
            times, shown(angles), errors, fmt="s", ms=4, mfc="none", color="black", lw=0.8, label="Year"
        )
