"""Which stretches of which sensor to ask a data centre for."""

import math
from typing import NamedTuple

from lithoflow.acquire.sensors.choice import Sensor
from lithoflow.acquire.windows.cutting import Sensors
from lithoflow.errors import Rejection

_MARGIN = 2  # s on each side of a window


class WantedWindow(NamedTuple):
    onset: float
    window: tuple[float, float]
    magnitude: float
    needs_spare: bool = False  # the best sensor has a fault, so the next is fetched too

    @property
    def stretch(self) -> tuple[int, int]:
        return math.floor(self.onset + self.window[0]) - _MARGIN, math.ceil(
            self.onset + self.window[1]
        ) + _MARGIN


def is_closed(sensor: Sensor) -> bool:
    return any(channel.restricted for channel in sensor.channels)


def is_ruled_out(sensors: Sensors, sensor: Sensor, start: float, end: float, signed_in: bool) -> bool:
    """Whether the metadata say that a sensor cannot stand in for a better one."""

    def is_open(time: float) -> bool:
        try:
            return any(other[:2] == sensor[:2] for other in sensors.sensors(time, (0, 0)))
        except Rejection:
            return False

    recorded = all(channel.extent[0] < end and channel.extent[1] > start for channel in sensor.channels)
    return not (recorded and is_open(start) and is_open(end)) or (is_closed(sensor) and not signed_in)
