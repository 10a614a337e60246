"""Which detections a synthetic control shows as well."""

import numpy as np
import xarray as xr

from lithoflow.products.findings import Finding, Findings, finding, findings_of
from lithoflow.products.netcdf import describe, texts

_REACH = 1.5  # s on each side of a pick: half of a pulse
_LEAST_SHARE = 0.5  # of the detection's amplitude


def compare_with_control(stack: xr.Dataset, control: xr.Dataset) -> xr.Dataset:
    """Mark the detections in srf_stack.nc near which the control's stack has a peak of half their size or more.

    The control's stack is that of the same criterion, so it need not have detected the peak itself.
    """
    control_stack = control.sel(criterion=stack.attrs["picked_criterion"])
    natural, depths = -control_stack["combined_depth_stack"].values, control_stack["depth"].values
    has_band = np.isfinite(control_stack["combined_depth_lower"].values)
    delay, model = stack["reference_delay"].values, control.attrs["control_model"]
    amplitude = np.full(stack.sizes["pick"], np.nan)
    explained = np.zeros(stack.sizes["pick"], bool)
    findings = Findings(findings_of(stack))
    remarks = stack["pick_remark"].values.tolist()
    for index in np.flatnonzero(stack["pick_detected"].values):
        kind, depth, size = (stack[f"pick_{name}"].values[index] for name in ("kind", "depth", "amplitude"))
        at = int(np.abs(depths - depth).argmin())
        if has_band[at]:
            height = natural / size
            is_peak = (height >= np.roll(height, 1)) & (height >= np.roll(height, -1))
            near = np.flatnonzero(is_peak & has_band & (np.abs(delay - delay[at]) <= _REACH))
            best = near[height[near].argmax()] if len(near) else at
            amplitude[index], explained[index] = natural[best], len(near) > 0 and height[best] >= _LEAST_SHARE
        findings.append(_verdict(kind, depth, model, has_band[at], explained[index]))
        remarks[index] = "; ".join(filter(None, [remarks[index], findings[-1].message]))
    columns = {"control_amplitude": amplitude, "explained_by_control": explained, "remark": texts(remarks)}
    compared = stack.assign({f"pick_{name}": ("pick", column) for name, column in columns.items()})
    return describe(compared, stack.attrs["title"], stack, findings)


def _verdict(kind: str, depth: float, model: str, is_tested: bool, is_explained: bool) -> Finding:
    boundary = kind.replace("_", " ").replace("moho", "Moho")
    if not is_tested:
        return finding("control_too_thin", boundary=boundary, depth=depth)
    if not is_explained:
        return finding("not_in_control", boundary=boundary, depth=depth, model=model)
    if kind == "negative_gradient":
        return finding("explained_by_control", boundary=boundary, depth=depth, model=model)
    # Every model has a Moho, a 410 and a 660, so these are no reason for doubt.
    return finding("also_in_control", boundary=boundary, depth=depth, model=model)
