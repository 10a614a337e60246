"""When other waves arrive around an S parent, in IASP91: the dashed lines of Shen et al.'s sections."""

import numpy as np

from lithoflow.earth.conversions import ConversionTable
from lithoflow.earth.models import iasp91
from lithoflow.earth.travel_times import TravelTimes
from lithoflow.signal.arrays import Array

_PARENTS = ("S", "SKS", "ScS")
_OTHERS = ("SKKS", "SS", "SP", "PPPP")
_BOUNDARIES = {"M": 35.0, "410": 410.0, "660": 660.0}  # km


def predicted_delays(parent: str, distance: Array, depth: float) -> dict[str, Array]:
    """By phase: seconds after the parent at each distance (°), for a source depth (km); NaN where there is none."""
    times = TravelTimes()
    depths = np.full(len(distance), depth)
    arrivals = {phase: times.arrival(phase, depths, distance) for phase in (*_PARENTS, *_OTHERS)}
    delays = {phase: arrival.time - arrivals[parent].time for phase, arrival in arrivals.items()}
    table = ConversionTable(iasp91(), np.array(list(_BOUNDARIES.values())))
    for phase in _PARENTS:
        lead = table.trace(
            "S", arrivals[phase].slowness, times.slowness_gradient(phase, depths, distance)
        ).delay
        for column, boundary in enumerate(_BOUNDARIES):
            if phase == parent or boundary != "M":  # another phase's Moho conversion would hide its own line
                delays[f"{phase}{boundary}p"] = delays[phase] - lead[:, column]
    del delays[parent]
    return delays
