"""The depth under each station of a network given all of them, with the roughness learned from their data."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lithoflow.methods.surface.chain import Parameters, Stations, expected_from_neighbours, log_probability
from lithoflow.methods.surface.densities import LOG_DEPTHS, normalised
from lithoflow.methods.surface.evidence import Evidence
from lithoflow.methods.surface.station_paths import nearest, random_path
from lithoflow.signal.arrays import Array

# Trial values, each with its prior weight. Published depths 25 km apart differ by under 10 %, errors included.
_ROUGHNESS = {0.007: 1, 0.011: 2, 0.017: 3, 0.025: 4, 0.036: 4, 0.052: 4, 0.075: 3, 0.11: 2, 0.16: 1}
_LENGTH_SCALES = {30.0: 1, 100.0: 2, 300.0: 3, 1000.0: 3, 3000.0: 3, 10_000.0: 2}  # km
_MISLEADING_SHARES = {0.015: 2, 0.05: 2, 0.15: 1}
_PATHS, _PATHS_TO_LEARN = 48, 8
# The shared error, in standard deviations. It is never learned, so no number of stations shrinks it.
_OFFSETS = np.linspace(-3, 3, 19)
_OFFSET_WEIGHTS = normalised(np.exp(-0.5 * _OFFSETS**2))
_DETOUR = 6.0  # station spacings that a path goes out of its way, for a step as large as the depth


class Posterior(NamedTuple):
    """Densities are `(station, node)`. The factors say how much likelier a station's data are than under its prior."""

    density: Array
    from_neighbours: Array  # without the station's own data
    agreement: Array  # the factor if the neighbours are right
    support: Array  # the factor under `density`
    parameters: Parameters


def _learn(stations: Stations, station_orders: Array) -> Parameters:
    """Posterior means, from the probability that each trial gives the data."""
    priors = (_ROUGHNESS, _LENGTH_SCALES, _MISLEADING_SHARES)
    trials = Parameters(*(grid.ravel() for grid in np.meshgrid(*map(list, priors))))
    log_weight = np.log(np.meshgrid(*(list(prior.values()) for prior in priors))).sum(axis=0).ravel()
    log_weight += np.mean(
        [
            log_probability(stations, station_order, trials)
            for station_order in station_orders.T[:_PATHS_TO_LEARN]
        ],
        axis=0,
    )
    weight = normalised(np.exp(log_weight - log_weight.max()))
    rate_of_breaks = weight @ (1 / trials.length_scale)
    return Parameters(weight @ trials.roughness, 1 / rate_of_breaks, weight @ trials.misleading_share)


def _with_station_data(stations: Stations, expected: Array, parameters: Parameters) -> Array:
    return normalised(expected * stations.guarded_likelihood(slice(None), parameters))


def _random_paths(points: Array, random: np.random.Generator) -> Array:
    return np.column_stack([random_path(points, random) for _ in range(_PATHS)])


def _paths_avoiding_steps(stations: Stations, random: np.random.Generator) -> Array:
    """A path that crossed a step again and again would learn that the Moho breaks everywhere.

    So a first estimate of the depth becomes a fourth coordinate, in which the two sides lie apart.
    """
    station_orders = _random_paths(stations.points, random)
    parameters = _learn(stations, station_orders)
    first = _with_station_data(
        stations, expected_from_neighbours(stations, station_orders, parameters), parameters
    )
    spacing = np.median(nearest(stations.points, stations.points, 3)[0][:, -1])
    return _random_paths(np.column_stack([stations.points, _DETOUR * spacing * (first @ LOG_DEPTHS)]), random)


def combine(points: Array, evidence: Sequence[Evidence], random: np.random.Generator) -> Posterior:
    """For two or more stations, averaged over the error that they share."""
    stations = Stations.of(points, evidence)
    corrected = stations.with_shared_error(0)
    station_orders = _paths_avoiding_steps(corrected, random)
    parameters = _learn(corrected, station_orders)
    density, from_neighbours = np.zeros((2, *stations.prior.shape))
    agreement, support = np.zeros((2, len(points)))
    for offset, weight in zip(_OFFSETS, _OFFSET_WEIGHTS):
        shifted = stations.with_shared_error(offset)
        expected = expected_from_neighbours(shifted, station_orders, parameters)
        combined = _with_station_data(shifted, expected, parameters)
        density += weight * combined
        from_neighbours += weight * expected
        agreement += weight * np.sum(expected * shifted.likelihood, axis=1)
        support += weight * np.sum(combined * shifted.likelihood, axis=1)
    return Posterior(density, from_neighbours, agreement, support, parameters)
