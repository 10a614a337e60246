"""All stations' isotropic RRFs on one time axis (Kim & Rhie, Fig. 6)."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import xarray as xr

from lithoflow.products.netcdf import describe, texts
from lithoflow.products.summary.row_readers import Product
from lithoflow.signal.arrays import time_axis


def isotropic_section(products: Iterable[Any]) -> xr.Dataset:
    """From each station's isotropic RRF with the widest pulse: a dataset, or a file as `read_in_turn` gives it."""
    time = time_axis((-5, 85), 10)
    names = []
    traces = []
    numbers = []
    for product in map(Product, products):
        widest = int(product["gauss"].argmin())
        attributes = product.attributes
        names.append(attributes["station"])
        traces.append(np.interp(time, product["time"], product["harmonic"][widest, 0], np.nan, np.nan))
        numbers.append(
            [product["gauss"][widest], attributes["station_latitude"], attributes["station_longitude"]]
        )
    columns = zip(("gauss", "latitude", "longitude"), np.reshape(numbers, (-1, 3)).T)
    dataset = xr.Dataset(
        {"isotropic": (("station", "time"), np.array(traces, np.float32).reshape(-1, len(time)))}
        | {name: ("station", column) for name, column in columns},
        {"station": texts(names), "time": time},
    )
    return describe(dataset, "Isotropic radial receiver functions of all stations")
