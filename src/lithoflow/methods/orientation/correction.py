"""Applying the measured orientation to records."""

from typing import NamedTuple

import numpy as np
import xarray as xr

from lithoflow.methods.common.records import Verdicts
from lithoflow.products.netcdf import settings_of, to_seconds
from lithoflow.settings import Orientation
from lithoflow.signal.arrays import Array, step_of
from lithoflow.signal.filters import prepare
from lithoflow.signal.rotations import to_radial_transverse, wrap

_HARMLESS_TURN = 30.0  # degrees; a record between two epochs this close may take either


class Correction(NamedTuple):
    """Per record: the turn (°) of the horizontals, and whether east must first be reversed."""

    angle: Array
    mirrored: Array


def corrections(records: xr.Dataset, orientation: xr.Dataset | None, verdicts: Verdicts) -> Correction:
    """Find each record's epoch, and reject those whose orientation cannot be known."""
    count = records.sizes["record"]
    result = Correction(np.zeros(count), np.zeros(count, bool))
    if orientation is None:
        return result
    time, sensor = to_seconds(records["origin_time"]), records["sensor"].values
    start, first, last = (
        to_seconds(orientation[name]) for name in ("start", "first_evidence", "last_evidence")
    )
    angle, mirrored = orientation["correction"].values, orientation["mirror_corrected"].values
    epoch = np.full(count, -1)
    for name in np.unique(orientation["sensor"].values):
        epochs, own = np.flatnonzero(orientation["sensor"].values == name), sensor == name
        epoch[own] = epochs[np.maximum(np.searchsorted(start[epochs], time[own], "right") - 1, 0)]
        for before, after in zip(epochs[:-1], epochs[1:]):
            differ = (
                abs(wrap(angle[after] - angle[before])) > _HARMLESS_TURN
                or mirrored[after] != mirrored[before]
            )
            if differ and orientation["boundary"].values[after] == "found":
                between = own & (time > last[before]) & (time < first[after])
                turn = f"the sensor turned from {angle[before]:.0f} to {angle[after]:.0f} deg about then"
                verdicts.reject(between, "orientation_unknown", turn)
    placed = epoch >= 0
    result.angle[placed], result.mirrored[placed] = angle[epoch[placed]], mirrored[epoch[placed]]
    settled = np.append(np.isin(orientation["basis"].values, ("measured", "user")), False)[epoch]
    # The user's angles hold even where no P record gave an epoch.
    given = Orientation(**settings_of(orientation)["orientation"])
    starts, angles = zip(*given.periods())
    fixed = np.array(angles, float)[np.searchsorted(starts, time, "right") - 1]
    if given.correct:
        result.angle[np.isfinite(fixed)] = wrap(fixed[np.isfinite(fixed)])
    settled = (settled | np.isfinite(fixed)) & given.correct
    unknown = ~records["azimuth_known"].values & ~settled
    verdicts.reject(unknown, "orientation_unknown", "the metadata give no azimuth, and none was measured")
    return result


def vertical_radial_transverse(
    windows: xr.Dataset, batch: slice | Array, correction: Correction, band: tuple[float, float] | None
) -> tuple[Array, Array, Array]:
    """A batch of windows, filtered and rotated."""
    traces = prepare(windows["waveform"].variable[batch].values, step_of(windows["time"].values), band)
    east = traces[:, 2] * np.where(correction.mirrored[batch], -1, 1)[:, None]
    apparent = windows["back_azimuth"].values[batch] - correction.angle[batch]
    return traces[:, 0], *to_radial_transverse(traces[:, 1], east, apparent)
