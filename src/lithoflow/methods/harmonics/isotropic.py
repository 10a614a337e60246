"""Harmonic decomposition over back-azimuth θ (Kim & Rhie, Eq. 5).

With π/2 in all transverse terms, the equation's two rows are one complex equation:

    R + iT = a + (b + ic) exp(−iθ) + (d + ie) exp(−2iθ)
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import xarray as xr

from lithoflow.earth.conversions import ConversionTable
from lithoflow.methods.common.depth_models import DepthModels, position_of
from lithoflow.methods.common.p_waveforms import has_waveforms
from lithoflow.methods.common.surface_layer import find_surface_layer
from lithoflow.methods.harmonics.patterns import (
    apply_to_records,
    design,
    estimator,
    inflation,
    supported_order,
)
from lithoflow.methods.harmonics.regression import Regression
from lithoflow.methods.harmonics.spectra import Spectra, as_they_are, from_waveforms, has_transverse
from lithoflow.products.findings import findings_of
from lithoflow.products.netcdf import Variables, describe, name_of
from lithoflow.settings import Depth
from lithoflow.signal.arrays import Array, axis, batches, sample, step_of
from lithoflow.signal.filters import fast_length, gaussian_gain
from lithoflow.signal.statistics import student_factor

TERMS = ("a", "b", "c", "d", "e")
_LEAST_IN_A_YEAR = 3  # records
_RECORDS_PER_SLOWNESS_TERM = 12
_AMPLITUDE_ERROR = 0.1  # scattering on the vertical comes with P, so no noise before P reveals it
_LEAST_SLOWNESS_SPREAD = 0.003  # s/km
_SPREAD = 15.0  # s over which a missing band spreads an arrival
_ERROR_SMOOTHING = 1.0  # s


class _Fit(NamedTuple):
    """For one Gaussian; NaN where nothing is fitted."""

    terms: Array  # (term, time)
    error: Array
    mean: Array  # (time)
    residual: Array
    unmodelled: Array
    correlation: Array  # (time): of the errors of `a`, against their distance in time
    in_depth: Array  # (depth)
    depth_error: Array
    yearly: Array  # (year, time)


def isotropic_receiver_function(
    prf: xr.Dataset, depth: Depth | None = None, resamples: int = 100, seed: int = 0
) -> xr.Dataset:
    """Separate the isotropic radial receiver function from the terms that vary with back-azimuth.

    All events are deconvolved at once, for the mean slowness. Errors come from a jackknife over the events.

    Parameters
    ----------
    prf
        The station's P receiver functions, as in `Station.prf`.
    depth
        The velocity model and the depth axis (km). By default IASP91.
    resamples
        Has no effect.
    seed
        Has no effect: nothing here is drawn at random.

    Returns
    -------
    xarray.Dataset
        The content of isotropic.nc: `isotropic` `(gauss, time)`, and all five terms as `harmonic`.

    References
    ----------
    Kim & Rhie, Calculation of station-representative isotropic receiver functions.

    Examples
    --------
    >>> import lithoflow
    >>> station = lithoflow.Station.from_obspy(*lithoflow.example_data())
    >>> isotropic = isotropic_receiver_function(station.prf).isotropic
    >>> round(isotropic.sel(gauss=2.5, time=slice(2, 8)).idxmax().item(), 1)  # the time of Ps
    4.5
    """
    depth = depth or Depth()
    time, back_azimuth = prf["time"].values, prf["back_azimuth"].values
    count = len(back_azimuth)
    order = supported_order(back_azimuth) if has_transverse(prf) else 0
    depths = axis((0, depth.max_depth), depth.step)
    years = _years(prf)
    shapes = [(5, len(time))] * 2 + [(len(time),)] * 4 + [(len(depths),)] * 2 + [(0, len(time))]
    blank = _Fit(*(np.full(shape, np.nan) for shape in shapes))
    fits = [blank] * prf.sizes["gauss"]
    if count:
        table = DepthModels(depth).table(name_of(prf), position_of(prf), depths)
        fits = [
            _fit(prf, index, *regressions, order=order, table=table)
            for index, regressions in enumerate(_regressions(prf, order, list(years.values())))
        ]
    fit = _Fit(*map(np.array, zip(*fits)))
    variables = _traces(fit) | {
        "yearly_count": ("year", np.array([len(rows) for rows in years.values()], np.int32)),
        "count": np.int32(count),
        "terms_fitted": np.int32(2 * order + 1 if count else 0),
        "slowness": prf["slowness"].values.mean() if count else np.nan,
    }
    variables |= _lobes(fit.terms) | _coverage(back_azimuth)
    axes = {"gauss": prf["gauss"].values, "term": list(TERMS), "time": time, "depth": depths}
    axes |= {"separation": np.round(time - time[0], 6), "year": np.array(list(years), np.int32)}
    dataset = xr.Dataset(variables, axes)
    findings = findings_of(prf)
    surface_layer = find_surface_layer(prf)
    dataset.attrs["cover"] = surface_layer.name
    if surface_layer:
        findings.add("cover", cover=surface_layer.name)
    if count and order < 2:
        findings.add(
            "few_harmonics", terms=("the isotropic term", "the isotropic and two-lobed terms")[order]
        )
    return describe(dataset, "Isotropic radial receiver function", prf, findings, depth=depth)


def _traces(fit: _Fit) -> Variables:
    return {
        "harmonic": (("gauss", "term", "time"), fit.terms),
        "harmonic_std": (("gauss", "term", "time"), fit.error),
        "error_correlation": (("gauss", "separation"), fit.correlation),
        "mean_radial": (("gauss", "time"), fit.mean),
        "residual_rms": (("gauss", "time"), fit.residual),
        "unmodelled": (("gauss", "time"), fit.unmodelled),
        "isotropic_depth": (("gauss", "depth"), fit.in_depth),
        "isotropic_depth_std": (("gauss", "depth"), fit.depth_error),
        "yearly_isotropic": (("gauss", "year", "time"), fit.yearly.astype(np.float32)),
    }


def _years(prf: xr.Dataset) -> dict[int, Array]:
    """The records of each calendar year that has enough."""
    year = prf["origin_time"].values.astype("datetime64[Y]").astype(int) + 1970
    listed, counts = np.unique(year, return_counts=True)
    return {
        calendar_year: np.flatnonzero(year == calendar_year)
        for calendar_year in listed[counts >= _LEAST_IN_A_YEAR].tolist()
    }


def _regressions(prf: xr.Dataset, order: int, years: list[Array]) -> Iterable[list[Regression]]:
    """For each Gaussian: that of all records, then each year's. With waveforms the Gaussians share theirs."""
    time, widths = prf["time"].values, prf["gauss"].values
    size = fast_length(2 * len(time))
    count = int(np.sum(gaussian_gain(np.fft.rfftfreq(size, step_of(time)), widths.max()) > 1e-4))

    back_azimuth, isotropic = prf["back_azimuth"].values, _slowness_terms(prf["slowness"].values)

    def regress(spectra: Spectra) -> list[Regression]:
        return [Regression(spectra, isotropic, back_azimuth, order)] + [
            Regression(
                spectra.take(rows),
                isotropic[rows, :1],
                back_azimuth[rows],
                min(order, supported_order(back_azimuth[rows])),
            )
            for rows in years
        ]

    if has_waveforms(prf):
        return [regress(from_waveforms(prf, size, count, rotated=True))] * len(widths)
    return (regress(as_they_are(prf, index, size)) for index in range(len(widths)))  # one at a time


