"""The sensor's orientation, from the direct P (Kim & Rhie) and from Rayleigh waves.

Turning the horizontals by ψ multiplies R + iT by exp(−iψ), so each event's angle is a phase and needs no grid.
"""

import numpy as np
import xarray as xr

from lithoflow.methods.common import sensor_doubt
from lithoflow.methods.common.surface_layer import water_depth_of
from lithoflow.methods.orientation.angle import Fit, fit_angle
from lithoflow.methods.orientation.direct_p import direct_p_evidence
from lithoflow.methods.orientation.epochs import Epoch, sensor_epochs
from lithoflow.methods.orientation.evidence import Evidence
from lithoflow.methods.orientation.gains import horizontal_ellipses
from lithoflow.methods.orientation.rayleigh import rayleigh_evidence
from lithoflow.methods.orientation.verdict import EpochMeasurements, Verdict, judge
from lithoflow.products.findings import Findings
from lithoflow.products.netcdf import Variables, describe, texts, to_times
from lithoflow.settings import Orientation
from lithoflow.signal.arrays import Array, span
from lithoflow.signal.rotations import wrap

_ANGLES = np.arange(-178.0, 181.0, 2.0)
_NOTABLE_TURN = 10.0  # degrees
_CONVERSIONS = (1.5, 9.0)  # s after P


def measure_orientation(
    prf: xr.Dataset, settings: Orientation | None = None, seed: int = 0, rayleigh: xr.Dataset | None = None
) -> xr.Dataset:
    """Find a sensor's epochs, and the misorientation of each, from its receiver functions.

    Parameters
    ----------
    prf
        Radial and transverse receiver functions, made with the metadata's azimuths and `rotation: zrt`.
        The first Gaussian is used.
    settings
        Known angles (°) and dates, and the limits of a measurement.
    seed
        Has no effect: nothing here is drawn at random.
    rayleigh
        The station's Rayleigh-wave windows, for a second measurement.

    Returns
    -------
    xarray.Dataset
        The content of orientation.nc: the `misorientation` (°, clockwise) of each epoch, with its standard error.

    References
    ----------
    Kim & Rhie, Calculation of station-representative isotropic receiver functions.
    Stachnik et al. (2012), Seismol. Res. Lett. 83, 704.
    """
    settings = settings or Orientation()
    p = direct_p_evidence(prf)
    (surface, surface_ids) = rayleigh_evidence(rayleigh)
    epochs = _find_epochs(p, surface, settings)
    ellipses = horizontal_ellipses(prf)
    after = span(prf["time"].values, _CONVERSIONS)
    conversions = (prf["radial"].values[0, :, after] + 1j * prf["transverse"].values[0, :, after]).sum(axis=1)
    unknown = _sensors_without_azimuth(prf) | _sensors_without_azimuth(rayleigh)
    verdicts = []
    for epoch, led_by_p in epochs:
        epoch_p = epoch.firm_members if led_by_p else epoch.share_of(p)
        other = epoch.share_of(surface) if led_by_p else epoch.firm_members
        measurements = EpochMeasurements(
            p.take(epoch_p),
            surface.take(other),
            ellipses[epoch_p],
            conversions[epoch_p],
            epoch.sensor not in unknown,
            water_depth_of(prf) > 0,
        )
        verdicts.append(judge(epoch, measurements, settings))
    judged = [(epoch, verdict) for (epoch, _), verdict in zip(epochs, verdicts)]
    number, error = _place_records(p, epochs)
    mirrored = np.array([verdict.mirrored for verdict in verdicts], bool)[number]
    variables = _by_epoch(judged, settings.correct) | _by_event(prf, p, number, error, mirrored)
    variables |= _by_year(p, mirrored, settings) | _by_rayleigh_wave(surface, surface_ids, judged)
    dataset = xr.Dataset(variables, {"angle": _ANGLES}, {"applied": int(settings.correct)})
    if 2 * (dataset["in_doubt"] * dataset["count"]).sum() > dataset["count"].sum():
        dataset.attrs[sensor_doubt.ATTRIBUTE] = 1
    return describe(dataset, "Orientation of the sensor", prf, _findings(judged), orientation=settings)


