"""PmP times from the SsPmp phase (Zhu & Liu 2020)."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np
import xarray as xr

from lithoflow.earth.geometry import RADIUS, destination
from lithoflow.earth.models import LayeredModel, load_model
from lithoflow.earth.plane_wave import moho_responses
from lithoflow.earth.wavefront import CurvedResponses
from lithoflow.methods.common.records import Verdicts
from lithoflow.methods.orientation.correction import corrections, vertical_radial_transverse
from lithoflow.methods.pmp.fit import Fitter, Minimum, rival_ratio
from lithoflow.products.netcdf import describe
from lithoflow.settings import Pmp
from lithoflow.signal.arrays import Array, axis, batches, ratio, rms, span
from lithoflow.signal.statistics import robust_std

_PICKED = (
    "moho_depth",
    "moho_depth_std",
    "t_pmp",
    "t_pmp_std",
    "t_pmp_reference",
    "t_pmp_reference_std",
    "vp",
)
_CHECKED = ("fit", "rival_ratio", "reflection_offset")


def pick_pmp(
    windows: xr.Dataset,
    settings: Pmp | None = None,
    orientation: xr.Dataset | None = None,
    model: LayeredModel | None = None,
) -> xr.Dataset:
    """Find the Moho depth that best fits each S waveform: the content of pmp.nc.

    `t_pmp` is Eq. 3 of the paper for the best crust, in flat layers at the record's slowness.
    `model` replaces `settings.model`.
    """
    settings = settings or Pmp()
    background = (model or load_model(settings.model)).crust()
    time, slowness = windows["time"].values, windows["slowness"].values
    fitter = Fitter(time, axis(settings.depths, settings.depth_step), settings)
    verdicts = Verdicts(windows)
    correction = corrections(windows, orientation, verdicts)
    count, length = len(slowness), len(time[fitter.fit])
    spectra, snr = np.zeros((count, 2, len(fitter.frequency)), np.complex64), np.zeros(count)
    for batch in batches(count):
        vertical, radial, _ = vertical_radial_transverse(windows, batch, correction, settings.band)
        traces = np.stack([radial, vertical], axis=1)
        height = np.abs(radial[:, span(time, settings.signal_window)]).max(axis=1)
        snr[batch] = ratio(height, rms(rms(traces[..., span(time, settings.noise_window)])))
        spectra[batch] = fitter.spectra(traces / np.where(height > 0, height, 1)[:, None, None])
    verdicts.reject(~(snr > 0), "dead_channel", "the radial is silent")
    verdicts.require_at_least(snr, settings.min_snr, "low_snr", "SNR")

    members = np.flatnonzero(verdicts.passed)
    models = _trial_models(background, settings)
    rows = (
        [list(_search(trial, fitter, spectra, windows, members, settings)) for trial in models]
        if len(members)
        else []
    )
    values: dict[str, Array] = defaultdict(lambda: np.full(count, np.nan))
    fitted, misfit = (
        np.zeros((count, 3, length), np.float32),
        np.zeros((count, len(fitter.depths)), np.float32),
    )
    on_edge = np.zeros(count, bool)
    for index, minima in zip(members, zip(*rows)):
        best = int(np.argmin([minimum.misfit for minimum in minima]))
        minimum = minima[best]
        for name, value in _measure(minima, models, best, slowness[index], settings).items():
            values[name][index] = value
        values["fit"][index] = 1 - ratio(
            np.array(minimum.misfit), np.array(fitter.null_misfit(spectra[index]))
        )
        values["rival_ratio"][index] = rival_ratio(minimum.curve)
        on_edge[index] = minimum.on_edge or (len(models) > 1 and best in (0, len(models) - 1))
        fitted[index], misfit[index] = (
            [*minimum.predicted, minimum.source],
            ratio(minimum.curve, minimum.curve.min()),
        )
    verdicts.require_at_least(values["fit"], settings.min_fit, "poor_fit", "the explained share")
    verdicts.reject(on_edge, "grid_edge", "best near {:.0f} km", values["moho_depth"])
    verdicts.require_at_least(
        values["rival_ratio"], settings.min_rival_ratio, "ambiguous", "the rival's misfit ratio"
    )
    verdicts.reject(
        ~(values["t_pmp"] > 0), "poor_fit", "P does not travel through this crust at this slowness"
    )
    verdicts.require_at_most(values["t_pmp_std"], settings.max_time_std, "uncertain", "the error (s)")

    stretch = RADIUS / (RADIUS - values["moho_depth"]) if settings.spherical else 1
    station = (windows[name].values for name in ("station_latitude", "station_longitude", "back_azimuth"))
    latitude, longitude = destination(*station, values["reflection_offset"])  # type: ignore[call-arg]
    per_record = {name: values[name] for name in (*_PICKED, *_CHECKED)} | {
        "snr": snr,
        "postcritical": slowness * stretch * background.vp[-1] >= 1,
        "reflection_latitude": latitude,
        "reflection_longitude": longitude,
        "correction": correction.angle,
    }
    observed = np.fft.irfft(spectra, fitter.size)[..., fitter.fit]
    variables: dict[str, Any] = {name: ("record", column) for name, column in per_record.items()} | {
        "observed": (("record", "component", "time"), observed),
        "predicted": (("record", "component", "time"), fitted[:, :2]),
        "source_function": (("record", "time"), fitted[:, 2]),
        "misfit": (("record", "trial_depth"), misfit),
    }
    coordinates = {"time": time[fitter.fit], "component": ["R", "Z"], "trial_depth": fitter.depths}
    dataset = _with_means(verdicts.dataset(variables, coordinates), settings)
    for name, column in zip(("thickness", "vp", "vs", "density"), background.rows.T):
        dataset[f"background_{name}"] = ("layer", column)
    note, counted = verdicts.note("PmP pick"), dataset["count"].item()
    if not note and counted < settings.min_picks:
        note = (
            f"Only {counted} of {settings.min_picks} picks for a firm mean."
            if counted
            else "No mean: every pick is pre-critical."
        )
    return describe(dataset, "PmP picks", windows if orientation is None else orientation, note, pmp=settings)


def _trial_models(background: LayeredModel, settings: Pmp) -> list[LayeredModel]:
    if settings.search == "multi_layer":
        return [background]
    return [
        # Density follows Berteussen's 0.77 + 0.32 Vp.
        LayeredModel.from_rows(
            [[settings.depths[1], vp, vp / settings.vp_vs, 0.77 + 0.32 * vp], background.rows[-1]]
        )
        for vp in axis(settings.velocities, settings.velocity_step)
    ]


def _search(
    model: LayeredModel, fitter: Fitter, spectra: Array, windows: xr.Dataset, members: Array, settings: Pmp
) -> Iterator[Minimum]:
    slowness, gradient = windows["slowness"].values[members], windows["slowness_gradient"].values[members]
    if settings.curvature:
        curved = CurvedResponses(model, fitter.depths, slowness, fitter.frequency, settings.spherical)
        for index, *ray in zip(members, slowness, gradient):
            yield fitter.search(spectra[index], curved.at(*ray))
        return
    for batch in batches(len(members), 16):
        responses = moho_responses(
            model, fitter.depths, slowness[batch], fitter.frequency, "S", settings.spherical
        )
        for index, own in zip(members[batch], responses.swapaxes(0, 1)):
            yield fitter.search(spectra[index], own)


def _measure(
    minima: tuple[Minimum, ...], models: list[LayeredModel], best: int, slowness: float, settings: Pmp
) -> dict[str, float]:
    """The pick and its errors. In a one-layer search, other velocities that fit as well widen the errors."""
    depth = np.array([minimum.depth for minimum in minima])
    misfit = np.array([minimum.misfit for minimum in minima])
    minimum, model = minima[best], models[best]
    # Eq. 4 in reverse: the rise in misfit that one standard error of depth brings.
    node = np.clip(minimum.curve.argmin(), 1, len(minimum.curve) - 2)
    unit = (
        minimum.depth_std**2 * np.diff(minimum.curve[node - 1 : node + 2], 2)[0] / settings.depth_step**2 / 2
    )
    with np.errstate(all="ignore"):
        likelihood = np.nan_to_num(np.exp(-(misfit - misfit[best]) / (2 * unit)), nan=1.0)

    def error(own: float, alternatives: Array) -> float:
        return float(
            np.sqrt(own**2 + np.average((alternatives - alternatives[best]) ** 2, weights=likelihood))
        )

    result = {"moho_depth": minimum.depth, "moho_depth_std": error(minimum.depth_std, depth)}
    for name, p in (("t_pmp", slowness), ("t_pmp_reference", settings.reference_slowness)):
        times = np.array([trial.pmp_time(own, p) for trial, own in zip(models, depth)])
        slope = float(model.pmp_time(minimum.depth + 0.05, p) - model.pmp_time(minimum.depth - 0.05, p)) / 0.1
        result |= {name: times[best], f"{name}_std": error(slope * minimum.depth_std, times)}
    thickness, sine = model.thickness_above(minimum.depth), np.minimum(slowness * model.vp[:-1], 0.999)
    result["vp"] = thickness.sum() / np.sum(thickness / model.vp[:-1])
    return result | {"reflection_offset": np.sum(thickness * np.tan(np.arcsin(sine)))}


def mean_weights(values: Array, errors: Array) -> Array:
    """Weights that add to one. Scatter beyond the picks' own errors evens them out, and outliers get none."""
    deviation = values - np.median(values)
    spread = np.hypot(np.maximum(errors, 1e-6), robust_std(deviation))
    weights = (np.abs(deviation) <= 4 * spread) / spread**2
    return weights / weights.sum()


def mean_and_error(values: Array, errors: Array) -> tuple[float, float]:
    """The error is that of the picks or that of their scatter, whichever is larger."""
    if len(values) == 0:
        return np.nan, np.nan
    weights = mean_weights(values, errors)
    mean, used = weights @ values, np.count_nonzero(weights)
    scatter = np.sum((weights * (values - mean)) ** 2) * used / max(used - 1, 1)
    return float(mean), float(np.sqrt(max(scatter, np.sum((weights * errors) ** 2))))


def _with_means(picks: xr.Dataset, settings: Pmp) -> xr.Dataset:
    counted = picks["postcritical"].values | settings.include_precritical
    picks["in_mean"], picks["count"] = ("record", counted), np.int32(counted.sum())
    for name in ("moho_depth", "t_pmp_reference"):
        mean = mean_and_error(picks[name].values[counted], picks[f"{name}_std"].values[counted])
        picks[f"mean_{name}"], picks[f"mean_{name}_std"] = mean
    return picks
