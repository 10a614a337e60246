"""A sensor's orientation and gains, straight from its P windows."""

import xarray as xr

from lithoflow.methods.orientation import measure_orientation
from lithoflow.methods.orientation.gains import with_gain_checks
from lithoflow.methods.prf import p_receiver_functions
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
