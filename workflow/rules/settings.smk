# A job's settings reach it as a small input file, so that Snakemake reruns it when they change.

from lithoflow.acquire.sources import cached_files
from lithoflow.files import digest
from lithoflow.pipeline.planning.control_costs import LIBRARIES, library_description


def settings_file(rule, *keys, values=None, cache_files=None):
    """An input function. `keys` are the configuration's, such as "hk" or "inversion.enabled".

    `values` gives further ones for a job's wildcards. `cache_files` lists what the job keeps in the cache.
    """

    @per_job
    def path(wildcards):
        further = values(wildcards) if values else {}
        cached = cache_files(wildcards) if cache_files else []
        return RUN.settings_file(rule, keys, dict(wildcards), further, cached, module_prefix())

    return path


def module_prefix():
    """What a workflow that uses this one as a module puts before each path."""
    return PLAN.once("prefix", lambda: rules.find_stations.output[0].removesuffix("work/stations.json"))


@per_job
def download_options(wildcards):
    """A new timeout is no reason to download again."""
    return ancient(RUN.download_options(wildcards.get("station"), module_prefix()))


def downloaded_files(wildcards):
    return cached_files(PLAN.window_settings(wildcards.station), PLAN.download_record(wildcards.station))


def search_values(wildcards):
    return RUN.settings_of(None).of_search()


def download_values(wildcards):
    return RUN.settings_of(wildcards.get("variant")).of_download(wildcards.station)


def acquire_values(wildcards):
    return RUN.settings_of(wildcards.get("variant")).of_acquire(wildcards.station)


def export_values(wildcards):
    return {"format": wildcards.format}


def library_folder(wildcards):
    return {"libraries": LIBRARIES}


def library_cache(wildcards):
    return {"download.cache": PLAN.config.download.cache}


def greens_values(wildcards):
    return {
        "description": library_description(wildcards.library),
        "source_depth": float(wildcards.source_depth),
    }


def demo_values(wildcards):
    return {"stations": PLAN.demo_stations()}


# Snakemake notices a dropped input only by its records in .snakemake/. The values below show it without them.


def all_stations(wildcards):
    return {"inputs": digest([stations(), depth_models(wildcards)])}


def group_members(wildcards):
    inputs = [members(wildcards.name), depth_models_of_group(wildcards), control_of_group(wildcards)]
    return {"inputs": digest(inputs)}


def profile_values(wildcards):
    return all_stations(wildcards) | {"profile": PLAN.config.profiles[wildcards.name]}


def linked_pages(wildcards):
    pages = [station_pages(wildcards), list(PLAN.config.groups), PLAN.demo_stations(), comparisons(wildcards)]
    return {"inputs": digest(pages)}


def summary_values(wildcards):
    """A variant has no profiles, and is not compared with other studies."""
    variant = wildcards.get("variant")
    values = RUN.settings_of(variant).of_file_account(stations())
    products = all_products_in_variant(wildcards) if variant else all_products(wildcards)
    reference = None if variant else PLAN.config.reference
    return values | {
        "inputs": digest(products),
        "patterns": PLAN.configuration.patterns,
        "unread_files": plan_of(wildcards).unread_files(),
        "images": [] if variant else [*PLAN.config.profiles, *(["grid"] if PLAN.config.ccp.grid else [])],
        "reference": reference,
        "files": [*values["files"], reference],
    }


def reference_values(wildcards):
    return {"files": [PLAN.config.reference]}


def stations_with_pages(wildcards):
    return {"stations": [name for name in stations() if PLAN.settings(name).report.enabled]}
