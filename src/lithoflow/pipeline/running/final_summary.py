"""The end of a run on the terminal: results, what needs attention, and where to look."""

import math
import os
import re
from collections.abc import Sequence

from lithoflow.products.causes import sort_by_cause
from lithoflow.products.finding_codes.table import FAILURES
from lithoflow.products.findings import Findings, read_findings
from lithoflow.products.rounding import with_error
from lithoflow.products.tables import read_csv

SUMMARY, FINDINGS, REPORT = "results/summary.csv", "results/findings.csv", "results/report/index.html"
SURFACE, OVERVIEW = "results/moho.nc", "results/overview.csv"
_MOST_ROWS = 15
_VERDICTS = ("moho_resolved", "network_moho_resolved")
_COUNTS = {"P": "prf_count", "S": "srf_count", "PmP": "pmp_count"}


def _measure(row: dict[str, str], name: str, digits: int, trusted: bool = True) -> str:
    value, error = (float(row[column] or "nan") for column in (name, f"{name}_std"))
    if math.isnan(value):
        return "-"
    text = with_error(value, error, digits)
    return text if trusted else f"{text} ?"


def _lid(row: dict[str, str]) -> str:
    return f"{float(row['lid_depth']):.0f}" if row["lid_resolved"] == "True" else "-"


def _latest_angle(row: dict[str, str]) -> str:
    latest = row.get("orientation_history", "").partition(";")[0]
    if ";" not in row.get("orientation_history", ""):
        return _measure(row, "misorientation", 0)
    return re.sub(r"°? (from|after) .*", "", latest) + " *"


def _histories(rows: list[dict[str, str]]) -> list[str]:
    """Of the sensors that have several epochs."""
    changed = [row for row in rows[:_MOST_ROWS] if ";" in row.get("orientation_history", "")]
    return [f"* {row['station']}, the latest first: {row['orientation_history']}." for row in changed]


def _table(rows: list[dict[str, str]]) -> list[str]:
    cells = [["Station", "Status", *_COUNTS, "Misorientation (°)", "Moho (km)", "Vp/Vs"]]
    for row in rows[:_MOST_ROWS]:
        resolved = row["moho_resolved"] == "True"
        cells.append([row["station"], row["status"], *(row[name] for name in _COUNTS.values())])
        cells[-1] += [_latest_angle(row)]
        cells[-1] += [_measure(row, "moho_depth", 1, resolved), _measure(row, "vp_vs", 2, resolved)]
    if any(row.get("lid_resolved") == "True" for row in rows[:_MOST_ROWS]):
        for line, lid in zip(cells, ["Lid (km)", *map(_lid, rows)]):
            line.append(lid)
    if any(row.get("moho_assumes") for row in rows[:_MOST_ROWS]):
        for line, keys in zip(cells, ["Moho assumes", *(row["moho_assumes"] or "-" for row in rows)]):
            line.append(keys)
    widths = [max(map(len, column)) for column in zip(*cells)]
    lines = ["  ".join(cell.ljust(width) for cell, width in zip(line, widths)).rstrip() for line in cells]
    if len(rows) > _MOST_ROWS:
        lines.append(f"and {len(rows) - _MOST_ROWS} more")
    return [*lines, *_histories(rows), "± is one standard error; ? marks what is not resolved."]


def _attention(findings: dict[str, Findings]) -> list[str]:
    causes = sort_by_cause(findings)
    if not causes.shown:
        return ["Nothing needs attention."]
    lines = ["Needs attention:"]
    for cause in causes.shown:
        finding, stations = cause.example, cause.stations_like_example
        who = stations[0] if len(stations) == 1 else f"{len(stations)} stations, such as {stations[0]}"
        if len(stations) < len(cause.stations):
            who = f"{cause.title} at {cause.total}. At {who}"
        lines.append(f"  {who}: {finding.message}. {finding.remedy}")
    if causes.further:
        lines.append(f"  {FINDINGS} has {len(causes.further)} less serious kinds.")
    return lines


def _counts(rows: list[dict[str, str]]) -> list[str]:
    alone, together = (sum(row.get(name) == "True" for row in rows) for name in _VERDICTS)
    if not together:
        return []
    further = f", and at {together - alone} more with their neighbours" if together > alone else ""
    return [f"The Moho is resolved at {alone} of {len(rows)} stations{further}. Its map is {SURFACE}."]


def closing_lines(has_report: bool, comparisons: Sequence[str] = ()) -> list[str]:
    rows = read_csv(SUMMARY)
    lines = ["", *_table(rows), *_counts(rows), "", *_attention(read_findings(FINDINGS)), ""]
    lines.append(f"Results: {OVERVIEW}, {SUMMARY} and {FINDINGS}")
    if comparisons:
        lines.append(f"Comparisons: {' and '.join(comparisons)}")
    if has_report:
        lines.append(f"Report: {os.path.abspath(REPORT)}")
    return lines


def came_to_nothing() -> bool:
    """Whether no station has results, and a service or an input is to blame."""
    if any(
        row["status"] == "ok" or any(int(row[name]) for name in _COUNTS.values()) for row in read_csv(SUMMARY)
    ):
        return False
    return any(
        finding.code in FAILURES for findings in read_findings(FINDINGS).values() for finding in findings
    )
