"""Synthetic records of a station's earthquakes."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import xarray as xr

from lithoflow.control import qseis
from lithoflow.control.library import Library, nearest, source_depths
from lithoflow.control.pulse_and_noise import best_pulses, noise_like, pulse_spectra
from lithoflow.earth.geometry import distance_and_azimuth
from lithoflow.earth.radiation import TENSOR_ELEMENTS, random_double_couple
from lithoflow.earth.travel_times import TravelTimes
from lithoflow.methods.common.records import RecordChecks
from lithoflow.methods.orientation.correction import corrections, vertical_radial_transverse
from lithoflow.products.netcdf import name_of, texts
from lithoflow.settings import Control, Srf
from lithoflow.signal.arrays import Array, batches, ratio, span, step_of
from lithoflow.signal.filters import fast_length, hann_taper, prepare
from lithoflow.signal.rotations import to_radial_transverse
from lithoflow.signal.statistics import generator

_PHASE_ORDER = ("S", "SKS", "ScS")


class Synthetics(NamedTuple):
    """For some events."""

    events: Array  # their numbers
    motion: Array  # (event, Z/N/E, time), from the library's start, at the rate of the windows
    tensors: Array  # (event, 6)


class Simulator:
    """The events of the records in `srf`, each moved to the library's nearest depth and distance.

    An event's size, pulse and noise follow its leading record: that of S, where it has one.
    """

    def __init__(
        self,
        windows: xr.Dataset,
        srf: xr.Dataset,
        orientation: xr.Dataset | None,
        library: Library,
        cache: str,
        settings: Control,
        processing: Srf,
        seed: int,
    ) -> None:
        self.library, self.cache, self.processing, self.seed = library, cache, processing, seed
        used = set(_keys(srf))
        self.records = windows.isel(record=np.array([key in used for key in _keys(windows)], bool))
        self.correction = corrections(self.records, orientation, RecordChecks(self.records))
        self.time = self.records["time"].values
        self.event = np.unique(self.records["origin_time"].values, return_inverse=True)[1]
        rank = np.array([_PHASE_ORDER.index(phase) for phase in self.records["phase"].values], int)
        order = np.lexsort((rank, self.event))
        self.leader = order[np.unique(self.event[order], return_index=True)[1]]
        leaders = self.records.drop_vars("waveform").isel(record=self.leader)
        self.leaders = leaders
        self.frame = qseis.Frame(*library.frame)
        self.depth = source_depths(settings, leaders["event_depth"].values)
        self.node = nearest(np.array(library.distances), leaders["distance"].values)
        self.distance = np.array(library.distances)[self.node]
        self.start = self.frame.start + self.frame.reduction * self.distance  # s after the origin
        places = (
            leaders[f"{end}_{name}"].values
            for end in ("event", "station")
            for name in ("latitude", "longitude")
        )
        self.azimuth = distance_and_azimuth(*places)[1]
        self.given = np.column_stack([leaders[f"tensor_{name}"].values for name in TENSOR_ELEMENTS])
        self.is_seeded = ~np.isfinite(self.given).all(axis=1)
        self.onset = self._onsets()

    def _onsets(self) -> Array:
        """Each record's parent, as a sample of its event's motion."""
        times = TravelTimes()
        records = self.records
        seconds = (records["onset"] - records["origin_time"]).values / np.timedelta64(1, "s")
        for phase in np.unique(records["phase"].values):
            is_phase = records["phase"].values == phase
            predicted = times.arrival(
                phase, self.depth[self.event[is_phase]], self.distance[self.event[is_phase]]
            ).time
            seconds[is_phase] = np.where(
                np.isfinite(predicted), predicted, seconds[is_phase]
            )  # at the edge of a shadow
        return np.round((seconds - self.start[self.event]) / step_of(self.time)).astype(int)

    def simulate(self, events: Array, draws: Array) -> Iterator[Synthetics]:
        """In batches. `draws` numbers the seeded mechanism to take for each of all events."""
        for depth in np.unique(self.depth[events]):
            greens = self.library.read(self.cache, depth)
            events_at_depth = events[self.depth[events] == depth]
            for batch in batches(len(events_at_depth), 32):
                yield self._synthetics(events_at_depth[batch], draws[events_at_depth[batch]], greens)

    def _synthetics(self, events: Array, draws: Array, greens: Array) -> Synthetics:
        names, leaders = self.leaders["event_id"].values[events], self.leader[events]
        tensors = self.given[events]
        for row in np.flatnonzero(self.is_seeded[events]).tolist():
            # Without the station's name, so that the stations of a group see one earthquake.
            tensors[row] = random_double_couple(
                generator(self.seed, "mechanism", names[row], str(draws[row]))
            )
        weights = qseis.excitation(tensors, self.azimuth[events])
        velocity = np.einsum("esc,esct->ect", weights, greens[self.node[events]])
        recorded = np.stack(vertical_radial_transverse(self.records, leaders, self.correction, None), axis=1)
        band = (self.processing.band[0], min(self.processing.band[1], 0.35 / self.frame.interval))
        plain = self._cut(self._resampled(velocity[:, :2]), leaders)
        motion = self._resampled(velocity, best_pulses(recorded[:, :2], plain, self.time, band))
        size = ratio(self._parent_size(recorded), self._parent_size(self._cut(motion, leaders)))
        motion *= np.nan_to_num(size, posinf=0)[:, None, None]
        for row, name in enumerate(names):
            random = generator(self.seed, name_of(self.records), "noise", name)
            motion[row] += noise_like(recorded[row], self.time, motion.shape[-1], random)
        # Turning R and T back by the opposite angle gives N and E.
        motion[:, 1], motion[:, 2] = to_radial_transverse(
            motion[:, 1], motion[:, 2], -self.leaders["back_azimuth"].values[events]
        )
        return Synthetics(events, motion.astype(np.float32), tensors)

    def _resampled(self, velocity: Array, pulses: Array | None = None) -> Array:
        """At the rate of the windows, with each event's pulse if given."""
        interval, samples = self.frame.interval, self.frame.samples
        coarse = fast_length(samples + samples // 8)
        fine = round(coarse * interval / step_of(self.time))
        frequency = np.fft.rfftfreq(coarse, interval)
        # QSEIS's wavelet only limits the band, so its delay is taken out.
        shaping = np.exp(1j * np.pi * frequency * qseis.WAVELET_SAMPLES * interval)
        if pulses is not None:
            shaping = shaping * pulse_spectra(frequency)[pulses, None]
        spectra = np.fft.rfft(velocity * hann_taper(samples, 0.02), coarse) * shaping
        return np.fft.irfft(spectra, fine)[..., : fast_length(round(samples * interval / step_of(self.time)))]

    def _cut(self, motion: Array, records: Array) -> Array:
        samples = self.onset[records, None] + np.round(self.time / step_of(self.time)).astype(int)
        return np.take_along_axis(motion, samples.clip(0, motion.shape[-1] - 1)[:, None], axis=-1)

    def _parent_size(self, traces: Array) -> Array:
        """The peak of the motion in the ray's plane."""
        filtered = prepare(traces[:, :2], step_of(self.time), self.processing.band)
        return np.linalg.norm(filtered[..., span(self.time, self.processing.signal_window)], axis=1).max(
            axis=1
        )

    def windows(self, events: Array, draws: Array) -> xr.Dataset:
        """The synthetic windows of these events' records, in the place of the recorded ones."""
        rows = np.flatnonzero(np.isin(self.event, events))
        waveforms = np.zeros((len(rows), 3, len(self.time)), np.float32)
        tensors = np.zeros((len(rows), 6))
        for batch in self.simulate(events, draws):
            batch_rows = np.flatnonzero(np.isin(self.event[rows], batch.events))
            members = np.searchsorted(batch.events, self.event[rows[batch_rows]])
            waveforms[batch_rows], tensors[batch_rows] = (
                self._cut(batch.motion[members], rows[batch_rows]),
                batch.tensors[members],
            )
        event = self.event[rows]
        columns = {f"tensor_{name}": column for name, column in zip(TENSOR_ELEMENTS, tensors.T)}
        columns |= {
            "mechanism": texts(np.where(self.is_seeded[event], "seeded", "catalogue")),
            "source_depth": self.depth[event],
            "source_distance": self.distance[event],
            "azimuth_known": np.ones(len(rows), bool),
        }
        return self.records.isel(record=rows).assign(
            {"waveform": (("record", "component", "time"), waveforms)}
            | {name: ("record", column) for name, column in columns.items()}
        )


def _keys(records: xr.Dataset) -> list[tuple]:
    return list(zip(*(records[name].values.tolist() for name in ("event_id", "origin_time", "phase"))))
