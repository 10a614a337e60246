"""Joining two descriptions of one channel, as when a RESP file gives its gain and a table its direction."""

import math
from collections import defaultdict
from itertools import pairwise

from lithoflow.formats.stations.station_xml import Channel, placed_like


def _has_gain(channel: Channel) -> bool:
    return math.isfinite(channel.response.sensitivity)


def with_gains_from_others(channels: list[Channel]) -> list[Channel]:
    """Where an epoch without a gain overlaps one that has it, the two become one for the time that they share."""
    by_code = defaultdict(list)
    for channel in channels:
        by_code[channel.location, channel.code].append(channel)
    result = []
    for epochs in by_code.values():
        with_gain = [epoch for epoch in epochs if _has_gain(epoch)]
        without = [epoch for epoch in epochs if not _has_gain(epoch)]
        if any(
            with_response.start < other.end and other.start < with_response.end
            for with_response in with_gain
            for other in without
        ):
            result += _merged(with_gain, without)
        else:
            result += epochs
    return result


def _merged(with_gain: list[Channel], without: list[Channel]) -> list[Channel]:
    times = sorted({time for epoch in with_gain + without for time in (epoch.start, epoch.end)})
    merged = []
    for start, end in pairwise(times):
        gains, others = (
            [
                epoch._replace(start=start, end=end)
                for epoch in epochs
                if epoch.start <= start and end <= epoch.end
            ]
            for epochs in (with_gain, without)
        )
        if not (gains and others):
            merged += gains + others
            continue
        # Each keeps what it states, so that a contradiction between the two is still found later.
        merged += [_filled_in(epoch, others[0]) for epoch in gains]
        merged += [_filled_in(epoch, gains[0])._replace(response=gains[0].response) for epoch in others]
    return merged


def _filled_in(channel: Channel, other: Channel) -> Channel:
    if math.isnan(channel.latitude):
        channel = placed_like(channel, other)
    for name in ("azimuth", "dip"):
        if math.isnan(getattr(channel, name)):
            channel = channel._replace(**{name: getattr(other, name)})
    return channel
