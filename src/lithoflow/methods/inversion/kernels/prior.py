"""The prior: its density, and draws from it."""

import math
from typing import Any

import numpy as np

from lithoflow.methods.inversion.kernels.layers import ICE_DENSITY, add_cover, build_layers
from lithoflow.methods.inversion.kernels.records import (
    COHERENCE,
    CRUST_STEP,
    DISPERSION_NOISE,
    ICE,
    KINDS,
    LOSS,
    MANTLE_STEP,
    MANTLE_VP,
    MANTLE_VS,
    MEAN_VP,
    MELT,
    NOISE,
    PPPS_TIME,
    PS_TIME,
    S_NOISE,
    SEDIMENT,
    SLAB,
    WATER,
    WIDTH,
)
from lithoflow.methods.inversion.kernels.slow_layers import vertical_slowness
from lithoflow.signal.compiling import kernel

# Bounds of uniform priors.
_LOG_ICE = (math.log(0.2), math.log(4.8))  # km
_LOG_S_TIME = (math.log(0.03), math.log(5.0))  # s through one sediment
_LOG_LOSS = (math.log(0.001), math.log(0.1))
_LOG_NOISE = (0.0, math.log(10.0))  # the errors are never smaller than measured
_COHERENCE = (0.4, 1.2)  # all above 1 is a flat Moho
# Of a slow layer's three columns. Melt lies 4 to 30 km deep, and both are about 2 to 12 km thick.
_MELT = ((0.5, 4.0), (math.log(0.4), math.log(2.5)), (math.log(1.4), math.log(2.9)))
_SLAB = ((2.0, 13.0), (math.log(0.5), math.log(1.8)), (math.log(2.5), math.log(3.6)))
# Spreads of the others.
_SEDIMENT_VP = 0.1
_CRUST_STEP_MEAN, _CRUST_STEP_SCALE = 0.02, 0.05  # Laplace: most steps are small, and upward
_WATER = 0.02
_USUAL_MOHO_STEP, _MOHO_STEP_SPREAD = 0.65, 0.13  # km/s of Vs
# Published depths against elevation, from 4,451 stations near entries of SeisCRUST: Student's t in the logarithm.
_COASTAL_CRUST, _ROOT, _HIGHEST_PLATEAU = 36.0, 1.3, 5.5  # km, 1/km, km
_FREEDOM = 4.0
_ROCK_DENSITY = 2.7


@kernel
def log_normal(value: float, mean: float, deviation: float) -> float:
    return -0.5 * ((value - mean) / deviation) ** 2 - math.log(deviation) - 0.5 * math.log(2 * math.pi)


@kernel
def _uniform(value: float, low: float, high: float) -> float:
    return -math.log(high - low) if low <= value <= high else -math.inf


@kernel
def log_feature_density(model: Any, kind: int, slot: int, prior: Any, layers: Any) -> float:
    first, second = model.features[kind, slot, 0], model.features[kind, slot, 1]
    if kind == ICE:
        return _uniform(first, _LOG_ICE[0], _LOG_ICE[1])
    if kind == SEDIMENT:
        return (
            _uniform(first, _LOG_S_TIME[0], _LOG_S_TIME[1])
            + _uniform(second, math.log(prior.sediment_vs[0]), math.log(prior.sediment_vs[1]))
            + log_normal(model.features[kind, slot, 2], 0.0, _SEDIMENT_VP)
        )
    if kind in (MELT, SLAB):
        top, delay, vs = _MELT if kind == MELT else _SLAB
        third = model.features[kind, slot, 2]
        return (
            _uniform(first, top[0], top[1])
            + _uniform(second, delay[0], delay[1])
            + _uniform(third, vs[0], vs[1])
        )
    if kind == CRUST_STEP:
        step = -abs(second - _CRUST_STEP_MEAN) / _CRUST_STEP_SCALE - math.log(2 * _CRUST_STEP_SCALE)
        return _uniform(first - layers.cover_s_time, 0.0, layers.crust_s_time) + step
    step = log_normal(second, 0.0, prior.mantle_step) + _uniform(model.features[kind, slot, 2], 0.0, 1.0)
    return _uniform(first, 0.0, prior.mantle_depth) + step


