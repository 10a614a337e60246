"""A sensor whose orientation is in doubt. The radial may then be anything, so no method resolves its result."""

import xarray as xr

from lithoflow.products.findings import Findings

ATTRIBUTE = "station_orientation_in_doubt"  # later products inherit it, as they do all of the station's


def sensor_doubts(product: xr.Dataset) -> Findings:
    """One finding, the same for every method, or none."""
    findings = Findings()
    if product.attrs.get(ATTRIBUTE):
        findings.add("orientation_in_doubt")
    return findings
