"""Independent runs of tempered chains, carried on until they agree or the budget is spent."""

from typing import Any, NamedTuple

import numpy as np

from lithoflow.errors import InputError
from lithoflow.methods.inversion.diagnostics import effective_size, r_hat
from lithoflow.methods.inversion.kernels import chains, moves
from lithoflow.methods.inversion.kernels import records as at
from lithoflow.methods.inversion.observations import Observations
from lithoflow.settings import Inversion
from lithoflow.signal.arrays import Array

RUNS = 4
_ENOUGH = (1.04, 300)  # R-hat and effective size at which sampling stops early
_HEATS = np.geomspace(1, 0.03, 7)
_FIRST_DRAWS = 2000  # from the prior; the best start the chains
_SWEEPS = 40  # between samples
_ROUND = 250  # samples of each run
_LEAST_ROUNDS, _MOST_ROUNDS = 4, 32
_RESTART_ROUNDS = (3, 5)
_STRANDED = 25.0  # log likelihood below the best run's: far more than extra layers could make up for
_BUDGET = 4e7  # of `SCRATCH.work`


class Move(NamedTuple):
    action: int
    first: int
    second: int
    size: float  # of its first steps
    weight: int  # how often it is tried


MOVES = {
    "Ps time": Move(moves.SHIFT_VALUE, at.PS_TIME, 0, 0.1, 2),
    "PpPs time": Move(moves.SHIFT_VALUE, at.PPPS_TIME, 0, 0.3, 2),
    "both times": Move(moves.STRETCH_MOHO, 0, 0, 0.02, 1),
    "mean Vp": Move(moves.SHIFT_VALUE, at.MEAN_VP, 0, 0.1, 2),
    "all speeds": Move(moves.SCALE_SPEEDS, 0, 0, 0.02, 3),
    "Moho width": Move(moves.SHIFT_VALUE, at.WIDTH, 0, 0.2, 2),
    "mantle Vs": Move(moves.SHIFT_VALUE, at.MANTLE_VS, 0, 0.1, 2),
    "mantle Vp": Move(moves.SHIFT_VALUE, at.MANTLE_VP, 0, 0.1, 1),
    "coherence": Move(moves.SHIFT_VALUE, at.COHERENCE, 0, 0.2, 2),
    "loss": Move(moves.SHIFT_VALUE, at.LOSS, 0, 0.5, 1),
    "noise": Move(moves.SHIFT_VALUE, at.NOISE, 0, 0.1, 1),
    "amplitude": Move(moves.SHIFT_VALUE, at.AMPLITUDE, 0, 0.03, 2),
    "dispersion noise": Move(moves.SHIFT_VALUE, at.DISPERSION_NOISE, 0, 0.2, 1),
    "water depth": Move(moves.SHIFT_VALUE, at.WATER, 0, 0.005, 1),
    "ice thickness": Move(moves.SHIFT_FEATURE, at.ICE, 0, 0.02, 2),
    "sediment time": Move(moves.SHIFT_FEATURE, at.SEDIMENT, 0, 0.05, 3),
    "sediment Vs": Move(moves.SHIFT_FEATURE, at.SEDIMENT, 1, 0.05, 3),
    "sediment Vp": Move(moves.SHIFT_FEATURE, at.SEDIMENT, 2, 0.05, 1),
    "sediment boundary": Move(moves.TRADE_TIME, at.SEDIMENT, 0, 0.05, 2),
    "crust step time": Move(moves.SHIFT_FEATURE, at.CRUST_STEP, 0, 0.3, 3),
    "crust step size": Move(moves.SHIFT_FEATURE, at.CRUST_STEP, 1, 0.03, 3),
    "crust layer": Move(moves.TRADE_STEP, at.CRUST_STEP, 0, 0.03, 1),
    "mantle step depth": Move(moves.SHIFT_FEATURE, at.MANTLE_STEP, 0, 5.0, 1),
    "mantle step size": Move(moves.SHIFT_FEATURE, at.MANTLE_STEP, 1, 0.02, 1),
    "ice or none": Move(moves.BIRTH_OR_DEATH, at.ICE, 0, 0.0, 1),
    "sediment count": Move(moves.BIRTH_OR_DEATH, at.SEDIMENT, 0, 0.0, 4),
    "crust step count": Move(moves.BIRTH_OR_DEATH, at.CRUST_STEP, 0, 0.0, 6),
    "mantle step count": Move(moves.BIRTH_OR_DEATH, at.MANTLE_STEP, 0, 0.0, 2),
}


def blank(kind: np.dtype) -> Any:
    """One record, full of zeros."""
    return np.zeros(1, kind)[0]


