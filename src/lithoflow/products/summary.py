"""One row per station, from its products."""

import json
import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, fields
from fnmatch import filter as fnmatch_filter
from fnmatch import fnmatchcase
from itertools import combinations
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np
import xarray as xr

from lithoflow.files import PathLike, write_json
from lithoflow.products.findings import Finding, attention, finding, from_attributes
from lithoflow.products.netcdf import describe
from lithoflow.products.state import State

NAN = math.nan
_WIDEST_INTERVAL = 10.0  # km
_SAME_PS = 0.7  # s, about a pulse
FOUND = ("dip_found", "anisotropy_found", "step_found")
_DISAGREEMENT = 2.0  # standard errors of the difference


@dataclass
class Row:
    """The columns of summary.csv, in order."""

    station: str
    status: str
    latitude: float = NAN
    longitude: float = NAN
    elevation: float = NAN
    prf_count: int = 0
    srf_count: int = 0
    pmp_count: int = 0
    epoch_count: int = 0
    misorientation: float = NAN
    misorientation_std: float = NAN
    moho_depth: float = NAN
    moho_depth_std: float = NAN
    vp: float = NAN
    vp_std: float = NAN
    vp_vs: float = NAN
    vp_vs_std: float = NAN
    hk_moho_depth: float = NAN
    hk_moho_depth_std: float = NAN
    hk_vp_vs: float = NAN
    hk_vp_vs_std: float = NAN
    pmp_moho_depth: float = NAN
    pmp_moho_depth_std: float = NAN
    t_pmp_reference: float = NAN
    t_pmp_reference_std: float = NAN
    srf_moho_depth: float = NAN
    srf_moho_depth_std: float = NAN
    negative_gradient_depth: float = NAN
    negative_gradient_depth_std: float = NAN
    hk_resolved: bool = False
    pmp_resolved: bool = False
    vp_assumed: bool = False
    detail: str = ""
    attention: str = ""
    site: str = ""
    moho_lower: float = NAN
    moho_upper: float = NAN
    moho_resolved: bool = False
    moho_basis: str = ""
    cover_thickness: float = NAN
    moho_below_sea_level: float = NAN
    p410_depth: float = NAN
    p410_depth_std: float = NAN
    p660_depth: float = NAN
    p660_depth_std: float = NAN
    transition_zone_thickness: float = NAN
    transition_zone_thickness_std: float = NAN
    negative_gradient_explained: bool = False
    srf_moho_doubtful: bool = False
    moho_dip: float = NAN
    moho_dip_lower: float = NAN
    moho_dip_upper: float = NAN
    moho_dip_direction: float = NAN
    moho_dip_direction_lower: float = NAN
    moho_dip_direction_upper: float = NAN
    dip_resolved: bool = False
    fast_axis: float = NAN
    fast_axis_lower: float = NAN
    fast_axis_upper: float = NAN
    split_time: float = NAN
    split_time_lower: float = NAN
    split_time_upper: float = NAN
    anisotropy_resolved: bool = False
    other_moho_kind: str = ""
    other_moho_depth: float = NAN
    other_moho_lower: float = NAN
    other_moho_upper: float = NAN
    moho_side_from: float = NAN
    moho_side_to: float = NAN
    other_side_from: float = NAN
    other_side_to: float = NAN


COLUMNS = [column.name for column in fields(Row)]


@dataclass
class StationSummary:
    row: Row
    findings: list[Finding]
    settings: dict[str, Any] = field(default_factory=dict)  # by section, as the products record them
    sensor_in_doubt: bool = False


class _Product:
    """An opened product, or a file read with the bare library: xarray would decode all, for each of thousands."""

    def __init__(self, source: netCDF4.Dataset | xr.Dataset) -> None:
        self.variables: Any = source.variables
        self.attributes: Any
        if isinstance(source, xr.Dataset):
            self.attributes, self.sizes = source.attrs, dict(source.sizes)
        else:
            source.set_auto_mask(False)
            self.attributes = source.__dict__
            self.sizes = {name: len(dimension) for name, dimension in source.dimensions.items()}

    def __getitem__(self, name: str) -> Any:
        return np.asarray(self.variables[name][...])

    def with_error(self, name: str, index: Any = ()) -> tuple[float, float]:
        """A value, and its whole error: that of the scatter, and that of the assumed model."""
        parts = [self[name + end][index] for end in ("_std", "_model_std") if name + end in self.variables]
        return float(self[name][index]), math.hypot(*parts)

    def with_interval(self, name: str) -> tuple[float, float, float]:
        return float(self[name]), float(self[f"{name}_lower"]), float(self[f"{name}_upper"])


def _orientation(row: Row, product: _Product) -> None:
    for name in ("latitude", "longitude", "elevation", "site"):
        setattr(row, name, product.attributes[f"station_{name}"])
    row.epoch_count = product.sizes["epoch"]
    if row.epoch_count:
        row.misorientation, row.misorientation_std = product.with_error(
            "misorientation", product["count"].argmax()
        )


