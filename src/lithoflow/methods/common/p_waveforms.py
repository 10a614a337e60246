"""The rotated P waveforms that prf.nc keeps beside its receiver functions."""

import numpy as np
import xarray as xr

from lithoflow.settings import Prf
from lithoflow.signal.arrays import Array
from lithoflow.signal.rotations import to_free_surface, to_ray

# With thousands of records these take hundreds of megabytes, so a stage leaves out those that it does not read.
WAVEFORM, WHITENED = ("waveform",), ("whitened_radial", "whitened_transverse")


def parent_and_daughter(
    vertical: Array, radial: Array, slowness: Array, settings: Prf
) -> tuple[Array, Array]:
    """In the components of `settings.rotation`."""
    if settings.rotation == "lqt":
        return to_ray(vertical, radial, np.degrees(np.arcsin(slowness * settings.surface_vp)))
    if settings.rotation == "psh":
        return to_free_surface(vertical, radial, slowness, settings.surface_vp, settings.surface_vs)
    return vertical, radial


def checksum(radial: Array, transverse: Array) -> Array:
    """Shows later whether the functions are still those that the waveforms gave."""
    weights = np.cos(np.arange(radial.shape[-1]) ** 2 / 7)  # any fixed, irregular ones serve
    return np.array(
        [radial_trace @ weights + other @ weights[::-1] for radial_trace, other in zip(radial, transverse)]
    )


def has_waveforms(prf: xr.Dataset) -> bool:
    """False also where a caller has changed the receiver functions, which are then what is meant."""
    if "waveform" not in prf or "checksum" not in prf:
        return False
    return np.allclose(
        checksum(prf["radial"].values, prf["transverse"].values), prf["checksum"], rtol=0, atol=1e-7
    )
