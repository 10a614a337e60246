"""Finding when a sensor was turned, from the angle that each event gives.

The most likely sequence of orientations is found exactly (Viterbi), with a price on each change and
heavy-tailed errors. A change must then survive a test in which structure may bend the angles with
back-azimuth, since events from one direction often come together in time.
"""

from typing import NamedTuple

import numpy as np

from lithoflow.methods.orientation.evidence import Evidence
from lithoflow.settings import Orientation
from lithoflow.signal.arrays import Array
from lithoflow.signal.rotations import wrap
from lithoflow.signal.segmentation import cheapest_segments
from lithoflow.signal.statistics import robust_std

_STATES = np.arange(-180.0, 180.0, 2.0)
_FREEDOM = 4.0  # of the Student distribution of the errors
_WILD_COST = 7.0  # the most that one event can weigh, in log-likelihood
_MIRROR_COST = 4.0
_LEAST_SCATTER = 1.5  # degrees
_PATTERN_SIZE = 8.0  # degrees; prior size of each back-azimuth term
_CLEAR_TURN = 25.0  # degrees
_SIGNIFICANCE = 5.0  # standard errors; high, because the best of many dates was chosen


class SteadyPeriod(NamedTuple):
    """Consecutive events with one orientation."""

    start: int
    stop: int
    mirrored: bool
    angle: float


def _cost(deviation: Array, error: Array) -> Array:
    return np.minimum((_FREEDOM + 1) / 2 * np.log1p((wrap(deviation) / error) ** 2 / _FREEDOM), _WILD_COST)


def _errors(deviation: Array, noise: Array) -> Array:
    """Each event's standard error: its own noise, and a common scatter that fits the deviations."""
    trials = _LEAST_SCATTER * 1.15 ** np.arange(28)
    fits = (scatter for scatter in trials if robust_std(deviation / np.hypot(scatter, noise)) <= 1)
    return np.hypot(next(fits, trials[-1]), noise)


def _best_path(angle: Array, error: Array, price: float) -> list[SteadyPeriod]:
    def costs(index: int) -> Array:
        return _cost(angle[:, index, None] - _STATES, error[index]).ravel()

    size = len(_STATES)
    periods = cheapest_segments(angle.shape[1], costs, np.repeat([0, _MIRROR_COST], size), price)
    return [
        SteadyPeriod(start, stop, state >= size, float(_STATES[state % size]))
        for start, stop, state in periods
    ]


def deviations(angle: Array, periods: list[SteadyPeriod]) -> Array:
    return np.concatenate(
        [wrap(angle[int(run.mirrored), run.start : run.stop] - run.angle) for run in periods]
    )


def _regress(
    evidence: Evidence, periods: list[SteadyPeriod], error: Array
) -> tuple[list[SteadyPeriod], Array, Array, Array]:
    """Fit an angle per run and one pattern over back-azimuth: runs, pattern, residual, covariance."""
    theta = np.radians(evidence.back_azimuth)
    patterns = np.column_stack([f(order * theta) for order in (1, 2) for f in (np.cos, np.sin)])
    member = np.repeat(np.eye(len(periods)), [run.stop - run.start for run in periods], axis=0)
    matrix = np.hstack([member, patterns])
    prior = np.diag([1e-6] * len(periods) + [_PATTERN_SIZE**-2] * 4)
    residual = deviation = deviations(evidence.angle, periods)
    for _ in range(4):
        weight = (_FREEDOM + 1) / (_FREEDOM * error**2 + residual**2)
        covariance = np.linalg.inv(matrix.T * weight @ matrix + prior)
        solution = covariance @ (matrix.T * weight @ deviation)
        residual = deviation - matrix @ solution
    refined = [run._replace(angle=run.angle + shift) for run, shift in zip(periods, solution)]
    return refined, patterns @ solution[len(periods) :], residual, covariance


def _joined(evidence: Evidence, error: Array, first: SteadyPeriod, second: SteadyPeriod) -> SteadyPeriod:
    both = slice(first.start, second.stop)
    (run,) = _best_path(evidence.angle[:, both], error[both], np.inf)
    return run._replace(start=first.start, stop=second.stop)


