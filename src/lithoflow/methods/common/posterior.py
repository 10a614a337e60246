"""The models in inversion.nc, for the methods that build on them."""

from collections.abc import Iterable

import numpy as np
import xarray as xr

from lithoflow.earth.models import LayeredModel, load_model
from lithoflow.products.findings import Findings
from lithoflow.products.netcdf import name_of
from lithoflow.settings import Depth
from lithoflow.signal.arrays import Array

COLUMNS = ("thickness", "vp", "vs", "density")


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


class DepthModels:
    """The model in which each station's conversions go to depth."""

    def __init__(self, settings: Depth, inversions: Iterable[xr.Dataset] = ()) -> None:
        self.general, self.is_inverted = load_model(settings.general_model), settings.is_inverted
        self.own: dict[str, LayeredModel] = {}
        self.resolved: set[str] = set()
        self.offered: list[str] = []
        for inversion in inversions if self.is_inverted else ():
            self.offered.append(name_of(inversion))
            if has_posterior(inversion):
                self.own[name_of(inversion)] = representative_model(inversion).crust()
            if inversion["resolved"]:
                self.resolved.add(name_of(inversion))

    def of(self, station: str) -> LayeredModel:
        return self.own.get(station, self.general)

    def findings(self, stations: Iterable[str]) -> Findings:
        findings = Findings()
        if self.is_inverted and (doubtful := sorted(set(stations) - self.resolved)):
            findings.add("depth_model_doubtful", count=len(doubtful), station=doubtful[0])
        return findings
