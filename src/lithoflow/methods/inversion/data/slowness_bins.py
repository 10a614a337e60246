"""Splitting records into bins of like slowness, each of which is stacked and predicted by itself."""

import numpy as np

from lithoflow.signal.arrays import Array


def slowness_bins(slowness: Array, most: int, fewest_records: int, least_spread: float) -> list[Array]:
    """Each bin's records. The cut that takes away most spread is made, and again."""
    bins = [np.argsort(slowness, kind="stable")]
    while len(bins) < most:
        cuts = []
        for number, members in enumerate(bins):
            member_slowness = slowness[members]
            sizes = np.arange(fewest_records, len(members) - fewest_records + 1)
            if len(sizes) and member_slowness.std() > least_spread:
                gains = (
                    np.cumsum(member_slowness - member_slowness.mean())[sizes - 1] ** 2
                    * len(member_slowness)
                    / (sizes * (len(member_slowness) - sizes))
                )
                cuts.append((gains.max(), number, sizes[gains.argmax()]))
        if not cuts:
            break
        _, number, size = max(cuts)
        bins[number : number + 1] = np.split(bins[number], [size])
    return bins
