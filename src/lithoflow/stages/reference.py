"""Our Moho depths beside those of other studies. Nothing here changes a result."""

import statistics
from typing import NamedTuple

import numpy as np

from lithoflow.earth.geometry import KM_PER_DEGREE, distance_and_azimuth
from lithoflow.inputs.crust_tables import CrustRow
from lithoflow.products.comparisons.variants import is_within_interval
from lithoflow.products.summary.row import Row

_NAMESAKE = 100.0  # km; a row with the same code that lies further away is of another network


class Comparison(NamedTuple):
    """A row of reference.csv."""

    station: str
    moho_depth: float
    reference_depth: float  # the median
    difference: float  # ours less theirs
    within_interval: bool | float
    moho_lower: float
    moho_upper: float
    moho_resolved: bool
    reference_count: int
    reference_least: float
    reference_greatest: float
    matched_by: str  # `code` or `distance`


def compare_with_reference(
    stations: list[Row], published: list[CrustRow], greatest_distance: float
) -> tuple[list[Comparison], list[int]]:
    """Of each station that has a match; and the lines of the table that match none. The distance is in km."""
    latitudes, longitudes = np.array([row.place[1:] for row in published]).T
    codes = np.array([row.place.station for row in published])
    by_code, distances = {}, {}
    for station in stations:
        degrees = distance_and_azimuth(station.latitude, station.longitude, latitudes, longitudes)[0]
        distances[station.station] = degrees * KM_PER_DEGREE
        is_namesake = (codes == station.station.partition(".")[2]) & ~(distances[station.station] > _NAMESAKE)
        by_code[station.station] = (codes == station.station) | is_namesake
    is_claimed = np.any([*by_code.values(), np.zeros(len(published), bool)], axis=0)
    comparisons = []
    is_used = is_claimed.copy()
    for station in stations:
        matches, how = by_code[station.station], "code"
        if not matches.any():
            matches, how = (distances[station.station] <= greatest_distance) & ~is_claimed, "distance"
        if matches.any():
            is_used |= matches
            depths = [published[index].values["moho_depth"] for index in np.flatnonzero(matches)]
            comparisons.append(_compared(station, depths, how))
    return comparisons, [published[index].line for index in np.flatnonzero(~is_used)]


def _compared(row: Row, depths: list[float], matched_by: str) -> Comparison:
    median = statistics.median(depths)
    return Comparison(
        row.station,
        row.moho_depth,
        median,
        row.moho_depth - median,
        is_within_interval(median, row),
        row.moho_lower,
        row.moho_upper,
        row.moho_resolved,
        len(depths),
        min(depths),
        max(depths),
        matched_by,
    )
