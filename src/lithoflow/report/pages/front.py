"""The report's first page."""

from collections.abc import Collection, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import xarray as xr

from lithoflow.products.findings import Finding, Findings, group_by_code
from lithoflow.products.methods_text import as_text
from lithoflow.products.row import Row
from lithoflow.products.summary import rows_of
from lithoflow.report.figures.directional import plot_directional_map
from lithoflow.report.figures.mantle import plot_isotropic_section
from lithoflow.report.figures.maps import plot_map
from lithoflow.report.pages.html import Cell, Page, Table, number

_MEASURES = {
    "misorientation": ("Misorientation (°)", 1),
    "moho_depth": ("Moho (km)", 1),
    "vp_vs": ("Vp/Vs", 2),
    "hk_moho_depth": ("Moho, H-κ (km)", 1),
    "srf_moho_depth": ("Moho, SRF (km)", 1),
    "pmp_moho_depth": ("Moho, PmP (km)", 1),
    "negative_gradient_depth": ("Negative gradient (km)", 0),
}
_MAPS = {"vp_vs": "Vp/Vs of the crust.", "misorientation": "Misorientation in each station's longest epoch."}
_MOST_EXAMPLES = 6


class FindingGroup(NamedTuple):
    example: Finding  # of the first station
    stations: list[Cell]  # the first few
    size: int

    @property
    def total(self) -> str:
        return "1 station" if self.size == 1 else f"{self.size:,} stations"


class Contents(NamedTuple):
    """What has a page of its own."""

    stations: Collection[str]
    groups: Sequence[str]
    profiles: Mapping[str, Any]  # each line's two ends

    def link(self, station: str) -> Cell:
        return Cell(station, link=f"stations/{station}/index.html" if station in self.stations else "")


def front_page(
    summary: xr.Dataset,
    isotropic: xr.Dataset,
    findings: Mapping[str, Findings],
    methods: str,
    contents: Contents,
    demo: list[dict[str, str]],
    path: Path,
    formats: Sequence[str],
    datum: str,
) -> None:
    """`methods` is the text of methods.md, and `demo` the rows of demo.csv."""
    page, rows = Page("lithoflow report", path, formats, "maps"), rows_of(summary)
    links = {row.station: _map_link(row, contents) for row in rows if row.station in contents.stations}
    page.section("Overview")
    page.text(_headline(rows), "headline")
    moho = plot_map(summary, "moho_below_sea_level" if datum == "sea_level" else "moho_depth")
    if not moho.empty_reason:
        page.figure(
            "moho_depth", moho, "Moho depth, where it is resolved. Click a station for its page.", links
        )
    groups = _finding_groups(findings, contents)
    _findings(page, groups)
    _results(page, rows, findings, groups, contents)
    if demo:
        _demo(page, demo)
    _groups_and_profiles(page, contents)
    _maps(page, summary, rows, contents, links)
    page.section("Isotropic receiver functions")
    caption = "From north to south, or from west to east; each at its station's mean slowness."
    page.figure("isotropic", plot_isotropic_section(isotropic), caption)
    _methods(page, methods)
    page.write()


def _groups_and_profiles(page: Page, contents: Contents) -> None:
    named = [("group", name) for name in contents.groups] + [("profile", name) for name in contents.profiles]
    if named:
        page.section("Groups and profiles")
        page.table(
            ["Name", "Kind"], ([Cell(name, link=f"{kind}s/{name}/index.html"), kind] for kind, name in named)
        )


def _maps(
    page: Page, summary: xr.Dataset, rows: list[Row], contents: Contents, links: dict[str, Cell]
) -> None:
    page.section("Maps")
    stations = plot_map(summary, profiles=contents.profiles)
    page.figure("stations", stations, "Stations, and the lines of any profiles.", links)
    if not (directions := plot_directional_map(summary)).empty_reason:
        page.figure(
            "directional",
            directions,
            "Arrows point down the Moho's dip; bars lie along the crust's fast axis.",
            links,
        )
    if any(row.lid_resolved for row in rows):
        page.figure(
            "lid_depth", plot_map(summary, "lid_depth"), "The base of the lid, where it is resolved.", links
        )
    for variable, caption in _MAPS.items():
        page.figure(variable, plot_map(summary, variable), caption, links)


