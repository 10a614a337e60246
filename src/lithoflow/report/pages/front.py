"""The report's first page."""

import math
from collections.abc import Collection, Mapping, Sequence
from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd
import xarray as xr

from lithoflow.products.causes import Cause, Causes, cause_of, sort_by_cause
from lithoflow.products.findings import Findings
from lithoflow.products.methods_text.markdown import as_text
from lithoflow.products.summary.row import Row
from lithoflow.products.summary.stations import rows_of
from lithoflow.report.figures.comparisons import plot_reference
from lithoflow.report.figures.directional import plot_directional_map
from lithoflow.report.figures.maps.stations import plot_map
from lithoflow.report.figures.maps.surface import plot_moho_section, plot_moho_surface
from lithoflow.report.figures.p_stacks import plot_isotropic_section
from lithoflow.report.figures.style import has_data
from lithoflow.report.pages.html import Cell, Page, Table, number, place_name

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
_MOST_EXAMPLES, _MOST_NETWORKS = 6, 6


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
    page, summary = Page("lithoflow report", path, formats, "maps"), results.summary
    rows = rows_of(summary)
    links = {row.station: _map_link(row, contents) for row in rows if row.station in contents.stations}
    page.section("Overview")
    page.text(_headline(rows), "headline")
    _surface(page, results, links)
    moho = plot_map(summary, "moho_below_sea_level" if datum == "sea_level" else "moho_depth")
    if has_data(moho):
        page.figure(
            "moho_depth",
            moho,
            "Moho depth, where a station's own data resolve it. Click a station for its page.",
            links,
        )
    causes = sort_by_cause(findings)
    _findings(page, causes, contents)
    _results(page, rows, findings, causes, contents)
    if contents.has_variants:
        page.section("Variants")
        page.add(
            "links", [Cell("Each variant beside this run, station by station", link="variants/index.html")]
        )
    if results.reference is not None:
        page.section("Other studies")
        caption = (
            "Our Moho depths against those of other studies. Lines are our 95 % intervals, and their ranges."
        )
        page.figure("reference", plot_reference(results.reference), caption)
    if demo:
        _demo(page, demo)
    _groups_and_profiles(page, contents)
    _maps(page, summary, rows, contents, links)
    page.section("Isotropic receiver functions")
    caption = "From north to south, or from west to east; each at its station's mean slowness."
    page.figure("isotropic", plot_isotropic_section(results.isotropic), caption)
    if file_counts:
        page.section("Your files")
        page.text(f"{'. '.join(file_counts)}. results/files.csv gives the reason for each unused file.")
    _methods(page, methods)
    page.write()


def _surface(page: Page, results: Results, links: dict[str, Cell]) -> None:
    for network in range(1, min(results.surface.sizes["network"], _MOST_NETWORKS) + 1):
        if has_data(figure := plot_moho_surface(results.surface, network)):
            caption = (
                "The Moho from each station's data and its neighbours'; blank where no data constrain it."
            )
            page.figure(f"moho_surface_{network}", figure, f"{caption} Click a station for its page.", links)
    for name, section in results.sections.items():
        ends = (
            place_name(section["latitude"].values[end], section["longitude"].values[end]) for end in (0, -1)
        )
        caption = "{}, from {} to {}. ".format(name, *ends)
        caption += "Black lines are that Moho and its 95 % band. The stacks and the image go to depth in depth.model, "
        page.figure(
            f"section_{name}",
            plot_moho_section(section),
            caption + "whose speeds may not be the inversions'.",
        )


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
    if has_data(directions := plot_directional_map(summary)):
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
    if together := sum(row.network_moho_resolved for row in rows):
        text += f" With their neighbours it is resolved at {together:,}."
    if lids := sum(row.lid_resolved for row in rows):
        text += f" The lid is resolved at {lids:,}."
    if failed := sum(row.status != "ok" for row in rows):
        text += f" Data are missing at {failed:,}."
    return text


def _map_link(row: Row, contents: Contents) -> Cell:
    moho = f"Moho {_measure(row, 'moho_depth').text} km" if row.moho_resolved else "not resolved"
    if row.network_moho_resolved:
        moho += f"; with its neighbours {row.network_moho_depth:.1f} km"
    return contents.link(row.station)._replace(text=f"{row.station}: {moho}")


def _findings(page: Page, causes: Causes, contents: Contents) -> None:
    def with_stations(listed: list[Cause]) -> list[tuple[Cause, list[Cell]]]:
        return [
            (own, [contents.link(name) for name in own.stations_like_example[:_MOST_EXAMPLES]])
            for own in listed
        ]

    page.section("Needs attention")
    if causes.shown:
        page.text(
            "Each cause once, the weightiest first, in one station's words. Click a count to list its stations."
        )
        page.add("causes", with_stations(causes.shown))
    else:
        page.text("Nothing.")
    for label, listed in (
        ("Lesser cautions", causes.further),
        ("Notes, which ask for nothing", causes.notes),
    ):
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


def _results(
    page: Page,
    rows: list[Row],
    findings: Mapping[str, Findings],
    causes: Causes,
    contents: Contents,
) -> None:
    page.section("Stations")
    page.text(
        "Click a heading to sort. Grey values with a question mark are not resolved. The first Moho is the best "
        "estimate, as a rule the inversion's. The last three columns count the records that the results rest on."
    )
    cells, tags, has_neighbours = [], [], any(math.isfinite(row.network_moho_depth) for row in rows)
    for row in rows:
        measures = [_measure(row, name) for name in _MEASURES]
        if has_neighbours:
            measures.insert(2, number(row.network_moho_depth, 1, doubtful=not row.network_moho_resolved))
        counts = map(number, (row.epoch_count, row.prf_count, row.srf_count, row.pmp_count))
        cells.append([contents.link(row.station), Cell(row.status), *measures, *counts])
        codes = dict.fromkeys(map(cause_of, findings.get(row.station, ())))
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
    if has_neighbours:
        headings.insert(4, "With neighbours (km)")
    choices = [("resolved", "Moho resolved"), ("unresolved", "Moho not resolved")]
    choices += [
        (own.name, f"{own.example.severity}: {own.title} ({len(own.stations)})") for own in chain(*causes)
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
