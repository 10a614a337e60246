"""Regional maps in NetCDF: of the crust, and of surface-wave velocities by period."""

import math
import re
from typing import Any

import numpy as np

from lithoflow.errors import InputError
from lithoflow.files import PathLike
from lithoflow.inputs.crust_tables import CrustRow, check_value
from lithoflow.inputs.dispersion import Measurement, check_measurement
from lithoflow.inputs.places import Place

# isort: split
import netCDF4  # after lithoflow.files, which turns off its locks

_AXES = {"latitude": "lat(itude)?|y", "longitude": "lon(g|gitude)?|x", "period": "periods?"}
_CRUST_NAMES = {"moho_depth": "moho(_?depth)?|crustal_?thickness", "vp": "(mean_?)?vp", "vp_vs": "vp_?vs"}
_ERROR_ENDINGS = ("_error", "_std", "_uncertainty")
_THOUSANDTHS = r"m|met(er|re)s?|m/s|m s-1|m\.s-1"
_NODES_AROUND = 2  # on each side of the station


class _Maps:
    """The nodes of a file around one place. With no place, those at the grid's first corner, to check the file."""

    def __init__(self, file: netCDF4.Dataset, place: Place) -> None:
        self.file = file
        self.axes = {name: self._find(pattern) for name, pattern in _AXES.items()}
        if any(self.axes[name] is None or self.axes[name].ndim != 1 for name in ("latitude", "longitude")):
            raise InputError("it needs the axes latitude and longitude")
        self.nodes: dict[str, Any] = {}
        for name, wanted in (("latitude", place.latitude), ("longitude", place.longitude)):
            offset = (self.axes[name][:] - np.nan_to_num(wanted) + 180) % 360 - 180
            self.nodes[name] = np.sort(np.argsort(np.abs(offset))[: 2 * _NODES_AROUND])

    def _find(self, pattern: str) -> Any:
        return next(
            (item for name, item in self.file.variables.items() if re.fullmatch(pattern, name.lower())), None
        )

    def on_grid(self, axes: tuple[str, ...]) -> list[Any]:
        """The variables that have just these axes."""
        dimensions = {self.axes[name].dimensions[0] for name in axes}
        return [item for item in self.file.variables.values() if set(item.dimensions) == dimensions]

    def error_of(self, variable: Any) -> Any:
        names = (variable.name + ending for ending in _ERROR_ENDINGS)
        return next((self.file[name] for name in names if name in self.file.variables), None)

    def places(self) -> list[Place]:
        latitudes, longitudes = (self.axes[name][:][self.nodes[name]] for name in ("latitude", "longitude"))
        return [Place("", float(north), float(east)) for north in latitudes for east in longitudes]

    def values(self, variable: Any, period: int | None = None) -> list[float]:
        """At the `places`, in km or km/s. NaN for gaps, and for a variable that is None."""
        if variable is None:
            return [math.nan] * len(self.places())
        index = {self.axes[name].dimensions[0]: nodes for name, nodes in self.nodes.items()}
        values = np.ma.filled(
            variable[tuple(index.get(name, period) for name in variable.dimensions)] * 1.0, np.nan
        )
        if [name for name in variable.dimensions if name in index] != list(index):
            values = values.T
        is_in_metres = re.fullmatch(_THOUSANDTHS, str(getattr(variable, "units", "")).strip().lower())
        return (values.ravel() / (1000 if is_in_metres else 1)).tolist()


def _read(path: PathLike, place: Place, extract: Any) -> Any:
    try:
        with netCDF4.Dataset(path) as file:
            return extract(_Maps(file, place))
    except (OSError, InputError) as error:
        raise InputError(f"{path}: {error}.") from None


def crust_nodes(path: PathLike, place: Place) -> list[CrustRow]:
    return _read(path, place, _crust_nodes)


def _crust_nodes(maps: _Maps) -> list[CrustRow]:
    rows = [CrustRow(0, place, {}) for place in maps.places()]
    variables = {
        name: variable
        for name, pattern in _CRUST_NAMES.items()
        for variable in maps.on_grid(("latitude", "longitude"))
        if re.fullmatch(pattern, variable.name.lower())
    }
    if not variables:
        raise InputError("it has no map named moho_depth, vp or vp_vs")
    for name, variable in variables.items():
        for row, value, error in zip(rows, maps.values(variable), maps.values(maps.error_of(variable))):
            if math.isfinite(value):
                check_value(name, value)
                row.values.update({name: value} | ({f"{name}_error": error} if error > 0 else {}))
    return rows


def dispersion_nodes(path: PathLike, place: Place) -> list[tuple[Place, Measurement]]:
    return _read(path, place, _dispersion_nodes)


def _dispersion_nodes(maps: _Maps) -> list[tuple[Place, Measurement]]:
    variables = maps.on_grid(tuple(_AXES)) if maps.axes["period"] is not None else []
    velocities = [variable for variable in variables if not variable.name.endswith(_ERROR_ENDINGS)]
    if not velocities:
        raise InputError("it has no velocity with the axes period, latitude and longitude")
    nodes = []
    for variable in velocities:
        wave, kind = _wave_and_kind(variable)
        for index, period in enumerate(maps.axes["period"][:].tolist()):
            errors = maps.values(maps.error_of(variable), index)
            for place, velocity, error in zip(maps.places(), maps.values(variable, index), errors):
                if math.isfinite(velocity):
                    nodes.append(
                        (place, check_measurement(Measurement(wave, kind, 0, period, velocity, error)))
                    )
    return nodes


def _wave_and_kind(variable: Any) -> tuple[str, str]:
    words = " ".join([variable.name, *(str(variable.getncattr(name)) for name in variable.ncattrs())]).lower()
    waves = set(re.findall("rayleigh|love", words))
    kinds = set(re.findall("phase|group", words))
    if len(waves) != 1 or len(kinds) != 1:
        raise InputError(
            f"{variable.name} does not say which velocity it holds: name it as rayleigh_phase or love_group"
        )
    return waves.pop(), kinds.pop()
