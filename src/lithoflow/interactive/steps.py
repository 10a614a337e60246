"""What the workflow's rules do, for a station in memory: each step, the steps that it needs, and its settings."""

from collections.abc import Callable
from operator import attrgetter
from typing import Any, NamedTuple

import xarray as xr

from lithoflow.methods.common.cover import find_cover
from lithoflow.methods.common.migration import with_piercing_points
from lithoflow.methods.common.records import rejections
from lithoflow.methods.crust import joint_crust
from lithoflow.methods.directional import checked_against_inversion, directional_structure
from lithoflow.methods.harmonics import isotropic_receiver_function
from lithoflow.methods.hk import hk_stack
from lithoflow.methods.pmp import pick_pmp
from lithoflow.methods.transition_zone import stack_p_functions
from lithoflow.products.netcdf import name_of
from lithoflow.products.summary.stations import StationSummary, summarise_station
from lithoflow.products.tables import Record, final_records
from lithoflow.settings.config import StationSettings
from lithoflow.settings.windows import family_windows, window_requests
from lithoflow.stages.orientation import station_orientation
from lithoflow.stages.prf import station_prf
from lithoflow.stages.srf import station_srf
from lithoflow.stages.stack import srf_stack

# In the order in which the summary takes their findings.
PRODUCTS = (
    "orientation", "prf", "isotropic", "directional", "inversion", "srf", "srf_stack", "prf_stack", "pmp", "hk",
    "crust",
)  # fmt: skip
FAMILIES = ("p", "s", "pmp", "rayleigh")
# What the acquisition gives. These steps need no others.
ACQUIRED = (*(f"windows_{family}" for family in FAMILIES), "candidates", "state")
Results = dict[str, Any]  # of the steps that another one needs, by name


class Step(NamedTuple):
    title: str  # for the progress bar
    compute: Callable[[StationSettings, Results], Any]
    needs: tuple[str, ...]
    keys: tuple[str, ...]  # of the settings that it reads


def _orientation(settings: StationSettings, results: Results) -> xr.Dataset:
    windows, rayleigh = results["windows_p"], results["windows_rayleigh"]
    return station_orientation(windows, rayleigh, settings.prf, settings.orientation, settings.seed)


def _prf(settings: StationSettings, results: Results) -> xr.Dataset:
    return station_prf(results["windows_p"], results["orientation"], settings.prf, settings.depth)


def _isotropic(settings: StationSettings, results: Results) -> xr.Dataset:
    return isotropic_receiver_function(results["prf"], settings.depth)


def _directional_fit(settings: StationSettings, results: Results) -> xr.Dataset:
    return directional_structure(results["prf"], settings.directional, settings.seed)


def _directional(settings: StationSettings, results: Results) -> xr.Dataset:
    return checked_against_inversion(results["directional_fit"], results.get("inversion"))


def _srf_in_time(settings: StationSettings, results: Results) -> xr.Dataset:
    return station_srf(results["windows_s"], results["orientation"], settings.srf)


def _depth_models(results: Results) -> list[xr.Dataset]:
    return [results["inversion"]] if "inversion" in results else []


def _srf(settings: StationSettings, results: Results) -> xr.Dataset:
    return with_piercing_points(results["srf_in_time"], "S", settings.depth, _depth_models(results))


def _srf_stack(settings: StationSettings, results: Results) -> xr.Dataset:
    srf = results["srf"]
    covers = {name_of(srf): find_cover(results["prf"]).name}
    sections = settings.screening, settings.depth, settings.picks
    return srf_stack(srf, covers, _depth_models(results), None, *sections, settings.seed)


def _prf_stack(settings: StationSettings, results: Results) -> xr.Dataset:
    sections = settings.screening, settings.depth, settings.picks
    return stack_p_functions(results["prf"], *sections, settings.seed, _depth_models(results))


def _inversion(settings: StationSettings, results: Results) -> xr.Dataset:
    from lithoflow.methods.inversion import invert  # its first import compiles the sampler

    return invert(
        results["prf"],
        settings.inversion,
        settings.seed,
        results["windows_pmp"],
        settings.pmp,
        results["orientation"],
        results["directional_fit"],
        results.get("srf_in_time"),
    )


def _pmp(settings: StationSettings, results: Results) -> xr.Dataset:
    windows, orientation = results["windows_pmp"], results["orientation"]
    return pick_pmp(windows, settings.pmp, orientation, inversion=results.get("inversion"))


def _hk(settings: StationSettings, results: Results) -> xr.Dataset:
    return hk_stack(
        results["prf"], settings.hk, settings.seed, results.get("inversion"), results["directional"]
    )


def _crust(settings: StationSettings, results: Results) -> xr.Dataset:
    return joint_crust(results["hk"], results["pmp"], settings.seed)


