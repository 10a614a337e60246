"""Whether the inversion's Moho can be trusted."""

import math

import numpy as np
import xarray as xr

from lithoflow.methods.common.posterior import widest_interval
from lithoflow.methods.inversion.boundaries import LIKELY_SLOW_BASE
from lithoflow.methods.inversion.diagnostics import runs_agree
from lithoflow.methods.inversion.kernels.records import REFERENCE_SLOWNESS
from lithoflow.products.findings import Findings
from lithoflow.settings import Inversion
from lithoflow.signal.arrays import Array

_MAX_RRF_CHI_SQUARE = 1.5  # per datum; the errors already allow for what flat layers cannot fit
_MAX_SRF_CHI_SQUARE = 2.0
_MAX_DISPERSION_CHI_SQUARE = 4.0  # given errors are often too small, and the points few
# Of the Ps delay. The depth would not do: the prior of Vp limits it, however good the data are.
_LEAST_NARROWING = 2.5
_WIDTH_ERROR = 2.5  # two standard errors of a width, as a share, for an effective size of 1
_LEAST_MARGIN = 0.05
_SUSPECT_GAIN = 0.95  # probability
_HOPEFUL_R_HAT = 1.2  # runs that differ more are in different modes, and stay there
_NEAR_BOUND = 0.5  # km
_SAME_ARRIVAL = 0.7  # s, about a pulse
_SAMPLES_OF_A_MODE = 15
_MOHO_IN_S, _CLEAR = (-12.0, -2.5), 4.0  # s; standard errors


def _width_over_limit(inversion: xr.Dataset, settings: Inversion) -> float:
    best, lower, upper = (inversion[f"moho_depth{end}"].item() for end in ("", "_lower", "_upper"))
    return (upper - lower) / widest_interval(best, settings.max_interval)


def size_for_a_firm_verdict(inversion: xr.Dataset, settings: Inversion) -> float:
    """The effective sample size at which chance is unlikely to carry the interval's width across its limit."""
    margin = abs(math.log(_width_over_limit(inversion, settings)))
    return (_WIDTH_ERROR / max(margin, _LEAST_MARGIN)) ** 2


def lacks_only_samples(inversion: xr.Dataset, doubts: Findings, settings: Inversion) -> bool:
    """Whether sampling on is likely to resolve the Moho."""
    codes = {finding.code for finding in doubts}
    # Until the runs agree, the interval spans those of them all. That of their pooled samples may be narrow enough.
    lower, upper = np.quantile(inversion["sample_moho_depth"], [0.025, 0.975])
    if upper - lower < widest_interval(inversion["moho_depth"].item(), settings.max_interval):
        codes.discard("inversion_wide")
    return codes == {"inversion_not_converged"} and inversion["r_hat"].item() <= _HOPEFUL_R_HAT


def ps_delays(samples: xr.Dataset) -> xr.DataArray:
    thickness = samples["layer_thickness"]
    top = thickness.cumsum("layer") - thickness
    in_crust = np.minimum(thickness, (samples["sample_moho_depth"] - top).clip(min=0))
    s_wave, p_wave = (
        (samples[name] ** -2 - REFERENCE_SLOWNESS**2) ** 0.5 for name in ("layer_vs", "layer_vp")
    )
    return ((s_wave - p_wave) * in_crust).sum("layer")


def _what_tells_modes_apart(inversion: xr.Dataset) -> str:
    delays, ratios = [], []
    for depth in inversion["mode_depth"].values:
        nearest = np.abs(inversion["sample_moho_depth"].values - depth).argsort()[:_SAMPLES_OF_A_MODE]
        samples = inversion.isel(sample=nearest)
        delays.append(float(ps_delays(samples).median()))
        ratios.append(float(samples["sample_vp_vs"].median()))
    if np.ptp(delays) > _SAME_ARRIVAL:
        times = " or ".join(f"{delay:.1f}" for delay in delays)
        return f"its Ps is then the arrival at {times} s, which `ps_time`, dispersion or PmP would settle"
    listed = " or ".join(f"{ratio:.2f}" for ratio in ratios)
    return f"Vp/Vs is then {listed} for the same Ps, which clearer multiples would settle"


