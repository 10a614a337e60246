"""Seeded trials of whether the stated errors are honest. Tests run a few; the benchmark runs many."""

import numpy as np
import xarray as xr

from lithoflow.earth.geometry import KM_PER_DEGREE
from lithoflow.earth.models import LayeredModel
from lithoflow.methods.health import sensor_orientation
from lithoflow.methods.hk import hk_stack
from lithoflow.methods.pmp import pick_pmp
from lithoflow.methods.prf import p_receiver_functions
from lithoflow.methods.profiles import pmp_profile
from lithoflow.methods.srf import s_receiver_functions
from lithoflow.methods.stacking import stack_receiver_functions
from lithoflow.methods.transition_zone import stack_p_functions
from lithoflow.settings import Depth, Hk, Pmp, Prf, Profile, Srf
from lithoflow.signal.rotations import wrap
from tests.support.windows import CRUST, FOUR_LAYERS, picks_of, windows

FLAT = Pmp(spherical=False, curvature=False)


def band(seed):
    """The share of the noise-free stack inside the band, and whether a lid is reported where there is none."""
    arguments = {"count": 100, "seed": seed, "rate": 4.0}
    noisy = s_receiver_functions(windows("S", noise=0.03, coda=0.02, **arguments))
    clean = s_receiver_functions(windows("S", noise=0, **arguments), Srf(max_peak=None))
    clean = clean.isel(record=np.isin(clean.event_id, noisy.event_id))
    stack, truth = (
        stack_receiver_functions(srf, depth=Depth(max_depth=300), seed=seed) for srf in (noisy, clean)
    )
    ours, true = (each.sel(phase="S", criterion="all", time=slice(-60, 20)) for each in (stack, truth))
    inside = (ours.lower <= true["stack"]) & (true["stack"] <= ours.upper)
    return float(inside.mean()), picks_of(stack, "negative_gradient").sizes["pick"] > 0


def orientation_and_hk(seed):
    """Whether the 95 % intervals hold the true angle, thickness and Vp/Vs."""
    turn = np.random.default_rng(seed).uniform(-180, 180)
    data = windows("P", 40, seed=seed, noise=0.04, turn=turn)
    orientation = sensor_orientation(data, seed=seed)
    hk = hk_stack(
        p_receiver_functions(data, Prf(gauss=(2.5,)), orientation), Hk(depths=(25, 45), resamples=200), seed
    )
    return (
        bool(abs(wrap(orientation.misorientation[0].item() - turn)) <= orientation.misorientation_margin[0]),
        bool(abs(hk.moho_depth - 35) <= hk.moho_depth_margin),
        bool(abs(hk.vp_vs - 1.75) <= hk.vp_vs_margin),
    )


def pmp_intervals(seed, count=20):
    """For each pick, whether its 95 % interval holds the true time."""
    picks = pick_pmp(windows("PmP", count, FOUR_LAYERS, seed, noise=0.04), FLAT, model=FOUR_LAYERS)
    return (
        abs(picks.t_pmp - FOUR_LAYERS.pmp_time(55, picks.slowness.values)) <= 1.96 * picks.t_pmp_std
    ).values


def is_split(seed):
    """Whether a steady station is split, when its events come from one side, partly in swarms."""
    random = np.random.default_rng(seed)
    swarms = np.repeat(random.uniform(0, 120, 10), 8) + random.normal(0, 2, 80)
    back_azimuth = (
        np.where(random.random(80) < 0.6, swarms, random.uniform(0, 120, 80)) + random.uniform(0, 360)
    ) % 360
    data = windows(
        "P", 80, seed=seed, noise=0.03, back_azimuth=back_azimuth, anisotropy=0.06, turn=20, rate=5.0
    )
    orientation = sensor_orientation(data, seed=seed)
    return orientation.sizes["epoch"] > 1 or bool(orientation.mirrored.any())


def change_offset(seed):
    """By how many events a turn of 20° after the 30th of 60 is misdated."""
    data = windows("P", 60, seed=seed, noise=0.04, anisotropy=0.03, turn=np.repeat([5, 25], 30), rate=5.0)
    counts = sensor_orientation(data, seed=seed)["count"].values
    return abs(counts[0] - 30) if len(counts) == 2 else np.inf


def moho_step(seed):
    """The share of nodes at which a profile over a step from 40 to 48 km holds the truth within 2σ."""

    def depth_at(kilometres):
        return np.where(kilometres < 250, 40.0, 48.0)

    def crust(depth):
        return LayeredModel.from_rows([[depth, *CRUST.rows[0, 1:]], CRUST.rows[1]])

    stations = []
    for number, kilometres in enumerate(np.arange(20, 490, 20)):
        parts = []
        for event, (azimuth, slowness) in enumerate(((90, 0.126), (270, 0.131), (95, 0.133), (262, 0.128))):
            offset = 44 * np.tan(np.arcsin(slowness * 6.3)) * np.sin(np.radians(azimuth))
            part = windows(
                "PmP", 1, crust(depth_at(kilometres + offset)), 1000 * seed + 10 * number + event, 0.05, 0, azimuth,
                slowness, station=f"SY.S{number}", position=(0, kilometres / KM_PER_DEGREE),
            )  # fmt: skip
            parts.append(part.assign(origin_time=part.origin_time + np.timedelta64(event, "D")))
        stations.append(pick_pmp(xr.concat(parts, "record"), FLAT, model=CRUST))
    profile = pmp_profile(stations, Profile(start=(0, 0), end=(0, 4.5))).dropna(
        "position", subset=["t_pmp_smooth"]
    )
    truth = CRUST.pmp_time(depth_at(profile.position.values), 0.1)
    return float((abs(profile.t_pmp_smooth - truth) <= 2 * profile.t_pmp_smooth_std).mean())


def false_transition_zones(stations):
    """How many noisy stations over a plain crust report a P410s or a P660s."""
    settings = Prf(gauss=[1], whitening=None)
    functions = (
        p_receiver_functions(windows("P", 20, seed=seed, noise=0.05), settings) for seed in range(stations)
    )
    return sum(bool(stack_p_functions(prf).pick_detected.any()) for prf in functions)
