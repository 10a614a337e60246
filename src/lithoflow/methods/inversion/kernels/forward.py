"""The motion of a plane P or S wave, at complex frequencies.

Under P no S wave comes up in the half-space, and under S no P wave. That condition is a row vector, which is
carried up through the layers; at the surface it ties the radial motion to the vertical. Within a layer the vector
acts on the sums and differences of down- and upgoing waves, (P+, S−) and (P−, S+), which an interface does not mix.
"""

import math
from typing import Any

import numpy as np

from lithoflow.earth.geometry import RADIUS
from lithoflow.methods.inversion.kernels.records import DAMPING, FREQUENCIES, PERIOD, S_FREQUENCIES
from lithoflow.signal.compiling import kernel

_WATER_VP, _WATER_DENSITY = 1.5, 1.027
_SLAB_COHERENCE = 0.4  # factor on its multiples: a slab dips, so they come at other times from each direction
F = np.float32


@kernel
def _rotation(turns: float) -> tuple[float, float]:
    """Cosine and sine of 2π `turns`, to 3e-6. A polynomial, unlike the library's, vectorises."""
    x = F(math.pi) * (turns - np.floor(turns + F(0.5)))  # half the angle, within a quarter turn
    x2 = x * x
    sine = x * (
        F(1) + x2 * (F(-0.16666657) + x2 * (F(0.0083330255) + x2 * (F(-1.9807419e-4) + x2 * F(2.6019031e-6))))
    )
    cosine = F(0.99999995) + x2 * (
        F(-0.49999905) + x2 * (F(0.04166358) + x2 * (F(-1.3853704e-3) + x2 * F(2.315393e-5)))
    )
    return F(1) - F(2) * sine * sine, F(2) * sine * cosine


@kernel
def _through(
    plus_real: float,
    plus_imaginary: float,
    minus_real: float,
    minus_imaginary: float,
    turns: float,
    gain: float,
    kept: float,
) -> tuple[float, float, float, float]:
    """Carry one wave's two entries across a layer: delay and damp the downgoing part, and undo that for the other."""
    cosine, sine = _rotation(turns)
    loss = kept / gain
    down_real, down_imaginary = (plus_real + minus_real) * loss, (plus_imaginary + minus_imaginary) * loss
    up_real, up_imaginary = (plus_real - minus_real) * gain, (plus_imaginary - minus_imaginary) * gain
    down_real, down_imaginary = (
        down_real * cosine + down_imaginary * sine,
        down_imaginary * cosine - down_real * sine,
    )
    up_real, up_imaginary = up_real * cosine - up_imaginary * sine, up_imaginary * cosine + up_real * sine
    return (
        down_real + up_real,
        down_imaginary + up_imaginary,
        down_real - up_real,
        down_imaginary - up_imaginary,
    )


@kernel
def _elastic(layers: Any, at: int, p: float) -> tuple[float, float, float, float]:
    """Vertical slowness of P and of S, 2μp, and ρ(1 − 2Vs²p²)."""
    shear = 2 * layers.density[at] * layers.vs[at] ** 2 * p
    p_vertical = math.sqrt(max(1 / layers.vp[at] ** 2 - p * p, 1e-8))
    return p_vertical, math.sqrt(1 / layers.vs[at] ** 2 - p * p), shear, layers.density[at] - shear * p


@kernel
def _interface(layers: Any, at: int, p: float) -> Any:
    """Two 2×2 blocks from the waves above a layer to those in it. Above the top, motion and stress take their place."""
    p_vertical, s_vertical, shear, bend = _elastic(layers, at, p)
    even, odd = (
        (1.0, 0.0, 0.0, 1.0),
        (1.0, 0.0, 0.0, 1.0),
    )  # to (radial, normal stress) and (down, shear stress)
    if at > 0:
        p_above, s_above, shear_above, bend_above = _elastic(layers, at - 1, p)
        even = (p, -s_above, bend_above, shear_above * s_above)
        odd = (p_above, p, shear_above * p_above, -bend_above)
    scale = 0.5 / layers.density[at]  # the half undoes the doubling in `_through`
    return (
        F(scale * (shear * even[0] + even[2])),
        F(scale * (shear * even[1] + even[3])),
        F(scale * (p * even[2] - bend * even[0]) / s_vertical),
        F(scale * (p * even[3] - bend * even[1]) / s_vertical),
        F(scale * (bend * odd[0] + p * odd[2]) / p_vertical),
        F(scale * (bend * odd[1] + p * odd[3]) / p_vertical),
        F(scale * (shear * odd[0] - odd[2])),
        F(scale * (shear * odd[1] - odd[3])),
    )


