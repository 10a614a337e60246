"""Tempered Markov chains, and the other ways into the compiled code."""

import math
from typing import Any

import numpy as np
from numba import from_dtype, types

from lithoflow.methods.inversion.kernels.forward import daughter_over_parent
from lithoflow.methods.inversion.kernels.layers import build_layers
from lithoflow.methods.inversion.kernels.likelihood import (
    dispersion_residual,
    log_likelihood,
    predict_bin,
    predict_others,
)
from lithoflow.methods.inversion.kernels.moves import BIRTH_OR_DEATH, SHIFT_VALUE, is_possible, propose
from lithoflow.methods.inversion.kernels.prior import draw, log_prior
from lithoflow.methods.inversion.kernels.records import (
    DATA,
    DISPERSION_NOISE,
    LAYERS,
    LOSS,
    MODEL,
    NOISE,
    PRIOR,
    S_NOISE,
    SCRATCH,
    SEDIMENT,
    WATER,
)
from lithoflow.signal.arrays import Array
from lithoflow.signal.compiling import entry_point, kernel

_TARGET_ACCEPTANCE = 0.3
_FIRST_WEIGHT = 1.3  # the first bin stands for a part of the second too
_MOST_DRAWS = 100_000
_Models, _LayerSets = from_dtype(MODEL)[::1], from_dtype(LAYERS)[::1]
_Prior, _Data, _Layers, _Scratch = map(from_dtype, (PRIOR, DATA, LAYERS, SCRATCH))
_Vector, _Table, _Integer, _Real = types.float64[::1], types.float64[:, ::1], types.int64, types.float64


def _entry(*arguments: Any) -> Any:
    return entry_point(arguments, "methods/inversion/kernels", "earth/models.py", fast=True)


@kernel
def _changes_prediction(model: Any, move: Any, data: Any) -> bool:
    if move[0] != SHIFT_VALUE:
        return True
    if move[1] == LOSS:
        return model.counts[SEDIMENT] > 0
    if move[1] == WATER:
        return data.water_depth > 0
    return move[1] not in (NOISE, S_NOISE, DISPERSION_NOISE)


@kernel
def _passes(log_odds: float) -> bool:
    return log_odds >= 0 or math.log(np.random.random()) < log_odds


@kernel
def _accepts(
    current: Any,
    trial: Any,
    move: Any,
    odds: float,
    inverse_temperature: float,
    prior: Any,
    data: Any,
    layers: Any,
    scratch: Any,
) -> bool:
    """In stages (Christen & Fox 2005): most trials are lost on the first bin, and never need the others."""
    if odds == -math.inf:
        return False
    trial.log_prior = log_prior(trial, prior, layers)
    if not trial.log_prior > -math.inf:
        return False
    odds += trial.log_prior - current.log_prior
    if _changes_prediction(current, move, data):
        predict_others(trial, layers, data, scratch)
        for which in range(data.bins):
            predict_bin(trial, layers, data, which, scratch)
            if which < data.bins - 1 and (which == 0 or which == data.p_bins - 1):
                gain = log_likelihood(trial, data, which + 1) - log_likelihood(current, data, which + 1)
                gain *= inverse_temperature * (_FIRST_WEIGHT if which == 0 else 1)
                if not _passes(odds + gain):
                    return False
                odds = -gain
    trial.log_likelihood = log_likelihood(trial, data, data.bins)
    return _passes(odds + inverse_temperature * (trial.log_likelihood - current.log_likelihood))


@kernel
def _swap_neighbours(chains: Array, order: Array, inverse_temperatures: Array, first: int) -> None:
    for level in range(first, len(inverse_temperatures) - 1, 2):
        colder, hotter = order[level], order[level + 1]
        gain = (inverse_temperatures[level] - inverse_temperatures[level + 1]) * (
            chains[hotter].log_likelihood - chains[colder].log_likelihood
        )
        if math.log(np.random.random()) < gain:
            order[level], order[level + 1] = hotter, colder


