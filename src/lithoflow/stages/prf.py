"""A station's P receiver functions."""

import xarray as xr

from lithoflow.methods.common.migration import with_piercing_points
from lithoflow.methods.prf import p_receiver_functions
from lithoflow.products.netcdf import settings_of
from lithoflow.settings import Depth, Orientation, Prf
from lithoflow.stages.orientation import imported_prf, is_imported


def station_prf(windows: xr.Dataset, orientation: xr.Dataset, settings: Prf, depth: Depth) -> xr.Dataset:
    """Corrected for the orientation, and with their piercing points."""
    if is_imported(windows):
        receiver_functions = imported_prf(
            windows, settings, Orientation(**settings_of(orientation)["orientation"])
        )
    else:
        receiver_functions = p_receiver_functions(windows, settings, orientation)
    return with_piercing_points(receiver_functions, "P", depth)
