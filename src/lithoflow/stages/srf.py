"""A station's S receiver functions, from recordings or from another program."""

import xarray as xr

from lithoflow.methods.srf import checked_s_imports, s_receiver_functions
from lithoflow.settings import Srf


def station_srf(windows: xr.Dataset, orientation: xr.Dataset, settings: Srf) -> xr.Dataset:
    """In time, without piercing points."""
    if "srf" in windows:
        return checked_s_imports(windows, settings)
    return s_receiver_functions(windows, settings, orientation)
