# Input functions for the variants.

from lithoflow.pipeline.planning.variants import OTHER_RESULTS, in_folder_of, path_in_variant
from lithoflow.settings.sensitivity import STANDARD_VARIANTS


def in_variant(source):
    """An input function. `source` is an input of the main rule; its files are reused where they stay the same."""

    @per_job
    def paths(wildcards):
        plan_of(wildcards)  # refuses a variant that does not exist
        given = source(wildcards) if callable(source) else source
        patterns = [given] if isinstance(given, str) else given
        station = wildcards.get("station")
        found = [path_in_variant(PLAN, wildcards.variant, path.format(station=station)) for path in patterns]
        return found[0] if isinstance(given, str) else found

    return paths


def products_in_variant(variant, station):
    """A variant makes no control of its own."""
    paths = products_of(station, PLAN.variants[variant].settings(station))
    found = [path_in_variant(PLAN, variant, path) for path in paths]
    return [path for path in found if path in paths or not path.endswith("srf_control.nc")]


def all_products_in_variant(wildcards):
    plan_of(wildcards)
    return [path for station in stations() for path in products_in_variant(wildcards.variant, station)]


def main_download(wildcards):
    """It goes first, so that the variant fetches only what is still missing."""
    return (
        ancient("work/stations/{station}/download.json")
        if PLAN.window_settings(wildcards.station).needs_download
        else []
    )


def downloaded_files_of_variant(wildcards):
    plan = plan_of(wildcards)
    download_record = plan.download_record(wildcards.station, f"work/variants/{wildcards.variant}")
    return cached_files(plan.window_settings(wildcards.station), download_record)


def standard_variants(station):
    return {name: products_in_variant(name, station) for name in STANDARD_VARIANTS}


@per_job
def products_to_test(wildcards):
    if not PLAN.config.sensitivity:
        sys.exit("lithoflow: sensitivity.nc needs the setting `sensitivity: true`.")
    of_variants = [path for paths in standard_variants(wildcards.station).values() for path in paths]
    return list(dict.fromkeys(products_of(wildcards.station) + of_variants))


def sensitivity_values(wildcards):
    products_to_test(wildcards)
    runs = {"": products_of(wildcards.station)} | standard_variants(wildcards.station)
    return {"runs": {name: [module_prefix() + path for path in paths] for name, paths in runs.items()}}


def reused_results(variant, station):
    """The main run's files that belong in the variant's folder too."""
    products = products_in_variant(variant, station)
    others = [*OTHER_RESULTS, *(["model.txt"] if any("inversion.nc" in path for path in products) else [])]
    paths = products + [
        path_in_variant(PLAN, variant, f"results/stations/{station}/{name}") for name in others
    ]
    return [path for path in paths if path.startswith("results/stations/")]


def link_values(wildcards):
    links = {
        module_prefix() + in_folder_of(variant, path): module_prefix() + path
        for variant in PLAN.variants
        for station in stations()
        for path in reused_results(variant, station)
    }
    return {"variants": list(PLAN.variants), "links": links}