def _prune(
    evidence: Evidence, periods: list[SteadyPeriod], error: Array, settings: Orientation
) -> list[SteadyPeriod]:
    """Join neighbours, the weakest change first, until every change holds."""
    while len(periods) > 1:
        periods, _, residual, covariance = _regress(evidence, periods, error)
        agrees = np.abs(residual) < np.minimum(4 * error, 45)
        thin = np.array([agrees[run.start : run.stop].sum() < settings.min_events for run in periods])
        turn = np.abs(wrap(np.diff([run.angle for run in periods])))
        turn[np.diff([run.mirrored for run in periods])] = 180
        index = np.arange(len(turn))
        variance = (
            covariance[index, index] + covariance[index + 1, index + 1] - 2 * covariance[index, index + 1]
        )
        strength = turn / np.sqrt(variance)
        weak = thin[:-1] | thin[1:]
        if not weak.any():
            weak = (strength < _SIGNIFICANCE) | (turn < settings.min_change)
        if not weak.any():
            break
        at = int(np.where(weak, strength, np.inf).argmin())
        periods[at : at + 2] = [_joined(evidence, error, periods[at], periods[at + 1])]
    return periods


def find_steady_periods(evidence: Evidence, settings: Orientation) -> tuple[list[SteadyPeriod], Array]:
    """Split the events into periods of one orientation; also return each event's standard error (°)."""
    count = len(evidence.noise)
    price = np.log(count) + 5 if settings.find_changes and count >= 2 * settings.min_events else np.inf
    steps = evidence.steps() if count > 1 else np.zeros(1)
    error = _errors(np.append(steps, steps[-1])[:count], evidence.noise)
    pattern = np.zeros(count)
    for _ in range(2):
        periods = _prune(evidence, _best_path(evidence.angle - pattern, error, price), error, settings)
        periods, pattern, residual, _ = _regress(evidence, periods, error)
        # The fit has used up some of the scatter.
        error = _errors(residual * np.sqrt(count / max(count - len(periods) - 3, count / 3)), evidence.noise)
    periods = _prune(evidence, periods, error, settings)
    return periods, np.maximum(error, _errors(deviations(evidence.angle, periods), evidence.noise))


def firm_edges(
    evidence: Evidence, error: Array, before: SteadyPeriod, after: SteadyPeriod
) -> tuple[int, int]:
    """The last event that clearly belongs to one run, and the first that clearly belongs to the next."""
    costs = [_cost(evidence.angle[int(run.mirrored)] - run.angle, error) for run in (before, after)]
    lead = costs[1] - costs[0]
    earlier = np.flatnonzero(lead[before.start : before.stop] > 2) + before.start
    later = np.flatnonzero(lead[after.start : after.stop] < -2) + after.start
    return int(earlier[-1]) if len(earlier) else before.stop - 1, int(later[0]) if len(later) else after.start


def turned_tail(evidence: Evidence, error: Array, run: SteadyPeriod, most: int) -> int:
    """How many of a run's last events, up to `most`, clearly agree on another angle.

    They are too few for an epoch. Reverse the evidence to ask about the first events.
    """
    deviation = wrap(evidence.angle[int(run.mirrored)] - run.angle)
    usual = np.abs(deviation) < np.minimum(3 * error, _CLEAR_TURN)
    for count in range(min(most, len(deviation) - 3), 0, -1):
        tail, spread = deviation[-count:], error[-count:]
        away = (np.abs(tail) > np.maximum(_CLEAR_TURN, _SIGNIFICANCE * spread)).all()
        # A change of wiring mirrors the angles as well.
        agree = any(
            (np.abs(wrap(angles - angles[-1])) <= 3 * np.hypot(spread, spread[-1])).all()
            for angles in evidence.angle[:, -count:]
        )
        # Where wild events are common, one more at the end means nothing.
        by_chance = (1 - usual[:-count].mean()) ** count
        if away and agree and spread.max() < _CLEAR_TURN / 2 and by_chance < 0.1:
            return count
    return 0
