"""The sensor's orientation by harmonic stripping (Kim & Rhie).

Turning the horizontals by ψ multiplies R + iT by exp(−iψ). So the angle that maximises the isotropic
term of the direct P is minus the phase of the constant in the harmonic fit, and needs no grid.
"""

from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from lithoflow.methods.harmonics import design, estimator, supported_order
from lithoflow.methods.orientation.changes import Evidence, find_runs, firm_edges
from lithoflow.products.netcdf import describe, name_of, texts, to_seconds, to_times
from lithoflow.settings import Orientation
from lithoflow.signal.arrays import Array, rms, span
from lithoflow.signal.rotations import wrap
from lithoflow.signal.statistics import generator, student_factor, three_quarter_subsets

_REFERENCE_SLOWNESS = 0.06  # s/km
_ANGLES = np.arange(-178.0, 181.0, 2.0)
_WILD = 4.0  # standard errors beyond which an event begins to lose weight


class Estimate(NamedTuple):
    angle: float = np.nan
    std: float = np.nan
    margin: float = np.nan
    amplitude: float = np.nan
    four_lobed: float = np.nan  # as a share of the amplitude
    terms: int = 0


class _Events:
    """The direct P of each receiver function, as R + iT."""

    def __init__(self, prf: xr.Dataset, settings: Orientation, seed: int) -> None:
        self.settings, self.seed, self.name = settings, seed, name_of(prf)
        time, gauss = prf["time"].values, float(prf["gauss"][0])
        radial, transverse = prf["radial"].values[0], prf["transverse"].values[0]
        pulse = np.exp(-((gauss * time) ** 2))
        pulse /= pulse @ pulse
        self.time, self.back_azimuth = to_seconds(prf["origin_time"]), prf["back_azimuth"].values
        # The direct P grows with slowness, which would otherwise pass for a pattern in back-azimuth.
        scale = _REFERENCE_SLOWNESS / prf["slowness"].values
        direct = (radial @ pulse + 1j * (transverse @ pulse)) * scale
        self.direct = np.stack([direct, direct.conj() * design(self.back_azimuth, 2)[:, 2]])
        before = span(time, (max(time[0], -25), -min(3 / gauss, 5)))
        noise = np.hypot(rms(radial[:, before]), rms(transverse[:, before])) * scale / np.sqrt(2)
        angle_noise = np.minimum(np.degrees(noise / np.maximum(np.abs(direct), 1e-9)), 90)
        self.evidence = Evidence(-np.angle(self.direct, deg=True), angle_noise, self.back_azimuth)
        self.error, self.mirrored = np.full(len(direct), np.nan), np.zeros(len(direct), bool)

    def values(self, which: Array) -> Array:
        return self.direct[self.mirrored[which].astype(int), which]

    def estimate(self, which: Array, label: str) -> Estimate:
        if len(which) < self.settings.min_events:
            return Estimate()
        values, error = self.values(which), np.radians(self.error[which])
        order = supported_order(self.back_azimuth[which])
        patterns, size = design(self.back_azimuth[which], order), np.median(np.abs(values))
        fitted = size * np.exp(1j * np.angle(np.sum(values / np.maximum(np.abs(values), 1e-9) / error)))
        for _ in range(5):
            misfit = np.abs(values - fitted) / size / error
            weights = error**-2 / (1 + (misfit / (_WILD * max(1, np.median(misfit)))) ** 4)
            coefficients = estimator(patterns, weights) @ values
            fitted = patterns @ coefficients
        random = generator(self.seed, self.name, "orientation", label)
        subsets, factor = three_quarter_subsets(random, self.settings.resamples, len(which))
        turns = np.angle(estimator(patterns, subsets * weights)[:, 0] @ values / coefficients[0], deg=True)
        std = factor * float(np.sqrt(np.mean(turns**2)))
        freedom = max(weights.sum() ** 2 / (weights @ weights) - order - 1, 1)
        return Estimate(
            float(wrap(-np.angle(coefficients[0], deg=True))),
            std,
            std * float(student_factor(0.95, freedom)),
            float(np.abs(coefficients[0])),
            float(np.abs(coefficients[2] / coefficients[0])) if order == 2 else np.nan,
            2 * order + 1,
        )