def _hk(row: Row, product: _Product) -> None:
    row.prf_count = int(product["prf_count" if "prf_count" in product.variables else "count"])
    row.hk_resolved = bool(product["resolved"])
    row.hk_moho_depth, row.hk_moho_depth_std = product.with_error("moho_depth")
    row.hk_vp_vs, row.hk_vp_vs_std = product.with_error("vp_vs")


def _pmp(row: Row, product: _Product) -> None:
    row.pmp_count, row.pmp_resolved = int(product["count"]), bool(product["resolved"])
    row.pmp_moho_depth, row.pmp_moho_depth_std = product.with_error("mean_moho_depth")
    row.t_pmp_reference, row.t_pmp_reference_std = product.with_error("mean_t_pmp_reference")


def _best_estimate(row: Row, product: _Product) -> None:
    row.moho_depth, row.moho_depth_std = product.with_error("moho_depth")
    row.vp, row.vp_std = product.with_error("vp")
    row.vp_vs, row.vp_vs_std = product.with_error("vp_vs")


def _crust(row: Row, product: _Product) -> None:
    """The best estimate where there is no inversion."""
    if row.moho_basis:
        return
    _best_estimate(row, product)
    row.vp_assumed = bool(product["vp_assumed"])
    if math.isfinite(row.moho_depth):
        row.moho_lower, row.moho_upper = (
            row.moho_depth + sign * 1.96 * row.moho_depth_std for sign in (-1, 1)
        )
        row.moho_resolved = bool(product["resolved"]) and row.moho_upper - row.moho_lower < _WIDEST_INTERVAL
        row.moho_basis = "H-kappa" if row.vp_assumed else "H-kappa + PmP"


def _inversion(row: Row, product: _Product) -> None:
    if product.sizes["sample"]:
        _best_estimate(row, product)
        row.moho_lower, row.moho_upper = (
            float(product["moho_depth_lower"]),
            float(product["moho_depth_upper"]),
        )
        row.moho_resolved, row.moho_basis = bool(product["resolved"]), product.attributes["basis"]
        row.cover_thickness, row.vp_assumed = float(product["cover_thickness"]), False
        for kind, name in (("doublet", "doublet_depth"), ("candidate", "upper_candidate_depth")):
            if name in product.variables and math.isfinite(product[name]):
                row.other_moho_kind = kind
                row.other_moho_depth, row.other_moho_lower, row.other_moho_upper = product.with_interval(name)


def _srf_stack(row: Row, product: _Product) -> None:
    def strongest(kind: str) -> int:
        """A kind that is not detected has one pick, with no numbers."""
        own = np.flatnonzero(product["pick_kind"] == kind)
        return own[np.abs(product["pick_amplitude"][own]).argmax()]

    row.srf_count, gradient = product.sizes["record"], strongest("negative_gradient")
    row.srf_moho_depth, row.srf_moho_depth_std = product.with_error("pick_depth", strongest("moho"))
    row.negative_gradient_depth, row.negative_gradient_depth_std = product.with_error("pick_depth", gradient)
    row.negative_gradient_explained = bool(product["pick_explained_by_control"][gradient])


def _prf_stack(row: Row, product: _Product) -> None:
    row.p410_depth, row.p410_depth_std = product.with_error("pick_depth", 0)
    row.p660_depth, row.p660_depth_std = product.with_error("pick_depth", 1)
    row.transition_zone_thickness, row.transition_zone_thickness_std = product.with_error(
        "transition_zone_thickness"
    )


# The products that fill columns. Any other still gives its findings.
_COLUMN_READERS = {
    "orientation": _orientation,
    "hk": _hk,
    "pmp": _pmp,
    "inversion": _inversion,
    "crust": _crust,
    "srf_stack": _srf_stack,
    "prf_stack": _prf_stack,
}


def _read_in_turn(paths: Iterable[PathLike]) -> Iterator[tuple[str, netCDF4.Dataset]]:
    for path in paths:
        with netCDF4.Dataset(path) as file:
            yield Path(path).stem, file


