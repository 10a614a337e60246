"""How well a model explains the data."""

import math
from typing import Any

import numpy as np

from lithoflow.methods.inversion.kernels.forward import daughter_over_parent
from lithoflow.methods.inversion.kernels.records import (
    DISPERSION_NOISE,
    KERNEL_DEPTHS,
    MANTLE_VP,
    MOST_PERIODS,
    NOISE,
    S_NOISE,
    WATER,
)
from lithoflow.signal.compiling import kernel

_PMP_FREEDOM, _STUDENT_PEAK = 4.0, 0.375
_PMP_RANGE = 12.0  # s, over which a wrong pick may lie anywhere: it must not drag the model with it


@kernel
def _pmp(model: Any, layers: Any, data: Any) -> float:
    time = 0.0
    for at in range(layers.crust_count):
        thickness = layers.thickness[at]
        if at == layers.crust_count - 1:
            thickness += layers.moho_width / 2
        time += 2 * thickness * math.sqrt(max(1 / layers.vp[at] ** 2 - data.pmp_slowness**2, 0.0))
    measured = data.pmp_time + data.pmp_slope * (model.values[MANTLE_VP] - data.pmp_mantle_vp)
    right = (1 + ((time - measured) / data.pmp_std) ** 2 / _PMP_FREEDOM) ** (-(_PMP_FREEDOM + 1) / 2)
    return math.log((1 - data.pmp_wrong) * _STUDENT_PEAK / data.pmp_std * right + data.pmp_wrong / _PMP_RANGE)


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
            upper = np.float32(change * (1 - share))
            lower = np.float32(change * share)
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
    is_s = which >= data.p_bins
    daughter_over_parent(
        layers, data.slowness[which], is_s, data.rotation[which], water_depth, data.sensor_depth, scratch
    )
    overlap = energy = 0.0
    for row in range(data.rows[which]):
        predicted = np.float32(0)
        for index in range(2 * scratch.frequencies):
            predicted += data.matrix[which, row, index] * scratch.spectrum[index]
        overlap += np.float64(predicted) * data.whitened[which, row]
        energy += np.float64(predicted) * predicted
    model.overlap[which], model.energy[which] = overlap, energy


@kernel
def _of_stacks(model: Any, data: Any, first: int, end: int, noise: float, amplitude: Any) -> float:
    """Their amplitude is a linear factor whose prior is a sum of normal densities, so it is integrated out."""
    weight = math.exp(-2 * noise)
    total = overlap = energy = 0.0
    for which in range(first, end):
        total -= data.rows[which] * noise + 0.5 * weight * data.energy[which]
        overlap += weight * model.overlap[which]
        energy += weight * model.energy[which]
    # The fit at the best factor is taken out of the sum, which would otherwise overflow.
    best = overlap / (energy + 1e-12)
    density = 1e-300
    for part in range(len(amplitude)):
        share, mean, deviation = amplitude[part, 0], amplitude[part, 1], amplitude[part, 2]
        if share > 0:
            narrowing = 1 + energy * deviation**2
            density += share * math.exp(-0.5 * energy * (best - mean) ** 2 / narrowing) / math.sqrt(narrowing)
    return total + 0.5 * overlap * best + math.log(density)


@kernel
def log_likelihood(model: Any, data: Any, bins: int) -> float:
    """From the model's predictions, with the first `bins` of receiver functions."""
    dispersion_noise = model.values[DISPERSION_NOISE]
    total = model.log_pmp - data.periods * dispersion_noise
    total -= 0.5 * model.dispersion_misfit * math.exp(-2 * dispersion_noise)
    if min(bins, data.p_bins) > 0:
        total += _of_stacks(model, data, 0, min(bins, data.p_bins), model.values[NOISE], data.amplitude)
    if bins > data.p_bins:
        total += _of_stacks(model, data, data.p_bins, bins, model.values[S_NOISE], data.s_amplitude)
    return total
