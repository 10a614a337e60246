"""Splitting a sequence into runs of one state."""

from collections.abc import Callable

import numpy as np

from lithoflow.signal.arrays import Array


def cheapest_segments(
    count: int, costs: Callable[[int], Array], entry: Array, price: float
) -> list[tuple[int, int, int]]:
    """The start, stop and state of each run on the cheapest path (Viterbi).

    `costs` gives each state's cost for one item. A run costs its state's `entry`, and a change `price` as well.
    """
    total = entry.astype(float)
    began = np.zeros(len(entry), int)
    best_before = []
    for index in range(count):
        best = int(total.argmin())
        best_before.append((best, int(began[best])))
        changed = total[best] + price + entry
        began = np.where(changed < total, index, began)
        total = np.minimum(total, changed) + costs(index)
    segments, stop = [], count
    state = int(total.argmin())
    start = int(began[state])
    while stop > 0:
        segments.append((start, stop, state))
        stop, (state, start) = start, best_before[start]
    return segments[::-1]
