"""Trials of the inversion's sampler against its own prior."""

import numpy as np

from lithoflow.methods.inversion import fits, sampling
from lithoflow.methods.inversion.amplitudes import amplitude_prior
from lithoflow.methods.inversion.kernels import records as at
from lithoflow.methods.inversion.posterior import quantities
from lithoflow.methods.inversion.setup import RADIAL_OVER_VERTICAL, Site, blank, prior_of
from lithoflow.methods.prf import p_receiver_functions
from lithoflow.settings import Inversion, Prf
from lithoflow.synthetic.motion import band_noise
from tests.support.windows import windows

PRIOR = prior_of(
    Inversion(ice_probability=0.3, melt_probability=0.3, slab_probability=0.3), Site(ground=2.0), with_s=True
)
RANKED = ("moho_depth", "vp", "vp_vs", "cover_thickness", "mantle_vs", "noise_factor")


def as_layers(rows):
    layers = blank(at.LAYERS)
    layers["count"] = len(rows)
    for name, column in zip(("thickness", "vp", "vs", "density"), np.transpose(rows)):
        layers[name][: len(rows)] = column
    return layers


def statistics(models):
    """`(statistic, model)`: every value, every count, and the sum of each column of each kind of feature."""
    exists = np.arange(at.MOST_FEATURES) < models["counts"][..., None]
    features = models["features"] * exists[..., None]
    sums, squares = (values.sum(axis=2).reshape(len(models), -1) for values in (features, features**2))
    derived = np.transpose(quantities(models, sampling.layers_of(models, PRIOR)))
    return np.hstack([models["values"], models["counts"], sums, squares, derived]).T


def moved_without_data(moves, count, seed, heats=(1.0,)):
    """Draws from the prior, and where 40 steps of some moves take each."""
    random = np.random.default_rng(seed)
    starts = sampling.draw_models(PRIOR, count, random)
    sampler = sampling.Sampler(PRIOR, blank(at.DATA), random)
    bold = [move._replace(size=3 * move.size) for move in moves]
    runs = (
        sampling.TemperedChain(np.repeat(start, len(heats)), np.array(heats), bold)
        for start in starts[:, None]
    )
    return starts, np.concatenate([sampler.advance(run, 1, 0.0) for run in runs])


def largest_drift(starts, ends):
    """The greatest change of any statistic's mean, or of its spread, in standard errors."""
    before, after = statistics(starts), statistics(ends)
    centre = before.mean(axis=1, keepdims=True)
    changes = np.vstack([after - before, np.abs(after - centre) - np.abs(before - centre)])
    return np.max(np.abs(changes.mean(axis=1)) / (changes.std(axis=1) + 1e-9) * np.sqrt(len(starts)))


def ranks(seed):
    """Where the truth falls among the samples, from 0 to 1, for a model from the prior and noisy data from it."""
    random, data = np.random.default_rng(seed), blank(at.DATA)
    truth = sampling.draw_models(PRIOR, 1, random)
    layers, values = sampling.layers_of(truth, PRIOR), truth["values"][0]
    # The lowest 24 frequencies, real and imaginary, with an error of 0.03.
    matrix = np.eye(2 * at.FREQUENCIES)[np.r_[1:25, at.FREQUENCIES + 1 : at.FREQUENCIES + 25]] / 0.03
    data["bins"], data["slowness"], data["rows"], data["matrix"][0, :48] = 1, 0.06, 48, matrix
    data["p_bins"], data["rotation"] = 1, RADIAL_OVER_VERTICAL
    data["amplitude"] = amplitude_prior(1.0, 0.07, gain_may_be_wrong=False)
    clean = random.normal(1.0, 0.07) * matrix @ fits.spectrum_of(layers[0], 0.06)
    data["whitened"][0, :48] = clean + np.exp(values[at.NOISE]) * random.standard_normal(48)
    data["energy"] = np.square(data["whitened"], dtype=float).sum(axis=1)
    sampler = sampling.Sampler(PRIOR, data, random, 0.05)
    sampler.sample()
    models = sampler.samples().ravel()
    found, true = quantities(models, sampling.layers_of(models, PRIOR)), quantities(truth, layers)
    pairs = ((getattr(found, name), getattr(true, name)) for name in RANKED)
    return [
        np.mean(samples < value) + random.random() * np.mean(samples == value) for samples, value in pairs
    ]


def functions_of_noise(elevation, seed, count=30):
    """A station (m above the sea) with a clear vertical P, and noise on the horizontals. No check is made."""
    data = windows("P", count, seed=seed).assign_attrs(station_elevation=elevation)
    data.waveform.values[:, 1:] = 0.1 * band_noise(
        np.random.default_rng(seed), data.waveform[:, 1:].shape, 0.1, (0.05, 1.0)
    )
    return p_receiver_functions(data, Prf(min_snr=None, min_onset=None, min_fit=None, min_likeness=None))
