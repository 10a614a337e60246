"""One row per station, from its products."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields
from fnmatch import filter as fnmatch_filter
from fnmatch import fnmatchcase
from typing import Any

import numpy as np
import xarray as xr

from lithoflow.files import PathLike, write_json
from lithoflow.products.acquisition_state import State
from lithoflow.products.advice import fitting_advice
from lithoflow.products.causes import why_unresolved
from lithoflow.products.findings import Finding, attention, finding, from_attributes
from lithoflow.products.netcdf import describe, recorded_settings
from lithoflow.products.summary.cross_checks import (
    Gradients,
    add_step,
    disagreements,
    fall_back_on_pmp,
    gradients_of,
    heed_control,
    reconcile_surface_layer,
)
from lithoflow.products.summary.processing import Processing
from lithoflow.products.summary.row import COLUMNS, NAN, Row
from lithoflow.products.summary.row_readers import COLUMN_READERS, Product
from lithoflow.settings.data import GEOPHONES


@dataclass
class StationSummary:
    row: Row
    findings: list[Finding]
    settings: dict[str, Any] = field(default_factory=dict)  # by section, as the products record them
    sensor_in_doubt: bool = False
    processing: Processing = field(default_factory=Processing)

    @property
    def why_unresolved(self) -> Finding | None:
        return None if self.row.moho_resolved else why_unresolved(self.findings, "inversion" in self.settings)


def _is_geophone(sensor: str) -> bool:
    """A sensor's name begins with its location and channel codes, as `00.DP`."""
    return sensor.partition(".")[2].startswith(GEOPHONES)


def _needs_elevation(settings: dict[str, Any]) -> bool:
    prior = settings["inversion"]
    return prior.get("use_elevation") and not (
        prior["moho_depth"] or prior["moho_depths"] or prior["water_depth"]
    )


@dataclass
class _Reading:
    """What the checks across products need of each, besides the row's columns."""

    has_records: bool = False
    scalars: dict[str, dict[str, Any]] = field(default_factory=lambda: {"directional": {}, "inversion": {}})
    gradients: dict[str, Gradients] = field(default_factory=dict)


def _read_product(name: str, product: Product, summary: StationSummary, reading: _Reading) -> None:
    summary.findings += from_attributes(product.attributes)
    summary.settings |= recorded_settings(name, product.attributes)
    summary.processing.read(name, product)
    reading.has_records |= "rejected" in product.sizes and product.sizes["record"] > 0
    if "in_doubt" in product.variables:
        summary.sensor_in_doubt = bool(2 * (product["in_doubt"] @ product["count"]) > product["count"].sum())
    if name == "orientation" and any(map(_is_geophone, product["sensor"])):
        summary.findings.append(finding("geophones"))
    if name in reading.scalars:
        reading.scalars[name] = product.scalars()
    if name in ("srf_stack", "srf_control"):
        reading.gradients[name] = gradients_of(product)
    if read_columns := COLUMN_READERS.get(name):
        read_columns(summary.row, product)


def _cross_checked(summary: StationSummary, reading: _Reading) -> list[Finding]:
    """Fill the columns that need several products, and return all findings."""
    row, findings, inversion = summary.row, summary.findings, reading.scalars["inversion"]
    row.srf_moho_doubtful = summary.sensor_in_doubt or any(recorded.code == "cover" for recorded in findings)
    if (
        math.isfinite(row.cover_thickness)
        and not abs(row.elevation) > 0
        and _needs_elevation(summary.settings)
    ):
        findings.append(finding("elevation_unknown"))
    fall_back_on_pmp(row)
    findings += heed_control(row, inversion.get("lid_time", NAN), reading.gradients)
    directional = reading.scalars["directional"]
    if directional.get("step_resolved") and summary.settings["directional"]["correct_depths"]:
        add_step(row, directional)
    if summary.sensor_in_doubt:  # products that were kept from release 0.3 do not allow for this themselves
        row.moho_resolved = row.hk_resolved = row.pmp_resolved = False
        row.dip_resolved = row.anisotropy_resolved = row.lid_resolved = False
    return reconcile_surface_layer(findings, inversion) + disagreements(row)


