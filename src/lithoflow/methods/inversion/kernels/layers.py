"""From a model's parameters to flat layers."""

import math
from typing import Any

from lithoflow.earth import models
from lithoflow.methods.inversion.kernels.records import (
    COHERENCE,
    CRUST_STEP,
    ICE,
    LOSS,
    MANTLE_STEP,
    MANTLE_VP,
    MANTLE_VS,
    MEAN_VP,
    MELT,
    PPPS_TIME,
    PS_TIME,
    REFERENCE_SLOWNESS,
    SEDIMENT,
    SLAB,
    WIDTH,
)
from lithoflow.methods.inversion.kernels.slow_layers import insert_slow_layer, slow_layer, vertical_slowness
from lithoflow.signal.compiling import kernel

ICE_VP, ICE_VS, ICE_DENSITY = models.ICE
_CRUST_VS = (2.4, 4.3)  # km/s
_MANTLE_VS = (4.0, 5.0)
_MANTLE_VP_SHARE, _MANTLE_DENSITY_SHARE = 0.55, 0.1  # of a step in log Vs
_SHARP_STEPS = 0.3  # their share in the mantle
_FASTEST_CRUST_VP = models.MANTLE_VP  # a model file's mantle begins here
_LEAST_MOHO_STEP = 0.2  # km/s of Vs
_MELT_DENSITY, _SLAB_DENSITY = 2.55, 2.85
_GRADIENT_STEP = 2.0  # km; the Moho's gradient is cut into layers no thicker


@kernel
def brocher_vp(vs: float) -> float:
    """Brocher (2005), Eq. 9."""
    return 0.9409 + vs * (2.0947 + vs * (-0.8206 + vs * (0.2683 - 0.0251 * vs)))


@kernel
def nafe_drake_density(vp: float) -> float:
    """Brocher (2005), Eq. 1."""
    return vp * (1.6612 + vp * (-0.4721 + vp * (0.0671 + vp * (-0.0043 + 0.000106 * vp))))


@kernel
def _add(layers: Any, thickness: float, vp: float, vs: float) -> None:
    at = layers.count
    layers.thickness[at], layers.vp[at], layers.vs[at] = thickness, vp, vs
    layers.density[at], layers.loss[at] = nafe_drake_density(vp), 0.0
    layers.count += 1


@kernel
def _next_feature(model: Any, kind: int, column: int, after: float) -> int:
    """The feature with the least value above `after` in a column, or −1."""
    feature_slot, least = -1, math.inf
    for slot in range(model.counts[kind]):
        if after < model.features[kind, slot, column] < least:
            feature_slot, least = slot, model.features[kind, slot, column]
    return feature_slot


@kernel
def add_cover(model: Any, layers: Any) -> None:
    """Begin the layers with ice and sediments, and sum their vertical times and the melt's."""
    layers.count = 0
    if model.counts[ICE]:
        _add(layers, math.exp(model.features[ICE, 0, 0]), ICE_VP, ICE_VS)
        layers.density[0] = ICE_DENSITY
    log_vs = -math.inf
    for _ in range(model.counts[SEDIMENT]):
        slot = _next_feature(model, SEDIMENT, 1, log_vs)
        log_vs = model.features[SEDIMENT, slot, 1]
        vs = math.exp(log_vs)
        vp = brocher_vp(vs) * math.exp(model.features[SEDIMENT, slot, 2])
        _add(layers, math.exp(model.features[SEDIMENT, slot, 0]) * vs, max(vp, 1.5 * vs), vs)
        layers.loss[layers.count - 1] = math.exp(model.values[LOSS])
    layers.cover_count = layers.count
    layers.cover_thickness = layers.cover_s_time = p_time = 0.0
    for at in range(layers.count):
        layers.cover_thickness += layers.thickness[at]
        layers.cover_s_time += layers.thickness[at] * vertical_slowness(layers.vs[at])
        p_time += layers.thickness[at] * vertical_slowness(layers.vp[at])
    layers.melt_thickness, layers.melt_index, layers.slab_index = 0.0, 0, 0
    if model.counts[MELT]:
        layers.melt_thickness, vp, vs = slow_layer(model, MELT)
        layers.cover_s_time += layers.melt_thickness * vertical_slowness(vs)
        p_time += layers.melt_thickness * vertical_slowness(vp)
    layers.cover_p_time = p_time


