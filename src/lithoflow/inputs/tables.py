"""The one reader of tables that people type or export. Every row and column is used, or named in the `Reading`."""

import math
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from itertools import takewhile

from lithoflow.errors import InputError
from lithoflow.inputs.cells import SPACES, Line, is_number, split_line, split_lines, split_numbers, trimmed
from lithoflow.inputs.dates import parse_date, states_zone
from lithoflow.inputs.header_line import Header, Layout, find_header, quoted
from lithoflow.inputs.headings import Match, candidates
from lithoflow.inputs.rows import Row, data_rows
from lithoflow.inputs.text import is_comment
from lithoflow.inputs.units import NUMBER, ZONE, key_of, split_unit

_DATE_FORMAT = re.compile(r"(?i)(iso\W*(8601)?|[ymdhstz]+|\W)+")
_THOUSANDS = re.compile(r"-?[1-9]\d{0,2},\d{3}(?!\d)")


@dataclass
class Reading:
    """What was understood of a file."""

    name: str
    rows: int = 0
    used: list[str] = field(default_factory=list)  # each heading, with what it was taken for
    skipped: list[str] = field(default_factory=list)  # what cannot be data: titles, remarks and the like
    unused: list[str] = field(default_factory=list)  # rows and columns that may be data
    doubts: list[str] = field(default_factory=list)  # what may have been misread
    is_legacy_text: bool = False  # in some code page, and not Unicode

    def in_words(self) -> str:
        if not self.used:
            return f"Passed over: {self.unused[0]}"
        parts = [f"{self.name}: {self.rows} rows of {', '.join(self.used)}"]
        for label, texts in (("skipped", self.skipped), ("not used", self.unused), ("in doubt", self.doubts)):
            if texts:
                parts.append(f"  {label}: {'; '.join(texts)}")
        if self.is_legacy_text:
            parts.append("  it is not Unicode, so names are read as Western text")
        return "\n".join(parts)


