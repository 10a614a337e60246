"""Harmonic decomposition over back-azimuth θ (Kim & Rhie, Eq. 5).

With π/2 in all transverse terms, the equation's two rows are one complex equation:

    R + iT = a + (b + ic) exp(−iθ) + (d + ie) exp(−2iθ)
"""

from typing import NamedTuple

import numpy as np
import xarray as xr

from lithoflow.earth.conversions import ConversionTable
from lithoflow.earth.models import load_model
from lithoflow.products.findings import findings_of
from lithoflow.products.netcdf import Variables, describe, name_of
from lithoflow.settings import Depth
from lithoflow.signal.arrays import Array, axis, batches, sample
from lithoflow.signal.statistics import generator, three_quarter_subsets

TERMS = ("a", "b", "c", "d", "e")
# A further pair of terms is fitted only while it multiplies the variance of `a` by less than this.
MAX_INFLATION = 5.0
_RECORDS_PER_ORDER = 4
_MAX_LEVERAGE = 0.45  # so that no term hangs on one or two records, which a subset could lose


def design(back_azimuth: Array, order: int) -> Array:
    """`(record, order + 1)`: the constant, the two-lobed and the four-lobed pattern."""
    return np.exp(-1j * np.outer(np.radians(back_azimuth), np.arange(order + 1)))


def inflation(back_azimuth: Array, order: int) -> float:
    """How many times the variance of `a` exceeds that of a plain mean: 1 for even coverage."""
    patterns = design(back_azimuth, order)
    normal = patterns.conj().T @ patterns / max(len(patterns), 1)
    return float(np.linalg.inv(normal + 1e-12 * np.eye(order + 1))[0, 0].real)


def supported_order(back_azimuth: Array) -> int:
    """2 for all five terms, 1 for `a` to `c`, 0 for `a` alone."""
    for order in (2, 1):
        if (
            len(back_azimuth) >= _RECORDS_PER_ORDER * order + 2
            and inflation(back_azimuth, order) <= MAX_INFLATION
        ):
            leverage = np.square(np.abs(np.linalg.qr(design(back_azimuth, order))[0])).sum(axis=1)
            if leverage.max() <= _MAX_LEVERAGE:
                return order
    return 0


def estimator(patterns: Array, weights: Array) -> Array:
    """The matrices `(..., term, record)` of weighted least squares, for weights `(..., record)`."""
    weighted = patterns.conj().T * weights[..., None, :]
    return np.linalg.pinv(weighted @ patterns, hermitian=True) @ weighted


def _terms(coefficients: Array) -> Array:
    """From complex `(..., order + 1, time)` to `(..., 5, time)`, NaN where not fitted."""
    terms = np.full((*coefficients.shape[:-2], 6, coefficients.shape[-1]), np.nan)
    fitted = 2 * coefficients.shape[-2]
    terms[..., 0:fitted:2, :], terms[..., 1:fitted:2, :] = coefficients.real, coefficients.imag
    return np.delete(terms, 1, axis=-2)


def _apply(matrix: Array, radial: Array, transverse: Array) -> Array:
    """matrix @ (radial + i transverse), without a complex copy of all the records."""
    real, imaginary = (
        part.reshape(-1, len(radial)).astype(radial.dtype) for part in (matrix.real, matrix.imag)
    )
    product = (real @ radial - imaginary @ transverse) + 1j * (imaginary @ radial + real @ transverse)
    return product.reshape(*matrix.shape[:-1], -1)


def without_directional_terms(radial: Array, transverse: Array, back_azimuth: Array) -> tuple[Array, int]:
    """The radial functions less the patterns that the coverage supports, and that order."""
    order = supported_order(back_azimuth)
    patterns = design(back_azimuth, order)
    coefficients = _apply(estimator(patterns, np.ones(len(radial))), radial, transverse)
    return radial - (patterns[:, 1:] @ coefficients[1:]).real.astype(radial.dtype), order


def isotropic_receiver_function(
    prf: xr.Dataset, depth: Depth | None = None, resamples: int = 100, seed: int = 0
) -> xr.Dataset:
    """The station's isotropic RRF `a` and its directional terms `b` to `e`: the content of isotropic.nc.

    Errors are the spread over three-quarter subsets, scaled to a standard error.
    """
    depth = depth or Depth()
    time, back_azimuth = prf["time"].values, prf["back_azimuth"].values
    count, widths = len(back_azimuth), prf.sizes["gauss"]
    order, depths = supported_order(back_azimuth), axis((0, depth.max_depth), depth.step)
    fits = [_Fit(*np.full((2, 5, len(time)), np.nan), *np.full((3, len(time)), np.nan))] * widths
    in_depth = depth_error = np.full((widths, len(depths)), np.nan)
    if count:
        patterns = design(back_azimuth, order)
        weights, factor = _subsets(count, resamples, generator(seed, name_of(prf), "isotropic"))
        matrices = estimator(patterns, weights)
        migrated = _in_depth(prf, depth, depths, matrices[:, 0])
        in_depth, depth_error = migrated[:, 0], _spread(migrated.swapaxes(0, 1), factor)
        pairs = zip(prf["radial"].values, prf["transverse"].values)
        fits = [_fit(radial, transverse, patterns, matrices, factor) for radial, transverse in pairs]
    fit = _Fit(*map(np.array, zip(*fits)))
    variables: Variables = {
        "harmonic": (("gauss", "term", "time"), fit.terms),
        "harmonic_std": (("gauss", "term", "time"), fit.error),
        "mean_radial": (("gauss", "time"), fit.mean),
        "residual_rms": (("gauss", "time"), fit.residual),
        "unmodelled": (("gauss", "time"), fit.unmodelled),
        "isotropic_depth": (("gauss", "depth"), in_depth),
        "isotropic_depth_std": (("gauss", "depth"), depth_error),
        "count": np.int32(count),
        "terms_fitted": np.int32(2 * order + 1 if count else 0),
        "slowness": prf["slowness"].values.mean() if count else np.nan,
    }
    variables |= _lobes(fit.terms) | _coverage(back_azimuth)
    dataset = xr.Dataset(
        variables, {"gauss": prf["gauss"].values, "term": list(TERMS), "time": time, "depth": depths}
    )
    findings = findings_of(prf)
    if count and order < 2:
        findings.add("few_harmonics", terms=("a", "a, b and c")[order])
    return describe(dataset, "Isotropic radial receiver function", prf, findings, depth=depth)


