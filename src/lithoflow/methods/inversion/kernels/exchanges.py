"""Moves that give the Moho's part to another interface.

Receiver functions show interfaces, and not their names. Without these moves a run would keep its first guess of
which one is the Moho. Going up and going down undo each other, and every interface keeps the delay of its Ps.
"""

import math
from typing import Any

import numpy as np

from lithoflow.methods.inversion.kernels.layers import build_layers
from lithoflow.methods.inversion.kernels.prior import append_feature, log_normal, remove_feature
from lithoflow.methods.inversion.kernels.records import (
    CRUST_STEP,
    MANTLE_STEP,
    MANTLE_VP,
    MANTLE_VS,
    MEAN_VP,
    PPPS_TIME,
    PS_TIME,
    WIDTH,
)
from lithoflow.methods.inversion.kernels.slow_layers import vertical_slowness
from lithoflow.signal.compiling import kernel

# What becomes of the deeper of the two interfaces when it is not the Moho.
KEPT, DROPPED = 0, 1
_USUAL_JUMP = 4.0  # s of S time, down to a Moho that has no step to take over
_KEPT_SHARE, _SPREAD = 0.7, 0.04  # of the old Moho's contrast, as a step in the crust
_MANTLE_SIZE = 0.02  # the mean of the old Moho's, as a step in the mantle


@kernel
def _log_orders(model: Any) -> float:
    """The prior is that of features in one order, and these moves treat them as a set."""
    return math.lgamma(model.counts[CRUST_STEP] + 1.0) + math.lgamma(model.counts[MANTLE_STEP] + 1.0)


@kernel
def _s_time(model: Any) -> float:
    return (model.values[PPPS_TIME] + model.values[PS_TIME]) / 2


@kernel
def _mantle_speed(model: Any, layers: Any) -> float:
    """The km of mantle that delay Ps as much as crust with an S time of 1 s does. No exchange changes it."""
    in_crust = (model.values[PS_TIME] - layers.cover_s_time + layers.cover_p_time) / layers.crust_s_time
    return in_crust / (
        vertical_slowness(model.values[MANTLE_VS]) - vertical_slowness(model.values[MANTLE_VP])
    )


@kernel
def _place_moho(model: Any, layers: Any, s_time: float, size: float) -> float:
    """At another S time, with the same Vp/Vs; `size` is the step between the two. Returns the log Jacobian."""
    values = model.values
    old = _s_time(model)
    ratio = (s_time - layers.cover_s_time) / (old - layers.cover_s_time)
    p_time = layers.cover_p_time + ((values[PPPS_TIME] - values[PS_TIME]) / 2 - layers.cover_p_time) * ratio
    values[PS_TIME], values[PPPS_TIME] = s_time - p_time, s_time + p_time
    # A fast layer joins the crust or leaves it. Its mean Vp follows halfway, so that the top changes less.
    faster = 0.5 * size * (1 - 1 / ratio if ratio > 1 else ratio - 1)
    values[MEAN_VP] *= math.exp(faster)
    values[WIDTH] = np.random.uniform(-1.0, 1.0)
    return math.log(ratio) + faster


@kernel
def _contrast(model: Any, layers: Any) -> float:
    return math.log(model.values[MANTLE_VS] / layers.vs[layers.crust_count - 1])


@kernel
def _up(model: Any, deeper_interface: int, speed: float, prior: Any, layers: Any) -> float:
    """A step of the crust becomes the Moho, and those below it join the mantle."""
    count = model.counts[CRUST_STEP]
    old = _s_time(model)
    if count == 0:
        return -math.inf
    slot = np.random.randint(0, count)
    new, size = model.features[CRUST_STEP, slot, 0], model.features[CRUST_STEP, slot, 1]
    remove_feature(model, CRUST_STEP, slot)
    odds = math.log(count)
    for slot in range(model.counts[MANTLE_STEP]):
        model.features[MANTLE_STEP, slot, 0] += (old - new) * speed
    for slot in range(model.counts[CRUST_STEP] - 1, -1, -1):
        time = model.features[CRUST_STEP, slot, 0]
        if time > new:
            if model.counts[MANTLE_STEP] == prior.most[MANTLE_STEP]:
                return -math.inf
            change = model.features[CRUST_STEP, slot, 1]
            append_feature(model, MANTLE_STEP, (time - new) * speed, change, np.random.random())
            remove_feature(model, CRUST_STEP, slot)
            odds += math.log(speed)
    if deeper_interface == KEPT:
        if model.counts[MANTLE_STEP] == prior.most[MANTLE_STEP]:
            return -math.inf
        step = np.random.normal(_MANTLE_SIZE, _SPREAD)
        append_feature(model, MANTLE_STEP, (old - new) * speed, step, np.random.random())
        odds += math.log(speed / model.counts[MANTLE_STEP]) - log_normal(step, _MANTLE_SIZE, _SPREAD)
    else:
        odds += -(old - new) / _USUAL_JUMP - math.log(_USUAL_JUMP)
    odds += _place_moho(model, layers, new, size)
    if not build_layers(model, prior, layers):
        return -math.inf
    return odds + log_normal(size, _KEPT_SHARE * _contrast(model, layers), _SPREAD)


@kernel
def _down(model: Any, deeper_interface: int, speed: float, prior: Any, layers: Any) -> float:
    """The Moho becomes a step of the crust, and so do the mantle's steps above the new one."""
    count = model.counts[MANTLE_STEP]
    old = _s_time(model)
    usual = _KEPT_SHARE * _contrast(model, layers)
    size = np.random.normal(usual, _SPREAD)
    odds = -log_normal(size, usual, _SPREAD)
    if deeper_interface == DROPPED:
        depth = np.random.exponential(_USUAL_JUMP) * speed
        odds += depth / speed / _USUAL_JUMP + math.log(_USUAL_JUMP)
    elif count == 0:
        return -math.inf
    else:
        slot = np.random.randint(0, count)
        depth = model.features[MANTLE_STEP, slot, 0]
        odds += log_normal(model.features[MANTLE_STEP, slot, 1], _MANTLE_SIZE, _SPREAD) - math.log(
            speed / count
        )
        remove_feature(model, MANTLE_STEP, slot)
    for slot in range(model.counts[MANTLE_STEP] - 1, -1, -1):
        step_depth = model.features[MANTLE_STEP, slot, 0]
        model.features[MANTLE_STEP, slot, 0] -= depth
        if step_depth < depth:
            if model.counts[CRUST_STEP] == prior.most[CRUST_STEP]:
                return -math.inf
            append_feature(
                model, CRUST_STEP, old + step_depth / speed, model.features[MANTLE_STEP, slot, 1], 0.0
            )
            remove_feature(model, MANTLE_STEP, slot)
            odds -= math.log(speed)
    if model.counts[CRUST_STEP] == prior.most[CRUST_STEP]:
        return -math.inf
    append_feature(model, CRUST_STEP, old, size, 0.0)
    return odds - math.log(model.counts[CRUST_STEP]) + _place_moho(model, layers, old + depth / speed, size)


@kernel
def exchange_moho(model: Any, deeper_interface: int, prior: Any, layers: Any) -> float:
    """Return the log of the odds of the way back against the way there."""
    build_layers(model, prior, layers)
    before = _log_orders(model)
    speed = _mantle_speed(model, layers)
    if np.random.random() < 0.5:
        odds = _up(model, deeper_interface, speed, prior, layers)
    else:
        odds = _down(model, deeper_interface, speed, prior, layers)
    return odds + _log_orders(model) - before
