"""Crustal thickness H and Vp/Vs κ by stacking Ps and its multiples (Zhu & Kanamori 2000).

s(H, κ) = w₁ r(t_Ps) + w₂ r(t_PpPs) − w₃ r(t_PpSs+PsPs)
"""

from typing import NamedTuple

import numpy as np
import xarray as xr

from lithoflow.earth.conversions import layer_delays
from lithoflow.methods.common.sensor_doubt import sensor_doubts
from lithoflow.methods.common.surface_layer import SurfaceLayer, find_surface_layer
from lithoflow.methods.common.troughs import trough_before
from lithoflow.methods.directional.corrections import aligned, main_side, resolved_crust
from lithoflow.methods.harmonics.patterns import without_directional_terms
from lithoflow.methods.harmonics.spectra import has_transverse
from lithoflow.methods.hk.peaks import is_on_edge, maxima, region, rival
from lithoflow.methods.hk.sediment import Sediment, remove_sediment
from lithoflow.methods.hk.surface import latest_delay, noise_weights, phase_significance, stack_surfaces
from lithoflow.products.findings import Finding, Findings, finding
from lithoflow.products.netcdf import Variables, describe, name_of
from lithoflow.settings import Hk
from lithoflow.signal.arrays import Array, axis, batches
from lithoflow.signal.statistics import (
    bootstrap_counts,
    generator,
    student_factor,
)

# What the scatter of the records does not show.
VP_ERROR_SHARE = 0.045  # of the thickness, when a crust's mean Vp is assumed: it varies by 0.25 km/s
RATIO_ERROR = 0.02  # in Vp/Vs, from that and from other arrivals that overlap the Moho's
_PHASES = ("Ps", "PpPs", "PpSs")
_MOST_VALUES = 15_000_000  # of the resampled surfaces, held at once
_LEAST_SUPPORT = 0.1  # share of the inversion's models with a Moho near the maximum
_LEAST_SIGNIFICANCE = 2.0  # standard errors, for each phase


class _Traces(NamedTuple):
    """What is stacked, and what was taken out of it."""

    sets: list[Array]  # one set for all three phases, or a set for each
    harmonic_order: int = 0
    sediment: Sediment = Sediment()
    cover: SurfaceLayer = SurfaceLayer()


class _Maximum(NamedTuple):
    surface: Array  # (thickness, ratio)
    peaks: Array  # (the estimate and then each resample's, thickness or ratio)
    on_edge: bool = False
    rival: tuple[float, float] | None = None
    significance: Array = np.full(3, np.nan)  # of each phase at the maximum, in standard errors

    def covariance(self, records: int) -> Array:
        count = max(records, 2)
        return np.cov(self.peaks[1:].T) * count / (count - 1)


