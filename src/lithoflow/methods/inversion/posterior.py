"""From the sampler's models to the numbers and profiles of inversion.nc."""

from typing import NamedTuple

import numpy as np
import xarray as xr

from lithoflow.methods.common.posterior import COLUMNS
from lithoflow.methods.inversion.boundaries import doublet, rival_above, slow_base, slow_layers, tops_of
from lithoflow.methods.inversion.diagnostics import modes, runs_agree
from lithoflow.methods.inversion.kernels import records as at
from lithoflow.methods.inversion.sampling import RUNS, Sampler, draw_models, layers_of
from lithoflow.products.netcdf import Variables
from lithoflow.signal.arrays import Array, axis

_KEPT = 500  # samples
_PRIOR_DRAWS = 3000
_DEPTHS, _DEPTHS_WITH_S = axis((0, 120), 0.25), axis((0, 260), 0.25)
_SPEEDS = axis((0.025, 5.2), 0.05)
_QUANTILES = [0.025, 0.16, 0.5, 0.84, 0.975]
_FASTEST_COVER = 2.4  # km/s of Vs; the crust proper is faster
_DIP_ERROR = (
    0.04  # of the depth, where the directional signal is as strong as the isotropic: a dip of about 15°
)
_LEAST_STEP = 0.05  # km/s of Vs, for an interface to count


class Quantities(NamedTuple):
    """For each sample."""

    moho_depth: Array
    moho_width: Array
    vp: Array
    vp_vs: Array
    poisson_ratio: Array
    cover_thickness: Array
    mantle_vp: Array
    mantle_vs: Array
    layer_count: Array
    noise_factor: Array


def below_sensor(layers: Array, sensor_depth: float) -> Array:
    """Without what lies over a buried sensor: all depths count from there."""
    if not sensor_depth:
        return layers
    layers = layers.copy()
    index = np.arange(at.MOST_LAYERS)
    bottoms = np.cumsum(np.where(index < layers["count"][:, None] - 1, layers["thickness"], np.inf), axis=1)
    above = (bottoms <= sensor_depth).sum(axis=1)
    for name in ("thickness", "vp", "vs", "density", "loss"):
        layers[name] = np.take_along_axis(layers[name], np.minimum(index + above[:, None], index[-1]), 1)
    layers["thickness"][:, 0] = bottoms[np.arange(len(layers)), above] - sensor_depth
    for name in ("count", "crust_count", "cover_count", "melt_index", "slab_index"):
        layers[name] = np.maximum(layers[name] - above, 0)
    layers["crust_thickness"] -= np.maximum(sensor_depth - layers["cover_thickness"], 0)
    layers["cover_thickness"] = np.maximum(layers["cover_thickness"] - sensor_depth, 0)
    return layers


def quantities(models: Array, layers: Array) -> Quantities:
    """Means of the crust are those of its vertical travel times, from the cover down to the Moho."""
    index = np.arange(at.MOST_LAYERS)
    in_crust = index < layers["crust_count"][:, None]
    is_cover = (index < layers["cover_count"][:, None]) & (layers["vs"] < _FASTEST_COVER)
    thickness = np.where(in_crust & ~is_cover, layers["thickness"], 0)
    thickness[np.arange(len(layers)), layers["crust_count"] - 1] += layers["moho_width"] / 2
    p_time, s_time = (
        np.sum(thickness / np.where(in_crust, layers[name], 1), axis=1) for name in ("vp", "vs")
    )
    ratio = s_time / p_time
    return Quantities(
        layers["cover_thickness"] + layers["crust_thickness"],
        layers["moho_width"],
        thickness.sum(axis=1) / p_time,
        ratio,
        (ratio**2 - 2) / (2 * ratio**2 - 2),
        np.sum(layers["thickness"] * is_cover, axis=1),
        models["values"][:, at.MANTLE_VP],
        models["values"][:, at.MANTLE_VS],
        models["counts"].sum(axis=1) + 2.0,
        np.exp(models["values"][:, at.NOISE]),
    )


