"""Predicted beside observed data."""

from typing import Any

import numpy as np

from lithoflow.methods.inversion.amplitudes import amplitude_posterior
from lithoflow.methods.inversion.data.covariances import Bin
from lithoflow.methods.inversion.data.dispersion import Curves, exact_velocities, rows_of
from lithoflow.methods.inversion.data.p_stacks import Observations
from lithoflow.methods.inversion.data.s_stacks import TIME
from lithoflow.methods.inversion.kernels import chains
from lithoflow.methods.inversion.kernels import records as at
from lithoflow.methods.inversion.sampling import Sampler, layers_of
from lithoflow.methods.inversion.setup import RADIAL_OVER_VERTICAL, blank
from lithoflow.products.netcdf import Variables, texts
from lithoflow.signal.arrays import Array

_SAMPLES = 200


def spectrum_of(
    layers: Any, slowness: float, water_depth: float = 0.0, sensor_depth: float = 0.0, s_rotation: Any = None
) -> Array:
    """Real parts, then imaginary ones: of P, or with `s_rotation` of S."""
    scratch = blank(at.SCRATCH)
    is_s = s_rotation is not None
    rotation = np.array(s_rotation if is_s else RADIAL_OVER_VERTICAL, np.float32)
    chains.fill_spectrum(layers, slowness, is_s, rotation, water_depth, sensor_depth, scratch)
    return scratch["spectrum"][: 2 * scratch["frequencies"]].astype(float)


def _with_band(name: str, dimensions: tuple[str, ...], predicted: Array) -> Variables:
    lower, median, upper = np.quantile(predicted, [0.025, 0.5, 0.975], axis=0)
    return {
        name: (dimensions, median),
        f"{name}_lower": (dimensions, lower),
        f"{name}_upper": (dimensions, upper),
    }


def _amplitudes(sampler: Sampler, is_s: bool) -> Array:
    """For the samples whose predictions are drawn; see `amplitude_posterior`."""
    models = sampler.thinned(_SAMPLES)
    data = sampler.data
    bins = slice(data["p_bins"], data["bins"]) if is_s else slice(data["p_bins"])
    weight = np.exp(-2 * models["values"][:, at.S_NOISE if is_s else at.NOISE])
    overlap, energy = (weight * models[name][:, bins].sum(axis=1) for name in ("overlap", "energy"))
    return amplitude_posterior(data["s_amplitude" if is_s else "amplitude"], overlap, energy)


def _predictions(sampler: Sampler, stacks: list[Bin], is_s: bool) -> Array:
    """`(sample, bin, time)`, each with its mean amplitude."""
    models = sampler.thinned(_SAMPLES)
    data = sampler.data
    bins = np.arange(len(stacks)) + (data["p_bins"] if is_s else 0)
    weights, amplitudes, _ = _amplitudes(sampler, is_s)
    predicted = np.zeros((len(models), len(stacks), len(stacks[0].observed)))
    for index, (values, layers) in enumerate(zip(models["values"], layers_of(models, sampler.prior))):
        depths = data["water_depth"] * values[at.WATER], data["sensor_depth"]
        for number, stack in enumerate(stacks):
            rotation = data["rotation"][bins[number]] if is_s else None
            predicted[index, number] = stack.shaping @ spectrum_of(layers, stack.slowness, *depths, rotation)
    return predicted * (weights * amplitudes).sum(axis=1)[:, None, None]


def _beside_data(name: str, dimensions: tuple[str, str], stacks: list[Bin], predicted: Array) -> Variables:
    residuals = np.hstack(
        [(predicted[:, number] - stack.observed) @ stack.whitening().T for number, stack in enumerate(stacks)]
    )
    return _with_band(f"predicted_{name}", dimensions, predicted) | {
        f"observed_{name}": (dimensions, np.array([stack.observed for stack in stacks])),
        f"observed_{name}_std": (dimensions, np.sqrt([np.diag(stack.covariance) for stack in stacks])),
        f"{dimensions[0]}_slowness": (dimensions[0], [stack.slowness for stack in stacks]),
        f"{name}_chi_square": np.median(np.mean(residuals**2, axis=1)),
    }


def of_receiver_functions(sampler: Sampler, observations: Observations) -> Variables:
    stacks = observations.bins
    weights, amplitudes, _ = _amplitudes(sampler, False)
    return _beside_data("rrf", ("bin", "time"), stacks, _predictions(sampler, stacks, False)) | {
        "time": ("time", observations.time),
        "count": ("bin", np.array([stack.records for stack in stacks], np.int32)),
        "gauss": observations.gauss,
        "amplitude_factor": np.median((weights * amplitudes).sum(axis=1)) / observations.amplitude[0],
        "wrong_gain_probability": 1 - weights[:, 0].mean(),
    }


def of_s_stacks(sampler: Sampler, stacks: list[Bin]) -> Variables:
    return _beside_data("srf", ("s_bin", "s_time"), stacks, _predictions(sampler, stacks, True)) | {
        "s_time": ("s_time", TIME),
        "s_bin_count": ("s_bin", np.array([stack.records for stack in stacks], np.int32)),
    }


def of_dispersion(sampler: Sampler, curves: Curves | None) -> Variables:
    if curves is None:
        return {}
    water_depth = float(sampler.data["water_depth"])
    samples = layers_of(sampler.thinned(_SAMPLES), sampler.prior)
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