def summarise_station(
    state: State, products: Mapping[str, xr.Dataset] | Iterable[tuple[str, Any]]
) -> StationSummary:
    """`products` are the station's, by name; or as `read_in_turn` gives them."""
    row = Row(state.station, state.status or "ok", detail=state.detail)
    reading = _Reading()
    summary = StationSummary(
        row, list(state.findings), processing=Processing(excluded_events=state.excluded_events)
    )
    for name, source in products.items() if isinstance(products, Mapping) else products:
        _read_product(name, Product(source), summary, reading)
    if not (state.status or reading.has_records):
        summary.findings.insert(0, finding("no_data"))
        row.status, row.detail = "no_data", summary.findings[0].message
    summary.settings["finished"] = any(recorded.code == "functions_finished" for recorded in summary.findings)
    # A product repeats the findings of the one that it is made from.
    findings = dict.fromkeys(_cross_checked(summary, reading))
    summary.findings = [
        fitting_advice(recorded, summary.settings, row.moho_resolved) for recorded in findings
    ]
    if reason := summary.why_unresolved:
        row.why_unresolved = reason.title
    row.attention, row.moho_below_sea_level = (
        attention(summary.findings),
        row.moho_depth - row.elevation / 1000,
    )
    return summary


def note_unused_credentials(states: list[State], stations: list[StationSummary]) -> None:
    """Those that no station used are noted once, at the first station that downloads."""
    downloading = [
        (state.unused_credentials, summary)
        for state, summary in zip(states, stations)
        if state.unused_credentials is not None
    ]
    if downloading and (unused := set.intersection(*(set(centres) for centres, _ in downloading))):
        first = downloading[0][1]
        first.findings.append(finding("credentials_unused", centres=", ".join(sorted(unused))))
        first.row.attention = attention(first.findings)


def note_unread_files(unread: dict[str, list[list[str]]], stations: list[StationSummary]) -> None:
    """Any station of a source may have lost data by a file that was not read. A note goes to the first only."""
    by_name = {summary.row.station: summary for summary in stations}
    for pattern, fields_of_each in unread.items():
        members = (
            [by_name[pattern]]
            if pattern in by_name
            else [by_name[name] for name in fnmatch_filter(by_name, pattern)]
        )
        for file_finding in map(Finding._make, fields_of_each):
            for member in members if file_finding.needs_attention else members[:1]:
                member.findings = list(dict.fromkeys([*member.findings, file_finding]))
                member.row.attention = attention(member.findings)


def summarise_patterns(
    patterns: list[str], stations: list[str], failures: dict[str, list[str]]
) -> list[StationSummary]:
    """For the patterns whose search failed or found nothing."""
    summaries = []
    for pattern in patterns:
        if pattern in failures:
            problem = Finding(*failures[pattern])
        elif not any(fnmatchcase(station, pattern) for station in stations):
            problem = finding(
                "not_found", detail="no station matches; `lithoflow check` lists those that local files hold"
            )
        else:
            continue
        row = Row(pattern, problem.code, detail=problem.message, attention=problem.message)
        summaries.append(StationSummary(row, [problem]))
    return summaries


def add_network(stations: list[StationSummary], surface: xr.Dataset) -> None:
    """Fill the `network_` columns from moho.nc. A station's own columns stay, `attention` among them."""
    by_name = {summary.row.station: summary for summary in stations}
    names = [name for name in COLUMNS if name.startswith("network_")]
    columns = {
        name: surface[name].values.tolist() for name in (*names, "contradicted", "neighbours_moho_depth")
    }
    for index, station in enumerate(surface["station"].values):
        station_summary = by_name[station]
        for name in names:
            setattr(station_summary.row, name, columns[name][index])
        if columns["contradicted"][index]:
            expected = columns["neighbours_moho_depth"][index]
            station_summary.findings.append(
                finding("neighbours_contradict", depth=station_summary.row.moho_depth, expected=expected)
            )


def summarise(rows: list[Row]) -> xr.Dataset:
    """The content of summary.nc."""
    rows = sorted(rows, key=lambda row: row.station)
    variables = {}
    for column in fields(Row):
        kind: Any = np.int32 if column.type is int else column.type
        variables[column.name] = ("station", np.array([getattr(row, column.name) for row in rows], kind))
    return describe(xr.Dataset(variables), "Summary of all stations")


def rows_of(summary: xr.Dataset) -> list[Row]:
    """Columns that an earlier release did not write keep their defaults."""
    names = [name for name in COLUMNS if name in summary]
    return [
        Row(**dict(zip(names, values))) for values in zip(*(summary[name].values.tolist() for name in names))
    ]


def write_geojson(summary: xr.Dataset, path: PathLike) -> None:
    features = []
    for row in rows_of(summary):
        properties = {name: None if value != value else value for name, value in vars(row).items()}
        del properties["latitude"], properties["longitude"]
        point = None
        if math.isfinite(row.latitude + row.longitude):
            point = {
                "type": "Point",
                "coordinates": [round((row.longitude + 180) % 360 - 180, 6), row.latitude],
            }
        features.append({"type": "Feature", "id": row.station, "geometry": point, "properties": properties})
    write_json(path, {"type": "FeatureCollection", "features": features})
