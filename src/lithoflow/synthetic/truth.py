"""The demo's true values beside the measured ones."""

import numpy as np
import xarray as xr

from lithoflow.earth.models import LayeredModel
from lithoflow.products.netcdf import settings_of
from lithoflow.products.rounding import with_error
from lithoflow.synthetic.stations import Site

COLUMNS = ("station", "quantity", "true", "measured", "standard_error")
Row = tuple[str, str, float, float, float]


def _truths(site: Site, reference: float) -> list[tuple]:
    """Each quantity's name, its true value, and its column. `reference` is the slowness (s/km) of the PmP time."""
    model = LayeredModel.from_rows(site.layers)
    crust = model.crust()
    depth = crust.tops[-1]
    p_time = (crust.thickness / crust.vp).sum()
    s_time = (crust.thickness / crust.vs).sum()
    truths = [
        ("Moho (km)", depth, "moho_depth"),
        ("Mean Vp (km/s)", depth / p_time, "vp"),
        ("Vp/Vs", s_time / p_time, "vp_vs"),
        ("Moho, H-kappa (km)", depth, "hk_moho_depth"),
        ("Vp/Vs, H-kappa", s_time / p_time, "hk_vp_vs"),
        ("Moho, S receiver functions (km)", depth, "srf_moho_depth"),
        (
            "Negative gradient (km)",
            model.tops[-1] if model.tops[-1] > depth else np.nan,
            "negative_gradient_depth",
        ),
    ]
    if site.depths[0] > 50:
        truths += [
            ("Moho, PmP (km)", depth, "pmp_moho_depth"),
            ("PmP time (s)", crust.pmp_time(depth, reference), "t_pmp_reference"),
        ]
    return truths


def compare(site: Site, summary: dict[str, str], orientation: xr.Dataset, pmp: xr.Dataset) -> list[Row]:
    """`summary` is the station's row of summary.csv."""
    truths = _truths(site, settings_of(pmp)["pmp"]["reference_slowness"])
    measured = [*zip(orientation["misorientation"].values, orientation["misorientation_std"].values)]
    angles = zip(site.misorientations, measured + [(np.nan, np.nan)] * len(site.misorientations))
    rows: list[tuple] = [
        (f"Misorientation, epoch {n} (deg)", true, *estimate) for n, (true, estimate) in enumerate(angles, 1)
    ]
    rows += [
        (name, true, *(float(summary[column + end] or "nan") for end in ("", "_std")))
        for name, true, column in truths
    ]
    return [
        (site.station, name, float(true), float(value), float(error)) for name, true, value, error in rows
    ]


def as_text(rows: list[Row]) -> str:
    lines = [f"{'Station':9}{'Quantity':34}{'True':>8}  Measured"]
    for station, name, true, value, error in rows:
        truth = "none" if np.isnan(true) else f"{true:.2f}"
        measured = "none" if np.isnan(value) else with_error(value, error, 2)
        lines.append(f"{station:9}{name:34}{truth:>8}  {measured}")
    return "\n".join(lines)
