"""Describing, writing and opening the NetCDF products."""

import json
import os
from collections.abc import Collection, Iterable, Mapping
from typing import Any

import numpy as np
import xarray as xr

from lithoflow import __version__
from lithoflow.errors import InputError
from lithoflow.files import PathLike, atomic
from lithoflow.products.findings import Finding, as_attributes
from lithoflow.products.storage import (
    EPOCH_UNITS,
    as_if_read,
    is_compressed,
    is_plain,
    read_plain,
    write_plain,
)
from lithoflow.products.tables import write_csv
from lithoflow.products.variables import attributes
from lithoflow.settings.base import Section
from lithoflow.signal.arrays import Array

FORMAT_VERSION = 1
Variables = dict[str, Any]  # by name, in any form that `xarray.Dataset` takes


def describe(
    dataset: xr.Dataset,
    title: str,
    source: xr.Dataset | None = None,
    findings: Iterable[Finding] = (),
    **sections: Section,
) -> xr.Dataset:
    """Add units, long names and provenance. The station and earlier settings carry over from `source`."""
    dataset = with_shortcuts(dataset)
    for name, variable in dataset.variables.items():
        variable.attrs = attributes(str(name)) | variable.attrs
    earlier = source.attrs if source is not None else {}
    settings = json.loads(earlier.get("settings", "{}"))
    settings |= {name: section.model_dump(mode="json") for name, section in sections.items()}
    inherited = {key: value for key, value in earlier.items() if key.startswith("station")}
    dataset.attrs = inherited | dataset.attrs
    dataset.attrs |= {
        "Conventions": "CF-1.11",
        "title": title,
        "history": f"Made by lithoflow {__version__}",
        "format_version": FORMAT_VERSION,
        "lithoflow_version": __version__,
        "settings": json.dumps(settings),
    }
    dataset.attrs |= as_attributes(findings)
    return dataset


def with_shortcuts(dataset: xr.Dataset) -> xr.Dataset:
    """Add the names that xarray's users look for. Every other name stays."""
    dataset = dataset.copy()
    if "stack" in dataset:  # `dataset.stack` is xarray's own method
        dataset["stacked"] = dataset.variables["stack"].copy(deep=False)
    if "harmonic" in dataset and "term" in dataset.dims:
        for name, source in (("isotropic", "harmonic"), ("isotropic_std", "harmonic_std")):
            term_a = dataset.variables[source].isel(term=0)
            dataset[name] = term_a.dims, term_a.values, attributes(name)
    # It gets no index, with which xarray would align records by their events in all arithmetic.
    return dataset.set_coords("event_id") if "event_id" in dataset else dataset


def settings_of(dataset: xr.Dataset) -> dict[str, Any]:
    """The settings that made a product, by section."""
    return json.loads(dataset.attrs["settings"])


def recorded_settings(name: str, attributes: Mapping[Any, Any]) -> dict[str, Any]:
    """Of the station's product of that name. Those of S waves carry the orientation's `prf`, which has no sector."""
    settings = json.loads(attributes["settings"])
    if name.startswith(("srf", "pmp")):
        settings.pop("prf", None)
    return settings


def name_of(dataset: xr.Dataset) -> str:
    return str(dataset.attrs.get("station", ""))


def texts(values: Iterable[Any]) -> Array:
    """A string array, also when it is empty."""
    return np.array(list(values), dtype=str)


def value_range(values: Array) -> dict[str, Array]:
    """The attribute from which GMT takes a grid's range of colours."""
    finite = values[np.isfinite(values)]
    return {"actual_range": np.array([finite.min(), finite.max()])} if finite.size and np.ptp(finite) else {}


def to_times(seconds: Any) -> Array:
    """From seconds since 1970 to datetime64, to the millisecond."""
    return (
        np.round(np.asarray(seconds, float) * 1e3)
        .astype("int64")
        .astype("datetime64[ms]")
        .astype("datetime64[ns]")
    )


def to_seconds(times: Any) -> Array:
    return np.asarray(times).astype("datetime64[ms]").astype("int64") / 1e3


