"""Choosing one three-component sensor, and working out where its channels point."""

import math
from bisect import bisect_right
from fnmatch import fnmatchcase
from typing import NamedTuple, TypeVar

import numpy as np

from lithoflow.errors import Rejection
from lithoflow.formats.events.event import SAME_SECONDS
from lithoflow.formats.stations.station_xml import Channel
from lithoflow.formats.waveforms.segments import Segment, band_of, component_of, plain_code
from lithoflow.inputs.dates import format_time
from lithoflow.settings.data import Acquire
from lithoflow.signal.arrays import Array
from lithoflow.signal.rotations import direction, wrap

_TRIPLES = ("ZNE", "Z12", "123", "UVW", "Z23", "ZXY", "ZRT", "LQT", "ZQT")
_LEAST_VOLUME = 0.5  # of the box that the three unit vectors span; 1 when they are orthogonal

FromFile = TypeVar("FromFile", Channel, Segment)


class Sensor(NamedTuple):
    location: str
    band: str
    channels: list[Channel]  # every epoch that is open at the time
    stands_for: "Sensor | None" = None  # if these are the long-period channels of another


class Directions(NamedTuple):
    vectors: Array  # (channel, Z/N/E)
    name: str  # of the sensor and its metadata epoch; the orientation is measured for each name
    azimuth_known: bool
    site: Channel


class SensorHistory:
    """A station's accepted channels through time."""

    def __init__(self, channels: list[Channel], settings: Acquire) -> None:
        def rank(code: str, accepted: tuple[str, ...]) -> int:
            return next((n for n, pattern in enumerate(accepted) if fnmatchcase(code, pattern)), -1)

        self._ranks = {}
        for location, band in {(channel.location, band_of(channel.code)) for channel in channels}:
            # SAC files often name only the component.
            ranks = (
                rank(band, settings.bands) if band else len(settings.bands),
                rank(location, settings.locations),
            )
            if min(ranks) >= 0:
                self._ranks[location, band] = (*ranks, location, band)
        accepted = (
            c for c in channels if (c.location, band_of(c.code)) in self._ranks and abs(c.latitude) <= 90
        )
        self.channels = sorted(
            _without_repeats(_without_stale_azimuths(list(accepted))),
            key=lambda channel: (channel.start, channel.location, channel.code),
        )
        self._starts = [channel.start for channel in self.channels]
        self._reach = np.maximum.accumulate([channel.end for channel in self.channels])

    def _open(self, start: float, end: float) -> list[Channel]:
        first = int(np.searchsorted(self._reach, start, "right"))
        return [
            channel
            for channel in self.channels[first : bisect_right(self._starts, end)]
            if channel.end > start
        ]

    def sensors(self, onset: float, window: tuple[float, float]) -> list[Sensor]:
        """The sensors that are open at the onset, best first."""
        from_headers = bool(self.channels) and self.channels[0].from_header
        channels_by_sensor: dict[tuple[str, str], list[Channel]] = {}
        for channel in self._open(
            *((onset + window[0], onset + window[1]) if from_headers else (onset, onset))
        ):
            channels_by_sensor.setdefault((channel.location, band_of(channel.code)), []).append(channel)
        if not channels_by_sensor and from_headers:
            raise Rejection("no_data", "no SAC file covers the window")
        if not channels_by_sensor:
            raise Rejection("no_metadata", f"no accepted channel is open at {format_time(onset)}")
        ranked = sorted(channels_by_sensor, key=self._ranks.__getitem__)
        return [
            Sensor(*key, channels) for key in ranked for channels in _alternatives(channels_by_sensor[key])
        ]

    def position(self, time: float) -> Channel:
        """The best channel at an origin time, or else the next one to open, or else the last."""
        channels = self._open(time + 600, time + 600)  # roughly when the waves arrive
        if channels:
            return min(channels, key=lambda channel: self._ranks[channel.location, band_of(channel.code)])
        return self.channels[min(bisect_right(self._starts, time), len(self.channels) - 1)]


