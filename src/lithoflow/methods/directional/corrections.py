"""Making a station's data those of a flat, isotropic crust, for the methods that assume one."""

import numpy as np
import xarray as xr

from lithoflow.earth.dipping import RAYS
from lithoflow.methods.directional.crusts import PRIORS, Crust, Rays, arrivals_of, predict
from lithoflow.methods.directional.sectors import is_on_arc
from lithoflow.methods.harmonics.spectra import Spectra
from lithoflow.products.netcdf import settings_of
from lithoflow.signal.arrays import Array, batches, sample

_STACKED = [RAYS.index(name) for name in ("Ps", "PpPs", "PpSs")]


def _corrects(directional: xr.Dataset, feature: str) -> bool:
    is_wanted = settings_of(directional)["directional"]["correct_depths"]
    return is_wanted and bool(directional[f"{feature}_resolved"])


def resolved_crust(directional: xr.Dataset | None, features: tuple[str, ...]) -> Crust | None:
    """The fitted crust, if any of these is to be corrected for."""
    if directional is None or not any(_corrects(directional, feature) for feature in features):
        return None
    return dict(zip(directional["fitted"].values.tolist(), directional["fitted_value"].values))


def main_side(prf: xr.Dataset, directional: xr.Dataset | None) -> xr.Dataset:
    """At a step, the records of the side that has more of them. A stack of both would have two Mohos."""
    if directional is None or not _corrects(directional, "step"):
        return prf
    ends = directional["moho_side_from"].item(), directional["moho_side_to"].item()
    return prf.isel(record=is_on_arc(prf["back_azimuth"].values, *ends))


def _flat(crust: Crust) -> Crust:
    return {name: crust[name] for name in PRIORS["flat"]}


def _rays(prf: xr.Dataset, batch: slice) -> Rays:
    return Rays(prf["back_azimuth"].values[batch], prf["slowness"].values[batch])


def flattened(spectra: Spectra, prf: xr.Dataset, crust: Crust, damping: float) -> Spectra:
    """Less what the crust's dip and anisotropy do to each record. `damping` (1/s) is that of the spectra."""
    frequency = spectra.frequency - 1j * damping / (2 * np.pi)
    radial = spectra.radial.copy()
    transverse = spectra.transverse.copy()
    for batch in batches(len(radial), 64):
        rays = _rays(prf, batch)
        effect = predict(crust, rays, frequency) - predict(_flat(crust), rays, frequency)
        radial[batch] -= spectra.power[batch] * effect[:, 0]
        transverse[batch] -= spectra.power[batch] * effect[:, 1]
    return spectra._replace(radial=radial, transverse=transverse)


def aligned(radial: Array, prf: xr.Dataset, crust: Crust) -> list[Array]:
    """Traces for Ps, PpPs and PpSs, each stretched so that its phase comes when a flat Moho would send it."""
    time = prf["time"].values
    sets = np.zeros((3, *radial.shape), radial.dtype)
    for batch in batches(len(radial)):
        dipping, flat = (
            arrivals_of(model, _rays(prf, batch)).time[_STACKED] for model in (crust, _flat(crust))
        )
        for traces, stretch in zip(sets, dipping / flat):
            traces[batch] = np.nan_to_num(sample(radial[batch], time, stretch[:, None] * time))
    return list(sets)