def _encoded(name: Any, variable: xr.Variable, compress: bool) -> xr.Variable:
    values = variable.values
    attrs = dict(variable.attrs)
    is_axis = variable.dims == (name,)
    if values.dtype.kind == "M":
        values = values.astype("datetime64[ms]").astype("int64")
        attrs |= {"units": EPOCH_UNITS, "calendar": "standard"}
        attrs["units_metadata"] = "leap_seconds: none"
    elif values.dtype.kind == "O":
        values = values.astype(str)
    encoding: dict[str, Any] = {"_FillValue": None} if is_axis and values.dtype.kind == "f" else {}
    if is_axis and values.dtype.kind == "U":
        encoding["dtype"] = "S1"  # in CF an axis is numeric, and labels are arrays of characters
    if compress and is_compressed(values):
        encoding |= {"zlib": True, "complevel": 1, "shuffle": True}
    return xr.Variable(variable.dims, values, attrs, encoding)


def _encoded_variables(dataset: xr.Dataset, compress: bool) -> dict[Any, xr.Variable]:
    variables = {name: _encoded(name, variable, compress) for name, variable in dataset.variables.items()}
    # In CF, each variable lists the coordinates that are not named after a dimension.
    auxiliary = {str(name): set(variables[name].dims) for name in dataset.coords if name not in dataset.dims}
    for name in dataset.data_vars:
        variable = variables[name]
        if names := [coordinate for coordinate, dims in auxiliary.items() if dims <= set(variable.dims)]:
            variable.attrs["coordinates"] = " ".join(names)
    return variables


def write_product(dataset: xr.Dataset, path: PathLike, compress: bool = True) -> None:
    """Write a product as NetCDF. A failed write leaves no partial file.

    Parameters
    ----------
    dataset
        The product. It may hold variables of your own.
    path
        The file to write. Missing folders are made.
    compress
        Whether to compress the large variables.

    Returns
    -------
    None
    """
    variables = _encoded_variables(dataset, compress)
    with atomic(path) as temporary:
        try:
            if is_plain(variables, dataset.attrs):
                write_plain(variables, dataset.attrs, temporary, compress)
            else:
                xr.Dataset(variables, attrs=dataset.attrs).to_netcdf(temporary, engine="netcdf4")
        except (RuntimeError, OSError):
            # HDF5 does not say why it failed. If the disk is full, writing more raises the plain error.
            with temporary.open("ab") as file:
                file.write(bytes(dataset.nbytes + (1 << 20)))
            raise


def open_product(path: PathLike, load: bool = True, without: Collection[str] = ()) -> xr.Dataset:
    """Open a product of this release, or of an earlier one. `xarray.open_dataset` works too.

    Parameters
    ----------
    path
        The NetCDF file.
    load
        Whether to read it into memory. If not, the file stays open until you close the dataset.
    without
        The names of variables to leave out.

    Returns
    -------
    xarray.Dataset
        The product. Its `time` is in seconds after the parent phase.
    """
    dataset = read_plain(os.path.expanduser(path), without) if load else None
    if dataset is None:
        dataset = xr.open_dataset(
            path, engine="netcdf4", decode_timedelta=False, cache=load, drop_variables=without
        )
        if load:
            dataset.load().close()
    if dataset.attrs.get("format_version", 0) > FORMAT_VERSION:
        raise InputError(f"{path} was written by a newer lithoflow: upgrade to read it.")
    return _with_time_in_seconds(dataset)


def _with_time_in_seconds(dataset: xr.Dataset) -> xr.Dataset:
    """Releases up to 0.3 gave `time` a nominal date."""
    if "time" in dataset.coords:
        dataset["time"].attrs = attributes("time")
    return dataset


def as_if_reopened(dataset: xr.Dataset) -> xr.Dataset | None:
    """What `open_product` would give once the product is written. None if only the file can tell."""
    variables = _encoded_variables(dataset, compress=False)
    reopened = as_if_read(variables, dataset.attrs) if is_plain(variables, dataset.attrs) else None
    return None if reopened is None else _with_time_in_seconds(reopened)


def write_table(dataset: xr.Dataset, path: PathLike, columns: list[str]) -> None:
    """Write variables of one dimension as CSV columns."""
    values = [dataset[name].values for name in columns]
    cells = [(np.datetime_as_string(v, "ms") if v.dtype.kind == "M" else v).tolist() for v in values]
    write_csv(path, columns, zip(*cells))
