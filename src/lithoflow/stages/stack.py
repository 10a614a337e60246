"""The S stacks of a station or a group."""

from collections.abc import Iterable, Mapping

import xarray as xr

from lithoflow.methods.stacking import stack_receiver_functions
from lithoflow.methods.stacking.control_comparison import compare_with_control
from lithoflow.products.findings import as_attributes, finding, findings_of
from lithoflow.settings import Depth, Picks, Screening


def srf_stack(
    srf: xr.Dataset,
    surface_layers: Mapping[str, str],
    inversions: Iterable[xr.Dataset],
    control: xr.Dataset | None,
    screening: Screening,
    depth: Depth,
    picks: Picks,
    seed: int,
) -> xr.Dataset:
    """`covers` holds, by station, the attribute `cover` of its isotropic RRF: what the station stands on."""
    of_records = [surface_layers[station] for station in srf["station"].values]
    surface_layer = " or ".join(sorted(set(of_records) - {""}))
    share = sum(map(bool, of_records)) / max(len(of_records), 1)
    stacks = stack_receiver_functions(
        srf, screening, depth, picks, seed, inversions, surface_layer if share > 0.5 else ""
    )
    if 0 < share <= 0.5:
        remark = finding("group_partly_under_cover", share=share, cover=surface_layer)
        stacks.attrs |= as_attributes([*findings_of(stacks), remark])
    return stacks if control is None else compare_with_control(stacks, control)
