"""The rows of variants.csv."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

import xarray as xr

from lithoflow.products.summary.row import Row
from lithoflow.products.summary.stations import rows_of

_FROM_THE_SUMMARY = (
    "station", "status", "prf_count", "srf_count", "pmp_count", "misorientation", "moho_depth", "moho_lower",
    "moho_upper", "moho_resolved", "moho_basis", "moho_assumes", "vp", "vp_vs", "hk_moho_depth", "hk_vp_vs",
    "hk_resolved", "pmp_moho_depth", "srf_moho_depth", "lid_depth", "lid_resolved", "network_moho_depth",
)  # fmt: skip
COLUMNS = ("variant", *_FROM_THE_SUMMARY, "main_moho_depth", "difference", "within_interval")


def is_within_interval(depth: float, row: Row) -> bool | float:
    """NaN, which a table shows as an empty cell, if either has no depth."""
    return math.nan if math.isnan(depth + row.moho_depth) else row.moho_lower <= depth <= row.moho_upper


def variant_rows(main: xr.Dataset, variants: Mapping[str, xr.Dataset]) -> Iterator[list[Any]]:
    """From the summaries. The last three columns compare a variant's Moho with the main run's."""
    main_rows = {row.station: row for row in rows_of(main)}
    for name, summary in variants.items():
        for row in rows_of(summary):
            main_row = main_rows[row.station]
            comparison = main_row.moho_depth, row.moho_depth - main_row.moho_depth
            values = (getattr(row, column) for column in _FROM_THE_SUMMARY)
            yield [name, *values, *comparison, is_within_interval(row.moho_depth, main_row)]
