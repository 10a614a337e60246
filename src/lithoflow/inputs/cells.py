"""Splitting the lines of a table into cells."""

import csv
import re

from lithoflow.errors import InputError
from lithoflow.inputs.text import is_comment
from lithoflow.inputs.units import DENSITY, KILOMETRES, SECONDS, SPEED_ERROR, key_of

DELIMITERS = "|\t;,"
SPACES = " "
INFINITE = re.compile(r"(?i)\+?inf(inity)?|∞|half-?space")
_LOOSE_UNITS = {"deg", *DENSITY.factors, *KILOMETRES.factors, *SECONDS.factors, *SPEED_ERROR.factors}

Line = tuple[int, list[str]]  # its number in the file, and its cells


def split_lines(lines: list[str], first: int, delimiter: str, name: str) -> list[Line]:
    """`first` is the number of the first line."""
    if delimiter in ("|", SPACES):  # FDSN text and aligned columns may hold stray quotation marks
        return [(number, split_line(line, delimiter)) for number, line in enumerate(lines, first)]
    # A comment's quotation marks must not open a cell.
    texts = (line.replace('"', "") + "\n" if is_comment(line) else line + "\n" for line in lines)
    reader = csv.reader(texts, delimiter=delimiter, skipinitialspace=True)
    rows, number = [], first
    try:
        for cells in reader:
            # A quote left open would swallow the rows after it without a sign.
            if any("\n" in cell and cell.count(delimiter) > 3 for cell in cells):
                raise csv.Error("a quotation mark is not closed")
            rows.append((number, [cell.strip() for cell in cells]))
            number = first + reader.line_num
    except csv.Error as error:
        raise InputError(f"{name}, line {number}: {error}. Correct that row.") from None
    return rows


def split_line(line: str, delimiter: str) -> list[str]:
    if delimiter == SPACES:
        return [_unquoted(cell) for cell in re.findall(r'"[^"]*"(?!\S)|\S+', line)]
    if delimiter == "|":
        return [_unquoted(cell.strip()) for cell in line.split("|")]
    try:
        return [cell.strip() for cell in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))]
    except csv.Error:
        return [line]


def _unquoted(cell: str) -> str:
    return cell[1:-1] if len(cell) > 1 and cell[0] == cell[-1] == '"' else cell


def heading_words(line: str) -> list[str]:
    """Split at spaces; but a unit in brackets, or after a slash, stays with its heading."""
    line = re.sub(r" */ *", "/", line)
    return [_unquoted(word) for word in re.findall(r'"[^"]*"|(?:\s*[(\[][^)\]]*[)\]]|\S)+', line.strip())]


def split_numbers(line: str) -> list[str]:
    """A line of numbers, by whatever parts them in that line. A comma between digits may be a decimal one."""
    if start := next((at for at, letter in enumerate(line) if letter == "#" and is_comment(line[at:])), 0):
        line = line[:start]
    numbers = re.split(r"[\s,;|](?=[^\W\d_]{2,}\s+[^\W\d_])", line)[0]  # a remark's commas part nothing
    words = [word for word in numbers.split() if re.search(r"\d", word)]
    if mark := next((mark for mark in ";|" if mark in numbers), None):
        cells = split_line(line, mark)
    elif "," in numbers and (len(words) < 3 or re.search(r",\s|\s,|\.\d*,|,,", numbers)):
        cells = [part for cell in split_line(line, ",") for part in with_units(cell.split()) or [""]]
    else:
        cells = with_units(split_line(line, SPACES))
    return trimmed(cells)


def with_units(words: list[str]) -> list[str]:
    """Join `3 km` into one cell."""
    cells: list[str] = []
    for word in words:
        if cells and cells[-1][-1:].isdigit() and key_of(word) in _LOOSE_UNITS:
            cells[-1] += f" {word}"
        else:
            cells.append(word)
    return cells


def rejoined(words: list[str]) -> list[str]:
    """Join what spaces need not part: a number and its unit or hemisphere, and a date and its time."""
    cells: list[str] = []
    for word in with_units(words):
        last = cells[-1] if cells else ""
        is_clock = re.match(r"\d{1,2}:\d\d", word) and re.fullmatch(r"\d+[-/.]\d+[-/.]\d+", last)
        if is_clock or (word in ("N", "S", "E", "W") and re.fullmatch(r"[\d.,]+°?", last)):
            cells[-1] += f" {word}"
        else:
            cells.append(word)
    return cells


def is_number(cell: str) -> bool:
    """Whether a cell is meant as one, whatever follows its first digit."""
    return bool(re.match(r"'?[-+\u2212]?[.,]?\d", cell) or INFINITE.fullmatch(cell))


def trimmed(cells: list[str]) -> list[str]:
    """Without the empty cells at its end."""
    count = len(cells)
    while count and not cells[count - 1]:
        count -= 1
    return cells[:count]
