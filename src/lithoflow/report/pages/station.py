"""A station's page: the verdict first, then each method, then the records."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import xarray as xr

from lithoflow.products.acquisition_state import State
from lithoflow.products.summary.stations import summarise_station
from lithoflow.report.pages import methods
from lithoflow.report.pages.directional import add_directional
from lithoflow.report.pages.html import HOME, Page
from lithoflow.report.pages.records import add_records
from lithoflow.report.pages.traces import add_traces
from lithoflow.report.pages.verdict import add_verdict


def station_page(
    products: Mapping[str, xr.Dataset],
    rows: list[dict[str, str]],
    state: State,
    target: Path,
    formats: Sequence[str],
) -> None:
    """`products` are the station's by name, and `rows` those of its records.csv."""
    page, opened = Page(state.station, target / "index.html", formats), dict(products)
    summary = summarise_station(state, opened)
    if "inversion" in opened:  # a control may have overruled it
        opened["inversion"] = opened["inversion"].assign(lid_resolved=summary.row.lid_resolved)
    add_verdict(page, summary, opened)
    if "inversion" in opened:
        methods.add_inversion(page, opened["inversion"])
    methods.add_orientation(page, opened["orientation"])
    methods.add_p_sections(page, opened["prf"], opened["isotropic"])
    if "directional" in opened:
        add_directional(page, opened["directional"], summary)
    methods.add_transition_zone(page, opened["prf_stack"])
    methods.add_hk(page, opened["hk"])
    methods.add_pmp(page, opened["pmp"], opened["crust"])
    methods.add_s_sections(
        page, opened["srf"], opened["srf_stack"], opened["isotropic"], opened.get("srf_control")
    )
    page.section("Records")
    add_records(page, rows, opened["prf"], opened["srf"], opened["pmp"])
    add_traces(page, state.station, rows, opened["prf"], opened["srf"], opened["pmp"])
    page.write(HOME)
