"""The prior and the data, in the records that the compiled sampler takes."""

import math
from collections.abc import Collection
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from lithoflow.methods.common.troughs import deep_trough
from lithoflow.methods.inversion.amplitudes import amplitude_prior
from lithoflow.methods.inversion.data.covariances import Bin
from lithoflow.methods.inversion.data.p_stacks import Observations
from lithoflow.methods.inversion.data.s_stacks import AMPLITUDE, SBin
from lithoflow.methods.inversion.kernels import records as at
from lithoflow.settings import Inversion

RADIAL_OVER_VERTICAL = (0, 1, 1, 0)
# Steps in the mantle: the deepest (km below the Moho), their deviation in log Vs, and the widest (km).
_SEEN_BY_P, _SEEN_BY_S = (150.0, 0.04, 0.0), (210.0, 0.06, 36.0)
_LEAST_BURIAL = 0.03  # km; a vault is the surface
# From, to (s), and the least share of the direct P. An early trough is partly filled by that pulse.
_TROUGHS = {at.MELT: (1.0, 4.0, 0.1), at.SLAB: (3.5, 11.0, 0.18)}
_DEPTH_SPREAD, _SPREAD_WITHOUT_ELEVATION = 0.17, 0.25  # of the logarithm


class Site(NamedTuple):
    """Where the sensor is, in km."""

    water_depth: float = 0.0
    burial_depth: float = 0.0
    ground: float = math.nan  # its elevation


def site_of(prf: xr.Dataset, water_depth: float) -> Site:
    burial = prf.attrs.get("station_burial_depth", 0.0) / 1000
    elevation = prf.attrs.get("station_elevation", math.nan)
    # Exactly zero is what many files state for want of an elevation.
    ground = elevation / 1000 + burial if elevation else math.nan
    return Site(water_depth, burial if burial >= _LEAST_BURIAL else 0.0, ground)


def troughs_of(prf: xr.Dataset) -> dict[int, float]:
    """By kind of slow layer: the time (s) of a trough that may be its top."""
    trough_by_kind = {kind: deep_trough(prf, *limits) for kind, limits in _TROUGHS.items()}
    return {kind: time for kind, time in trough_by_kind.items() if time is not None}


def blank(kind: np.dtype) -> Any:
    """One record, full of zeros."""
    return np.zeros(1, kind)[0]


def prior_of(
    settings: Inversion, site: Site, slow_kinds: Collection[int] = (at.MELT, at.SLAB), with_s: bool = False
) -> Any:
    prior = blank(at.PRIOR)
    prior["moho_depths"] = settings.moho_bounds(bool(site.water_depth))
    prior["sensor_depth"], prior["picked_ps"] = site.burial_depth, settings.ps_time or (0, 0)
    prior["mantle_depth"], prior["mantle_step"], prior["max_step_width"] = (
        _SEEN_BY_S if with_s else _SEEN_BY_P
    )
    if settings.moho_depth:
        prior["stated_depth"] = settings.moho_depth
    elif site.water_depth:
        prior["depth_power"] = 1.0  # most of the seafloor is thin, oceanic crust
    elif settings.use_elevation and not settings.moho_depths:
        is_known = math.isfinite(site.ground)
        prior["elevation"] = site.ground if is_known else 0.0
        prior["depth_spread"] = _DEPTH_SPREAD if is_known else _SPREAD_WITHOUT_ELEVATION
    for name in ("vp", "vp_vs", "mantle_vs", "mantle_vp"):
        low, high = getattr(settings, name)
        prior[name] = (low + high) / 2, (high - low) / 3.92
    for name in ("sediment_vs", "max_cover", "max_moho_width"):
        prior[name] = getattr(settings, name)
    may_have_ice = settings.ice_probability > 0 and not site.water_depth
    prior["most"] = (
        may_have_ice,
        settings.sediment_layers,
        settings.crust_layers - 1,
        settings.mantle_layers - 1,
        settings.melt_probability > 0 and at.MELT in slow_kinds,
        settings.slab_probability > 0 and at.SLAB in slow_kinds,
    )
    rare = np.array([settings.ice_probability, settings.melt_probability, settings.slab_probability])
    prior["odds"][[at.ICE, at.MELT, at.SLAB]] = rare / (1 - rare)
    prior["odds"][[at.SEDIMENT, at.CRUST_STEP, at.MANTLE_STEP]] = 0.7, 0.8, 0.7
    return prior


def _append(data: Any, stack: Bin, rotation: Any) -> None:
    index = data["bins"]
    whitening = stack.whitening()
    data["slowness"][index], data["rows"][index], data["rotation"][index] = (
        stack.slowness,
        len(whitening),
        rotation,
    )
    data["whitened"][index, : len(whitening)] = whitening @ stack.observed
    data["matrix"][index, : len(whitening), : stack.shaping.shape[1]] = whitening @ stack.shaping
    data["energy"] = np.square(data["whitened"], dtype=float).sum(axis=1)
    data["bins"] += 1


def data_of(observations: Observations | None, site: Site) -> Any:
    data = blank(at.DATA)
    data["water_depth"], data["sensor_depth"] = site.water_depth, site.burial_depth
    if observations:
        data["p_bins"], data["amplitude"] = len(observations.bins), amplitude_prior(*observations.amplitude)
        for stack in observations.bins:
            _append(data, stack, RADIAL_OVER_VERTICAL)
    return data


def add_s_stacks(data: Any, stacks: list[SBin]) -> None:
    data["s_amplitude"] = amplitude_prior(
        *AMPLITUDE, gain_may_be_wrong=False
    )  # their rotation takes most of it out
    for stack in stacks:
        _append(data, stack.stack, stack.rotation)
