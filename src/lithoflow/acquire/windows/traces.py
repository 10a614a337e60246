"""Joining one channel's segments across a window, and checking the samples."""

import math
from typing import NamedTuple

import numpy as np

from lithoflow.acquire.windows.zeros import zero_filled_samples
from lithoflow.errors import Rejection
from lithoflow.formats.waveforms.segments import Segment, plain_code
from lithoflow.signal.arrays import Array
from lithoflow.signal.filters import detrend

_RATE_TOLERANCE = 1e-4
_LONGEST_MENDED, _MOST_MENDED = 0.1, 5  # s, or else one sample; and gaps in a window
_FADE = 5.0  # s
_SMOOTHER = 8.0  # times, for a filled gap against the data around it


class JoinedTrace(NamedTuple):
    trace: Segment
    present: slice  # the samples that were recorded; those beyond them are not yet filled
    outranks: bool = False  # a copy of lower quality disagreed, and was left out
    is_mended: bool = False  # of a tiny gap or overlap


def join(segments: list[Segment], start: float, end: float) -> JoinedTrace:
    """The samples from just before `start` to just after `end`. Where copies conflict, the better quality wins."""
    try:
        return _join(segments, start, end)
    except Rejection as rejection:
        worst = min(segment.quality for segment in segments)
        better = [segment for segment in segments if segment.quality > worst]
        # SAC has no quality code, so it cannot be ranked.
        if rejection.status not in ("overlap_conflict", "bad_sampling_rate") or not (better and worst):
            raise
        return join(better, start, end)._replace(outranks=True)


def _join(segments: list[Segment], start: float, end: float) -> JoinedTrace:
    """Nothing outside the window is looked at."""
    segments = sorted(segments, key=lambda segment: (segment.start, -len(segment.samples)))
    # The grid is that of the segment at the window's start, so that data before it cannot matter.
    first = next(
        (segment for segment in segments[::-1] if segment.start <= start <= segment.end), segments[0]
    )
    name = plain_code(first.code)
    rate = first.rate
    _check_rates(name, rate, segments)
    skipped = math.floor((start - first.start) * rate + 1e-3)
    count = math.ceil((end - start) * rate - 1e-6) + 2
    origin = first.start + skipped / rate
    if len(segments) == 1 and skipped >= 0 and skipped + count <= len(first.samples):
        samples = first.samples[skipped : skipped + count].astype(float)
        return JoinedTrace(first._replace(start=origin, samples=samples), slice(0, count))
    samples = np.zeros(count)
    source = np.full(count, -1)
    has_clock_step = False
    for number, segment in enumerate(segments):
        shift = round((segment.start - origin) * rate)
        target = slice(min(max(shift, 0), count), max(min(shift + len(segment.samples), count), 0))
        values = segment.samples[target.start - shift : max(target.stop - shift, 0)]
        filled = source[target] >= 0
        agrees = np.array_equal(samples[target][filled], values[filled], equal_nan=True)
        if not agrees and filled.sum() == 1:  # the clock stepped back by about a sample
            has_clock_step = True
        elif not agrees:
            whole = [segment for segment in segments if segment.start <= start and segment.end >= end]
            if (
                whole
                and len({segment.path for segment in segments}) > 1
                and _is_same_motion(samples[target][filled], values[filled])
            ):
                return _join([max(whole[::-1], key=lambda segment: segment.quality)], start, end)
            other = segments[source[target].max()]
            files = " and ".join(dict.fromkeys((other.path, segment.path)))
            raise Rejection("overlap_conflict", f"{name} has two different versions, in {files}")
        samples[target], source[target] = values, number
    is_filled = source >= 0
    has_gaps = _bridge_tiny_gaps(samples, is_filled, rate)
    present = _unbroken_part(name, rate, is_filled)
    return JoinedTrace(
        first._replace(start=origin, samples=samples), present, is_mended=has_clock_step or has_gaps
    )


def _bridge_tiny_gaps(samples: Array, is_filled: Array, rate: float) -> bool:
    """In place, with straight lines. Whether there were any, and none that is longer."""
    present = np.flatnonzero(is_filled)
    lengths = np.diff(present) - 1
    if not 0 < np.count_nonzero(lengths) <= _MOST_MENDED or lengths.max() > max(1, _LONGEST_MENDED * rate):
        return False
    missing = present[0] + np.flatnonzero(~is_filled[present[0] : present[-1]])
    samples[missing], is_filled[missing] = np.interp(missing, present, samples[present]), True
    return True


def _check_rates(name: str, rate: float, segments: list[Segment]) -> None:
    if rate < 1 or any(abs(segment.rate / rate - 1) > _RATE_TOLERANCE for segment in segments):
        rates = " and ".join(sorted({f"{segment.rate:g}" for segment in segments}))
        raise Rejection("bad_sampling_rate", f"{name} is sampled at {rates} Hz")


def _unbroken_part(name: str, rate: float, is_filled: Array) -> slice:
    present = np.flatnonzero(is_filled)
    if len(present) == 0:
        raise Rejection("no_data", f"nothing from {name}")
    if (missing := present[-1] + 1 - present[0] - len(present)) > 0:
        raise Rejection("gap", f"{name} lacks {missing / rate:.2f} s")
    return slice(present[0], present[-1] + 1)


def _is_same_motion(first: Array, other: Array) -> bool:
    """Cuts that were each demeaned or detrended differ by a straight line, and where they were tapered."""
    if len(first) < 20:
        return False
    bends = np.diff(first, 2)
    return bool(np.mean(np.abs(bends - np.diff(other, 2)) <= 0.01 * np.abs(bends).mean()) > 0.9)


