"""Surface-wave velocities as text: a table, or the SURF96 form of Computer Programs in Seismology."""

import math
import re
from typing import NamedTuple

from lithoflow.errors import InputError
from lithoflow.files import PathLike
from lithoflow.inputs.header_line import Layout
from lithoflow.inputs.headings import Column
from lithoflow.inputs.places import COORDINATE_COLUMNS, PLACE_COLUMNS, Place, place_in_row
from lithoflow.inputs.rows import Row
from lithoflow.inputs.tables import Table, lines_in_words, read_by_position, read_table
from lithoflow.inputs.text import is_blank, read_text
from lithoflow.inputs.units import HERTZ, NUMBER, SECONDS, SPEED, SPEED_ERROR, is_percent

_VELOCITY = "(obs(erved)?|mean|phase|group)?(vel(ocity)?|speed|v)"
_ERROR = "(err(or)?s?|std(dev|err(or)?)?|stdev|sd|1?sigma|sig|unc(ert(ainty)?)?|standard(deviation|error))"
_COLUMNS = {
    "station": Column(("sta(tion)?(code|name|id)?|netsta",), is_text=True),
    "network": PLACE_COLUMNS["network"],
    **COORDINATE_COLUMNS,
    "wave": Column(("wave(type)?",)),
    "kind": Column(("kind|vel(ocity)?(type|kind)", "type")),
    "period": Column(("periods?|per", "t"), SECONDS),
    "frequency": Column(("freq(uency)?", "f"), HERTZ),
    "velocity": Column((_VELOCITY, "c|u"), SPEED),
    "error": Column((f"{_VELOCITY}?{_ERROR}|{_ERROR}{_VELOCITY}", "d[vcu]"), SPEED_ERROR, is_expected=True),
    "mode": Column(("(mode|overtone|branch)(number|num|no|nr|index|order)?",), NUMBER, is_expected=True),
}


def _lacks(given_columns: set[str]) -> list[str]:
    given_columns = given_columns | {"period"} if "frequency" in given_columns else given_columns
    return [column for column in ("wave", "kind", "period", "velocity") if column not in given_columns]


_LAYOUT = Layout(_COLUMNS, _lacks, "wave, kind, period and velocity", unneeded="surf96|flag")
_SURF96 = ("SURF96", "wave", "kind", "flag", "mode", "period", "velocity", "error")
_WAVES = {"r": "rayleigh", "rayleigh": "rayleigh", "l": "love", "love": "love"}
_KINDS = {"c": "phase", "phase": "phase", "u": "group", "group": "group"}


class Measurement(NamedTuple):
    wave: str  # rayleigh or love
    kind: str  # phase or group
    mode: int  # 0 is the fundamental
    period: float  # s
    velocity: float  # km/s
    error: float  # NaN when not given


def read_dispersion(path: PathLike, station: str = "") -> list[Measurement]:
    """If the table names stations, only the rows of `station` and those that name none."""
    rows = measurements_of(dispersion_table(path))
    return [
        measurement for place, measurement in rows if not (station and place.station) or place.names(station)
    ]


def dispersion_table(path: PathLike) -> Table:
    text = read_text(path, 20_000_000)
    lines = text.split("\n")
    marked = [index for index, line in enumerate(lines) if re.match(r"(?i)\s*SURF96\s+\S\s", line)]
    if not marked:
        return read_table(text, str(path), _LAYOUT)
    # The format lets programs append what they like, and the error may be missing.
    for index in marked:
        words = lines[index].partition("#")[0].split()
        lines[index] = " ".join([*words, "-"][: len(_SURF96)])
    table = read_by_position(lines, marked[0], str(path), _LAYOUT, _SURF96)
    attenuation = [row for row in table.rows if table.text(row, "kind").upper() == "G"]
    table.pass_over(attenuation, "attenuation")
    table.rows = [row for row in table.rows if table.text(row, "kind").upper() != "G"]
    return table


def measurements_of(table: Table) -> list[tuple[Place, Measurement]]:
    if "period" in table.columns:
        table.set_aside("frequency", "the period is given")
    measurements, places, gaps, vague = [], [], [], []
    for row in table.rows:
        with table.checking(row):
            if is_blank(table.text(row, "velocity")):
                gaps.append(row)
                continue
            measurements.append(latest := _measurement(table, row))
            places.append(place_in_row(table, row))
            if latest.error > latest.velocity / 4:
                vague.append(row.line)
    table.pass_over(gaps, "no velocity")
    if vague:
        table.reading.doubts.append(
            f"the error in {lines_in_words(vague)} is over a quarter of the velocity; "
            "if it is a percentage, name the column `error (%)`"
        )
    if not any(measurement.mode == 0 for measurement in measurements):
        raise InputError(
            f"{table.name} holds no velocity of a fundamental mode, which is mode 0: add some, or remove the setting."
        )
    return list(zip(places, measurements))


def _measurement(table: Table, row: Row) -> Measurement:
    wave, kind = (table.text(row, name).lower() for name in ("wave", "kind"))
    if wave not in _WAVES or kind not in _KINDS:
        raise InputError(
            f"the wave must be rayleigh or love (R, L) and the kind phase or group (C, U), not {wave!r} and {kind!r}"
        )
    period = table.number(row, "period")
    velocity = table.number(row, "velocity")
    if table.number(row, "frequency") > 0:
        period = 1 / table.number(row, "frequency")
    error = table.number(row, "error")
    if is_percent(table.unit(row, "error")):
        error *= velocity
    elif not table.unit(row, "error"):  # then it is the velocity's
        error *= SPEED.factors.get(table.unit(row, "velocity"), 1)
    return check_measurement(
        Measurement(_WAVES[wave], _KINDS[kind], _mode(table, row), period, velocity, error)
    )


def check_measurement(measurement: Measurement) -> Measurement:
    period, velocity, error = measurement.period, measurement.velocity, measurement.error
    if velocity > 50:
        raise InputError(
            f"the velocity {velocity:g} looks like m/s; give km/s, or name the column `velocity (m/s)`"
        )
    if not (0.1 <= period <= 1000 and 0.05 < velocity < 8) or error < 0:
        raise InputError("give a period of 0.1 to 1000 s, a velocity below 8 km/s, and no negative error")
    return measurement


def _mode(table: Table, row: Row) -> int:
    if table.text(row, "mode").lower().startswith("fund"):
        return 0
    mode = table.number(row, "mode")
    if math.isnan(mode):
        return 0
    if mode < 0 or mode != int(mode):
        raise InputError(f"the mode {mode:g} must be 0 for the fundamental, or an overtone's number")
    return int(mode)
