"""What one station's data say of the Moho, freed of its prior and of the errors that it shares with others."""

import json
import math
from typing import NamedTuple

import numpy as np

from lithoflow.methods.surface.densities import LOG_DEPTHS, blurred, histogram, normalised
from lithoflow.methods.surface.shared_errors import DEPTH_PER_VP, Sensitivity, local_weights, sensitivity
from lithoflow.products.findings import from_attributes
from lithoflow.products.summary.row import Row
from lithoflow.products.summary.row_readers import Product
from lithoflow.settings import Inversion
from lithoflow.signal.arrays import Array

_DEEP_ENDS = (0.85, 0.95)  # of the greatest depth that the prior allows
_CLEARLY_WORSE = 0.6  # a ratio of likelihoods
_SMOOTHING, _PRIOR_SMOOTHING = 0.015, 0.05  # of the samples, as shares of the depth
_DIP_ERROR = 0.02  # half of the inversion's allowance, which is to one side
_PRIOR_FLOOR = 0.02  # so that dividing by a prior never divides by nothing
_LEAST_STATION_ERROR = (
    0.03  # of a depth from H-κ or PmP alone; the rest of its error is that of assumed speeds
)
_UNSOUND = (
    "inversion_not_converged",
    "inversion_poor_fit",
    "inversion_slow_base",
    "inversion_rival_above",
    "p_and_s_disagree",
)
ANY_DEPTH = normalised(np.where((np.log(5) < LOG_DEPTHS) & (np.log(90) > LOG_DEPTHS), 1, 1e-3))


class Evidence(NamedTuple):
    likelihood: Array  # its mean under the prior is 1
    prior: Array
    doubt: float  # how many times likelier it is to mislead than a resolved station
    sensitivity: Sensitivity
    bounds: tuple[float, float] = (0.0, math.inf)  # of its prior, in km below the sensor
    informs_neighbours: bool = True  # if not, its data count for itself alone
    is_sound: bool = True  # its runs agree and fit, and its Moho is no slow layer's base
    is_fitted: bool = True  # some model fits its data


def _likelihood(posterior: Array, prior: Array) -> Array:
    """Bayes' rule, backwards."""
    return normalised(posterior) / prior


def _prior(inversion: Product, height: float) -> Array:
    if "prior_moho_density" not in inversion.variables:  # lithoflow 0.2 had a uniform one
        return ANY_DEPTH
    stated = histogram(inversion["depth"] - height, inversion["prior_moho_density"])
    return (1 - _PRIOR_FLOOR) * blurred(stated, _PRIOR_SMOOTHING) + _PRIOR_FLOOR * ANY_DEPTH


def _sees_no_moho(posterior: Array, prior: Array, deepest: float) -> bool:
    """Data that hold no arrival fit best with the Moho as deep as it may be, where its multiples come too late.

    Many stations that lean this way would add up to a sure depth. So the deep end must fit clearly worse than
    the posterior does on the whole.
    """
    deep_ends = (np.log(share * deepest) < LOG_DEPTHS for share in _DEEP_ENDS)
    fit_there = max(posterior[deep_end].sum() / prior[deep_end].sum() for deep_end in deep_ends)
    return fit_there > _CLEARLY_WORSE * (posterior @ _likelihood(posterior, prior))


def from_inversion(inversion: Product, row: Row, height: float) -> Evidence | None:
    """`height` is the sensor's (km) above sea level."""
    settings = Inversion(**json.loads(inversion.attributes["settings"])["inversion"])
    depths = inversion["sample_moho_depth"]
    bounds = settings.moho_bounds(bool(inversion["water_depth"]))
    vp, ratios = inversion["sample_vp"], inversion["sample_vp_vs"]
    at_mean_vp = depths * (vp.mean() / vp) ** DEPTH_PER_VP
    station_error = math.hypot(_SMOOTHING, _DIP_ERROR * min(float(inversion["lateral_share"]), 1))
    posterior = blurred(histogram(at_mean_vp - height, local_weights(ratios, settings)), station_error)
    prior = _prior(inversion, height)
    if not row.moho_resolved and _sees_no_moho(posterior, prior, bounds[1] - height):
        return None
    codes = {finding.code for finding in from_attributes(inversion.attributes)}
    is_unsound = not codes.isdisjoint(_UNSOUND)
    doubt = 4.0 if is_unsound else 1.0 if row.moho_resolved else 2.0
    return Evidence(
        _likelihood(posterior, prior),
        prior,
        doubt,
        sensitivity(vp, ratios, settings, row.moho_resolved),
        bounds,
        is_sound=not is_unsound,
        is_fitted="inversion_poor_fit" not in codes,
    )


def from_summary(row: Row, height: float) -> Evidence | None:
    """Of a station with no inversion: a resolved H-κ, or PmP."""
    if not (row.moho_resolved or row.moho_basis == "PmP"):
        return None
    posterior = blurred(histogram(np.array([row.moho_depth - height])), _LEAST_STATION_ERROR)
    shared = math.sqrt(max((row.moho_depth_std / row.moho_depth) ** 2 - _LEAST_STATION_ERROR**2, 0))
    return Evidence(_likelihood(posterior, ANY_DEPTH), ANY_DEPTH, 2.0, Sensitivity(shared))
