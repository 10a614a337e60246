# Paths and helpers that the rules share.

import inspect
import json
import re

from lithoflow.errors import InputError
from lithoflow.inputs.station_list import STATION_ID
from lithoflow.pipeline.planning.control_costs import LIBRARIES, depth_minutes, library_description
from lithoflow.settings.config import FOLDER_NAME
from lithoflow.synthetic.stations import DEMO_FILES, DEMO_FOLDER, DEMO_SITES

STATION = "results/stations/{station}"
WORK = "work/stations/{station}"
LOGS = "logs/stations/{station}"
GROUP = "results/groups/{name}"
PROFILE = "results/profiles/{name}"
STATION_PRODUCTS = {}  # filled by `product`
EXPORT = "results/exports/{format}/{station}"
SYNTHETICS = "results/synthetics/{station}"
EXPORTS = ["rf", "seispy", "text"]
ENVIRONMENT = "../../envs/lithoflow.yaml"  # from the rules, which may be read from a URL


wildcard_constraints:
    station=STATION_ID,
    name=FOLDER_NAME,
    format="|".join(EXPORTS),


def per_job(function):
    """Snakemake inspects these functions anew for every job; a stored signature shortens large dry runs."""
    function.__signature__ = inspect.signature(function)
    return function


def stations():
    """Every station. Patterns that a data centre must resolve wait for the checkpoint."""
    if not PLAN.remote_patterns:
        return PLAN.stations()
    with checkpoints.find_stations.get().output[0].open() as file:
        return PLAN.stations(json.load(file)["stations"])


def of_all_stations(pattern):
    return lambda wildcards: expand(pattern, station=stations())


def of_group_members(pattern):
    def paths(wildcards):
        try:
            return expand(pattern, station=PLAN.members(wildcards.name, stations()))
        except InputError as error:
            sys.exit(f"lithoflow: {error}")

    return paths


def product(name, wanted=lambda settings: True):
    """The path of a station's NetCDF product. Every run then makes it, and the summary takes its findings."""
    STATION_PRODUCTS[path := f"{STATION}/{name}.nc"] = wanted
    return path


def products_of(station):
    settings = PLAN.settings(station)
    return [path.format(station=station) for path, wanted in STATION_PRODUCTS.items() if wanted(settings)]


@per_job
def own_inversion(wildcards):
    return f"{STATION}/inversion.nc" if PLAN.settings(wildcards.station).inversion.enabled else []


@per_job
def pmp_background(wildcards):
    return own_inversion(wildcards) if PLAN.settings(wildcards.station).pmp.is_inverted else []


@per_job
def own_depth_model(wildcards):
    return [f"{STATION}/inversion.nc"] if PLAN.settings(wildcards.station).depth.is_inverted else []


def depth_models(of_stations):
    """The inversions that `depth.model: inverted` needs, for products that span stations."""

    def paths(wildcards):
        names = of_stations("{station}")(wildcards) if PLAN.config.depth.is_inverted else []
        return [
            f"results/stations/{name}/inversion.nc" for name in names if PLAN.settings(name).inversion.enabled
        ]

    return paths


@per_job
def own_control(wildcards):
    return f"{STATION}/srf_control.nc" if PLAN.settings(wildcards.station).control.model else []


def control_of_group(wildcards):
    of_group_members("{station}")(wildcards)  # which ends the run with one line if there is none
    return f"{GROUP}/srf_control.nc" if PLAN.has_control(wildcards.name, stations()) else []


@per_job
def control_crust(wildcards):
    control = PLAN.settings(wildcards.station).control
    if not control.model:
        sys.exit(
            f"lithoflow: {wildcards.station} has no control: set control.model, as in control: {{model: iasp91}}."
        )
    return own_inversion(wildcards) if control.is_inverted else []


@per_job
def greens_of_station(wildcards):
    with checkpoints.control_plan.get(station=wildcards.station).output[0].open() as file:
        plan = json.load(file)
    return [f"{LIBRARIES}/{plan['name']}/{depth}km.json" for depth in plan["depths"]]


def library_cache(wildcards):
    return {"cache": PLAN.config.download.cache}


def greens_values(wildcards):
    values = {
        "description": library_description(wildcards.library),
        "source_depth": float(wildcards.source_depth),
    }
    return values | library_cache(wildcards)


def greens_minutes(wildcards, attempt):
    return attempt * depth_minutes(PLAN)