@kernel
def _ascend(layers: Any, at: int, thickness: float, top: float, p: float, scratch: Any) -> None:
    """Carry the row from a depth in a layer to just above its top. It holds P+, S−, P−, S+, each as two parts."""
    row = scratch.row
    block = _interface(layers, at, p / (1 - top * scratch.curvature))
    p_vertical, s_vertical, _, _ = _elastic(layers, at, p / (1 - (top + thickness / 2) * scratch.curvature))
    p_time, s_time = thickness * p_vertical, thickness * s_vertical
    p_turns = F(p_time / PERIOD)
    s_turns = F(s_time / PERIOD)
    p_gain = F(math.exp(DAMPING * p_time))
    s_gain = F(math.exp(DAMPING * s_time))
    is_at_moho = at == layers.crust_count - 1 and thickness == layers.thickness[at]
    kept = F(1 - layers.incoherence if is_at_moho else 1)  # of what goes down to it
    if at == layers.slab_index - 1:
        kept = F(_SLAB_COHERENCE)
    quarter_loss = F(math.pi * s_time / PERIOD * layers.loss[at] / 4)
    for index in range(scratch.frequencies):
        number = F(np.int32(index))
        root = F(1) + number * quarter_loss * (F(1) + F(0.5) * number * quarter_loss)
        attenuation = (root * root) * (root * root)  # exp(ωt/2Q)
        p_wave = _through(
            row[0, index], row[1, index], row[4, index], row[5, index], number * p_turns, p_gain, kept
        )
        s_wave = _through(
            row[6, index],
            row[7, index],
            row[2, index],
            row[3, index],
            number * s_turns,
            s_gain * attenuation,
            kept,
        )
        row[0, index] = p_wave[0] * block[0] + s_wave[2] * block[2]
        row[1, index] = p_wave[1] * block[0] + s_wave[3] * block[2]
        row[2, index] = p_wave[0] * block[1] + s_wave[2] * block[3]
        row[3, index] = p_wave[1] * block[1] + s_wave[3] * block[3]
        row[4, index] = p_wave[2] * block[4] + s_wave[0] * block[6]
        row[5, index] = p_wave[3] * block[4] + s_wave[1] * block[6]
        row[6, index] = p_wave[2] * block[5] + s_wave[0] * block[7]
        row[7, index] = p_wave[3] * block[5] + s_wave[1] * block[7]


@kernel
def _load_with_water(depth: float, p: float, scratch: Any) -> None:
    """The water presses on the floor with −i (ρ/q) tan(ωqh) times its downward motion."""
    row = scratch.row
    vertical = math.sqrt(1 / _WATER_VP**2 - p * p)
    turns = F(2 * depth * vertical / PERIOD)
    echo = F(math.exp(-2 * DAMPING * depth * vertical))
    for index in range(scratch.frequencies):
        cosine, sine = _rotation(F(np.int32(index)) * turns)
        scale = F(_WATER_DENSITY / vertical) / (F(1) + echo * (echo + F(2) * cosine))
        real = (echo * echo - F(1)) * scale
        imaginary = F(-2) * echo * sine * scale
        row[4, index] += row[2, index] * real - row[3, index] * imaginary
        row[5, index] += row[2, index] * imaginary + row[3, index] * real


