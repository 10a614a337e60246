"""Carrying records from stage to stage, with the reason for each that is dropped."""

from typing import Any

import numpy as np
import xarray as xr

from lithoflow.products.findings import Findings
from lithoflow.products.netcdf import name_of, texts
from lithoflow.products.tables import RECORD_COLUMNS, Record
from lithoflow.signal.arrays import Array

REJECTED = tuple(f"rejected_{name}" for name in RECORD_COLUMNS)
_SAME_EVENT_SECONDS = 16


class RecordChecks:
    """The first check that each record fails."""

    def __init__(self, records: xr.Dataset) -> None:
        self.records = records
        self.status = np.full(records.sizes["record"], "", object)
        self.detail = self.status.copy()

    @property
    def passed(self) -> Array:
        return self.status == ""

    def reject(self, failed: Array, status: str, form: str, values: Array | None = None) -> None:
        fresh = failed & self.passed
        self.status[fresh] = status
        self.detail[fresh] = form if values is None else [form.format(value) for value in values[fresh]]

    def require_at_least(self, values: Array, limit: float | None, status: str, name: str) -> None:
        if limit is not None:
            self.reject(~(values >= limit), status, f"{name} {{:.3g}} is below {limit:g}", values)

    def require_at_most(self, values: Array, limit: float | None, status: str, name: str) -> None:
        if limit is not None:
            self.reject(~(values <= limit), status, f"{name} {{:.3g}} is above {limit:g}", values)

    def require_chosen(self, half: str | None, sector: tuple[float, float] | None = None) -> None:
        """Reject the records that the user's `back_azimuth` or `half` leaves out."""
        if sector:
            first, last = sector
            back_azimuth, width = self.records["back_azimuth"].values, (last - first) % 360 or 360
            is_inside = (back_azimuth - first) % 360 <= width
            self.reject(
                ~is_inside, "back_azimuth", f"{{:.0f}} deg is outside {first:g} to {last:g}", back_azimuth
            )
        if half:
            is_odd = (
                event_numbers(self.records["origin_time"].values) % 2 == 0
            )  # the first event has number 0
            self.reject(is_odd != (half == "odd"), "other_half", f"only the {half} events are used")

    def dataset(self, variables: dict, coordinates: dict) -> xr.Dataset:
        """The records that passed, with their geometry and the new variables; and a list of the others."""
        geometry = {name: v for name, v in self.records.variables.items() if v.dims == ("record",)}
        stations = ("record", texts([name_of(self.records)] * len(self.status)))
        axes = {name: values for name, values in coordinates.items() if name not in geometry}
        dataset = xr.Dataset(variables | geometry | {"station": stations}, axes)
        dataset = dataset if self.passed.all() else dataset.isel(record=self.passed)
        columns = (self.records["event_id"].values, self.records["phase"].values, self.status, self.detail)
        return dataset.assign(
            {name: ("rejected", texts(v[~self.passed])) for name, v in zip(REJECTED, columns)}
        )

    def findings(self, product: str) -> Findings:
        """Why the product is empty, if it is."""
        findings = Findings()
        if len(self.status) == 0:
            findings.add("no_windows", product=product)
        elif not self.passed.any():
            codes, counts = np.unique(self.status.astype(str), return_counts=True)
            reasons = ", ".join(f"{count} {code}" for code, count in zip(codes, counts))
            findings.add("all_rejected", product=product, reasons=reasons)
        return findings


def event_numbers(origin_times: Array) -> Array:
    """Each record's event, counted in time order. Stations may name an event differently, but agree on its time."""
    seconds, index = np.unique(origin_times.astype("datetime64[s]").astype("int64"), return_inverse=True)
    return np.cumsum(np.diff(seconds, prepend=seconds[:1]) > _SAME_EVENT_SECONDS)[index]


def rejections(product: Any) -> list[Record]:
    """`product` is a dataset, or a file that is opened with the bare library."""
    return [Record(*row) for row in zip(*(np.asarray(product[name][:]).tolist() for name in REJECTED))]


def choices_of(section: dict[str, Any]) -> list[str]:
    """The keys by which the user chose among the events, in a recorded `prf` or `srf` section."""
    return [key for key in ("back_azimuth", "half") if section.get(key)]