class _Fit(NamedTuple):
    """For one Gaussian."""

    terms: Array  # (term, time)
    error: Array
    mean: Array  # (time)
    residual: Array
    unmodelled: Array


def _subsets(count: int, resamples: int, random: np.random.Generator) -> tuple[Array, float]:
    """Weights of all records and then of each subset; and the factor from their spread to an error."""
    everything = np.ones((1, count))
    if count < 3:
        return everything, np.nan
    subsets, factor = three_quarter_subsets(random, resamples, count)
    return np.vstack([everything, subsets]), factor


def _fit(radial: Array, transverse: Array, patterns: Array, matrices: Array, factor: float) -> _Fit:
    coefficients = _apply(matrices, radial, transverse)
    estimates = _terms(coefficients)
    coefficients[0, 0] = coefficients[0, 0].real
    leftovers = _leftovers(radial, transverse, patterns, coefficients[0])
    return _Fit(estimates[0], _spread(estimates, factor), radial.mean(axis=0).astype(float), *leftovers)


def _spread(estimates: Array, factor: float) -> Array:
    """The standard error from all rows but the first, which is the estimate itself."""
    return factor * estimates[1:].std(axis=0, ddof=1) if len(estimates) > 1 else estimates[0] * np.nan


def _leftovers(radial: Array, transverse: Array, patterns: Array, coefficients: Array) -> tuple[Array, Array]:
    """The RMS residual, and the strength of patterns that turn the wrong way.

    No dipping or anisotropic layer makes exp(+iθ) or exp(+2iθ), so they show scattering and noise.
    """
    power, opposite = np.zeros(radial.shape[1]), np.zeros((patterns.shape[1] - 1, radial.shape[1]), complex)
    for batch in batches(len(radial)):
        residual = radial[batch] + 1j * transverse[batch] - patterns[batch] @ coefficients
        power += (residual.real**2 + residual.imag**2).sum(axis=0)
        opposite += patterns[batch, 1:].T @ residual
    strength = np.sqrt((np.abs(opposite) ** 2).sum(axis=0)) / len(radial)
    return np.sqrt(power / (2 * len(radial))), strength if len(opposite) else strength * np.nan


def _in_depth(prf: xr.Dataset, settings: Depth, depths: Array, rows: Array) -> Array:
    """`(gauss, estimate, depth)`: each record is migrated with its own slowness, then `rows` give `a`."""
    table = ConversionTable(load_model(settings.model), depths)
    slowness, gradient, time = (prf[name].values for name in ("slowness", "slowness_gradient", "time"))
    total = np.zeros((prf.sizes["gauss"], len(rows), len(depths)))
    for batch in batches(len(slowness), 64):
        delay = table.trace("P", slowness[batch], gradient[batch]).delay
        for index in range(len(total)):
            radial, transverse = (
                sample(prf[n].values[index, batch], time, delay) for n in ("radial", "transverse")
            )
            total[index] += rows[:, batch].real @ radial - rows[:, batch].imag @ transverse
    return total


def _lobes(harmonic: Array) -> dict[str, tuple]:
    """Strength of each pattern, and the back-azimuth at which it is most positive on the radial."""
    result = {}
    for name, order in (("two_lobed", 1), ("four_lobed", 2)):
        pair = harmonic[:, 2 * order - 1] + 1j * harmonic[:, 2 * order]
        result[f"{name}_strength"] = (("gauss", "time"), np.abs(pair))
        result[f"{name}_direction"] = (("gauss", "time"), np.angle(pair, deg=True) % 360 / order)
    return result


def _coverage(back_azimuth: Array) -> dict[str, float]:
    if len(back_azimuth) == 0:
        return {"coverage": 0.0, "azimuthal_gap": 360.0}
    ordered = np.sort(back_azimuth % 360)
    return {
        "coverage": 1 / inflation(back_azimuth, 2),
        "azimuthal_gap": np.diff(ordered, append=ordered[0] + 360).max(),
    }
