"""How well a model explains the data."""

import math
from typing import Any

import numpy as np

from lithoflow.methods.inversion.kernels.forward import radial_over_vertical
from lithoflow.methods.inversion.kernels.records import (
    DISPERSION_NOISE,
    FREQUENCIES,
    KERNEL_DEPTHS,
    MANTLE_VP,
    MOST_PERIODS,
    NOISE,
    WATER,
)
from lithoflow.signal.compiling import kernel

_PMP_FREEDOM = 4.0  # Student's distribution: a wrong PmP time must not drag the model with it


@kernel
def _pmp(model: Any, layers: Any, data: Any) -> float:
    time = 0.0
    for at in range(layers.crust_count):
        thickness = layers.thickness[at]
        if at == layers.crust_count - 1:
            thickness += layers.moho_width / 2
        time += 2 * thickness * math.sqrt(max(1 / layers.vp[at] ** 2 - data.pmp_slowness**2, 0.0))
    measured = data.pmp_time + data.pmp_slope * (model.values[MANTLE_VP] - data.pmp_mantle_vp)
    return -(_PMP_FREEDOM + 1) / 2 * math.log1p(((time - measured) / data.pmp_std) ** 2 / _PMP_FREEDOM)


@kernel
def dispersion_residual(layers: Any, data: Any, scratch: Any) -> None:
    """Each interface adds its change of log velocity, times the sensitivity to all that lies above it."""
    residual = scratch.residual
    for period in range(MOST_PERIODS):
        residual[period] = data.dispersion[period]
    depth, node = 0.0, 0
    for at in range(layers.count):
        last = at == layers.count - 1
        depth = data.depths[KERNEL_DEPTHS - 1] if last else depth + layers.thickness[at]
        while node < KERNEL_DEPTHS - 2 and data.depths[node + 1] < depth:
            node += 1
        share = min((depth - data.depths[node]) / (data.depths[node + 1] - data.depths[node]), 1.0)
        for quantity in range(3):
            column = layers.vp if quantity == 0 else layers.vs if quantity == 1 else layers.density
            change = math.log(column[at] if last else column[at] / column[at + 1])
            upper, lower = np.float32(change * (1 - share)), np.float32(change * share)
            for period in range(MOST_PERIODS):
                residual[period] -= (
                    upper * data.sensitivity[node, quantity, period]
                    + lower * data.sensitivity[node + 1, quantity, period]
                )
    scratch.work += layers.count


@kernel
def predict_others(model: Any, layers: Any, data: Any, scratch: Any) -> None:
    """PmP and dispersion."""
    model.log_pmp = _pmp(model, layers, data) if data.pmp_std > 0 else 0.0
    model.dispersion_misfit = 0.0
    if data.periods:
        dispersion_residual(layers, data, scratch)
        for period in range(data.periods):
            model.dispersion_misfit += scratch.residual[period] ** 2


@kernel
def predict_bin(model: Any, layers: Any, data: Any, which: int, scratch: Any) -> None:
    scratch.evaluated += which == 0
    scratch.spectra += 1
    water_depth = data.water_depth * model.values[WATER]
    radial_over_vertical(layers, data.slowness[which], water_depth, data.sensor_depth, scratch)
    overlap = energy = 0.0
    for row in range(data.rows[which]):
        predicted = np.float32(0)
        for index in range(2 * FREQUENCIES):
            predicted += data.matrix[which, row, index] * scratch.spectrum[index]
        overlap += np.float64(predicted) * data.whitened[which, row]
        energy += np.float64(predicted) * predicted
    model.overlap[which], model.energy[which] = overlap, energy


@kernel
def log_likelihood(model: Any, data: Any, bins: int) -> float:
    """From the model's predictions, with the first `bins` of receiver functions.

    Their amplitude is a linear factor with a normal prior, so it is integrated out.
    """
    noise, dispersion_noise = model.values[NOISE], model.values[DISPERSION_NOISE]
    total = model.log_pmp - data.periods * dispersion_noise
    total -= 0.5 * model.dispersion_misfit * math.exp(-2 * dispersion_noise)
    weight, mean, variance = math.exp(-2 * noise), data.amplitude[0], data.amplitude[1] ** 2
    misfit = pull = energy = 0.0
    for which in range(bins):
        total -= data.rows[which] * noise
        misfit += data.energy[which] - mean * (2 * model.overlap[which] - mean * model.energy[which])
        pull += model.overlap[which] - mean * model.energy[which]
        energy += model.energy[which]
    narrowing = 1 + weight * energy * variance
    return total - 0.5 * (weight * misfit - variance * (weight * pull) ** 2 / narrowing + math.log(narrowing))