def summarise_station(
    state: State, products: Iterable[PathLike] | Mapping[str, xr.Dataset]
) -> StationSummary:
    """`products` are the station's NetCDF files, or the same opened, by name."""
    row, findings = Row(state.station, state.status or "ok", detail=state.detail), list(state.findings)
    settings: dict[str, Any] = {}
    has_records = sensor_in_doubt = False
    directional: dict[str, float] = {}
    moho_ps_time = NAN
    for name, source in products.items() if isinstance(products, Mapping) else _read_in_turn(products):
        product = _Product(source)
        findings += from_attributes(product.attributes)
        settings |= json.loads(product.attributes["settings"])
        has_records |= "rejected" in product.sizes and product.sizes["record"] > 0
        if "in_doubt" in product.variables:
            sensor_in_doubt = 2 * (product["in_doubt"] @ product["count"]) > product["count"].sum()
        if name == "directional":
            directional = {key: product[key].item() for key in product.variables if product[key].ndim == 0}
        if name == "inversion" and "ps_time" in product.variables:
            moho_ps_time = float(product["ps_time"])
        if read_columns := _COLUMN_READERS.get(name):
            read_columns(row, product)
    if not (state.status or has_records):
        findings.insert(0, finding("no_data"))
        row.status, row.detail = "no_data", findings[0].message
    settings["finished"] = any(found.code == "functions_finished" for found in findings)
    row.srf_moho_doubtful = bool(sensor_in_doubt) or any(found.code == "cover" for found in findings)
    if directional:
        findings = _add_directional(row, directional, moho_ps_time, findings, settings)
    if sensor_in_doubt:  # the radial may be anything
        row.moho_resolved = row.hk_resolved = row.pmp_resolved = False
        row.dip_resolved = row.anisotropy_resolved = False
        findings = [found for found in findings if found.code not in FOUND]
    findings += _disagreements(row)
    findings = list(dict.fromkeys(findings))  # a product repeats those of the one that it is made from
    row.attention, row.moho_below_sea_level = attention(findings), row.moho_depth - row.elevation / 1000
    return StationSummary(row, findings, settings, bool(sensor_in_doubt))


def _add_directional(
    row: Row,
    measured: dict[str, float],
    moho_ps_time: float,
    findings: list[Finding],
    settings: dict[str, Any],
) -> list[Finding]:
    """Fill its columns, and return the findings less any claim that the inversion contradicts."""
    for name in measured.keys() & set(COLUMNS):
        if "_side_" not in name:
            setattr(row, name, measured[name])
    features = [name for name in ("dip", "anisotropy", "step") if measured[f"{name}_resolved"]]
    times = measured["ps_time"] * np.array([1, measured["step_ratio"] if "step" in features else 1])
    if features and np.abs(times - moho_ps_time).min() > _SAME_PS:
        row.dip_resolved = row.anisotropy_resolved = False
        doubt = finding(
            "directional_not_moho", feature=" and ".join(features), time=times[0], moho=moho_ps_time
        )
        return [*(found for found in findings if found.code not in FOUND), doubt]
    if "step" in features and settings["directional"]["correct_depths"]:
        _add_step(row, measured)
    return findings


def _add_step(row: Row, measured: dict[str, float]) -> None:
    row.other_moho_kind, ratio = "step", measured["step_ratio"]
    row.other_moho_depth = ratio * row.moho_depth
    errors = (
        math.hypot(ratio * (end - row.moho_depth), row.moho_depth * (measured[f"step_ratio_{name}"] - ratio))
        for name, end in (("lower", row.moho_lower), ("upper", row.moho_upper))
    )
    row.other_moho_lower, row.other_moho_upper = (
        row.other_moho_depth + sign * own for sign, own in zip((-1, 1), errors)
    )
    for name in ("moho_side_from", "moho_side_to", "other_side_from", "other_side_to"):
        setattr(row, name, measured[name])


def _disagreements(row: Row) -> list[Finding]:
    """Among the depths that each seem sound by themselves."""
    depths = {}
    if row.moho_resolved and math.isfinite(row.cover_thickness):  # which only the inversion gives
        depths["the inversion"] = row.moho_depth, row.moho_depth_std
    if row.hk_resolved:
        depths["H-κ"] = row.hk_moho_depth, row.hk_moho_depth_std
    if row.pmp_resolved:
        depths["PmP"] = row.pmp_moho_depth, row.pmp_moho_depth_std
    if not row.srf_moho_doubtful:
        depths["S"] = row.srf_moho_depth, row.srf_moho_depth_std
    return [
        finding("methods_disagree", method=method, depth=depth, other=other, other_depth=other_depth)
        for (method, (depth, error)), (other, (other_depth, other_error)) in combinations(depths.items(), 2)
        if abs(depth - other_depth) > _DISAGREEMENT * math.hypot(error, other_error)
    ]


def note_unused_credentials(states: list[State], stations: list[StationSummary]) -> None:
    """Those that no station used are noted once, at the first station that downloads."""
    downloading = [
        (state.unused_credentials, own)
        for state, own in zip(states, stations)
        if state.unused_credentials is not None
    ]
    if downloading and (unused := set.intersection(*(set(centres) for centres, _ in downloading))):
        first = downloading[0][1]
        first.findings.append(finding("credentials_unused", centres=", ".join(sorted(unused))))
        first.row.attention = attention(first.findings)


def note_unread_files(unread: dict[str, list[list[str]]], stations: list[StationSummary]) -> None:
    """Any station of a source may have lost data by a file that was not read. A note goes to the first only."""
    by_name = {own.row.station: own for own in stations}
    for pattern, fields_of_each in unread.items():
        members = (
            [by_name[pattern]]
            if pattern in by_name
            else [by_name[name] for name in fnmatch_filter(by_name, pattern)]
        )
        for found in map(Finding._make, fields_of_each):
            for own in members if found.needs_attention else members[:1]:
                own.findings = list(dict.fromkeys([*own.findings, found]))
                own.row.attention = attention(own.findings)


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
