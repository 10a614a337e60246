# Input functions: the files that a job needs, where the configuration decides that.

import json

from lithoflow.errors import InputError
from lithoflow.settings.dependencies import PRODUCTS


def stations():
    """Every station. Patterns that a data centre must resolve wait for the checkpoint."""
    if not PLAN.remote_patterns:
        return PLAN.stations()
    with checkpoints.find_stations.get().output[0].open() as file:
        return PLAN.stations(json.load(file)["stations"])


def members(group):
    try:
        return PLAN.members(group, stations())
    except InputError as error:
        sys.exit(f"lithoflow: {error}")


def of_all_stations(pattern):
    return lambda wildcards: [pattern.format(station=name) for name in stations()]


def of_group_members(pattern):
    return lambda wildcards: [pattern.format(station=name) for name in members(wildcards.name)]


def products_of(station, settings=None):
    """Without the result of `sensitivity`, which is made from these."""
    settings = settings or PLAN.settings(station)
    names = [name for name in PRODUCTS if name != "inversion" or settings.inversion.enabled]
    names += ["srf_control"] if settings.control.model else []
    return [f"results/stations/{station}/{name}.nc" for name in names]


def tested_products_of(station):
    test = [f"results/stations/{station}/sensitivity.nc"] if PLAN.config.sensitivity else []
    return products_of(station) + test


@per_job
def station_products(wildcards):
    return tested_products_of(wildcards.station)


def all_products(wildcards):
    return [path for name in stations() for path in tested_products_of(name)]


@per_job
def generated_inputs(wildcards):
    return plan_of(wildcards).generated_inputs(wildcards.get("station"))


@per_job
def download_record(wildcards):
    return (
        "work/stations/{station}/download.json"
        if plan_of(wildcards).window_settings(wildcards.station).needs_download
        else []
    )


def all_downloads(wildcards):
    return [
        f"work/stations/{name}/download.json"
        for name in stations()
        if PLAN.window_settings(name).needs_download
    ]


def search_result(wildcards):
    return ["work/stations.json"] if PLAN.remote_patterns else []


def inversions_of(names):
    return [
        f"results/stations/{name}/inversion.nc" for name in names if PLAN.settings(name).inversion.enabled
    ]


@per_job
def inversion_of_station(wildcards):
    is_enabled = plan_of(wildcards).settings(wildcards.station).inversion.enabled
    return "results/stations/{station}/inversion.nc" if is_enabled else []


def all_inversions(wildcards):
    """If no station has the inversion turned on, the user who names this target wants it for all."""
    return inversions_of(stations()) or expand("results/stations/{station}/inversion.nc", station=stations())


@per_job
def srf_to_invert(wildcards):
    return (
        "work/stations/{station}/srf_in_time.nc"
        if plan_of(wildcards).settings(wildcards.station).inversion.use_s
        else []
    )


@per_job
def pmp_background(wildcards):
    return (
        inversion_of_station(wildcards)
        if plan_of(wildcards).settings(wildcards.station).pmp.is_inverted
        else []
    )


@per_job
def depth_model_of_station(wildcards):
    is_inverted = plan_of(wildcards).settings(wildcards.station).depth.is_inverted
    return "results/stations/{station}/inversion.nc" if is_inverted else []


def depth_models(wildcards):
    """The inversions that `depth.model: inverted` needs, for products that span stations."""
    return inversions_of(stations()) if PLAN.config.depth.is_inverted else []


def depth_models_of_group(wildcards):
    return inversions_of(members(wildcards.name)) if PLAN.config.depth.is_inverted else []


@per_job
def control_of_station(wildcards):
    return (
        "results/stations/{station}/srf_control.nc" if PLAN.settings(wildcards.station).control.model else []
    )


def control_of_group(wildcards):
    has_control = all(PLAN.settings(name).control.model for name in members(wildcards.name))
    return "results/groups/{name}/srf_control.nc" if has_control else []


@per_job
def control_crust(wildcards):
    control = PLAN.settings(wildcards.station).control
    if not control.model:
        sys.exit(
            f"lithoflow: {wildcards.station} has no control: set control.model, as in control: {{model: iasp91}}."
        )
    return inversion_of_station(wildcards) if control.is_inverted else []


@per_job
def greens_of_station(wildcards):
    with checkpoints.control_plan.get(station=wildcards.station).output[0].open() as file:
        plan = json.load(file)
    return [f"work/greens/{plan['name']}/{depth}km.json" for depth in plan["depths"]]


def every_synthetic(wildcards):
    controlled = [name for name in stations() if PLAN.settings(name).control.model]
    return expand("results/synthetics/{station}", station=controlled or stations())


def every_export(wildcards):
    return expand("results/exports/{format}/{station}", format=EXPORTS, station=stations())


def configured_exports(wildcards):
    return [
        f"results/exports/{kind}/{name}" for name in stations() for kind in PLAN.settings(name).export.formats
    ]


def station_pages(wildcards):
    return [f"results/report/stations/{name}" for name in stations() if PLAN.settings(name).report.enabled]


def comparisons(wildcards):
    """The tables that compare the run with its variants and with other studies."""
    variants = ["results/variants.csv"] if PLAN.variants else []
    return variants + (["results/reference.csv"] if PLAN.config.reference else [])


def default_targets():
    settings = PLAN.config
    targets = ["results/summary.csv", comparisons, configured_exports, station_pages]
    targets += expand("results/groups/{name}/srf_stack.nc", name=settings.groups)
    targets += expand("results/profiles/{name}/{kind}.nc", name=settings.profiles, kind=["pmp", "ccp"])
    if settings.ccp.grid:
        targets.append("results/ccp.nc")
    if PLAN.demo_stations():
        targets.append("results/demo.csv")
    if settings.report.enabled:
        targets.append("results/report/index.html")
    return targets
