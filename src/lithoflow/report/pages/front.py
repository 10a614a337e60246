"""The report's first page."""

from collections.abc import Collection, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd
import xarray as xr

from lithoflow.products.causes import Cause, Causes, sort_by_cause
from lithoflow.products.findings import Findings
from lithoflow.products.methods_text.markdown import as_text
from lithoflow.products.summary.row import Row
from lithoflow.products.summary.stations import rows_of
from lithoflow.report.figures.comparisons import plot_reference
from lithoflow.report.figures.p_stacks import plot_isotropic_section
from lithoflow.report.pages.front_maps import add_moho_maps, add_other_maps, add_sections
from lithoflow.report.pages.html import Cell, Page, number
from lithoflow.report.pages.station_table import add_station_table
from lithoflow.report.recipes import network_code

_MOST_EXAMPLES = 6
_FILES = {
    "overview.csv": "The dozen columns that go into a paper",
    "summary.csv": "Every result, with a row for each station",
    "findings.csv": "Every error, caution and note, with its remedy",
    "summary.nc": "The summary as NetCDF",
    "summary.geojson": "The summary for a GIS",
    "moho.nc": "The Moho on a grid",
    "isotropic.nc": "Every station's isotropic receiver function",
    "stations_corrected.xml": "StationXML with the measured azimuths",
    "files.csv": "What was made of each of your files",
    "methods.md": "The methods text",
    "references.bib": "Its papers, as BibTeX",
}


class Results(NamedTuple):
    """The opened products that span stations."""

    summary: xr.Dataset
    isotropic: xr.Dataset
    surface: xr.Dataset
    sections: Mapping[str, xr.Dataset]
    reference: pd.DataFrame | None = None


class Contents(NamedTuple):
    """What has a page of its own."""

    stations: Collection[str]
    groups: Sequence[str]
    profiles: Mapping[str, Any]  # each line's two ends
    has_variants: bool = False

    def link(self, station: str) -> Cell:
        return Cell(station, link=f"stations/{station}/index.html" if station in self.stations else "")


def front_page(
    results: Results,
    findings: Mapping[str, Findings],
    methods: str,
    contents: Contents,
    demo: list[dict[str, str]],
    path: Path,
    formats: Sequence[str],
    datum: str,
    file_counts: Sequence[str] = (),
) -> None:
    """`methods` is the text of methods.md, and `demo` the rows of demo.csv."""
    page = Page("lithoflow report", path, formats, "maps")
    summary = results.summary
    rows = rows_of(summary)
    links = {row.station: _map_link(row, contents) for row in rows if row.station in contents.stations}
    page.section("Overview")
    page.text(_headline(rows), "headline")
    page.add("links", _shortcuts(contents))
    add_moho_maps(page, summary, results.surface, datum, links)
    causes = sort_by_cause(findings)
    _findings(page, causes, contents)
    add_station_table(page, rows, findings, causes, contents.link)
    if results.reference is not None:
        page.section("Other studies")
        caption = (
            "Our Moho depths against those of other studies. Lines are our 95 % intervals, and their ranges."
        )
        code = network_code("reference", "results/reference.csv", "plot_reference(data)")
        page.figure("reference", plot_reference(results.reference), caption, code=code)
    if demo:
        _demo(page, demo)
    _groups_and_profiles(page, contents)
    add_sections(page, results.sections, results.surface)
    add_other_maps(page, summary, results.surface, contents.profiles, links)
    page.section("Isotropic receiver functions")
    caption = "From north to south, or from west to east; each at its station's mean slowness."
    code = network_code("isotropic", "results/isotropic.nc", "plot_isotropic_section(data)")
    page.figure("isotropic", plot_isotropic_section(results.isotropic), caption, code=code)
    _files(page, contents, results.reference is not None, file_counts)
    _methods(page, methods)
    page.write()


