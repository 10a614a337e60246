"""How well a model explains the data."""

import math
from typing import Any

import numpy as np

from lithoflow.methods.inversion.kernels.forward import radial_over_vertical
from lithoflow.methods.inversion.kernels.records import (
    AMPLITUDE,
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
def _receiver_function_misfit(data: Any, which: int, amplitude: float, scratch: Any) -> float:
    misfit = 0.0
    for row in range(data.rows[which]):
        predicted = np.float32(0)
        for index in range(2 * FREQUENCIES):
            predicted += data.matrix[which, row, index] * scratch.spectrum[index]
        misfit += (data.whitened[which, row] - amplitude * predicted) ** 2
    return misfit


@kernel
def log_likelihood(model: Any, layers: Any, data: Any, scratch: Any, least: float) -> float:
    """Once the sum falls below `least` the model is lost anyway, and the rest is left out."""
    noise, dispersion_noise = model.values[NOISE], model.values[DISPERSION_NOISE]
    total = -data.periods * dispersion_noise
    for which in range(data.bins):
        total -= data.rows[which] * noise
    if data.pmp_std > 0:
        total += _pmp(model, layers, data)
    if data.periods:
        dispersion_residual(layers, data, scratch)
        for period in range(data.periods):
            total -= 0.5 * scratch.residual[period] ** 2 * math.exp(-2 * dispersion_noise)
    for which in range(data.bins):
        if total < least:
            break
        scratch.evaluated += which == 0
        scratch.spectra += 1
        radial_over_vertical(layers, data.slowness[which], data.water_depth * model.values[WATER], scratch)
        total -= (
            0.5
            * _receiver_function_misfit(data, which, model.values[AMPLITUDE], scratch)
            * math.exp(-2 * noise)
        )
    return total
