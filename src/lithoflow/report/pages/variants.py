"""The page that compares the variants with the main run, station by station."""

from collections.abc import Collection, Sequence
from pathlib import Path

import pandas as pd
import xarray as xr

from lithoflow.products.summary.stations import rows_of
from lithoflow.report.figures.comparisons import plot_variants
from lithoflow.report.pages.html import Cell, Page, number
from lithoflow.report.recipes import network_code

# Each column's heading, its decimals, and the column with its verdict.
_QUANTITIES = {
    "moho_depth": ("Moho depth (km)", 1, "moho_resolved"),
    "vp_vs": ("Vp/Vs", 2, "moho_resolved"),
    "hk_moho_depth": ("Moho depth from H-κ (km)", 1, "hk_resolved"),
    "prf_count": ("P receiver functions", 0, ""),
}


def variants_page(
    summary: xr.Dataset,
    variants: pd.DataFrame,
    with_pages: Collection[str],
    folder: Path,
    formats: Sequence[str],
) -> None:
    """`with_pages` are the stations that have a page."""
    page = Page("Variants", folder / "index.html", formats)
    names = list(dict.fromkeys(variants["variant"]))
    page.section("Overview")
    caption = "The change of the Moho's depth in each variant. Each mark is one station."
    page.figure(
        "variants",
        plot_variants(variants),
        caption,
        code=network_code("variants", "results/variants.csv", "plot_variants(data)"),
    )
    page.add("links", [Cell("variants.csv", link="../../variants.csv")])
    by_key = {(row.variant, row.station): row for row in variants.itertuples()}
    for column, (heading, decimals, verdict) in _QUANTITIES.items():
        page.section(heading)
        if column == "moho_depth":
            page.text("A depth with ! lies outside the main run's 95 % interval.")
        rows = []
        for main in rows_of(summary):
            link = f"../stations/{main.station}/index.html" if main.station in with_pages else ""
            cells = [Cell(main.station, link=link)]
            for run in [main, *(by_key[name, main.station] for name in names)]:
                cell = number(
                    getattr(run, column), decimals, doubtful=bool(verdict) and not getattr(run, verdict)
                )
                has_moved = column == "moho_depth" and not getattr(run, "within_interval", True)
                cells.append(cell._replace(text=f"{cell.text} !") if has_moved else cell)
            rows.append(cells)
        page.table(["Station", "Main run", *names], rows)
    page.write("../index.html")