def measure_orientation(prf: xr.Dataset, settings: Orientation | None = None, seed: int = 0) -> xr.Dataset:
    """Find the sensor's epochs and the misorientation of each: the content of orientation.nc.

    Parameters
    ----------
    prf
        Radial and transverse receiver functions made with the metadata's azimuths, and
        `rotation: zrt`. The first Gaussian is used.
    """
    settings = settings or Orientation()
    events = _Events(prf, settings, seed)
    sensors = prf["sensor"].values if "sensor" in prf else np.full(len(events.time), "")
    rows = [
        row for sensor in np.unique(sensors) for row in _sensor_epochs(events, sensors == sensor, str(sensor))
    ]
    rows.sort(key=lambda row: (row["start"], row["sensor"]))
    epoch = np.zeros(len(events.time), np.int32)
    for number, row in enumerate(rows):
        epoch[row["members"]] = number

    def column(name: str, kind: type = float) -> Array:
        return np.array([row[name] for row in rows], kind)

    variables: dict[str, Any] = {
        n: ("epoch", to_times(column(n))) for n in ("start", "end", "first_evidence", "last_evidence")
    }
    variables |= {
        name: ("epoch", texts(column(name, str))) for name in ("sensor", "basis", "boundary", "remark")
    }
    variables |= {name: ("epoch", column(name, np.int32)) for name in ("count", "terms_fitted")}
    variables |= {name: ("epoch", column(name, bool)) for name in ("mirrored", "mirror_corrected")}
    numbers = (
        "misorientation",
        "misorientation_std",
        "misorientation_margin",
        "correction",
        "direct_p",
        "four_lobed_share",
    )
    variables |= {name: ("epoch", column(name)) for name in numbers}
    curve = column("direct_p")[:, None] * np.cos(np.radians(_ANGLES - column("misorientation")[:, None]))
    variables["isotropic_amplitude"] = (("epoch", "angle"), curve)
    variables |= {
        name: prf[name].variable
        for name in ("event_id", "origin_time", "distance", "back_azimuth", "slowness")
    }
    variables["event_angle"] = ("record", wrap(-np.angle(events.values(np.arange(len(epoch))), deg=True)))
    variables |= {"event_angle_std": ("record", events.error), "event_epoch": ("record", epoch)}
    years = prf["origin_time"].values.astype("datetime64[Y]").astype(np.int32) + 1970
    listed, counts = np.unique(years, return_counts=True)
    yearly = [events.estimate(np.flatnonzero(years == year), str(year)) for year in listed]
    variables["yearly_misorientation"] = ("year", np.array([estimate.angle for estimate in yearly], float))
    variables["yearly_misorientation_std"] = ("year", np.array([estimate.std for estimate in yearly], float))
    variables["yearly_count"] = ("year", counts.astype(np.int32))
    dataset = xr.Dataset(variables, {"angle": _ANGLES, "year": listed}, {"applied": int(settings.correct)})
    note = "" if rows else "No P receiver function to measure with: the metadata's azimuths are kept."
    return describe(dataset, "Orientation of the sensor", prf, note, orientation=settings)