def _methods(page: Page, methods: str) -> None:
    for line in filter(None, methods.split("\n")):
        if line.startswith("#"):
            page.section(line.lstrip("# "))
        else:
            page.text(as_text(line.removeprefix("- ")))


def _headline(rows: list[Row]) -> str:
    text = f"The Moho is resolved at {sum(row.moho_resolved for row in rows):,} of {len(rows):,} stations."
    if lids := sum(row.lid_resolved for row in rows):
        text += f" The lid is resolved at {lids:,}."
    if failed := sum(row.status != "ok" for row in rows):
        text += f" Data are missing at {failed:,}."
    return text


def _map_link(row: Row, contents: Contents) -> Cell:
    moho = f"Moho {_measure(row, 'moho_depth').text} km" if row.moho_resolved else "not resolved"
    return contents.link(row.station)._replace(text=f"{row.station}: {moho}")


def _finding_groups(findings: Mapping[str, Findings], contents: Contents) -> list[FindingGroup]:
    groups = []
    for own in group_by_code(findings):
        first_few = [contents.link(station) for station in list(own)[:_MOST_EXAMPLES]]
        groups.append(FindingGroup(next(iter(own.values())), first_few, len(own)))
    return groups


def _findings(page: Page, groups: list[FindingGroup]) -> None:
    page.section("Needs attention")
    if grave := [group for group in groups if group.example.needs_attention]:
        page.text("Each kind of finding, with one station's wording. Click a count to list its stations.")
        page.add("finding_groups", grave)
    else:
        page.text("Nothing.")
    if notes := [group for group in groups if not group.example.needs_attention]:
        page.add("note_groups", notes)


def _demo(page: Page, demo: list[dict[str, str]]) -> None:
    page.section("Demo: true and measured")
    page.text("These stations are synthetic, so the answers are known.")
    cells = []
    for row in demo:
        measured = number(row["measured"] or "nan", 2, row["standard_error"] or "nan")
        cells.append([row["station"], row["quantity"], number(row["true"] or "nan", 2), measured])
    page.table(["Station", "Quantity", "True", "Measured"], cells)


def _results(
    page: Page,
    rows: list[Row],
    findings: Mapping[str, Findings],
    groups: list[FindingGroup],
    contents: Contents,
) -> None:
    page.section("Stations")
    page.text(
        "Click a heading to sort. Grey values with a question mark are not resolved. The first Moho is the best "
        "estimate, as a rule the inversion's. The last three columns count the records that the results rest on."
    )
    cells, tags = [], []
    for row in rows:
        measures = [_measure(row, name) for name in _MEASURES]
        counts = map(number, (row.epoch_count, row.prf_count, row.srf_count, row.pmp_count))
        cells.append([contents.link(row.station), Cell(row.status), *measures, *counts])
        codes = dict.fromkeys(found.code for found in findings.get(row.station, ()))
        tags.append(" ".join(["resolved" if row.moho_resolved else "unresolved", *codes]))
    headings = [
        "Station",
        "Status",
        *(heading for heading, _ in _MEASURES.values()),
        "Epochs",
        "P",
        "S",
        "PmP",
    ]
    choices = [("resolved", "Moho resolved"), ("unresolved", "Moho not resolved")]
    choices += [
        (own.example.code, f"{own.example.severity}: {own.example.code} ({own.size})") for own in groups
    ]
    if cells:
        page.add("table", Table(headings, cells, tags=tags, choices=choices))


def _measure(row: Row, name: str) -> Cell:
    doubts = {
        "moho_depth": not row.moho_resolved,
        "vp_vs": not row.moho_resolved,
        "hk_moho_depth": not row.hk_resolved,
        "srf_moho_depth": row.srf_moho_doubtful,
        "pmp_moho_depth": not row.pmp_resolved,
        "negative_gradient_depth": row.srf_moho_doubtful or row.negative_gradient_explained,
    }
    return number(
        getattr(row, name), _MEASURES[name][1], getattr(row, f"{name}_std"), doubts.get(name, False)
    )
