"""A station's orientation, whether its data are recordings or another program's receiver functions."""

import xarray as xr

from lithoflow.methods.orientation.from_windows import sensor_orientation, with_no_sensor
from lithoflow.methods.prf import checked_imports
from lithoflow.products.findings import findings_of
from lithoflow.products.netcdf import describe
from lithoflow.settings import Orientation, Prf


def is_imported(windows: xr.Dataset) -> bool:
    return "radial" in windows


def imported_prf(windows: xr.Dataset, prf: Prf, orientation: Orientation) -> xr.Dataset:
    receiver_functions = checked_imports(windows, prf)
    return describe(
        receiver_functions,
        receiver_functions.attrs["title"],
        receiver_functions,
        findings_of(receiver_functions),
        orientation=orientation,
    )


def station_orientation(
    windows: xr.Dataset, rayleigh: xr.Dataset, prf: Prf, settings: Orientation, seed: int
) -> xr.Dataset:
    if is_imported(windows):
        return with_no_sensor(imported_prf(windows, prf, settings), settings)
    return sensor_orientation(windows, prf, settings, seed, rayleigh)