@kernel
def append_feature(model: Any, kind: int, first: float, second: float, third: float) -> None:
    slot = model.counts[kind]
    model.counts[kind] += 1
    model.features[kind, slot, 0] = first
    model.features[kind, slot, 1] = second
    model.features[kind, slot, 2] = third


@kernel
def add_feature(model: Any, kind: int, prior: Any, layers: Any) -> None:
    """Draw one more. A step in the crust needs the times of `layers`."""
    second = third = 0.0
    if kind == ICE:
        first = np.random.uniform(_LOG_ICE[0], _LOG_ICE[1])
    elif kind == SEDIMENT:
        first = np.random.uniform(_LOG_S_TIME[0], _LOG_S_TIME[1])
        second = np.random.uniform(math.log(prior.sediment_vs[0]), math.log(prior.sediment_vs[1]))
        third = np.random.normal(0.0, _SEDIMENT_VP)
    elif kind in (MELT, SLAB):
        top, delay, vs = _MELT if kind == MELT else _SLAB
        first = np.random.uniform(top[0], top[1])
        second = np.random.uniform(delay[0], delay[1])
        third = np.random.uniform(vs[0], vs[1])
    elif kind == CRUST_STEP:
        first = layers.cover_s_time + np.random.random() * layers.crust_s_time
        second = np.random.laplace(_CRUST_STEP_MEAN, _CRUST_STEP_SCALE)
    else:
        first = np.random.uniform(0.0, prior.mantle_depth)
        second = np.random.normal(0.0, prior.mantle_step)
        third = np.random.random()
    append_feature(model, kind, first, second, third)


@kernel
def remove_feature(model: Any, kind: int, slot: int) -> None:
    model.counts[kind] -= 1
    for column in range(3):
        model.features[kind, slot, column] = model.features[kind, model.counts[kind], column]


@kernel
def usual_thickness(elevation: float) -> float:
    """Of the continental crust (km), under a surface of rock at that elevation (km)."""
    return _COASTAL_CRUST + _ROOT * min(max(elevation, 0.0), _HIGHEST_PLATEAU) ** 2


@kernel
def _log_depth_weight(model: Any, prior: Any, layers: Any) -> float:
    total = layers.cover_thickness + layers.crust_thickness
    depth = total - prior.sensor_depth
    if prior.stated_depth[1] > 0:
        return -0.5 * ((depth - prior.stated_depth[0]) / prior.stated_depth[1]) ** 2
    if prior.depth_spread == 0:
        return -prior.depth_power * math.log(depth / prior.moho_depths[0])
    # Ice is no crust, and weighs only as a third of its thickness of rock would.
    ice = layers.thickness[0] if model.counts[ICE] else 0.0
    usual = usual_thickness(prior.elevation - ice * (1 - ICE_DENSITY / _ROCK_DENSITY))
    distance = math.log((total - ice) / usual)
    student = -(_FREEDOM + 1) / 2 * math.log1p((distance / prior.depth_spread) ** 2 / _FREEDOM)
    # As a density of the depth, and not of its logarithm; that moves the peak up by less than this margin.
    return student - distance - prior.depth_spread


@kernel
def _log_moho_weight(model: Any, prior: Any, layers: Any) -> float:
    """At most zero, so that draws can be rejected by it."""
    # A weak Moho is unlikely. Otherwise the real one could pass for a step in the crust, with an unseen one below.
    step = model.values[MANTLE_VS] - layers.vs[layers.crust_count - 1]
    penalty = 0.5 * (min(step - _USUAL_MOHO_STEP, 0.0) / _MOHO_STEP_SPREAD) ** 2
    if prior.picked_ps[1] > 0:
        penalty += 0.5 * ((model.values[PS_TIME] - prior.picked_ps[0]) / prior.picked_ps[1]) ** 2
    return -penalty + _log_depth_weight(model, prior, layers)


