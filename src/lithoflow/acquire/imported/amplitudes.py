"""Bringing a station's receiver functions to our component, sign and scale: R/Z and T/Z, where a spike peaks at 1.

The direct P is the yardstick. Its size depends only on the slowness and on the Vs under the sensor.
"""

import math
from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from lithoflow.acquire.imported.rays import SURFACE_VP
from lithoflow.errors import Rejection
from lithoflow.formats.imported.header import Header
from lithoflow.products.findings import Findings
from lithoflow.settings.imported import Imported
from lithoflow.signal.arrays import Array, span
from lithoflow.signal.rotations import to_free_surface

_SURFACE_VS = 3.36  # km/s
_SHRUNK = 0.85  # noise makes single events' functions this much too small, as a rule
_DIRECT, _EARLY, _LATER = (-0.5, 0.5), (-1.0, 3.0), (3.0, 30.0)  # s
_PLAUSIBLE = (0.25, 5.0)  # of the first peak, over the direct P of bare rock
_USUAL_CONVERSION, _PLAUSIBLE_CONVERSION = 0.11, (0.03, 0.7)  # of the largest peak on Q or SV
_FAINT = 0.05  # of the station's usual peak
_TURNED, _SWAPPED = 20.0, 60.0  # degrees of the direct P from the radial
_LETTERS = {"zrt": "R", "lqt": "Q", "psh": "V"}


