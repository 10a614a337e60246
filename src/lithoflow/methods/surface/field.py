"""The Moho of one network, at its stations and anywhere between them."""

from collections.abc import Sequence

import numpy as np

from lithoflow.methods.surface.combining import combine
from lithoflow.methods.surface.densities import blurred, drifted, normalised, quantiles
from lithoflow.methods.surface.evidence import Evidence
from lithoflow.methods.surface.shared_ambiguity import has_sound_neighbour, left_open
from lithoflow.methods.surface.station_paths import nearest
from lithoflow.signal.arrays import Array, batches

_NEARBY = 5  # stations that speak for a place
_REACH = (25.0, 150.0)  # km. The least is about where a station's multiples touch the Moho.
_LEAST_NARROWING = 1.5  # of the prior's interval, for a place to count as constrained


class NetworkMoho:
    """From two or more stations with data. `heights` are theirs (km) above sea level."""

    def __init__(
        self, points: Array, heights: Array, evidence: Sequence[Evidence], random: np.random.Generator
    ) -> None:
        self.points = points
        self.heights = heights
        self.posterior = combine(points, evidence, random)
        self._prior = np.array([station.prior for station in evidence])
        self.left_open = left_open(points, evidence, self.posterior.density)
        self.has_sound_neighbour = has_sound_neighbour(points, evidence)
        self._single_station = blurred(
            normalised(self._prior * [station.likelihood for station in evidence]),
            np.array([station.sensitivity.vp_error for station in evidence]),
        )
        self.density = normalised(np.maximum(self.posterior.density, self.left_open))
        depths = self.at_stations()
        (least, greatest) = np.transpose([station.bounds for station in evidence])
        # Slight leanings that many stations share add up to a depth at the end of the prior's range.
        self.is_at_bound = (depths[1] <= least) | (depths[2] >= greatest)
        self.informs_neighbours = np.array([station.informs_neighbours for station in evidence])
        distance, nearby = nearest(points, points, _NEARBY)
        self.spacing = float(np.median(distance[:, 1]))
        # A surface reaches as far from a station as those around it stand from their second neighbours.
        self.reach = np.clip(np.median(distance[:, :3][nearby, -1], axis=1), *_REACH)

    def at_stations(self) -> Array:
        """Median, lower and upper end `(3, station)`, in km below each station."""
        depth, lower, upper = quantiles(self.posterior.density)
        _, least, greatest = quantiles(self.left_open)
        return np.array([depth, np.minimum(lower, least), np.maximum(upper, greatest)]) + self.heights

    def keep_single_station_answer(self, index: int) -> None:
        """Let the grid follow this station's own data, and not its neighbours."""
        self.density[index] = self._single_station[index]

    def at(self, places: Array, below_sea_level: bool = False) -> Array:
        """The same for any places, below the level of the stations around them; NaN where no data constrain it."""
        depths = np.full((3, len(places)), np.nan)
        distance, index = nearest(self.points, places, _NEARBY)
        reached = np.flatnonzero(np.any(distance <= self.reach[index], axis=1))
        for batch in batches(len(reached), 2048):
            depths[:, reached[batch]] = self._between(places[reached[batch]], below_sea_level)
        return depths

    def _between(self, places: Array, below_sea_level: bool) -> Array:
        """Mix the stations' densities, and not their depths: over a step, both depths are possible."""
        distance, index = nearest(self.points, places, _NEARBY + 1)
        distance = np.maximum(distance, 0.01)
        # Shepard's weights, which fall to nothing at the furthest of these stations, so the surface has no seams.
        furthest = 1.001 * distance[:, -1:] if len(self.points) > _NEARBY else np.inf
        weights = np.square(1 / distance - 1 / furthest)
        weights /= weights.sum(axis=1, keepdims=True)

        def mixed(values: Array) -> Array:
            return np.einsum("pr,pr...->p...", weights, values[index])

        # A walk that is held at two points is freest between them.
        scale, unrelated_probability = self.posterior.parameters.step(1 / np.sum(1 / distance[:, :2], axis=1))
        prior = mixed(self._prior)
        unrelated_probability = unrelated_probability[:, None]
        density = (1 - unrelated_probability) * drifted(
            mixed(self.density), scale
        ) + unrelated_probability * prior
        depths = quantiles(density)
        _, lower, upper = quantiles(prior)
        depths[:, mixed(self.is_at_bound) > 0.5] = np.nan
        depths[:, _LEAST_NARROWING * np.log(depths[2] / depths[1]) > np.log(upper / lower)] = np.nan
        return depths if below_sea_level else depths + mixed(self.heights)
