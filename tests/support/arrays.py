"""Seeded arrays over a known Moho. Their posteriors come from two arrival times, not from our sampler."""

import json
from typing import NamedTuple

import numpy as np
import xarray as xr

from lithoflow.earth.geometry import destination
from lithoflow.products.summary.row import Row
from lithoflow.products.summary.stations import summarise
from lithoflow.settings import Inversion

SLOWNESS = 0.06  # s/km
_DEPTHS = np.arange(0, 120.1, 0.25)
_ATTRIBUTES = {"settings": json.dumps({"inversion": Inversion().model_dump()}), "findings": "[]"}


def times(depth, vp, ratio):
    """Of Ps and PpPs."""
    s_leg, p_leg = (depth * np.sqrt(speed**-2.0 - SLOWNESS**2) for speed in (vp / ratio, vp))
    return s_leg - p_leg, s_leg + p_leg


class Prior:
    """Draws of the usual prior, which a station's likelihood then weighs."""

    def __init__(self, usual_depth=36.0, spread=0.25, size=60_000):
        random = np.random.default_rng(0)
        depth = usual_depth * np.exp(spread * random.standard_t(4, 2 * size))
        self.depth = depth[(depth > 10) & (depth < 90)][:size]
        self.vp, self.ratio = random.normal(6.4, 0.255, size), random.normal(1.76, 0.082, size)
        self.ps, self.ppps = times(self.depth, self.vp, self.ratio)
        self.density = np.histogram(self.depth, np.append(_DEPTHS, 121) - 0.125, density=True)[0]

    def posterior(self, name, likelihood, random):
        chosen = random.choice(len(likelihood), 500, p=likelihood / likelihood.sum())
        variables = {
            "sample_moho_depth": ("sample", self.depth[chosen]),
            "sample_vp": ("sample", self.vp[chosen]),
            "sample_vp_vs": ("sample", self.ratio[chosen]),
            "lateral_share": 0.0,
            "water_depth": 0.0,
            "prior_moho_density": ("depth", self.density),
        }
        return xr.Dataset(variables, {"depth": _DEPTHS}, _ATTRIBUTES | {"station": name})

    def likelihood(self, ps, ppps, ps_error, random=None):
        """`ppps` is NaN where no multiple is seen. With `random`, the times get their errors."""
        noise = random.normal(size=2) if random else (0, 0)
        misfit = np.square((self.ps - ps) / ps_error - noise[0])
        if np.isfinite(ppps):
            misfit += np.square((self.ppps - ppps) / 0.4 - noise[1])
        likelihood = np.exp(-misfit / 2) + 1e-30
        return likelihood / likelihood.mean()


PRIOR = Prior()


def row_of(inversion, latitude, longitude, elevation=np.nan):
    lower, depth, upper = np.quantile(inversion.sample_moho_depth, [0.025, 0.5, 0.975])
    return Row(
        inversion.station, "ok", float(latitude), float(longitude), elevation, moho_depth=depth, moho_lower=lower,
        moho_upper=upper, moho_resolved=upper - lower < depth / 4, moho_basis="inversion of receiver functions",
    )  # fmt: skip


def place(east, north, centre=(40.0, 100.0)):
    """Latitude and longitude, from km about a centre."""
    return destination(*centre, np.degrees(np.arctan2(east, north)), np.hypot(east, north))


def clear_station(name, depth, latitude, longitude, elevation=np.nan, multiples=True, prior=PRIOR):
    """Its row and its inversion."""
    random = np.random.default_rng(list(name.encode()))
    ps, ppps = times(depth, 6.4, 1.76)
    inversion = prior.posterior(name, prior.likelihood(ps, ppps if multiples else np.nan, 0.15), random)
    return row_of(inversion, latitude, longitude, elevation), inversion


def as_inputs(stations):
    """The summary and the inversions."""
    return summarise([row for row, _ in stations]), [
        inversion for _, inversion in stations if inversion is not None
    ]


class SeededArray(NamedTuple):
    summary: xr.Dataset
    inversions: list
    truth: np.ndarray  # km, at each station
    from_step: np.ndarray  # km
    in_basin: np.ndarray
    misleads: np.ndarray
    moho_at: object  # the true depth, from km east and north


def seeded_array(seed, count=80, spacing=15.0, is_line=False, step=12.0, centre=(40.0, 100.0)):
    """A smooth Moho with a step, a basin, and a tenth of the stations sure of a wrong depth.

    Vp and Vp/Vs are off the prior's mean in the whole region, and at each station. Half the stations see the
    multiple. In the basin none does, and all have a second arrival that could be Ps.
    """
    random = np.random.default_rng(seed)
    width = spacing * (count if is_line else np.sqrt(count))
    if is_line:
        east, north = (
            (np.arange(count) - count / 2 + random.uniform(0.2, 0.8, count)) * spacing,
            random.normal(0, 1, count),
        )
    else:
        east, north = random.uniform(-width / 2, width / 2, (2, count))
    waves, phases = random.normal(0, 2 * np.pi / 400, (2, 4)), random.uniform(0, 2 * np.pi, 4)
    mean, strike = random.uniform(30, 45), random.uniform(-0.7, 0.7)

    def beyond_step(x, y):
        return x * np.cos(strike) + y * np.sin(strike) - 0.1 * width

    def basin(x, y):
        return np.exp(-((x + 0.28 * width) ** 2 + y**2) / (2 * (0.12 * width) ** 2))

    def moho_at(x, y):
        smooth = 1.5 * np.sin(np.multiply.outer(x, waves[0]) + np.multiply.outer(y, waves[1]) + phases).sum(
            axis=-1
        )
        return mean + smooth + step * (beyond_step(x, y) > 0) - 5 * basin(x, y)

    truth, in_basin = moho_at(east, north), basin(east, north) > 0.5
    misleads = random.permutation(count) < count // 10
    seen = truth * np.where(misleads, random.choice([0.5, 0.7, 1.35], count), 1)
    vp = random.normal(6.4, 0.2) + random.normal(0, 0.15, count)
    ps, ppps = times(seen, vp, random.normal(1.76, 0.04) + random.normal(0, 0.05, count))
    ppps[~misleads & (in_basin | (random.random(count) < 0.5))] = np.nan
    stations = []
    for index, (latitude, longitude) in enumerate(zip(*place(east, north, centre))):
        likelihood = PRIOR.likelihood(ps[index], ppps[index], random.uniform(0.12, 0.3), random)
        if in_basin[index]:
            likelihood += PRIOR.likelihood(random.uniform(2, 3.5), np.nan, 0.2, random)
        elif not misleads[index] and random.random() < 0.4:  # noise leaves other depths open
            likelihood += 0.2
        inversion = PRIOR.posterior(f"SA.N{index:04}", likelihood, random)
        stations.append((row_of(inversion, latitude, longitude), inversion))
    return SeededArray(
        *as_inputs(stations), truth, np.abs(beyond_step(east, north)), in_basin, misleads, moho_at
    )


def array_of_noise(seed, count=60, width=100.0):
    """Each station's noise has a few peaks that pass for arrivals."""
    random, stations = np.random.default_rng(seed), []
    for index, where in enumerate(zip(*place(*random.uniform(-width / 2, width / 2, (2, count))))):
        likelihood = np.ones(len(PRIOR.depth))
        for time in random.uniform(2, 9, 3):
            likelihood += random.exponential(0.5) * PRIOR.likelihood(time, np.nan, 0.25, random)
        inversion = PRIOR.posterior(f"SA.N{index:04}", likelihood, random)
        stations.append((row_of(inversion, *where), inversion))
    return as_inputs(stations)
