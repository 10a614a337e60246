"""Fitting each kind of crust, and weighing the kinds by Laplace's approximation."""

from typing import NamedTuple

import numpy as np

from lithoflow.earth.conversions import layer_delays
from lithoflow.methods.directional.cells import FREQUENCY, TIME, Cells
from lithoflow.methods.directional.crusts import BOUNDS, PRIORS, VP, Crust, Rays, predict, thickness_of
from lithoflow.methods.directional.misfit import PATTERNS, Misfit
from lithoflow.signal.arrays import Array, axis, sample

_NUDGE = 0.004  # of a prior's deviation, for derivatives
_STEP_LENGTHS = np.array([1.6, 1.0, 0.4])
_MOST_STEPS, _SETTLED = 8, 0.1  # a gain in log probability
_LOW_BAND = 0.3  # Hz; multiples that are a second off still overlap there
_DIRECTIONAL = slice(PATTERNS.index("two-lobed"), None)
_LEAST_CELLS_ON_A_SIDE = 3
# A boundary's own multiples fit only near its depth. So it is sought closely, in each of these ranges (km).
_UPPER_DEPTHS = (axis((1, 6), 0.5), axis((6.7, 13), 0.7), axis((13.8, 21), 0.8), axis((22, 32), 1.0))
_UPPER_STARTS = ((0.15, 0.12), (0.3, 0.12), (0.25, 0.25), (-0.25, -0.1))  # slope, and contrast
_WORTH_A_RIVAL = 5.0  # log odds over the flat crust


class Fit(NamedTuple):
    kind: str
    rays: Rays
    values: Array  # in the order of the kind's priors
    covariance: Array
    log_likelihoods: Array  # (pattern, early or late)
    log_volume: float  # the share of the prior that fits

    @property
    def crust(self) -> Crust:
        return dict(zip(PRIORS[self.kind], self.values))

    @property
    def directional_fit(self) -> float:
        return float(self.log_likelihoods[_DIRECTIONAL].sum())

    @property
    def log_evidence(self) -> float:
        """Without the isotropic part: a dip or a step would also mimic a gradient or a doublet there."""
        return self.directional_fit + self.log_volume

    def draws(self, random: np.random.Generator, count: int) -> Crust:
        return dict(zip(PRIORS[self.kind], random.multivariate_normal(self.values, self.covariance, count).T))


def _fit(kind: str, starts: Crust, rays: Rays, misfit: Misfit) -> Fit:
    """Gauss-Newton steps from the best of the `starts`. What they do not name begins at the prior's mean."""
    names = list(PRIORS[kind])
    mean, deviation = np.transpose(list(PRIORS[kind].values()))
    bounds = np.transpose([BOUNDS.get(name, (-np.inf, np.inf)) for name in names])

    def residuals_of(values: Array) -> Array:
        return misfit.residuals(predict(dict(zip(names, values.T)), rays, FREQUENCY))

    def best_of(trials: Array) -> tuple[Array, Array, float]:
        trials = np.clip(trials, *bounds)
        residuals = residuals_of(trials)
        scores = misfit.log_likelihoods(residuals).sum(axis=(1, 2))
        scores = np.nan_to_num(scores - np.square((trials - mean) / deviation).sum(axis=1) / 2, nan=-np.inf)
        return trials[scores.argmax()], residuals[scores.argmax()], scores.max()

    columns = np.broadcast_arrays(*(starts.get(name, prior_mean) for name, prior_mean in zip(names, mean)))
    values, residuals, score = best_of(np.reshape(columns, (len(names), -1)).T)
    for _ in range(_MOST_STEPS):
        weights = misfit.weights(residuals)
        slopes = (residuals - residuals_of(values + _NUDGE * np.diag(deviation))) * weights / _NUDGE
        normal = slopes @ slopes.T + np.eye(len(names))
        step = np.linalg.solve(normal, slopes @ (residuals * weights) - (values - mean) / deviation)
        moved = best_of(values + np.outer(_STEP_LENGTHS, step * deviation))
        gain = moved[2] - score
        if gain > 0:
            values, residuals, score = moved
        if not gain > _SETTLED:
            break
    feature_parameters = slice(
        len(PRIORS["flat"]), None
    )  # the parameters that all kinds share are fixed by the isotropic part
    spread = np.linalg.inv(normal)
    volume = (
        np.linalg.slogdet(spread[feature_parameters, feature_parameters])[1]
        - np.square((values - mean) / deviation)[feature_parameters].sum()
    )
    covariance = spread * np.outer(deviation, deviation)
    return Fit(kind, rays, values, covariance, misfit.log_likelihoods(residuals), volume / 2)


def _stack_of_each_cell(cells: Cells, crust: Crust) -> Array:
    """`(cell, crust)`: Ps and its multiples, summed as in H-κ."""
    traces = cells.traces(cells.spectra[:, 0] * cells.weight / (cells.weight + 1), 2.0, 0.125)
    time = TIME[0] + 0.125 * np.arange(traces.shape[1])
    times = layer_delays(thickness_of(crust), VP, crust["vp_vs"], cells.slowness[:, None])
    phases = np.nan_to_num([sample(traces, time, phase_times) for phase_times in times])
    return np.tensordot([0.5, 0.3, -0.2], phases, 1)


