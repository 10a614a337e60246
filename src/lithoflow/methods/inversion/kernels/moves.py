"""The changes that the sampler proposes."""

import math
from typing import Any

import numpy as np

from lithoflow.methods.inversion.kernels.exchanges import exchange_moho
from lithoflow.methods.inversion.kernels.layers import brocher_vp, build_crust
from lithoflow.methods.inversion.kernels.prior import (
    add_feature,
    log_feature_density,
    log_normal,
    remove_feature,
)
from lithoflow.methods.inversion.kernels.records import (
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

# The actions. Those that add a step to the crust need its times in `layers`, so the mantle must follow them.
SHIFT_VALUE, SHIFT_FEATURE, STRETCH_MOHO, SCALE_SPEEDS, TRADE_TIME, TRADE_STEP, SCALE_SEDIMENT = range(7)
BIRTH_OR_DEATH, SMALL_BIRTH, LAYER_BIRTH, SPLIT_OR_MERGE, SPLIT_SEDIMENT, EXCHANGE_MOHO = range(
    7, 13
)  # these have no step size
_SMALL_STEP = 0.04  # of log Vs; data that are fitted already seldom bear a larger one
_SEDIMENT_STEP = 0.2
_NEARBY = 0.6  # s of S time, between the halves of a split step


@kernel
def _two_slots(count: int) -> tuple[int, int]:
    first_slot = np.random.randint(0, count)
    return first_slot, (first_slot + 1 + np.random.randint(0, count - 1)) % count


@kernel
def _scale_speeds(model: Any, step: float, mantle_vp_too: bool) -> float:
    """Faster and deeper together: delays and contrasts stay. The mantle's Vp, held by its prior alone, may stay too."""
    model.values[MEAN_VP] *= math.exp(step)
    model.values[MANTLE_VS] *= math.exp(step)
    model.values[MANTLE_VP] *= math.exp(step * mantle_vp_too)
    for slot in range(model.counts[SEDIMENT]):
        _change_sediment_vs(model, slot, step)
    for slot in range(model.counts[MANTLE_STEP]):
        model.features[MANTLE_STEP, slot, 0] *= math.exp(step)
    return (2 + mantle_vp_too + model.counts[MANTLE_STEP]) * step


@kernel
def _change_sediment_vs(model: Any, slot: int, step: float) -> None:
    """And its Vp in proportion, so that its arrivals keep their times."""
    vs = math.exp(model.features[SEDIMENT, slot, 1])
    model.features[SEDIMENT, slot, 1] += step
    model.features[SEDIMENT, slot, 2] += step - math.log(
        abs(brocher_vp(vs * math.exp(step)) / brocher_vp(vs))
    )


@kernel
def _split_or_merge_sediment(model: Any, prior: Any) -> float:
    """A new layer takes a share of another's S time, and velocities near its own."""
    layers, count = model.features[SEDIMENT], model.counts[SEDIMENT]
    is_birth = np.random.random() < 0.5
    if count < 2 - is_birth or (is_birth and count == prior.most[SEDIMENT]):
        return -math.inf
    if is_birth:
        new = count
        donor = np.random.randint(0, count)
        share = np.random.uniform(1e-9, 1.0)
        layers[new, 0] = layers[donor, 0] + math.log(share)
        layers[donor, 0] += math.log1p(-share)
        layers[new, 1] = np.random.normal(layers[donor, 1], _SEDIMENT_STEP)
        layers[new, 2] = np.random.normal(layers[donor, 2], _SEDIMENT_STEP / 2)
        model.counts[SEDIMENT] += 1
    else:
        new, donor = _two_slots(count)
        share = 1 / (1 + math.exp(layers[donor, 0] - layers[new, 0]))
        layers[donor, 0] -= math.log1p(-share)
    density = math.log(share * (1 - share)) + log_normal(layers[new, 1], layers[donor, 1], _SEDIMENT_STEP)
    density += log_normal(layers[new, 2], layers[donor, 2], _SEDIMENT_STEP / 2)
    if is_birth:
        return -density
    remove_feature(model, SEDIMENT, new)
    return density


@kernel
def _trade_time(model: Any, step: float) -> float:
    """Move S time from one sediment to another."""
    first_slot, other = _two_slots(model.counts[SEDIMENT])
    logs = model.features[SEDIMENT, first_slot, 0], model.features[SEDIMENT, other, 0]
    times = math.exp(logs[0]), math.exp(logs[1])
    step *= times[0] + times[1]
    if not -times[0] < step < times[1]:
        return -math.inf
    model.features[SEDIMENT, first_slot, 0] = math.log(times[0] + step)
    model.features[SEDIMENT, other, 0] = math.log(times[1] - step)
    return logs[0] + logs[1] - model.features[SEDIMENT, first_slot, 0] - model.features[SEDIMENT, other, 0]


@kernel
def _birth_or_death(model: Any, kind: int, prior: Any, layers: Any) -> float:
    """A new feature is drawn from the prior."""
    count = model.counts[kind]
    if np.random.random() < 0.5:
        if count == prior.most[kind]:
            return -math.inf
        add_feature(model, kind, prior, layers)
        return -log_feature_density(model, kind, count, prior, layers)
    if count == 0:
        return -math.inf
    slot = np.random.randint(0, count)
    density = log_feature_density(model, kind, slot, prior, layers)
    remove_feature(model, kind, slot)
    return density


@kernel
def _small_birth_or_death(model: Any, prior: Any, layers: Any) -> float:
    """One step in the crust, of a size that is likelier to be accepted than the prior's."""
    steps, count = model.features[CRUST_STEP], model.counts[CRUST_STEP]
    if np.random.random() < 0.5:
        if count == prior.most[CRUST_STEP]:
            return -math.inf
        steps[count, 0] = layers.cover_s_time + np.random.random() * layers.crust_s_time
        steps[count, 1] = np.random.normal(0.0, _SMALL_STEP)
        model.counts[CRUST_STEP] += 1
        return math.log(layers.crust_s_time) - log_normal(steps[count, 1], 0.0, _SMALL_STEP)
    if count == 0:
        return -math.inf
    slot = np.random.randint(0, count)
    size = steps[slot, 1]
    remove_feature(model, CRUST_STEP, slot)
    return log_normal(size, 0.0, _SMALL_STEP) - math.log(layers.crust_s_time)


@kernel
def _borrowing_birth_or_death(model: Any, is_nearby: bool, prior: Any, layers: Any) -> float:
    """A new step takes its size from another, so only the layer between the two changes."""
    steps, count = model.features[CRUST_STEP], model.counts[CRUST_STEP]
    is_birth = np.random.random() < 0.5
    if count < 2 - is_birth or (is_birth and count == prior.most[CRUST_STEP]):
        return -math.inf
    if is_birth:
        new = count
        donor = np.random.randint(0, count)
        anywhere = layers.cover_s_time + np.random.random() * layers.crust_s_time
        steps[new, 0] = np.random.normal(steps[donor, 0], _NEARBY) if is_nearby else anywhere
        steps[new, 1] = np.random.normal(0.0, _SMALL_STEP)
        steps[donor, 1] -= steps[new, 1]
        model.counts[CRUST_STEP] += 1
    else:
        new, donor = _two_slots(count)
        steps[donor, 1] += steps[new, 1]
    density = (
        log_normal(steps[new, 0], steps[donor, 0], _NEARBY) if is_nearby else -math.log(layers.crust_s_time)
    )
    density += log_normal(steps[new, 1], 0.0, _SMALL_STEP)
    if is_birth:
        return -density
    remove_feature(model, CRUST_STEP, new)
    return density


@kernel
def is_possible(model: Any, action: int, first: int) -> bool:
    if action in (SHIFT_FEATURE, SCALE_SEDIMENT):
        return model.counts[first] > 0
    if action in (TRADE_TIME, TRADE_STEP):
        return model.counts[first] > 1
    return True


@kernel
def propose(model: Any, move: Any, step: float, prior: Any, layers: Any) -> float:
    """Change the model; return the log of the odds of the way back against the way there.

    `move` holds an action, its two arguments, and whether the mantle follows the base of the crust. The Moho's
    arrivals then keep their size, as its times keep their place.
    """
    if not move[3]:
        return _change(model, move[0], move[1], move[2], step, prior, layers)
    build_crust(model, prior, layers)
    before = layers.vs[layers.crust_count - 1]
    odds = _change(model, move[0], move[1], move[2], step, prior, layers)
    if odds == -math.inf or not build_crust(model, prior, layers):
        return -math.inf
    factor = layers.vs[layers.crust_count - 1] / before
    model.values[MANTLE_VS] *= factor
    model.values[MANTLE_VP] *= factor
    return odds + 2 * math.log(factor)


@kernel
def _change(model: Any, action: int, first: int, second: int, step: float, prior: Any, layers: Any) -> float:
    if action == SHIFT_VALUE:
        model.values[first] += step
    elif action == SHIFT_FEATURE:
        model.features[first, np.random.randint(0, model.counts[first]), second] += step
    elif action == STRETCH_MOHO:
        model.values[PS_TIME] *= math.exp(step)
        model.values[PPPS_TIME] *= math.exp(step)
        return 2 * step
    elif action == SCALE_SPEEDS:
        return _scale_speeds(model, step, first == 1)
    elif action == TRADE_TIME:
        return _trade_time(model, step)
    elif action == TRADE_STEP:  # changes the velocity between two steps alone
        first_slot, other = _two_slots(model.counts[first])
        model.features[first, first_slot, 1] += step
        model.features[first, other, 1] -= step
    elif action == BIRTH_OR_DEATH:
        return _birth_or_death(model, first, prior, layers)
    elif action == SMALL_BIRTH:
        return _small_birth_or_death(model, prior, layers)
    elif action == SCALE_SEDIMENT:
        _change_sediment_vs(model, np.random.randint(0, model.counts[SEDIMENT]), step)
    elif action == SPLIT_SEDIMENT:
        return _split_or_merge_sediment(model, prior)
    elif action == EXCHANGE_MOHO:
        return exchange_moho(model, first, prior, layers)
    else:
        return _borrowing_birth_or_death(model, action == SPLIT_OR_MERGE, prior, layers)
    return 0.0
