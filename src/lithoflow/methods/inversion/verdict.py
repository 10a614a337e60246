"""Whether the inversion's Moho can be trusted."""

import xarray as xr

from lithoflow.methods.inversion.diagnostics import runs_agree
from lithoflow.products.findings import Findings
from lithoflow.settings import Inversion
from lithoflow.signal.arrays import Array

_MAX_RRF_CHI_SQUARE = 1.5  # per datum; the errors already allow for what flat layers cannot fit
_MAX_DISPERSION_CHI_SQUARE = 4.0  # given errors are often too small, and the points few
_NEAR_BOUND = 0.5  # km


def judge(inversion: xr.Dataset, bounds: Array, settings: Inversion) -> Findings:
    """The Moho is resolved when there is no finding."""
    findings = Findings()
    spread, size = inversion["r_hat"].item(), inversion["effective_sample_size"].item()
    if not runs_agree(spread, size):
        findings.add("inversion_not_converged", r_hat=spread, size=size)
    for name, data, limit in (
        ("rrf_chi_square", "receiver functions", _MAX_RRF_CHI_SQUARE),
        ("dispersion_chi_square", "dispersion", _MAX_DISPERSION_CHI_SQUARE),
    ):
        if name in inversion and not inversion[name].item() <= limit:
            findings.add("inversion_poor_fit", data=data, chi_square=inversion[name].item())
    if inversion.sizes["mode"] > 1:
        modes = zip(inversion["mode_depth"].values, inversion["mode_probability"].values)
        findings.add(
            "inversion_modes",
            modes=" or ".join(f"{depth:.0f} km ({100 * share:.0f} %)" for depth, share in modes),
        )
    lower, upper = inversion["moho_depth_lower"].item(), inversion["moho_depth_upper"].item()
    if upper - lower >= settings.max_interval:
        findings.add("inversion_wide", lower=lower, upper=upper)
    elif lower < bounds[0] + _NEAR_BOUND or upper > bounds[1] - _NEAR_BOUND:
        findings.add("inversion_at_bound", lower=bounds[0], upper=bounds[1])
    return findings
