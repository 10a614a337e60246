"""A station's first screen: the Moho and its verdict, the sensor, the detections and the findings."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import xarray as xr

from lithoflow.products.causes import cause_of
from lithoflow.products.findings import gravity
from lithoflow.products.rounding import with_error, with_interval
from lithoflow.products.summary.epochs import orientation_history
from lithoflow.products.summary.row import Row
from lithoflow.products.summary.stations import StationSummary
from lithoflow.report.figures.moho_depths import plot_method_depths
from lithoflow.report.figures.orientation import plot_sensor_history
from lithoflow.report.pages.directional import directional_facts
from lithoflow.report.pages.html import Cell, Image, Page, number, place_name
from lithoflow.report.pages.remedies import setting_for

_P_PICKS = {"410": "P410s", "660": "P660s"}
_S_PICKS = {"moho": "Moho", "negative_gradient": "negative gradient", "410": "410", "660": "660"}


class Verdict(NamedTuple):
    resolved: bool
    headline: str
    explanation: str
    facts: list[tuple[str, Cell]]
    images: list[Image]


def add_verdict(page: Page, summary: StationSummary, products: Mapping[str, xr.Dataset]) -> None:
    row, orientation = summary.row, products["orientation"]
    place = place_name(row.latitude, row.longitude) if np.isfinite(row.latitude) else ""
    status = "" if row.status == "ok" else f"status: {row.status}"
    page.subtitle = " · ".join(filter(None, [row.site, place, status]))
    facts = _crust_facts(row, products.get("inversion")) + directional_facts(row)
    if row.prf_count or row.srf_count or row.pmp_count:
        is_doubtful = row.srf_moho_doubtful  # by cover or the sensor, which spoil every pick alike
        facts += [
            ("Sensor", Cell(_sensor(orientation))),
            ("Detected by S", _detections(products["srf_stack"], _S_PICKS, is_doubtful)),
            ("Detected by P", _detections(products["prf_stack"], _P_PICKS, is_doubtful)),
            ("Records", Cell(f"{row.prf_count} P, {row.srf_count} S, {row.pmp_count} PmP")),
        ]
    depths = plot_method_depths(summary, products.get("inversion"))
    images = [
        page.save("method_depths", depths, "Grey, with (?), is not resolved."),
        page.save("sensor_history", plot_sensor_history(orientation), "Events, and epochs."),
    ]
    page.section("Verdict")
    page.add("verdict", Verdict(row.moho_resolved, *_headline(summary), facts, list(filter(None, images))))
    _findings(page, summary)


def _headline(summary: StationSummary) -> tuple[str, str]:
    """The Moho and the lid, and under that their intervals and what they rest on."""
    (headline, explanation) = _moho(summary)
    row = summary.row
    if row.why_unresolved:
        explanation = f"{row.why_unresolved}. {explanation}"
    if row.moho_assumes and row.moho_resolved:
        headline += f", assuming your {row.moho_assumes}"
    elif row.moho_assumes:
        explanation += f" It assumes your {row.moho_assumes}."
    if row.lid_resolved:
        best, lower, upper = with_interval(row.lid_depth, row.lid_depth_lower, row.lid_depth_upper, 0)
        drop, least, most = (
            100 * fraction for fraction in (row.lid_drop, row.lid_drop_lower, row.lid_drop_upper)
        )
        headline += f"; base of the lid at {best} km"
        explanation += (
            f" The lid rests on the S stacks of that inversion: {lower} to {upper} km, where Vs drops "
            f"{drop:.0f} % ({least:.0f} to {most:.0f})."
        )
    elif np.isfinite(row.lid_probability):
        explanation += f" No lid is resolved; a drop in Vs is {row.lid_probability:.0%} likely."
    return headline, explanation


def _moho(summary: StationSummary) -> tuple[str, str]:
    """The headline, and a sentence under it. An unresolved depth stays out of the headline."""
    row = summary.row
    if np.isnan(row.moho_depth):
        return "No Moho", "The findings below say more." if summary.findings else "No method sought one."
    best, lower, upper = with_interval(row.moho_depth, row.moho_lower, row.moho_upper, 1)
    basis = row.moho_basis.replace("kappa", "κ")
    if row.moho_resolved:
        return f"Moho at {best} km, resolved", f"95 % interval {lower} to {upper} km. Basis: {basis}."
    doubts = {finding.code for finding in summary.findings if finding.code.startswith("inversion_")}
    if not summary.sensor_in_doubt and (doubts == {"inversion_wide"} or basis == "PmP"):
        span = (
            f"It lies from {lower} to {upper} km (95 %), which is too wide to quote the best fit, {best} km."
        )
        return "Moho not resolved", f"{span} Basis: {basis}."
    doubt = "So is every depth on this page. " if summary.sensor_in_doubt else ""
    guess = f"Do not quote the best fit, {best} km, nor its interval, {lower} to {upper} km. Basis: {basis}."
    return "Moho not resolved", doubt + guess


def _crust_facts(row: Row, inversion: xr.Dataset | None) -> list[tuple[str, Cell]]:
    if np.isnan(row.moho_depth + row.vp):
        return []
    doubtful = not row.moho_resolved
    speed = Cell(f"{row.vp:g}, assumed") if row.vp_assumed else number(row.vp, 2, row.vp_std, doubtful)
    facts = [("Mean Vp (km/s)", speed), ("Vp/Vs", number(row.vp_vs, 2, row.vp_vs_std, doubtful))]
    if inversion is not None and row.cover_thickness > 0:
        layer_thickness = number(row.cover_thickness, 2, inversion["cover_thickness_std"], doubtful)
        facts.append(("Sediment or ice (km)", layer_thickness))
    return facts


def _sensor(orientation: xr.Dataset) -> str:
    """Every epoch, the latest first, and what was done about them."""
    count = orientation.sizes["epoch"]
    history = orientation_history(orientation).replace("; ", "\n")
    text = history or "not measured"
    is_corrected = (orientation["correction"] != 0) | orientation["mirror_corrected"]
    if is_corrected.all() and count:
        return f"{text} (corrected)"
    if is_corrected.any():
        return f"{text} ({is_corrected.sum().item()} of {count} corrected)"
    return f"{text} (metadata kept)"


def _detections(stack: xr.Dataset, names: Mapping[str, str], is_doubtful: bool) -> Cell:
    phrases = []
    for index in np.flatnonzero(np.isfinite(stack["pick_depth"].values)):
        pick = stack.isel(pick=index)
        depth = with_error(
            pick["pick_depth"], np.hypot(pick["pick_depth_std"], pick["pick_depth_model_std"]), 1
        )
        phrases.append(f"{names[pick['pick_kind'].item()]} at {depth} km")
        if is_doubtful:
            phrases[-1] += "\N{NO-BREAK SPACE}?"
        elif pick["pick_kind"] == "negative_gradient" and pick["pick_explained_by_control"]:
            phrases[-1] += " (also in the control ?)"
    return Cell("; ".join(phrases) or "nothing", doubtful=is_doubtful and bool(phrases))


def _findings(page: Page, summary: StationSummary) -> None:
    """The reason for an unresolved Moho comes first. The other signs of it give no advice, which could conflict."""
    reason, entries = summary.why_unresolved, []
    for finding in sorted(summary.findings, key=lambda finding: (finding != reason, gravity(finding))):
        if reason and finding != reason and cause_of(finding) == "moho_unresolved":
            entries.append((finding._replace(remedy=""), ""))
        else:
            entries.append((finding, setting_for(finding, summary.row.station, summary.settings)))
    is_urgent = [finding.needs_attention or finding == reason for finding, _ in entries]
    page.add("findings", [entry for entry, urgent in zip(entries, is_urgent) if urgent])
    if notes := [entry for entry, urgent in zip(entries, is_urgent) if not urgent]:
        page.add("folded_findings", notes)
    if any(setting for _, setting in entries):
        page.text(
            "Paste a line that begins with a dash into the list of stations; if this station is listed already, add "
            "the setting to its entry. Words in capitals are yours to fill in."
        )
