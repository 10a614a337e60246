"""What tells a real peak from P coda: the control, and the sources behind each criterion."""

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from lithoflow.report.figures.s_waves import CRITERIA
from lithoflow.report.figures.style import GREY, ORANGE, Target, empty, largest, panels, styled

_SHOWN = slice(-40, 20)  # s; few S rays convert any earlier
_MEASURES = {
    "sv_sh_ratio": "SV/SH, as recorded",
    "p_radiation": "P radiation towards pPPPP",
    "sp_radiation": "SV radiation towards SP",
}


@styled
def plot_control(stack: xr.Dataset, control: xr.Dataset, *, ax: Target = None) -> Figure:
    """The picked stack of srf_stack.nc, with that of srf_control.nc drawn over it, in time and in depth.

    Parameters
    ----------
    stack
        The S stacks of the data.
    control
        Those of the synthetic seismograms (Shen et al. 2019).
    ax
        Where to draw: one axes, 2 axes for the panels, or a figure. By default a new figure.

    Returns
    -------
    matplotlib.figure.Figure
    """
    if control.sizes["record"] == 0:
        return empty("No record of the control passed the checks.", ax=ax)
    criterion = stack.attrs["picked_criterion"]
    figure, (in_time, in_depth) = panels(3.6, 2, ax=ax)
    for product, colour, name in ((stack, "black", "Data"), (control, ORANGE, "Control")):
        shown = product.sel(criterion=criterion, time=_SHOWN)
        label = f"{name} ({shown['count'].sum().item()})"
        for axes, form, axis in ((in_time, "moveout", "time"), (in_depth, "depth", "depth")):
            mean, *band = (shown[f"combined_{form}_{part}"].values for part in ("stack", "lower", "upper"))
            axes.fill_between(shown[axis].values, *band, color=colour, alpha=0.2, lw=0)
            axes.plot(shown[axis].values, mean, color=colour, label=label)
    limit = 1.5 * max(largest(line.get_ydata()) for line in in_time.lines)
    picks = (stack[f"pick_{name}"].values for name in ("depth", "amplitude", "explained_by_control"))
    for depth, amplitude, explained in zip(*picks):
        if depth < 300:
            word = "explained" if explained else "unexplained"
            side = -np.sign(amplitude)
            in_depth.annotate(
                word, (depth, -amplitude), (8, 14 * side), textcoords="offset points", fontsize=8, va="center",
                arrowprops={"arrowstyle": "-", "lw": 0.6},
            )  # fmt: skip
    title = f"{CRITERIA[criterion][0]}; control in {control.attrs['control_model']}"
    in_time.set(title=title, xlabel="Time after the parent (s), moved out", ylabel="Amplitude")
    in_time.set_xlim(_SHOWN.start, _SHOWN.stop)
    in_time.legend(loc="upper left", ncols=2)
    in_depth.set(xlabel="Depth (km)", ylabel="Amplitude, flipped", xlim=(0, 300))
    for axes in (in_time, in_depth):
        axes.axhline(0, color=GREY, lw=0.5)
        axes.set_ylim(-limit, limit)
    return figure


@styled
def plot_radiation(srf: xr.Dataset, stack: xr.Dataset, *, ax: Target = None) -> Figure:
    """Histograms of the SV/SH ratio and of the sources' radiation, for four criteria (Shen et al., Figs 8 to 10).

    The radiation needs moment tensors.

    Parameters
    ----------
    srf
        The S receiver functions.
    stack
        Their stacks.
    ax
        Where to draw: one axes, one for each panel, or a figure. By default a new figure.

    Returns
    -------
    matplotlib.figure.Figure
    """
    if srf.sizes["record"] == 0:
        return empty(srf.attrs["note"], ax=ax)
    known = {name: label for name, label in _MEASURES.items() if np.isfinite(srf[name].values).any()}
    if "sv_sh_ratio" not in known:
        return empty("No record has both horizontals.", ax=ax)
    figure, grid = panels(3.0, len(known), width=max(3.0 * len(known), 6), squeeze=False, ax=ax)
    row = grid[0]
    for axes, (name, label) in zip(row, known.items()):
        values = np.abs(srf[name].values)
        edges = np.geomspace(0.1, 10, 13) if name == "sv_sh_ratio" else np.linspace(0, 1, 11)
        for criterion in ("lowest_lqr", "lowest_amp", "highest_lqr", "highest_amp"):
            chosen = values[stack["selected"].sel(criterion=criterion).values].clip(edges[0], edges[-1])
            title, colour, _ = CRITERIA[criterion]
            dashes = "--" if criterion.endswith("amp") else "-"
            axes.stairs(np.histogram(chosen, edges)[0], edges, color=colour, lw=1.3, ls=dashes, label=title)
        axes.set(xlabel=label, ylabel="Records")
        axes.locator_params("y", integer=True)
    row[0].set_xscale("log")
    row[0].set_xticks([0.1, 1, 10], ["≤0.1", "1", "≥10"])
    row[0].legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=4)
    return figure