@kernel
def log_prior(model: Any, prior: Any, layers: Any) -> float:
    """Up to a constant. This also fills `layers`."""
    if not build_layers(model, prior, layers):
        return -math.inf
    depth = layers.cover_thickness + layers.crust_thickness - prior.sensor_depth
    if layers.cover_thickness > prior.max_cover or not prior.moho_depths[0] <= depth <= prior.moho_depths[1]:
        return -math.inf
    values, vp, vs = model.values, model.values[MEAN_VP], layers.crust_vs
    # The prior is stated for thickness and Vp/Vs, and the model holds two times: this is their Jacobian.
    solid = layers.crust_thickness - layers.melt_thickness
    total = math.log(vp * vs * vertical_slowness(vs) / (solid * vertical_slowness(vp)))
    total += log_normal(vp, prior.vp[0], prior.vp[1]) + log_normal(vp / vs, prior.vp_vs[0], prior.vp_vs[1])
    total += log_normal(values[MANTLE_VS], prior.mantle_vs[0], prior.mantle_vs[1])
    total += log_normal(values[MANTLE_VP], prior.mantle_vp[0], prior.mantle_vp[1])
    total += log_normal(values[WATER], 1.0, _WATER)
    total += _uniform(values[WIDTH], -1.0, 1.0) + _uniform(values[LOSS], _LOG_LOSS[0], _LOG_LOSS[1])
    for noise in (NOISE, S_NOISE, DISPERSION_NOISE):
        total += _uniform(values[noise], _LOG_NOISE[0], _LOG_NOISE[1])
    total += _uniform(values[COHERENCE], _COHERENCE[0], _COHERENCE[1])
    total += _log_moho_weight(model, prior, layers)
    for kind in range(KINDS):
        for slot in range(model.counts[kind]):
            total += math.log(prior.odds[kind]) + log_feature_density(model, kind, slot, prior, layers)
    return total


@kernel
def _draw_features(model: Any, kind: int, prior: Any, layers: Any) -> None:
    """Each further feature is `odds` times as likely as going without it."""
    count = np.random.randint(0, prior.most[kind] + 1)
    while np.random.random() > prior.odds[kind] ** count:
        count = np.random.randint(0, prior.most[kind] + 1)
    model.counts[kind] = 0
    for _ in range(count):
        add_feature(model, kind, prior, layers)


@kernel
def draw(model: Any, prior: Any, layers: Any) -> bool:
    """One try; false if it fell outside the prior's bounds."""
    values = model.values
    values[MEAN_VP] = np.random.normal(prior.vp[0], prior.vp[1])
    values[MANTLE_VS] = np.random.normal(prior.mantle_vs[0], prior.mantle_vs[1])
    values[MANTLE_VP] = np.random.normal(prior.mantle_vp[0], prior.mantle_vp[1])
    values[WATER], values[WIDTH] = np.random.normal(1.0, _WATER), np.random.uniform(-1.0, 1.0)
    values[LOSS] = np.random.uniform(_LOG_LOSS[0], _LOG_LOSS[1])
    for noise in (NOISE, S_NOISE, DISPERSION_NOISE):
        values[noise] = np.random.uniform(_LOG_NOISE[0], _LOG_NOISE[1])
    values[COHERENCE] = np.random.uniform(_COHERENCE[0], _COHERENCE[1])
    thickness = np.random.uniform(0.0, prior.moho_depths[1] + prior.sensor_depth)
    vs = values[MEAN_VP] / np.random.normal(prior.vp_vs[0], prior.vp_vs[1])
    for kind in (ICE, SEDIMENT, MELT, CRUST_STEP, MANTLE_STEP, SLAB):
        if kind == CRUST_STEP:  # the cover is drawn, so the Moho can be placed
            add_cover(model, layers)
            p_time = layers.cover_p_time + thickness * vertical_slowness(values[MEAN_VP])
            layers.crust_s_time = thickness * vertical_slowness(vs)
            s_time = layers.cover_s_time + layers.crust_s_time
            values[PS_TIME], values[PPPS_TIME] = s_time - p_time, s_time + p_time
        _draw_features(model, kind, prior, layers)
    model.log_prior = log_prior(model, prior, layers)
    return model.log_prior > -math.inf and math.log(np.random.random()) < _log_moho_weight(
        model, prior, layers
    )