def prior_of(
    settings: Inversion, water_depth: float, unbiased: bool, covered: bool, is_scale_known: bool = True
) -> Any:
    """Single events' receiver functions are too small by an unknown factor; `unbiased` ones are not."""
    prior = blank(at.PRIOR)
    prior["moho_depths"] = settings.moho_depths or ((3, 50) if water_depth else (10, 90))
    prior["depth_power"] = 1.0 if water_depth else 0.0  # most of the seafloor is thin, oceanic crust
    for name in ("vp", "vp_vs", "mantle_vs", "mantle_vp"):
        low, high = getattr(settings, name)
        prior[name] = (low + high) / 2, (high - low) / 3.92
    prior["least_coherence"] = 0.0 if covered else 0.4
    prior["amplitude"] = (1.0, 0.07) if unbiased else (0.85, 0.2 if is_scale_known else 0.3)
    for name in ("sediment_vs", "max_cover", "max_moho_width"):
        prior[name] = getattr(settings, name)
    may_have_ice = settings.ice_probability > 0 and not water_depth
    prior["most"] = (
        may_have_ice,
        settings.sediment_layers,
        settings.crust_layers - 1,
        settings.mantle_layers - 1,
    )
    prior["odds"] = settings.ice_probability / (1 - settings.ice_probability), 0.7, 0.8, 0.7
    return prior


def data_of(observations: Observations, water_depth: float) -> Any:
    data = blank(at.DATA)
    data["bins"], data["water_depth"] = len(observations.bins), water_depth
    for index, own in enumerate(observations.bins):
        whitening = own.whitening()
        data["slowness"][index], data["rows"][index] = own.slowness, len(whitening)
        data["whitened"][index, : len(whitening)] = whitening @ own.observed
        data["matrix"][index, : len(whitening)] = whitening @ own.shaping
    return data


def draw_models(prior: Any, count: int, random: np.random.Generator) -> Array:
    models = np.zeros(count, at.MODEL)
    if not chains.draw_from_prior(models, prior, blank(at.LAYERS), int(random.integers(2**32))):
        raise InputError(
            "inversion: the priors leave no possible crust; widen vp, vp_vs, mantle_vs or moho_depths."
        )
    return models


def layers_of(models: Array, prior: Any) -> Array:
    layers = np.zeros(models.size, at.LAYERS)
    chains.fill_layers(np.ascontiguousarray(models).ravel(), prior, layers)
    return layers.reshape(models.shape)


def _tuning(round_number: int) -> float:
    """Step sizes adapt ever more slowly."""
    return 0.01 / round_number if round_number else 0.05


class Run:
    """One ladder of chains."""

    def __init__(self, starts: Array, heats: Array, chosen: list[Move]) -> None:
        self.chains, self.heats = np.concatenate([starts, starts[:1]]), heats
        self.order = np.arange(len(self.chains))
        self.moves = np.array(
            [(*move[:3], number) for number, move in enumerate(chosen) for _ in range(move.weight)]
        )
        self.sizes = np.tile([move.size for move in chosen], (len(heats), 1))


class Sampler:
    """Holds the runs, and the samples that they have drawn since the data last changed."""

    def __init__(self, prior: Any, data: Any, random: np.random.Generator, effort: float = 1.0) -> None:
        self.prior, self.data, self.random, self.budget = prior, data, random, effort * _BUDGET
        self.layers, self.scratch = blank(at.LAYERS), blank(at.SCRATCH)
        self.rounds: list[Array] = []
        self.runs, self.sweeps = [self._new_run() for _ in range(RUNS)], _SWEEPS

    def _new_run(self) -> Run:
        draws = self._scored(draw_models(self.prior, _FIRST_DRAWS, self.random))
        ranking = np.argsort(-np.nan_to_num(draws["log_likelihood"], nan=-np.inf), kind="stable")
        return Run(draws[ranking[: len(_HEATS)]], _HEATS, list(MOVES.values()))

    def _scored(self, models: Array) -> Array:
        chains.score(models, self.prior, self.data, self.layers, self.scratch)
        return models

    @property
    def models_evaluated(self) -> int:
        return int(self.scratch["evaluated"])

    def data_changed(self) -> None:
        """Carry on from where the chains stand, and forget their samples."""
        self.rounds = []
        for run in self.runs:
            run.chains[run.order[-1]] = run.chains[run.order[0]]  # the spare may hold an impossible trial
            self._scored(run.chains)

    def advance(self, run: Run, count: int, tuning: float) -> Array:
        samples, seed = np.zeros(count, at.MODEL), int(self.random.integers(2**32))
        shared = self.prior, self.data, self.layers, self.scratch
        chains.advance(
            run.chains,
            run.order,
            run.heats,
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

    def _has_converged(self) -> bool:
        if len(self.rounds) < _LEAST_ROUNDS:
            return False
        spread, size = self.agreement()
        return spread < _ENOUGH[0] and size > _ENOUGH[1]

    def sample(self, share: float = 1.0, most_rounds: float = np.inf) -> None:
        """Until the runs agree well, or a share of the whole budget is spent."""
        while len(self.rounds) < 2 or (
            self.scratch["work"] < share * self.budget and len(self.rounds) < most_rounds
        ):
            if self._has_converged():
                return
            self.draw_round()
