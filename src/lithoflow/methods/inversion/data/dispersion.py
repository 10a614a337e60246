"""Surface waves in the inversion.

A dispersion curve costs hundreds of receiver functions, but depends smoothly on the model. So the
sampler sees it linearised about the posterior's mean, which is renewed as the posterior settles, and
corrected by exact curves of samples. The fit that is reported and judged is the exact one.
"""

from typing import Any, NamedTuple

import numpy as np

from lithoflow.earth.geometry import RADIUS
from lithoflow.earth.models import LayeredModel, iasp91
from lithoflow.inputs.dispersion import Measurement
from lithoflow.methods.inversion.kernels import chains
from lithoflow.methods.inversion.kernels import records as at
from lithoflow.methods.inversion.setup import blank
from lithoflow.signal.arrays import Array

LONGEST_PERIOD = 150.0  # s; longer waves feel the fixed mantle below the model
_PERIODS_PER_CURVE = at.MOST_PERIODS // 4
_LEAST_ERROR = 0.01  # of the velocity: surface waves average over far more than the ground under one station
_PERTURBATION = 0.01
_DEPTHS = np.concatenate([[0], np.geomspace(0.05, 8, 15), np.linspace(10, 80, 29), np.geomspace(85, 250, 19)])
_DEEP = np.array([250.0, 290, 330, 370, 410, 460, 520, 590, 660, 760])  # km; layers of IASP91
_WATER = (1.5, 0.0, 1.027)


class Curves(NamedTuple):
    """Averaged measurements, ordered by curve and then by period."""

    wave: Array
    kind: Array
    period: Array
    velocity: Array
    error: Array


def averaged(measurements: list[Measurement]) -> Curves | None:
    """Up to 24 points a curve. Dense points are not independent, and would outweigh all other data."""
    usable = [
        measurement
        for measurement in measurements
        if measurement.mode == 0 and measurement.period <= LONGEST_PERIOD
    ]
    points = []
    for curve in sorted({measurement[:2] for measurement in usable}):
        period, velocity, error = np.array(
            [measurement[3:] for measurement in usable if measurement[:2] == curve]
        ).T
        floor = _LEAST_ERROR * velocity
        error = np.fmax(error, floor)
        step = max(np.ptp(np.log(period)) / (_PERIODS_PER_CURVE - 1), 0.05)
        cell = np.round(np.log(period / period.min()) / step)
        for members in (cell == value for value in np.unique(cell)):
            weights = error[members] ** -2
            means = [np.average(values[members], weights=weights) for values in (period, velocity)]
            scatter = np.linalg.norm(weights * (velocity[members] - means[1])) / weights.sum()
            points.append((*curve, *means, max(weights.sum() ** -0.5, scatter, floor[members].mean())))
    return Curves(*map(np.array, zip(*points))) if points else None


def rows_of(layers: Any) -> Array:
    return np.column_stack([layers[name][: layers["count"]] for name in ("thickness", "vp", "vs", "density")])


def exact_velocities(rows: Array, curves: Curves, water_depth: float) -> Array:
    """By disba, in a flattened Earth (Biswas 1972), over IASP91 from 250 km. NaN where no root is found."""
    import disba

    mantle = iasp91().rows[iasp91().layer_at(_DEEP + 20)]
    mantle[:, 0] = np.diff(_DEEP, append=_DEEP[-1])
    rows = np.vstack([rows, mantle])
    rows[-len(_DEEP) - 1, 0] = max(_DEEP[0] - rows[: -len(_DEEP) - 1, 0].sum(), 0.01)
    if water_depth:
        rows = np.vstack([[water_depth, *_WATER], rows])
    bottom = RADIUS - np.cumsum(rows[:, 0])
    thickness = RADIUS * np.log1p(rows[:, 0] / bottom)
    stretch = RADIUS / (bottom + rows[:, 0] / 2)
    velocities = np.full(len(curves.period), np.nan)
    for wave, kind in sorted(set(zip(curves.wave, curves.kind))):
        on_curve = (curves.wave == wave) & (curves.kind == kind)
        density = rows[:, 3] * stretch ** (-2.275 if wave == "rayleigh" else -5)
        solver = disba.PhaseDispersion if kind == "phase" else disba.GroupDispersion
        try:
            solution = solver(thickness, rows[:, 1] * stretch, rows[:, 2] * stretch, density)(
                curves.period[on_curve], 0, str(wave)
            )
        except (disba.DispersionError, ZeroDivisionError):
            continue
        if len(solution.velocity) == on_curve.sum():
            velocities[on_curve] = solution.velocity
    return velocities


def _mean_rows(samples: Array) -> Array:
    middles = (_DEPTHS[1:] + _DEPTHS[:-1]) / 2
    models = (LayeredModel.from_rows(rows_of(layers)) for layers in samples)
    logs = [np.log(model.rows[model.layer_at(middles), 1:]) for model in models]
    return np.column_stack([np.diff(_DEPTHS), np.exp(np.mean(logs, axis=0))])


def _sensitivity(reference: Array, curves: Curves, water_depth: float) -> Array:
    """`(depth; Vp, Vs or density; period)`: the change of velocity per unit of log, for all above that depth."""
    base = exact_velocities(reference, curves, water_depth)
    result = np.zeros((len(_DEPTHS), 3, len(base)))
    for node in range(1, len(_DEPTHS)):
        for quantity in range(3):
            rows = reference.copy()
            rows[:node, quantity + 1] *= np.exp(-_PERTURBATION)
            result[node, quantity] = (base - exact_velocities(rows, curves, water_depth)) / _PERTURBATION
    return result


def linearise(data: Any, samples: Array, curves: Curves) -> bool:
    """Put the curves into the sampler's `data`, about the layers of `samples`. False if disba finds no roots."""
    water_depth = float(data["water_depth"])
    count = len(curves.period)
    sensitivity = _sensitivity(_mean_rows(samples), curves, water_depth)
    exact = np.array([exact_velocities(rows_of(layers), curves, water_depth) for layers in samples])
    solved = np.isfinite(exact).all(axis=1)
    if not np.isfinite(sensitivity).all() or solved.mean() < 0.5:
        return False
    data["periods"], data["depths"], data["dispersion"] = count, _DEPTHS, 0
    data["sensitivity"][..., :count] = sensitivity
    remainders = exact[solved]
    scratch = blank(at.SCRATCH)
    for remainder, layers in zip(remainders, samples[solved]):
        chains.fill_residual(layers, data, scratch)
        remainder += scratch["residual"][:count]
    # What the linear form misses on average is added to it, and the rest to the errors.
    error = np.hypot(curves.error, remainders.std(axis=0))
    data["dispersion"][:count] = (curves.velocity - remainders.mean(axis=0)) / error
    data["sensitivity"][..., :count] /= error
    return True