def _sensors_without_azimuth(records: xr.Dataset | None) -> set[str]:
    if records is None or "azimuth_known" not in records:
        return set()
    return set(records["sensor"].values[~records["azimuth_known"].values])


def _find_epochs(p: Evidence, rayleigh: Evidence, settings: Orientation) -> list[tuple[Epoch, bool]]:
    """Each epoch, and whether P dates it. Rayleigh waves do where a sensor has too few P records."""
    epochs = []
    for sensor in np.union1d(p.sensor, rayleigh.sensor).tolist():
        p_count, rayleigh_count = (int(np.sum(wave.sensor == sensor)) for wave in (p, rayleigh))
        led_by_p = p_count >= min(settings.min_events, rayleigh_count)
        epochs += [
            (epoch, led_by_p) for epoch in sensor_epochs(p if led_by_p else rayleigh, sensor, settings)
        ]
    return sorted(epochs, key=lambda pair: (pair[0].start, pair[0].sensor))


def _place_records(p: Evidence, epochs: list[tuple[Epoch, bool]]) -> tuple[Array, Array]:
    """Each P record's epoch, and the error of its angle."""
    numbers = np.zeros(p.size, np.int32)
    errors = p.noise.copy()
    for number, (epoch, led_by_p) in enumerate(epochs):
        if led_by_p:
            numbers[epoch.members], errors[epoch.members] = number, epoch.errors
        else:
            numbers[epoch.share_of(p)] = number
    return numbers, errors


def _in_force(epoch: Epoch, verdict: Verdict) -> Fit:
    return verdict.fit if epoch.given is None else Fit(float(wrap(epoch.given)))


def _basis(epoch: Epoch, verdict: Verdict) -> str:
    if epoch.given is not None:
        return "user"
    if np.isfinite(verdict.provisional):
        return "provisional"
    return "measured" if verdict.fit.events else "metadata"


def _by_epoch(judged: list[tuple[Epoch, Verdict]], correct: bool) -> Variables:
    def of_epochs(name: str, kind: type = float) -> Array:
        return np.array([getattr(epoch, name) for epoch, _ in judged], kind)

    def of_verdicts(name: str, kind: type = float) -> Array:
        return np.array([getattr(verdict, name) for _, verdict in judged], kind)

    fit = Fit(*np.reshape([_in_force(*pair) for pair in judged], (-1, len(Fit._fields))).T)
    trusted = of_verdicts("significant", bool) | np.isfinite(of_epochs("given"))
    columns = {
        "count": np.array([len(epoch.members) for epoch, _ in judged], np.int32),
        "misorientation": fit.angle,
        "misorientation_std": fit.std,
        "misorientation_margin": fit.margin,
        "trusted": trusted,
        "correction": np.where(trusted, fit.angle, np.nan_to_num(of_verdicts("provisional")))
        if correct
        else np.zeros(len(judged)),
        "mirror_corrected": of_verdicts("mirrored", bool) & correct,
        "four_lobed_share": np.array([verdict.p.four_lobed for _, verdict in judged]),
        "terms_fitted": of_verdicts("terms", np.int32),
        "turned_before": of_epochs("early", bool),
        "turned_after": of_epochs("late", bool),
        "already_rotated": of_epochs("already_rotated", bool),
        "basis": texts(_basis(*pair) for pair in judged),
        "remark": texts("; ".join(finding.message for finding in verdict.findings) for _, verdict in judged),
        "gain_warning": texts(getattr(verdict.gain_fault, "message", "") for _, verdict in judged),
    }
    columns |= {name: of_verdicts(name, bool) for name in ("mirrored", "in_doubt")}
    columns |= {name: of_verdicts(name) for name in ("direct_p", "horizontal_ratio")}
    columns |= {
        name: to_times(of_epochs(name)) for name in ("start", "end", "first_evidence", "last_evidence")
    }
    columns |= {name: of_epochs(name, str) for name in ("sensor", "boundary")}
    columns |= _by_wave("p", of_verdicts("p")) | _by_wave("rayleigh", of_verdicts("rayleigh"))
    curve = of_verdicts("direct_p")[:, None] * np.cos(np.radians(_ANGLES - np.reshape(fit.angle, (-1, 1))))
    variables: Variables = {name: ("epoch", values) for name, values in columns.items()}
    return variables | {"isotropic_amplitude": (("epoch", "angle"), curve)}