def _without_stale_azimuths(channels: list[Channel]) -> list[Channel]:
    """A radial turns with each event. An azimuth that stays is the sensor's own, left over from before the rotation."""
    rotated = [channel for channel in channels if component_of(channel.code) in ("R", "T")]
    starts: dict[tuple[str, float], set[float]] = {}
    for channel in rotated:
        starts.setdefault((plain_code(channel.code), channel.azimuth), set()).add(channel.start)
    stale = {
        id(channel)
        for channel in rotated
        if not channel.from_header or len(starts.get((plain_code(channel.code), channel.azimuth), ())) > 1
    }
    return [channel._replace(azimuth=math.nan) if id(channel) in stale else channel for channel in channels]


def _agree(channel_a: Channel, channel_b: Channel) -> bool:
    """In substance: to half a degree, half a percent and about half a kilometre, as far as both state it."""
    turn = wrap(channel_a.azimuth - channel_b.azimuth) if abs(channel_a.dip) != 90 else 0
    gain = 100 * (channel_a.response.sensitivity / (channel_b.response.sensitivity or math.nan) - 1)
    place = (
        100 * (channel_a.latitude - channel_b.latitude),
        100 * wrap(channel_a.longitude - channel_b.longitude),
    )
    if any(np.abs(np.array([turn, channel_a.dip - channel_b.dip, gain, *place])) > 0.5):
        return False
    first, second = (np.sort(np.array(channel.response.poles)) for channel in (channel_a, channel_b))
    if len(first) == 0 or len(second) == 0:
        return True
    return len(first) == len(second) and np.allclose(first, second, rtol=0.005)


def _without_repeats(channels: list[Channel]) -> list[Channel]:
    """Epochs of a channel that overlap and agree are one, with the fuller description."""
    result: list[Channel] = []
    latest: dict[tuple[str, str], int] = {}
    for channel in sorted(channels, key=lambda channel: (channel.start, -channel.end)):
        index = latest.get(channel[:2])
        if (
            index is not None
            and not channel.from_header
            and channel.start < result[index].end
            and _agree(result[index], channel)
        ):
            first = result[index]
            fuller = max(first, channel, key=_fullness)
            result[index] = fuller._replace(start=first.start, end=max(first.end, channel.end))
        else:
            latest[channel[:2]] = len(result)
            result.append(channel)
    return result


def _fullness(channel: Channel) -> int:
    return sum(map(math.isfinite, (channel.azimuth, channel.dip, channel.response.sensitivity))) + bool(
        channel.response.poles
    )


def _alternatives(channels: list[Channel]) -> list[list[Channel]]:
    """Where N and E are listed beside 1 and 2, each pair makes a sensor with the vertical."""
    letters = {component_of(channel.code) for channel in channels}
    triples = [triple for triple in _TRIPLES if set(triple) <= letters] if len(letters) > 3 else []
    if triples and "R" in letters and "T" not in letters:
        triples.append("ZR")
    return [
        [channel for channel in channels if component_of(channel.code) in triple] for triple in triples
    ] or [channels]


def files_of_event(sensor: Sensor, origin_time: float) -> Sensor:
    """Where SAC cuts of several events overlap, the channels of those that were cut for this one."""
    event_channels = cut_for(sensor.channels, origin_time)
    return sensor._replace(channels=event_channels) if len(event_channels) >= 3 else sensor


def cut_for(files: list[FromFile], origin_time: float) -> list[FromFile]:
    """Those whose header has the nearest origin, if that is the same earthquake's."""
    offsets = [abs(file.origin - origin_time) for file in files]
    nearest = min((offset for offset in offsets if offset <= SAME_SECONDS), default=-1.0)
    return [file for file, offset in zip(files, offsets) if offset <= nearest + 0.5]


