"""What a station's page says of dip, anisotropy and a second Moho."""

import xarray as xr

from lithoflow.products.rounding import with_interval
from lithoflow.products.summary.row import Row
from lithoflow.products.summary.stations import StationSummary
from lithoflow.report.figures.directional import plot_directional
from lithoflow.report.pages.html import Cell, Page

_REASONS = ("directional_not_fitted", "directional_unresolved", "directional_not_moho")
_OTHER_MOHO = {"doublet": "Second boundary", "candidate": "Other candidate", "step": "Across the step"}


def _estimate(row: Row, name: str, digits: int, unit: str) -> str:
    value, least, most = (getattr(row, name + end) for end in ("", "_lower", "_upper"))
    best, lower, upper = with_interval(value, least, most, digits)
    return f"{best}{unit} ({lower} to {upper})"


def _dip(row: Row) -> str:
    return f"{_estimate(row, 'moho_dip', 0, '°')} towards {_estimate(row, 'moho_dip_direction', 0, '°')}"


def _splitting(row: Row) -> str:
    return f"{_estimate(row, 'split_time', 2, ' s')}, fast along {_estimate(row, 'fast_axis', 0, '°')}"


def directional_facts(row: Row) -> list[tuple[str, Cell]]:
    facts = []
    if row.other_moho_kind:
        best, lower, upper = with_interval(
            row.other_moho_depth, row.other_moho_lower, row.other_moho_upper, 1
        )
        is_doubtful = row.other_moho_kind == "step" and not row.moho_resolved
        facts.append(
            (_OTHER_MOHO[row.other_moho_kind], Cell(f"{best} km ({lower} to {upper})", doubtful=is_doubtful))
        )
    if row.dip_resolved:
        facts.append(("Dip", Cell(_dip(row))))
    elif row.dipping_boundary == "above the Moho":
        facts.append(("Dip", Cell("of a boundary above the Moho")))
    if row.anisotropy_resolved:
        facts.append(("Splitting", Cell(_splitting(row))))
    return facts


def _sentence(summary: StationSummary) -> str:
    row, clauses = summary.row, []
    if row.dip_resolved:
        clauses.append(f"the Moho dips {_dip(row)}")
    if row.anisotropy_resolved:
        clauses.append(f"the crust splits Ps by {_splitting(row)}")
    if row.other_moho_kind == "step":
        clauses.append(
            f"the Moho lies at {row.moho_depth:.0f} km for events from {row.moho_side_from:.0f}° to "
            f"{row.moho_side_to:.0f}°, and at {row.other_moho_depth:.0f} km for those from "
            f"{row.other_side_from:.0f}° to {row.other_side_to:.0f}°"
        )
    if summary.sensor_in_doubt:
        clauses = ["the sensor is in doubt, so no pattern can be trusted"]
    clauses = clauses or [
        finding.message
        for finding in summary.findings
        if finding.code in (*_REASONS, "step_found", "upper_dip_found")
    ]
    text = ", and ".join(clauses) or "no dip, anisotropy or step stands out from the noise"
    return f"{text[0].upper()}{text[1:]}."


def add_directional(page: Page, directional: xr.Dataset, summary: StationSummary) -> None:
    is_fitted = "observed_radial" in directional
    if is_fitted or directional.attrs["note"]:
        page.section("Dip, anisotropy and steps")
        page.text(_sentence(summary))
    if is_fitted:
        caption = "Means in 20° sectors, and in green the simple crust that fits best."
        page.figure("directional", plot_directional(directional), caption)