def _slowness_terms(slowness: Array) -> Array:
    """Amplitudes grow with slowness, and delays shift. Left unfitted, both would pass for a pattern in back-azimuth."""
    degree = (
        min(len(slowness) // _RECORDS_PER_SLOWNESS_TERM, 2) if slowness.std() > _LEAST_SLOWNESS_SPREAD else 0
    )
    offset = (slowness - slowness.mean()) / max(slowness.std(), _LEAST_SLOWNESS_SPREAD)
    return (slowness / slowness.mean())[:, None] * offset[:, None] ** np.arange(degree + 1)


class _SpectraToTraces:
    """From spectra to traces on the axis of prf.nc, with the pulse of one Gaussian."""

    def __init__(self, spectra: Spectra, time: Array, gauss: float) -> None:
        self.size, self.interval = spectra.size, spectra.interval
        self.lags = np.round(time / spectra.interval).astype(int)
        self.gain = gaussian_gain(spectra.frequency, np.inf if spectra.has_pulse else gauss)
        self.gain /= np.fft.irfft(self.gain, self.size)[0]

    def __call__(self, spectra: Array) -> Array:
        return np.fft.irfft(spectra * self.gain, self.size)[..., self.lags]


def _fit(
    prf: xr.Dataset,
    index: int,
    regression: Regression,
    *years: Regression,
    order: int,
    table: ConversionTable,
) -> _Fit:
    time, count = prf["time"].values, prf.sizes["record"]
    shape = _SpectraToTraces(regression.spectra, time, prf["gauss"].values[index])
    rows = [0, *range(len(regression.terms) - 1 - 2 * order, len(regression.terms) - 1)]
    variance, error_power, in_depth, depth_variance = _over_records(prf, regression, shape, rows, table)
    filling, doubt = _unresolved(regression, shape)
    fitted = shape(regression.terms[rows])
    fitted[0] += shape(filling)
    variance[0] += doubt + (_AMPLITUDE_ERROR * fitted[0]) ** 2
    # So that two standard errors hold 95 %, also where events are few.
    widening = float(student_factor(0.95, count - 1)) / 2 if count >= 3 else np.nan
    terms, error = np.full((2, 5, len(time)), np.nan)
    terms[: len(rows)] = fitted
    error[: len(rows)] = widening * np.sqrt(_running_mean(variance, round(_ERROR_SMOOTHING / step_of(time))))
    covariance = np.fft.irfft(error_power, shape.size)[: len(time)]
    radial = prf["radial"].values[index]
    leftovers = _leftovers(prf, index, order)
    correlation = covariance / max(covariance[0], 1e-300)
    return _Fit(
        terms,
        error,
        radial.mean(axis=0),
        *leftovers,
        correlation,
        in_depth,
        widening * np.sqrt(depth_variance),
        np.reshape(
            [shape(year_fit.terms[0] + _unresolved(year_fit, shape)[0]) for year_fit in years],
            (-1, len(time)),
        ),
    )


def _over_records(
    prf: xr.Dataset, regression: Regression, shape: _SpectraToTraces, rows: list[int], table: ConversionTable
) -> tuple[Array, Array, Array, Array]:
    """The variance of the terms in `rows`; and of `a`, its errors' spectrum, itself in depth, and that variance."""
    time, count = prf["time"].values, prf.sizes["record"]
    variance = np.zeros((len(rows), len(time)))
    error_power = np.zeros(len(shape.gain))
    in_depth, depth_variance = np.zeros((2, len(table.depths)))
    for batch in batches(count, 64):
        parts, influence = regression.shares(batch)
        changes = shape(influence[:, rows])
        variance += np.square(changes).sum(axis=0)
        error_power += np.square(np.abs(influence[:, 0] * shape.gain)).sum(axis=0)
        # Each record's part goes to depth with its own slowness.
        delay = table.trace(
            "P", *(prf[name].values[batch] for name in ("slowness", "slowness_gradient", "back_azimuth"))
        ).delay
        in_depth += sample(shape(parts[:, 0]), time, delay).sum(axis=0)
        depth_variance += np.square(sample(changes[:, 0], time, delay)).sum(axis=0)
    return variance, error_power, in_depth, depth_variance


def _unresolved(regression: Regression, shape: _SpectraToTraces) -> tuple[Array, Array]:
    """A spectrum to add to `a`, and a variance over time, for the frequencies at which there is only noise.

    Left empty, they would lower the direct P and give it side lobes. They get its level instead.
    """
    spectrum = regression.terms[0]
    resolved = np.clip(regression.resolution[:, 0, 0], 0, 1)
    weight = resolved * shape.gain
    level = (weight @ spectrum.real) / max(weight @ resolved, 1e-12)
    # What is missing from the other arrivals is as large as what is seen of them, in proportion.
    missing = np.sum(((1 - resolved) * shape.gain) ** 2) / max(weight @ weight, 1e-12)
    power = _running_mean(shape(spectrum - resolved * level)[None] ** 2, round(_SPREAD / shape.interval))[0]
    return (1 - resolved) * level, missing * power


def _running_mean(rows: Array, reach: int) -> Array:
    window = np.hanning(2 * reach + 3)
    return np.array([np.convolve(row, window / window.sum())[reach + 1 : -reach - 1] for row in rows])


def _leftovers(prf: xr.Dataset, index: int, order: int) -> tuple[Array, Array]:
    """Of the single events' functions: the RMS residual, and the strength of patterns that turn the wrong way.

    No dipping or anisotropic layer makes exp(+iθ) or exp(+2iθ), so they show scattering and noise.
    """
    radial, transverse = prf["radial"].values[index], prf["transverse"].values[index]
    transverse = transverse if has_transverse(prf) else np.nan_to_num(transverse)
    patterns = design(prf["back_azimuth"].values, order)
    coefficients = apply_to_records(estimator(patterns, np.ones(len(radial))), radial, transverse)
    coefficients[0] = coefficients[0].real
    power = np.zeros(radial.shape[1])
    opposite = np.zeros((order, radial.shape[1]), complex)
    for batch in batches(len(radial)):
        residual = radial[batch] + 1j * transverse[batch] - patterns[batch] @ coefficients
        power += (residual.real**2 + residual.imag**2).sum(axis=0)
        opposite += patterns[batch, 1:].T @ residual
    strength = np.sqrt((np.abs(opposite) ** 2).sum(axis=0)) / len(radial)
    return np.sqrt(power / (2 * len(radial))), strength if order else strength * np.nan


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