@kernel
def _to_surface(
    layers: Any, at: int, depth: float, entries: Any, p: float, water_depth: float, scratch: Any
) -> None:
    """Carry a row up from a `depth` (km) within a layer, where its `entries` are those of P+, S−, P− and S+."""
    row = scratch.row
    for entry in range(4):
        for index in range(scratch.frequencies):
            row[2 * entry, index], row[2 * entry + 1, index] = entries[entry], 0
    top = 0.0
    for above in range(at):
        top += layers.thickness[above]
    for layer in range(at, -1, -1):
        _ascend(layers, layer, depth if layer == at else layers.thickness[layer], top, p, scratch)
        top -= layers.thickness[max(layer - 1, 0)]
    if water_depth > 0:
        _load_with_water(water_depth, p, scratch)
    scratch.work += at + 1


@kernel
def _move_to_sensor(layers: Any, p: float, water_depth: float, sensor_depth: float, scratch: Any) -> None:
    """Replace the surface's motion by the sensor's. Each of its components is a row too, and is carried up alike."""
    at, depth, row, surface = 0, sensor_depth, scratch.row, scratch.surface
    while at < layers.count - 1 and depth >= layers.thickness[at]:
        depth -= layers.thickness[at]
        at += 1
    p_vertical, s_vertical, _, _ = _elastic(layers, at, p)
    for part in (0, 2):
        entries = (p, -s_vertical, 0.0, 0.0) if part == 0 else (0.0, 0.0, -p_vertical, -p)
        _to_surface(layers, at, depth, entries, p, water_depth, scratch)
        for index in range(scratch.frequencies):
            scratch.buried[part, index] = (
                row[0, index] * surface[0, index] - row[1, index] * surface[1, index]
            ) - (row[4, index] * surface[2, index] - row[5, index] * surface[3, index])
            scratch.buried[part + 1, index] = (
                row[0, index] * surface[1, index] + row[1, index] * surface[0, index]
            ) - (row[4, index] * surface[3, index] + row[5, index] * surface[2, index])
    for part in range(4):
        for index in range(scratch.frequencies):
            surface[part, index] = scratch.buried[part, index]


@kernel
def daughter_over_parent(
    layers: Any, p: float, is_s: bool, rotation: Any, water_depth: float, sensor_depth: float, scratch: Any
) -> None:
    """Fill `scratch.spectrum`, for slowness `p` (s/km) and frequencies n/PERIOD − i DAMPING/2π.

    `rotation` holds the daughter's and then the parent's shares of Z and R.
    """
    row, motion = scratch.row, scratch.surface
    count = S_FREQUENCIES if is_s else FREQUENCIES
    scratch.frequencies = count
    # Sp travels nearly level, and so its delay feels how slowness grows with depth in a sphere.
    scratch.curvature = 1 / RADIUS if is_s else 0.0
    absent = (1.0, 0.0, -1.0, 0.0) if is_s else (0.0, -1.0, 0.0, 1.0)  # upgoing P, or upgoing S
    _to_surface(layers, layers.count - 1, 0.0, absent, p, water_depth, scratch)
    for index in range(count):  # the motion that this row turns into zero
        motion[0, index], motion[1, index] = row[4, index], row[5, index]
        motion[2, index], motion[3, index] = row[0, index], row[1, index]
    if sensor_depth > 0:
        _move_to_sensor(layers, p, water_depth, sensor_depth, scratch)
    for index in range(count):
        real = rotation[0] * motion[2, index] + rotation[1] * motion[0, index]
        imaginary = rotation[0] * motion[3, index] + rotation[1] * motion[1, index]
        parent_real = rotation[2] * motion[2, index] + rotation[3] * motion[0, index]
        parent_imaginary = rotation[2] * motion[3, index] + rotation[3] * motion[1, index]
        scale = F(1) / (parent_real * parent_real + parent_imaginary * parent_imaginary)
        scratch.spectrum[index] = (real * parent_real + imaginary * parent_imaginary) * scale
        scratch.spectrum[count + index] = (imaginary * parent_real - real * parent_imaginary) * scale
    scratch.work += 1 if is_s else 8  # the matrix that follows costs about that many layers
