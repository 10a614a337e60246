"""Which records were used, and where the others were lost."""

from collections import Counter
from collections.abc import Iterable, Sequence

import numpy as np
import xarray as xr

from lithoflow import report
from lithoflow.products.reasons import REASONS, USED
from lithoflow.report.pages.html import Cell, Page, number
from lithoflow.settings.config import PHASES

_MOST_LISTED = 1000  # rows of one table; records.csv has the rest
_NUMBERS = {
    "distance": ("Distance (°)", 1),
    "back_azimuth": ("Back-azimuth (°)", 0),
    "magnitude": ("M", 1),
    "snr": ("SNR", 1),
}


def add_records(page: Page, records: list[dict[str, str]], *products: xr.Dataset) -> None:
    """`records` are the rows of records.csv."""
    page.figure(
        "events",
        report.plot_events(*products),
        "The used records by back-azimuth and distance, in cells of 10° by 5°.",
    )
    _losses(page, records)
    _used_records(page, *products)


def _losses(page: Page, records: list[dict[str, str]]) -> None:
    counts = Counter((row["status"], row["phase"]) for row in records)
    phases = [phase for phase in PHASES if any(key[1] == phase for key in counts)]
    totals = [number(sum(n for key, n in counts.items() if key[1] == phase)) for phase in phases]
    lost = [
        [
            reason.step,
            code,
            *(number(counts[code, phase] or np.nan) for phase in phases),
            reason.meaning.replace("`", ""),
        ]
        for code, reason in REASONS.items()
        if any(counts[code, phase] for phase in phases)
    ]
    rows = [
        ["", "candidates", *totals, ""],
        *lost,
        ["", USED, *(number(counts[USED, phase]) for phase in phases), ""],
    ]
    page.table(["Step", "Status", *phases, "Why"], rows if records else [])


def _used_records(page: Page, *products: xr.Dataset) -> None:
    rows = [row for product in products for row in _rows(product.isel(record=slice(_MOST_LISTED)))]
    count = sum(product.sizes["record"] for product in products)
    shown = f"The first {_MOST_LISTED} of " if count > _MOST_LISTED else ""
    headings = [
        "Event id",
        "Phase",
        "Station",
        "Origin time",
        *(heading for heading, _ in _NUMBERS.values()),
        "Place",
    ]
    page.table(headings, rows[:_MOST_LISTED], f"{shown}{count} used records")


def _rows(product: xr.Dataset) -> Iterable[Sequence[str | Cell]]:
    names = (product[name].values for name in ("event_id", "phase", "station"))
    times = [str(time)[:19] for time in product["origin_time"].values]
    numbers = (
        [number(value, digits) for value in product[name].values] for name, (_, digits) in _NUMBERS.items()
    )
    return zip(*names, times, *numbers, product["event_place"].values)
