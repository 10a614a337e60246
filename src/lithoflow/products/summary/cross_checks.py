"""What one product's result means in the light of the others'."""

import math
from collections.abc import Mapping
from itertools import combinations

from lithoflow.products.findings import Finding, finding
from lithoflow.products.summary.row import Row
from lithoflow.products.summary.row_readers import Product

_SAME_SP = 2.0  # s, about a pulse
_LEAST_COVER = 0.005  # km
_DISAGREEMENT = 2.0  # standard errors of the difference
Gradients = list[tuple[float, bool]]  # each one's time (s), and whether the control explains it


def add_step(row: Row, measured: dict[str, float]) -> None:
    """The depth across a step follows from the Moho's and the fitted ratio."""
    row.other_moho_kind, ratio = "step", measured["step_ratio"]
    row.other_moho_depth = ratio * row.moho_depth
    errors = (
        math.hypot(ratio * (end - row.moho_depth), row.moho_depth * (measured[f"step_ratio_{name}"] - ratio))
        for name, end in (("lower", row.moho_lower), ("upper", row.moho_upper))
    )
    row.other_moho_lower, row.other_moho_upper = (
        row.other_moho_depth + sign * error for sign, error in zip((-1, 1), errors)
    )
    for name in ("moho_side_from", "moho_side_to", "other_side_from", "other_side_to"):
        setattr(row, name, measured[name])


def disagreements(row: Row) -> list[Finding]:
    """Among the depths that each seem sound by themselves."""
    depths = {}
    if row.moho_resolved and math.isfinite(row.cover_thickness):  # which only the inversion gives
        depths["the inversion"] = row.moho_depth, row.moho_depth_std
    if row.hk_resolved:
        depths["H-κ"] = row.hk_moho_depth, row.hk_moho_depth_std
    if row.pmp_resolved:
        depths["PmP"] = row.pmp_moho_depth, row.pmp_moho_depth_std
    if not row.srf_moho_doubtful:
        depths["S"] = row.srf_moho_depth, row.srf_moho_depth_std
    return [
        finding("methods_disagree", method=method, depth=depth, other=other, other_depth=other_depth)
        for (method, (depth, error)), (other, (other_depth, other_error)) in combinations(depths.items(), 2)
        if abs(depth - other_depth) > _DISAGREEMENT * math.hypot(error, other_error)
    ]


def reconcile_surface_layer(findings: list[Finding], inversion: dict[str, float]) -> list[Finding]:
    """Ringing suggests sediment or ice, but only the inversion measures them."""
    if inversion.get("water_depth") or not inversion.get("cover_thickness", math.nan) < _LEAST_COVER:
        return findings
    return [finding("ringing_without_cover") if earlier.code == "cover" else earlier for earlier in findings]


def gradients_of(stack: Product) -> Gradients:
    is_gradient = (stack["pick_kind"] == "negative_gradient") & stack["pick_detected"].astype(bool)
    return list(zip(stack["pick_time"][is_gradient], stack["pick_explained_by_control"][is_gradient]))


def heed_control(row: Row, lid_time: float, gradients: Mapping[str, Gradients]) -> list[Finding]:
    """A lid is not resolved if a control shows its Sp too. `gradients` are by product."""
    in_data, in_control = (
        [is_explained for time, is_explained in gradients.get(name, ()) if abs(time - lid_time) <= _SAME_SP]
        for name in ("srf_stack", "srf_control")
    )
    # Where the data's own stack has no pick to compare in size, any detection in the control counts.
    if row.lid_resolved and (any(in_data) if in_data else bool(in_control)):
        row.lid_resolved = False
        return [finding("lid_in_control", depth=row.lid_depth)]
    return []


def fall_back_on_pmp(row: Row) -> None:
    """Where nothing else gave a Moho. With one slowness its depth rests on an assumed Vp, so it is not resolved."""
    if not row.moho_basis and math.isfinite(row.pmp_moho_depth):
        row.moho_depth, row.moho_depth_std, row.moho_basis = row.pmp_moho_depth, row.pmp_moho_depth_std, "PmP"
        row.moho_lower, row.moho_upper = (
            row.moho_depth + sign * 1.96 * row.moho_depth_std for sign in (-1, 1)
        )
