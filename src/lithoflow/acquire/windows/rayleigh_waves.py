"""Which Rayleigh waves to read for the orientation, and from which channels."""

import contextlib
from collections.abc import Iterable

import numpy as np
import pandas as pd

from lithoflow.acquire.sensors.choice import Sensor, SensorHistory
from lithoflow.earth.geometry import KM_PER_DEGREE
from lithoflow.errors import Rejection
from lithoflow.formats.stations.station_xml import Channel
from lithoflow.settings.data import Acquire
from lithoflow.settings.windows import RAYLEIGH_SPEEDS, RAYLEIGH_WINDOW

RATE = 1.0  # Hz
_LEAST_MAGNITUDE, _MOST_DEPTH, _DISTANCES = 6.0, 100.0, (15.0, 130.0)
_MOST_EVENTS, _LEAST_EVENTS = 300, 3
_SHARE = 0.125  # of the body waves' samples. Large waves may take twice the bytes, which makes a quarter.
_PADDING = 1000  # samples that whole miniSEED records add to a window
_BROADBAND = ("L", "M", "B", "H", "C", "F")


def long_period_bands(bands: Iterable[str]) -> list[str]:
    """`LH` for `BH`."""
    return sorted({f"L{band[1]}" for band in bands if band[0] in _BROADBAND and band[1:] in ("H", "L", "X")})


class LongPeriodSensors:
    """For each broadband sensor its 1 Hz channels, if it has any, and then its own."""

    def __init__(
        self, channels: list[Channel], history: SensorHistory, settings: Acquire, fall_back: bool
    ) -> None:
        self.history, self.fall_back = history, fall_back
        self.twins = SensorHistory(channels, settings.model_copy(update={"bands": ("L?",)}))

    def sensors(self, onset: float, window: tuple[float, float]) -> list[Sensor]:
        twins, long_period_sensors = {}, []
        with contextlib.suppress(Rejection):
            twins = {(twin.location, twin.band): twin for twin in self.twins.sensors(onset, window)}
        # SAC files of the body waves may have ended by now.
        for sensor in self.history.sensors(onset, (-3000, 0)):
            if sensor.band[:1] in (*_BROADBAND, ""):
                if twin := twins.get((sensor.location, f"L{sensor.band[1:]}")):
                    long_period_sensors.append(twin._replace(stands_for=sensor))
                long_period_sensors.append(sensor)
        if not long_period_sensors:
            raise Rejection("no_data", "short-period sensors do not record Rayleigh waves")
        return long_period_sensors if self.fall_back else long_period_sensors[:1]


def rayleigh_events(geometry: pd.DataFrame) -> pd.DataFrame:
    """The large shallow events, largest first, with the `onset` of their fastest Rayleigh waves."""
    suitable = (geometry["status"] == "") & ~(geometry["magnitude"] < _LEAST_MAGNITUDE)
    suitable &= (geometry["event_depth"] <= _MOST_DEPTH) & geometry["distance"].between(*_DISTANCES)
    table = geometry[suitable].sort_values("magnitude", ascending=False, kind="stable")
    travel_time = table["distance"] * KM_PER_DEGREE / RAYLEIGH_SPEEDS[0]
    return table.assign(phase="Rayleigh", onset=(table["origin_time"] + travel_time).round()).head(
        _MOST_EVENTS
    )


def affordable(
    events: pd.DataFrame, body_waves: list[float], rate: float, sensors: LongPeriodSensors
) -> pd.DataFrame:
    """Those that add at most a quarter to the download of body-wave windows of these lengths (s), at `rate` (Hz)."""
    budget = _SHARE * sum(rate * seconds + _PADDING for seconds in body_waves)
    costs = np.zeros(len(events))
    for index, onset in enumerate(events["onset"]):
        with contextlib.suppress(Rejection):
            working_rate = RATE if sensors.sensors(onset, RAYLEIGH_WINDOW)[0].stands_for else rate
            costs[index] = working_rate * (RAYLEIGH_WINDOW[1] - RAYLEIGH_WINDOW[0]) + _PADDING
    chosen = events[(costs > 0) & (np.cumsum(costs) <= budget)]
    return chosen if len(chosen) >= _LEAST_EVENTS else chosen.iloc[:0]
