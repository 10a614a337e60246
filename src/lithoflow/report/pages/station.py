"""A station's page: the verdict first, then each method, then the records."""

from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path

import xarray as xr

from lithoflow.methods.common.posterior import has_posterior
from lithoflow.products.acquisition_state import State
from lithoflow.products.summary.stations import summarise_station
from lithoflow.report.pages import methods
from lithoflow.report.pages.directional import add_directional
from lithoflow.report.pages.html import HOME, Cell, Page
from lithoflow.report.pages.records import add_records
from lithoflow.report.pages.traces import write_station_data
from lithoflow.report.pages.verdict import add_verdict
from lithoflow.report.recipes import station_code

_TABLES = {
    "records.csv": "Every event and phase: used, or the reason why not",
    "stations_corrected.xml": "StationXML with the measured azimuths",
    "srf_quality.csv": "LQR and AMP of each S receiver function",
    "discontinuities.csv": "The picks in the S stack",
}


def station_page(
    products: Mapping[str, xr.Dataset],
    rows: list[dict[str, str]],
    state: State,
    target: Path,
    formats: Sequence[str],
) -> None:
    """`products` are the station's by name, and `rows` those of its records.csv."""
    page = Page(state.station, target / "index.html", formats)
    opened = dict(products)
    summary = summarise_station(state, opened)
    if "inversion" in opened:  # a control may have overruled it
        opened["inversion"] = opened["inversion"].assign(lid_resolved=summary.row.lid_resolved)
    has_inversion = has_posterior(opened.get("inversion"))
    page.code_for = partial(station_code, station=state.station, has_inversion=has_inversion)
    add_verdict(page, summary, opened)
    methods.add_arrivals(page, opened["prf"], opened["inversion" if has_inversion else "hk"])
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
    page.section("Exclude")
    page.text("One page shows the single traces of all stations, and keeps the marks that you set.")
    page.add("links", [Cell("Review this station's traces", link=f"../../review.html#{state.station}")])
    write_station_data(state.station, opened, target / "data.js")
    page.section("Files")
    files = {f"{name}.nc": product.attrs["title"] for name, product in products.items()}
    tables = _TABLES | (
        {"model.txt": "One typical model of the inversion"} if "inversion" in products else {}
    )
    page.files(tables | files, f"../../../stations/{state.station}")
    page.write(HOME)
