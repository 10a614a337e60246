"""The experiment of Shen et al. and Yuan et al.: synthetics, processed as the data are."""

import numpy as np
import xarray as xr

from lithoflow.control.simulation import Simulator
from lithoflow.earth.radiation import TENSOR_ELEMENTS
from lithoflow.methods.srf import s_receiver_functions
from lithoflow.products.findings import Findings
from lithoflow.products.netcdf import describe
from lithoflow.settings import Control
from lithoflow.signal.arrays import Array

_MOST_DRAWS = 6
_ABOUT_THE_SOURCE = (
    "mechanism",
    "source_depth",
    "source_distance",
    *(f"tensor_{n}" for n in TENSOR_ELEMENTS),
)


def settled_draws(simulator: Simulator) -> Array:
    """Which seeded mechanism each event gets: the first with which it passes the checks, as the real one did."""
    draws = np.zeros(len(simulator.leader), int)
    open_events = np.flatnonzero(simulator.is_seeded)
    for _ in range(_MOST_DRAWS - 1):
        if len(open_events) == 0:
            break
        passed = s_receiver_functions(simulator.windows(open_events, draws), simulator.processing)
        known = set(zip(passed["event_id"].values, passed["phase"].values))
        leaders = zip(*(simulator.leaders[name].values[open_events] for name in ("event_id", "phase")))
        open_events = open_events[np.array([leader not in known for leader in leaders])]
        draws[open_events] += 1
    return draws


def control_receiver_functions(simulator: Simulator, settings: Control) -> xr.Dataset:
    """The control's S receiver functions, laid out as srf.nc."""
    draws = settled_draws(simulator)
    receiver_functions = s_receiver_functions(
        simulator.windows(np.arange(len(draws)), draws), simulator.processing
    )
    return describe(
        receiver_functions, "Synthetic S receiver functions", receiver_functions, control=settings
    )


def as_control(
    stacks: xr.Dataset, receiver_functions: xr.Dataset, settings: Control, findings: Findings
) -> xr.Dataset:
    """From the stacks of the control's functions to srf_control.nc. Their findings would pass for the data's."""
    stacks = stacks.assign({name: receiver_functions[name].variable for name in _ABOUT_THE_SOURCE})
    stacks.attrs["control_model"] = settings.label
    if seeded := int((receiver_functions["mechanism"] == "seeded").sum()):
        findings.add("control_seeded", count=seeded, total=receiver_functions.sizes["record"])
    return describe(stacks, "Stacks of the synthetic control", stacks, findings, control=settings)
