"""Another program's S receiver functions, in the form of srf.nc: the Moho is negative, before time zero."""

import contextlib
import math

import numpy as np
import xarray as xr

from lithoflow.acquire.imported import samples
from lithoflow.acquire.imported.dataset import geometry_of
from lithoflow.acquire.imported.events import Event
from lithoflow.acquire.windows.dataset import S_NUMBERS
from lithoflow.earth.travel_times import TravelTimes
from lithoflow.errors import Rejection
from lithoflow.formats.imported.header import Header
from lithoflow.products.findings import Findings
from lithoflow.products.netcdf import Variables, texts
from lithoflow.signal.arrays import Array, span, time_axis

# Whether a program mirrors time, and the factor that gives our sign. rf's sign depends on its version.
_CONVENTIONS = {"rf": (True, math.nan), "seispy": (True, -1.0), "PyGLImER": (False, 1.0)}
_MOHO_TIMES = (-10.0, -2.0)  # s
_LEAST_LEAD = 12.0  # s before S that a receiver function must cover
_PULSE_REACH = 30.0  # s
_USUAL_GAUSS = 1.5
_USUAL_DEPTH = 33.0  # km
_PHASES = {"S": "S", "SKS": "SKS", "SCS": "ScS"}


def phase_of(event: Event) -> str:
    return _PHASES[event.first.phase]


def _extent(header: Header) -> tuple[float, float]:
    """In s after S."""
    is_mirrored = _CONVENTIONS[header.program][0]
    return (-header.end, -header.start) if is_mirrored else (header.start, header.end)


def _in_natural_time(header: Header, time: Array) -> Array:
    stored = samples.read_samples(header)
    if not np.ptp(stored):
        raise Rejection("dead_channel", f"{header.name} is flat")
    if _CONVENTIONS[header.program][0]:
        return samples.on_axis(stored, header, -time[::-1])[::-1]
    return samples.on_axis(stored, header, time)


def require_usable(event: Event) -> None:
    header = event.first
    if event.daughter is None:
        raise Rejection("missing_component", f"{header.name} has no L or Z beside it")
    if header.program not in _CONVENTIONS:
        raise Rejection("bad_event", f"{header.name} is not from rf, seispy or PyGLImER")
    if header.moveout:
        raise Rejection("moveout", f"{header.name} was moved out, which is not undone for S")
    if not (math.isfinite(header.back_azimuth) and math.isfinite(header.distance)):
        raise Rejection("bad_event", f"{header.name} has neither baz and gcarc nor coordinates")
    if _extent(header)[0] > -_LEAST_LEAD:
        raise Rejection(
            "incomplete_window", f"{header.name} begins only {-_extent(header)[0]:.0f} s before S"
        )
    _in_natural_time(header, np.zeros(2))


def s_dataset(
    events: list[Event], window: tuple[float, float], rate: float, times: TravelTimes, findings: Findings
) -> xr.Dataset:
    """Of events that `require_usable` has passed. The time axis goes as far as half of them do."""
    headers = [event.first for event in events]
    start, end = np.median([_extent(header) for header in headers], axis=0)
    time = time_axis(
        (max(window[0], math.ceil(start - 0.1)), min(window[1], max(math.floor(end + 0.1), 1))), rate
    )
    lag = time_axis((-_PULSE_REACH, _PULSE_REACH), rate)
    traces = np.array([_in_natural_time(header, time) for header in headers])
    gauss = _gauss(headers)
    for row, header in enumerate(headers):
        if header.spike == "area":
            traces[row] *= math.sqrt(math.pi) / gauss[row]
    programs = np.array([header.program for header in headers])
    for program in np.unique(programs):
        traces[programs == program] *= _sign(str(program), traces[programs == program], time, findings)

    columns = geometry_of(events) | {name: np.full(len(events), np.nan) for name in S_NUMBERS}
    columns["phase"] = texts(map(phase_of, events))
    columns["slowness_gradient"] = _slowness_gradients(columns, times)
    variables: Variables = {name: ("record", values) for name, values in columns.items()}
    variables["srf"] = ("record", "time"), traces.astype(np.float32)
    pulses = [_pulse(event, lag, width) for event, width in zip(events, gauss)]
    variables["pulse"] = ("record", "lag"), np.array(pulses, np.float32)
    return xr.Dataset(variables, {"time": time, "lag": lag})


def _gauss(headers: list[Header]) -> Array:
    stated = np.array([header.gauss for header in headers])
    measured = [
        samples.gauss_of_spectrum(samples.read_samples(header), header.interval) for header in headers[:50]
    ]
    typical = np.nanmedian(measured) if np.isfinite(measured).any() else _USUAL_GAUSS
    return np.where(np.isfinite(stated), stated, typical)


def _sign(program: str, traces: Array, time: Array, findings: Findings) -> float:
    """The strongest conversion from the crust is nearly always from a velocity increase, which is negative."""
    crustal = np.median(traces[:, span(time, _MOHO_TIMES)], axis=0)
    by_data = -float(np.sign(crustal[np.abs(crustal).argmax()])) or 1.0
    by_program = _CONVENTIONS[program][1]
    if math.isnan(by_program):
        findings.add("s_sign_assumed")
        return by_data
    if by_data != by_program:
        findings.add("s_sign_unusual", program=program)
    return by_program


def _pulse(event: Event, lag: Array, gauss: float) -> Array:
    """The parent deconvolved by itself, if that was stored; otherwise the Gaussian."""
    if event.parent:
        with contextlib.suppress(Rejection):
            pulse = _in_natural_time(event.parent, lag)
            return pulse / pulse[np.abs(pulse).argmax()]
    return np.exp(-np.square(gauss * lag))


def _slowness_gradients(columns: dict[str, Array], times: TravelTimes) -> Array:
    depth = np.clip(np.nan_to_num(columns["event_depth"], nan=_USUAL_DEPTH), 0, 800)
    gradients = np.zeros(len(depth))
    for phase in np.unique(columns["phase"]):
        rows = columns["phase"] == phase
        gradients[rows] = times.slowness_gradient(str(phase), depth[rows], columns["distance"][rows])
    return np.nan_to_num(gradients)
