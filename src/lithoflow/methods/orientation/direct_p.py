"""The angle that the direct P of a set of events gives."""

from typing import NamedTuple

import numpy as np
import xarray as xr

from lithoflow.methods.harmonics.patterns import design, estimator, supported_order
from lithoflow.methods.orientation.changes import Evidence
from lithoflow.products.netcdf import name_of, to_seconds
from lithoflow.settings import Orientation
from lithoflow.signal.arrays import Array, rms, span
from lithoflow.signal.rotations import wrap
from lithoflow.signal.statistics import (
    generator,
    student_factor,
    three_quarter_subsets,
)

_REFERENCE_SLOWNESS = 0.06  # s/km
_WILD = 4.0  # standard errors beyond which an event begins to lose weight


class Estimate(NamedTuple):
    angle: float = np.nan
    std: float = np.nan
    margin: float = np.nan
    amplitude: float = np.nan
    four_lobed: float = np.nan  # as a share of the amplitude
    terms: int = 0


class DirectP:
    """The direct P of each receiver function, as R + iT."""

    def __init__(self, prf: xr.Dataset, settings: Orientation, seed: int) -> None:
        self.settings, self.seed, self.name = settings, seed, name_of(prf)
        time, gauss = prf["time"].values, float(prf["gauss"][0])
        radial, transverse = prf["radial"].values[0], prf["transverse"].values[0]
        pulse = np.exp(-((gauss * time) ** 2))
        pulse /= pulse @ pulse
        self.time, self.back_azimuth = to_seconds(prf["origin_time"]), prf["back_azimuth"].values
        # The direct P grows with slowness, which would otherwise pass for a pattern in back-azimuth.
        scale = _REFERENCE_SLOWNESS / prf["slowness"].values
        direct = (radial @ pulse + 1j * (transverse @ pulse)) * scale
        self.direct = np.stack([direct, direct.conj() * design(self.back_azimuth, 2)[:, 2]])
        before = span(time, (max(time[0], -25), -min(3 / gauss, 5)))
        noise = np.hypot(rms(radial[:, before]), rms(transverse[:, before])) * scale / np.sqrt(2)
        angle_noise = np.minimum(np.degrees(noise / np.maximum(np.abs(direct), 1e-9)), 90)
        self.evidence = Evidence(-np.angle(self.direct, deg=True), angle_noise, self.back_azimuth)
        self.error, self.mirrored = np.full(len(direct), np.nan), np.zeros(len(direct), bool)

    def values(self, which: Array) -> Array:
        return self.direct[self.mirrored[which].astype(int), which]

    def estimate(self, which: Array, label: str) -> Estimate:
        if len(which) < self.settings.min_events:
            return Estimate()
        values, error = self.values(which), np.radians(self.error[which])
        order = supported_order(self.back_azimuth[which])
        patterns, size = design(self.back_azimuth[which], order), np.median(np.abs(values))
        fitted = size * np.exp(1j * np.angle(np.sum(values / np.maximum(np.abs(values), 1e-9) / error)))
        for _ in range(5):
            misfit = np.abs(values - fitted) / size / error
            weights = error**-2 / (1 + (misfit / (_WILD * max(1, np.median(misfit)))) ** 4)
            coefficients = estimator(patterns, weights) @ values
            fitted = patterns @ coefficients
        random = generator(self.seed, self.name, "orientation", label)
        subsets, factor = three_quarter_subsets(random, self.settings.resamples, len(which))
        turns = np.angle(estimator(patterns, subsets * weights)[:, 0] @ values / coefficients[0], deg=True)
        std = factor * float(np.sqrt(np.mean(turns**2)))
        freedom = max(weights.sum() ** 2 / (weights @ weights) - order - 1, 1)
        return Estimate(
            float(wrap(-np.angle(coefficients[0], deg=True))),
            std,
            std * float(student_factor(0.95, freedom)),
            float(np.abs(coefficients[0])),
            float(np.abs(coefficients[2] / coefficients[0])) if order == 2 else np.nan,
            2 * order + 1,
        )
