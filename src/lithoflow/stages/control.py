"""The synthetic control."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import xarray as xr

from lithoflow.control.experiment import as_control
from lithoflow.control.library import Library, library_for, source_depths
from lithoflow.control.simulation import Simulator
from lithoflow.methods.common.posterior import has_posterior
from lithoflow.methods.srf import pool
from lithoflow.methods.stacking import stack_receiver_functions
from lithoflow.products.findings import Findings
from lithoflow.products.netcdf import settings_of
from lithoflow.settings import Control, Depth, Picks, Screening, Srf

ControlPlan = dict[str, Any]


def control_plan(srf: xr.Dataset, inversion: xr.Dataset | None, settings: Control) -> ControlPlan:
    """The library of Green's functions that a station needs, and the source depths."""
    library = library_for(settings, Srf(**settings_of(srf)["srf"]), inversion)
    depths = np.unique(source_depths(settings, srf["event_depth"].values))
    return {
        "name": library.name,
        "depths": [f"{depth:g}" for depth in depths],
        "has_crust": has_posterior(inversion) or not settings.is_inverted,
        "library": library,
    }


def planned_simulator(
    windows: xr.Dataset,
    srf: xr.Dataset,
    orientation: xr.Dataset,
    plan: ControlPlan,
    cache: str,
    settings: Control,
    seed: int,
) -> Simulator:
    library = Library(*plan["library"])
    processing = Srf(**settings_of(srf)["srf"])
    return Simulator(windows, srf, orientation, library, cache, settings, processing, seed)


def station_control(
    receiver_functions: xr.Dataset,
    inversions: Iterable[xr.Dataset],
    plan: ControlPlan,
    settings: Control,
    screening: Screening,
    depth: Depth,
    picks: Picks,
    seed: int,
) -> xr.Dataset:
    """The stacks of a station's synthetic receiver functions."""
    findings = Findings()
    if not plan["has_crust"]:
        findings.add("control_without_crust")
    stacks = stack_receiver_functions(receiver_functions, screening, depth, picks, seed, inversions)
    return as_control(stacks, receiver_functions, settings, findings)


def group_control(
    members: Sequence[xr.Dataset],
    name: str,
    inversions: Iterable[xr.Dataset],
    screening: Screening,
    depth: Depth,
    picks: Picks,
    seed: int,
) -> xr.Dataset:
    """The stacks of the pooled synthetic receiver functions of a group's members."""
    pooled = pool(list(members), name)
    settings = [Control(**settings_of(member)["control"]) for member in members]
    stacks = stack_receiver_functions(pooled, screening, depth, picks, seed, inversions)
    control = as_control(stacks, pooled, settings[0], Findings())
    labels = dict.fromkeys(section.label for section in settings)
    return control.assign_attrs(control_model=" or ".join(labels))
