"""What each event says about the sensor's orientation."""

from typing import NamedTuple

import numpy as np
import xarray as xr

from lithoflow.products.netcdf import to_seconds
from lithoflow.signal.arrays import Array
from lithoflow.signal.rotations import wrap


class Evidence(NamedTuple):
    """The last axis of each field is the event."""

    angle: Array  # (as recorded or mirrored, event), degrees
    noise: Array  # degrees of error that the record's noise implies
    amplitude: Array  # of the horizontal motion over the vertical
    back_azimuth: Array
    time: Array  # s since 1970
    sensor: Array

    @classmethod
    def of(cls, records: xr.Dataset, motion: Array, noise: Array) -> "Evidence":
        """From the horizontal `motion` that goes with the vertical, as R + iT."""
        back_azimuth = records["back_azimuth"].values
        angle = -np.angle(motion, deg=True)
        return cls(
            wrap(np.array([angle, 2 * back_azimuth - angle])),
            np.minimum(noise, 90),
            np.abs(motion),
            back_azimuth,
            to_seconds(records["origin_time"]),
            records["sensor"].values if "sensor" in records else np.full(len(motion), ""),
        )

    @property
    def size(self) -> int:
        return len(self.time)

    def take(self, which: Array | slice) -> "Evidence":
        return Evidence(*(field[..., which] for field in self))

    def steps(self) -> Array:
        """Scatter (°) from one event to the next, which neither a turn nor a mirror much affects."""
        return np.abs(wrap(np.diff(self.angle, axis=1))).min(axis=0) / np.sqrt(2)


NO_EVIDENCE = Evidence(np.zeros((2, 0)), np.zeros(0), np.zeros(0), np.zeros(0), np.zeros(0), np.zeros(0, str))
