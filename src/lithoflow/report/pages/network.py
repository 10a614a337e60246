"""The pages of a group and of a profile."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import xarray as xr

from lithoflow import report
from lithoflow.products.netcdf import open_product
from lithoflow.products.tables import read_csv
from lithoflow.report.pages.html import HOME, Page, place_name
from lithoflow.report.pages.methods import add_s_sections
from lithoflow.report.pages.records import add_records


def group_page(folder: Path, control: xr.Dataset | None, target: Path, formats: Sequence[str]) -> None:
    srf, stack = open_product(folder / "srf.nc"), open_product(folder / "srf_stack.nc")
    page, records = (
        Page(f"Group {folder.name}", target / "index.html", formats),
        read_csv(folder / "records.csv"),
    )
    page.section("Records")
    page.text(
        f"S receiver functions of {srf.attrs['station_count']} stations, pooled before screening. "
        "Bands resample events."
    )
    add_records(page, records, srf)
    add_s_sections(page, srf, stack, None, control)
    page.write(HOME)


def profile_page(
    folder: Path, stations: Sequence[Path], surface: xr.Dataset, target: Path, formats: Sequence[str]
) -> None:
    pmp, ccp = open_product(folder / "pmp.nc"), open_product(folder / "ccp.nc")
    page = Page(f"Profile {folder.name}", target / "index.html", formats)
    page.section("Common conversion points")
    ends = (place_name(ccp["latitude"].values[end], ccp["longitude"].values[end]) for end in (0, -1))
    page.text("From {} to {}.".format(*ends))
    pale = "Cells within two standard errors of zero, or with fewer than three events, are paler."
    pale += " Where stations have neighbours, black lines are their Moho and its 95 % band."
    page.figure(
        "ccp_p",
        report.plot_ccp(ccp, "P", surface),
        f"The direct P is at the top; crustal multiples appear at 3 to 5 times the Moho's depth. {pale}",
    )
    page.figure("ccp_s", report.plot_ccp(ccp, "S", surface), pale)
    page.section("PmP times")
    page.note(pmp.attrs["note"])
    page.figure(
        "pmp",
        report.plot_pmp_profile(pmp),
        "Picks at their reflection points; the smoothed curve has a 2σ band.",
    )
    along = dict.fromkeys(pmp["station"].values[np.argsort(pmp["reflection_position"].values)])
    paths = {path.parent.name: path for path in stations}
    page.figure(
        "pmp_event",
        report.plot_pmp_event([open_product(paths[name]) for name in along]),
        "The event with the most picks, along the line from the bottom up: recorded in black, predicted in red.",
    )
    page.write(HOME)