def judge(inversion: xr.Dataset, bounds: Array, settings: Inversion) -> Findings:
    """The Moho is resolved when there is no finding."""
    findings = Findings()
    spread = inversion["r_hat"].item()
    size = inversion["effective_sample_size"].item()
    if not runs_agree(spread, size):
        findings.add("inversion_not_converged", r_hat=spread, size=size)
    for name, data, limit in (
        ("rrf_chi_square", "receiver functions", _MAX_RRF_CHI_SQUARE),
        ("srf_chi_square", "S receiver functions", _MAX_SRF_CHI_SQUARE),
        ("dispersion_chi_square", "dispersion", _MAX_DISPERSION_CHI_SQUARE),
    ):
        if name in inversion and not inversion[name].item() <= limit:
            findings.add("inversion_poor_fit", data=data, chi_square=inversion[name].item())
    if inversion.sizes["mode"] > 1:
        modes = zip(inversion["mode_depth"].values, inversion["mode_probability"].values)
        findings.add(
            "inversion_modes",
            modes=" or ".join(f"{depth:.0f} km ({100 * share:.0f} %)" for depth, share in modes),
            difference=_what_tells_modes_apart(inversion),
        )
    if inversion["slow_base_probability"] >= LIKELY_SLOW_BASE:
        above = inversion["upper_candidate_depth"].item()
        other = f"at {above:.0f} km, or deeper" if math.isfinite(above) else "deeper"
        findings.add("inversion_slow_base", depth=inversion["slow_base_depth"].item(), other=other)
    elif inversion["rival_probability"] >= LIKELY_SLOW_BASE:
        deeper = inversion["mode_depth"].values.max()
        findings.add("inversion_rival_above", depth=deeper, other=inversion["rival_depth"].item())
    lower = inversion["moho_depth_lower"].item()
    upper = inversion["moho_depth_upper"].item()
    if _width_over_limit(inversion, settings) >= 1:
        findings.add("inversion_wide", lower=lower, upper=upper)
    elif lower < bounds[0] + _NEAR_BOUND or upper > bounds[1] - _NEAR_BOUND:
        findings.add("inversion_at_bound", lower=bounds[0], upper=bounds[1])
    elif inversion["narrowing"].item() < _LEAST_NARROWING:
        findings.add("inversion_from_prior", factor=inversion["narrowing"].item())
    return findings


def _slow_layer(inversion: xr.Dataset, name: str) -> str:
    top, thickness, vs, share = (
        inversion[f"{name}_{quantity}"].item() for quantity in ("top", "thickness", "vs", "probability")
    )
    return f"from {top:.0f} to {top + thickness:.0f} km, with Vs {vs:.1f} km/s ({share:.0%})"


def describe_layers(inversion: xr.Dataset) -> Findings:
    """Notes on what most models hold besides the Moho. Runs that disagree give no probabilities."""
    findings = Findings()
    if not runs_agree(inversion["r_hat"].item(), inversion["effective_sample_size"].item()):
        return findings
    if inversion.get("wrong_gain_probability", 0) > _SUSPECT_GAIN:
        findings.add("gain_suspect", factor=inversion["amplitude_factor"].item())
    if np.isfinite(inversion["melt_top"]):
        findings.add("melt_found", layer=_slow_layer(inversion, "melt"))
    if np.isfinite(inversion["slab_top"]):
        findings.add("slab_found", layer=_slow_layer(inversion, "slab"))
    if np.isfinite(inversion["doublet_depth"]):
        upper, lower = sorted(inversion[name].item() for name in ("moho_depth", "doublet_depth"))
        findings.add(
            "doublet_found", upper=upper, lower=lower, probability=inversion["doublet_probability"].item()
        )
    return findings


def _misses_the_moho_in_s(joint: xr.Dataset) -> bool:
    """The stacks' strongest conversion is clear, and the models give less than half of it."""
    crustal = joint.sel(s_time=slice(*_MOHO_IN_S))
    weights = crustal["observed_srf_std"].values ** -2
    observed, predicted = (
        np.sum(weights * crustal[name].values, axis=0) / weights.sum(axis=0)
        for name in ("observed_srf", "predicted_srf")
    )
    deepest = observed.argmin()
    missing = predicted[deepest] - observed[deepest]
    return missing > max(-observed[deepest] / 2, _CLEAR / np.sqrt(weights[:, deepest].sum()))


def judge_s(joint: xr.Dataset, without_s: xr.Dataset) -> Findings:
    """Why the answer without the S stacks should stand in place of the joint one, if it should."""
    findings = Findings()
    depth = without_s["moho_depth"].item()
    is_outside = (
        not without_s["moho_depth_lower"] - 1 <= joint["moho_depth"] <= without_s["moho_depth_upper"] + 1
    )
    if _misses_the_moho_in_s(joint) or (without_s["resolved"] and is_outside):
        findings.add("p_and_s_disagree", depth=depth)
    elif not joint["srf_chi_square"] <= _MAX_SRF_CHI_SQUARE:
        findings.add("s_not_used", reason=f"no model fits them (χ²/n {joint['srf_chi_square'].item():.1f})")
    elif without_s["resolved"] and not joint["resolved"]:
        findings.add("s_not_used", reason="with them the Moho is less certain")
    return findings
