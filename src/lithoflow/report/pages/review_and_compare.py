"""The two pages that work across stations: reviewing traces, and comparing stations."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from lithoflow.products.summary.row import Row
from lithoflow.report.pages.html import Cell, Page
from lithoflow.report.pages.station_table import station_cells


def review_page(stations: list[str], excluded: Mapping[str, Sequence[str]], path: Path) -> None:
    """`excluded` is the configuration's `exclude`, by `PHASE` or by `NET.STA PHASE`.

    One page serves all stations, since browsers differ in whether local pages share their storage.
    """
    page = Page("Review traces", path, [])
    page.scripts += ["stations.js", "review.js"]
    page.section("Traces")
    page.text(
        "Mark the records to drop, by a click or with the space bar. The arrow keys move between them. Your marks stay "
        "in this browser. Drop a record for its faults, and not for the answer that it gives."
    )
    page.add("review", {"stations": stations, "excluded": {key: list(ids) for key, ids in excluded.items()}})
    page.write("index.html")


def compare_page(rows: list[Row], path: Path) -> None:
    page = Page("Compare stations", path, [])
    page.scripts += ["stations.js", "compare.js"]
    page.section("Stations")
    page.text("Choose two or more stations. Bands are 95 % intervals.")
    numbers = {}
    for row in rows:
        cells = station_cells(row) | {"Basis": Cell(row.moho_basis or "–")}
        numbers[row.station] = {heading: cell.text for heading, cell in cells.items()}
    headings = list(next(iter(numbers.values()), {}))
    page.add(
        "compare",
        {"headings": headings, "numbers": {name: list(row.values()) for name, row in numbers.items()}},
    )
    page.write("index.html")