def _sensor_epochs(events: _Events, own: Array, sensor: str) -> list[dict[str, Any]]:
    """The epochs of one sensor: split where the user says, and then where the events say."""
    settings = events.settings
    given = settings.periods()
    first, last = events.time[own].min(), events.time[own].max()
    rows: list[dict[str, Any]] = []
    for (start, angle), end in zip(given, [*(pair[0] for pair in given[1:]), np.inf]):
        which = np.flatnonzero(own & (events.time >= start) & (events.time < end))
        which = which[np.argsort(events.time[which], kind="stable")]
        if len(which) == 0 and (angle is None or end <= first or start > last):
            continue
        boundary = "user" if rows else "metadata"
        if len(which) == 0:
            rows.append(_row(events, which, sensor, False, angle, boundary, start, (start, start)))
            continue
        evidence = events.evidence.take(which)
        searching = settings if angle is None else settings.model_copy(update={"find_changes": False})
        runs, events.error[which] = find_runs(evidence, searching)
        edges = [firm_edges(evidence, events.error[which], *pair) for pair in zip(runs[:-1], runs[1:])]
        firm = events.time[which[[0, *(index for pair in edges for index in pair), len(which) - 1]]].reshape(
            -1, 2
        )
        for run, span_of_evidence in zip(runs, firm):
            members = which[run.start : run.stop]
            begins = (
                events.time[which[run.start - 1 : run.start + 1]].mean() if run.start else max(start, first)
            )
            events.mirrored[members] = mirrored = run.mirrored
            kind = "found" if run.start else boundary
            rows.append(_row(events, members, sensor, mirrored, angle, kind, begins, tuple(span_of_evidence)))
    for row, following in zip(rows, [*rows[1:], {"start": last}]):
        row["end"] = following["start"]
    return rows


def _row(
    events: _Events,
    members: Array,
    sensor: str,
    mirrored: bool,
    given: float | None,
    boundary: str,
    start: float,
    evidence: tuple[float, float],
) -> dict[str, Any]:
    settings = events.settings
    estimate = events.estimate(members, f"{sensor} {start}")
    measured = estimate.std <= (settings.max_std or np.inf)
    basis = "user" if given is not None else "measured" if measured else "metadata"
    remarks = _remarks(estimate, mirrored) if measured else [_why_not(events, members, estimate, given)]
    estimate, mirrored = (estimate, mirrored) if measured else (Estimate(), False)
    if given is not None:
        remarks.append(
            f"set to {given:g}° by the configuration" + f", measured {estimate.angle:.0f}°" * measured
        )
    angle = float(wrap(given)) if given is not None else estimate.angle
    return {
        "members": members,
        "sensor": sensor,
        "start": start,
        "first_evidence": evidence[0],
        "last_evidence": evidence[1],
        "count": len(members),
        "basis": basis,
        "boundary": boundary,
        "misorientation": angle,
        "misorientation_std": np.nan if given is not None else estimate.std,
        "misorientation_margin": np.nan if given is not None else estimate.margin,
        "correction": np.nan_to_num(angle) * settings.correct,
        "mirrored": mirrored,
        "mirror_corrected": mirrored and settings.correct,
        "direct_p": estimate.amplitude,
        "four_lobed_share": estimate.four_lobed,
        "terms_fitted": estimate.terms,
        "remark": "; ".join(filter(None, remarks)),
    }


def _why_not(events: _Events, members: Array, estimate: Estimate, given: float | None) -> str:
    if given is not None:
        return ""
    reason = f"{len(members)} events" if estimate.terms == 0 else f"an error of {estimate.std:.0f}°"
    hint = float(-np.angle(events.direct[0, members].sum(), deg=True))
    doubt = f", although the events point to about {hint:.0f}°" if abs(hint) > 30 else ""
    return f"too little evidence ({reason}): the metadata's azimuth is kept{doubt}"


def _remarks(estimate: Estimate, mirrored: bool) -> list[str]:
    remarks = []
    if mirrored:
        quarter = round(estimate.angle / 90) % 4
        fault = ("the east channel is reversed", "the horizontals are swapped", "the north channel is reversed",
                 "the horizontals are swapped, and they or the vertical reversed")[quarter]  # fmt: skip
        exact = abs(wrap(estimate.angle - 90 * quarter)) < 20
        remarks.append(
            fault if exact else "one horizontal is reversed or the pair swapped, and the sensor turned"
        )
    elif abs(estimate.angle) > 160:
        remarks.append("turned by about 180°, or else the vertical is reversed: the two look alike")
    if estimate.terms < 5:
        remarks.append(
            f"back-azimuths allow only {estimate.terms} of 5 terms, so structure may bias the angle"
        )
    return remarks
