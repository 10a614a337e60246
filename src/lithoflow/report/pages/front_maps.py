"""The maps and sections of the front page. All maps of the Moho share one colour scale."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from lithoflow.report.figures.directional import plot_directional_map
from lithoflow.report.figures.maps.stations import plot_map
from lithoflow.report.figures.maps.surface import plot_moho_section, plot_moho_surface
from lithoflow.report.figures.style import has_data
from lithoflow.report.pages.html import Cell, Page, place_name
from lithoflow.report.recipes import network_code

_MOST_NETWORKS = 6
_FEWEST_FOR_A_SURFACE = 5  # resolved stations; between fewer, a map would show little but its own smoothing
_LEAST_RANGE = 8.0  # km of colours, so that a flat Moho looks flat
_OTHER_MAPS = {
    "lid_depth": "The base of the lid, where it is resolved.",
    "vp_vs": "Vp/Vs of the crust.",
    "misorientation": "Misorientation in each station's epoch with the most events.",
}
Links = Mapping[str, Cell]


def _networks_to_draw(surface: xr.Dataset) -> list[int]:
    numbers = surface["network_number"].values[surface["network_moho_resolved"].values.astype(bool)]
    candidates = range(1, min(surface.sizes["network"], _MOST_NETWORKS) + 1)
    return [number for number in candidates if np.count_nonzero(numbers == number) >= _FEWEST_FOR_A_SURFACE]


def _depth_limits(summary: xr.Dataset, variable: str) -> tuple[float, float] | None:
    depths = summary[variable].values[summary["moho_resolved"].values]
    depths = depths[np.isfinite(depths)]
    if len(depths) == 0:
        return None
    margin = max(_LEAST_RANGE - np.ptp(depths), 0) / 2
    return float(np.floor(depths.min() - margin)), float(np.ceil(depths.max() + margin))


def _summary_map(
    page: Page, name: str, summary: xr.Dataset, caption: str, links: Links, **options: Any
) -> None:
    arguments = "".join(f", {key}={value!r}" for key, value in options.items() if value)
    code = network_code(name, "results/summary.nc", f"plot_map(data{arguments}, labels=True)")
    if has_data(figure := plot_map(summary, **options)):
        page.figure(name, figure, caption, links, code)


def add_moho_maps(page: Page, summary: xr.Dataset, surface: xr.Dataset, datum: str, links: Links) -> None:
    variable = "moho_below_sea_level" if datum == "sea_level" else "moho_depth"
    limits = _depth_limits(summary, variable)
    networks = _networks_to_draw(surface)
    if limits is None and networks:
        limits = _depth_limits(
            summary.assign(moho_resolved=summary["network_moho_resolved"]), "network_moho_depth"
        )
    caption = "The Moho where a station's own data resolve it. Click a station for its page."
    _summary_map(page, "moho_depth", summary, caption, links, variable=variable, limits=limits)
    for network in networks:
        if has_data(figure := plot_moho_surface(surface, network, quantity="depth", limits=limits)):
            name = f"moho_surface_{network}"
            code = network_code(
                name, "results/moho.nc", f'plot_moho_surface(data, {network}, quantity="depth")'
            )
            caption = "The Moho from neighbouring stations together. It is blank where no data constrain it."
            page.figure(name, figure, caption, links, code)


def add_other_maps(
    page: Page, summary: xr.Dataset, surface: xr.Dataset, profiles: Mapping[str, Any], links: Links
) -> None:
    page.section("More maps")
    for network in _networks_to_draw(surface):
        if has_data(figure := plot_moho_surface(surface, network, quantity="interval")):
            name = f"moho_interval_{network}"
            code = network_code(
                name, "results/moho.nc", f'plot_moho_surface(data, {network}, quantity="interval")'
            )
            page.figure(name, figure, "How uncertain the Moho from neighbouring stations is.", links, code)
    _summary_map(
        page, "stations", summary, "Stations, and the lines of any profiles.", links, profiles=dict(profiles)
    )
    if has_data(directions := plot_directional_map(summary)):
        caption = "Arrows point down the Moho's dip; bars lie along the crust's fast axis."
        code = network_code("directional", "results/summary.nc", "plot_directional_map(data)")
        page.figure("directional", directions, caption, links, code)
    for variable, caption in _OTHER_MAPS.items():
        if variable != "lid_depth" or summary["lid_resolved"].any():
            _summary_map(page, variable, summary, caption, links, variable=variable)


def add_sections(page: Page, sections: Mapping[str, xr.Dataset], surface: xr.Dataset) -> None:
    """The user's profiles; and the lines of stations, where there is a surface to show."""
    has_surface = bool(_networks_to_draw(surface))
    shown = {
        name: section for name, section in sections.items() if has_surface or not name.startswith("line.")
    }
    if shown:
        page.section("Sections")
    for name, section in shown.items():
        start, end = (
            place_name(section["latitude"].values[at], section["longitude"].values[at]) for at in (0, -1)
        )
        caption = (
            f"{name}, from {start} to {end}. Black lines are the Moho and its 95 % band. The stacks and the image are "
            "converted to depth in depth.model, whose velocities may differ from the inversions'."
        )
        code = network_code(f"section_{name}", f"results/sections/{name}.nc", "plot_moho_section(data)")
        page.figure(f"section_{name}", plot_moho_section(section), caption, code=code)