class Table:
    """Rows under known columns. Its cells are read through `text`, `number` and `date`."""

    def __init__(self, name: str, layout: Layout, header: Header, lines: list[Line]) -> None:
        self.name = name
        self.layout = layout
        self.headings = trimmed(header.headings)
        self.reading = Reading(name)
        self.has_header = True
        self.columns: dict[str, Match] = {}
        self.rivals: dict[str, list[str]] = {}  # the headings that might have been a column's
        self.rows, others = data_rows(lines, header, layout)
        self.reading.skipped += [f"{kind} in {lines_in_words(numbers)}" for kind, numbers in others.items()]
        self._has_decimal_points = False
        self._choose_columns()
        self._take_units_row()
        self.reading.rows = len(self.rows)
        self._describe_columns()
        places = [match.place for column, match in self.columns.items() if layout.columns[column].quantity]
        self._has_decimal_points = any(
            re.fullmatch(r"-?\d+\.\d+", row.cell(place)) for row in self.rows[:50] for place in places
        )

    def heading(self, column: str) -> str:
        return self.headings[self.columns[column].place]

    def text(self, row: Row, column: str) -> str:
        """Empty if the table has no such column."""
        return row.cell(self.columns[column].place) if column in self.columns else ""

    def unit(self, row: Row, column: str) -> str:
        """The key of the unit that the cell or else its heading states."""
        return self._number_and_unit(row, column, self.columns[column])[1] if column in self.columns else ""

    def number(self, row: Row, column: str) -> float:
        """In the unit of the column's quantity. NaN if the cell is blank, or the table has no such column."""
        return self._number(row, column, self.columns[column]) if column in self.columns else math.nan

    def date(
        self, text: str, column: str, day_first: bool | None = None, need_seconds: bool = False
    ) -> datetime:
        """In UTC, from the zone that the text or else the column's heading states."""
        time = parse_date(text, day_first, need_seconds)
        hours = ZONE.factors.get(self.columns[column].unit)
        return time - timedelta(hours=hours) if hours and not states_zone(text) else time

    @contextmanager
    def checking(self, row: Row) -> Iterator[None]:
        """Around the reading of a row, so that an error names its line."""
        try:
            if row.misfit:
                raise InputError(row.misfit)
            yield
        except InputError as error:
            hints = [
                *self.reading.doubts,
                *(text for text in self.reading.unused if "not understood" in text),
            ]
            hint = f" Also: {'; '.join(hints)}." if hints else ""
            raise InputError(f"{self.name}, line {row.line}: {error}.{hint}") from None

    def pass_over(self, rows: list[Row], why: str) -> None:
        if rows:
            self.reading.rows -= len(rows)
            self.reading.unused.append(f"{lines_in_words([row.line for row in rows])} ({why})")

    def set_aside(self, column: str, why: str) -> None:
        """Do without a column that another makes needless."""
        if column in self.columns:
            self.reading.used.remove(self._meaning(column))
            self.reading.skipped.append(f"column {self.heading(column)!r} ({why})")
            del self.columns[column]

    def _number_and_unit(self, row: Row, column: str, match: Match) -> tuple[float, str]:
        value, unit = split_unit(row.cell(match.place), self.layout.columns[column].quantity or NUMBER)
        return value, unit or match.unit

    def _number(self, row: Row, column: str, match: Match) -> float:
        value, unit = self._number_and_unit(row, column, match)
        cell = row.cell(match.place)
        quantity = self.layout.columns[column].quantity or NUMBER
        factor = quantity.factors[unit] if unit else 1.0
        runs_to_thousands = quantity.unit == "m" or 0 < factor <= 1e-3
        if runs_to_thousands and self._has_decimal_points and _THOUSANDS.match(cell):
            raise InputError(f"{cell!r} is ambiguous: write it with no mark for thousands")
        if factor < 0 and value < 0:
            raise InputError(
                f"{cell!r} under {self.headings[match.place]!r} is negative twice: give its sign once"
            )
        return value if factor == 1 else round(value * factor, 9)

    def _choose_columns(self) -> None:
        for name, matches in candidates(self.headings, self.layout.columns).items():
            taken = {match.place for match in self.columns.values()}
            free = [match for match in matches if match.place not in taken]
            if not free:
                continue
            column = self.layout.columns[name]
            if len(free) > 1:
                free = [match for match in free if self._has_form(match, column.form or ".+")] or free
            best = self.columns[name] = free[0]
            self.rivals[name] = [self.headings[match.place] for match in matches if match != best]
            for other in free[1:]:
                is_equal = other.rank == best.rank and not (column.is_text or column.takes_first)
                if is_equal and (row := self._first_difference(name, best, other)):
                    raise InputError(
                        f"{self.name}: {self.heading(name)!r} and {self.headings[other.place]!r} may both be the "
                        f"{name}, and differ in line {row.line}. Remove or rename one."
                    )

    def _has_form(self, match: Match, form: str) -> bool:
        cells = list(filter(None, (row.cell(match.place) for row in self.rows if not row.misfit)))
        return bool(cells) and all(re.fullmatch(form, cell) for cell in cells)

    def _first_difference(self, column: str, first: Match, other: Match) -> Row | None:
        for row in self.rows:
            if row.misfit or row.cell(first.place).lower() == row.cell(other.place).lower():
                continue
            try:
                if not math.isclose(
                    *(self._number(row, column, match) for match in (first, other)), rel_tol=1e-3
                ):
                    return row
            except InputError:
                return row
        return None

    def _take_units_row(self) -> None:
        """Some programs write the units on a line of their own."""
        if not self.rows:
            return
        row, units = self.rows[0], {}
        for name, match in self.columns.items():
            quantity = self.layout.columns[name].quantity
            cell = row.cell(match.place)
            if quantity and key_of(cell) in quantity.factors:
                units[name] = key_of(cell)
            elif quantity and is_number(cell):
                return
        if units:
            self.columns |= {name: self.columns[name]._replace(unit=unit) for name, unit in units.items()}
            self.reading.skipped.append(f"line {row.line}, which gives the units")
            del self.rows[0]

    def _meaning(self, column: str) -> str:
        heading = self.heading(column)
        quantity = self.layout.columns[column].quantity or NUMBER
        meaning = column if key_of(heading) == key_of(column) else f"{heading!r} as {column}"
        is_assumed = quantity.unit not in ("", "°") and not self.columns[column].unit
        return f"{meaning} (taken as {quantity.unit})" if is_assumed else meaning

    def _describe_columns(self) -> None:
        reading = self.reading
        places = {match.place: name for name, match in self.columns.items()}
        unknown, unneeded = [], []
        for place, heading in enumerate(self.headings):
            rival_of = [name for name, headings in self.rivals.items() if heading in headings]
            if place in places:
                reading.used.append(self._meaning(places[place]))
                self._check_aside(places[place])
            elif rival_of:
                listing = reading.skipped if self.layout.columns[rival_of[0]].is_text else reading.unused
                listing.append(
                    f"column {heading!r}, since {self.heading(rival_of[0])!r} is the {rival_of[0]}"
                )
            elif heading and re.fullmatch(self.layout.unneeded, key_of(heading)) and self.layout.unneeded:
                unneeded.append(heading)
            elif heading or any(row.cell(place) for row in self.rows):
                unknown.append(heading or f"column {place + 1}")
        if unneeded:
            reading.skipped.append(f"{quoted(unneeded)} (not needed)")
        if unknown:
            reading.unused.append(f"{quoted(unknown)} (not understood)")
            absent = [
                name
                for name, column in self.layout.columns.items()
                if column.is_expected and name not in self.columns
            ]
            if absent:
                reading.doubts.append(
                    f"no heading gives the {' or '.join(absent)}, unless it is {quoted(unknown)}"
                )

    def _check_aside(self, column: str) -> None:
        """Brackets that hold no known unit may hold an unknown one."""
        match, quantity = self.columns[column], self.layout.columns[column].quantity
        if not (match.aside and quantity and quantity.unit):
            return
        if quantity is not ZONE:
            aside = repr(match.aside[:40])
            self.reading.doubts.append(
                f"{aside} is not a known unit, so the {column} is taken as {quantity.unit}"
            )
            return
        is_harmless = _DATE_FORMAT.fullmatch(match.aside) or re.search(
            r"(?i)\b(utc|gmt)\b(?!\s*[-+])", match.aside
        )
        if not is_harmless and not all(states_zone(row.cell(match.place)) for row in self.rows):
            raise InputError(
                f"{self.name}: {self.heading(column)!r} may not be UTC. Convert it, or state its zone in the "
                f"heading, as in `{column} (UTC+9)`."
            )


