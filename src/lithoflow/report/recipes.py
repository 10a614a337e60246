"""How each of a station's figures is drawn. The pages show this as Python, and the figures for papers follow it."""

from typing import NamedTuple

from lithoflow.report.figures.paper import ONE_COLUMN, TWO_COLUMNS


class Recipe(NamedTuple):
    plot: str  # the function's name
    products: tuple[str, ...]  # `best_crust` is the inversion if there is one, and otherwise H-κ
    caption: str = ""  # for a paper; only the main figures have one
    width: float = TWO_COLUMNS  # mm
    height: float = 80.0


RECIPES = {
    "arrivals": Recipe(
        "plot_prf_arrivals", ("prf", "best_crust"),
        "Radial P receiver functions at station {station}, from {prf_count} records, by slowness (left) and by "
        "back-azimuth (right). Traces are means of neighbouring records, without moveout; red is positive. Lines are "
        "the predicted times of Ps, PpPs and PpSs for the best crust. {moho}", height=95,
    ),
    "inversion": Recipe(
        "plot_inversion", ("inversion",),
        "Bayesian inversion at station {station}. From the left: the probability of Vs against depth, with its median "
        "and 95 % band; the probability of the Moho, of its prior and of any interface; and the Moho's depth against "
        "the crust's mean Vp and Vp/Vs, with a dot for each model. {moho}", height=90,
    ),
    "inversion_fit": Recipe(
        "plot_inversion_fit", ("inversion",),
        "The data that were inverted at station {station} (black, with two standard errors in grey), and the "
        "predictions of the models (red, with their 95 % band). Each trace is a stack of similar slownesses.",
    ),
    "lid": Recipe(
        "plot_lid", ("inversion",),
        "Vs in the upper mantle under station {station}, from the inversion with S receiver functions. Darker blue "
        "is more probable; lines are the median and the 95 % band.", ONE_COLUMN, 95,
    ),
    "orientation": Recipe(
        "plot_orientation", ("orientation",),
        "Misorientation of the sensor at station {station}, clockwise from the metadata's azimuth. Left: single "
        "events, "
        "and each epoch's mean with its 95 % band. Right: the isotropic direct P against the trial angle.",
    ),
    "prf_sections": Recipe(
        "plot_prf_sections", ("prf",),
        "Radial and transverse P receiver functions at station {station}, from {prf_count} records, averaged in 10° "
        "sectors of back-azimuth. Red is positive, and the bar gives the amplitude.", height=100,
    ),
    "harmonics": Recipe(
        "plot_harmonics", ("isotropic",),
        "Harmonic decomposition of the P receiver functions at station {station} over back-azimuth θ, with bands "
        "of two "
        "standard errors. The top trace is the isotropic radial receiver function.", height=90,
    ),
    "hk": Recipe(
        "plot_hk", ("hk",),
        "H-κ stack at station {station}. The cross is the maximum, and the red line holds 95 % of the bootstrap "
        "maxima. "
        "Errors are one standard error, and include that of the assumed Vp.", ONE_COLUMN, 70,
    ),
    "pmp": Recipe(
        "plot_pmp", ("pmp",),
        "S waveforms at station {station} (black) and their best fits (red); triangles mark SsPmp. Right: each "
        "record's "
        "misfit against the depth of the Moho, with the station's mean as a dashed line.", height=100,
    ),
    "srf_stacks": Recipe(
        "plot_srf_stacks", ("srf_stack",),
        "Stacks of S receiver functions at station {station} for each screening criterion, with the number of records "
        "and the noise level AMP1. Grey is the bootstrap band. A velocity increase with depth is negative (blue).",
        height=105,
    ),
    "depth_stacks": Recipe(
        "plot_depth_stacks", ("srf_stack", "isotropic"),
        "Receiver functions at station {station} against depth. S receiver functions are flipped in sign, so a "
        "velocity "
        "increase with depth is positive. Grey is the bootstrap band, and dotted lines are picks.", height=100,
    ),
    "yearly": Recipe("plot_yearly_isotropic", ("isotropic",)),
    "directional": Recipe("plot_directional", ("directional",), height=100),
    "prf_moveout": Recipe("plot_prf_moveout", ("prf_stack",)),
    "crust": Recipe("plot_crust", ("crust",), height=60),
    "sections": Recipe("plot_srf_sections", ("srf_stack",)),
    "srf_directions": Recipe("plot_srf_directions", ("srf_stack",)),
    "screening": Recipe("plot_screening", ("srf", "srf_stack")),
    "radiation": Recipe("plot_radiation", ("srf", "srf_stack"), height=60),
    "events": Recipe("plot_events", ("prf", "srf", "pmp"), height=65),
}  # fmt: skip


def products_of(recipe: Recipe, has_inversion: bool) -> list[str]:
    best_crust = "inversion" if has_inversion else "hk"
    return [best_crust if name == "best_crust" else name for name in recipe.products]


def station_code(figure: str, station: str, has_inversion: bool) -> str:
    """Python that draws a figure of a station's page again; empty if it has no recipe."""
    name, _, phase = figure.partition("_") if figure.startswith("sections_") else (figure, "", "")
    if name not in RECIPES:
        return ""
    recipe = RECIPES[name]
    arguments = [f"station.{product}" for product in products_of(recipe, has_inversion)] + [
        f'"{phase}"'
    ] * bool(phase)
    return (
        "from lithoflow import Station, report\n"
        f'station = Station.open("results/stations/{station}")\n'
        f"figure = report.for_paper(report.{recipe.plot}, {', '.join(arguments)},\n"
        f"    title=station.name, width={recipe.width:g}, height={recipe.height:g})\n"
        f'figure.savefig("{figure}.pdf")'
    )


def network_code(figure: str, path: str, call: str) -> str:
    """The same for a figure of the front page. `call` draws the file that is opened as `data`."""
    reader = "import pandas as pd" if path.endswith(".csv") else "import xarray as xr"
    opening = "pd.read_csv" if path.endswith(".csv") else "xr.load_dataset"
    return f'{reader}\nfrom lithoflow import report\ndata = {opening}("{path}")\nreport.{call}.savefig("{figure}.pdf")'
