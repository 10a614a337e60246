"""Reading a station of a finished run: its products, its settings, and where its windows are."""

import contextlib
import os
from pathlib import Path
from typing import Any, NamedTuple

from lithoflow.acquire.sensors.metadata import listed
from lithoflow.errors import InputError
from lithoflow.files import PathLike, read_json
from lithoflow.pipeline.planning.launch import LAST_RUN
from lithoflow.products.acquisition_state import State
from lithoflow.products.findings import Finding, findings_of, read_findings
from lithoflow.products.netcdf import name_of, open_product, recorded_settings, with_shortcuts
from lithoflow.products.tables import read_records
from lithoflow.settings.config import StationSettings
from lithoflow.settings.dependencies import FAMILIES, PRODUCTS
from lithoflow.settings.loading import Configuration, validate

# The settings that may name a file, by section. Their paths start at the run's folder.
_FILE_KEYS = {
    "depth": ("model", "fallback"),
    "pmp": ("model",),
    "inversion": ("dispersion", "priors"),
    "acquire": ("travel_time_model",),
}


class StoredStation(NamedTuple):
    name: str
    settings: StationSettings
    results: dict[str, Any]  # of the steps, by name
    work_files: dict[str, Path]  # of further steps, to be read when they are needed


def read_station(folder: PathLike, station: str | None) -> StoredStation:
    station_folder = _station_folder(Path(folder).expanduser().absolute(), station)
    paths = {name: station_folder / f"{name}.nc" for name in PRODUCTS}
    products = {name: with_shortcuts(read_product(path)) for name, path in paths.items() if path.exists()}
    name = name_of(next(iter(products.values())))
    run = next(
        (parent.parent for parent in station_folder.parents if parent.name == "results"), station_folder
    )
    work = run / "work" / "stations" / name
    results: dict[str, Any] = products | {"state": _state(name, work)}
    if (work / "acquire.csv").exists():
        results["candidates"] = read_records(work / "acquire.csv")
    if "pmp" in products and (station_folder / "records.csv").exists():
        results["records"] = read_records(station_folder / "records.csv")
    if (findings := _findings(name, station_folder, products)) is not None:
        results["findings"] = findings
    steps = ["srf_in_time", "directional_fit", *(f"windows_{family}" for family in FAMILIES)]
    work_files = {step: work / f"{step}.nc" for step in steps if (work / f"{step}.nc").exists()}
    return StoredStation(name, _settings(name, run, products), results, work_files)


def read_product(path: Path) -> Any:
    try:
        return open_product(path)
    except OSError as error:
        raise InputError(f"folder: {path} cannot be read ({error}): run the workflow again.") from None


def _has_products(folder: Path) -> bool:
    return any((folder / f"{name}.nc").is_file() for name in ("orientation", "prf", "srf"))


def _station_folder(folder: Path, station: str | None) -> Path:
    """`folder` may also be that of the run, or its `results`."""
    if _has_products(folder) and not station:
        return folder
    places = [folder, *folder.glob("*"), *folder.glob("stations/*"), *folder.glob("results/stations/*")]
    folders_by_station = {place.name: place for place in places if _has_products(place)}
    if not folders_by_station:
        raise InputError(f"folder: {folder} holds no products: give one such as results/stations/IU.ANMO.")
    if station is None and len(folders_by_station) == 1:
        return next(iter(folders_by_station.values()))
    if station is None or station.upper() not in folders_by_station:
        example = min(folders_by_station)
        raise InputError(
            f"folder: {folder} holds {listed(folders_by_station)}: choose one, as in station='{example}'."
        )
    return folders_by_station[station.upper()]


def _state(station: str, work: Path) -> State:
    # work/ may have been deleted, and release 0.1 wrote another layout.
    with contextlib.suppress(TypeError, KeyError):
        return State.read(work / "state.json")
    return State(station, "", "", [], [])


def _findings(station: str, folder: Path, products: dict[str, Any]) -> list[Finding] | None:
    """Those of the whole run, which knows of unused files and of neighbours. None if the run stopped early."""
    table = folder.parent.parent / "findings.csv"
    newest = max(path.stat().st_mtime for path in folder.glob("*.nc"))
    if table.exists() and table.stat().st_mtime >= newest - 60:  # a copy's dates differ a little
        return list(read_findings(table).get(station, []))
    if not any("findings" in product.attrs for product in products.values()):  # release 0.1
        return list(
            dict.fromkeys(finding for product in products.values() for finding in findings_of(product))
        )
    return None


def _settings(station: str, run: Path, products: dict[str, Any]) -> StationSettings:
    """As the products record them. The configuration adds the rest, but it may have changed since."""
    raw: dict[str, Any] = {}
    if configuration := read_json(run / LAST_RUN):
        listed_stations = configuration.get("stations")
        if isinstance(listed_stations, str) and (run / listed_stations).is_file():
            configuration["stations"] = str(run / listed_stations)
        with contextlib.suppress(InputError):
            raw = Configuration(configuration).station(station).model_dump(exclude_defaults=True)
    for name, product in products.items():
        raw |= recorded_settings(name, product.attrs)
    raw = {key: value for key, value in raw.items() if key not in ("source", "download", "control")}
    if "hk" in products and "inversion" not in products:
        raw["inversion"] = raw.get("inversion", {}) | {"enabled": False}
    for section, keys in _FILE_KEYS.items():
        for key in keys:
            value = raw.get(section, {}).get(key)
            if isinstance(value, str) and os.path.isfile(run / value):
                raw[section][key] = str(run / value)
    return validate(StationSettings, raw, f"folder: the settings of {station}")
