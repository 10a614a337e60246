"""Writing the main figures for a paper, as PDF and SVG, with their captions."""

import math
from collections.abc import Mapping
from functools import partial
from pathlib import Path

import pandas as pd
import xarray as xr
from matplotlib.figure import Figure

from lithoflow import report
from lithoflow.files import write_bytes
from lithoflow.methods.common.posterior import has_posterior
from lithoflow.products.rounding import with_interval
from lithoflow.products.summary.row import Row
from lithoflow.report.figures.paper import ONE_COLUMN, for_paper
from lithoflow.report.figures.style import has_data
from lithoflow.report.recipes import RECIPES, products_of

_MOST_LABELS = 150


def _save(figures: Mapping[str, tuple[Figure, str]], folder: Path) -> None:
    """Each figure with its caption. Those with no data are left out."""
    folder.mkdir(parents=True, exist_ok=True)
    captions = []
    for name, (figure, caption) in figures.items():
        if has_data(figure):
            figure.savefig(folder / f"{name}.pdf", metadata={"Subject": caption, "CreationDate": None})
            figure.savefig(folder / f"{name}.svg", metadata={"Description": caption, "Date": None})
            captions.append(f"{name}\n{caption}\n")
    write_bytes(folder / "captions.txt", "\n".join(captions).encode())


def _moho_sentence(row: Row) -> str:
    if math.isnan(row.moho_depth):
        return "No Moho was found."
    if not row.moho_resolved:
        return "The Moho is not resolved."
    best, lower, upper = with_interval(row.moho_depth, row.moho_lower, row.moho_upper, 1)
    return f"The Moho lies at {best} km (95 % interval: {lower} to {upper} km)."


def write_station_figures(products: Mapping[str, xr.Dataset], row: Row, folder: Path) -> None:
    figures = {}
    for name, recipe in RECIPES.items():
        needed = products_of(recipe, has_posterior(products.get("inversion")))
        if recipe.caption and all(product in products for product in needed):
            plot = getattr(report, recipe.plot)
            arguments = [products[product] for product in needed]
            figure = for_paper(plot, *arguments, title=row.station, width=recipe.width, height=recipe.height)
            caption = recipe.caption.format(
                station=row.station, prf_count=row.prf_count, moho=_moho_sentence(row)
            )
            figures[name] = figure, caption
    _save(figures, folder)


def write_network_figures(
    summary: xr.Dataset, surface: xr.Dataset, reference: pd.DataFrame | None, folder: Path
) -> None:
    count = summary.sizes["station"]
    resolved = int(summary["moho_resolved"].sum())
    labelled_map = partial(report.plot_map, labels=count <= _MOST_LABELS)
    crosses = f"It is resolved at {resolved} of {count} stations; crosses are the others."
    maps = {
        "stations": (None, f"The {count} stations. Those with missing or no usable data are orange."),
        "moho_depth": ("moho_depth", f"Depth of the Moho below each station, from its own data. {crosses}"),
        "vp_vs": ("vp_vs", f"Mean Vp/Vs of the crust under each station. {crosses}"),
    }
    figures = {
        name: (for_paper(labelled_map, summary, variable, width=ONE_COLUMN, height=100), caption)
        for name, (variable, caption) in maps.items()
    }
    figures["moho_surface"] = (
        for_paper(report.plot_moho_surface, surface, height=100),
        "Depth of the Moho from the receiver functions of neighbouring stations (left), and the width of its 95 % "
        "interval (right). The map is blank where no data constrain it.",
    )
    if reference is not None:
        figures["reference"] = (
            for_paper(report.plot_reference, reference, width=ONE_COLUMN, height=85),
            "Our Moho depths against the median of other studies at the same stations. Vertical lines are our 95 % "
            "intervals, and horizontal lines the range of the other studies.",
        )
    _save(figures, folder)