@dataclass
class ImportedTraces:
    """Changed in place, check by check."""

    headers: list[Header]  # of the daughters
    time: Array
    traces: Array  # (record, daughter or transverse, time); NaN for a missing transverse
    peaks: Array  # (record, daughter, transverse or parent): the largest value as stored, with its sign
    gauss: Array  # of each record
    refused: dict[int, Rejection]
    findings: Findings
    errors: Array  # of each stack, as its file gives it, in the units of `traces`; 0 if it gives none
    is_scale_known: bool = True
    has_true_direct_p: bool = True  # or one that was added to Q or SV of an unknown scale

    def stack(self, rows: Array, component: int = 0) -> Array:
        return np.median(self.traces[rows[:: max(1, len(rows) // 300)], component], axis=0)

    def size(self, trace: Array, window: tuple[float, float]) -> Array:
        """The value of the largest size in a window."""
        part = trace[..., span(self.time, window)]
        return np.take_along_axis(part, np.abs(part).argmax(axis=-1)[..., None], -1)[..., 0]

    def direct_p(self, rows: Array) -> Array:
        """On bare rock."""
        return np.tan(2 * np.arcsin(_SURFACE_VS * np.array([self.headers[row].slowness for row in rows])))

    def has_direct_p(self, rows: Array) -> bool:
        stack = self.stack(rows)
        return bool(abs(self.size(stack, _EARLY)) > abs(self.size(stack, _LATER)))

    def refuse(self, rows: Array, status: str, fault: str) -> None:
        for row in rows.tolist():
            self.refused.setdefault(row, Rejection(status, f"{self.headers[row].name} {fault}"))

    def kept(self, rows: Array) -> Array:
        return np.array([row for row in rows.tolist() if row not in self.refused], int)


def to_our_convention(receiver_functions: ImportedTraces, settings: Imported) -> None:
    """Each program's files are judged by themselves, and those that it normalised apart from the others."""
    sets = defaultdict(list)
    is_normalised = _normalised(receiver_functions.peaks[:, 0])
    for row, header in enumerate(receiver_functions.headers):
        letter = _LETTERS[settings.rotation] if settings.rotation else header.component
        sets[header.program, letter, settings.spike or header.spike, is_normalised[row]].append(row)
    for (_, letter, spike, normalised), members in sets.items():
        rows = np.array(members)
        has_direct_p = receiver_functions.has_direct_p(rows)
        if letter == "F":  # PyGLImER does not say, and its default is the free-surface transform
            letter = "R" if has_direct_p else "V"
            receiver_functions.findings.add(
                "functions_component_assumed", component="radial" if has_direct_p else "SV"
            )
        before = np.abs(receiver_functions.traces[rows, 0]).max(axis=1)
        are_stacks = all(receiver_functions.headers[row].is_stack for row in rows)
        if normalised and not (letter == "R" and has_direct_p) and not are_stacks:
            receiver_functions.refuse(
                rows, "normalised", "is normalised, and has no direct P to give its size"
            )
            continue
        if normalised and letter == "R" and has_direct_p:
            _undo_normalising(receiver_functions, rows)
        else:
            _to_unit_height(receiver_functions, rows, spike, letter == "R" and has_direct_p)
        if letter == "R":
            _check_radial(receiver_functions, rows, may_rescale=not normalised)
        elif are_stacks:
            _check_conversions(receiver_functions, rows)
        receiver_functions.errors[rows] *= np.abs(receiver_functions.traces[rows, 0]).max(axis=1) / before
        if letter != "R":
            _to_radial(receiver_functions, rows, letter)


def _check_conversions(receiver_functions: ImportedTraces, rows: Array) -> None:
    """A published stack of Q or SV may have any scale, and no direct P to tell it by."""
    size = abs(float(receiver_functions.size(receiver_functions.stack(rows), (_EARLY[0], _LATER[1]))))
    if not _PLAUSIBLE_CONVERSION[0] < size < _PLAUSIBLE_CONVERSION[1]:
        receiver_functions.traces[rows] *= _USUAL_CONVERSION / size
        receiver_functions.is_scale_known = receiver_functions.has_true_direct_p = False
        receiver_functions.findings.add(
            "functions_rescaled", count=len(rows), factor=size / _USUAL_CONVERSION
        )


def _normalised(peaks: Array) -> Array:
    """A peak of exactly 1, or of the very size that most others have."""
    sizes = np.abs(peaks)
    is_usual = np.isclose(sizes, np.median(sizes), rtol=1e-5)
    return np.isclose(sizes, 1, rtol=1e-5) | (is_usual & (is_usual.sum() > max(2, len(sizes) / 2)))


def _undo_normalising(receiver_functions: ImportedTraces, rows: Array) -> None:
    daughter, transverse = np.abs(receiver_functions.peaks[rows, :2].T)
    receiver_functions.traces[rows[np.isclose(daughter, transverse, rtol=1e-5)], 1] = (
        np.nan
    )  # normalised by itself
    receiver_functions.traces[rows] *= (_SHRUNK * receiver_functions.direct_p(rows) / daughter)[:, None, None]
    receiver_functions.is_scale_known = False
    receiver_functions.findings.add("functions_normalised", count=len(rows))


def _to_unit_height(receiver_functions: ImportedTraces, rows: Array, spike: str, has_direct_p: bool) -> None:
    by_area = math.sqrt(math.pi) / receiver_functions.gauss[rows]
    parent = receiver_functions.peaks[rows, 2]
    if not spike and (parent > 0).all():  # the parent's own function is the unit spike
        receiver_functions.traces[rows] /= parent[:, None, None]
        return
    if not spike:
        size = (
            abs(receiver_functions.size(receiver_functions.stack(rows), _EARLY))
            / np.median(receiver_functions.direct_p(rows))
            / _SHRUNK
        )
        is_area = has_direct_p and abs(math.log(size * np.median(by_area))) < abs(math.log(size))
        spike = "area" if is_area else "height"
        receiver_functions.is_scale_known = False
        receiver_functions.findings.add("functions_scale_assumed", spike=spike)
    if spike == "area":
        receiver_functions.traces[rows] *= by_area[:, None, None]


def _check_radial(receiver_functions: ImportedTraces, rows: Array, may_rescale: bool) -> None:
    _check_direction(receiver_functions, rows)
    if not len(rows := receiver_functions.kept(rows)):
        return
    _check_signs(receiver_functions, rows)
    if not len(rows := receiver_functions.kept(rows)):
        return
    stack = receiver_functions.stack(rows)
    peak, at_zero = (abs(float(receiver_functions.size(stack, window))) for window in (_EARLY, (-0.2, 0.2)))
    size = peak / float(np.median(receiver_functions.direct_p(rows)))
    if not receiver_functions.has_direct_p(rows):
        receiver_functions.findings.add("functions_without_direct_p")
        return
    if at_zero < 0.1 * peak:
        early = span(receiver_functions.time, _EARLY)
        receiver_functions.findings.add(
            "functions_begin_late", delay=receiver_functions.time[early][stack[early].argmax()]
        )
    if may_rescale and not _PLAUSIBLE[0] < size < _PLAUSIBLE[1]:
        receiver_functions.traces[rows] *= _SHRUNK / size
        receiver_functions.is_scale_known, peak = False, peak * _SHRUNK / size
        receiver_functions.findings.add("functions_rescaled", count=len(rows), factor=size / _SHRUNK)
    is_faint = np.abs(receiver_functions.traces[rows, 0]).max(axis=1) < _FAINT * peak
    receiver_functions.refuse(
        rows[is_faint], "dead_channel", f"is over {1 / _FAINT:g} times weaker than the others"
    )


def _check_direction(receiver_functions: ImportedTraces, rows: Array) -> None:
    """A direct P on the transverse of every event: the sensor was misoriented, or the components are swapped."""
    pairs = rows[np.isfinite(receiver_functions.traces[rows, 1, 0])]
    if len(pairs) < 3:
        return
    stacks = receiver_functions.stack(pairs), receiver_functions.stack(pairs, 1)
    radial, transverse = (abs(float(receiver_functions.size(stack, _EARLY))) for stack in stacks)
    if transverse <= 2 * abs(receiver_functions.size(stacks[1], _LATER)):
        return
    angle = math.degrees(math.atan2(transverse, radial))
    if angle >= _SWAPPED:
        receiver_functions.refuse(rows, "wrong_component", "has its direct P on the transverse")
    elif angle >= _TURNED:
        receiver_functions.findings.add("functions_misoriented", angle=angle)


def _check_signs(receiver_functions: ImportedTraces, rows: Array) -> None:
    """The ground's first motion is away from the source, on any structure."""
    early = receiver_functions.traces[rows, 0][:, span(receiver_functions.time, (-0.5, 1.5))]
    is_negative = -early.min(axis=1) > 2 * early.max(axis=1)
    is_positive = early.max(axis=1) > -2 * early.min(axis=1)
    if is_negative.sum() > max(4 * is_positive.sum(), len(rows) / 2) and receiver_functions.has_direct_p(
        rows
    ):
        receiver_functions.traces[rows] *= -1
        receiver_functions.findings.add("functions_turned_over", count=len(rows))
        is_negative = is_positive
    # Only where the pulse is the largest thing in the trace is its sign sure.
    is_clear = np.abs(early).max(axis=1) >= 0.8 * np.abs(receiver_functions.traces[rows, 0]).max(axis=1)
    receiver_functions.refuse(rows[is_negative & is_clear], "reversed_sign", "has a negative direct P")


def _to_radial(receiver_functions: ImportedTraces, rows: Array, letter: str) -> None:
    """From Q/L or SV/P, to first order in the conversions."""
    slowness = np.array([receiver_functions.headers[row].slowness for row in rows])
    if letter == "Q":
        stated = np.radians([receiver_functions.headers[row].incidence for row in rows])
        incidence = np.where(np.isfinite(stated), stated, np.arcsin(SURFACE_VP * slowness))
        cosine = np.cos(incidence)
        sine = np.sin(incidence)
        parent = np.column_stack([cosine, sine])
        daughter = np.column_stack([-sine, cosine])
    else:
        vertical, radial = np.eye(2)
        parent, daughter = to_free_surface(vertical, radial, slowness, SURFACE_VP, _SURFACE_VS)
    # Inverting the rotation: Z = a parent + b daughter, and R = c parent + d daughter.
    (a, b), (c, d) = np.linalg.inv(np.stack([parent, daughter], axis=1)).transpose(1, 2, 0)[..., None]
    pulse = np.exp(-np.square(receiver_functions.gauss[rows, None] * receiver_functions.time))
    receiver_functions.traces[rows, 0] = (
        c / a * pulse + receiver_functions.traces[rows, 0] * (d * a - c * b) / a**2
    )
    receiver_functions.traces[rows, 1] /= a