def three_channels(sensor: Sensor, lacks_transverse: bool = False) -> list[Channel]:
    """The sensor's three channels, each in one epoch. Where there is no transverse, the radial stands twice."""
    by_code: dict[str, Channel] = {}
    for channel in sensor.channels:
        first = by_code.setdefault(channel.code, channel)
        if first is not channel and not _agree(first, channel):
            raise Rejection(
                "conflicting_metadata", f"two epochs of {plain_code(channel.code)} overlap and disagree"
            )
    channels = list(by_code.values())
    by_letter = {component_of(channel.code): channel for channel in channels}
    if lacks_transverse and {"Z", "R"} <= set(by_letter):
        return [by_letter["Z"], by_letter["R"], by_letter["R"]]
    for triple in _TRIPLES:
        chosen = [
            channel for letter in triple for channel in channels if component_of(channel.code) == letter
        ]
        if len(chosen) == 3 and len({component_of(channel.code) for channel in chosen}) == 3:
            return chosen
    codes = ", ".join(sorted(plain_code(code) for code in by_code))
    if len(channels) < 3:
        raise Rejection("missing_component", f"only {codes}")
    if len(channels) > 3:
        raise Rejection("bad_orientation", f"no three of {codes} make one sensor")
    return sorted(channels, key=lambda channel: channel.code)


def _spans_space(angles: list[tuple[float, float]]) -> bool:
    vectors = np.array([direction(*pair) for pair in angles])
    return bool(np.isfinite(vectors).all() and abs(np.linalg.det(vectors)) > _LEAST_VOLUME)


def directions(channels: list[Channel], back_azimuth: float) -> Directions:
    """Trust azimuths and dips that make sense together; otherwise go by the channels' names."""
    letters = "".join(component_of(channel.code) for channel in channels).replace("ZRR", "ZRT")
    angles = [(0.0 if abs(c.dip) == 90 else c.azimuth, c.dip) for c in channels]
    known = True
    by_name = letters[0] == "Z" and letters in _TRIPLES
    if "Q" in letters and not all(5 < abs(channel.dip) < 85 for channel in channels[:2]):
        raise Rejection(
            "bad_orientation", f"{letters} is rotated to the ray, and the dips do not give its incidence"
        )
    if letters == "ZRT" or not _spans_space(angles):
        if not by_name:
            raise Rejection("bad_orientation", f"components {letters} have no usable azimuths and dips")
        first, second, known = _horizontals(letters, channels[1].azimuth, channels[2].azimuth, back_azimuth)
        # A vertical is taken to point down only when the other dips are in order too.
        down = channels[0].dip == 90 and not any(abs(channel.dip) > 45 for channel in channels[1:])
        angles = [(0.0, 90.0 if down else -90.0), (first, 0.0), (second, 0.0)]
    head = channels[0]
    name = f"{head.location}.{band_of(head.code)}"
    if not head.from_header:
        start = max(channel.start for channel in channels)
        name += f" from {format_time(start)}" if math.isfinite(start) else ""
    else:
        # SAC's own rotation changes the azimuths, and may leave the names.
        follows_path = angles[1][0] % 1 != 0 and abs(wrap(2 * (angles[1][0] - back_azimuth))) < 1
        rotated = letters.endswith("T") or follows_path
        pointing = [(0.0, -90.0), (0.0, 0.0), (90.0, 0.0)] if rotated else angles
        name += " " + " ".join(sorted(f"{round(azimuth) % 360}/{round(dip)}" for azimuth, dip in pointing))
        name += f" at {head.latitude:.2f} {head.longitude:.2f}"
    return Directions(np.array([direction(*pair) for pair in angles]), name, known, head)


def _horizontals(letters: str, first: float, second: float, back_azimuth: float) -> tuple[float, float, bool]:
    perpendicular = abs(abs(wrap(second - first)) - 90) < 30
    if letters == "ZRT":
        # SAC updates the azimuths when it rotates; ObsPy leaves the old ones.
        along_path = abs(wrap(2 * (first - back_azimuth))) < 6 and (first, second) != (0, 90)
        return (
            (first, second, True)
            if perpendicular and along_path
            else (back_azimuth + 180, back_azimuth + 270, True)
        )
    if perpendicular:
        return first, second, True
    if math.isnan(first) != math.isnan(second):
        return (second - 90, second, True) if math.isnan(first) else (first, first + 90, True)
    return 0.0, 90.0, letters == "ZNE"
