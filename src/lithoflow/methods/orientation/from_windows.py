"""A sensor's orientation and gains, straight from its windows."""

import xarray as xr

from lithoflow.methods.orientation import measure_orientation
from lithoflow.methods.prf import p_receiver_functions
from lithoflow.products.findings import finding, findings_of
from lithoflow.products.netcdf import describe
from lithoflow.settings import Orientation, Prf


def sensor_orientation(
    windows: xr.Dataset,
    prf: Prf | None = None,
    settings: Orientation | None = None,
    seed: int = 0,
    rayleigh: xr.Dataset | None = None,
) -> xr.Dataset:
    """Measure a sensor's orientation from its recordings.

    Parameters
    ----------
    windows
        The station's P windows, as in work/stations/NET.STA/windows_p.nc.
    prf
        How the receiver functions for the measurement are computed.
    settings
        Known angles (°) and dates, and the limits of a measurement.
    seed
        Has no effect: nothing here is drawn at random.
    rayleigh
        Its Rayleigh-wave windows, for a second measurement.

    Returns
    -------
    xarray.Dataset
        The content of orientation.nc: the `misorientation` (°, clockwise) of each epoch, with its standard error.

    References
    ----------
    Kim & Rhie, Calculation of station-representative isotropic receiver functions.
    Stachnik et al. (2012), Seismol. Res. Lett. 83, 704.
    """
    prf = (prf or Prf()).of_all_events
    if windows.attrs.get("station_lacks_transverse"):
        empty = measure_orientation(p_receiver_functions(windows.isel(record=[]), prf), settings)
        return describe(empty, empty.attrs["title"], empty, [finding("no_transverse")])
    plain = {"rotation": "zrt", "max_amplitude": None, "min_likeness": None, "whitening": None}
    receiver_functions = p_receiver_functions(
        windows, prf.model_copy(update=plain | {"gauss": prf.gauss[:1]})
    )
    orientation = measure_orientation(receiver_functions, settings, seed, rayleigh)
    return describe(orientation, orientation.attrs["title"], orientation, findings_of(orientation), prf=prf)


def with_no_sensor(prf: xr.Dataset, settings: Orientation) -> xr.Dataset:
    """An empty orientation, for receiver functions that came finished."""
    empty = measure_orientation(prf.isel(record=[]), settings)
    return describe(empty, empty.attrs["title"], empty, [finding("functions_finished")])
