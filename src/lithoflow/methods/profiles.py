"""PmP times along a line of stations (Zhu & Liu 2020, section 4)."""

from collections.abc import Iterable

import numpy as np
import pandas as pd
import xarray as xr

from lithoflow.earth.geometry import KM_PER_DEGREE, along_and_across, destination, distance_and_azimuth
from lithoflow.methods.common.records import event_numbers
from lithoflow.products.findings import Findings
from lithoflow.products.netcdf import describe, texts
from lithoflow.settings import Profile
from lithoflow.signal.arrays import Array
from lithoflow.signal.rotations import wrap

_COLUMNS = (
    "station", "event_id", "origin_time", "distance", "back_azimuth", "slowness", "t_pmp_reference",
    "t_pmp_reference_std", "moho_depth", "reflection_latitude", "reflection_longitude", "in_mean",
)  # fmt: skip


def profile_nodes(profile: Profile) -> tuple[Array, Array, Array]:
    """Distance (km) along the line, latitude and longitude of its nodes."""
    arc, heading = distance_and_azimuth(*profile.start, *profile.end)
    count = max(int(np.ceil(arc * KM_PER_DEGREE / profile.spacing)), 1) + 1
    position = np.arange(count) * profile.spacing
    return position, *destination(*profile.start, heading, position)


def pmp_profile(stations: Iterable[xr.Dataset], profile: Profile) -> xr.Dataset:
    """Place the PmP picks of many stations at their reflection points, and fit a smooth curve to them.

    Parameters
    ----------
    stations
        The PmP picks of each station.
    profile
        The line, with its ends (°) and its half-width (km).

    Returns
    -------
    xarray.Dataset
        The picks, and `t_pmp_smooth` (s) against `position` (km).

    References
    ----------
    Zhu & Liu (2020), Earthquake Science.
    """
    nodes, latitude, longitude = profile_nodes(profile)
    table = _all_picks(stations)
    along, near, status = _place_picks(table, profile, nodes[-1])
    used = status == "used"
    times, errors = (table[name].to_numpy(float)[used] for name in ("t_pmp_reference", "t_pmp_reference_std"))
    curve, error, smoothing = smooth_curve(nodes, along[used], times, errors, profile.smoothing)
    variables: dict = {
        name: ("record", texts(table[name][near]) if name in _COLUMNS[:2] else table[name].to_numpy()[near])
        for name in _COLUMNS[:-1]
    }
    variables |= {
        "reflection_position": ("record", along[near]),
        "record_status": ("record", texts(status[near])),
    }
    on_nodes = {
        "t_pmp_smooth": curve,
        "t_pmp_smooth_std": error,
        "latitude": latitude,
        "longitude": longitude,
    }
    variables |= {name: ("position", values) for name, values in on_nodes.items()} | {"smoothing": smoothing}
    findings = Findings()
    if used.sum() < 3:
        counts = ", ".join(f"{n} {name}" for name, n in zip(*np.unique(status, return_counts=True)))
        findings.add("no_pmp_curve", counts=counts or "no picks")
    dataset = xr.Dataset(variables, {"position": nodes})
    return describe(dataset, "PmP times along a profile", None, findings, profile=profile)


def _all_picks(stations: Iterable[xr.Dataset]) -> pd.DataFrame:
    columns = [*_COLUMNS, "station_latitude", "station_longitude"]
    tables = [pd.DataFrame({name: picks[name].values for name in columns}) for picks in stations]
    if not tables:
        tables = [pd.DataFrame(columns=columns, dtype=float).astype({"origin_time": "M8[ns]"})]
    return pd.concat(tables).sort_values(["origin_time", "station"]).reset_index(drop=True)


def _place_picks(table: pd.DataFrame, profile: Profile, length: float) -> tuple[Array, Array, Array]:
    """Per pick: its distance (km) along the line, whether its station is near, and `used` or the rule it fails."""
    line = (profile.start, profile.end)
    reflection = table[["reflection_latitude", "reflection_longitude"]].to_numpy(float).T
    site = table[["station_latitude", "station_longitude"]].to_numpy(float).T
    along, across = along_and_across(*line, *reflection)
    site_along, site_across = along_and_across(*line, *site)
    # The line's azimuth changes along a great circle, so it is taken abreast of each station.
    heading = distance_and_azimuth(*line[0], *line[1])[1]
    abreast, ahead = (destination(*line[0], heading, site_along + step) for step in (0, 1))
    offset = (
        np.abs(wrap(2 * (table["back_azimuth"].to_numpy() - distance_and_azimuth(*abreast, *ahead)[1]))) / 2
    )
    near = np.abs(site_across) <= profile.half_width
    event = event_numbers(table["origin_time"].to_numpy())
    rules = {
        "outside": ~near | (np.abs(across) > profile.half_width) | (along < 0) | (along > length),
        "back_azimuth": offset > (90 if profile.max_azimuth_offset is None else profile.max_azimuth_offset),
        "few_stations": np.bincount(event, near)[event] < profile.min_stations,
        "precritical": ~table["in_mean"].to_numpy(bool),
    }
    return along, near, np.select(list(rules.values()), list(rules), "used")


def smooth_curve(
    nodes: Array, position: Array, values: Array, errors: Array, smoothing: float | None = None
) -> tuple[Array, Array, float]:
    """Minimise Σ (residual/σ)² + smoothing² Σ (step between nodes)²; return the curve, its error, the weight.

    The weight, and any scatter beyond the picks' errors, are those that make the picks most likely. The error
    is the posterior's, which includes what the smoothing may hide. Beyond the outermost picks all is NaN.
    """
    curve = np.full(len(nodes), np.nan)
    error = np.full(len(nodes), np.nan)
    if len(values) < 3:
        return curve, error, np.nan
    from scipy.linalg import cho_solve_banded, cholesky_banded

    place = (position - nodes[0]) / (nodes[1] - nodes[0])
    left = np.minimum(place.astype(int), len(nodes) - 2)
    first = left.min()
    count = left.max() + 2 - left.min()
    right_share, left = place - left, left - first
    mean = values.mean()

    def to_nodes(on_left: Array, on_right: Array) -> Array:
        return np.bincount(left, on_left, count) + np.bincount(left + 1, on_right, count)

    def solve(weight: float, scatter: float) -> tuple[float, Array, Array, float]:
        precision = 1 / (errors**2 + scatter**2)
        bands = np.array([[0, *[-1] * (count - 1)], [1, *[2] * (count - 2), 1]]) * weight**2.0
        bands[0] += to_nodes(0 * precision, precision * right_share * (1 - right_share))
        bands[1] += to_nodes(precision * (1 - right_share) ** 2, precision * right_share**2)
        factor = cholesky_banded(bands)
        pull = precision * (values - mean)
        forcing = to_nodes(pull * (1 - right_share), pull * right_share)
        solution = cho_solve_banded((factor, False), forcing)
        cost = pull @ (values - mean) - forcing @ solution - np.log(precision).sum()
        return cost + 2 * np.log(factor[1]).sum() - 2 * (count - 1) * np.log(weight), solution, factor, weight

    weights = [smoothing] if smoothing else np.geomspace(0.3, 100, 25)
    trials = (solve(weight, scatter) for weight in weights for scatter in (0.001, *np.geomspace(0.03, 3, 14)))
    _, solution, factor, weight = min(trials, key=lambda trial: trial[0])
    curve[first : first + count] = mean + solution
    error[first : first + count] = np.sqrt(np.diag(cho_solve_banded((factor, False), np.eye(count))))
    return curve, error, float(weight)
