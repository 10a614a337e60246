"""From a station's files to Z/N/E windows on one time grid."""

from collections.abc import Callable, Generator
from typing import Any, NamedTuple, Protocol

import numpy as np

from lithoflow.acquire.sensors.choice import (
    Directions,
    Sensor,
    cut_for,
    directions,
    files_of_event,
    three_channels,
)
from lithoflow.acquire.sensors.responses import remove_responses, seems_corrected, shared_gains
from lithoflow.acquire.timing.retimed_copies import later_copy
from lithoflow.acquire.windows.traces import JoinedTrace, check_samples, filled, join
from lithoflow.errors import Rejection
from lithoflow.formats.stations.station_xml import Channel
from lithoflow.formats.waveforms.archive import Archive
from lithoflow.formats.waveforms.segments import Segment, component_of, plain_code
from lithoflow.settings.data import Acquire
from lithoflow.signal.arrays import Array, batches
from lithoflow.signal.resampling import resample

_ABSENT = ("no_data", "missing_component", "incomplete_window", "gap")
# Faults for which another sensor is fetched. A clipped one is left alone: that would make an epoch of one event.
SENSOR_FAULTS = ("dead_channel", "not_finite", "overlap_conflict", "bad_sampling_rate")
_FINAL = ("download_failed", "clipped")
_LEVEL_PIECES = 8
_LEAD = 4.0  # s before an onset up to which there is only noise
_LEAST_NOISE = 5.0  # s, about a period of the microseisms
MOMENT = 2.0  # s that any window may lack at an end, where it is tapered anyway

# Raises a Rejection if a sensor's stretch of time was never downloaded. It is told why better sensors failed.
DownloadCheck = Callable[[Sensor, float, float, list[Rejection]], None]


class ShortWindow(Rejection):
    """`extent` is what was recorded, in s from the onset."""

    def __init__(self, name: str, extent: tuple[float, float], needed: tuple[float, float]) -> None:
        ends = [f"begins at {extent[0]:.1f} s, not by {needed[0]:g}"] if extent[0] > needed[0] else []
        ends += [f"ends at {extent[1]:.1f} s, before {needed[1]:g}"] if extent[1] < needed[1] else []
        super().__init__("incomplete_window", f"{name} {' and '.join(ends)}")
        self.extent = extent


class SensorSetup(NamedTuple):
    channels: list[Channel]
    directions: Directions
    gains: Array | None


class WindowPosition(NamedTuple):
    """Where a window lies: `onset` is by the recorder's clock."""

    onset: float
    origin_time: float
    back_azimuth: float


class CutWindow(NamedTuple):
    motion: Array  # (Z/N/E, time)
    directions: Directions
    rate: float  # Hz, as recorded
    shortfall: float  # s of the window that were not recorded
    paths: frozenset[str] = frozenset()  # of the files that it came from


class Sensors(Protocol):
    def sensors(self, onset: float, window: tuple[float, float]) -> list[Sensor]: ...


class RawWindow(NamedTuple):
    onsets: Array  # of each channel
    setup: SensorSetup
    traces: list[Segment]
    shortfall: float
    paths: frozenset[str]


Attempts = Generator[RawWindow | Rejection, Rejection, None]


