"""Stacks by distance, with their amplitudes beside theory; and by back-azimuth and slowness."""

import numpy as np

from lithoflow.earth.coefficients import s_to_p_transmission
from lithoflow.earth.models import LayeredModel
from lithoflow.methods.stacking.picks import Pick
from lithoflow.methods.stacking.stacker import Stacker
from lithoflow.products.netcdf import Variables, texts
from lithoflow.settings import Picks
from lithoflow.settings.s_waves import CRITERIA
from lithoflow.signal.arrays import Array, ratio, sample
from lithoflow.signal.statistics import group_sums

_SECTOR = 10.0  # degrees of back-azimuth
_SLOWNESS_BIN = 0.002  # s/km


def _binned(traces: Array, values: Array, width: float, bins: str, section: str, quantity: str) -> Variables:
    """The mean trace of each occupied bin of `values`, with the bin's centre and count."""
    places, index, counts = np.unique(values // width, return_inverse=True, return_counts=True)
    means = np.empty((len(places), traces.shape[1]), np.float32)
    for place in range(
        len(places)
    ):  # one at a time, since copies of all the traces would set the job's memory
        group_traces = traces[index == place]
        means[place] = ratio(
            np.nansum(group_traces, axis=0, dtype=float), np.isfinite(group_traces).sum(axis=0)
        )
    return {
        section: ((bins, "time"), means),
        f"{bins}_{quantity}": (bins, (places + 0.5) * width),
        f"{bins}_count": (bins, counts.astype(np.int32)),
    }


def sector_section(moved_out: Array, back_azimuth: Array) -> Variables:
    return _binned(moved_out, back_azimuth % 360, _SECTOR, "sector", "sector_section", "back_azimuth")


def slowness_section(traces: Array, slowness: Array) -> Variables:
    return _binned(traces, slowness, _SLOWNESS_BIN, "slowness_bin", "slowness_section", "slowness")


def _transmission(crust: LayeredModel, drop: float | None, slowness: Array) -> Array:
    """Of S to P at the Moho; or at a `drop` in the mantle's Vs. NaN beyond the critical angle."""
    above, below = crust.rows[-2:, 1:]
    if drop is not None:
        above, below = below, below * [1, 1 - drop, 1]
    theory = s_to_p_transmission(tuple(above), tuple(below), slowness)
    return np.where(slowness * max(above[0], below[0]) < 1, theory, np.nan)


def distance_sections(stacker: Stacker, picks: list[Pick], model: LayeredModel, settings: Picks) -> Variables:
    """Each distance bin's stack, and its SMp and SLp amplitudes beside theory (Shen et al., Figs 4 and 7)."""
    migrated, bins = stacker.migrated, stacker.bin_count

    def by_bin(values: Array, criterion: int) -> Array:
        weights = stacker.weights[criterion]
        chosen = weights > 0
        sums = group_sums((values[chosen].T * weights[chosen]).T, stacker.bin[chosen], bins)
        return ratio(sums.T, np.bincount(stacker.bin, weights, bins)).T.astype(np.float32)

    criteria = range(len(CRITERIA))
    everything = CRITERIA.index("all")
    slowness = by_bin(stacker.srf["slowness"].values, everything).astype(float)
    variables: Variables = {
        "section": (("criterion", "bin", "time"), np.array([by_bin(stacker.traces, c) for c in criteria])),
        "bin_phase": (
            "bin",
            texts(name for name, selection in stacker.selections.items() for _ in selection.edges),
        ),
        "bin_start": (
            "bin",
            np.array([edge for s in stacker.selections.values() for edge in s.edges], float),
        ),
        "bin_distance": ("bin", by_bin(stacker.srf["distance"].values, everything)),
        "bin_slowness": ("bin", slowness),
    }
    crust = model.crust()
    for name, kind in (("smp", "moho"), ("slp", "negative_gradient")):
        pick = max((pick for pick in picks if pick.kind == kind), key=lambda pick: abs(pick.amplitude))
        at_pick = sample(migrated.in_depth, migrated.depths, np.full((len(stacker.traces), 1), pick.depth))[
            :, 0
        ]
        variables[f"{name}_amplitude"] = (
            ("criterion", "bin"),
            np.array([by_bin(at_pick, c) for c in criteria]),
        )
        drop = None if kind == "moho" else settings.reference_drop
        variables[f"{name}_theory"] = ("bin", _transmission(crust, drop, slowness))
    return variables
