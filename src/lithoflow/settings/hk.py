"""H-κ stacking: settings, variables and findings."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from lithoflow.settings.base import (
    MAX_RESAMPLES,
    CrustDepths,
    Section,
    SpeedRatios,
    setting,
)
from lithoflow.settings.declaration import Declaration

Weight = Annotated[float, Field(ge=0, le=1)]
MAX_GRID_NODES = 250_000


class Hk(Section):
    """H-κ stacking (Zhu & Kanamori)."""

    vp: float = setting(6.3, "Assumed mean Vp (km/s) of the crust.", ge=3, le=8)
    depths: CrustDepths = setting((20.0, 70.0), "Thicknesses (km) searched.")
    depth_step: float = setting(0.25, "Step (km) of the thicknesses.", ge=0.01, le=5)
    ratios: SpeedRatios = setting((1.55, 2.05), "Vp/Vs searched.")
    ratio_step: float = setting(0.01, "Step of Vp/Vs.", ge=0.0005, le=0.1)
    weights: tuple[Weight, Weight, Weight] = setting((0.7, 0.2, 0.1), "Weights of Ps, PpPs and PpSs+PsPs.")
    remove_harmonics: bool = setting(True, "Remove the directional terms where coverage allows.")
    weight_by_noise: bool = setting(True, "Weight each record by the inverse of its variance before P.")
    sediment: bool = setting(False, "Find a sediment layer, and remove its reverberations and delays.")
    min_events: int = setting(3, "Fewest receiver functions for an estimate.", ge=3)
    rival_height: float = setting(
        0.9, "With a second peak above this share of the first, H-κ is not resolved.", gt=0, le=1
    )
    max_depth_std: float = setting(3.0, "Above this error (km) the estimate is poorly resolved.", gt=0)
    resamples: int = setting(500, "Bootstrap resamples.", ge=20, le=MAX_RESAMPLES)

    @model_validator(mode="after")
    def _check_grid(self) -> Self:
        rows = (self.depths[1] - self.depths[0]) / self.depth_step
        columns = (self.ratios[1] - self.ratios[0]) / self.ratio_step
        if min(rows, columns) < 4:
            raise ValueError("depth_step and ratio_step must each give at least 5 nodes")
        if rows * columns > MAX_GRID_NODES or rows * columns * self.resamples > 2e8:
            raise ValueError(
                f"the grid exceeds the limit of {MAX_GRID_NODES} nodes, or of 2e8 nodes times resamples: "
                "raise depth_step or ratio_step"
            )
        if self.weights[0] == 0 or sum(self.weights[1:]) == 0:
            raise ValueError("weights must be above zero for Ps and for one multiple")
        return self


DECLARATION = Declaration(
    topic="H-κ",
    variables={
        "1": {
            "arrival": "arrival from the Moho",
            "on_edge": "whether the maximum is on the edge of the grid",
            "significance": "mean amplitude of the arrival, in standard errors",
            "prf_count": "number of P receiver functions",
            "ratio": "trial Vp/Vs",
            "region": "95 % bootstrap region",
            "rival_peak": "whether another peak is nearly as high",
        },
        "km": {
            "sediment_thickness": "thickness of the sediment",
            "thickness": "trial thickness of the crust below any sediment",
        },
        "km s-1": {
            "sediment_vp": "Vp of the sediment",
            "sediment_vs": "Vs of the sediment",
        },
    },
    findings={
        "hk_under_cover": (
            "Reverberations spoil H-κ",
            "caution",
            "H-κ: reverberations of {cover} delay and hide the Moho's arrivals",
            "Use the inversion's Moho, or try `hk.sediment`.",
        ),
        "hk_missing_phase": (
            "H-κ lacks a clear phase",
            "caution",
            "H-κ: there is no clear {phases} at the maximum",
            "Add events, or use the inversion's Moho.",
        ),
        "hk_region_on_edge": (
            "H-κ's 95 % region reaches the edge of its grid",
            "caution",
            "H-κ: the 95 % region reaches the edge of the grid",
            "Add events, or widen `hk.depths` or `hk.ratios`.",
        ),
        "hk_no_records": (
            "There is no receiver function for H-κ",
            "note",
            "no estimate from H-κ: there is no receiver function",
            "Add P records.",
        ),
        "hk_too_few": (
            "Too few receiver functions for H-κ",
            "caution",
            "no estimate from H-κ: it needs {needed} receiver functions, and has {count}",
            "Add events, or lower `prf.min_snr`.",
        ),
        "hk_no_sediment": (
            "H-κ found no sediment",
            "note",
            "no sediment layer was found, so H-κ removed none",
            "None; `hk.sediment` can be turned off.",
        ),
        "hk_on_edge": (
            "H-κ's maximum is on the edge of its grid",
            "caution",
            "H-κ: the maximum is on the edge of the grid",
            "Widen `hk.depths` or `hk.ratios`, or try `hk.sediment`.",
        ),
        "hk_after_trough": (
            "H-κ may show the base of a slow layer",
            "caution",
            "H-κ: its Ps, at {time:.1f} s, follows a deep trough at {trough:.1f} s, "
            "as the base of melt or of a slab's crust does",
            "Prefer the inversion, which can hold such a layer.",
        ),
        "hk_rival": (
            "H-κ has a second peak",
            "caution",
            "H-κ: there is a second peak, at {depth:.1f} km and a Vp/Vs of {ratio:.2f}",
            "Add events, or narrow `hk.depths` if other evidence allows.",
        ),
        "hk_short_window": (
            "The window is too short for H-κ",
            "caution",
            "H-κ: for the largest depths, the multiples come after the end of prf.window",
            "Lengthen `prf.window`, or narrow `hk.depths`.",
        ),
        "hk_uncertain": (
            "H-κ's thickness is uncertain",
            "caution",
            "H-κ: the thickness is poorly resolved (±{std:.1f} km)",
            "Add events.",
        ),
    },
    suggested_settings={
        "hk_no_sediment": {"hk": {"sediment": False}},
        "hk_rival": {"hk": {"depths": ["SHALLOWEST", "DEEPEST"]}},
        "hk_under_cover": {"hk": {"sediment": True}},
    },
)
