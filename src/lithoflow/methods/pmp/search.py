"""The best crust for each record, and the PmP time that it gives."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import xarray as xr

from lithoflow.earth.models import LayeredModel
from lithoflow.earth.plane_wave import moho_responses
from lithoflow.earth.wavefront import CurvedResponses
from lithoflow.methods.pmp.fit import Fitter, Minimum, rival_ratio
from lithoflow.settings import Pmp
from lithoflow.signal.arrays import Array, axis, batches

_MOST_VALUES, _MOST_PER_RAY = 8_000_000, 8_000  # complex numbers held at once


class Pick(NamedTuple):
    """One record's numbers, named as in pmp.nc."""

    moho_depth: float = np.nan
    moho_depth_std: float = np.nan
    t_pmp: float = np.nan
    t_pmp_std: float = np.nan
    t_pmp_reference: float = np.nan
    t_pmp_reference_std: float = np.nan
    vp: float = np.nan
    fit: float = np.nan
    pmp_snr: float = np.nan
    rival_ratio: float = np.nan
    reflection_offset: float = np.nan


class Result(NamedTuple):
    pick: Pick
    minimum: Minimum
    on_edge: bool


def search_records(
    background: LayeredModel,
    fitter: Fitter,
    spectra: Array,
    windows: xr.Dataset,
    members: Array,
    settings: Pmp,
) -> Iterator[Result]:
    """A result for each of `members`."""
    if len(members) == 0:
        return
    models = _trial_models(background, settings)
    for index, minima in _minima(models, fitter, spectra, windows, members, settings):
        best = int(np.argmin([minimum.misfit for minimum in minima]))
        minimum = minima[best]
        pick = _measure(minima, models, best, windows["slowness"].values[index], settings)
        explained, clarity = fitter.clarity(spectra[index], minimum.predicted, np.nan_to_num(pick.t_pmp))
        on_edge = minimum.on_edge or (len(models) > 1 and best in (0, len(models) - 1))
        yield Result(
            pick._replace(
                fit=explained, pmp_snr=clarity, rival_ratio=rival_ratio(minimum.curve, fitter.depths)
            ),
            minimum,
            on_edge,
        )


def _minima(
    models: list[LayeredModel],
    fitter: Fitter,
    spectra: Array,
    windows: xr.Dataset,
    members: Array,
    settings: Pmp,
) -> Iterator[tuple[int, tuple[Minimum, ...]]]:
    """Each record's minimum in every model."""
    kept = len(models) * (len(fitter.depths) + 3 * fitter.size)
    for batch in batches(len(members), max(1, _MOST_VALUES // kept)):
        by_model = [
            list(_search(model, fitter, spectra, windows, members[batch], settings)) for model in models
        ]
        yield from zip(members[batch], zip(*by_model))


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
    per_record = 2 * len(fitter.depths) * len(fitter.frequency)
    for batch in batches(len(members), max(1, _MOST_VALUES // per_record)):
        batch_members = members[batch]
        rays = windows["slowness"].values[batch_members], windows["slowness_gradient"].values[batch_members]
        for index, responses in zip(batch_members, _responses(model, fitter, *rays, settings)):
            yield fitter.search(spectra[index], responses)


def _responses(model: LayeredModel, fitter: Fitter, slowness: Array, gradient: Array, settings: Pmp) -> Array:
    """`(record, R or Z, depth, frequency)`, a few depths at a time so that a fine grid needs no more memory."""
    result = np.empty((len(slowness), 2, len(fitter.depths), len(fitter.frequency)), np.complex64)
    for part in batches(len(fitter.depths), max(1, _MOST_PER_RAY // len(fitter.frequency))):
        depths = fitter.depths[part]
        if settings.curvature:
            curved = CurvedResponses(model, depths, slowness, fitter.frequency, settings.spherical)
            result[:, :, part] = [curved.at(*ray) for ray in zip(slowness, gradient)]
            continue
        for batch in batches(len(slowness), 16):
            responses = moho_responses(
                model, depths, slowness[batch], fitter.frequency, "S", settings.spherical
            )
            result[batch, :, part] = responses.swapaxes(0, 1)
    return result


def _measure(
    minima: tuple[Minimum, ...], models: list[LayeredModel], best: int, slowness: float, settings: Pmp
) -> Pick:
    """The pick and its errors. In a one-layer search, other velocities that fit as well widen the errors."""
    depth = np.array([minimum.depth for minimum in minima])
    minimum, model, likelihood = minima[best], models[best], _likelihoods(minima, best, settings.depth_step)

    def error(fit_error: float, alternatives: Array) -> float:
        return float(
            np.sqrt(fit_error**2 + np.average((alternatives - alternatives[best]) ** 2, weights=likelihood))
        )

    def time_and_error(p: float) -> tuple[float, float]:
        times = np.array([trial.pmp_time(trial_depth, p) for trial, trial_depth in zip(models, depth)])
        slope = float(model.pmp_time(minimum.depth + 0.05, p) - model.pmp_time(minimum.depth - 0.05, p)) / 0.1
        return times[best], error(slope * minimum.depth_std, times)

    thickness = model.thickness_above(minimum.depth)
    sine = np.minimum(slowness * model.vp[:-1], 0.999)
    return Pick(
        minimum.depth,
        error(minimum.depth_std, depth),
        *time_and_error(slowness),
        *time_and_error(settings.reference_slowness),
        vp=thickness.sum() / np.sum(thickness / model.vp[:-1]),
        reflection_offset=np.sum(thickness * np.tan(np.arcsin(sine))),
    )


def _likelihoods(minima: tuple[Minimum, ...], best: int, depth_step: float) -> Array:
    """Of each trial model, against the best."""
    misfit = np.array([minimum.misfit for minimum in minima])
    curve = minima[best].curve
    # Eq. 4 in reverse: the rise in misfit that one standard error of depth brings.
    node = np.clip(curve.argmin(), 1, len(curve) - 2)
    unit = minima[best].depth_std ** 2 * np.diff(curve[node - 1 : node + 2], 2)[0] / depth_step**2 / 2
    with np.errstate(all="ignore"):
        return np.nan_to_num(np.exp(-(misfit - misfit[best]) / (2 * unit)), nan=1.0)
