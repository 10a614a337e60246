"""Figures of the S receiver functions."""

from typing import Any

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from lithoflow.products.rounding import with_error
from lithoflow.report.figures.style import (
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    PHASE_COLOURS,
    PURPLE,
    RED,
    SKY,
    Target,
    empty,
    largest,
    panels,
    scale_bar,
    styled,
    wiggles,
)

CRITERIA = {
    "lowest_lqr": ("Lowest LQR", BLUE, "o"),
    "lowest_amp": ("Lowest AMP", SKY, "s"),
    "highest_lqr": ("Highest LQR", RED, "o"),
    "highest_amp": ("Highest AMP", ORANGE, "s"),
    "wilson": ("Wilson", PURPLE, "D"),
    "random": ("Random", GREEN, "^"),
    "all": ("All", "black", ""),
    "weighted": ("Weighted", GREY, "x"),
}
_PICK_NAMES = {"moho": "Moho", "negative_gradient": "Negative gradient", "410": "410", "660": "660"}
BEFORE = slice(-60, 20)  # s


def main_phase(stack: xr.Dataset) -> str:
    return str(stack["phase"].values[stack["count"].sel(criterion="all").values.argmax()])


@styled
def plot_srf_stacks(stack: xr.Dataset, phase: str | None = None, *, ax: Target = None) -> Figure:
    """The stack of each criterion with its band, in natural time and sign.

    Parameters
    ----------
    stack
        The S stacks (Shen et al. 2019).
    phase
        The parent: `S`, `SKS` or `ScS`. By default the one with most records.
    ax
        Where to draw: an axes or a figure. By default a new figure.

    Returns
    -------
    matplotlib.figure.Figure
    """
    if stack.sizes["record"] == 0:
        return empty(stack.attrs["note"], ax=ax)
    phase = phase or main_phase(stack)
    criteria = stack["criterion"].values.tolist()
    shown = stack[["stack", "lower", "upper", "count", "amp1"]].sel(phase=phase, time=BEFORE)
    time = shown["time"].values
    offsets = -np.arange(len(criteria))
    typical_band = np.median(np.nan_to_num(shown["upper"].values - shown["lower"].values))
    scale = 0.7 / max(0.8 * largest(shown["stack"].values), 1.5 * typical_band)
    figure, axes = panels(5.0, left=1.6, right=0.7, ax=ax)
    labels = []
    for offset, criterion in zip(offsets, criteria):
        criterion_stack = shown.sel(criterion=criterion)
        band = (criterion_stack[edge].values * scale + offset for edge in ("lower", "upper"))
        axes.fill_between(time, *band, color=GREY, alpha=0.3, lw=0)
        count = criterion_stack["count"].item()
        labels.append(f"{CRITERIA[criterion][0]} ({count})")
        if count:
            labels[-1] += f"\nAMP1 {100 * criterion_stack['amp1'].item():.2f} %"
    wiggles(axes, time, shown["stack"].values, offsets, scale)
    axes.set_yticks(offsets, labels)
    axes.set(
        xlabel=f"Time after {phase} (s)",
        ylim=(-0.1 - len(criteria), 1),
        title=f"{phase} stacks; the Moho is negative, before time 0",
    )
    scale_bar(axes, scale, 0.6)
    return figure


def _draw_lqr_and_amp(scatter: Any, srf: xr.Dataset, stack: xr.Dataset) -> None:
    chosen = stack["selected"].sel(criterion="lowest_lqr").values
    for members, colour, label in ((~chosen, GREY, "Others"), (chosen, BLUE, "Lowest LQR")):
        scatter.plot(
            100 * srf["lqr"].values[members],
            100 * srf["amp"].values[members],
            "o",
            ms=3,
            mew=0,
            color=colour,
            label=label,
        )
    scatter.set(xlabel="LQR (%)", ylabel="AMP (%)", title="Each record", xlim=(0, None))
    scatter.set_ylim(0, 1.15 * scatter.get_ylim()[1])
    scatter.legend(loc="upper center", ncols=2, handletextpad=0, columnspacing=0.5, frameon=True)


def _draw_noise_by_fraction(fractions: Any, stack: xr.Dataset, phase: str) -> None:
    for criterion in stack["criterion"].values:
        label, colour, marker = CRITERIA[criterion]
        amp1 = stack["amp1_by_fraction"].sel(phase=phase, criterion=criterion).values
        fractions.plot(
            100 * stack["fraction"].values, 100 * amp1, marker=marker, ms=3, color=colour, label=label
        )
    fractions.set(
        xlabel="Selected (%)",
        ylabel="AMP1 (%)",
        title=f"Noise before {phase}",
        ylim=(0, 1.55 * fractions.get_ylim()[1]),
    )
    fractions.legend(loc="upper center", ncols=2, fontsize=7, columnspacing=0.8, handlelength=1.4)


def _draw_amplitudes(amplitudes: Any, stack: xr.Dataset, phase: str) -> None:
    of_phase = stack["bin_phase"].values == phase
    for name, label, colour in (("smp", "SMp", BLUE), ("slp", "SLp", ORANGE)):
        measured = stack[f"{name}_amplitude"].sel(criterion=stack.attrs["picked_criterion"]).values[of_phase]
        if np.isfinite(measured).any():
            amplitudes.plot(
                stack["bin_distance"].values[of_phase], measured, "o", ms=3, color=colour, label=label
            )
            amplitudes.plot(
                stack["bin_distance"].values[of_phase],
                stack[f"{name}_theory"].values[of_phase],
                "--",
                color=colour,
            )
    if amplitudes.lines:
        amplitudes.set(xlabel="Distance (°)", ylabel="Amplitude", title="Picks, and theory (dashed)")
        low, high = amplitudes.get_ylim()
        amplitudes.set_ylim(low, high + 0.15 * (high - low))
        amplitudes.legend(loc="upper center", ncols=2, handletextpad=0, frameon=True)
    else:
        amplitudes.set_axis_off()
        amplitudes.text(
            0.5, 0.5, "No detection to\ncompare with theory", ha="center", va="center", color=GREY
        )


