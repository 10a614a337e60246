"""Two copies of one recording that differ only in their clock, as after a correction."""

import numpy as np

from lithoflow.formats.waveforms.segments import Segment

_LARGEST_SHIFT = 5.0  # s; either copy's P is then on time
_LEAST_SHARED = 200  # samples


def later_copy(by_channel: list[list[Segment]]) -> tuple[list[list[Segment]], float] | None:
    """Each channel's later copy and by how many seconds it is later, if that is the same for all channels.

    Receiver functions do not feel a shift that all channels share, so either copy would serve.
    """
    chosen, shifts = [], []
    for segments in by_channel:
        paths = sorted({segment.path for segment in segments})
        if len(paths) != 2:
            return None
        copies = [[segment for segment in segments if segment.path == path] for path in paths]
        shift = _shift(*(max(copy, key=lambda segment: len(segment.samples)) for copy in copies))
        if shift is None:
            return None
        chosen.append(copies[shift > 0])
        shifts.append(abs(shift))
    is_shared = np.ptp(shifts) < 0.1 / by_channel[0][0].rate
    return (chosen, shifts[0]) if is_shared else None


def _shift(first: Segment, other: Segment) -> float | None:
    """The seconds by which the other has the very same samples later."""
    if first.rate != other.rate:
        return None
    aligned = round((first.start - other.start) * first.rate)
    reach = round(_LARGEST_SHIFT * first.rate)
    for offset in range(aligned - reach, aligned + reach + 1):
        overlap = first.samples[max(-offset, 0) :]
        other_overlap = other.samples[max(offset, 0) :]
        count = min(len(overlap), len(other_overlap))
        if count < _LEAST_SHARED or not np.array_equal(overlap[:20], other_overlap[:20]):
            continue
        if np.array_equal(overlap[:count], other_overlap[:count]) and np.ptp(overlap[:count]):
            return other.start + offset / first.rate - first.start
    return None
