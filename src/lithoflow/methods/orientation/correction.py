"""Applying the measured orientation to records."""

from typing import NamedTuple

import numpy as np
import xarray as xr

from lithoflow.methods.common.records import RecordChecks
from lithoflow.methods.orientation.verdict import HARMLESS_TURN
from lithoflow.products.netcdf import settings_of, to_seconds
from lithoflow.settings import Orientation
from lithoflow.signal.arrays import Array, step_of
from lithoflow.signal.filters import prepare
from lithoflow.signal.rotations import to_radial_transverse, wrap


class Correction(NamedTuple):
    """Per record: the turn (°) of the horizontals, and whether east must first be reversed."""

    angle: Array
    mirrored: Array


def corrections(records: xr.Dataset, orientation: xr.Dataset | None, checks: RecordChecks) -> Correction:
    """Find each record's epoch, and reject those whose orientation cannot be known."""
    count = records.sizes["record"]
    result = Correction(np.zeros(count), np.zeros(count, bool))
    if orientation is None:
        return result
    time = to_seconds(records["origin_time"])
    epoch = _epoch_numbers(records, orientation)
    _reject_around_turns(records, orientation, checks)
    placed = epoch >= 0
    result.angle[placed] = orientation["correction"].values[epoch[placed]]
    result.mirrored[placed] = orientation["mirror_corrected"].values[epoch[placed]]
    settled = np.append(np.isin(orientation["basis"].values, ("measured", "user")), False)[epoch]
    is_measured = np.isin(records["event_id"].values, orientation["event_id"].values)
    is_p = np.isin(records["phase"].values, ("P", "PP", "PKP"))
    settled |= is_measured & is_p & (np.append(orientation["basis"].values, "")[epoch] == "provisional")
    # The user's angles hold even where no P record gave an epoch.
    given = Orientation(**settings_of(orientation)["orientation"])
    starts, angles = zip(*given.periods())
    fixed = np.array(angles, float)[np.searchsorted(starts, time, "right") - 1]
    if given.correct:
        result.angle[np.isfinite(fixed)] = wrap(fixed[np.isfinite(fixed)])
        _reject_flagged(time, epoch, orientation, checks)
    settled = (settled | np.isfinite(fixed)) & given.correct
    unknown = ~records["azimuth_known"].values & ~settled
    checks.reject(unknown, "orientation_unknown", "the metadata give no azimuth, and none was measured")
    return result


def _epoch_numbers(records: xr.Dataset, orientation: xr.Dataset) -> Array:
    """−1 for a sensor that has no epoch."""
    time = to_seconds(records["origin_time"])
    start = to_seconds(orientation["start"])
    numbers = np.full(len(time), -1)
    for name in np.unique(orientation["sensor"].values):
        epochs = np.flatnonzero(orientation["sensor"].values == name)
        of_sensor = records["sensor"].values == name
        numbers[of_sensor] = epochs[
            np.maximum(np.searchsorted(start[epochs], time[of_sensor], "right") - 1, 0)
        ]
    return numbers


def _reject_around_turns(records: xr.Dataset, orientation: xr.Dataset, checks: RecordChecks) -> None:
    time = to_seconds(records["origin_time"])
    first = to_seconds(orientation["first_evidence"])
    last = to_seconds(orientation["last_evidence"])
    angle, mirrored = orientation["correction"].values, orientation["mirror_corrected"].values
    for name in np.unique(orientation["sensor"].values):
        epochs = np.flatnonzero(orientation["sensor"].values == name)
        of_sensor = records["sensor"].values == name
        for before, after in zip(epochs[:-1], epochs[1:]):
            differ = (
                abs(wrap(angle[after] - angle[before])) > HARMLESS_TURN or mirrored[after] != mirrored[before]
            )
            if differ and orientation["boundary"].values[after] == "found":
                between = of_sensor & (time > last[before]) & (time < first[after])
                turn = f"the misorientation changed from {angle[before]:.0f} to {angle[after]:.0f} deg about then"
                checks.reject(between, "orientation_unknown", turn)


def _reject_flagged(time: Array, epoch: Array, orientation: xr.Dataset, checks: RecordChecks) -> None:
    if "already_rotated" not in orientation:  # from the first release
        return
    first = to_seconds(orientation["first_evidence"])
    last = to_seconds(orientation["last_evidence"])
    for number in range(orientation.sizes["epoch"]):
        in_epoch = epoch == number
        if orientation["already_rotated"].values[number]:
            checks.reject(
                in_epoch, "bad_orientation", "the horizontals seem to be radial and transverse already"
            )
        if orientation["turned_before"].values[number]:
            checks.reject(
                in_epoch & (time < first[number]),
                "orientation_unknown",
                "the first events give another orientation",
            )
        if orientation["turned_after"].values[number]:
            checks.reject(
                in_epoch & (time > last[number]),
                "orientation_unknown",
                "the last events give another orientation",
            )


def vertical_radial_transverse(
    windows: xr.Dataset, batch: slice | Array, correction: Correction, band: tuple[float, float] | None
) -> tuple[Array, Array, Array]:
    """A batch of windows, filtered and rotated."""
    traces = prepare(windows["waveform"].variable[batch].values, step_of(windows["time"].values), band)
    east = traces[:, 2] * np.where(correction.mirrored[batch], -1, 1)[:, None]
    apparent = windows["back_azimuth"].values[batch] - correction.angle[batch]
    return traces[:, 0], *to_radial_transverse(traces[:, 1], east, apparent)
