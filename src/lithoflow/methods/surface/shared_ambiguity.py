"""What neighbours cannot settle, because they all leave it open.

Stations in one basin have the same rival depths, and the same slight preference among them. A product of their
likelihoods would turn that preference into certainty. So a depth is ruled out only as far as one station rules it out.
"""

from collections.abc import Sequence

import numpy as np

from lithoflow.methods.surface.densities import LOG_DEPTHS, blurred, normalised
from lithoflow.methods.surface.evidence import Evidence
from lithoflow.methods.surface.station_paths import nearest
from lithoflow.signal.arrays import Array

_NEIGHBOURS = 12  # with the station itself
_FLOOR = 1e-3  # of a likelihood whose mean is 1


def left_open(points: Array, evidence: Sequence[Evidence], combined: Array) -> Array:
    """Densities `(station, node)`. `combined` are those from the product, whose peaks give the favoured depths."""
    likelihood = np.array([station.likelihood for station in evidence])
    informs_neighbours = np.array([station.informs_neighbours for station in evidence])
    densities = np.zeros((len(points), len(LOG_DEPTHS)))
    for index, nearby in enumerate(nearest(points, points, _NEIGHBOURS)[1]):
        informative = likelihood[np.append(nearby[informs_neighbours[nearby]], index)]
        # A station that does not favour that depth at all is no witness for it.
        favoured = informative[:, combined[index].argmax()]
        against_rivals = informative / np.maximum(favoured, _FLOOR)[:, None]
        against_rivals[:-1][favoured[:-1] < 0.5] = np.inf
        density = normalised(evidence[index].prior * against_rivals.min(axis=0) + 1e-30)
        densities[index] = blurred(density, evidence[index].sensitivity.vp_error)
    return normalised(densities)


def has_sound_neighbour(points: Array, evidence: Sequence[Evidence]) -> Array:
    """Whether any station nearby, or the station itself, has a posterior that can be believed as it stands."""
    is_sound = np.array([station.is_sound for station in evidence])
    return is_sound[nearest(points, points, _NEIGHBOURS)[1]].sum(axis=1) > 0
