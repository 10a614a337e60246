"""The simple crusts that are fitted, their priors, and what they predict."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from lithoflow.earth.anisotropic import Layer, anisotropic_spectra, stiffness
from lithoflow.earth.coefficients import Medium
from lithoflow.earth.dipping import Arrivals, arrivals_over_flat_moho, dipping_arrivals, over_vertical
from lithoflow.signal.arrays import Array

VP = 6.4  # km/s; angles and delays hardly depend on it
REFERENCE_SLOWNESS = 0.06  # s/km
Crust = Mapping[str, Array]  # by parameter; all of one shape, for many crusts at once

# Means and deviations of normal priors.
_COMMON = {
    "ps_time": (4.5, 3.0),  # s, at the reference slowness, if the crust were flat
    "vp_vs": (1.76, 0.08),
    "contrast": (0.2, 0.07),  # of log Vs at the Moho
    "coherence": (0.8, 0.3),  # factor on the multiples
}
_DIP = {"slope_north": (0.0, 0.15), "slope_east": (0.0, 0.15)}  # km per km, positive downward
_ANISOTROPY = {
    # The split time (s) times the cosine and sine of twice the fast axis.
    "split_cos": (0.0, 0.25),
    "split_sin": (0.0, 0.25),
    # What a tilted axis adds, in the same measure. Its direction is left free: a slow axis tilts across the fast one.
    "tilt_north": (0.0, 0.15),
    "tilt_east": (0.0, 0.15),
    "upper_share": (0.3, 0.3),  # of all this, in the upper of two layers
    "boundary": (0.5, 0.12),  # between them, as a share of the crust
    "p_over_s": (1.0, 0.4),
}
_STEP = {"step": (0.0, 0.25)}  # log of the other side's thickness over the main side's
_UPPER_BOUNDARY = {  # the base of the sediment, or a boundary within the crust
    "upper_log_depth": (2.0, 0.9),  # km
    "upper_contrast": (0.12, 0.12),  # of log Vs
}
PRIORS = {
    "flat": _COMMON,
    "dip": _COMMON | _DIP,
    "anisotropy": _COMMON | _ANISOTROPY,
    "dip and anisotropy": _COMMON | _DIP | _ANISOTROPY,
    "step": _COMMON | _STEP,
    "upper_boundary": _COMMON | _DIP | _UPPER_BOUNDARY,  # which dips, over a flat Moho
}
BOUNDS = {
    "ps_time": (0.8, 14.0),
    "vp_vs": (1.5, 2.2),
    "contrast": (0.02, 0.4),
    "coherence": (0.0, 1.5),
    "boundary": (0.15, 0.85),
    **dict.fromkeys(_DIP, (-0.5, 0.5)),
    "step": (-0.7, 0.7),
    "upper_log_depth": (0.0, 3.8),
    "upper_contrast": (-0.2, 0.7),
}
_DEEPEST_UPPER_BOUNDARY = 0.7  # of the Moho's delay; a deeper one could not be told from the Moho
_VP_CONTRAST, _DENSITY_CONTRAST = 1.0, 0.7  # as shares of that of Vs
_DENSITY = 2.8
_STRONGEST_FABRIC = 0.12  # beyond this the stiffness may be that of no rock


class Rays(NamedTuple):
    back_azimuth: Array  # degrees
    slowness: Array  # s/km
    is_across_step: Array | bool = False

    def in_feature_frame(self, north: Array, east: Array, order: int = 1) -> Array:
        """A vector as radial + i transverse; of `order` 2, an axis."""
        return (north + 1j * east) * np.exp(-1j * order * np.radians(self.back_azimuth + 180))


def thickness_of(crust: Crust) -> Array:
    p_vertical, s_vertical = (
        np.sqrt((speed_ratio / VP) ** 2 - REFERENCE_SLOWNESS**2) for speed_ratio in (1, crust["vp_vs"])
    )
    return crust["ps_time"] / (s_vertical - p_vertical)


def _media(crust: Crust) -> tuple[Medium, Medium]:
    vs = VP / crust["vp_vs"]
    factor = np.exp(crust["contrast"])
    return (VP, vs, _DENSITY), (VP * factor**_VP_CONTRAST, vs * factor, _DENSITY * factor**_DENSITY_CONTRAST)


def _by_ray(crust: Crust) -> Crust:
    return {name: np.asarray(value)[..., None] for name, value in crust.items()}


def arrivals_of(crust: Crust, rays: Rays) -> Arrivals:
    """Without any anisotropy. The last axis of the times is that of `rays`."""
    crust = _by_ray(crust)
    slope = rays.in_feature_frame(crust.get("slope_north", np.zeros(1)), crust.get("slope_east", np.zeros(1)))
    thickness = thickness_of(crust) * np.exp(crust.get("step", 0.0) * rays.is_across_step)
    arrivals = dipping_arrivals(*_media(crust), thickness, slope, rays.slowness)
    arrivals.motion[2:] *= crust["coherence"][..., None]
    return arrivals


def upper_boundary_depth(crust: Crust) -> Array:
    """In km."""
    deepest = _DEEPEST_UPPER_BOUNDARY * thickness_of(crust) * np.exp(-crust["upper_contrast"])
    return np.minimum(np.exp(crust["upper_log_depth"]), deepest)


def _under_upper_boundary(crust: Crust, rays: Rays) -> Arrivals:
    crust = _by_ray(crust)
    lower, mantle = _media(crust)
    slowing = np.exp(-crust["upper_contrast"])
    depth = upper_boundary_depth(crust)
    upper = lower[0] * slowing**_VP_CONTRAST, lower[1] * slowing, lower[2] * slowing**_DENSITY_CONTRAST
    moho_depth = depth + thickness_of(crust) - depth / slowing  # which keeps the delay of Ps
    slope = rays.in_feature_frame(crust["slope_north"], crust["slope_east"])
    arrivals = arrivals_over_flat_moho((upper, lower, mantle), (depth, moho_depth), slope, rays.slowness)
    arrivals.motion[4:] *= crust["coherence"][..., None]
    return arrivals


def _anisotropic(crust: Crust, rays: Rays, frequency: Array) -> Array:
    crust = _by_ray(crust)
    medium, below = _media(crust)
    split = rays.in_feature_frame(crust["split_cos"], crust["split_sin"], 2) / 2
    tilt = rays.in_feature_frame(crust["tilt_north"], crust["tilt_east"])
    rows = [
        [split.real, split.imag, tilt.real],
        [split.imag, -split.real, tilt.imag],
        [tilt.real, tilt.imag, 0 * tilt.real],
    ]
    delays = np.moveaxis(np.array(rows), (0, 1), (-2, -1))
    layers = []
    for depth_share, share in (
        (crust["boundary"], crust["upper_share"]),
        (1 - crust["boundary"], 1 - crust["upper_share"]),
    ):
        thickness = depth_share * thickness_of(crust)
        fabric = delays * (share * medium[1] / thickness)[..., None, None]
        size = np.linalg.norm(fabric, axis=(-2, -1), keepdims=True)
        fabric *= _STRONGEST_FABRIC / np.maximum(size, _STRONGEST_FABRIC)
        layers.append(Layer(thickness, stiffness(medium, fabric, crust["p_over_s"]), _DENSITY))
    return anisotropic_spectra(layers, below, rays.slowness, frequency, crust["coherence"])


def without_dip(crust: Crust) -> Crust:
    return {name: value for name, value in crust.items() if name not in _DIP}


def effect_of_dip(crust: Crust, rays: Rays, frequency: Array) -> Array:
    dipping, flat = (
        over_vertical(arrivals_of(model, rays), frequency) for model in (crust, without_dip(crust))
    )
    return dipping - flat


def predict(crust: Crust, rays: Rays, frequency: Array) -> Array:
    """`(..., ray, radial or transverse, frequency)`. With both a dip and anisotropy, their effects are added."""
    if "upper_contrast" in crust:
        return over_vertical(_under_upper_boundary(crust, rays), frequency)
    if "split_cos" not in crust:
        return over_vertical(arrivals_of(crust, rays), frequency)
    spectra = _anisotropic(crust, rays, frequency)
    return spectra + effect_of_dip(crust, rays, frequency) if "slope_north" in crust else spectra