def read_table(text: str, name: str, layout: Layout, before: int | None = None) -> Table:
    """Read the rows under a header. That stands `before` a line's index, if one is given."""
    lines = text.split("\n")
    header = find_header(lines, name, layout, before)
    if layout.is_numeric:
        below = enumerate(lines[header.index + 1 :], header.index + 2)
        body = [(number, _numbers_under(line, header)) for number, line in below]
        header = _widened(header, body)
    else:
        body = split_lines(lines[header.index + 1 :], header.index + 2, header.delimiter, name)
    table = Table(name, layout, header, body)
    _name_title(table, lines[: header.index], header.delimiter)
    return table


def read_by_position(
    lines: list[str], first: int, name: str, layout: Layout, headings: Sequence[str]
) -> Table:
    """Read a table that has no header, from the line of index `first`. The format gives the `headings`."""
    places = {name: matches[0].place for name, matches in candidates(headings, layout.columns).items()}
    split = split_numbers if layout.is_numeric else str.split
    body = [(number, split(line)) for number, line in enumerate(lines[first:], first + 1)]
    table = Table(name, layout, Header(first - 1, SPACES, list(headings), places, 2), body)
    table.has_header = False
    table.reading.skipped.append("there is no header, so the columns go by their order")
    _name_title(table, lines[:first], SPACES)
    return table


def lines_in_words(numbers: list[int]) -> str:
    if len(numbers) == 1:
        return f"line {numbers[0]}"
    further = f" and {len(numbers) - 5} more" if len(numbers) > 5 else ""
    return f"lines {', '.join(map(str, numbers[:5]))}{further}"


def _numbers_under(line: str, header: Header) -> list[str]:
    """An empty cell between tabs keeps its place, if the row is then as wide as the header."""
    cells = split_line(line, header.delimiter)
    is_exact = header.delimiter != SPACES and len(cells) == len(header.headings) and "#" not in line
    return cells if is_exact else split_numbers(line)


def _widened(header: Header, body: list[Line]) -> Header:
    """Columns of numbers that all rows have past the last heading get a name, by which to tell of them."""
    counts = [len(list(takewhile(is_number, cells))) for _, cells in body]
    headings = trimmed(header.headings)
    width = min((count for count in counts if count > 1), default=0)
    return header._replace(headings=[*headings, *(f"column {n + 1}" for n in range(len(headings), width))])


def _name_title(table: Table, lines: list[str], delimiter: str) -> None:
    numbers = [number for number, line in enumerate(lines, 1) if re.search(r"\w", line)]
    if numbers:
        table.reading.skipped.insert(0, f"the title in {lines_in_words(numbers)}")
    for number in numbers:
        cells = trimmed(split_line(lines[number - 1], delimiter))
        numeric = sum(map(is_number, cells))
        if numeric >= max(2, len(cells) / 2) and not is_comment(lines[number - 1].lstrip()):
            table.reading.doubts.append(f"line {number} looks like data, but was taken for a title")
            return
