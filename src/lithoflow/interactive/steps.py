"""What the workflow's rules do, for a station in memory."""

from collections.abc import Callable
from typing import Any, NamedTuple

import xarray as xr

from lithoflow.methods.common.migration import with_piercing_points
from lithoflow.methods.common.records import rejections
from lithoflow.methods.common.surface_layer import find_surface_layer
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
from lithoflow.settings.dependencies import PRODUCTS
from lithoflow.stages.orientation import station_orientation
from lithoflow.stages.prf import station_prf
from lithoflow.stages.srf import station_srf
from lithoflow.stages.stack import srf_stack

Results = dict[str, Any]  # of the steps that another one needs, by name


class Step(NamedTuple):
    title: str  # for the progress bar
    compute: Callable[[StationSettings, Results], Any]


def _orientation(settings: StationSettings, results: Results) -> xr.Dataset:
    windows, rayleigh = results["windows_p"], results["windows_rayleigh"]
    return station_orientation(
        windows, rayleigh, settings.prf.of_all_events, settings.orientation, settings.seed
    )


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
    surface_layers = {name_of(srf): find_surface_layer(results["prf"]).name}
    sections = settings.screening, settings.depth, settings.picks
    return srf_stack(srf, surface_layers, _depth_models(results), None, *sections, settings.seed)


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


# settings/dependencies.py says what each of them needs.
STEPS = {
    "orientation": Step("orientation", _orientation),
    "prf": Step("P receiver functions", _prf),
    "isotropic": Step("isotropic receiver function", _isotropic),
    "directional_fit": Step("dip and anisotropy", _directional_fit),
    "directional": Step("dip and anisotropy", _directional),
    "srf_in_time": Step("S receiver functions", _srf_in_time),
    "srf": Step("piercing points", _srf),
    "srf_stack": Step("S stacks", _srf_stack),
    "prf_stack": Step("P stack", _prf_stack),
    "inversion": Step("inversion", _inversion),
    "pmp": Step("PmP", _pmp),
    "hk": Step("H-κ", _hk),
    "crust": Step("H-κ with PmP", _crust),
    "records": Step("records", _records),
    "summary": Step("summary", _summary),
}
