"""Where a variant's files are. Each is the main run's own, unless the variant's settings change it."""

from pathlib import PurePosixPath

from lithoflow.pipeline.planning.plan import Plan
from lithoflow.settings.dependencies import unchanged_steps

_STACKS, _CRUST = ("srf_stack", "prf_stack"), ("directional", "hk", "crust")
# The steps that decide on a file, where that is not the one of its name. One rule's results go together.
_DECIDED_BY = {
    "acquire": ("candidates",),
    "spans": ("windows_p",),
    "stations": ("windows_p",),
    "stations_corrected": ("orientation",),
    "model": ("inversion",),
    **dict.fromkeys((*_STACKS, "srf_quality", "discontinuities", "srf_control"), _STACKS),
    **dict.fromkeys(_CRUST, _CRUST),
}
OTHER_RESULTS = ("stations_corrected.xml", "srf_quality.csv", "discontinuities.csv", "records.csv")


def in_folder_of(variant: str, path: str) -> str:
    """`results/stations/...` becomes `results/variants/NAME/stations/...`, and the same in `work`."""
    top, _, rest = path.partition("/")
    return f"{top}/variants/{variant}/{rest}"


def path_in_variant(plan: Plan, variant: str, path: str) -> str:
    """`path` is that of a station's file in the main run."""
    station = PurePosixPath(path).parent.name
    name = PurePosixPath(path).stem
    changed = plan.variants[variant]
    if name == "download":
        is_same = changed.window_settings(station) == plan.window_settings(station)
    else:
        old = plan.settings(station)
        new = changed.settings(station)
        is_imported = bool(new.source.receiver_functions)
        unchanged = changed.once(("unchanged", station), unchanged_steps, old, new, station, is_imported)
        is_same = unchanged.issuperset(_DECIDED_BY.get(name, [name]))
    return path if is_same else in_folder_of(variant, path)
