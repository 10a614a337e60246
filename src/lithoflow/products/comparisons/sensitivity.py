"""A station's Moho in the standard variants."""

from collections.abc import Mapping

import xarray as xr

from lithoflow.products.comparisons.variants import is_within_interval
from lithoflow.products.findings import Findings
from lithoflow.products.netcdf import describe
from lithoflow.products.summary.row import Row

_COLUMNS = ("moho_depth", "moho_lower", "moho_upper", "moho_resolved")


def sensitivity(main: Row, variants: Mapping[str, Row]) -> xr.Dataset:
    """The content of sensitivity.nc."""
    moved = [
        f"{name} ({row.moho_depth:.1f} km{'' if row.moho_resolved else ', not resolved'})"
        for name, row in variants.items()
        if not is_within_interval(row.moho_depth, main)
    ]
    findings = Findings()
    if main.moho_resolved and moved:
        findings.add(
            "moho_sensitive", lower=main.moho_lower, upper=main.moho_upper, variants=", ".join(moved)
        )
    variables = {name: ("variant", [getattr(row, name) for row in variants.values()]) for name in _COLUMNS}
    dataset = xr.Dataset(variables, {"variant": list(variants)}, {"station": main.station})
    return describe(dataset, "The Moho in the standard variants", findings=findings)
