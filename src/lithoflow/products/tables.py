"""CSV files in which text stays text."""

import csv
import math
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from lithoflow.files import PathLike, atomic


class Record(NamedTuple):
    """A row of records.csv."""

    event_id: str
    phase: str
    status: str
    detail: str


RECORD_COLUMNS = Record._fields
_FORMULA_MARKS = ("=", "+", "-", "@", "\t", "\r")


def _cell(value: Any) -> Any:
    if isinstance(value, str):
        # A spreadsheet would run these as formulas; the apostrophe is its own mark for text.
        return "'" + value if value.startswith(_FORMULA_MARKS) else value
    if isinstance(value, float):
        return "" if math.isnan(value) else float(f"{value:.8g}")
    return value


def write_csv(path: PathLike, columns: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    with atomic(path) as temporary, temporary.open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(columns)
        writer.writerows([_cell(value) for value in row] for row in rows)


def read_csv(path: PathLike) -> list[dict[str, str]]:
    """Read one of our own tables, with the text as it was given."""
    with open(path, newline="", encoding="utf-8") as file:
        return [
            {
                key: cell[1:] if cell[:1] == "'" and cell[1:].startswith(_FORMULA_MARKS) else cell
                for key, cell in row.items()
            }
            for row in csv.DictReader(file)
        ]


def read_frame(path: PathLike) -> Any:
    """One of our tables that compare stations, for pandas. A name such as NA or 1 stays text."""
    import pandas as pd

    names = {"station": str, "variant": str}
    return pd.read_csv(path, dtype=names, keep_default_na=False, na_values=[""])


def read_records(path: PathLike) -> list[Record]:
    return [Record(**row) for row in read_csv(path)]


def final_records(candidates: Iterable[Record], rejections: Iterable[Record]) -> list[Record]:
    """The rows of records.csv: the acquisition's, with the methods' rejections in place of `used`."""
    latest = {(record.event_id, record.phase): record for record in [*candidates, *rejections]}
    return [latest[key] for key in sorted(latest)]


def s_records(records: Iterable[Record]) -> list[Record]:
    """Those of S, SKS and ScS."""
    return [record for record in records if record.phase.startswith("S")]