def first_guess(cells: Cells) -> Crust:
    ps_time, vp_vs = (grid.ravel() for grid in np.meshgrid(axis((1.8, 11), 0.1), axis((1.6, 1.96), 0.02)))
    stack = cells.weight.sum(axis=1) @ _stack_of_each_cell(cells, {"ps_time": ps_time, "vp_vs": vp_vs})
    best = np.argmax(stack * np.exp(-0.5 * ((vp_vs - 1.76) / 0.2) ** 2))
    return {"ps_time": ps_time[best], "vp_vs": vp_vs[best]}


def _fit_dip(flat: Fit, misfit: Misfit, smooth: Misfit) -> Fit:
    slopes = np.append(0, np.outer([0.12, 0.25], np.exp(2j * np.pi * np.arange(8) / 8)))
    starts = {**flat.crust, "slope_north": slopes.real, "slope_east": slopes.imag, "coherence": np.array(0.8)}
    starts["vp_vs"] = np.array([[flat.crust["vp_vs"]], [1.7], [1.8]])
    return _fit("dip", _fit("dip", starts, flat.rays, smooth).crust, flat.rays, misfit)


def _fit_upper_boundary(dip: Fit, misfit: Misfit) -> Fit:
    """It begins by dipping as the Moho of `dip` does, or the opposite way if Vs falls there."""
    direction = np.angle(dip.crust["slope_north"] + 1j * dip.crust["slope_east"])
    slopes, contrasts = np.transpose(_UPPER_STARTS)
    starts = {**dip.crust, "coherence": np.array(0.9), "upper_contrast": contrasts}
    starts |= {"slope_north": slopes * np.cos(direction), "slope_east": slopes * np.sin(direction)}
    fits = []
    for depths in _UPPER_DEPTHS:
        fits.append(
            _fit("upper_boundary", starts | {"upper_log_depth": np.log(depths)[:, None]}, dip.rays, misfit)
        )
    return max(fits, key=lambda fit: fit.log_evidence)


def _fit_anisotropy(flat: Fit, misfit: Misfit, smooth: Misfit) -> Fit:
    splits = np.append(0, np.outer([0.25, 0.55], np.exp(2j * np.pi * np.arange(6) / 6)))
    starts = {"ps_time": flat.crust["ps_time"], "split_cos": splits.real, "split_sin": splits.imag}
    starts["vp_vs"] = np.array([[flat.crust["vp_vs"]], [1.76]])
    return _fit("anisotropy", _fit("anisotropy", starts, flat.rays, smooth).crust, flat.rays, misfit)


def _fit_step(flat: Fit, misfit: Misfit) -> Fit | None:
    """The two arcs of back-azimuth, and their two thicknesses, are first sought in the cells' own stacks."""
    cells = misfit.cells
    count = len(misfit.cells.slowness)
    order = np.argsort(cells.back_azimuth)
    first, last = np.triu_indices(count + 1, _LEAST_CELLS_ON_A_SIDE)
    first, last = (edge[last - first <= count - _LEAST_CELLS_ON_A_SIDE] for edge in (first, last))
    if len(first) == 0:
        return None
    ps_time = flat.crust["ps_time"] * np.exp(axis((-0.5, 0.5), 0.02))
    stacks = _stack_of_each_cell(cells, {"ps_time": ps_time, "vp_vs": flat.crust["vp_vs"]})
    sums = np.cumsum(np.vstack([0 * ps_time, (cells.weight.sum(axis=1)[:, None] * stacks)[order]]), axis=0)
    inside = sums[last] - sums[first]
    outside = sums[-1] - inside
    best = np.argmax(inside.max(axis=1) + outside.max(axis=1))
    is_across = np.isin(np.arange(count), order[first[best] : last[best]])
    main = ps_time[outside[best].argmax()]
    other = ps_time[inside[best].argmax()]
    if is_across[cells.of_record].mean() > 0.5:
        is_across, main, other = ~is_across, other, main
    starts = {**flat.crust, "ps_time": main, "step": np.log(other / main)}
    fit = _fit("step", starts, flat.rays._replace(is_across_step=is_across), misfit)
    return fit._replace(log_volume=fit.log_volume - np.log(len(first)))


def fit_all_kinds(cells: Cells, last_time: float) -> dict[str, Fit]:
    """By kind. The receiver functions are of use up to `last_time` (s)."""
    guess = first_guess(cells)
    rays = Rays(cells.back_azimuth, cells.slowness)
    early_end = 1.4 * float(guess["ps_time"]) + 2
    end = min(1.2 * float(layer_delays(thickness_of(guess), VP, guess["vp_vs"], 0.06)[2]) + 3, last_time, 50)
    misfit = Misfit(cells, early_end, end)
    smooth = Misfit(cells, early_end, end, _LOW_BAND)
    flat = _fit("flat", guess, rays, misfit)
    dip = _fit_dip(flat, misfit, smooth)
    anisotropy = _fit_anisotropy(flat, misfit, smooth)
    fits = [flat, dip, anisotropy, _fit_step(flat, misfit)]
    if max(dip.log_evidence, anisotropy.log_evidence) > flat.log_evidence:
        better = max(dip, anisotropy, key=lambda fit: fit.log_evidence)
        fits.append(_fit("dip and anisotropy", better.crust, rays, misfit))
    if max(fit.log_evidence for fit in fits if fit) > flat.log_evidence + _WORTH_A_RIVAL:
        fits.append(_fit_upper_boundary(dip, misfit))
    return {fit.kind: fit for fit in fits if fit}
