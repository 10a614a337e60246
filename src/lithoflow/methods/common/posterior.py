"""The models in inversion.nc, for the methods that build on them."""

import numpy as np
import xarray as xr

from lithoflow.earth.models import LayeredModel
from lithoflow.signal.arrays import Array

COLUMNS = ("thickness", "vp", "vs", "density")
_WIDEST_SHARE, _WIDEST_IF_THIN = 0.25, 4.0  # of the depth, and km


def widest_interval(depth: float, stated: float | None) -> float:
    """Of a resolved Moho (km). Depths come from times and velocities, so their errors grow with them."""
    return stated or max(_WIDEST_SHARE * depth, _WIDEST_IF_THIN)


def has_posterior(inversion: xr.Dataset | None) -> bool:
    return inversion is not None and inversion.sizes["sample"] > 0


def with_sharp_moho(rows: Array, moho_depth: float, moho_width: float) -> LayeredModel:
    """From a sample's `(layer, column)`: the crust and the mantle meet in the middle of their gradient."""
    rows = rows[np.isfinite(rows[:, 0])].astype(float)
    tops = np.cumsum(rows[:, 0]) - rows[:, 0]
    crust, mantle = (
        rows[tops < moho_depth - moho_width / 2 - 1e-3],
        rows[tops > moho_depth + moho_width / 2 - 1e-3],
    )
    crust[-1, 0] += moho_width / 2
    mantle[0, 0] += moho_width / 2
    return LayeredModel.from_rows(np.vstack([crust, mantle]))


def sample_models(inversion: xr.Dataset) -> list[LayeredModel]:
    rows = np.stack([inversion[f"layer_{name}"].values for name in COLUMNS], axis=-1)
    moho = inversion["sample_moho_depth"].values, inversion["sample_moho_width"].values
    return [with_sharp_moho(*sample) for sample in zip(rows, *moho)]


def representative_model(inversion: xr.Dataset) -> LayeredModel:
    return sample_models(inversion.isel(sample=[inversion["representative"].item()]))[0]
