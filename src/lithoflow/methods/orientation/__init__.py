"""The sensor's orientation by harmonic stripping (Kim & Rhie).

Turning the horizontals by ψ multiplies R + iT by exp(−iψ). So the angle that maximises the isotropic
term of the direct P is minus the phase of the constant in the harmonic fit, and needs no grid.
"""

import numpy as np
import xarray as xr

from lithoflow.methods.orientation.direct_p import DirectP
from lithoflow.methods.orientation.epochs import Epoch, sensor_epochs
from lithoflow.products.findings import Finding as Finding
from lithoflow.products.findings import Findings
from lithoflow.products.findings import finding as finding
from lithoflow.products.findings import findings_of as findings_of
from lithoflow.products.netcdf import Variables, describe, texts, to_times
from lithoflow.products.netcdf import name_of as name_of
from lithoflow.products.netcdf import settings_of as settings_of
from lithoflow.products.netcdf import to_seconds as to_seconds
from lithoflow.settings import Orientation
from lithoflow.signal.arrays import Array as Array
from lithoflow.signal.arrays import axis as axis
from lithoflow.signal.arrays import batches as batches
from lithoflow.signal.arrays import ratio as ratio
from lithoflow.signal.arrays import rms as rms
from lithoflow.signal.arrays import sample as sample
from lithoflow.signal.arrays import span as span
from lithoflow.signal.arrays import step_of as step_of
from lithoflow.signal.rotations import wrap
from lithoflow.signal.statistics import bootstrap_counts as bootstrap_counts
from lithoflow.signal.statistics import generator as generator
from lithoflow.signal.statistics import group_sums as group_sums
from lithoflow.signal.statistics import robust_std as robust_std
from lithoflow.signal.statistics import student_factor as student_factor
from lithoflow.signal.statistics import three_quarter_subsets as three_quarter_subsets

_ANGLES = np.arange(-178.0, 181.0, 2.0)
_NOTABLE_TURN = 10.0  # degrees


def measure_orientation(prf: xr.Dataset, settings: Orientation | None = None, seed: int = 0) -> xr.Dataset:
    """Find the sensor's epochs and the misorientation of each: the content of orientation.nc.

    Parameters
    ----------
    prf
        Radial and transverse receiver functions made with the metadata's azimuths, and
        `rotation: zrt`. The first Gaussian is used.
    """
    settings = settings or Orientation()
    events = DirectP(prf, settings, seed)
    sensors = prf["sensor"].values if "sensor" in prf else np.full(len(events.time), "")
    epochs = [
        epoch for name in np.unique(sensors) for epoch in sensor_epochs(events, sensors == name, str(name))
    ]
    epochs.sort(key=lambda epoch: (epoch.start, epoch.sensor))
    variables = _by_epoch(epochs, settings.correct) | _by_event(prf, events, epochs) | _by_year(prf, events)
    dataset = xr.Dataset(variables, {"angle": _ANGLES}, {"applied": int(settings.correct)})
    return describe(dataset, "Orientation of the sensor", prf, _findings(epochs), orientation=settings)


def _by_epoch(epochs: list[Epoch], correct: bool) -> Variables:
    estimates = [epoch.in_force for epoch in epochs]
    angle, std, margin, direct_p, four_lobed, terms = np.reshape(estimates, (-1, 6)).T
    mirrored = np.array([epoch.mirrored for epoch in epochs], bool)
    columns = {
        "count": np.array([len(epoch.members) for epoch in epochs], np.int32),
        "misorientation": angle,
        "misorientation_std": std,
        "misorientation_margin": margin,
        "correction": np.nan_to_num(angle) if correct else np.zeros(len(epochs)),
        "mirrored": mirrored,
        "mirror_corrected": mirrored & correct,
        "direct_p": direct_p,
        "four_lobed_share": four_lobed,
        "terms_fitted": terms.astype(np.int32),
        "remark": texts("; ".join(found.message for found in epoch.findings) for epoch in epochs),
    }
    for name in ("start", "end", "first_evidence", "last_evidence"):
        columns[name] = to_times([getattr(epoch, name) for epoch in epochs])
    for name in ("sensor", "basis", "boundary"):
        columns[name] = texts(getattr(epoch, name) for epoch in epochs)
    curve = direct_p[:, None] * np.cos(np.radians(_ANGLES - angle[:, None]))
    variables: Variables = {name: ("epoch", values) for name, values in columns.items()}
    return variables | {"isotropic_amplitude": (("epoch", "angle"), curve)}


def _by_event(prf: xr.Dataset, events: DirectP, epochs: list[Epoch]) -> Variables:
    numbers = np.zeros(len(events.time), np.int32)
    for number, epoch in enumerate(epochs):
        numbers[epoch.members] = number
    variables: Variables = {
        name: prf[name].variable
        for name in ("event_id", "origin_time", "distance", "back_azimuth", "slowness")
    }
    return variables | {
        "event_angle": ("record", wrap(-np.angle(events.values(np.arange(len(numbers))), deg=True))),
        "event_angle_std": ("record", events.error),
        "event_epoch": ("record", numbers),
    }


def _by_year(prf: xr.Dataset, events: DirectP) -> Variables:
    years = prf["origin_time"].values.astype("datetime64[Y]").astype(np.int32) + 1970
    listed, counts = np.unique(years, return_counts=True)
    yearly = [events.estimate(np.flatnonzero(years == year), str(year)) for year in listed]
    return {
        "year": ("year", listed),
        "yearly_misorientation": ("year", np.array([estimate.angle for estimate in yearly], float)),
        "yearly_misorientation_std": ("year", np.array([estimate.std for estimate in yearly], float)),
        "yearly_count": ("year", counts.astype(np.int32)),
    }


def _findings(epochs: list[Epoch]) -> Findings:
    findings = Findings()
    if not epochs:
        findings.add("no_orientation")
    estimates = [epoch.in_force for epoch in epochs]
    turns = [
        own.angle for own in estimates if abs(own.angle) > max(_NOTABLE_TURN, 2 * np.nan_to_num(own.std))
    ]
    if turns:
        findings.add("sensor_turned", angles=", ".join(f"{angle:.0f}°" for angle in turns))
    for epoch in epochs:
        findings += epoch.findings
    return findings
