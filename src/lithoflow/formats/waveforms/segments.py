"""What the waveform readers hand over."""

import math
from bisect import bisect_right
from typing import Any, NamedTuple


class Entry(NamedTuple):
    """Where a stretch of one channel lies in a file."""

    station: str
    location: str
    code: str
    start: float  # s since 1970
    end: float
    offset: int  # bytes; the block of miniSEED that holds it
    size: int
    header: dict[str, Any] | None = None  # SAC only


class Segment(NamedTuple):
    """Evenly sampled data of one channel."""

    location: str
    code: str
    start: float
    rate: float  # Hz
    samples: Any
    path: str = ""
    origin: float = math.nan  # of the event that a SAC file was cut for
    quality: int = 0  # miniSEED's publication version: its codes R, D, Q and M are 1 to 4
    # If the rate is not quite the stated one: the index of each record's first sample, and its time.
    record_times: tuple[list[int], list[float]] | None = None
    is_physical: bool = False  # its header says that it holds ground motion, and not counts

    @property
    def end(self) -> float:
        return self.start + (len(self.samples) - 1) / self.rate

    def timed_at(self, time: float) -> "Segment":
        """With the start that makes its samples' times right near `time`."""
        if self.record_times is None:
            return self
        indices, times = self.record_times
        nearest = max(bisect_right(times, time) - 1, 0)
        return self._replace(start=times[nearest] - indices[nearest] / self.rate, record_times=None)


def plain_code(code: str) -> str:
    """A channel code without the direction that the SAC reader appends after an @."""
    return code.partition("@")[0]


def band_of(code: str) -> str:
    return plain_code(code)[:-1]


def component_of(code: str) -> str:
    return plain_code(code)[-1:]
