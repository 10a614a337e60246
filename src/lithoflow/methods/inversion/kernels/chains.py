"""Tempered Markov chains, and the other ways into the compiled code."""

import math
from typing import Any

import numpy as np
from numba import from_dtype, types

from lithoflow.methods.inversion.kernels.forward import radial_over_vertical
from lithoflow.methods.inversion.kernels.layers import build_layers
from lithoflow.methods.inversion.kernels.likelihood import dispersion_residual, log_likelihood
from lithoflow.methods.inversion.kernels.moves import BIRTH_OR_DEATH, is_possible, propose
from lithoflow.methods.inversion.kernels.prior import draw, log_prior
from lithoflow.methods.inversion.kernels.records import DATA, LAYERS, MODEL, PRIOR, SCRATCH
from lithoflow.signal.arrays import Array
from lithoflow.signal.compiling import entry_point, kernel

_TARGET_ACCEPTANCE = 0.3
_MOST_DRAWS = 100_000
_Models, _LayerSets = from_dtype(MODEL)[::1], from_dtype(LAYERS)[::1]
_Prior, _Data, _Layers, _Scratch = map(from_dtype, (PRIOR, DATA, LAYERS, SCRATCH))
_Vector, _Table, _Integer, _Real = types.float64[::1], types.float64[:, ::1], types.int64, types.float64


def _entry(*arguments: Any) -> Any:
    return entry_point(arguments, "methods/inversion/kernels", "earth/models.py", fast=True)


@kernel
def _accepts(
    current: Any, trial: Any, odds: float, heat: float, prior: Any, data: Any, layers: Any, scratch: Any
) -> bool:
    if odds == -math.inf:
        return False
    trial.log_prior = log_prior(trial, prior, layers)
    if not trial.log_prior > -math.inf:
        return False
    # Drawing the threshold first lets a hopeless model be dropped halfway.
    least = (
        current.log_likelihood
        + (math.log(np.random.random()) - odds + current.log_prior - trial.log_prior) / heat
    )
    trial.log_likelihood = log_likelihood(trial, layers, data, scratch, least)
    return trial.log_likelihood > least


@kernel
def _swap_neighbours(chains: Array, order: Array, heats: Array, first: int) -> None:
    for level in range(first, len(heats) - 1, 2):
        colder, hotter = order[level], order[level + 1]
        gain = (heats[level] - heats[level + 1]) * (
            chains[hotter].log_likelihood - chains[colder].log_likelihood
        )
        if math.log(np.random.random()) < gain:
            order[level], order[level + 1] = hotter, colder


@_entry(
    _Models,
    types.int64[::1],
    _Vector,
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
    heats: Array,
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
    """Fill `samples` from the cold chain, with `sweeps` steps of every chain between them.

    `chains[order[level]]` samples the prior times the likelihood to the power `heats[level]`. The last
    entry of `order` is room for a trial. `moves` has rows of (action, two arguments, column of `sizes`), and
    `sizes (level, move)` adapt at the rate `tuning`.
    """
    np.random.seed(seed)
    for sweep in range(len(samples) * sweeps):
        for level in range(len(heats)):
            current, spare = order[level], order[-1]
            move = np.random.randint(0, len(moves))
            action, first, second, size = moves[move, 0], moves[move, 1], moves[move, 2], moves[move, 3]
            if not is_possible(chains[current], action, first):
                continue
            chains[spare] = chains[current]
            # Steps of many lengths: one model has sharp and soft features alike.
            step = sizes[level, size] * np.random.normal() * math.exp(np.random.uniform(-1.2, 1.2))
            odds = propose(chains[spare], action, first, second, step, prior, layers)
            accepted = _accepts(
                chains[current], chains[spare], odds, heats[level], prior, data, layers, scratch
            )
            if accepted:
                order[level], order[-1] = spare, current
            if action != BIRTH_OR_DEATH:
                sizes[level, size] *= 1 + tuning * (accepted - _TARGET_ACCEPTANCE)
        _swap_neighbours(chains, order, heats, sweep % 2)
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


@_entry(_Models, _Prior, _Data, _Layers, _Scratch)
def score(models: Array, prior: Any, data: Any, layers: Any, scratch: Any) -> None:
    """Bring the models' likelihoods up to date with the data."""
    for index in range(len(models)):
        build_layers(models[index], prior, layers)
        models[index].log_likelihood = log_likelihood(models[index], layers, data, scratch, -math.inf)


@_entry(_Models, _Prior, _LayerSets)
def fill_layers(models: Array, prior: Any, layers: Array) -> None:
    for index in range(len(models)):
        build_layers(models[index], prior, layers[index])


@_entry(_Layers, _Real, _Real, _Scratch)
def fill_spectrum(layers: Any, slowness: float, water_depth: float, scratch: Any) -> None:
    radial_over_vertical(layers, slowness, water_depth, scratch)


@_entry(_Layers, _Data, _Scratch)
def fill_residual(layers: Any, data: Any, scratch: Any) -> None:
    dispersion_residual(layers, data, scratch)
