"""The factor between the observed and the predicted amplitudes. It is far from 1 if a gain is wrong."""

from typing import Any

import numpy as np

from lithoflow.signal.arrays import Array

# The prior is a sum of normal densities: their weights, means and deviations. The wide ones are for a vertical
# that is recorded too loud or too weak.
_RIGHT_GAIN, _WRONG_GAINS = 0.8, ((0.1, 0.62, 0.17), (0.1, 1.5, 0.4))


def amplitude_prior(mean: float, deviation: float, gain_may_be_wrong: bool = True) -> Array:
    """`(part, weight or mean or deviation)`. `mean` and `deviation` hold where the gains are right."""
    parts = np.array([(_RIGHT_GAIN, mean, deviation), *_WRONG_GAINS])
    parts[1:, 1:] *= mean
    if not gain_may_be_wrong:
        parts[:, 0] = 1, 0, 0
    return parts


def amplitude_posterior(prior: Any, overlap: Array, energy: Array) -> Array:
    """`(weight or mean or deviation, model, part)`. The arguments are each model's, divided by the noise's variance."""
    weight, mean, deviation = np.transpose(prior)
    narrowing = 1 + energy[:, None] * deviation**2
    centre = (mean + overlap[:, None] * deviation**2) / narrowing
    log_fit = (centre**2 * narrowing - mean**2) / (2 * deviation**2) - np.log(narrowing) / 2
    log_fit = np.where(weight > 0, log_fit, -np.inf)
    weights = weight * np.exp(log_fit - log_fit.max(axis=1, keepdims=True))
    return np.array([weights / weights.sum(axis=1, keepdims=True), centre, deviation / np.sqrt(narrowing)])
