"""The front page's table of stations."""

import math
from collections.abc import Callable, Mapping
from itertools import chain

from lithoflow.products.causes import Causes, cause_of
from lithoflow.products.findings import Findings
from lithoflow.products.rounding import with_interval
from lithoflow.products.summary.row import Row
from lithoflow.report.pages.html import Cell, Page, Table, advice, number


def _with_error(row: Row, name: str, decimals: int, is_doubtful: bool) -> Cell:
    return number(getattr(row, name), decimals, getattr(row, f"{name}_std"), is_doubtful)


def _interval(row: Row) -> Cell:
    if math.isnan(row.moho_depth):
        return Cell("–")
    _, lower, upper = with_interval(row.moho_depth, row.moho_lower, row.moho_upper, 1)
    return Cell(f"{lower}\N{NO-BREAK SPACE}to\N{NO-BREAK SPACE}{upper}", doubtful=not row.moho_resolved)


def _verdict(row: Row) -> str:
    if row.moho_resolved:
        return "Resolved" + (f", assuming your {row.moho_assumes}" if row.moho_assumes else "")
    return f"Not resolved. {row.why_unresolved}" + "." * bool(row.why_unresolved)


def _misorientation(row: Row) -> Cell:
    """Every epoch, where there are several."""
    if row.epoch_count > 1 and row.orientation_history:
        return Cell(row.orientation_history.replace("; ", "\n"), row.misorientation)
    return _with_error(row, "misorientation", 0, False)


def station_cells(row: Row) -> dict[str, Cell]:
    """By their headings."""
    is_unresolved = not row.moho_resolved
    gradient_in_doubt = row.srf_moho_doubtful or row.negative_gradient_explained
    return {
        "Moho (km)": _with_error(row, "moho_depth", 1, is_unresolved),
        "95 % interval (km)": _interval(row),
        "Verdict": Cell(_verdict(row)),
        "With neighbours (km)": number(row.network_moho_depth, 1, doubtful=not row.network_moho_resolved),
        "Vp/Vs": _with_error(row, "vp_vs", 2, is_unresolved),
        "Moho, H-κ (km)": _with_error(row, "hk_moho_depth", 1, not row.hk_resolved),
        "Moho, S (km)": _with_error(row, "srf_moho_depth", 1, row.srf_moho_doubtful),
        "Moho, PmP (km)": _with_error(row, "pmp_moho_depth", 1, not row.pmp_resolved),
        "Negative gradient (km)": _with_error(row, "negative_gradient_depth", 0, gradient_in_doubt),
        "P": number(row.prf_count),
        "S": number(row.srf_count),
        "PmP": number(row.pmp_count),
        "Misorientation (°)": _misorientation(row),
    }


def add_station_table(
    page: Page, rows: list[Row], findings: Mapping[str, Findings], causes: Causes, link: Callable[[str], Cell]
) -> None:
    page.section("Stations")
    page.text(
        "Click a heading to sort. Grey values with a question mark are not resolved. P, S and PmP count the records "
        "that were used. A sensor's epochs are listed with the latest first."
    )
    table, tags = [], []
    for row in rows:
        cells = {"Station": link(row.station)} | station_cells(row)
        reason = next(
            (finding for finding in findings.get(row.station, ()) if finding.title == row.why_unresolved),
            None,
        )
        if reason:
            cells["Verdict"] = Cell(f"{cells['Verdict'].text}\n{advice(reason.remedy)}")
        elif row.status != "ok":
            cells["Verdict"] = Cell(f"{cells['Verdict'].text}\nStatus: {row.status.replace('_', ' ')}.")
        table.append(cells)
        causes_here = dict.fromkeys(map(cause_of, findings.get(row.station, ())))
        tags.append(" ".join(["resolved" if row.moho_resolved else "unresolved", *causes_here]))
    choices = [("resolved", "Moho resolved"), ("unresolved", "Moho not resolved")]
    choices += [(cause.name, f"{cause.title} ({len(cause.stations)})") for cause in chain(*causes)]
    if table:
        headings = [heading for heading in table[0] if any(cells[heading].text != "–" for cells in table)]
        filled = [[cells[heading] for heading in headings] for cells in table]
        page.add("table", Table(headings, filled, tags=tags, choices=choices))
