"""Which of the user's priors the Moho depends on. The answer is compared with one under the default priors."""

from collections.abc import Callable

import numpy as np
import xarray as xr

from lithoflow.methods.common.posterior import widest_interval
from lithoflow.methods.inversion.verdict import ps_delays
from lithoflow.products.findings import Findings
from lithoflow.settings import Inversion
from lithoflow.signal.arrays import Array

_SPEEDS = ("vp", "vp_vs", "mantle_vs", "mantle_vp")
_DEPTH = ("moho_depths", "moho_depth", "use_elevation")
# The samples cannot be reweighted for these.
_LAYERING = (
    "max_moho_width", "crust_layers", "mantle_layers", "sediment_layers", "sediment_vs", "max_cover",
    "ice_probability", "melt_probability", "slab_probability",
)  # fmt: skip
_QUANTILES = (0.05, 0.5, 0.95)
# How far the median or an end of the interval may move, as a share of the interval's width. Two samplings
# differ more by chance than two weightings of one.
_SAME_SAMPLES, _OTHER_SAMPLES = 0.15, 0.3
_LEAST_SAMPLES = 25  # effective ones; with fewer, the setting asks for crusts that the data do not give


def with_assumptions(
    inversion: xr.Dataset,
    settings: Inversion,
    invert_with: Callable[[Inversion], xr.Dataset],
    chosen_data: list[str],
) -> tuple[xr.Dataset, Findings]:
    """Add the attribute `moho_assumes`. `invert_with` is called only if the user has changed a prior.

    The keys in `chosen_data` are always named.
    """
    defaults = Inversion()
    findings = Findings()
    keys = []
    priors = (*_SPEEDS, *_DEPTH, "ps_time", *_LAYERING)
    changed = [key for key in priors if getattr(settings, key) != getattr(defaults, key)]
    if changed:
        reference = invert_with(settings.model_copy(update={key: getattr(defaults, key) for key in changed}))
        keys = _decisive_keys(inversion, reference, settings, changed)
        depth, lower, upper = (reference[f"moho_depth{end}"].item() for end in ("", "_lower", "_upper"))
        verdict = "" if reference["resolved"] else ", and not resolved"
        if keys:
            default = f"{depth:.1f} km ({lower:.1f} to {upper:.1f}){verdict}"
            findings.add("moho_assumes", keys=" and ".join(keys), default=default)
    width = inversion["moho_depth_upper"] - inversion["moho_depth_lower"]
    if inversion["resolved"] and width >= widest_interval(inversion["moho_depth"].item(), None):
        keys.append("max_interval")
    return inversion.assign_attrs(moho_assumes=", ".join(keys + chosen_data)), findings


def _decisive_keys(
    inversion: xr.Dataset, reference: xr.Dataset, settings: Inversion, changed: list[str]
) -> list[str]:
    depths = reference["sample_moho_depth"].values
    plain = _quantiles(depths)
    weights = {key: _weights(key, inversion, reference, settings) for key in changed if key not in _LAYERING}
    keys = []
    for key, setting_weights in weights.items():
        if _effective_count(setting_weights) < _LEAST_SAMPLES or _differ(
            plain, _quantiles(depths, setting_weights), _SAME_SAMPLES
        ):
            keys.append(key)
    # What the reweighting does not explain is due to the other settings.
    together = np.prod([np.ones(len(depths)), *weights.values()], axis=0)
    is_explained = _effective_count(together) >= _LEAST_SAMPLES and not _differ(
        _quantiles(depths, together), _quantiles(inversion["sample_moho_depth"].values), _OTHER_SAMPLES
    )
    if not is_explained:
        keys += [key for key in changed if key in _LAYERING]
    gained_verdict = inversion["resolved"] and not reference["resolved"]
    if gained_verdict and "ps_time" in changed and "ps_time" not in keys:
        keys.append("ps_time")
    return keys or (changed if gained_verdict or not is_explained else [])


def _weights(key: str, inversion: xr.Dataset, reference: xr.Dataset, settings: Inversion) -> Array:
    """For the reference's samples: the user's prior over the default one."""
    if key in _SPEEDS:
        values = reference[f"sample_{key}"].values
        return _normal(values, getattr(settings, key)) / _normal(values, getattr(Inversion(), key))
    if key == "ps_time" and settings.ps_time:
        delay, error = settings.ps_time
        return _normal(ps_delays(reference).values, (delay - 1.96 * error, delay + 1.96 * error))
    depths = reference["sample_moho_depth"].values
    given, default = (
        np.interp(depths, product["depth"], product["prior_moho_density"])
        for product in (inversion, reference)
    )
    least, greatest = settings.moho_bounds(bool(inversion["water_depth"]))
    return given / np.maximum(default, 1e-6) * ((depths >= least) & (depths <= greatest))


def _normal(values: Array, central_95: tuple[float, float]) -> Array:
    low, high = central_95
    return np.exp(-0.5 * ((values - (low + high) / 2) / ((high - low) / 3.92)) ** 2) + 1e-300


def _effective_count(weights: Array) -> float:
    shares = weights / max(weights.max(), 1e-300)
    return float(shares.sum() ** 2 / max(np.square(shares).sum(), 1e-300))


def _quantiles(depths: Array, weights: Array | None = None) -> Array:
    return np.quantile(depths, _QUANTILES, weights=weights, method="inverted_cdf")


def _differ(first: Array, other: Array, share: float) -> bool:
    return bool(np.abs(first - other).max() > share * min(np.ptp(first), np.ptp(other)))