def hk_stack(
    prf: xr.Dataset,
    settings: Hk | None = None,
    seed: int = 0,
    inversion: xr.Dataset | None = None,
    directional: xr.Dataset | None = None,
) -> xr.Dataset:
    """Find the crust's thickness H and its Vp/Vs κ by stacking Ps and its multiples.

    The radials of the last Gaussian are used, whitened if `prf` has those. Errors and the 95 % region come from
    resampling the records. The `_model_std` add what the assumed Vp may be off by.

    Parameters
    ----------
    prf
        The station's P receiver functions, as in `Station.prf`.
    settings
        The assumed Vp (km/s), the grid of H (km) and κ, and the weights.
    seed
        Seeds the random draws, together with the station's name.
    inversion
        The station's inversion. It changes no number, but can show that the maximum is not the Moho.
    directional
        The result of `directional_structure`. The delays then follow a resolved dip, and at a step only the
        main side is stacked.

    Returns
    -------
    xarray.Dataset
        The content of hk.nc: `moho_depth` (km) and `vp_vs` with their errors, the `stacked` surface, and `resolved`.

    References
    ----------
    Zhu & Kanamori (2000), J. Geophys. Res. 105, 2969.

    Examples
    --------
    >>> import lithoflow
    >>> station = lithoflow.Station.from_obspy(*lithoflow.example_data())
    >>> hk = hk_stack(station.prf, Hk(vp=6.3))
    >>> round(hk.moho_depth.item()), round(hk.vp_vs.item(), 2)
    (36, 1.75)
    """
    settings = settings or Hk()
    total = prf.sizes["record"]
    prf = main_side(prf, directional)
    depths = axis(settings.depths, settings.depth_step)
    ratios = axis(settings.ratios, settings.ratio_step)
    count = prf.sizes["record"]
    if count >= settings.min_events:
        traces = _prepare(prf, settings, directional)
        maximum = _find_maximum(prf, traces, depths, ratios, settings, seed)
        findings, resolved = _judge(maximum, traces, count, settings, depths, ratios)
        if not traces.cover and (warning := _trough_before_ps(prf, maximum, settings.vp)):
            findings.insert(0, warning)
            resolved = False
        if doubts := sensor_doubts(prf):
            findings = Findings(findings + doubts)
            resolved = False
        if latest_delay(depths, ratios, settings.vp) > prf["time"].values[-1]:
            findings.add("hk_short_window")
        findings = _first_cause_only(findings)
    else:
        blank = np.full((len(depths), len(ratios)), np.nan, np.float32)
        traces = _Traces([])
        maximum = _Maximum(blank, np.full((settings.resamples + 1, 2), np.nan))
        findings = Findings()
        resolved = False
        findings.add("hk_too_few" if count else "hk_no_records", count=count, needed=settings.min_events)
    variables = _estimates(maximum, traces.sediment, count, depths, ratios) | _conditions(prf, traces)
    if resolved and inversion is not None and _is_contradicted(variables, inversion):
        hk_depth = variables["moho_depth"]
        inverted = inversion["moho_depth"].item()
        findings.add(
            "methods_disagree", method="H-κ", depth=hk_depth, other="the inversion", other_depth=inverted
        )
        resolved = False
    variables |= {"resolved": resolved, "vp": settings.vp, "prf_count": np.int32(total)}
    dataset = xr.Dataset(variables, {"thickness": depths, "ratio": ratios, "arrival": list(_PHASES)})
    return describe(dataset, "H-kappa stack", prf, findings, hk=settings)


def _prepare(prf: xr.Dataset, settings: Hk, directional: xr.Dataset | None) -> _Traces:
    if "whitened_radial" in prf:
        radial, transverse = prf["whitened_radial"].values, prf["whitened_transverse"].values
    else:
        radial, transverse = prf["radial"].values[-1], prf["transverse"].values[-1]
    order = 0
    surface_layer = find_surface_layer(prf)
    if dipping := resolved_crust(directional, ("dip",)):
        return _Traces(aligned(radial, prf, dipping), cover=surface_layer)
    if settings.remove_harmonics and has_transverse(prf):
        radial, order = without_directional_terms(radial, transverse, prf["back_azimuth"].values)
    if not (settings.sediment and surface_layer.is_slow) or surface_layer.water_depth:
        return _Traces([radial], order, cover=surface_layer)
    time, slowness, gauss = prf["time"].values, prf["slowness"].values, prf["gauss"].values[-1]
    sets, sediment = remove_sediment(radial, time, slowness, gauss, settings.vp)
    return _Traces(sets, order, sediment, surface_layer)