def every_synthetic(wildcards):
    controlled = [name for name in stations() if PLAN.settings(name).control.model]
    return expand(SYNTHETICS, station=controlled or stations())


@per_job
def closing_group(wildcards):
    """A cluster's job cannot wait halfway for the Green's functions, so what follows them is a second one."""
    return "after_control" if PLAN.settings(wildcards.station).control.model else "station"


def calls(function, *sections, values=None, options=None):
    """A rule's params: the function of the library that it runs, and the sections of the settings that it reads.

    `values` gives further arguments for a job's wildcards. So does `options`, but a change in those reruns nothing.
    """

    # Snakemake leaves alone params that take `output`. Comparing them, as seals do, would make it import pandas.
    @per_job
    def call(wildcards, output):
        return function

    @per_job
    def recipe(wildcards, output):
        extra = values(wildcards) if values else {}
        return PLAN.recipe(sections, wildcards.get("station"), call=function, **extra)

    @per_job
    def files(wildcards, input, output):
        name = wildcards.get("station") or wildcards.get("name") or output[0]
        further = options(wildcards) if options else {}
        return json.dumps({"name": name, "input": dict(input), "output": dict(output), "options": further})

    return {"call": call, "recipe": recipe, "files": files}


@per_job
def download_options(wildcards):
    """A new timeout is no reason to compute again."""
    settings = PLAN.settings(wildcards.station) if wildcards.get("station") else PLAN.config
    return {"download": settings.download.model_dump()}


def profile_values(wildcards):
    return {"profile": PLAN.config.profiles[wildcards.name].model_dump()}


def all_profiles(wildcards):
    return {"profiles": {name: profile.model_dump() for name, profile in PLAN.config.profiles.items()}}


def map_values(wildcards):
    lines = {name: [profile.start, profile.end] for name, profile in PLAN.config.profiles.items()}
    return {"lines": lines, "datum": PLAN.config.depth.datum}


def all_products(wildcards):
    return [path for name in stations() for path in products_of(name)]


@per_job
def own_products(wildcards):
    return products_of(wildcards.station)


@per_job
def generated_inputs(wildcards):
    return PLAN.generated_inputs(wildcards.get("station"))


@per_job
def receipt(wildcards):
    return [f"{WORK}/download.json"] if PLAN.order(wildcards.station).needs_download else []


def all_receipts(wildcards):
    wanted = [name for name in stations() if PLAN.order(name).needs_download]
    return expand(f"{WORK}/download.json", station=wanted)


def search_result(wildcards):
    return ["work/stations.json"] if PLAN.remote_patterns else []


def every_export(wildcards):
    return expand(EXPORT, format=EXPORTS, station=stations())


def configured_exports(wildcards):
    pairs = [(name, kind) for name in stations() for kind in PLAN.settings(name).export.formats]
    return [EXPORT.format(station=name, format=kind) for name, kind in pairs]


def station_pages(wildcards):
    return [f"results/report/stations/{name}" for name in stations() if PLAN.settings(name).report.enabled]


@per_job
def memory(wildcards, attempt):
    base = 700 if PLAN.grid_factor(wildcards.station) == 1 else 1000
    return attempt * int(base + PLAN.working_megabytes(wildcards.station))


@per_job
def minutes(wildcards, attempt):
    return attempt * int((3 + PLAN.megabytes(wildcards.station) / 50) * PLAN.grid_factor(wildcards.station))


@per_job
def inversion_minutes(wildcards, attempt):
    settings = PLAN.settings(wildcards.station).inversion
    sampling = settings.effort * (4 if settings.dispersion else 2)
    return attempt * int(4 * PLAN.grid_factor(wildcards.station) + sampling)


def network_memory(wildcards, input, attempt):
    return attempt * (1500 + 5 * len(input))


def network_minutes(wildcards, input, attempt):
    return attempt * (10 + len(input) // 50)


def default_targets():
    settings = PLAN.config
    targets = ["results/summary.csv", configured_exports, station_pages]
    targets += expand(f"{GROUP}/srf_stack.nc", name=settings.groups)
    targets += expand(f"{PROFILE}/{{kind}}.nc", name=settings.profiles, kind=["pmp", "ccp"])
    targets += ["results/ccp.nc"] if settings.ccp.grid else []
    targets += ["results/demo.csv"] if PLAN.demo_stations() else []
    return targets + (["results/report/index.html"] if settings.report.enabled else [])
