"""The lid's numbers, and whether they can be trusted."""

import numpy as np
import xarray as xr

from lithoflow.methods.inversion.boundaries import median_and_interval, tops_of
from lithoflow.methods.inversion.diagnostics import r_hat
from lithoflow.methods.inversion.lid import LEAST_DROP, Drops, cut_off, main_drops
from lithoflow.methods.inversion.posterior import below_sensor
from lithoflow.methods.inversion.sampling import RUNS, Sampler, layers_of
from lithoflow.products.findings import Findings
from lithoflow.products.netcdf import Variables
from lithoflow.signal.arrays import Array

_LIKELY, _SURE = 0.5, 0.97
_LEAST_S_GAIN = 5.0  # log likelihood
_MOST_R_HAT = 1.15
_WIDEST_SHARE, _WIDEST_IF_SHALLOW = 0.35, 20.0  # of the depth, and km
_GUIDES = 200


def no_lid() -> Variables:
    names = [name + end for name in ("lid_depth", "lid_drop") for end in ("", "_lower", "_upper")]
    return dict.fromkeys([*names, "lid_probability", "lid_time", "lid_s_gain", "lid_r_hat"], np.nan) | {
        "lid_resolved": False
    }


def _gain_in_s(sampler: Sampler, models: Array, drops: Drops) -> float:
    """How much better the S stacks alone are fitted with the drop than without. Neither has what lies deeper."""
    with_it, without = (
        sampler.s_log_likelihoods(cut_off(models, cut_depth)) for cut_depth in (drops.base, drops.top - 1e-6)
    )
    return float(np.median(with_it - without))


def _sp_times(layers: Array, depths: Array, slowness: float) -> Array:
    tops = tops_of(layers)
    bases = np.column_stack([tops[:, 1:], np.full(len(tops), np.inf)])
    thickness = np.minimum(bases, depths[:, None]) - np.minimum(tops, depths[:, None])
    s_wave, p_wave = (
        np.sqrt(np.maximum(np.maximum(layers[name], 0.01) ** -2 - slowness**2, 0)) for name in ("vs", "vp")
    )
    return np.sum(thickness * (p_wave - s_wave), axis=1)


def measure_lid(sampler: Sampler, slowness: float) -> Variables:
    """`lid_time` is that of its Sp at this `slowness` (s/km)."""
    models = sampler.samples().ravel()
    layers = below_sensor(layers_of(models, sampler.prior), float(sampler.prior["sensor_depth"]))
    drops = main_drops(models, layers)
    having = np.flatnonzero(drops.size >= LEAST_DROP)
    variables = no_lid() | {"lid_probability": len(having) / len(models)}
    if variables["lid_probability"] < _LIKELY:
        return variables
    for name, values in (("lid_depth", drops.depth), ("lid_drop", drops.size)):
        variables |= median_and_interval(name, values[having])
    guides = having[np.linspace(0, len(having) - 1, _GUIDES).astype(int)]
    return variables | {
        "lid_r_hat": max(r_hat(values.reshape(RUNS, -1)) for values in (drops.depth, drops.size)),
        "lid_s_gain": _gain_in_s(sampler, models[guides], Drops(*(column[guides] for column in drops))),
        "lid_time": np.median(_sp_times(layers[guides], drops.depth[guides], slowness)),
    }


def _doubt(inversion: xr.Dataset, moho_doubts: Findings) -> str:
    depth, lower, upper = (inversion[f"lid_depth{end}"].item() for end in ("", "_lower", "_upper"))
    if inversion["lid_probability"] < _SURE:
        return f"it is only {inversion['lid_probability'].item():.0%} likely"
    if inversion["lid_s_gain"] < _LEAST_S_GAIN:
        return "the S stacks fit almost as well without it, so it may be a crustal multiple in P"
    if upper - lower > max(_WIDEST_SHARE * depth, _WIDEST_IF_SHALLOW):
        return f"its interval spans {lower:.0f} to {upper:.0f} km"
    if inversion["lid_r_hat"] > _MOST_R_HAT:
        return "the Markov chains do not agree on it"
    # A Moho that is merely wide does no harm: the lid's own interval includes that.
    if {finding.code for finding in moho_doubts} - {"inversion_wide"} or inversion[
        "slab_probability"
    ] > _LIKELY:
        return "the layers above it are in doubt"
    return ""


def judge_lid(inversion: xr.Dataset, moho_doubts: Findings) -> tuple[bool, Findings]:
    """Whether it is resolved; and if a likely one is not, why."""
    findings = Findings()
    if np.isnan(inversion["lid_depth"]):
        return False, findings
    if doubt := _doubt(inversion, moho_doubts):
        findings.add("lid_unresolved", depth=inversion["lid_depth"].item(), reason=doubt)
    return not doubt, findings
