"""Surface-wave velocities as text: a table, or the SURF96 form of Computer Programs in Seismology."""

import math
from typing import NamedTuple

from lithoflow.errors import InputError
from lithoflow.files import PathLike
from lithoflow.inputs.tables import MISALIGNED, parse_table
from lithoflow.inputs.text import is_comment, parse_number, read_text

_HEADINGS = {
    "wave": ("wave", "wavetype"),
    "kind": ("kind", "type", "velocitytype"),
    "period": ("period", "periods", "periodsec", "t"),
    "velocity": ("velocity", "velocitykms", "speed", "v"),
    "error": ("error", "errorkms", "std", "stdkms", "sigma", "uncertainty"),
    "mode": ("mode",),
}
_SURF96 = ("", "wave", "kind", "", "mode", "period", "velocity", "error")
_WAVES = {"r": "rayleigh", "rayleigh": "rayleigh", "l": "love", "love": "love"}
_KINDS = {"c": "phase", "phase": "phase", "u": "group", "group": "group"}


class Measurement(NamedTuple):
    wave: str  # rayleigh or love
    kind: str  # phase or group
    mode: int  # 0 is the fundamental
    period: float  # s
    velocity: float  # km/s
    error: float  # NaN when not given


def read_dispersion(path: PathLike) -> list[Measurement]:
    text = read_text(path, 20_000_000)
    lines = [(number, line.split()) for number, line in enumerate(text.split("\n"), 1)]
    if any(words[0].upper() == "SURF96" for _, words in lines if words):
        rows = [
            (number, dict(zip(_SURF96, words)))
            for number, words in lines
            if words and not is_comment(words[0])
        ]
        rows = [(number, row) for number, row in rows if row.get("kind", "").upper() != "G"]  # attenuation
    else:
        needed = {"wave", "kind", "period", "velocity"}
        rows = parse_table(text, str(path), _HEADINGS, needed.issubset, "wave, kind, period and velocity")
    measurements = []
    for number, row in rows:
        try:
            measurements.append(_measurement(row))
        except InputError as error:
            raise InputError(f"{path}, line {number}: {error}.") from None
    if not any(measurement.mode == 0 for measurement in measurements):
        raise InputError(f"{path} holds no velocity of a fundamental mode: add some, or remove the setting.")
    return measurements


def _measurement(row: dict[str, str]) -> Measurement:
    if MISALIGNED in row:
        raise InputError("the cells do not match the headings")
    wave, kind = (row.get(name, "").strip().lower() for name in ("wave", "kind"))
    if wave not in _WAVES or kind not in _KINDS:
        raise InputError(
            f"the wave must be rayleigh or love (R, L) and the kind phase or group (C, U), not {wave!r} and {kind!r}"
        )
    period, velocity, error, mode = (
        parse_number(row.get(name, "")) for name in ("period", "velocity", "error", "mode")
    )
    if velocity > 50:
        raise InputError(f"the velocity {velocity:g} looks like m/s; give km/s")
    if not (0.1 <= period <= 1000 and 0.05 < velocity < 8) or error < 0:
        raise InputError("give a period of 0.1 to 1000 s, a velocity below 8 km/s, and no negative error")
    return Measurement(
        _WAVES[wave], _KINDS[kind], 0 if math.isnan(mode) else int(mode), period, velocity, error
    )
