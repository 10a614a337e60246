"""Tables of what is known of the crust: other studies' Moho depths, and priors for the inversion."""

import math
from typing import NamedTuple

from lithoflow.errors import InputError
from lithoflow.files import PathLike
from lithoflow.inputs.header_line import Layout
from lithoflow.inputs.headings import Column
from lithoflow.inputs.places import PLACE_COLUMNS, Place, lacks_place, place_in_row
from lithoflow.inputs.rows import Row
from lithoflow.inputs.tables import Table, read_table
from lithoflow.inputs.text import read_text
from lithoflow.inputs.units import KILOMETRES, NUMBER, SPEED

_MOST_BYTES = 20_000_000
_MOHO = "moho(depth)?|depth(to|of)?moho|crust(al)?thick(ness)?"
_VP, _RATIO = "(mean|average|avg|crust(al)?)?vp", "vpvs(ratio)?|kappa|κ"
_ERROR = "(err(or)?|std|sd|sigma|unc(ertainty)?)"
_MOHO_COLUMN = Column((_MOHO, "h|thickness|depth"), KILOMETRES)
_OF_NO_USE = r"(elev|alt|source|study|reference|author|method|year|doi|remark|comment|note).*"
# The least and the greatest value of each quantity, and its unit.
LIMITS = {"moho_depth": (3.0, 120.0, " km"), "vp": (5.0, 7.5, " km/s"), "vp_vs": (1.5, 2.3, "")}

_REFERENCE = Layout(
    PLACE_COLUMNS | {"moho_depth": _MOHO_COLUMN},
    lambda found: lacks_place(found) + ["moho_depth"] * ("moho_depth" not in found),
    "station and moho_depth",
    unneeded=f"{_OF_NO_USE}|{_VP}|{_RATIO}|.*{_ERROR}",
)
_PRIORS = Layout(
    PLACE_COLUMNS
    | {
        "vp_vs_error": Column((f"({_RATIO}){_ERROR}",), NUMBER),
        "vp_error": Column((f"{_VP}{_ERROR}",), SPEED),
        "moho_depth_error": Column((f"({_MOHO}|h|depth){_ERROR}",), KILOMETRES),
        "vp_vs": Column((_RATIO,), NUMBER),
        "vp": Column((_VP,), SPEED),
        "moho_depth": _MOHO_COLUMN,
    },
    lambda found: lacks_place(found) + ([] if found & set(LIMITS) else ["moho_depth or vp"]),
    "station, or latitude and longitude; and moho_depth, vp or vp_vs",
    unneeded=_OF_NO_USE,
)


class CrustRow(NamedTuple):
    line: int
    place: Place
    values: dict[str, float]  # those that it gives, by the column's name


def reference_table(path: PathLike) -> Table:
    return read_table(read_text(path, _MOST_BYTES), str(path), _REFERENCE)


def priors_table(path: PathLike) -> Table:
    return read_table(read_text(path, _MOST_BYTES), str(path), _PRIORS)


def crust_rows(table: Table) -> list[CrustRow]:
    """Those with a value and a place. The table's reading names the others."""
    rows, without_value, without_place = [], [], []
    for row in table.rows:
        with table.checking(row):
            place, values = place_in_row(table, row), _values(table, row)
        if not values:
            without_value.append(row)
        elif place.station or place.has_coordinates:
            rows.append(CrustRow(row.line, place, values))
        else:
            without_place.append(row)
    table.pass_over(without_value, "no value")
    table.pass_over(without_place, "no station or place")
    if not rows:
        raise InputError(
            f"{table.name} has no row with a station and a value: add some, or remove the setting."
        )
    return rows


def check_value(name: str, value: float) -> None:
    least, greatest, unit = LIMITS[name]
    if not least <= value <= greatest:
        raise InputError(f"{name} is {value:g}: give {least:g} to {greatest:g}{unit}, as a positive number")


def _values(table: Table, row: Row) -> dict[str, float]:
    values = {}
    for name in LIMITS:
        value = table.number(row, name)
        error = table.number(row, f"{name}_error")
        if math.isnan(value):
            continue
        check_value(name, value)
        values[name] = value
        if error <= 0 or error > value:
            raise InputError(
                f"the error of {name} is {error:g}: give one above zero and below the value, or none"
            )
        if math.isfinite(error):
            values[f"{name}_error"] = error
    return values
