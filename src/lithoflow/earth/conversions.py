"""Delay and position of converted waves, each traced with its own slowness in a sphere."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from lithoflow.earth.geometry import KM_PER_DEGREE, RADIUS
from lithoflow.earth.models import LayeredModel, velocities_at
from lithoflow.signal.arrays import Array, axis

_SLOWNESS = axis((0, 0.2), 0.0002)  # s/km
_INTEGRATION_STEP = 5.0  # km
_ITERATIONS = 6


class Conversion(NamedTuple):
    """Per record and depth; NaN beyond the critical angle."""

    delay: Array  # s after P, or before S
    offset: Array  # km from the station towards the source


class ConversionTable:
    """The P and S legs from each of `depths` (km) to the surface of a model."""

    def __init__(self, model: LayeredModel, depths: Array) -> None:
        self.depths = depths
        edges = np.union1d(np.arange(0, depths.max() + _INTEGRATION_STEP, _INTEGRATION_STEP), depths)
        edges = np.union1d(edges, model.tops[model.tops < depths.max()])
        middle = (edges[1:] + edges[:-1]) / 2
        thickness = np.diff(edges)
        stretch = RADIUS / (RADIUS - middle)
        local = _SLOWNESS[:, None] * stretch
        columns = np.searchsorted(edges, depths)

        def integral(values: Array) -> Array:
            values *= thickness
            totals = np.cumsum(values, axis=1, out=values).take(columns - 1, axis=1)
            totals[:, columns == 0] = 0
            return totals

        with np.errstate(invalid="ignore", divide="ignore"):
            squared, sideways = local**2, local * stretch
            p_vertical, s_vertical = (np.sqrt(speed**-2 - squared) for speed in velocities_at(model, middle))
            self._intercept = integral(s_vertical - p_vertical)
            self._p_leg, self._s_leg = (integral(sideways / q) for q in (p_vertical, s_vertical))
        self._extra = self._p_leg - self._s_leg

    def _look_up(self, table: Array, slowness: Array, column: Array | None = None) -> Array:
        """Interpolate a table. A NaN slowness goes to the last row, where no P wave travels."""
        place = np.maximum(np.fmin(slowness / _SLOWNESS[1], len(_SLOWNESS) - 1.001), 0)
        row = place.astype(np.intp)
        index = row * len(self.depths) + (np.arange(len(self.depths)) if column is None else column)
        lower = table.take(index)
        return lower + (place - row) * (table.take(index + len(self.depths)) - lower)

    def plane_wave_delay(self, slowness: float) -> Array:
        """Delay (s) at each depth when both waves have one slowness: the reference of a moveout."""
        return self._look_up(self._intercept, np.full((1, 1), slowness))[0]

    def trace(
        self, parent: str, slowness: Array, gradient: Array, back_azimuth: Array | None = None
    ) -> Conversion:
        """Trace the conversions of a `P` or `S` parent.

        The converted leg covers another distance than the leg it replaces, so the ray is the one
        that would have surfaced nearer or further; `gradient` (s/km per degree) gives its slowness.
        The back-azimuth matters only in a three-dimensional model.
        """
        sign = 1 if parent == "P" else -1
        direct, slope = slowness[:, None], sign * gradient[:, None] / KM_PER_DEGREE

        converted = self._converted_slowness(direct[:, 0], slope[:, 0])
        delay = (
            self._look_up(self._intercept, converted)
            - (converted - direct) * self._look_up(self._extra, converted) / 2
        )
        return Conversion(delay, self._look_up(self._s_leg if parent == "P" else self._p_leg, converted))

    def _converted_slowness(self, direct: Array, slope: Array) -> Array:
        """`(record, depth)`, by the secant method. Most rays settle at once, and leave the loop."""
        slowness_by_depth = np.full((len(direct), len(self.depths)), np.nan)
        record, column = np.indices(slowness_by_depth.shape).reshape(2, -1)

        def mismatch(trial: Array) -> Array:
            return direct[record] + slope[record] * self._look_up(self._extra, trial, column) - trial

        previous = direct[record]
        previous_error = mismatch(previous)
        guess = previous + previous_error
        for _ in range(_ITERATIONS + 1):
            error = mismatch(guess)
            slowness_by_depth[record, column] = np.where(np.abs(error) < 1e-4, guess, np.nan)
            with np.errstate(divide="ignore", invalid="ignore"):
                better = guess - error * (guess - previous) / (error - previous_error)
            going = np.flatnonzero(np.abs(error) > 1e-9)
            previous, previous_error, guess = guess[going], error[going], better[going]
            record, column = record[going], column[going]
        return slowness_by_depth


def conversion_table(model: LayeredModel, depths: Array) -> ConversionTable:
    """The last few are kept: most stations and stages ask for the same."""
    return _remembered_table(model.rows.tobytes(), np.asarray(depths, float).tobytes())


@lru_cache(3)
def _remembered_table(rows: bytes, depths: bytes) -> ConversionTable:
    return ConversionTable(LayeredModel.from_rows(np.frombuffer(rows).reshape(-1, 4)), np.frombuffer(depths))


def layer_delays(
    thickness: Array, vp: Array | float, ratio: Array, slowness: Array | float
) -> tuple[Array, Array, Array]:
    """Times (s) of Ps, PpPs and PpSs+PsPs from the base of one layer."""
    p_leg = thickness * np.sqrt(np.maximum(vp**-2.0 - slowness**2, 0))
    s_leg = thickness * np.sqrt((ratio / vp) ** 2 - slowness**2)
    return s_leg - p_leg, s_leg + p_leg, 2 * s_leg
