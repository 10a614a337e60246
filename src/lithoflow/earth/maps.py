"""A map's value at one place, from its nodes. They may lie on a grid or be scattered."""

from collections.abc import Sequence

import numpy as np

from lithoflow.earth.geometry import KM_PER_DEGREE, distance_and_azimuth
from lithoflow.inputs.places import Place
from lithoflow.signal.arrays import Array

_NEAREST = 40  # nodes that are looked at
_SAME_PLACE = 1.0  # km
_WIDEST_GAP = 3.0  # times the spacing of the nodes


def weights_at(place: Place, nodes: Sequence[Place]) -> Array | None:
    """Of each node, for linear interpolation in a triangle. None outside the map, and in its gaps."""
    from scipy.spatial import Delaunay, QhullError

    if not (nodes and place.has_coordinates):
        return None
    latitudes, longitudes = np.array([node[1:] for node in nodes]).T
    degrees, azimuths = distance_and_azimuth(place.latitude, place.longitude, latitudes, longitudes)
    distances = degrees * KM_PER_DEGREE
    weights = np.zeros(len(nodes))
    near = np.argsort(distances, kind="stable")[:_NEAREST]
    if distances[near[0]] < _SAME_PLACE:
        weights[near[0]] = 1
        return weights
    angles = np.radians(azimuths[near])
    points = distances[near, None] * np.column_stack([np.sin(angles), np.cos(angles)])
    try:
        triangles = Delaunay(points)
    except QhullError:  # fewer than three nodes, or all on a line
        return None
    if (triangle := int(triangles.find_simplex(np.zeros(2)))) < 0:
        return None
    corners = triangles.simplices[triangle]
    # The third neighbour's distance, since a grid's rows may lie much further apart than its columns.
    spacing = np.median(np.sort(np.linalg.norm(points[:, None] - points, axis=-1))[:, min(3, len(near) - 1)])
    if distances[near[corners]].max() > _WIDEST_GAP * spacing:
        return None
    weights[near[corners]] = np.linalg.solve(np.vstack([points[corners].T, np.ones(3)]), [0, 0, 1])
    return weights


def weighted(weights: Array, values: Sequence[float]) -> float:
    """NaN if one of the nodes that count has none."""
    counts = weights != 0
    return float(weights[counts] @ np.array(values)[counts])
