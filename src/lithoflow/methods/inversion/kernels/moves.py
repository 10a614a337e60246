"""The changes that the sampler proposes."""

import math
from typing import Any

import numpy as np

from lithoflow.methods.inversion.kernels.layers import build_layers
from lithoflow.methods.inversion.kernels.prior import add_feature, log_feature_density
from lithoflow.methods.inversion.kernels.records import (
    AMPLITUDE,
    CRUST_STEP,
    MANTLE_STEP,
    MANTLE_VP,
    MANTLE_VS,
    MEAN_VP,
    PPPS_TIME,
    PS_TIME,
    SEDIMENT,
)
from lithoflow.signal.compiling import kernel

# Each move is a row of (action, first argument, second argument).
SHIFT_VALUE, SHIFT_FEATURE, STRETCH_MOHO, SCALE_SPEEDS, TRADE_TIME, TRADE_STEP, BIRTH_OR_DEATH = range(7)


@kernel
def _two_slots(count: int) -> tuple[int, int]:
    one = np.random.randint(0, count)
    return one, (one + 1 + np.random.randint(0, count - 1)) % count


@kernel
def _scale_speeds(model: Any, step: float) -> float:
    """Faster and deeper together: delays and contrasts stay, and so does the predicted amplitude."""
    for value in (MEAN_VP, MANTLE_VS, MANTLE_VP):
        model.values[value] *= math.exp(step)
    model.values[AMPLITUDE] /= math.exp(step)
    for slot in range(model.counts[SEDIMENT]):
        model.features[SEDIMENT, slot, 1] += step
    for slot in range(model.counts[MANTLE_STEP]):
        model.features[MANTLE_STEP, slot, 0] *= math.exp(step)
    return (2 + model.counts[MANTLE_STEP]) * step


@kernel
def _trade_time(model: Any, step: float) -> float:
    """Move S time from one sediment to another."""
    one, other = _two_slots(model.counts[SEDIMENT])
    logs = model.features[SEDIMENT, one, 0], model.features[SEDIMENT, other, 0]
    times = math.exp(logs[0]), math.exp(logs[1])
    step *= times[0] + times[1]
    if not -times[0] < step < times[1]:
        return -math.inf
    model.features[SEDIMENT, one, 0] = math.log(times[0] + step)
    model.features[SEDIMENT, other, 0] = math.log(times[1] - step)
    return logs[0] + logs[1] - model.features[SEDIMENT, one, 0] - model.features[SEDIMENT, other, 0]


@kernel
def _birth_or_death(model: Any, kind: int, prior: Any, layers: Any) -> float:
    """A new feature is drawn from the prior."""
    count = model.counts[kind]
    if kind == CRUST_STEP:
        build_layers(model, prior, layers)
    if np.random.random() < 0.5:
        if count == prior.most[kind]:
            return -math.inf
        add_feature(model, kind, prior, layers)
        return -log_feature_density(model, kind, count, prior, layers)
    if count == 0:
        return -math.inf
    slot = np.random.randint(0, count)
    density = log_feature_density(model, kind, slot, prior, layers)
    for column in range(3):
        model.features[kind, slot, column] = model.features[kind, count - 1, column]
    model.counts[kind] -= 1
    return density


@kernel
def is_possible(model: Any, action: int, first: int) -> bool:
    if action == SHIFT_FEATURE:
        return model.counts[first] > 0
    if action in (TRADE_TIME, TRADE_STEP):
        return model.counts[first] > 1
    return True


@kernel
def propose(model: Any, action: int, first: int, second: int, step: float, prior: Any, layers: Any) -> float:
    """Change the model; return the log of the odds of the way back against the way there."""
    if action == SHIFT_VALUE:
        model.values[first] += step
    elif action == SHIFT_FEATURE:
        model.features[first, np.random.randint(0, model.counts[first]), second] += step
    elif action == STRETCH_MOHO:
        model.values[PS_TIME] *= math.exp(step)
        model.values[PPPS_TIME] *= math.exp(step)
        return 2 * step
    elif action == SCALE_SPEEDS:
        return _scale_speeds(model, step)
    elif action == TRADE_TIME:
        return _trade_time(model, step)
    elif action == TRADE_STEP:  # changes the velocity between two steps alone
        one, other = _two_slots(model.counts[first])
        model.features[first, one, 1] += step
        model.features[first, other, 1] -= step
    else:
        return _birth_or_death(model, first, prior, layers)
    return 0.0
