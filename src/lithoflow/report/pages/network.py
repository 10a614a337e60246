"""The pages of a group and of a profile."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
import xarray as xr

from lithoflow import report
from lithoflow.report.pages.html import HOME, Page, place_name
from lithoflow.report.pages.methods import add_s_sections
from lithoflow.report.pages.records import add_records


def group_page(
    srf: xr.Dataset,
    stack: xr.Dataset,
    control: xr.Dataset | None,
    records: list[dict[str, str]],
    target: Path,
    formats: Sequence[str],
) -> None:
    page = Page(f"Group {target.name}", target / "index.html", formats)
    page.section("Records")
    page.text(
        f"S receiver functions of {srf.attrs['station_count']} stations, pooled before screening. "
        "Bands resample events."
    )
    add_records(page, records, srf)
    add_s_sections(page, srf, stack, None, control)
    page.write(HOME)


def profile_page(
    pmp: xr.Dataset,
    ccp: xr.Dataset,
    stations: Mapping[str, xr.Dataset],
    surface: xr.Dataset,
    target: Path,
    formats: Sequence[str],
) -> None:
    """`stations` holds the PmP picks of each station of the profile."""
    page = Page(f"Profile {target.name}", target / "index.html", formats)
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
    page.figure(
        "pmp_event",
        report.plot_pmp_event([stations[name] for name in along]),
        "The event with the most picks, along the line from the bottom up: recorded in black, predicted in red.",
    )
    page.write(HOME)