def _find_maximum(
    prf: xr.Dataset, traces: _Traces, depths: Array, ratios: Array, settings: Hk, seed: int
) -> _Maximum:
    counts = bootstrap_counts(generator(seed, name_of(prf), "hk"), settings.resamples, prf.sizes["record"])
    weights = np.vstack([np.ones_like(counts[:1]), counts])
    if settings.weight_by_noise:
        weights = weights * noise_weights(prf)
    weights /= weights.sum(axis=1, keepdims=True)
    time, slowness = prf["time"].values, prf["slowness"].values
    peaks = np.zeros((len(weights), 2))
    for batch in batches(len(weights), max(1, _MOST_VALUES // (len(depths) * len(ratios)))):
        surfaces = stack_surfaces(traces.sets, time, slowness, weights[batch], depths, ratios, settings)
        peaks[batch] = maxima(surfaces, depths, ratios)
        if batch.start == 0:
            whole = surfaces[0].copy()
    significance = phase_significance(traces.sets, time, slowness, weights[0], peaks[0], settings.vp)
    return _Maximum(whole, peaks, is_on_edge(whole), rival(whole, depths, ratios, settings), significance)


def _judge(
    maximum: _Maximum, traces: _Traces, count: int, settings: Hk, depths: Array, ratios: Array
) -> tuple[Findings, bool]:
    """The findings, and whether the estimate is resolved."""
    findings = Findings()
    covariance = maximum.covariance(count)
    if traces.cover and not traces.sediment.thickness:
        findings.add("hk_under_cover", cover=traces.cover.name)
    if settings.sediment and not traces.sediment.thickness:
        findings.add("hk_no_sediment")
    likely = region(maximum.peaks[1:], covariance, depths, ratios)
    if maximum.on_edge:
        findings.add("hk_on_edge")
    elif likely.sum() > likely[1:-1, 1:-1].sum():
        findings.add("hk_region_on_edge")
    if maximum.rival:
        findings.add("hk_rival", depth=maximum.rival[0], ratio=maximum.rival[1])
    if missing := [
        name
        for name, significance in zip(_PHASES, maximum.significance)
        if not significance >= _LEAST_SIGNIFICANCE
    ]:
        findings.add("hk_missing_phase", phases=" or ".join(missing))
    if (std := np.sqrt(covariance[0, 0])) > settings.max_depth_std:
        findings.add("hk_uncertain", std=std)
    return findings, not any(finding.needs_attention for finding in findings)


def _trough_before_ps(prf: xr.Dataset, maximum: _Maximum, vp: float) -> Finding | None:
    thickness, vp_vs = maximum.peaks[0]
    ps_time = layer_delays(thickness, vp, vp_vs, prf["slowness"].values.mean())[0]
    trough = trough_before(prf, float(ps_time))
    return finding("hk_after_trough", time=ps_time, trough=trough) if trough else None


def _first_cause_only(findings: Findings) -> Findings:
    """The cautions on the maximum stand in the order of cause and effect: reverberations also give a rival peak."""
    cautions = [finding for finding in findings if finding.code.startswith("hk_") and finding.needs_attention]
    effects = [finding for finding in cautions[1:] if finding.code != "hk_short_window"]
    return Findings(finding for finding in findings if finding not in effects)


def _is_contradicted(estimates: Variables, inversion: xr.Dataset) -> bool:
    """H-κ takes the crust for one layer. A strong interface within it can then pass for the Moho."""
    error = np.hypot(estimates["moho_depth_std"], estimates["moho_depth_model_std"])
    is_near = np.abs(inversion["sample_moho_depth"].values - estimates["moho_depth"]) <= 2 * error
    return len(is_near) > 0 and is_near.mean() < _LEAST_SUPPORT


def _estimates(maximum: _Maximum, sediment: Sediment, count: int, depths: Array, ratios: Array) -> Variables:
    covariance = maximum.covariance(count)
    variables: Variables = {
        "stack": (("thickness", "ratio"), maximum.surface),
        "region": (("thickness", "ratio"), region(maximum.peaks[1:], covariance, depths, ratios)),
        "on_edge": maximum.on_edge,
        "rival_peak": maximum.rival is not None,
        "significance": ("arrival", maximum.significance),
        "moho_depth_model_std": VP_ERROR_SHARE * (maximum.peaks[0, 0] + sediment.thickness),
        "vp_vs_model_std": RATIO_ERROR,
    }
    columns = (maximum.peaks + [sediment.thickness, 0]).T
    for name, values, std in zip(("moho_depth", "vp_vs"), columns, np.sqrt(np.diag(covariance))):
        variables[name], variables[f"{name}_std"] = values[0], std
        variables[f"{name}_margin"] = std * student_factor(0.95, max(count - 1, 1))
        variables[f"resampled_{name}"] = ("resample", values[1:])
    return variables


def _conditions(prf: xr.Dataset, traces: _Traces) -> Variables:
    slowness = prf["slowness"].values
    return {
        "count": np.int32(len(slowness)),
        "terms_fitted": np.int32(2 * traces.harmonic_order + 1),
        "slowness": np.sqrt(np.mean(slowness**2)) if len(slowness) else np.nan,
        "sediment_thickness": traces.sediment.thickness,
        "sediment_vp": traces.sediment.vp,
        "sediment_vs": traces.sediment.vs,
    }
