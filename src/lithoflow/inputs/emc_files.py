"""Three-dimensional velocity models, in the NetCDF form of EarthScope's Earth Model Collaboration (EMC)."""

import os
import re
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

import lithoflow.files  # noqa: F401
from lithoflow.errors import InputError

# isort: split
import netCDF4  # after lithoflow.files, which turns off its locks

Array = NDArray[Any]
_AXES = {
    "depth": ("depth", "dep", "z"),
    "latitude": ("latitude", "lat"),
    "longitude": ("longitude", "lon", "long"),
}
# In order of preference. The S waves that convert are SV.
_SPEEDS = {"vp": ("vp", "vpiso", "vpv", "vph", "vpfinal"), "vs": ("vs", "vsv", "vsiso", "vsfinal")}
_PLAUSIBLE = {"vp": (0.3, 15.0), "vs": (0.05, 8.5)}  # km/s; anything else marks water, air or a gap
_METRES = r"m|met(er|re)s?"
_DEEPEST = 1300.0  # km; more is not read
_RADIUS, _HIGHEST = 6400.0, 9.0  # km, of the Earth and of its mountains
_MOST_NODES = 100_000_000  # 400 MB for each speed
_MANTLE_SPEEDS = {"vp": 7.5, "vs": 4.2}  # km/s; a median above these is no crust's
_LEAST_CRUST = 5.0  # km


class ModelGrid(NamedTuple):
    """Axes ascend, and a depth that stands twice is a discontinuity. Speeds are km/s, and NaN in gaps."""

    depth: Array  # km
    latitude: Array
    longitude: Array  # unbroken, also across 180° or 0°
    speeds: dict[str, Array]  # `vp`, `vs` or both, each (depth, latitude, longitude)
    from_sea_level: bool  # or from the ground


def _text(variable: Any, name: str) -> str:
    return str(getattr(variable, name, "")).strip().lower()


def _find(file: netCDF4.Dataset, names: tuple[str, ...]) -> Any:
    """Digits count, since `vs0` is a reference speed."""
    by_key = {re.sub("[^a-z0-9]", "", name.lower()): variable for name, variable in file.variables.items()}
    return next((by_key[name] for name in names if name in by_key), None)


def _values(variable: Any, index: Any = ...) -> Array:
    return np.ma.filled(np.ma.asarray(variable[index], np.float32), np.nan)


def _axis(file: netCDF4.Dataset, name: str) -> Any:
    variable = _find(file, _AXES[name])
    if variable is None or variable.ndim != 1:
        raise InputError(
            f"it has no axis named {name}. Give a model on a grid of longitude, latitude and depth."
        )
    if variable.size < 2 or not np.isfinite(_values(variable)).all():
        raise InputError(f"its {name} needs two or more values, and no gap.")
    return variable


def _depths(variable: Any) -> Array:
    depth = _values(variable).astype(float)
    units = _text(variable, "units")
    if _counts_upward(variable, depth):
        depth = -depth
    if re.fullmatch(_METRES, units) or (not units and depth.max() > 6400):
        return depth / 1000
    if units and not re.match("k(m|ilomet)", units):
        raise InputError(f"its depth is in '{units}'. Give km or m.")
    if depth.max() > _RADIUS:
        raise InputError(
            f"its depths are labelled km, but reach {depth.max():g}. If they are metres, label them m."
        )
    return depth


def _counts_upward(variable: Any, values: Array) -> bool:
    """No model reaches further above the sea than below it."""
    return (
        _text(variable, "positive") == "up"
        or values.max() <= 0
        or -values.min() > max(values.max(), _HIGHEST)
    )


def _unbroken(longitude: Array) -> Array:
    """A region across the edge of its convention is stored in two pieces, with a wide gap between them."""
    longitude = np.unwrap(longitude, period=360) if np.ptp(longitude) < 360 else longitude
    ordered = np.sort(longitude)
    gaps = np.diff(ordered, append=ordered[0] + 360)
    if gaps.max() > max(2 * np.median(gaps), gaps[-1]):
        return np.where(longitude <= ordered[gaps.argmax()], longitude + 360, longitude)
    return longitude


