"""Which records were used, and where the others were lost."""

from collections import Counter

import numpy as np
import xarray as xr

from lithoflow import report
from lithoflow.products.reasons import REASONS, USED
from lithoflow.report.pages.html import Page, number
from lithoflow.settings.config import PHASES

_MOST_LISTED = 5000  # rows of one table; records.csv has the rest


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
    columns = (
        "event_id",
        "phase",
        "station",
        "origin_time",
        "distance",
        "back_azimuth",
        "magnitude",
        "snr",
        "event_place",
    )
    rows = [
        [
            name,
            phase,
            station,
            str(time)[:19],
            number(distance, 1),
            number(azimuth),
            number(size, 1),
            number(snr, 1),
            place,
        ]
        for product in products
        for name, phase, station, time, distance, azimuth, size, snr, place in zip(
            *(product[n].values for n in columns)
        )
    ]
    headings = [
        "Event id",
        "Phase",
        "Station",
        "Origin time",
        "Distance (°)",
        "Back-azimuth (°)",
        "M",
        "SNR",
        "Place",
    ]
    shown = f"The first {_MOST_LISTED} of " if len(rows) > _MOST_LISTED else ""
    page.table(
        headings,
        rows[:_MOST_LISTED],
        f"{shown}{len(rows)} used records",
    )
