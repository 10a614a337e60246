"""Independent runs of tempered chains, carried on until they agree or the budget is spent."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from lithoflow.errors import InputError
from lithoflow.methods.inversion.diagnostics import effective_size, r_hat
from lithoflow.methods.inversion.kernels import chains
from lithoflow.methods.inversion.kernels import records as at
from lithoflow.methods.inversion.lid import main_drops
from lithoflow.methods.inversion.move_table import Move, chosen_moves
from lithoflow.methods.inversion.setup import blank
from lithoflow.signal.arrays import Array

RUNS = 4
GUIDES = 60  # samples from which backgrounds are chosen, and about which dispersion is linearised
_ENOUGH_R_HAT, _ENOUGH_SIZE = 1.04, 200  # at which sampling stops early
# Hotter chains than these fit nothing, and never pass their models down.
_INVERSE_TEMPERATURES = np.geomspace(1, 0.2, 5)
_STEPS = (3, 1, 1, 1, 1)  # of each in a sweep: only the cold one gives samples
_SEARCH = 2  # the first round raises them to this power, to find the modes
_FIRST_DRAWS = 2000  # from the prior; the best start the chains
_PILOT, _LOCKING_ODDS = 120, 1e30  # samples
_SWEEPS = 25  # between samples
_ROUND = 250  # samples of each run
_LEAST_ROUNDS, _MOST_ROUNDS = 5, 32
_RESTART_ROUNDS = (3, 6, 12)
_STRANDED = 25.0  # log likelihood below the best run's: far more than extra layers could make up for
_BUDGET = 1.05e8  # of `SCRATCH.work`


def draw_models(prior: Any, count: int, random: np.random.Generator) -> Array:
    models = np.zeros(count, at.MODEL)
    if not chains.draw_from_prior(models, prior, blank(at.LAYERS), int(random.integers(2**32))):
        raise InputError(
            "inversion: the priors leave no possible crust; check ps_time, vp, vp_vs, mantle_vs and moho_depths."
        )
    return models


def layers_of(models: Array, prior: Any) -> Array:
    layers = np.zeros(models.size, at.LAYERS)
    chains.fill_layers(np.ascontiguousarray(models).ravel(), prior, layers)
    return layers.reshape(models.shape)


def _tuning(round_number: int) -> float:
    """Step sizes adapt ever more slowly."""
    return 0.01 / round_number if round_number else 0.05


class TemperedChain:
    """One ladder of chains."""

    def __init__(self, starts: Array, inverse_temperatures: Array, chosen: list[Move]) -> None:
        self.chains = np.concatenate([starts, starts[:1]])
        self.inverse_temperatures = inverse_temperatures
        self.turns = np.repeat(np.arange(len(inverse_temperatures)), _STEPS[: len(inverse_temperatures)])
        self.order = np.arange(len(self.chains))
        self.choose(chosen)
        self.sizes = np.tile([move.size for move in chosen], (len(inverse_temperatures), 1))

    def choose(self, chosen: list[Move]) -> None:
        self.moves = np.array(
            [
                (*move[:3], move.mantle_follows, number)
                for number, move in enumerate(chosen)
                for _ in range(move.weight)
            ]
        )


class Sampler:
    """Holds the runs, and the samples that they have drawn since the data last changed."""

    def __init__(
        self,
        prior: Any,
        data: Any,
        random: np.random.Generator,
        effort: float = 1.0,
        troughs: Mapping[int, float] | None = None,
    ) -> None:
        """`troughs` are the times (s) at which the data may show the top of a slow layer, by its kind."""
        self.troughs = {kind: time for kind, time in (troughs or {}).items() if prior["most"][kind]}
        self.prior, self.data, self.random, self.budget = prior, data, random, effort * _BUDGET
        self.layers = blank(at.LAYERS)
        self.scratch = blank(at.SCRATCH)
        self.rounds: list[Array] = []
        self.sweeps = _SWEEPS
        self.runs = [self._new_run() for _ in range(RUNS)]

    def _new_run(self) -> TemperedChain:
        run = self._run_from(draw_models(self.prior, _FIRST_DRAWS, self.random))
        if not self.troughs:
            return run
        # Slow layers are rare in the prior, and a chain would seldom come by one. So each kind is tried first.
        pilots = [self._pilot(run, self.prior)]
        for kind in self.troughs:
            pilots += self._pilots_with(kind)
        return max(pilots, key=lambda pilot: pilot[0])[1]

    def _run_from(self, draws: Array) -> TemperedChain:
        ranking = np.argsort(
            -np.nan_to_num(self._scored(draws)["log_likelihood"], nan=-np.inf), kind="stable"
        )
        return TemperedChain(
            draws[ranking[: len(_INVERSE_TEMPERATURES)]], _INVERSE_TEMPERATURES, chosen_moves(self.has_s)
        )

    def _pilots_with(self, kind: int) -> list[tuple[float, TemperedChain]]:
        """A short run that begins with that slow layer's top at the trough, and cannot lose the layer."""
        eager = np.array([self.prior])[0]
        eager["odds"][kind] = 1.0
        models = draw_models(eager, 2 * _FIRST_DRAWS, self.random)
        models = models[models["counts"][:, kind] == 1]
        models["features"][:, kind, 0, 0], eager["odds"][kind] = self.troughs[kind], _LOCKING_ODDS
        chains.fill_priors(models, eager, self.layers)
        models = models[np.isfinite(models["log_prior"])]
        return (
            [self._pilot(self._run_from(models), eager)] if len(models) >= len(_INVERSE_TEMPERATURES) else []
        )

    def _pilot(self, run: TemperedChain, prior: Any) -> tuple[float, TemperedChain]:
        """The run after a short search under that prior, and how promising it then is."""
        samples = self.advance(run, _PILOT, _tuning(0), prior)[_PILOT // 2 :]
        chains.fill_priors(run.chains, self.prior, self.layers)
        # Each feature costs its odds, and about 1 for the freedom that it gives.
        odds = samples["counts"] @ np.log(np.maximum(self.prior["odds"], 1e-9))
        return float(np.median(samples["log_likelihood"] + odds - samples["counts"].sum(axis=1))), run

    def _scored(self, models: Array) -> Array:
        chains.score(models, self.prior, self.data, self.layers, self.scratch)
        return models

    @property
    def has_s(self) -> bool:
        return bool(self.data["bins"] > self.data["p_bins"])

    def s_log_likelihoods(self, models: Array) -> Array:
        """The S stacks' part."""
        without = np.array([self.data])[0]
        without["bins"] = without["p_bins"]
        whole = self._scored(models)["log_likelihood"].copy()
        chains.score(models, self.prior, without, self.layers, self.scratch)
        return whole - models["log_likelihood"]

    def allow_at_least(self, share: float) -> None:
        """Of the default budget, from now on."""
        self.budget = max(self.budget, self.scratch["work"] + share * _BUDGET)

    def extend_budget(self, share: float) -> None:
        """To a share of the default budget, counted from the start."""
        self.budget = max(self.budget, share * _BUDGET)

    @property
    def has_budget(self) -> bool:
        return bool(self.scratch["work"] < self.budget)

    @property
    def models_evaluated(self) -> int:
        return int(self.scratch["evaluated"])

    def data_changed(self) -> None:
        """Carry on from where the chains stand, and forget their samples."""
        self.rounds = []
        for run in self.runs:
            run.chains[run.order[-1]] = run.chains[run.order[0]]  # the spare may hold an impossible trial
            self._scored(run.chains)
            run.choose(chosen_moves(self.has_s))

    def advance(self, run: TemperedChain, count: int, tuning: float, prior: Any = None) -> Array:
        samples = np.zeros(count, at.MODEL)
        seed = int(self.random.integers(2**32))
        inverse_temperatures = run.inverse_temperatures ** (_SEARCH if tuning == _tuning(0) else 1)
        shared = self.prior if prior is None else prior, self.data, self.layers, self.scratch
        chains.advance(
            run.chains,
            run.order,
            inverse_temperatures,
            run.turns,
            run.moves,
            run.sizes,
            tuning,
            samples,
            self.sweeps,
            *shared,
            seed,
        )
        return samples

    def _restart_stranded(self) -> None:
        """A run caught in a far worse fit begins again. It starts from the prior, so the runs stay independent."""
        fits = np.median(self.rounds[-1]["log_likelihood"], axis=1)
        for index in np.flatnonzero(fits < fits.max() - _STRANDED):
            self.runs[index] = self._new_run()
            for number, samples in enumerate(self.rounds):
                samples[index] = self.advance(self.runs[index], _ROUND, _tuning(number))

    def draw_round(self) -> None:
        tuning = _tuning(len(self.rounds))
        self.rounds.append(np.array([self.advance(run, _ROUND, tuning) for run in self.runs]))
        if len(self.rounds) in _RESTART_ROUNDS:
            self._restart_stranded()
        # Keep every other sample, so that memory does not grow with effort.
        if len(self.rounds) == _MOST_ROUNDS:
            self.rounds = np.hsplit(np.hstack(self.rounds)[:, ::2].copy(), _MOST_ROUNDS // 2)
            self.sweeps *= 2

    def samples(self) -> Array:
        """`(run, sample)`, without the first third."""
        drawn = np.hstack(self.rounds)
        return drawn[:, drawn.shape[1] // 3 :]

    def agreement(self) -> tuple[float, float]:
        """R-hat and the effective sample size of the Moho's depth."""
        layers = layers_of(self.samples(), self.prior)
        depth = layers["cover_thickness"] + layers["crust_thickness"]
        return r_hat(depth), effective_size(depth)

    def thinned(self, count: int) -> Array:
        samples = self.samples().ravel()
        return samples[np.linspace(0, len(samples) - 1, count).astype(int)]

    def _has_converged(self, enough: float) -> bool:
        if len(self.rounds) < _LEAST_ROUNDS:
            return False
        spread, size = self.agreement()
        if not (spread < _ENOUGH_R_HAT and size > enough):
            return False
        if not self.has_s:
            return True
        models = self.samples().ravel()
        drops = main_drops(models, layers_of(models, self.prior))
        return all(r_hat(samples.reshape(RUNS, -1)) < _ENOUGH_R_HAT for samples in (drops.size, drops.depth))

    def sample(self, share: float = 1.0, most_rounds: float = np.inf, enough: float = _ENOUGH_SIZE) -> None:
        """Until the runs agree well with an effective size of `enough`, or a share of the whole budget is spent."""
        while len(self.rounds) < 2 or (
            self.scratch["work"] < share * self.budget and len(self.rounds) < most_rounds
        ):
            if self._has_converged(enough):
                return
            self.draw_round()
