"""Which stations are neighbours, and random short paths through them. Points are `(station, 3)`, in km."""

import numpy as np

from lithoflow.signal.arrays import Array

_CANDIDATES = 8  # nearest points that a path may go on to
_JITTER = 0.35  # of the logarithm of a link's length, so that paths differ


def networks(points: Array, max_distance: float) -> list[Array]:
    """The stations that chains of neighbours join: the largest set first, and no lone station."""
    if len(points) < 2:
        return []
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components
    from scipy.spatial import KDTree

    pairs = KDTree(points).query_pairs(max_distance, output_type="ndarray")
    links = coo_array((np.ones(len(pairs), bool), tuple(pairs.T)), (len(points), len(points)))
    count, labels = connected_components(links, directed=False)
    members = [np.flatnonzero(labels == label) for label in range(count)]
    return sorted((network for network in members if len(network) > 1), key=len, reverse=True)


def nearest(points: Array, to: Array, count: int) -> tuple[Array, Array]:
    """Distances and indices `(to, rank)` of up to `count` points."""
    from scipy.spatial import KDTree

    return KDTree(points).query(to, list(range(1, min(count, len(points)) + 1)))


def _short_links_first(points: Array, ends: Array, random: np.random.Generator) -> list[list[int]]:
    distance, index = nearest(points[ends], points[ends], _CANDIDATES + 1)
    pairs = np.sort([np.repeat(ends, index.shape[1]), ends[index].ravel()], axis=0)
    _, distinct = np.unique(pairs[0] * len(points) + pairs[1], return_index=True)
    lengths = (distance.ravel()[distinct] + 1e-3) * random.lognormal(0, _JITTER, len(distinct))
    return pairs[:, distinct[np.argsort(lengths)]].T.tolist()


def random_path(points: Array, random: np.random.Generator) -> Array:
    """An order of all the points, in which most steps are short.

    Each point begins as a path of its own. The nearest ends of two paths are joined, until one path is left.
    """
    links: list[list[int]] = [[] for _ in points]
    other_end = {point: point for point in range(len(points))}
    while len(other_end) > 2 or not links[next(iter(other_end))]:
        # The nudge keeps points at one place from always naming the same few as their nearest.
        nudged = points + random.normal(0, 1e-3, points.shape)
        for first, second in _short_links_first(nudged, np.array(list(other_end)), random):
            if first in other_end and second in other_end and second not in (first, other_end[first]):
                head = other_end.pop(first)
                tail = other_end.pop(second)
                other_end[head], other_end[tail] = tail, head
                links[first].append(second)
                links[second].append(first)
    order = [int(random.choice(list(other_end)))]
    order.append(links[order[0]][0])
    while len(order) < len(points):
        order.append(sum(links[order[-1]]) - order[-2])  # the link that does not lead back
    return np.array(order)
