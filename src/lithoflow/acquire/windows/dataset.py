"""A station's cuts as one dataset."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import xarray as xr

from lithoflow.acquire.timing.p_picks import Cuts
from lithoflow.acquire.windows.cutting import CutWindow
from lithoflow.earth.radiation import TENSOR_ELEMENTS
from lithoflow.products.netcdf import texts, to_times
from lithoflow.products.variables import S_PHASES
from lithoflow.signal.arrays import Array

TEXTS, TIMES = ("event_id", "event_place", "phase"), ("origin_time", "onset")
NUMBERS = (
    "distance", "back_azimuth", "slowness", "slowness_gradient", "magnitude",
    "event_latitude", "event_longitude", "event_depth", "station_latitude", "station_longitude",
)  # fmt: skip
S_NUMBERS = (*(f"{p.lower()}_delay" for p in S_PHASES), *(f"{w}_radiation" for w in ("p", "sp", "sv", "sh")))
S_NUMBERS += tuple(f"tensor_{name}" for name in TENSOR_ELEMENTS)


def as_dataset(table: pd.DataFrame, cuts: Cuts, time: Array, numbers: Sequence[str]) -> xr.Dataset:
    """Of the rows that were cut, with the columns `numbers`."""
    kept = [cut for cut in cuts if isinstance(cut, CutWindow)]
    table = table[np.array([isinstance(cut, CutWindow) for cut in cuts], bool)]
    per_record: dict[str, Array] = {name: texts(table[name]) for name in TEXTS}
    per_record |= {name: to_times(table[name]) for name in TIMES}
    per_record |= {name: table[name].to_numpy(float) for name in numbers}
    per_record["sensor"] = texts(cut.directions.name for cut in kept)
    per_record["azimuth_known"] = np.array([cut.directions.azimuth_known for cut in kept], bool)
    waveforms = np.array([cut.motion for cut in kept], np.float32).reshape(-1, 3, len(time))
    variables = {name: ("record", values) for name, values in per_record.items()}
    return xr.Dataset(
        {"waveform": (("record", "component", "time"), waveforms), **variables},
        {"time": time, "component": ["Z", "N", "E"]},
    )
