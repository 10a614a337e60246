"""What the file of a receiver function says of it, whichever program wrote it."""

import math
from typing import NamedTuple

from lithoflow.errors import InputError
from lithoflow.settings.imported import Imported

SLOWNESS_UNITS = {"s/km": 1.0, "s/deg": 111.19492664, "s/rad": 6371.0}  # each in km
_SLOWNESS = (0.01, 0.105)  # s/km, of teleseismic P and its kin
_LARGEST_S_SLOWNESS = 0.16  # s/km
S_PHASES = ("S", "SKS", "SCS")
ANY_STATION = "XX.?"  # of a text table, which names none
# The letters of the daughter, the transverse and the parent, in each rotation. F is a daughter in an unstated one.
DAUGHTERS, TRANSVERSES, PARENTS = "RQVF", "TH", "ZLP"
ERROR = "E"  # a stack's standard error


class Header(NamedTuple):
    """Unknown numbers are NaN."""

    program: str
    station: str  # NET.STA
    component: str
    samples: int
    interval: float  # s
    start: float  # s after the direct P
    onset: float  # of the direct P, in s since 1970
    origin_time: float
    slowness: float  # s/km
    phase: str = ""
    marker: float = math.nan  # s after the direct P: a pick that may be the true one
    gauss: float = math.nan
    spike: str = ""  # a unit one has an `area` or a `height` of 1
    incidence: float = math.nan  # degrees, of a rotation to L and Q
    moveout: str = ""  # the phase for which it was stretched to `slowness`
    slowness_before: float = math.nan  # that stretch
    has_odd_unit: bool = False  # the slowness was not in the program's own unit
    station_latitude: float = math.nan
    station_longitude: float = math.nan
    station_elevation: float = math.nan  # m
    station_depth: float = math.nan  # m
    event_latitude: float = math.nan
    event_longitude: float = math.nan
    event_depth: float = math.nan  # km
    magnitude: float = math.nan
    distance: float = math.nan
    back_azimuth: float = math.nan
    # Where its samples are
    name: str = ""  # as the user knows the file
    path: str = ""
    offset: int = 0
    byte_order: str = "<"
    is_stack: bool = False  # of many events
    content: bytes | None = None  # the samples of one that came in memory, and so has no path

    @property
    def is_s(self) -> bool:
        return self.phase in S_PHASES

    @property
    def daughters(self) -> str:
        """The components that may hold the converted waves."""
        return PARENTS + "F" if self.is_s else DAUGHTERS

    @property
    def parents(self) -> str:
        return DAUGHTERS.replace("F", "") if self.is_s else PARENTS

    @property
    def end(self) -> float:
        return self.start + (self.samples - 1) * self.interval

    def with_onset(self, delay: float) -> "Header":
        """With the direct P that much later."""
        return self._replace(start=self.start - delay, onset=self.onset + delay, marker=self.marker - delay)


class Refusal(InputError):
    """A file of a `station` that is no receiver function, or not one that we understand."""

    def __init__(self, reason: str, station: str = "") -> None:
        super().__init__(reason)
        self.station = station


def unit_by_size(slowness: float, phase: str = "P") -> str:
    """The three units' ranges do not overlap. Empty if it fits none."""
    return next((unit for unit, size in SLOWNESS_UNITS.items() if is_teleseismic(slowness / size, phase)), "")


def is_teleseismic(slowness: float, phase: str = "P") -> bool:
    return _SLOWNESS[0] < slowness < (_LARGEST_S_SLOWNESS if phase.upper() in S_PHASES else _SLOWNESS[1])


def given_slowness(settings: Imported) -> float:
    """`imported.slowness` in s/km; NaN if it is not set."""
    if settings.slowness is None:
        return math.nan
    slowness = (
        settings.slowness
        / SLOWNESS_UNITS[settings.slowness_unit or unit_by_size(settings.slowness) or "s/km"]
    )
    if not is_teleseismic(slowness):
        raise InputError(f"imported.slowness, {settings.slowness:g}, is not that of a teleseismic P")
    return slowness


def require_parent(phase: str) -> None:
    if not (phase.upper().startswith("P") or phase.upper() in S_PHASES):
        raise InputError(f"its parent is {phase or 'not named'}, not P, S, SKS or ScS")


def require_function(kind: str) -> None:
    """Of the `type` that rf and PyGLImER give a trace."""
    if kind.lower() not in ("rf", "time"):
        raise InputError(
            f"its type is {kind.lower() or 'not stated'}, not that of a receiver function in time"
        )


def require_time_axis(header: Header) -> None:
    is_dated = abs(header.onset) < 1e10 and abs(header.origin_time) < 1e10
    if not (header.samples > 3 and 1e-4 < header.interval < 10 and abs(header.start) < 1e6 and is_dated):
        raise InputError("its header gives no time axis")