def _by_wave(wave: str, fits: Array) -> Variables:
    """What P or Rayleigh waves alone say of each epoch."""
    epoch_fits = Fit(*fits.reshape(-1, len(Fit._fields)).T)
    angles = {f"{wave}_misorientation": epoch_fits.angle, f"{wave}_misorientation_std": epoch_fits.std}
    return angles | {f"{wave}_count": np.asarray(epoch_fits.events, np.int32)}


def _by_event(prf: xr.Dataset, p: Evidence, numbers: Array, errors: Array, mirrored: Array) -> Variables:
    variables: Variables = {
        name: prf[name].variable
        for name in ("event_id", "origin_time", "distance", "back_azimuth", "slowness")
    }
    return variables | {
        "event_angle": ("record", np.where(mirrored, p.angle[1], p.angle[0])),
        "event_angle_std": ("record", errors),
        "event_epoch": ("record", numbers),
    }


def _by_rayleigh_wave(evidence: Evidence, ids: list[str], judged: list[tuple[Epoch, Verdict]]) -> Variables:
    angle = evidence.angle[0]
    for epoch, verdict in judged:
        angle = np.where(epoch.share_of(evidence) & verdict.mirrored, evidence.angle[1], angle)
    return {
        "rayleigh_event_id": ("rayleigh_wave", texts(ids)),
        "rayleigh_origin_time": ("rayleigh_wave", to_times(evidence.time)),
        "rayleigh_back_azimuth": ("rayleigh_wave", evidence.back_azimuth),
        "rayleigh_angle": ("rayleigh_wave", angle),
    }


def _by_year(p: Evidence, mirrored: Array, settings: Orientation) -> Variables:
    years = to_times(p.time).astype("datetime64[Y]").astype(np.int32) + 1970
    listed, counts = np.unique(years, return_counts=True)
    unmirrored = p._replace(angle=np.where(mirrored, p.angle[::-1], p.angle))
    yearly = [
        fit_angle(unmirrored.take(years == year), False) if count >= settings.min_events else Fit()
        for year, count in zip(listed, counts)
    ]
    return {
        "year": ("year", listed),
        "yearly_misorientation": ("year", np.array([fit.angle for fit in yearly], float)),
        "yearly_misorientation_std": ("year", np.array([fit.std for fit in yearly], float)),
        "yearly_count": ("year", counts.astype(np.int32)),
    }


def _findings(judged: list[tuple[Epoch, Verdict]]) -> Findings:
    findings = Findings()
    if not judged:
        findings.add("no_orientation")
    angles = [
        _in_force(epoch, verdict).angle for epoch, verdict in judged if verdict.significant or epoch.given
    ]
    if turns := [f"{angle:.0f}°" for angle in angles if abs(angle) > _NOTABLE_TURN]:
        findings.add(
            "sensor_turned", angles=", ".join(turns[::-1]) + " (the latest first)" * (len(turns) > 1)
        )
    for _, verdict in judged:
        findings += verdict.findings
    return Findings([*findings, *(verdict.gain_fault for _, verdict in judged if verdict.gain_fault)])