def _records(settings: StationSettings, results: Results) -> list[Record]:
    rejected = [record for name in ("prf", "pmp", "srf") for record in rejections(results[name])]
    return final_records(results["candidates"], rejected)


def _summary(settings: StationSettings, results: Results) -> StationSummary:
    return summarise_station(results["state"], {name: results[name] for name in PRODUCTS if name in results})


def steps_for(settings: StationSettings) -> dict[str, Step]:
    """By name. Some steps need the inversion, or the S receiver functions, only with certain settings."""
    inversion = ("inversion",) if settings.inversion.enabled else ()
    depth_model = inversion if settings.depth.is_inverted else ()
    pmp_background = inversion if settings.pmp.is_inverted else ()
    inverted: tuple[str, ...] = ("prf", "windows_pmp", "orientation", "directional_fit")
    inverted += ("srf_in_time",) * settings.inversion.use_s
    stacking = ("screening", "depth", "picks", "seed")
    products = tuple(name for name in PRODUCTS if name != "inversion") + inversion
    return {
        "orientation": Step(
            "orientation", _orientation, ("windows_p", "windows_rayleigh"), ("prf", "orientation")
        ),
        "prf": Step("P receiver functions", _prf, ("windows_p", "orientation"), ("prf", "depth")),
        "isotropic": Step("isotropic receiver function", _isotropic, ("prf",), ("depth",)),
        "directional_fit": Step("dip and anisotropy", _directional_fit, ("prf",), ("directional", "seed")),
        "directional": Step("dip and anisotropy", _directional, ("directional_fit", *inversion), ()),
        "srf_in_time": Step("S receiver functions", _srf_in_time, ("windows_s", "orientation"), ("srf",)),
        "srf": Step("piercing points", _srf, ("srf_in_time", *depth_model), ("depth",)),
        "srf_stack": Step("S stacks", _srf_stack, ("srf", "prf", *depth_model), stacking),
        "prf_stack": Step("P stack", _prf_stack, ("prf", *depth_model), stacking),
        "inversion": Step("inversion", _inversion, inverted, ("inversion", "pmp", "seed")),
        "pmp": Step("PmP", _pmp, ("windows_pmp", "orientation", *pmp_background), ("pmp",)),
        "hk": Step("H-κ", _hk, ("prf", "directional", *inversion), ("hk", "seed")),
        "crust": Step("H-κ with PmP", _crust, ("hk", "pmp"), ("seed",)),
        "records": Step("records", _records, ("candidates", "prf", "pmp", "srf"), ()),
        "summary": Step("summary", _summary, ("state", *products), ()),
    }


def _cutting_settings(name: str, settings: StationSettings, station: str, is_imported: bool) -> list[Any]:
    """All that one of the `ACQUIRED` depends on. The P records set the clock and the site for the others."""
    family = name.removeprefix("windows_")
    requests, excluded = window_requests(settings), settings.excluded(station)
    values: list[Any] = [
        settings.start,
        settings.end,
        settings.acquire,
        settings.imported,
        settings.inversion.water_depth,
    ]
    values += [request for request in requests if request.phase == "P"]
    if is_imported:
        values.append(settings.prf.gauss)
    if family == "rayleigh":
        return [*values, settings.orientation.rayleigh_waves, excluded.get("P")]
    if family not in FAMILIES:
        return [*values, requests, excluded, family_windows(settings)]
    values.append(family_windows(settings)[family])
    return values + [
        (request, excluded.get(request.phase)) for request in requests if request.family == family
    ]


def unchanged_steps(old: StationSettings, new: StationSettings, station: str, is_imported: bool) -> set[str]:
    """The names of the steps that give the same result with both settings."""
    unchanged = {
        name
        for name in ACQUIRED
        if _cutting_settings(name, old, station, is_imported)
        == _cutting_settings(name, new, station, is_imported)
    }
    old_steps, new_steps = steps_for(old), steps_for(new)
    for name in in_order(list(new_steps), new_steps, done=set(ACQUIRED)):
        step = new_steps[name]
        has_same_inputs = step.needs == old_steps[name].needs and unchanged.issuperset(step.needs)
        if has_same_inputs and all(attrgetter(key)(old) == attrgetter(key)(new) for key in step.keys):
            unchanged.add(name)
    return unchanged


def in_order(names: list[str], steps: dict[str, Step], done: set[str]) -> list[str]:
    """These steps and all that they need, each after its needs. Those that are `done` are left out."""
    ordered: list[str] = []

    def add(name: str) -> None:
        if name not in done and name not in ordered:
            for need in steps[name].needs if name in steps else ():
                add(need)
            ordered.append(name)

    for name in names:
        add(name)
    return ordered
