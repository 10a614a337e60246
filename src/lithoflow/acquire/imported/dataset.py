"""Imported receiver functions in the form of prf.nc."""

import numpy as np
import xarray as xr

from lithoflow.acquire.imported.amplitudes import ImportedTraces
from lithoflow.acquire.imported.events import Event
from lithoflow.acquire.imported.samples import narrowed
from lithoflow.products.netcdf import Variables, texts, to_times
from lithoflow.products.tables import Record
from lithoflow.signal.arrays import Array, batches

_NUMBERS = (
    "station_latitude", "station_longitude", "event_latitude", "event_longitude", "event_depth", "magnitude",
    "distance", "back_azimuth", "slowness",
)  # fmt: skip


def geometry_of(events: list[Event]) -> dict[str, Array]:
    """The variables that every record has."""
    headers = [event.first for event in events]
    columns = {name: np.array([getattr(header, name) for header in headers], float) for name in _NUMBERS}
    for name in ("origin_time", "onset"):
        columns[name] = to_times([getattr(header, name) for header in headers])
    columns["event_id"] = texts(event.event_id for event in events)
    return columns | {"event_place": texts([""] * len(events)), "sensor": texts([""] * len(events))}


def as_dataset(
    receiver_functions: ImportedTraces, events: list[Event], rows: Array, widths: list[float], station: str
) -> xr.Dataset:
    """Of some rows, with the pulse of each of the `widths`."""
    count = len(rows)
    columns = geometry_of([events[row] for row in rows])
    columns |= {"slowness_gradient": np.zeros(count), "snr": np.full(count, np.nan)}
    columns |= {"phase": texts(["P"] * count), "station": texts([station] * count)}
    if count and all(events[row].first.is_stack for row in rows):
        columns["stack_error"] = receiver_functions.errors[rows]
    traces = np.zeros((2, len(widths), count, len(receiver_functions.time)), np.float32)
    for batch in batches(count, 64):
        batch_rows = rows[batch]
        for index, width in enumerate(widths):
            filtered = narrowed(
                receiver_functions.traces[batch_rows],
                receiver_functions.time,
                receiver_functions.gauss[batch_rows],
                width,
            )
            traces[:, index, batch] = filtered.swapaxes(0, 1)
    variables: Variables = {name: ("record", values) for name, values in columns.items()}
    variables |= {
        name: (("gauss", "record", "time"), component_traces)
        for name, component_traces in zip(("radial", "transverse"), traces)
    }
    variables |= {f"rejected_{name}": ("rejected", texts([])) for name in Record._fields}
    return xr.Dataset(variables, {"gauss": widths, "time": receiver_functions.time})
