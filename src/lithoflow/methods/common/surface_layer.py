"""Noticing sediment, ice or water over the crust, from the P receiver functions alone."""

from typing import NamedTuple

import numpy as np
import xarray as xr

from lithoflow.signal.arrays import rms, span

_LEAST_WATER = 0.1  # km below sea level; land and boreholes are often a little below it
_LATE_PEAK = 0.25  # s
_TROUGH_WINDOW = (0.3, 6.0)  # s
_DEEP_TROUGH = 1 / 3  # of the first peak
_SIGNIFICANCE = 3.0  # standard errors


class SurfaceLayer(NamedTuple):
    water_depth: float = 0.0  # km
    is_slow: bool = False  # a layer delays the first peak, or rings after it

    def __bool__(self) -> bool:
        return self.is_slow or self.water_depth > 0

    @property
    def name(self) -> str:
        if self.water_depth:
            return "water"
        return "sediment or ice" if self.is_slow else ""


def water_depth_of(product: xr.Dataset) -> float:
    """In km, as the acquisition found it. Products of earlier releases have only the elevation."""
    if "station_water_depth" in product.attrs:
        return float(product.attrs["station_water_depth"]) / 1000
    depth = -product.attrs.get("station_elevation", np.nan) / 1000
    return float(depth) if depth > _LEAST_WATER else 0.0


def find_surface_layer(prf: xr.Dataset) -> SurfaceLayer:
    """On bare rock the radial peaks with the direct P, and nothing large and negative follows it."""
    count, time = prf.sizes["record"], prf["time"].values
    if count < 2:
        return SurfaceLayer(water_depth_of(prf))
    radial = prf["radial"].values[prf["gauss"].values.argmax()]
    mean = radial.mean(axis=0)
    error = radial.std(axis=0, ddof=1) / np.sqrt(count)
    early = span(time, (-1, 3))
    later = span(time, _TROUGH_WINDOW)
    peak = early.start + int(mean[early].argmax())
    trough = later.start + int(mean[later].argmin())
    is_late = time[peak] > _LATE_PEAK
    # Few records often agree at one sample by chance, so the error is at least the window's.
    noise = max(error[trough], rms(error[later]))
    rings = -mean[trough] > max(_DEEP_TROUGH * mean[peak], _SIGNIFICANCE * noise)
    return SurfaceLayer(water_depth_of(prf), bool(is_late or rings))
