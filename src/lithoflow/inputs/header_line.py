"""Finding a table's header among titles and comments."""

import re
from collections.abc import Callable, Iterator
from itertools import islice
from typing import NamedTuple

from lithoflow.errors import WrongKind
from lithoflow.inputs.cells import (
    DELIMITERS,
    SPACES,
    heading_words,
    is_number,
    rejoined,
    split_line,
    split_numbers,
    trimmed,
)
from lithoflow.inputs.headings import Vocabulary, first_choices, joined_words
from lithoflow.inputs.text import is_comment

_MOST_TITLE_LINES = 50
_LONGEST_HEADER = 5000  # characters


class Layout(NamedTuple):
    """One kind of table."""

    columns: Vocabulary
    lacks: Callable[[set[str]], list[str]]  # given the columns that a header has: what else it needs
    expected: str  # the needed headings, in words
    unneeded: str = ""  # a regular expression for the keys of usual headings that are of no use to us
    is_numeric: bool = (
        False  # rows hold only numbers, with remarks after them, and need not match the header's form
    )
    repeating: tuple[str, ...] = ()  # keys of the last headings, if a row may repeat their cells


class Header(NamedTuple):
    index: int  # type: ignore[assignment]  # of its line
    delimiter: str
    headings: list[str]
    places: dict[str, int]
    fits: int  # 2 if the rows below have as many cells; 1 if only with their units counted as cells


class NoHeader(WrongKind):
    """`nearest` is the line that comes closest to being one."""

    def __init__(self, message: str, nearest: Header | None) -> None:
        super().__init__(message)
        self.nearest = nearest


def find_header(lines: list[str], name: str, layout: Layout, before: int | None = None) -> Header:
    """A title such as "Station list" may pass for a header too, so the line that fits best wins."""
    headers = [
        header
        for index in _first_lines(lines)
        if (before is None or index < before) and (header := _best_reading(lines, index, layout))
    ]

    def rank(header: Header) -> tuple:
        is_plain = header.fits > 0 and len(header.places) > 1 and not is_comment(lines[header.index])
        return is_plain, len(header.places), header.fits, header.delimiter != SPACES, -header.index

    nearest = max(headers, key=lambda header: (len(header.places), header.fits), default=None)
    whole = max(
        (header for header in headers if not layout.lacks(set(header.places))), key=rank, default=None
    )
    if whole and nearest and not (len(whole.places) == 1 < len(nearest.places) and nearest.fits):
        return whole
    if nearest is None or (len(nearest.places) < 2 and not nearest.fits):
        raise NoHeader(f"{name} has no header row with {layout.expected}: add one.", None)
    lacking = " and no ".join(layout.lacks(set(nearest.places)))
    others = [
        heading
        for place, heading in enumerate(nearest.headings)
        if heading and place not in nearest.places.values()
    ]
    unknown = f" (not understood: {quoted(others)})" if others else ""
    raise NoHeader(
        f"{name}, line {nearest.index + 1}: the header has no {lacking}{unknown}. It needs {layout.expected}.",
        nearest,
    )


def quoted(texts: list[str]) -> str:
    return ", ".join(repr(text[:40]) for text in texts)


def _first_lines(lines: list[str]) -> list[int]:
    """Where a header may stand: below a title, and below comments of any length."""
    uncommented = (index for index, line in enumerate(lines) if not line.startswith("#"))
    first = next(uncommented, len(lines))
    indices = {*range(_MOST_TITLE_LINES), *range(max(first - 5, 0), first + _MOST_TITLE_LINES)}
    return [index for index in sorted(indices) if index < len(lines)]


def _best_reading(lines: list[str], index: int, layout: Layout) -> Header | None:
    line = lines[index]
    # Rows of data are mostly digits, and are not worth the search.
    if len(line) > _LONGEST_HEADER or len(re.findall(r"\d", line)) >= len(re.findall(r"[^\W\d]", line)):
        return None
    readings = []
    for delimiter, headings in _splits(line, layout):
        if places := first_choices(headings, layout.columns):
            fits = _widths_below(lines, index, delimiter, layout).get(len(trimmed(headings)), 0)
            readings.append(Header(index, delimiter, headings, places, fits))

    def rank(header: Header) -> tuple:
        is_whole = not layout.lacks(set(header.places))
        is_delimited = header.delimiter != SPACES and (len(header.places) > 1 or header.fits > 0)
        return is_delimited, header.fits, is_whole, len(header.places), header.delimiter == ","

    return max(readings, key=rank, default=None)


def _splits(line: str, layout: Layout) -> Iterator[tuple[str, list[str]]]:
    bare = re.sub(r"^\s*[#%!]+ *", "", line)
    for delimiter in DELIMITERS:
        if delimiter in line:
            yield delimiter, split_line(bare, delimiter)
    words = [word.strip() for word in heading_words(bare)]
    if len(words) == 1:
        yield ",", words
    if len(words) <= 60:
        yield SPACES, words
        yield SPACES, re.split(r"\s{2,}|\t", bare.strip())
        yield SPACES, joined_words(words, layout.columns)
    if line.startswith("# ") and not layout.is_numeric:
        yield SPACES, ["", *words]  # the # stands over row numbers


def _widths_below(lines: list[str], index: int, delimiter: str, layout: Layout) -> dict[int, int]:
    """The counts of cells that the first rows may be said to have, each with how well it fits."""
    below = (
        line for line in lines[index + 1 : index + 200] if re.search(r"\w", line) and not is_comment(line)
    )
    if layout.is_numeric:
        counts = [sum(map(is_number, cells)) for cells in map(split_numbers, below)]
        return dict.fromkeys(list(filter(None, counts))[:3], 2)
    rows = [split_line(line, delimiter) for line in islice(below, 3)]
    joined = [rejoined(cells) if delimiter == SPACES else trimmed(cells) for cells in rows]
    return dict.fromkeys(map(len, rows), 1) | dict.fromkeys(map(len, joined), 2)
