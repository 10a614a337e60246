"""A receiver function as columns of numbers. The settings say what the columns are."""

import math
import struct
from itertools import takewhile
from pathlib import Path
from statistics import median

from lithoflow.errors import InputError, WrongKind
from lithoflow.formats.imported.header import ANY_STATION, ERROR, Header, given_slowness
from lithoflow.inputs.cells import is_number, split_numbers
from lithoflow.inputs.header_line import Layout
from lithoflow.inputs.headings import Column, candidates
from lithoflow.inputs.tables import Table, read_by_position
from lithoflow.inputs.text import is_comment, read_text
from lithoflow.inputs.units import NUMBER, SECONDS
from lithoflow.settings.imported import Imported

_COLUMNS = {
    "time": Column(("time|lag|delay",), SECONDS),
    "radial": Column(("radial|r|q|sv",), NUMBER),
    "transverse": Column(("transverse|tangential|sh",), NUMBER),
    "error": Column(("err(or)?|std|standarderror",), NUMBER),
}
_LAYOUT = Layout(_COLUMNS, lambda found: [], "time and radial", is_numeric=True)
_COMPONENTS = {"radial": "R", "transverse": "T", "error": ERROR}
_LEAST_ROWS = 10
_MOST_BYTES = 20_000_000


def receiver_function_table(path: str, name: str, columns: tuple[str, ...]) -> Table:
    lines = read_text(path, _MOST_BYTES).split("\n")
    widths = [0 if is_comment(line.lstrip()) else _count_numbers(line) for line in lines]
    rows = [index for index, width in enumerate(widths) if width >= 2]
    if len(rows) < _LEAST_ROWS:
        raise WrongKind("it has no columns of numbers")
    width = round(median(widths[index] for index in rows))
    if width < len(columns):
        raise InputError(f"it has {width} columns, and imported.columns names {len(columns)}")
    first = next(index for index in rows if widths[index] >= len(columns))
    if first:
        _check_headings(lines[first - 1], columns, width)
    headings = [*columns, *(f"column {place + 1}" for place in range(len(columns), width))]
    return read_by_position(lines, first, name, _LAYOUT, headings)


def _count_numbers(line: str) -> int:
    return len(list(takewhile(is_number, split_numbers(line))))


def _check_headings(line: str, columns: tuple[str, ...], width: int) -> None:
    """A heading that clearly names another column than the settings do is an error."""
    headings = split_numbers(line.lstrip("# "))
    if len(headings) != width:
        return
    for column, matches in candidates(headings, _COLUMNS).items():
        if column in columns and all(match.place != columns.index(column) for match in matches):
            raise InputError(
                f"its heading {headings[matches[0].place]!r} is in column {matches[0].place + 1}, "
                f"but imported.columns has {column} in column {columns.index(column) + 1}"
            )


def table_headers(path: str, name: str, copy: Path, settings: Imported) -> list[Header]:
    """A header for each column of amplitudes. Their samples are written to `copy`."""
    assert settings.columns and settings.slowness
    table = receiver_function_table(path, name, settings.columns)
    values: dict[str, list[float]] = {column: [] for column in settings.columns}
    for row in table.rows:
        with table.checking(row):
            for column, numbers in values.items():
                numbers.append(table.number(row, column))
                if not abs(numbers[-1]) < 1e30:
                    raise InputError(f"the {column} is not a number")
    time = values.pop("time")
    interval = _interval(time, table)
    headers = []
    copy.parent.mkdir(parents=True, exist_ok=True)
    with copy.open("wb") as file:
        for column, numbers in values.items():
            header = Header(
                program="a text table",
                station=ANY_STATION,
                component=_COMPONENTS[column],
                samples=len(time),
                interval=interval,
                start=time[0],
                onset=0.0,
                origin_time=0.0,
                slowness=given_slowness(settings),
                name=name,
                path=str(copy),
                offset=file.tell(),
                is_stack=True,
            )
            headers.append(header)
            file.write(struct.pack(f"<{len(numbers)}f", *numbers))
    return headers


def _interval(time: list[float], table: Table) -> float:
    interval = (time[-1] - time[0]) / (len(time) - 1)
    if not 1e-4 < interval < 1:
        raise InputError(
            f"its time runs from {time[0]:g} to {time[-1]:g}: give seconds after P, in rising order"
        )
    for row, earlier, later in zip(table.rows[1:], time, time[1:]):
        if not math.isclose(later - earlier, interval, rel_tol=0.45):  # times may have been rounded
            raise InputError(
                f"line {row.line}: the time steps from {earlier:g} to {later:g} s: give even steps"
            )
    return interval
