"""Whether the arrival that shows a dip, anisotropy or a step is the Moho's. Only the inversion can tell."""

import numpy as np
import xarray as xr

from lithoflow.methods.common.posterior import has_posterior
from lithoflow.products.findings import as_attributes, finding, findings_of

_SAME_PS = 0.7  # s, about a pulse
_OF_THE_MOHO = ("dip", "anisotropy", "step")


def checked_against_inversion(directional: xr.Dataset, inversion: xr.Dataset | None) -> xr.Dataset:
    """The result of `directional_structure`, less any claim about an arrival that is not the inversion's Ps."""
    features = [name for name in _OF_THE_MOHO if directional[f"{name}_resolved"]]
    if not features or inversion is None or not has_posterior(inversion):
        return directional
    times = [directional["ps_time"].item()]
    if "step" in features:
        times.append(times[0] * directional["step_ratio"].item())
    moho_time = inversion["ps_time"].item()
    if np.abs(np.array(times) - moho_time).min() <= _SAME_PS:
        return directional
    checked = directional.copy(deep=True)
    for name in features:
        checked[f"{name}_resolved"].values = np.array(False)
    if "dip" in features:
        checked.attrs["dipping_boundary"] = "unknown"
    claims = [f"{name}_found" for name in features]
    findings = [earlier for earlier in findings_of(directional) if earlier.code not in claims]
    findings.append(
        finding("directional_not_moho", feature=" and ".join(features), time=times[0], moho=moho_time)
    )
    return checked.assign_attrs(as_attributes(findings))