@styled
def plot_screening(srf: xr.Dataset, stack: xr.Dataset, *, ax: Target = None) -> Figure:
    """LQR against AMP; AMP1 against the selected fraction; converted amplitudes beside theory.

    Parameters
    ----------
    srf
        The S receiver functions.
    stack
        Their stacks (Shen et al. 2019).
    ax
        Where to draw: one axes, 3 axes for the panels, or a figure. By default a new figure.

    Returns
    -------
    matplotlib.figure.Figure
    """
    if srf.sizes["record"] == 0:
        return empty(srf.attrs["note"], ax=ax)
    figure, (scatter, fractions, amplitudes) = panels(3.5, 3, ax=ax)
    _draw_lqr_and_amp(scatter, srf, stack)
    _draw_noise_by_fraction(fractions, stack, main_phase(stack))
    _draw_amplitudes(amplitudes, stack, main_phase(stack))
    return figure


def _draw_picks(axes: Any, stack: xr.Dataset, deepest: float, shallowest: float) -> None:
    errors = np.hypot(stack["pick_depth_std"], stack.get("pick_depth_model_std", 0))
    for kind, depth, error in zip(stack["pick_kind"].values, stack["pick_depth"].values, np.asarray(errors)):
        if shallowest <= depth <= deepest:
            axes.axhline(depth, color="black", lw=0.6, ls=":")
            text = f"{_PICK_NAMES[kind]} {with_error(depth, error, 1)} km"
            side = "left" if kind != "negative_gradient" else "right"
            place = 0.02 if side == "left" else 0.99
            axes.text(
                place,
                depth,
                text.replace(" gradient ", "\ngradient\n").replace("Moho ", "Moho\n"),
                transform=axes.get_yaxis_transform(),
                ha=side,
                va="top",
                fontsize=8,
            )


def _picked_stack(axes: Any, picked: xr.Dataset) -> None:
    depth = picked["depth"].values
    mean, lower, upper = (picked[f"combined_depth_{name}"].values for name in ("stack", "lower", "upper"))
    axes.fill_betweenx(depth, lower, upper, color=GREY, alpha=0.3, lw=0)
    for colour, part in ((RED, np.maximum(mean, 0)), (BLUE, np.minimum(mean, 0))):
        axes.fill_betweenx(depth, part, color=colour, alpha=0.75, lw=0)
    axes.plot(mean, depth, "k", lw=0.8)
    axes.set_title(f"Picked stack: {CRITERIA[picked['criterion'].item()][0]}")
    _draw_picks(axes, picked, 250, 0)


@styled
def plot_depth_stacks(stack: xr.Dataset, isotropic: xr.Dataset | None = None, *, ax: Target = None) -> Figure:
    """The picked stack in depth with its band, and each parent's stack on one axis. S is flipped in sign.

    Parameters
    ----------
    stack
        The S stacks.
    isotropic
        The isotropic P receiver function, to be drawn with them.
    ax
        Where to draw: one axes, one for each panel, or a figure. By default a new figure.

    Returns
    -------
    matplotlib.figure.Figure
    """
    has_p = isotropic is not None and isotropic["count"].item() > 0
    if stack.sizes["record"] == 0 and not has_p:
        return empty(stack.attrs["note"], ax=ax)
    criterion, depth = stack.attrs["picked_criterion"], stack["depth"].values
    picked = stack.sel(criterion=criterion)
    has_s = stack.sizes["record"] > 0
    figure, row = panels(5.0, 3, ax=ax) if has_s else panels(4.2, 2, width=6.2, ax=ax)
    together, deep = row[-2:]
    if has_s:
        _picked_stack(row[0], picked)
    least = min(3, max(picked["count"].values.max(), 1))  # a stray record or two would only hide the rest
    curves = [
        (f"{p} ({n})", PHASE_COLOURS[p], depth, picked["depth_stack"].sel(phase=p).values)
        for p, n in zip(stack["phase"].values, picked["count"].values)
        if n >= least
    ]
    if has_p and isotropic is not None:
        label = f"P ({isotropic['count'].item()})"
        curves.insert(0, (label, "black", isotropic["depth"].values, isotropic["isotropic_depth"].values[0]))
    limit = 1.25 * max(largest(values[(at > 20) & (at < 250)], 0.05) for _, _, at, values in curves)
    for label, colour, at, values in curves:
        together.plot(values, at, color=colour, label=label)
        deep.plot(values[at >= 250], at[at >= 250], color=colour)
    together.legend(loc="lower right", handlelength=1.2, frameon=True)
    together.set_title("Parents on one axis" if has_s else "The isotropic P alone")
    for axes in row[:-1]:
        axes.set(xlim=(-limit, limit), ylim=(250, 0))
    deep.set(title="Transition zone", ylim=(max(depth[-1], 300), 250))
    _draw_picks(deep, stack, *deep.get_ylim())
    for axes in row:
        axes.axvline(0, color=GREY, lw=0.5)
        axes.set(xlabel="Amplitude (S flipped)" if has_s else "Amplitude", ylabel="Depth (km)")
        axes.locator_params("x", nbins=4)
    return figure
