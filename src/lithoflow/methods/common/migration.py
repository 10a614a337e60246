"""Receiver functions in corrected time and in depth."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import xarray as xr

from lithoflow.earth.conversions import ConversionTable
from lithoflow.earth.geometry import destination
from lithoflow.earth.lateral import Position
from lithoflow.methods.common.depth_models import DepthModels, position_of
from lithoflow.products.findings import findings_of
from lithoflow.products.netcdf import describe, name_of
from lithoflow.settings import Depth
from lithoflow.signal.arrays import Array, axis, batches, sample

PIERCING_DEPTHS = (35.0, 410.0, 660.0)


class Migrated(NamedTuple):
    """Per record, with the natural sign; NaN beyond the critical angle."""

    depths: Array
    delay: Array  # (record, depth): s between the parent and its conversion
    in_depth: Array
    moved_out: Array  # on the records' time axis; unchanged on the side that has no conversions
    reference_delay: Array  # (depth)


def migrate(
    records: xr.Dataset, settings: Depth, models: DepthModels, parent: str, traces: Array
) -> Migrated:
    """Each record goes to depth in its station's model. A group's moveout is to the general model."""
    depths = axis((0, settings.max_depth), settings.step)
    stations = records["station"].values
    time, slowness, gradient, back_azimuth = (
        records[name].values for name in ("time", "slowness", "slowness_gradient", "back_azimuth")
    )
    side = 1 if parent == "P" else -1  # conversions follow P, and precede S
    usual_table = models.table(name_of(records), position_of(records), depths)
    reference = usual_table.plane_wave_delay(settings.reference_slowness)
    reached = np.isfinite(reference)
    converted = side * time > 0
    source_depth = np.interp(side * time[converted], reference[reached], depths[reached], right=np.nan)
    delay, in_depth = (np.empty((len(traces), len(depths)), np.float32) for _ in range(2))
    moved_out = traces.copy()
    for station in np.unique(stations):
        members = np.flatnonzero(stations == station)
        table = usual_table
        if station != name_of(records):  # one of a group
            place = (records[f"station_{name}"].values[members[0]] for name in ("latitude", "longitude"))
            table = models.table(station, Position._make([*place, 0.0]), depths)
        for batch in (members[part] for part in batches(len(members), 64)):
            delay[batch] = table.trace(parent, slowness[batch], gradient[batch], back_azimuth[batch]).delay
            in_depth[batch] = sample(traces[batch], time, side * delay[batch])
            source_delay = sample(delay[batch], depths, np.tile(source_depth, (len(batch), 1)))
            moved_out[np.ix_(batch, converted)] = sample(traces[batch], time, side * source_delay)
    return Migrated(depths, delay, in_depth, moved_out, reference)


def piercing_points(records: xr.Dataset, parent: str, table: ConversionTable) -> tuple[Array, Array, Array]:
    """Delay (s), latitude and longitude `(record, depth)` of the conversions of a `P` or `S` parent."""
    delay, offset = table.trace(
        parent, *(records[name].values for name in ("slowness", "slowness_gradient", "back_azimuth"))
    )
    origin = (
        records[name].values[:, None] for name in ("station_latitude", "station_longitude", "back_azimuth")
    )
    return delay, *destination(*origin, offset)  # type: ignore[call-arg]


def piercing_depths(settings: Depth) -> Array:
    return np.union1d(PIERCING_DEPTHS, settings.piercing_depth)


def with_piercing_points(
    records: xr.Dataset, parent: str, settings: Depth, inversions: Iterable[xr.Dataset] = ()
) -> xr.Dataset:
    """Add where and when each ray converts at a few depths."""
    depths = piercing_depths(settings)
    models = DepthModels(settings, inversions)
    columns = piercing_points(records, parent, models.table(name_of(records), position_of(records), depths))
    names = ("piercing_delay", "piercing_latitude", "piercing_longitude")
    result = records.assign(
        {name: (("record", "piercing_depth"), column) for name, column in zip(names, columns)}
    )
    result = result.assign_coords(piercing_depth=depths)
    return describe(
        result,
        records.attrs["title"],
        records,
        findings_of(records) + models.fallback_findings(),
        depth=settings,
    )