class WindowCutter:
    """Cuts the windows of one station, a batch at a time."""

    def __init__(
        self, archive: Archive, history: Sensors, settings: Acquire, check: DownloadCheck | None = None
    ) -> None:
        self.archive, self.history, self.settings, self.check = archive, history, settings, check
        self.setups: dict[Any, SensorSetup] = {}
        self.lags: dict[str, Array] = {}  # s by which each channel is late, by the sensor's name
        self.outranked: set[float] = set()  # origin times of the events for which a worse copy was left out
        self.retimed: dict[float, float] = {}  # by origin time: the seconds between the clocks of two copies
        self.mended: set[float] = set()  # origin times of the events whose traces had a tiny gap or overlap
        self.seem_corrected = False  # some records were taken to be in physical units already
        self.faulty: set[float] = set()  # origin times of the events for which a sensor had a fault

    def cut(
        self, slots: list[WindowPosition], time: Array, least: tuple[float, float] | None = None
    ) -> list[CutWindow | Rejection]:
        """Each window, or why there is none. Recordings must cover `least`; by default all but a moment."""
        window = float(time[0]), float(time[-1])
        least = max(window[0] + MOMENT, (least or window)[0]), min(window[1] - MOMENT, (least or window)[1])
        cuts: list[CutWindow | Rejection] = []
        for batch in batches(len(slots), 32):
            attempts = [self._attempts(slot, window, least) for slot in slots[batch]]
            raws = [next(attempt) for attempt in attempts]
            for record_attempts, cut in zip(attempts, self._on_grid(raws, time)):
                # Only on the grid does a weak channel show; then the next sensor gets its turn.
                while isinstance(cut, Rejection) and (raw := _resumed(record_attempts, cut)):
                    (cut,) = self._on_grid([raw], time)
                cuts.append(cut)
        return cuts

    def _on_grid(self, raws: list[RawWindow | Rejection], time: Array) -> list[CutWindow | Rejection]:
        gridded = np.zeros((len(raws), 3, len(time)))
        alike: dict[tuple[float, int], list[tuple[int, int, Array, float]]] = {}
        for index, raw in enumerate(raws):
            for component, trace in enumerate(raw.traces if isinstance(raw, RawWindow) else []):
                assert isinstance(raw, RawWindow)
                # In whole microseconds, so that where a file begins leaves no trace in the result.
                offset = (round(raw.onsets[component] * 1e6) - round(trace.start * 1e6)) / 1e6 + time[0]
                alike.setdefault((trace.rate, len(trace.samples)), []).append(
                    (index, component, trace.samples, offset)
                )
        for (rate, _), members in alike.items():
            indices, components, samples, offsets = map(np.array, zip(*members))
            gridded[indices, components] = resample(
                samples, rate, offsets, self.settings.sampling_rate, len(time)
            )
        return [
            self._finish(traces, raw) if isinstance(raw, RawWindow) else raw
            for raw, traces in zip(raws, gridded)
        ]

    def _attempts(
        self, slot: WindowPosition, window: tuple[float, float], least: tuple[float, float]
    ) -> Attempts:
        """The sensors' recordings, whole ones first; and at last why none served. Each is sent its own failure."""
        failures: list[Rejection] = []
        short = []
        try:
            sensors = self.history.sensors(slot.onset, window)
        except Rejection as rejection:
            sensors, failures = [], [rejection]
        for sensor in sensors:
            if failures and failures[-1].status in SENSOR_FAULTS:
                self.faulty.add(slot.origin_time)
            try:
                raw = self._read(files_of_event(sensor, slot.origin_time), slot, window, least, failures)
            except Rejection as rejection:
                failures.append(rejection)
                if rejection.status in _FINAL:
                    break
                continue
            if raw.shortfall > 2 * MOMENT:
                short.append(raw)
                failures.append(Rejection("no_data", "shorter than the window"))
            else:
                failures.append((yield raw))
        for raw in short:
            failures.append((yield raw))
        failure = next((failure for failure in failures if failure.status != "no_data"), failures[0])
        failure = failures[-1] if failures[-1].status == "download_failed" else failure
        if failure.status in _ABSENT and (
            path := self.archive.suspect(slot.origin_time, slot.onset + window[1])
        ):
            failure = Rejection("corrupt_file", f"{path} is damaged; {failure.detail}")
        yield failure

    def _read(
        self,
        sensor: Sensor,
        slot: WindowPosition,
        window: tuple[float, float],
        least: tuple[float, float],
        failures: list[Rejection],
    ) -> RawWindow:
        setup = self._setup(sensor, slot.back_azimuth)
        onsets = slot.onset + self.lags.get(setup.directions.name, np.zeros(3))
        start = onsets.min() + window[0]
        end = onsets.max() + window[1]
        if self.check:
            self.check(sensor, start, end, failures)
        by_channel = self._segments(sensor, setup.channels, start, end, slot.origin_time)
        joined = self._joined(by_channel, onsets, window, slot.origin_time)
        extents = np.array(
            [
                [t.start - onset + index / t.rate for index in (at.start, at.stop - 1)]
                for (t, at, *_), onset in zip(joined, onsets)
            ]
        )
        extent = float(extents[:, 0].max()), float(extents[:, 1].min())
        sample = 1.01 / joined[0].trace.rate  # a cut to the nearest sample may miss the window by one
        if extent[0] - sample > least[0] or extent[1] + sample < least[1]:
            raise ShortWindow(
                plain_code(setup.channels[np.ptp(extents, axis=1).argmin()].code), extent, least
            )
        # With less noise than this, mere microseisms would pass for P. If P is within it, the SNR comes out low.
        noise_end = max(-_LEAD, extent[0] + _LEAST_NOISE)
        traces = []
        for (trace, present, *_), onset in zip(joined, onsets):
            check_samples(trace._replace(samples=trace.samples[present]), self.settings.reject_clipped)
            # All three end together, or the deconvolution would take the difference for a signal.
            stop = min(
                present.stop,
                round((onset + extent[1] - trace.start) * trace.rate) + 1 + round(MOMENT * trace.rate),
            )
            is_whole = (present.start, stop) == (0, len(trace.samples))
            traces.append(trace if is_whole else filled(trace, slice(present.start, stop), onset + noise_end))
        shortfall = max(extent[0] - window[0], 0) + max(window[1] - extent[1], 0)
        paths = frozenset(
            self.archive.original(segment.path) for segments in by_channel for segment in segments
        )
        return RawWindow(onsets, setup, traces, shortfall, paths)

    def _joined(
        self, by_channel: list[list[Segment]], onsets: Array, window: tuple[float, float], origin_time: float
    ) -> list[JoinedTrace]:
        def join_all(channels: list[list[Segment]]) -> list[JoinedTrace]:
            return [
                join(segments, at + window[0], at + window[1])
                for segments, at in zip(channels, onsets.tolist())
            ]

        try:
            joined = join_all(by_channel)
        except Rejection as rejection:
            if rejection.status != "overlap_conflict" or not (later := later_copy(by_channel)):
                raise
            joined, self.retimed[origin_time] = join_all(later[0]), later[1]
        if any(trace.outranks for trace in joined):
            self.outranked.add(origin_time)
        if any(trace.is_mended for trace in joined):
            self.mended.add(origin_time)
        return joined

    def _setup(self, sensor: Sensor, back_azimuth: float) -> SensorSetup:
        turns_with_event = any(plain_code(channel.code).endswith("R") for channel in sensor.channels)
        channels = sensor.channels + (sensor.stands_for.channels if sensor.stands_for else [])
        key = (*map(id, channels), back_azimuth if turns_with_event else None)
        if key not in self.setups:
            channels = three_channels(sensor, self.archive.lacks_transverse)
            self.setups[key] = SensorSetup(
                channels, _directions(sensor, channels, back_azimuth), shared_gains(channels)
            )
        return self.setups[key]

    def _segments(
        self, sensor: Sensor, channels: list[Channel], start: float, end: float, origin_time: float
    ) -> list[list[Segment]]:
        codes = [channel.code for channel in channels]
        # One sample's margin finds the segment that holds the sample just outside the window.
        segments = self.archive.read(sensor.location, codes, start - 0.2, end + 0.2)
        event_segments = cut_for(segments, origin_time)
        if {segment.code for segment in event_segments} == set(codes):  # of overlapping cuts, the event's own
            segments = event_segments
        if not segments:
            raise Rejection("no_data", f"nothing from {sensor.location}.{sensor.band}")
        by_channel = [[segment for segment in segments if segment.code == code] for code in codes]
        if missing := [
            plain_code(code) for code, channel_segments in zip(codes, by_channel) if not channel_segments
        ]:
            raise Rejection("missing_component", f"no {' or '.join(missing)}")
        return by_channel

    def _is_corrected(self, raw: RawWindow) -> bool:
        """Where the three gains are alike it does not matter, and nothing is said."""
        gains, units = raw.setup.gains, self.settings.units
        if units != "auto":
            return units == "physical"
        if gains is not None and np.allclose(gains, gains[0], rtol=0.01):
            return False
        is_corrected = seems_corrected(raw.traces, raw.setup.channels)
        self.seem_corrected |= is_corrected
        return is_corrected

    def _finish(self, traces: Array, raw: RawWindow) -> CutWindow | Rejection:
        setup = raw.setup
        if not self._is_corrected(raw):
            if setup.gains is None:
                traces = remove_responses(traces, setup.channels, self.settings.sampling_rate)
            else:
                traces = traces / setup.gains[:, None]
        # Differences leave out the long-period tilt that can swamp healthy horizontals.
        steps = np.diff(traces)[:, : (traces.shape[1] - 1) // _LEVEL_PIECES * _LEVEL_PIECES]
        power = np.square(steps).reshape(3, _LEVEL_PIECES, -1).sum(axis=-1)
        if limit := self.settings.max_channel_ratio:
            weak = (power * limit**2 < power.max(axis=0)).all(axis=1)
            if weak.any():
                codes = [plain_code(channel.code) for channel in setup.channels]
                names = " and ".join(np.array(codes)[weak])
                strongest = codes[power.sum(axis=1).argmax()]
                return Rejection(
                    "dead_channel",
                    f"{names} over {limit:g} times weaker than {strongest}: dead, or a wrong gain",
                )
        if setup.channels[1] is setup.channels[2]:  # there is no transverse
            traces[2] = 0
        motion = (np.linalg.inv(setup.directions.vectors) @ traces).astype(np.float32)
        return CutWindow(motion, setup.directions, raw.traces[0].rate, raw.shortfall, raw.paths)


def _resumed(attempts: Attempts, failure: Rejection) -> RawWindow | Rejection | None:
    try:
        return attempts.send(failure)
    except StopIteration:
        return None


def _directions(sensor: Sensor, channels: list[Channel], back_azimuth: float) -> Directions:
    sensor_directions = directions(channels, back_azimuth)
    if sensor.stands_for is None:
        return sensor_directions
    # The same seismometer feeds both, and it is the other's metadata that are to be tested.
    others = three_channels(sensor.stands_for)
    other = directions(others, back_azimuth)
    same_letters = all(component_of(a.code) == component_of(b.code) for a, b in zip(channels, others))
    return (
        other
        if same_letters and component_of(others[2].code) != "T"
        else other._replace(vectors=sensor_directions.vectors)
    )
