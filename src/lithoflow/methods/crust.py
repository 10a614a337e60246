"""Thickness, Vp and Vp/Vs together, from Ps, its multiples and PmP.

H-κ fixes the vertical P and S times at the slowness of teleseismic P, whatever Vp it assumed.
PmP gives the vertical P time at about twice that slowness. For one layer, τ(p) = H √(1/Vp² − p²), so

    H² = (τ(p₁)² − τ(p₂)²) / (p₂² − p₁²)
"""

import json

import numpy as np
import xarray as xr

from lithoflow.earth.conversions import layer_delays
from lithoflow.methods.common.records import choices_of
from lithoflow.methods.hk.estimate import RATIO_ERROR, VP_ERROR_SHARE
from lithoflow.methods.pmp.means import mean_and_error, mean_weights
from lithoflow.products.findings import findings_of
from lithoflow.products.netcdf import describe, name_of, settings_of
from lithoflow.settings import Hk
from lithoflow.signal.arrays import Array
from lithoflow.signal.statistics import generator

PARAMETERS = ("moho_depth", "vp", "vp_vs")
_LAYERING_ERROR = 0.015  # one layer reads the thickness and Vp of a layered crust this much too high
_WIDEST_INTERVAL = 10.0  # km
_PLAUSIBLE_VP = (5.2, 7.6)  # km/s


def _covariance(draws: Array, records: int, used_pmp: bool) -> Array:
    """The scatter of `draws (parameter, draw)`, whose first is the best value, and the error of one layer."""
    covariance = np.cov(draws[:, 1:]) * (1 + 1 / max(records - 1, 1))
    shares = [_LAYERING_ERROR if used_pmp else VP_ERROR_SHARE, _LAYERING_ERROR]
    covariance += np.diag([*(draws[:2, 0] * shares), RATIO_ERROR]) ** 2
    if not used_pmp:
        covariance[1], covariance[:, 1] = np.nan, np.nan  # an assumption has no measured error
    return covariance


def joint_crust(hk: xr.Dataset, pmp: xr.Dataset, seed: int = 0) -> xr.Dataset:
    """Estimate the crust's Vp, by joining an H-κ stack and PmP picks.

    Each H-κ resample is paired with a draw of the PmP time, which gives the covariance.

    Parameters
    ----------
    hk
        The result of `hk_stack`.
    pmp
        The result of `pick_pmp`.
    seed
        Seeds the random draws, together with the station's name.

    Returns
    -------
    xarray.Dataset
        The content of crust.nc: `moho_depth` (km), `vp` (km/s) and `vp_vs`, with their `covariance`.

    References
    ----------
    Zhu & Kanamori (2000), J. Geophys. Res. 105, 2969.
    Zhu & Liu (2020), Earthquake Science.
    """
    sediment = hk["sediment_thickness"].item()
    assumed = hk["vp"].item()
    thickness = np.append(hk["moho_depth"], hk["resampled_moho_depth"]) - sediment
    ratio = np.append(hk["vp_vs"], hk["resampled_vp_vs"])
    draws = np.array([thickness, np.full(len(ratio), assumed), ratio])
    count = pmp["count"].item()
    used_pmp = False
    findings = findings_of(hk)
    if np.isnan(thickness[0]):
        draws[:] = np.nan
    elif count < (least := settings_of(pmp)["pmp"]["min_picks"]):
        findings.add("vp_assumed", count=count, needed=least, vp=assumed)
    elif not pmp.get("resolved", True):
        findings.add("vp_assumed_despite_pmp", vp=assumed)
    else:
        joint = _solve(hk, pmp, thickness, ratio, generator(seed, name_of(hk), "crust"))
        solved = np.isfinite(joint).all(axis=0)
        used_pmp = bool(_PLAUSIBLE_VP[0] <= joint[1, 0] <= _PLAUSIBLE_VP[1] and solved.mean() > 0.5)
        if used_pmp:
            draws = joint[:, solved]
        else:
            findings.add("no_joint_crust", vp=assumed)
    draws[0] += sediment
    covariance = _covariance(draws, hk["count"].item(), used_pmp)
    variables: dict = {"covariance": (("parameter", "other_parameter"), covariance)}
    for index, name in enumerate(PARAMETERS):
        variables |= {name: draws[index, 0], f"{name}_std": np.sqrt(covariance[index, index])}
    variables |= {
        "vp_assumed": not used_pmp,
        "resolved": hk["resolved"].item() and bool(2 * 1.96 * variables["moho_depth_std"] < _WIDEST_INTERVAL),
        "pmp_count": np.int32(count if used_pmp else 0),
    }
    dataset = xr.Dataset(variables, {"parameter": list(PARAMETERS), "other_parameter": list(PARAMETERS)})
    recorded = settings_of(hk)
    keys = _assumptions(Hk(**recorded["hk"]), used_pmp) + choices_of(recorded.get("prf", {}))
    dataset.attrs["moho_assumes"] = ", ".join(keys)
    source = xr.Dataset(attrs=hk.attrs | {"settings": json.dumps(settings_of(pmp) | settings_of(hk))})
    return describe(dataset, "Joint estimate of the crust", source, findings)


def _assumptions(settings: Hk, used_pmp: bool) -> list[str]:
    """The user's Vp sets the scale of the depth, and a smaller grid may leave out a rival peak."""
    defaults = Hk()
    keys = ["hk.vp"] if settings.vp != defaults.vp and not used_pmp else []
    for name in ("depths", "ratios"):
        (least, greatest) = getattr(settings, name)
        (usual_least, usual_greatest) = getattr(defaults, name)
        if least > usual_least or greatest < usual_greatest:
            keys.append(f"hk.{name}")
    return keys


def _solve(
    hk: xr.Dataset, pmp: xr.Dataset, thickness: Array, ratio: Array, random: np.random.Generator
) -> Array:
    steep = hk["slowness"].item()
    ps, ppps, _ = layer_delays(thickness, hk["vp"].item(), ratio, steep)
    p_time, s_time = (ppps - ps) / 2, (ppps + ps) / 2
    counted = pmp["in_mean"].values
    slowness, half, error = (
        pmp["slowness"].values[counted],
        *(pmp[n].values[counted] / 2 for n in ("t_pmp", "t_pmp_std")),
    )
    if sediment := hk["sediment_thickness"].item():
        half = half - sediment * np.sqrt(np.maximum(hk["sediment_vp"].item() ** -2 - slowness**2, 0))
    # Every pick gives H² on its own. Their mean is linear in the square of the H-κ time.
    lever = slowness**2 - steep**2
    squares, errors = (p_time[0] ** 2 - half**2) / lever, 2 * half * error / lever
    mean, mean_error = mean_and_error(squares, errors)
    shared_error = np.nan_to_num(float(pmp.get("t_pmp_model_std", 0.0)))  # of all picks alike
    mean_error = np.hypot(mean_error, shared_error * np.mean(half / lever))
    noise = np.append(0, random.standard_normal(len(p_time) - 1))
    square = (
        mean
        + mean_error * noise
        + (p_time**2 - p_time[0] ** 2) * (mean_weights(squares, errors) @ (1 / lever))
    )
    with np.errstate(invalid="ignore"):
        depth = np.sqrt(square)
    vp, vs = (1 / np.hypot(time / depth, steep) for time in (p_time, s_time))
    return np.array([depth, vp, vp / vs])
