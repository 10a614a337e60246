"""Predicted beside observed data."""

from typing import Any

import numpy as np

from lithoflow.methods.inversion.dispersion import Curves, exact_velocities, rows_of
from lithoflow.methods.inversion.kernels import chains
from lithoflow.methods.inversion.kernels import records as at
from lithoflow.methods.inversion.observations import Observations
from lithoflow.methods.inversion.sampling import Sampler, layers_of
from lithoflow.methods.inversion.setup import blank
from lithoflow.products.netcdf import Variables, texts
from lithoflow.signal.arrays import Array

_SAMPLES = 200


def spectrum_of(layers: Any, slowness: float, water_depth: float = 0.0, sensor_depth: float = 0.0) -> Array:
    """Real parts, then imaginary ones."""
    scratch = blank(at.SCRATCH)
    chains.fill_spectrum(layers, slowness, water_depth, sensor_depth, scratch)
    return scratch["spectrum"].astype(float)


def _with_band(name: str, dimensions: tuple[str, ...], predicted: Array) -> Variables:
    lower, median, upper = np.quantile(predicted, [0.025, 0.5, 0.975], axis=0)
    return {
        name: (dimensions, median),
        f"{name}_lower": (dimensions, lower),
        f"{name}_upper": (dimensions, upper),
    }


def _amplitudes(models: Array, data: Any) -> Array:
    """The likeliest factor on each model's prediction."""
    mean, deviation = data["amplitude"]
    weight = np.exp(-2 * models["values"][:, at.NOISE]) * deviation**2
    return (mean + weight * models["overlap"].sum(axis=1)) / (1 + weight * models["energy"].sum(axis=1))


def of_receiver_functions(sampler: Sampler, observations: Observations) -> Variables:
    models, bins = sampler.thinned(_SAMPLES), observations.bins
    predicted = np.zeros((len(models), len(bins), len(observations.time)))
    amplitudes, data = _amplitudes(models, sampler.data), sampler.data
    for index, (values, layers) in enumerate(zip(models["values"], layers_of(models, sampler.prior))):
        for number, own in enumerate(bins):
            spectrum = spectrum_of(
                layers, own.slowness, data["water_depth"] * values[at.WATER], data["sensor_depth"]
            )
            predicted[index, number] = amplitudes[index] * own.shaping @ spectrum
    residuals = np.hstack(
        [(predicted[:, number] - own.observed) @ own.whitening().T for number, own in enumerate(bins)]
    )
    both = ("bin", "time")
    return _with_band("predicted_rrf", both, predicted) | {
        "time": ("time", observations.time),
        "observed_rrf": (both, np.array([own.observed for own in bins])),
        "observed_rrf_std": (both, np.sqrt([np.diag(own.covariance) for own in bins])),
        "bin_slowness": ("bin", [own.slowness for own in bins]),
        "count": ("bin", np.array([own.records for own in bins], np.int32)),
        "gauss": observations.gauss,
        "rrf_chi_square": np.median(np.mean(residuals**2, axis=1)),
    }


def of_dispersion(sampler: Sampler, curves: Curves | None) -> Variables:
    if curves is None:
        return {}
    water_depth, samples = (
        float(sampler.data["water_depth"]),
        layers_of(sampler.thinned(_SAMPLES), sampler.prior),
    )
    predicted = np.array([exact_velocities(rows_of(layers), curves, water_depth) for layers in samples])
    predicted = predicted[np.isfinite(predicted).all(axis=1)]
    if len(predicted) == 0:
        predicted = np.full((1, len(curves.period)), np.nan)
    return _with_band("predicted_velocity", ("point",), predicted) | {
        "curve": (
            "point",
            texts(f"{wave.capitalize()} {kind}" for wave, kind in zip(curves.wave, curves.kind)),
        ),
        "period": ("point", curves.period),
        "observed_velocity": ("point", curves.velocity),
        "observed_velocity_std": ("point", curves.error),
        "dispersion_chi_square": np.median(
            np.mean(((predicted - curves.velocity) / curves.error) ** 2, axis=1)
        ),
    }
