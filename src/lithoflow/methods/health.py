"""A sensor's orientation and gains, straight from its P windows."""

import numpy as np
import xarray as xr

from lithoflow.methods.orientation import measure_orientation
from lithoflow.methods.orientation.gains import with_gain_checks
from lithoflow.methods.prf import p_receiver_functions
from lithoflow.products.findings import finding
from lithoflow.products.netcdf import describe, texts
from lithoflow.settings import Orientation, Prf


def sensor_orientation(
    windows: xr.Dataset, prf: Prf | None = None, settings: Orientation | None = None, seed: int = 0
) -> xr.Dataset:
    """Measure the orientation from a station's P windows, and check each epoch's gains."""
    prf = prf or Prf()
    plain = prf.model_copy(
        update={"gauss": prf.gauss[:1], "rotation": "zrt", "max_amplitude": None, "whitening": None}
    )
    functions = p_receiver_functions(windows, plain)
    return with_gain_checks(measure_orientation(functions, settings, seed), windows, prf)


def with_no_sensor(prf: xr.Dataset, settings: Orientation) -> xr.Dataset:
    """An empty orientation, for receiver functions that came finished."""
    empty = measure_orientation(prf.isel(record=[]), settings)
    empty = empty.assign(horizontal_ratio=("epoch", np.zeros(0)), gain_warning=("epoch", texts([])))
    return describe(empty, empty.attrs["title"], empty, [finding("functions_finished")])