def filled(trace: Segment, present: slice, noise_end: float) -> Segment:
    """Make up the ends that were not recorded: before, with the noise up to `noise_end`; after, with silence."""
    samples = trace.samples.copy()
    lead = present.start
    noise = samples[lead : max(round((noise_end - trace.start) * trace.rate), lead + 2)]
    samples[:lead] = np.pad(noise, (lead, 0), "reflect")[:lead]
    recorded = samples[: present.stop]
    lacking = len(samples) - present.stop
    samples[present.stop :] = recorded[-1]
    if lacking > 2:
        width = min(lacking, round(_FADE * trace.rate), len(recorded))
        level = recorded[-4 * width :].mean()
        recorded[-width:] = (
            level + (recorded[-width:] - level) * np.cos(np.linspace(0, np.pi / 2, width)) ** 2
        )
        samples[present.stop :] = level
    return trace._replace(samples=samples)


def check_samples(trace: Segment, reject_clipped: bool) -> None:
    name = plain_code(trace.code)
    samples = trace.samples
    low = samples.min()
    high = samples.max()
    if not (math.isfinite(low) and math.isfinite(high)):
        raise Rejection("not_finite", f"{name} holds NaN or infinity")
    if low == high:
        raise Rejection("dead_channel", f"{name} is flat")
    if zeros := zero_filled_samples(samples):
        raise Rejection("gap", f"{name} is filled with zeros for {zeros / trace.rate:.2f} s")
    _check_for_lines(trace)
    repeats = samples[1:] == samples[:-1]
    on_extreme = max(np.count_nonzero(samples == low), np.count_nonzero(samples == high))
    if not repeats.any() or (on_extreme < 3 and np.count_nonzero(repeats) < 20):
        return
    # Quiet integer data repeat values too; a real plateau is entered by a step far above the least one.
    steps = np.abs(np.diff(samples))
    quantum = steps[~repeats].min()
    starts, ends = np.flatnonzero(np.diff(repeats, prepend=False, append=False)).reshape(-1, 2).T
    if reject_clipped and on_extreme >= 3 and _is_clipped(samples, steps, starts, ends, quantum):
        raise Rejection("clipped", f"{name} is clipped")
    longest = np.argmax(ends - starts)
    start, end = starts[longest], ends[longest]
    if end - start >= max(20, trace.rate) and start > 0:  # synthetics may begin in silence
        around = np.concatenate([steps[:start][-20:], steps[end:][:20]])
        if np.median(around) > max(3 * quantum, 0.1 * np.median(steps[~repeats])):
            raise Rejection("gap", f"{name} is constant for {(end - start) / trace.rate:.1f} s")


def _is_clipped(samples: Array, steps: Array, starts: Array, ends: Array, quantum: float) -> bool:
    """Whether three samples or more share an extreme value, some of them on an abrupt plateau."""
    edge = np.maximum(steps[np.maximum(starts - 1, 0)], steps[np.minimum(ends, len(steps) - 1)])
    abrupt = edge > max(10 * quantum, 1e-4 * np.ptp(samples))
    return any(
        np.count_nonzero(samples == extreme) >= 3 and (abrupt & (samples[starts] == extreme)).any()
        for extreme in (samples.min(), samples.max())
    )


def _check_for_lines(trace: Segment) -> None:
    """Find a gap that another program bridged with a straight line: it lacks the roughness of all the rest."""
    width = max(10, round(trace.rate / 2))
    count = (len(trace.samples) - 2) // width
    bends = np.diff(trace.samples, 2)[: count * width]
    roughness = np.sqrt(np.einsum("ij,ij->i", *[bends.reshape(count, width)] * 2))
    if count < 8 or roughness.min() * _SMOOTHER >= np.partition(roughness, -(count // 8))[-(count // 8)]:
        return
    is_whole = bool((bends == bends.round()).all())
    rounding = 1.5 * np.sqrt(width) if is_whole else 1e-6 * np.sqrt(width) * np.abs(trace.samples).max()
    smooth = roughness <= max(2 * roughness.min(), rounding)
    starts, ends = np.flatnonzero(np.diff(smooth, prepend=False, append=False)).reshape(-1, 2).T
    longest = np.argmax(ends - starts)
    start, end = starts[longest], ends[longest]
    line = trace.samples[start * width + 1 : end * width + 1]
    if end - start < 2 or line[0] == line[-1]:
        return
    # Quiet data are smooth too, but they wander. Synthetics without noise are silent at other times as well.
    wander = detrend(line).std()
    sides = [roughness[: max(start - 1, 0)][-4:], roughness[end + 1 :][:4]]
    if len(sides[0]) and len(sides[1]):
        rest = np.concatenate([roughness[:start], roughness[end:]])
        least_rough = min(np.median(sides[0]), np.median(sides[1]), np.quantile(rest, 0.25))
        # Whole counts leave a line rough by their rounding; otherwise it is far smoother than any lull.
        allowed = (
            min(0.5, least_rough / _SMOOTHER / np.sqrt(width))
            if is_whole
            else least_rough / 50 / np.sqrt(width)
        )
        is_line = wander < allowed
    else:  # at an end of the window, where a taper or the quiet before P looks much the same
        is_line = len(line) > 5 * trace.rate and wander < 2e-3 * np.ptp(line)
    if is_line:
        raise Rejection(
            "gap", f"{plain_code(trace.code)} is a straight line for {len(line) / trace.rate:.0f} s"
        )
