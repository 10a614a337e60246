"""Matching the cells of each line to a table's headings."""

import re
from typing import NamedTuple

from lithoflow.inputs.cells import SPACES, Line, is_number, rejoined, trimmed
from lithoflow.inputs.header_line import Header, Layout
from lithoflow.inputs.text import is_comment
from lithoflow.inputs.units import key_of

_RULE = re.compile(r"[-=_+*:| ]*")  # a line drawn under the header


class Row(NamedTuple):
    line: int
    cells: list[str]
    misfit: str = ""  # why its cells cannot be matched to the headings

    def cell(self, place: int) -> str:
        return self.cells[place] if place < len(self.cells) else ""


def data_rows(lines: list[Line], header: Header, layout: Layout) -> tuple[list[Row], dict[str, list[int]]]:
    """The rows; and the numbers of the lines that hold something else, by what that is."""
    keys = [key_of(heading) for heading in trimmed(header.headings)]
    # Where a cell cannot hold a #, one begins a remark.
    strict = {place for name, place in header.places.items() if not layout.columns[name].is_text}
    rows = []
    others: dict[str, list[int]] = {"comments": [], "remarks": [], "the header again": []}
    for number, cells in lines:
        if not cells or (not cells[0][:1].isalnum() and _RULE.fullmatch("".join(cells))):
            continue
        if is_comment(cells[0]):
            others["comments"].append(number)
        elif len(cells) >= len(keys) and _is_header(cells, keys):
            others["the header again"].append(number)
        else:
            row = _aligned(number, _without_remark(cells, strict, len(keys)), keys, header, layout)
            rows.append(row)
            if row.cells is not cells and _letters(row.cells) < _letters(cells):
                others["remarks"].append(number)
    return rows, {kind: numbers for kind, numbers in others.items() if numbers}


def _is_header(cells: list[str], keys: list[str]) -> bool:
    return not cells[0][:1].isdigit() and all(key_of(cell) == key for cell, key in zip(cells, keys))


def _letters(cells: list[str]) -> int:
    return len("".join(cells).replace(" ", ""))


def _without_remark(cells: list[str], strict: set[int], width: int) -> list[str]:
    for place, cell in enumerate(cells):
        mark = re.search(r"(?:^|\s)(#.*)", cell) if "#" in cell else None
        is_past_the_end = place >= width - 1 and len(trimmed(cells)) > width
        if mark and is_comment(mark[1]) and (place in strict or is_past_the_end):
            return trimmed([*cells[:place], cell[: mark.start()].strip()])
    return cells


def _aligned(number: int, cells: list[str], keys: list[str], header: Header, layout: Layout) -> Row:
    width = len(keys)
    is_spaced = header.delimiter == SPACES
    if is_spaced and len(cells) > width and not layout.is_numeric:
        cells = rejoined(cells)
    if extra := trimmed(cells[width:]):
        kept = _without_excess(cells, extra, keys, header, layout)
    elif layout.is_numeric:  # the columns after the last that is used may be missing
        kept = cells if len(cells) > max(header.places.values()) else []
    else:
        kept = [] if is_spaced and len(cells) < width else cells
    if kept:
        return Row(number, kept)
    return Row(number, cells, f"the row has {len(trimmed(cells))} cells under {width} headings")


def _without_excess(
    cells: list[str], extra: list[str], keys: list[str], header: Header, layout: Layout
) -> list[str]:
    """Nothing, if the row may have slipped."""
    width = len(keys)
    repeats = len(layout.repeating)
    if repeats and tuple(keys[-repeats:]) == layout.repeating:
        return cells if 0 in (len(extra) % repeats, (len(cells) - width) % repeats) else []
    columns = {place: layout.columns[name] for name, place in header.places.items()}
    last = columns.get(width - 1)
    # Only FDSN text is parted by |, and its last column may hold one.
    is_wordy = not is_number(extra[0]) or header.delimiter == "|"
    free = [place for name, place in header.places.items() if columns[place].is_text and name != "id"]
    if is_wordy and free == [width - 1]:
        glue = " " if header.delimiter == SPACES else ", "
        return [*cells[: width - 1], glue.join([cells[width - 1], *extra])]
    # Words are a remark after a number. After text, they may be its second half.
    if is_wordy and (layout.is_numeric or header.delimiter == "|" or (last and last.quantity)):
        return cells[:width]
    return []
