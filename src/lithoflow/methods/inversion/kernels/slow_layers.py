"""Melt in the crust, and a slab's crust in the mantle.

Both are far slower than a step may make a layer. Each is placed by the delay of its top's Ps, and is as thick as
the delay that it adds, which is what the data fix.
"""

import math
from typing import Any

from lithoflow.methods.inversion.kernels.records import MELT, REFERENCE_SLOWNESS
from lithoflow.signal.compiling import kernel

_MELT_LOSS = 0.02  # 1/Q for S


@kernel
def vertical_slowness(speed: float) -> float:
    return math.sqrt(1 / speed**2 - REFERENCE_SLOWNESS**2)


@kernel
def slow_layer(model: Any, kind: int) -> tuple[float, float, float]:
    """Thickness, Vp and Vs. Fluids lower Vs more than Vp."""
    vs = math.exp(model.features[kind, 0, 2])
    vp = vs * (1.75 + 0.3 * (3.6 - vs))
    return math.exp(model.features[kind, 0, 1]) / (vertical_slowness(vs) - vertical_slowness(vp)), vp, vs


@kernel
def insert_slow_layer(model: Any, kind: int, density: float, layers: Any, first: int) -> int:
    """Cut the layer that its top falls in, and push down the rest.

    Returns its index, or 0 if no layer from `first` on holds it. For a slab, the last layer is the half-space.
    """
    left, at = model.features[kind, 0, 0], 0
    while True:
        rate = vertical_slowness(layers.vs[at]) - vertical_slowness(layers.vp[at])
        if left < layers.thickness[at] * rate or (kind != MELT and at == layers.count - 1):
            break
        left -= layers.thickness[at] * rate
        at += 1
        if at == layers.count:
            return 0
    if at < first:
        return 0
    for column in (layers.thickness, layers.vp, layers.vs, layers.density, layers.loss):
        for index in range(layers.count - 1, at - 1, -1):
            column[index + 2] = column[index]
    layers.count += 2
    layers.thickness[at] = left / rate
    layers.thickness[at + 2] = max(layers.thickness[at + 2] - left / rate, 0.0)
    layers.thickness[at + 1], layers.vp[at + 1], layers.vs[at + 1] = slow_layer(model, kind)
    layers.density[at + 1], layers.loss[at + 1] = density, _MELT_LOSS if kind == MELT else 0.0
    return at + 1
