"""The S stacks of a station or a group."""

from collections.abc import Iterable

import xarray as xr

from lithoflow.methods.stacking import stack_receiver_functions
from lithoflow.methods.stacking.explaining import compare_with_control
from lithoflow.settings import Depth, Picks, Screening


def srf_stack(
    srf: xr.Dataset,
    covers: Iterable[str],
    inversions: Iterable[xr.Dataset],
    control: xr.Dataset | None,
    screening: Screening,
    depth: Depth,
    picks: Picks,
    seed: int,
) -> xr.Dataset:
    """`covers` holds the attribute `cover` of each station's isotropic RRF: what the station stands on."""
    cover = " or ".join(sorted(set(covers) - {""}))
    stacks = stack_receiver_functions(srf, screening, depth, picks, seed, inversions, cover)
    return stacks if control is None else compare_with_control(stacks, control)
