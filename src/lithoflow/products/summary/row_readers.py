"""How each product fills its columns of a station's row."""

import math
from typing import Any

import numpy as np
import xarray as xr

from lithoflow.products.summary.epochs import orientation_history
from lithoflow.products.summary.row import COLUMNS, Row

_ANOTHER_BOUNDARY = 3.0  # km


class Product:
    """An opened product, or a file read with the bare library: xarray would decode all, for each of thousands."""

    def __init__(self, source: Any) -> None:
        self.variables: Any = source.variables
        self.attributes: Any
        if isinstance(source, xr.Dataset):
            self.attributes = source.attrs
            self.sizes = dict(source.sizes)
        else:
            source.set_auto_mask(False)
            self.attributes = source.__dict__
            self.sizes = {name: len(dimension) for name, dimension in source.dimensions.items()}

    def __getitem__(self, name: str) -> Any:
        return np.asarray(self.variables[name][...])

    def with_error(self, name: str, index: Any = ()) -> tuple[float, float]:
        """A value, and its whole error: that of the scatter, and that of the assumed model."""
        parts = [self[name + end][index] for end in ("_std", "_model_std") if name + end in self.variables]
        return float(self[name][index]), math.hypot(*parts)

    def scalars(self) -> dict[str, Any]:
        return {name: self[name].item() for name, variable in self.variables.items() if variable.ndim == 0}

    def with_interval(self, name: str) -> tuple[float, float, float]:
        return float(self[name]), float(self[f"{name}_lower"]), float(self[f"{name}_upper"])


def _orientation(row: Row, product: Product) -> None:
    for name in ("latitude", "longitude", "elevation", "site"):
        setattr(row, name, product.attributes[f"station_{name}"])
    row.epoch_count = product.sizes["epoch"]
    row.orientation_history = orientation_history(product)
    if row.epoch_count:
        row.misorientation, row.misorientation_std = product.with_error(
            "misorientation", product["count"].argmax()
        )


def _hk(row: Row, product: Product) -> None:
    row.prf_count = int(product["prf_count" if "prf_count" in product.variables else "count"])
    row.hk_resolved = bool(product["resolved"])
    row.hk_moho_depth, row.hk_moho_depth_std = product.with_error("moho_depth")
    row.hk_vp_vs, row.hk_vp_vs_std = product.with_error("vp_vs")


def _pmp(row: Row, product: Product) -> None:
    row.pmp_count = int(product["count"])
    row.pmp_resolved = bool(product["resolved"])
    row.pmp_moho_depth, row.pmp_moho_depth_std = product.with_error("mean_moho_depth")
    row.t_pmp_reference, row.t_pmp_reference_std = product.with_error("mean_t_pmp_reference")


def _best_estimate(row: Row, product: Product) -> None:
    row.moho_depth, row.moho_depth_std = product.with_error("moho_depth")
    row.vp, row.vp_std = product.with_error("vp")
    row.vp_vs, row.vp_vs_std = product.with_error("vp_vs")


def _crust(row: Row, product: Product) -> None:
    """The best estimate where there is no inversion."""
    if row.moho_basis:
        return
    _best_estimate(row, product)
    row.vp_assumed = bool(product["vp_assumed"])
    if math.isfinite(row.moho_depth):
        row.moho_lower, row.moho_upper = (
            row.moho_depth + sign * 1.96 * row.moho_depth_std for sign in (-1, 1)
        )
        row.moho_resolved = bool(product["resolved"])
        row.moho_assumes = product.attributes.get("moho_assumes", "")
        row.moho_basis = "H-kappa" if row.vp_assumed else "H-kappa + PmP"


def _inversion(row: Row, product: Product) -> None:
    if product.sizes["sample"]:
        _best_estimate(row, product)
        row.moho_lower = float(product["moho_depth_lower"])
        row.moho_upper = float(product["moho_depth_upper"])
        row.moho_resolved = bool(product["resolved"])
        row.moho_basis = product.attributes["basis"]
        row.moho_assumes = product.attributes.get("moho_assumes", "")
        row.cover_thickness = float(product["cover_thickness"])
        row.vp_assumed = False
        for name in COLUMNS:
            if name.startswith("lid_") and name in product.variables:
                setattr(row, name, product[name].item())
        _other_moho(row, product)


def _other_moho(row: Row, product: Product) -> None:
    """Of the boundaries that could be called the Moho, the one furthest from the best value."""
    kinds = {"doublet_depth": "doublet"}
    kinds |= dict.fromkeys(["upper_candidate_depth", "slow_base_depth", "rival_depth"], "candidate")
    distances = {name: abs(product[name] - row.moho_depth) for name in kinds if name in product.variables}
    if apart := [name for name, distance in distances.items() if distance >= _ANOTHER_BOUNDARY]:
        name = max(apart, key=lambda other: distances[other])
        row.other_moho_kind = kinds[name]
        row.other_moho_depth, row.other_moho_lower, row.other_moho_upper = product.with_interval(name)


def _srf_stack(row: Row, product: Product) -> None:
    def strongest(kind: str) -> int:
        """A kind that is not detected has one pick, with no numbers."""
        of_kind = np.flatnonzero(product["pick_kind"] == kind)
        return of_kind[np.abs(product["pick_amplitude"][of_kind]).argmax()]

    row.srf_count = product.sizes["record"]
    gradient = strongest("negative_gradient")
    row.srf_moho_depth, row.srf_moho_depth_std = product.with_error("pick_depth", strongest("moho"))
    row.negative_gradient_depth, row.negative_gradient_depth_std = product.with_error("pick_depth", gradient)
    row.negative_gradient_explained = bool(product["pick_explained_by_control"][gradient])


def _prf_stack(row: Row, product: Product) -> None:
    row.p410_depth, row.p410_depth_std = product.with_error("pick_depth", 0)
    row.p660_depth, row.p660_depth_std = product.with_error("pick_depth", 1)
    row.transition_zone_thickness, row.transition_zone_thickness_std = product.with_error(
        "transition_zone_thickness"
    )


def _directional(row: Row, product: Product) -> None:
    row.dipping_boundary = product.attributes.get("dipping_boundary", "")
    for name, value in product.scalars().items():
        if name in COLUMNS and "_side_" not in name:
            setattr(row, name, value)


# The products that fill columns. Any other still gives its findings.
COLUMN_READERS = {
    "orientation": _orientation,
    "directional": _directional,
    "hk": _hk,
    "pmp": _pmp,
    "inversion": _inversion,
    "crust": _crust,
    "srf_stack": _srf_stack,
    "prf_stack": _prf_stack,
}
