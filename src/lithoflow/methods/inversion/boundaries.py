"""What else the models hold: melt, a slab's crust, and a second boundary that could be called the Moho."""

import numpy as np

from lithoflow.methods.inversion.kernels import records as at
from lithoflow.products.netcdf import Variables
from lithoflow.signal.arrays import Array

_INDEX = np.arange(at.MOST_LAYERS)
_APART = (5.0, 22.0)  # km, between the two boundaries of a doublet
_LEAST_STEP, _LEAST_SHARE = 0.25, 0.4  # km/s of Vs; of the Moho's
_LEAST_VS_BETWEEN = 3.8  # km/s: underplating or eclogite, and no middle crust
_BASE, _SLOW_BASE = 5.0, 0.9  # km above the Moho; its Vs, as a share of the fastest layer that is as thick
LIKELY_SLOW_BASE = 0.3
_MOHO_STEP = 0.6  # km/s of Vs; steps within a crust are seldom this large
_SHALLOWEST_RIVAL, _LEAST_WEDGE = 18.0, 15.0  # km below the surface, and above the Moho
_LEAST_PROBABILITY, _PROBABLE_DOUBLET = 0.5, 0.7


def tops_of(layers: Array) -> Array:
    """`(sample, layer)`; infinite beyond a sample's last layer."""
    tops = np.cumsum(layers["thickness"], axis=1) - layers["thickness"]
    return np.where(layers["count"][:, None] > _INDEX, tops, np.inf)


def _pick(table: Array, index: Array) -> Array:
    return table[np.arange(len(table)), index]


def slow_layers(layers: Array) -> Variables:
    variables: Variables = {}
    for name in ("melt", "slab"):
        with_layer = layers[layers[f"{name}_index"] > 0]
        variables[f"{name}_probability"] = len(with_layer) / len(layers)
        is_likely = len(with_layer) >= _LEAST_PROBABILITY * len(layers)
        for quantity, table in (
            ("top", tops_of(with_layer)),
            ("thickness", with_layer["thickness"]),
            ("vs", with_layer["vs"]),
        ):
            variables[f"{name}_{quantity}"] = (
                np.median(_pick(table, with_layer[f"{name}_index"])) if is_likely else np.nan
            )
    return variables


def _rises(layers: Array) -> Array:
    """`(sample, layer)`: how far Vs at each top exceeds all above it; zero for those of the cover and the Moho."""
    moho = layers["cover_thickness"] + layers["crust_thickness"]
    tops = tops_of(layers)
    is_counted = np.isfinite(tops) & (layers["cover_count"][:, None] < _INDEX)
    is_counted &= np.abs(tops - moho[:, None]) > layers["moho_width"][:, None] / 2 + 0.01
    return np.where(is_counted, np.diff(np.maximum.accumulate(layers["vs"], axis=1), prepend=0), 0)


def median_and_interval(name: str, values: Array) -> Variables:
    quantiles = np.quantile(values, [0.5, 0.025, 0.975]) if len(values) else np.full(3, np.nan)
    return dict(zip((name, f"{name}_lower", f"{name}_upper"), quantiles))


def doublet(models: Array, layers: Array, best_depth: float) -> Variables:
    """Two like steps with fast rock between. Models differ in which they call the Moho, so `best_depth` decides."""
    moho = layers["cover_thickness"] + layers["crust_thickness"]
    tops = tops_of(layers)
    distance = np.abs(tops - moho[:, None])
    is_fast = layers["vs"] >= _LEAST_VS_BETWEEN
    rises = _rises(layers) * (is_fast & (distance >= _APART[0]) & (distance <= _APART[1]))
    at_moho = models["values"][:, at.MANTLE_VS] - _pick(layers["vs"], layers["crust_count"] - 1)
    has_second = rises.max(axis=1) >= np.maximum(_LEAST_STEP, _LEAST_SHARE * at_moho)
    second = _pick(tops, rises.argmax(axis=1))
    other = np.where(np.abs(second - best_depth) > np.abs(moho - best_depth), second, moho)
    is_doublet = has_second & (has_second.mean() >= _PROBABLE_DOUBLET)
    return {"doublet_probability": has_second.mean()} | median_and_interval(
        "doublet_depth", other[is_doublet]
    )


def rival_above(layers: Array) -> Variables:
    """Models with a step like a Moho's far above their own. That is how they fit a mantle wedge over a slab."""
    moho = layers["cover_thickness"] + layers["crust_thickness"]
    tops = tops_of(layers)
    rises = _rises(layers) * (tops >= _SHALLOWEST_RIVAL) * (tops <= moho[:, None] - _LEAST_WEDGE)
    has_rival = rises.max(axis=1) >= _MOHO_STEP
    is_rival = has_rival & (has_rival.mean() >= LIKELY_SLOW_BASE)
    depths = _pick(tops, rises.argmax(axis=1))[is_rival]
    return {"rival_probability": has_rival.mean()} | median_and_interval("rival_depth", depths)


def slow_base(layers: Array) -> Variables:
    """Models whose Moho is the base of a slow layer, and the strongest rise of Vs above it: the other candidate."""
    in_crust = (layers["cover_count"][:, None] <= _INDEX) & (layers["crust_count"][:, None] > _INDEX)
    thickness = np.where(in_crust, layers["thickness"], 0)
    height = thickness.sum(axis=1, keepdims=True) - np.cumsum(
        thickness, axis=1
    )  # of each base, over the Moho
    lowest = np.clip(_BASE - height, 0, thickness)
    mean_vs = (lowest * layers["vs"]).sum(axis=1) / np.maximum(lowest.sum(axis=1), 1e-9)
    is_slow = mean_vs < _SLOW_BASE * np.where(thickness >= _BASE, layers["vs"], 0).max(axis=1)
    rises = _rises(layers) * in_crust
    is_slow_base = is_slow & (rises.max(axis=1) >= _LEAST_STEP) & (is_slow.mean() >= LIKELY_SLOW_BASE)
    depths = _pick(tops_of(layers), rises.argmax(axis=1))[
        is_slow_base & (is_slow_base.sum() >= is_slow.sum() / 2)
    ]
    bases = (layers["cover_thickness"] + layers["crust_thickness"])[
        is_slow & (is_slow.mean() >= LIKELY_SLOW_BASE)
    ]
    candidates = median_and_interval("slow_base_depth", bases) | median_and_interval(
        "upper_candidate_depth", depths
    )
    return {"slow_base_probability": is_slow.mean()} | candidates
