"""What was really done at a station, as its products record it. The methods text is written from this."""

from dataclasses import dataclass, field

import numpy as np

from lithoflow.products.summary.row_readers import Product


@dataclass
class Processing:
    excluded_events: int = 0
    p_phases: list[str] = field(default_factory=list)  # of the records that were used
    s_phases: list[str] = field(default_factory=list)
    s_criterion: str = ""  # of the stack that was picked
    has_measured_angle: bool = False
    has_rayleigh_waves: bool = False
    was_corrected: bool = False
    harmonic_terms: int = 0
    has_directional_fit: bool = False
    has_hk: bool = False
    removed_sediment: bool = False
    pmp_picks: int = 0
    joined_pmp_with_hk: bool = False
    inversion_basis: str = ""  # empty if there was no inversion
    water_depth: float = 0.0  # km
    has_control: bool = False
    has_sensitivity_test: bool = False

    def read(self, name: str, product: Product) -> None:
        if name == "orientation":
            self.has_measured_angle = bool(np.isfinite(product["misorientation"]).any())
            self.has_rayleigh_waves = product.sizes.get("rayleigh_wave", 0) > 0
            self.was_corrected = bool(product["correction"].any() or product["mirror_corrected"].any())
        elif name == "prf":
            self.p_phases = sorted(set(product["phase"].tolist()))
        elif name == "srf":
            self.s_phases = sorted(set(product["phase"].tolist()))
        elif name == "srf_stack":
            self.s_criterion = product.attributes["picked_criterion"]
        elif name == "isotropic":
            self.harmonic_terms = int(product["terms_fitted"])
        elif name == "directional":
            self.has_directional_fit = "observed_radial" in product.variables
        elif name == "hk":
            self.has_hk = bool(np.isfinite(product["moho_depth"]))
            self.removed_sediment = bool(product["sediment_thickness"] > 0)
        elif name == "pmp":
            self.pmp_picks = product.sizes["record"]
        elif name == "crust":
            self.joined_pmp_with_hk = not product["vp_assumed"]
        elif name == "inversion" and product.sizes["sample"]:
            self.inversion_basis = product.attributes["basis"]
            self.water_depth = float(product["water_depth"])
        elif name == "srf_control":
            self.has_control = product.sizes["record"] > 0
        elif name == "sensitivity":
            self.has_sensitivity_test = True
