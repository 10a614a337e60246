"""Libraries of Green's functions in the cache: a folder per Earth, and a file per source depth."""

import zipfile
from pathlib import Path
from typing import NamedTuple

import numpy as np
import xarray as xr

from lithoflow.control import qseis
from lithoflow.control.earth import crust_over, given_earth, with_quality
from lithoflow.control.engine import sample_count
from lithoflow.earth.models import iasp91
from lithoflow.earth.travel_times import TravelTimes
from lithoflow.errors import InputError
from lithoflow.files import atomic, digest
from lithoflow.locks import file_lock
from lithoflow.methods.common.posterior import has_posterior, representative_model
from lithoflow.settings import Control, Srf
from lithoflow.signal.arrays import Array

# Raise this with any change to what QSEIS is told. A digest of the code would cost users hours at each upgrade.
_RECIPE_VERSION = 1
_LEAD = 70.0  # s before P
_TAIL = 60.0  # s after the last window
_DEEPEST_SOURCE = 700.0  # km
_DIFFRACTED_P = (92.0, 4.44)  # from this distance (°) on, the first arrival has about this slowness (s/°)


class Library(NamedTuple):
    """All that the Green's functions depend on, besides the source's depth. It can be written as JSON."""

    earth: list[list[float]]
    distances: list[float]
    frame: tuple[float, float, float, int]

    @property
    def name(self) -> str:
        return digest([_RECIPE_VERSION, *self])

    def path(self, cache: str, depth: float) -> Path:
        return Path(cache) / "greens-1" / self.name / f"{depth:g}km.npz"

    def read(self, cache: str, depth: float) -> Array:
        """Velocity `(distance, source, Z/R/T, time)`."""
        try:
            with np.load(self.path(cache, depth)) as file:
                return file["velocity"]
        except (OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile):
            raise InputError(
                f"{self.path(cache, depth)} is missing or damaged: run again to compute it."
            ) from None

    def complete(self, cache: str, depth: float) -> Path:
        """Compute a depth, unless the cache holds it whole."""
        path = self.path(cache, depth)
        path.parent.mkdir(parents=True, exist_ok=True)
        with file_lock(path.with_suffix(".lock")):  # projects may share a cache
            try:
                self.read(cache, depth)
            except InputError:
                earth, distances = np.array(self.earth), np.array(self.distances)
                velocity = qseis.greens_functions(earth, depth, distances, qseis.Frame(*self.frame))
                with atomic(path) as temporary, temporary.open("wb") as file:
                    np.savez(file, velocity=velocity, earth=earth, distances=distances, frame=self.frame)
        return path


def library_for(settings: Control, srf: Srf, inversion: xr.Dataset | None = None) -> Library:
    """It depends on no station's events, so all stations with these settings share it."""
    if not settings.is_inverted:
        nodes = given_earth(str(settings.model), settings.mantle)
    elif inversion is not None and has_posterior(inversion):
        nodes = crust_over(representative_model(inversion).crust(), settings.mantle)
    else:
        nodes = crust_over(iasp91().crust(), settings.mantle)
    distances = _distances(srf)
    frame = _frame(distances, srf, settings.shortest_period / 2)
    return Library(with_quality(nodes).round(4).tolist(), distances.tolist(), frame)


def _distances(srf: Srf) -> Array:
    """As many as QSEIS takes, and twice as dense where S is used: it has most of the records."""
    ranges = np.array([srf.distance_of(phase) for phase in srf.phases or ["S"]]).clip(10, 170)
    fine = np.linspace(ranges.min(), ranges.max(), 2001)
    density = 1 + ((fine >= srf.distance[0]) & (fine <= srf.distance[1]))
    place = np.cumsum(density)
    return np.unique(np.interp(np.linspace(place[0], place[-1], qseis.MOST_DISTANCES), place, fine).round(2))


def _frame(distances: Array, srf: Srf, interval: float) -> tuple[float, float, float, int]:
    """From before the first P, since what comes earlier would wrap round magnified, to after the last parent."""
    times = TravelTimes()
    (limit, slowness) = _DIFFRACTED_P
    first = times.arrival("P", np.full(len(distances), _DEEPEST_SOURCE), np.minimum(distances, limit)).time
    first += slowness * np.maximum(distances - limit, 0)
    reduction = round(float(np.polyfit(distances, first, 1)[0]), 1)
    start = float(np.floor((first - reduction * distances).min() - _LEAD))
    last = start
    for phase in srf.phases:
        low, high = srf.distance_of(phase)
        phase_distances = distances[(distances > low - 1) & (distances < high + 1)]
        last = np.nanmax(
            [
                last,
                *(
                    times.arrival(phase, 0 * phase_distances, phase_distances).time
                    - reduction * phase_distances
                ),
            ]
        )
    return start, reduction, interval, sample_count(interval, last + srf.window[1] + _TAIL - start)


def nearest(nodes: Array, values: Array) -> Array:
    """The index of each value's node."""
    return np.abs(values[:, None] - nodes).argmin(axis=1)


def source_depths(settings: Control, event_depths: Array) -> Array:
    """Each event's depth in the library."""
    nodes = np.array(settings.depths)
    return nodes[nearest(nodes, event_depths)]