def _shortcuts(contents: Contents) -> list[Cell]:
    cells = [Cell("Short table", link="../overview.csv"), Cell("Full table", link="../summary.csv")]
    if contents.stations:
        cells.append(Cell("Review traces", link="review.html"))
    if len(contents.stations) > 1:
        cells.append(Cell("Compare stations", link="compare.html"))
    if contents.has_variants:
        cells.append(Cell("Variants", link="variants/index.html"))
    return cells


def _files(page: Page, contents: Contents, has_reference: bool, file_counts: Sequence[str]) -> None:
    page.section("Files")
    files = dict(_FILES)
    if contents.has_variants:
        files["variants.csv"] = "Each variant beside this run"
    if has_reference:
        files["reference.csv"] = "Our depths beside those of other studies"
    page.files(files, "..")
    page.text("For PDF and SVG figures with captions, run Snakemake with the target figures.")
    if file_counts:
        page.text(
            f"Your own files: {'. '.join(file_counts)}. files.csv gives the reason for each unused file."
        )


def _groups_and_profiles(page: Page, contents: Contents) -> None:
    named = [("group", name) for name in contents.groups] + [("profile", name) for name in contents.profiles]
    if named:
        page.section("Groups and profiles")
        page.table(
            ["Name", "Kind"], ([Cell(name, link=f"{kind}s/{name}/index.html"), kind] for kind, name in named)
        )


def _methods(page: Page, methods: str) -> None:
    for line in filter(None, methods.split("\n")):
        if line.startswith("#"):
            page.section(line.lstrip("# "))
        else:
            page.text(as_text(line.removeprefix("- ")))


def _headline(rows: list[Row]) -> str:
    text = f"The Moho is resolved at {sum(row.moho_resolved for row in rows):,} of {len(rows):,} stations."
    if further := sum(row.network_moho_resolved and not row.moho_resolved for row in rows):
        text += f" Their neighbours resolve it at {further:,} more."
    if lids := sum(row.lid_resolved for row in rows):
        text += f" The lid is resolved at {lids:,}."
    if failed := sum(row.status != "ok" for row in rows):
        text += f" Data are missing at {failed:,}."
    return text


def _map_link(row: Row, contents: Contents) -> Cell:
    moho = (
        f"Moho {number(row.moho_depth, 1, row.moho_depth_std).text} km"
        if row.moho_resolved
        else "not resolved"
    )
    if row.network_moho_resolved:
        moho += f"; with its neighbours {row.network_moho_depth:.1f} km"
    return contents.link(row.station)._replace(text=f"{row.station}: {moho}")


def _findings(page: Page, causes: Causes, contents: Contents) -> None:
    def with_stations(listed: list[Cause]) -> list[tuple[Cause, list[Cell], Cell]]:
        """Each with its first stations, and the station of its example."""
        return [
            (
                cause,
                list(map(contents.link, list(cause.stations)[:_MOST_EXAMPLES])),
                contents.link(cause.stations_like_example[0]),
            )
            for cause in listed
        ]

    page.section("Needs a decision")
    if urgent := [cause for cause in causes.shown if cause.example.needs_attention]:
        page.add("causes", with_stations(urgent))
    else:
        page.text("Nothing.")
    if common := [cause for cause in causes.shown if not cause.example.needs_attention]:
        page.text(f"True of most stations: {'. '.join(cause.title for cause in common)}.")
    for label, listed in (("Lesser cautions", causes.further), ("Notes", common + causes.notes)):
        if listed:
            page.add("folded_causes", (label, with_stations(listed)))


def _demo(page: Page, demo: list[dict[str, str]]) -> None:
    page.section("Demo: true and measured")
    page.text("These stations are synthetic, so the answers are known.")
    cells = []
    for row in demo:
        measured = number(row["measured"] or "nan", 2, row["standard_error"] or "nan")
        cells.append([row["station"], row["quantity"], number(row["true"] or "nan", 2), measured])
    page.table(["Station", "Quantity", "True", "Measured"], cells)
