"""Finding a gap that another program filled with zeros."""

import numpy as np

from lithoflow.signal.arrays import Array

_AROUND = 20  # samples to either side
_MOST_RUNS = 50


def zero_filled_samples(samples: Array) -> int:
    """The length of such a gap, or 0. Recordings cross zero too, but they neither jump there nor rest there."""
    is_zero = samples == 0
    if not is_zero.any():
        return 0
    starts, ends = np.flatnonzero(np.diff(is_zero, prepend=False, append=False)).reshape(-1, 2).T
    inside = (starts > 0) & (ends < len(samples))  # synthetics may begin or end in silence
    starts, ends = starts[inside], ends[inside]
    steps = np.abs(np.diff(samples))
    jumps = np.minimum(steps[starts - 1], steps[ends - 1])
    least_step = steps[steps > 0].min()  # one count, for whole numbers
    for run in np.argsort(-jumps * (ends - starts))[:_MOST_RUNS]:
        start, end = starts[run], ends[run]
        around = np.concatenate([steps[: start - 1][-_AROUND:], steps[end:][:_AROUND]])
        if len(around) == 0 or jumps[run] <= 10 * least_step:
            continue
        rests = end - start >= 4 and np.median(around) > 10 * least_step
        if rests or jumps[run] > 10 * around.max():
            return int(end - start)
    return 0
