"""The Moho along a path through the stations, as a hidden Markov chain (Rabiner 1989).

From one station to the next, d km on, the logarithm of the depth drifts by Student's t with a scale of
roughness × √(d / 30 km). Or, with probability 1 − exp(−d / length scale), the crust is another one, and the depth
comes from the prior. This keeps the prior from being counted once per station, and a step stays sharp.
Forward and backward sums give the exact posterior of a path, with all its modes.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from lithoflow.methods.surface.densities import LOG_DEPTHS, drifted, normalised
from lithoflow.methods.surface.evidence import Evidence
from lithoflow.methods.surface.shared_errors import shared_errors
from lithoflow.methods.surface.station_paths import nearest
from lithoflow.signal.arrays import Array, sample

_REFERENCE_DISTANCE, _LEAST_DISTANCE = 30.0, 3.0  # km
# Close stations record the same earthquakes through the same rock, so their errors correlate.
_CORRELATION, _FRESNEL_ZONE, _MOST_SHARING = 0.5, 10.0, 200  # at one place; km; stations


class Parameters(NamedTuple):
    """Each is a number, or has one value for each chain."""

    roughness: Array
    length_scale: Array  # km
    misleading_share: Array  # of resolved stations

    def step(self, distance: Array) -> tuple[Array, Array]:
        """The scale of the drift over a distance (km), and the probability of another crust."""
        distance = np.hypot(distance, _LEAST_DISTANCE)
        scale = self.roughness * np.sqrt(distance / _REFERENCE_DISTANCE)
        unrelated_probability = 1 - np.exp(-distance / self.length_scale)
        return scale, unrelated_probability


class Stations(NamedTuple):
    """Densities are `(station, node)`."""

    points: Array
    likelihood: Array
    prior: Array
    doubt: Array
    weight: Array  # below 1 for a station that partly repeats what those beside it say
    correction: Array  # and its error, as shares of the depth
    shared_error: Array
    informs_neighbours: Array

    @classmethod
    def of(cls, points: Array, evidence: Sequence[Evidence]) -> "Stations":
        distance = nearest(points, points, _MOST_SHARING)[0][:, 1:]
        weight = 1 / (1 + _CORRELATION * np.exp(-distance / _FRESNEL_ZONE).sum(axis=1))
        columns = (
            np.array([getattr(station, name) for station in evidence])
            for name in ("likelihood", "prior", "doubt")
        )
        informs_neighbours = np.array([station.informs_neighbours for station in evidence])
        shared = shared_errors(
            points, [station.sensitivity for station in evidence], weight * informs_neighbours
        )
        return cls._make([points, *columns, weight, *shared, informs_neighbours])

    def with_shared_error(self, deviations: float) -> "Stations":
        """As if the whole region's speeds were that many standard deviations off what is known of them."""
        shifted = LOG_DEPTHS - (self.correction + deviations * self.shared_error)[:, None]
        return self._replace(likelihood=np.nan_to_num(sample(self.likelihood, LOG_DEPTHS, shifted)))

    def measurements(self, index: Array, parameters: Parameters) -> Array:
        """What stations tell their neighbours."""
        return np.where(self.informs_neighbours[index, None], self.guarded_likelihood(index, parameters), 1.0)

    def guarded_likelihood(self, index: Array | slice, parameters: Parameters) -> Array:
        """Given that a station may mislead."""
        misleads = (parameters.misleading_share * self.doubt[index])[:, None]
        return ((1 - misleads) * self.likelihood[index] + misleads) ** self.weight[index, None]

    def distance(self, first: Array, second: Array) -> Array:
        return np.linalg.norm(self.points[first] - self.points[second], axis=-1)


def _forward(
    stations: Stations, station_orders: Array, parameters: Parameters
) -> Iterator[tuple[Array, Array]]:
    """At each step of `station_orders (step, chain)`: the depth expected from earlier stations, and its fit."""
    expected = stations.prior[station_orders[0]]
    for here, there in zip(station_orders, np.roll(station_orders, -1, axis=0)):
        joint = expected * stations.measurements(here, parameters)
        yield expected, joint.sum(axis=1)
        scale, unrelated_probability = parameters.step(stations.distance(here, there))
        carried = drifted(normalised(joint), scale)
        expected = (1 - unrelated_probability[:, None]) * carried + unrelated_probability[
            :, None
        ] * stations.prior[there]


def _backward(stations: Stations, station_orders: Array, parameters: Parameters) -> Iterator[Array]:
    """From the last step to the first: the likelihood of the depth, from the stations after it."""
    later = np.ones((station_orders.shape[1], len(LOG_DEPTHS)))
    for there, here in zip(station_orders[::-1], np.roll(station_orders, 1, axis=0)[::-1]):
        yield later
        joint = normalised(later * stations.measurements(there, parameters))
        scale, unrelated_probability = parameters.step(stations.distance(here, there))
        unrelated = unrelated_probability * np.sum(joint * stations.prior[there], axis=1)
        later = (1 - unrelated_probability[:, None]) * drifted(joint, scale) + unrelated[:, None]


def log_probability(stations: Stations, station_order: Array, trials: Parameters) -> Array:
    """Of all the data along one path, under each trial."""
    return np.sum([np.log(fit) for _, fit in _forward(stations, station_order[:, None], trials)], axis=0)


def expected_from_neighbours(stations: Stations, station_orders: Array, parameters: Parameters) -> Array:
    """The density under each station, from all data but its own.

    Each path puts it between two of its neighbours. The geometric mean over the paths uses all neighbours,
    but claims only the precision of two.
    """
    earlier = [expected.astype(np.float32) for expected, _ in _forward(stations, station_orders, parameters)]
    pooled = np.zeros_like(stations.prior)
    for here, later in zip(station_orders[::-1], _backward(stations, station_orders, parameters)):
        np.add.at(pooled, here, np.log(earlier.pop() * later) / station_orders.shape[1])
    return normalised(np.exp(pooled - pooled.max(axis=1, keepdims=True)))