def _speeds(variable: Any, name: str, dimensions: list[str], orders: list[Array]) -> Array:
    if sorted(variable.dimensions) != sorted(dimensions):
        raise InputError(
            f"{variable.name} must have the dimensions depth, latitude and longitude, and no other."
        )
    levels = slice(orders[0].min(), orders[0].max() + 1)
    values = _values(
        variable,
        tuple(levels if dimension == dimensions[0] else slice(None) for dimension in variable.dimensions),
    )
    values = values.transpose([variable.dimensions.index(dimension) for dimension in dimensions])
    values = values[np.ix_(orders[0] - levels.start, *orders[1:])]
    units = _text(variable, "units")
    given = values[np.isfinite(values) & (values != 0) & (np.abs(values) < 9e3)]
    if "%" in units or "percent" in units or np.sum((given < 0) & (given > -50)) > 0.05 * given.size:
        raise InputError(
            f"{variable.name} holds perturbations. Give the model's file of absolute velocities."
        )
    if re.match(rf"({_METRES})\b", units) or (given.size and np.median(given[given > 0]) > 100):
        values /= 1000
    values[~((values >= _PLAUSIBLE[name][0]) & (values <= _PLAUSIBLE[name][1]))] = np.nan
    if np.isnan(values).all():
        raise InputError(f"{variable.name} holds no velocity in km/s or m/s.")
    return values


def _read(file: netCDF4.Dataset) -> ModelGrid:
    nodes = max((variable.size for variable in file.variables.values()), default=0)
    if nodes > _MOST_NODES:
        raise InputError(f"it has {nodes:,} nodes, and the limit is {_MOST_NODES:,}. Cut out your region.")
    axes = [_axis(file, name) for name in _AXES]
    depth = _depths(axes[0])
    latitude = _values(axes[1]).astype(float)
    longitude = _values(axes[2]).astype(float)
    if np.abs(latitude).max() > 90 or np.abs(longitude).max() > 360:
        raise InputError("its latitudes and longitudes are not in degrees.")
    longitude = _unbroken(longitude)
    # Where the depths descend, the upper side of a discontinuity comes second.
    by_depth = np.lexsort([np.sign(depth[-1] - depth[0]) * np.arange(len(depth)), depth])
    by_depth = by_depth[: max(np.searchsorted(depth[by_depth], _DEEPEST) + 1, 2)]
    orders = [
        by_depth,
        *(np.unique(coordinate, return_index=True)[1] for coordinate in (latitude, longitude)),
    ]
    dimensions = [axis.dimensions[0] for axis in axes]
    speed_variables = {name: _find(file, names) for name, names in _SPEEDS.items()}
    speeds = {
        name: _speeds(variable, name, dimensions, orders)
        for name, variable in speed_variables.items()
        if variable is not None
    }
    if not speeds:
        others = (
            ", ".join(name for name, variable in file.variables.items() if variable.ndim > 1) or "nothing"
        )
        raise InputError(
            f"it has neither vp nor vs, but {others}. Give absolute velocities under those names."
        )
    if len(speeds) == 2 and np.sum(speeds["vp"] <= speeds["vs"]) > np.sum(speeds["vp"] > speeds["vs"]):
        raise InputError("its vp is not faster than its vs. Are they swapped?")
    from_sea_level = "sea" in _text(axes[0], "long_name") or depth.min() < 0
    grid = ModelGrid(
        depth[orders[0]], latitude[orders[1]], longitude[orders[2]], speeds, bool(from_sea_level)
    )
    _check_has_crust(grid)
    return grid


def _check_has_crust(grid: ModelGrid) -> None:
    """Some models of the mantle carry its speeds up to the surface."""
    for name, speeds in grid.speeds.items():
        top = speeds[grid.depth <= _LEAST_CRUST]
        if np.isfinite(top).any() and np.nanmedian(top) > _MANTLE_SPEEDS[name]:
            raise InputError(
                f"its {name} is that of the mantle up to the surface. Remove its levels above the Moho, and the "
                "crust of depth.fallback is used there."
            )


def read_model_grid(path: str) -> ModelGrid:
    if not os.path.isfile(file_name := os.path.abspath(os.path.expanduser(path))):  # never a URL
        raise InputError(f"{path} is not a file: paths start at the working directory.")
    try:
        with netCDF4.Dataset(file_name) as file:
            _check_whole(file, os.path.getsize(file_name))
            return _read(file)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except (OSError, RuntimeError, ValueError, TypeError, UnicodeError):
        raise InputError(f"{path} cannot be read as NetCDF. If it is cut short, fetch it again.") from None


def _check_whole(file: netCDF4.Dataset, size: int) -> None:
    """The library reads zeros from beyond the end of a classic file."""
    if file.data_model.startswith("NETCDF3") and size < sum(
        variable.size * variable.dtype.itemsize for variable in file.variables.values()
    ):
        raise InputError("the file is cut short. Fetch it again.")
