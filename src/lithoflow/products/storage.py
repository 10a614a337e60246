"""Moving plain variables between xarray and NetCDF, in the form that xarray itself writes.

Our products have dozens of small variables, and xarray's general backend spends longer on them than the
methods do. What is not plain, such as a user's own encoding, is left to xarray.
"""

from collections.abc import Collection, Iterable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from lithoflow.files import PathLike

# isort: split
import netCDF4  # after lithoflow.files, which turns off its locks

EPOCH_UNITS = "milliseconds since 1970-01-01"
_COMPRESS_FROM = 256  # values; below this the chunk index outweighs the saving
_NEEDS_XARRAY = {"scale_factor", "add_offset", "missing_value", "_Unsigned"}


class _Stored(NamedTuple):
    """A variable as it stands in the file."""

    dimensions: list[str]
    values: Any
    attributes: dict[Any, Any]


def is_compressed(values: Any) -> bool:
    return values.dtype.kind in "fib" and values.size >= _COMPRESS_FROM


def is_plain(variables: dict[Any, xr.Variable], attributes: dict[Any, Any]) -> bool:
    every = [attributes, *(variable.attrs for variable in variables.values())]
    return (
        all(variable.dtype.kind in "fibU" for variable in variables.values())
        and all(
            isinstance(value, str | int | float | np.number | np.ndarray)
            for attributes in every
            for value in attributes.values()
        )
        and not any(key == "_FillValue" or key in _NEEDS_XARRAY for attributes in every for key in attributes)
    )


def write_plain(
    variables: dict[Any, xr.Variable], attributes: dict[Any, Any], path: PathLike, compress: bool
) -> None:
    with netCDF4.Dataset(path, "w") as file:
        file.setncatts(attributes)
        # Defining everything first spares HDF5 from rewriting its index after each variable.
        defined = [_define(file, name, variable, compress) for name, variable in variables.items()]
        for target, values in defined:
            if values.size:
                target[...] = values


def _as_stored(name: str, variable: xr.Variable) -> _Stored:
    values = variable.values
    dimensions = list(map(str, variable.dims))
    attributes = dict(variable.attrs)
    if values.dtype.kind == "b":
        values, attributes["dtype"] = values.astype(np.int8), "bool"
    elif values.dtype.kind == "U" and dimensions == [name]:
        # In CF an axis is numeric, and labels are arrays of characters.
        encoded = np.char.encode(values, "utf-8")
        values, attributes["_Encoding"] = encoded.view("S1").reshape(len(encoded), encoded.itemsize), "utf-8"
        dimensions.append(f"string{encoded.itemsize}")
    elif values.dtype.kind == "U":
        values = values.astype(object)
    return _Stored(dimensions, values, attributes)


def _define(file: netCDF4.Dataset, name: str, variable: xr.Variable, compress: bool) -> tuple[Any, Any]:
    dimensions, values, attributes = _as_stored(name, variable)
    for dimension, size in zip(dimensions, values.shape):
        if dimension not in file.dimensions:
            file.createDimension(dimension, size)
    target = file.createVariable(
        name,
        str if values.dtype == object else values.dtype,
        dimensions,
        compression="zlib" if compress and is_compressed(values) else None,
        complevel=1,
        fill_value=np.nan if values.dtype.kind == "f" and dimensions != [name] else None,
    )
    target.set_auto_maskandscale(False)
    target.set_auto_chartostring(False)
    target.setncatts(attributes)
    return target, values


def read_plain(path: PathLike, without: Collection[str] = ()) -> xr.Dataset | None:
    """The whole file, or None unless it is one of ours and plain."""
    with netCDF4.Dataset(path) as file:
        file.set_auto_maskandscale(False)
        file.set_auto_chartostring(False)
        stored = ((name, _read(source)) for name, source in file.variables.items() if name not in without)
        return _decoded_dataset(stored, file.__dict__)


def _read(source: Any) -> _Stored:
    values = np.asarray(source[...], object if source.dtype is str else None)
    return _Stored(list(source.dimensions), values, source.__dict__)


def as_if_read(variables: dict[Any, xr.Variable], attributes: dict[Any, Any]) -> xr.Dataset | None:
    """What `read_plain` would give after `write_plain`, with the same types and the same order in memory."""
    stored = {}
    for name, variable in variables.items():
        dimensions, values, of_variable = _as_stored(name, variable)
        stored[name] = _Stored(dimensions, values.copy(order="C"), _as_read_attributes(of_variable))
    return _decoded_dataset(stored.items(), _as_read_attributes(attributes))


def _as_read_attributes(attributes: dict[Any, Any]) -> dict[Any, Any]:
    """NetCDF gives numbers back as NumPy's, and an array of one as a number."""
    result: dict[Any, Any] = {}
    for key, value in attributes.items():
        if isinstance(value, str):
            result[key] = str(value)
        else:
            numbers = np.array(value).ravel()
            result[key] = numbers[0] if len(numbers) == 1 else numbers
    return result


def _decoded_dataset(stored: Iterable[tuple[str, _Stored]], attributes: dict[Any, Any]) -> xr.Dataset | None:
    if "format_version" not in attributes or "coordinates" in attributes:
        return None
    variables = {}
    for name, stored_variable in stored:
        if (variable := _decoded(stored_variable)) is None:
            return None
        variables[name] = variable
    listed = (variable.attrs.pop("coordinates", "").split() for variable in variables.values())
    coordinates = {name for names in listed for name in names if name in variables}
    return xr.Dataset(variables, attrs=attributes).set_coords(coordinates)


def _decoded(stored: _Stored) -> xr.Variable | None:
    dimensions, values, attributes = stored
    fill = attributes.pop("_FillValue", np.nan)
    units = str(attributes.get("units", ""))
    if _NEEDS_XARRAY & set(attributes) or fill == fill or (" since " in units and units != EPOCH_UNITS):
        return None
    if attributes.pop("dtype", "") == "bool":
        values = values.astype(bool)
    elif units == EPOCH_UNITS:
        values = values.astype("datetime64[ms]").astype("datetime64[ns]")
        attributes = {key: value for key, value in attributes.items() if key not in ("units", "calendar")}
    elif (encoding := attributes.pop("_Encoding", "")) and values.dtype.kind == "S":
        values = netCDF4.chartostring(values, encoding).astype(object)
    elif values.dtype == object:
        values = values.astype(str)
    return xr.Variable(dimensions[: values.ndim], values, attributes)


def read_in_turn(paths: Iterable[PathLike]) -> Iterator[tuple[str, netCDF4.Dataset]]:
    """Each file's name without its suffix, and the file, open until the next is asked for.

    This is for a few values from each of many products, where xarray would decode them whole.
    """
    for path in paths:
        with netCDF4.Dataset(path) as file:
            file.set_auto_mask(False)
            yield Path(path).stem, file


def read_attributes(path: PathLike) -> dict[str, Any]:
    with netCDF4.Dataset(path) as file:
        return file.__dict__