@_entry(
    _Models,
    types.int64[::1],
    _Vector,
    types.int64[::1],
    types.int64[:, ::1],
    _Table,
    _Real,
    _Models,
    _Integer,
    _Prior,
    _Data,
    _Layers,
    _Scratch,
    _Integer,
)
def advance(
    chains: Array,
    order: Array,
    inverse_temperatures: Array,
    turns: Array,
    moves: Array,
    sizes: Array,
    tuning: float,
    samples: Array,
    sweeps: int,
    prior: Any,
    data: Any,
    layers: Any,
    scratch: Any,
    seed: int,
) -> None:
    """Fill `samples` from the cold chain, with `sweeps` between them. `turns` lists a sweep's steps by level.

    `chains[order[level]]` samples the prior times the likelihood to the power `inverse_temperatures[level]`. The last
    entry of `order` is room for a trial. `moves` has rows of what `propose` takes, and a column of `sizes`, and
    `sizes (level, move)` adapt at the rate `tuning`.
    """
    np.random.seed(seed)
    for sweep in range(len(samples) * sweeps):
        for level in turns:
            current, spare = order[level], order[-1]
            row = np.random.randint(0, len(moves))
            move, size = (moves[row, 0], moves[row, 1], moves[row, 2], moves[row, 3]), moves[row, 4]
            if not is_possible(chains[current], move[0], move[1]):
                continue
            chains[spare] = chains[current]
            scratch.work += 6  # proposing, and the prior
            # Steps of many lengths: one model has sharp and soft features alike.
            step = sizes[level, size] * np.random.normal() * math.exp(np.random.uniform(-1.2, 1.2))
            odds = propose(chains[spare], move, step, prior, layers)
            accepted = _accepts(
                chains[current],
                chains[spare],
                move,
                odds,
                inverse_temperatures[level],
                prior,
                data,
                layers,
                scratch,
            )
            if accepted:
                order[level], order[-1] = spare, current
            if move[0] < BIRTH_OR_DEATH:
                sizes[level, size] *= 1 + tuning * (accepted - _TARGET_ACCEPTANCE)
        _swap_neighbours(chains, order, inverse_temperatures, sweep % 2)
        if (sweep + 1) % sweeps == 0:
            samples[sweep // sweeps] = chains[order[0]]


@_entry(_Models, _Prior, _Layers, _Integer)
def draw_from_prior(models: Array, prior: Any, layers: Any, seed: int) -> bool:
    """False if the prior's bounds leave next to no model."""
    np.random.seed(seed)
    for index in range(len(models)):
        tries = 0
        while not draw(models[index], prior, layers):
            tries += 1
            if tries > _MOST_DRAWS:
                return False
    return True


@_entry(_Models, _Prior, _Layers)
def fill_priors(models: Array, prior: Any, layers: Any) -> None:
    for index in range(len(models)):
        models[index].log_prior = log_prior(models[index], prior, layers)


@_entry(_Models, _Prior, _Data, _Layers, _Scratch)
def score(models: Array, prior: Any, data: Any, layers: Any, scratch: Any) -> None:
    """Bring the models' likelihoods up to date with the data."""
    for index in range(len(models)):
        build_layers(models[index], prior, layers)
        predict_others(models[index], layers, data, scratch)
        for which in range(data.bins):
            predict_bin(models[index], layers, data, which, scratch)
        models[index].log_likelihood = log_likelihood(models[index], data, data.bins)


@_entry(_Models, _Prior, _LayerSets)
def fill_layers(models: Array, prior: Any, layers: Array) -> None:
    for index in range(len(models)):
        build_layers(models[index], prior, layers[index])


@_entry(_Layers, _Real, types.boolean, types.float32[::1], _Real, _Real, _Scratch)
def fill_spectrum(
    layers: Any,
    slowness: float,
    is_s: bool,
    rotation: Array,
    water_depth: float,
    sensor_depth: float,
    scratch: Any,
) -> None:
    daughter_over_parent(layers, slowness, is_s, rotation, water_depth, sensor_depth, scratch)


@_entry(_Layers, _Data, _Scratch)
def fill_residual(layers: Any, data: Any, scratch: Any) -> None:
    dispersion_residual(layers, data, scratch)