@kernel
def _add_crust(model: Any, layers: Any) -> bool:
    """Layers whose mean velocities are the model's, whatever the steps between them."""
    time, share, relative, mean = layers.cover_s_time, 0.0, 1.0, 0.0
    for step in range(model.counts[CRUST_STEP] + 1):
        slot = _next_feature(model, CRUST_STEP, 0, time)
        lower_share = 1.0
        if step < model.counts[CRUST_STEP]:
            time = model.features[CRUST_STEP, slot, 0]
            lower_share = (time - layers.cover_s_time) / layers.crust_s_time
            if slot < 0 or lower_share >= 1:
                return False
        at = layers.cover_count + step
        layers.thickness[at], layers.vs[at] = (lower_share - share) * relative, relative
        mean += layers.thickness[at]
        share = lower_share
        if slot >= 0:
            relative *= math.exp(model.features[CRUST_STEP, slot, 1])
    room = layers.crust_thickness - layers.moho_width / 2
    for at in range(layers.cover_count, layers.cover_count + model.counts[CRUST_STEP] + 1):
        thickness, factor = layers.thickness[at] / mean * layers.crust_thickness, layers.vs[at] / mean
        vp, vs = factor * model.values[MEAN_VP], factor * layers.crust_vs
        if not _CRUST_VS[0] < vs < _CRUST_VS[1] or vp >= _FASTEST_CRUST_VP:
            return False
        if room > 0:  # the gradient takes the place of what lies deeper
            _add(layers, min(thickness, room), vp, vs)
        room -= thickness
    if model.counts[MELT]:
        layers.melt_index = insert_slow_layer(model, MELT, _MELT_DENSITY, layers, layers.cover_count)
        layers.crust_thickness += layers.melt_thickness
        if not layers.melt_index:
            return False
    layers.crust_count = layers.count
    return True


@kernel
def _add_mantle_rock(model: Any, layers: Any, thickness: float, change: float) -> bool:
    """With its log Vs changed from that under the Moho. Heat and a little melt change Vp less, and density least."""
    vp = model.values[MANTLE_VP]
    vs = model.values[MANTLE_VS] * math.exp(change)
    _add(layers, thickness, vp * math.exp(_MANTLE_VP_SHARE * change), vs)
    layers.density[layers.count - 1] = nafe_drake_density(vp) * (1 + _MANTLE_DENSITY_SHARE * change)
    return _MANTLE_VS[0] < vs < _MANTLE_VS[1]


@kernel
def _add_mantle_steps(model: Any, prior: Any, layers: Any) -> bool:
    """A gradual step is three small ones, and no wider than its neighbours allow."""
    steps, middle, reached, change = model.features[MANTLE_STEP], 0.0, 0.0, 0.0
    for _ in range(model.counts[MANTLE_STEP]):
        slot = _next_feature(model, MANTLE_STEP, 0, middle)
        if slot < 0:
            return False
        middle = steps[slot, 0]
        following = _next_feature(model, MANTLE_STEP, 0, steps[slot, 0])
        spacing = min(
            (steps[slot, 2] - _SHARP_STEPS) / (1 - _SHARP_STEPS) * prior.max_step_width / 3, middle - reached
        )
        if following >= 0:
            spacing = min(spacing, (steps[following, 0] - middle) / 2)
        parts = 3 if spacing > 0 else 1
        for part in range(parts):
            depth = middle + (part - parts // 2) * 0.999 * spacing
            if not _add_mantle_rock(model, layers, depth - reached, change):
                return False
            reached, change = depth, change + steps[slot, 1] / parts
    return _add_mantle_rock(model, layers, 0.0, change)


@kernel
def _add_mantle(model: Any, prior: Any, layers: Any) -> bool:
    crust_vp, crust_vs = layers.vp[layers.count - 1], layers.vs[layers.count - 1]
    vp, vs = model.values[MANTLE_VP], model.values[MANTLE_VS]
    if vs < crust_vs + _LEAST_MOHO_STEP or vp < _FASTEST_CRUST_VP:
        return False
    steps = math.ceil(layers.moho_width / _GRADIENT_STEP)
    for step in range(steps):
        share = (step + 0.5) / steps
        _add(
            layers,
            layers.moho_width / steps,
            crust_vp + share * (vp - crust_vp),
            crust_vs + share * (vs - crust_vs),
        )
    first = layers.count
    if not _add_mantle_steps(model, prior, layers):
        return False
    if model.counts[SLAB]:
        layers.slab_index = insert_slow_layer(model, SLAB, _SLAB_DENSITY, layers, first)
        return layers.slab_index > 0
    return True


@kernel
def build_layers(model: Any, prior: Any, layers: Any) -> bool:
    """False for a model that is no Earth."""
    return build_crust(model, prior, layers) and _add_mantle(model, prior, layers)


@kernel
def build_crust(model: Any, prior: Any, layers: Any) -> bool:
    """The layers above the Moho."""
    add_cover(model, layers)
    p_time = (model.values[PPPS_TIME] - model.values[PS_TIME]) / 2 - layers.cover_p_time
    s_time = (model.values[PPPS_TIME] + model.values[PS_TIME]) / 2 - layers.cover_s_time
    if not (0 < 1.45 * p_time < s_time and 4 < model.values[MEAN_VP] < _FASTEST_CRUST_VP):
        return False
    layers.crust_thickness = p_time / vertical_slowness(model.values[MEAN_VP])
    layers.crust_s_time = s_time
    layers.crust_vs = 1 / math.sqrt((s_time / layers.crust_thickness) ** 2 + REFERENCE_SLOWNESS**2)
    widest = min(prior.max_moho_width, layers.crust_thickness / 2)
    layers.moho_width = min(max(model.values[WIDTH], 0.0), 1.0) ** 3 * widest
    layers.incoherence = max(1 - model.values[COHERENCE], 0.0)
    return _add_crust(model, layers)