def summarise(sampler: Sampler, lateral_share: float) -> xr.Dataset:
    """Best values are medians within the likeliest mode of the Moho; errors and intervals cover all modes."""
    models = sampler.samples().ravel()
    layers = below_sensor(layers_of(models, sampler.prior), float(sampler.prior["sensor_depth"]))
    values = quantities(models, layers)
    depth_modes = modes(values.moho_depth)
    likeliest = (values.moho_depth >= depth_modes[0].bounds[0]) & (
        values.moho_depth < depth_modes[0].bounds[1]
    )
    variables: Variables = {}
    agreement = sampler.agreement()
    for name, column in values._asdict().items():
        variables[name], variables[f"{name}_std"] = np.median(column[likeliest]), column.std()
        variables[f"{name}_lower"], variables[f"{name}_upper"] = _interval(
            column.reshape(RUNS, -1), runs_agree(*agreement)
        )
    variables["r_hat"], variables["effective_sample_size"] = agreement
    variables |= {
        "mode_depth": ("mode", [mode.depth for mode in depth_modes]),
        "mode_probability": ("mode", [mode.probability for mode in depth_modes]),
        "ice_probability": models["counts"][:, at.ICE].mean(),
        "water_depth": float(sampler.data["water_depth"]),
        "burial_depth": float(sampler.data["sensor_depth"]),
        "models_evaluated": np.int64(sampler.models_evaluated),
    }
    variables["ps_time"] = np.median(models["values"][likeliest, at.PS_TIME])
    variables |= slow_layers(layers) | slow_base(layers) | rival_above(layers)
    variables |= doublet(models, layers, variables["moho_depth"])
    grid = _DEPTHS_WITH_S if sampler.has_s else _DEPTHS
    variables |= _against_prior(sampler, models, grid)
    kept = np.linspace(0, len(models) - 1, _KEPT).astype(int)
    variables |= _profiles(layers[:: max(len(layers) // 4000, 1)], values.moho_depth, grid)
    variables |= _samples(layers[kept], Quantities(*(column[kept] for column in values)))
    variables["representative"] = np.int32(
        _representative(layers[kept], variables, models["log_likelihood"][kept])
    )
    dataset = xr.Dataset(variables, {"depth": grid, "vs": _SPEEDS, "quantile": _QUANTILES})
    return _with_room_for_dip(dataset, lateral_share)


def _against_prior(sampler: Sampler, models: Array, grid: Array) -> Variables:
    """What was believed of the Moho without the data, and how far they narrowed the delay of its Ps."""
    without_pick = np.array([sampler.prior])[0]  # the user's pick was read from the data
    without_pick["picked_ps"] = 0
    draws = draw_models(without_pick, _PRIOR_DRAWS, sampler.random)
    layers = layers_of(draws, sampler.prior)
    depths = layers["cover_thickness"] + layers["crust_thickness"] - sampler.prior["sensor_depth"]
    lower, upper = np.quantile(depths, [0.025, 0.975])
    kernel = np.exp(-0.5 * np.square((grid[:, None] - depths) / max(0.04 * (upper - lower), 0.2))).sum(axis=1)
    before, after = (
        np.ptp(np.quantile(samples["values"][:, at.PS_TIME], [0.025, 0.975])) for samples in (draws, models)
    )
    return {
        "prior_moho_density": ("depth", kernel / kernel.sum() / grid[1]),
        "prior_moho_lower": lower,
        "prior_moho_upper": upper,
        "narrowing": before / after,
    }


def _with_room_for_dip(inversion: xr.Dataset, lateral_share: float) -> xr.Dataset:
    """Flat layers read a dipping Moho too shallow, so its interval grows downward with the directional signal."""
    depth = inversion["moho_depth"].item()
    error = _DIP_ERROR * min(lateral_share, 1) * depth
    return inversion.assign(
        moho_depth_std=np.hypot(inversion["moho_depth_std"], error),
        moho_depth_upper=depth + np.hypot(inversion["moho_depth_upper"] - depth, 1.96 * error),
        lateral_share=lateral_share,
    )


def as_wide_as_prior(inversion: xr.Dataset) -> xr.Dataset:
    """For data that may be wrong altogether: the Moho's interval also spans its prior's."""
    lower = min(inversion["moho_depth_lower"].item(), inversion["prior_moho_lower"].item())
    upper = max(inversion["moho_depth_upper"].item(), inversion["prior_moho_upper"].item())
    return inversion.assign(
        moho_depth_lower=lower, moho_depth_upper=upper, moho_depth_std=(upper - lower) / 3.92
    )


def _interval(chains: Array, agreed: bool) -> tuple[float, float]:
    """Runs that disagree cannot be weighed against each other, so the interval then spans those of all."""
    lower, upper = np.quantile(chains.reshape(1, -1) if agreed else chains, [0.025, 0.975], axis=1)
    return lower.min(), upper.max()


def _vs_at_depths(layers: Array, grid: Array) -> Array:
    return np.array(
        [vs[np.searchsorted(tops, grid, "right") - 1] for vs, tops in zip(layers["vs"], tops_of(layers))]
    )


def _profiles(layers: Array, moho_depths: Array, grid: Array) -> Variables:
    vs = _vs_at_depths(layers, grid)
    step = grid[1]
    cells = np.minimum(vs / 0.05, len(_SPEEDS) - 1).astype(int)
    density = np.array([np.bincount(column, minlength=len(_SPEEDS)) for column in cells.T]) / len(vs) / 0.05
    has_step = np.abs(np.diff(vs, axis=1, prepend=vs[:, :1])) > _LEAST_STEP
    moho = np.histogram(moho_depths, np.append(grid, grid[-1] + step) - step / 2)[0] / len(moho_depths) / step
    return {
        "vs_density": (("depth", "vs"), density.astype(np.float32)),
        "vs_quantile": (("quantile", "depth"), np.quantile(vs, _QUANTILES, axis=0)),
        "vs_mean": ("depth", vs.mean(axis=0)),
        "interface_probability": ("depth", has_step.mean(axis=0)),
        "moho_density": ("depth", moho),
    }


def _samples(layers: Array, values: Quantities) -> Variables:
    exists = np.isfinite(tops_of(layers))[:, : layers["count"].max(initial=0)]
    variables: Variables = {f"sample_{name}": ("sample", column) for name, column in values._asdict().items()}
    for name in COLUMNS:
        variables[f"layer_{name}"] = (
            ("sample", "layer"),
            np.where(exists, layers[name][:, : exists.shape[1]], np.nan),
        )
    return variables


def _representative(layers: Array, variables: Variables, log_likelihood: Array) -> int:
    """Among the better fits, the sample nearest to the best values and to the median profile."""
    distance = np.zeros(len(layers))
    for name, tolerance in (("moho_depth", 0.3), ("vp", 0.05), ("vp_vs", 0.02)):
        distance += ((variables[f"sample_{name}"][1] - variables[name]) / tolerance) ** 2
    median = variables["vs_quantile"][1][_QUANTILES.index(0.5)]
    distance += np.mean((_vs_at_depths(layers, _DEPTHS) - median[: len(_DEPTHS)]) ** 2, axis=1) / 0.05**2
    return int(np.where(log_likelihood >= np.quantile(log_likelihood, 0.3), distance, np.inf).argmin())


def empty() -> xr.Dataset:
    """For a station that cannot be inverted."""
    variables: Variables = {
        name + end: np.nan for name in Quantities._fields for end in ("", "_std", "_lower", "_upper")
    }
    variables |= _samples(np.zeros(0, at.LAYERS), Quantities(*np.zeros((len(Quantities._fields), 0))))
    return xr.Dataset(variables | {"resolved": False, "models_evaluated": np.int64(0)}, attrs={"basis": ""})
