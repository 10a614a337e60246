"""A station's traces and curves as a script, which the pages for reviewing and comparing load."""

import base64
import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from lithoflow.files import write_bytes
from lithoflow.methods.common.posterior import has_posterior
from lithoflow.signal.arrays import Array, rms

_STEP = 0.2  # s; about a pixel, and twice as fine as the default pulses need
_TYPICAL_PEAK = 40  # in the stored integers, which reach 127
_MOST_TRACES = 300  # of one kind
# What the traces can be sorted by: the label, the variable, and its decimals.
_GEOMETRY = [("Back-azimuth (°)", "back_azimuth", 0), ("Distance (°)", "distance", 0)]
_P_MEASURES = [*_GEOMETRY, ("SNR", "snr", 1)]
_S_MEASURES = [*_GEOMETRY[::-1], ("LQR", "lqr", 3), ("AMP", "amp", 3), ("SNR", "snr", 1)]
Json = dict[str, Any]


def write_station_data(station: str, products: Mapping[str, xr.Dataset], path: Path) -> None:
    """Browsers let a local page load a script, but no other file."""
    data = {"name": station, "gathers": gathers_of(products), "curves": _curves(products)}
    write_bytes(
        path, f"stationLoaded({json.dumps(data, separators=(',', ':'), allow_nan=False)});\n".encode()
    )


def _numbers(values: Any, decimals: int) -> list[float | None]:
    return [
        round(value, decimals) if np.isfinite(value) else None for value in np.asarray(values, float).tolist()
    ]


def gathers_of(products: Mapping[str, xr.Dataset]) -> list[Json]:
    prf, srf, pmp = products["prf"], products["srf"], products["pmp"]
    gathers = []
    if prf.sizes["record"]:
        shown = prf.isel(gauss=-1).sel(time=slice(-5, 45))
        components = {"Radial": shown["radial"].values, "Transverse": shown["transverse"].values}
        gathers.append(_gather("P receiver functions", shown, components, _P_MEASURES))
    if srf.sizes["record"]:
        shown = srf.sel(time=slice(-60, 20))
        gathers.append(
            _gather("S receiver functions", shown, {"Natural sign": shown["srf"].values}, _S_MEASURES)
        )
    if pmp.sizes["record"]:
        components = dict(zip(("Radial", "Vertical"), pmp["observed"].values.swapaxes(0, 1)))
        gathers.append(_gather("PmP records", pmp, components, [*_GEOMETRY[::-1], ("SNR", "snr", 1)]))
    return gathers


def _gather(title: str, product: xr.Dataset, components: dict[str, Array], measures: list) -> Json:
    """All on one scale, so that a record that is too large looks it. `total` is the sum of every record."""
    every = max(int(_STEP / np.diff(product["time"].values[:2])[0] + 0.01), 1)
    time = product["time"].values[::every]
    samples = np.nan_to_num(np.stack(list(components.values()), axis=1)[..., ::every])
    typical_peak = max(float(np.median(np.abs(samples).max(axis=(1, 2)))), 1e-9)
    scaled = samples * _TYPICAL_PEAK / typical_peak
    oddness = rms(samples - np.median(samples, axis=0)).sum(axis=1)
    shown = np.sort(np.argsort(-oddness, kind="stable")[:_MOST_TRACES])
    # A scale for each record, so that the stack is right also when a very large one is taken out of it.
    factors = np.maximum(np.abs(scaled[shown]).max(axis=(1, 2)) / 127, 1)
    integers = np.round(scaled[shown] / factors[:, None, None]).astype(np.int8)
    scaled[shown] = integers * factors[:, None, None]
    records = product.isel(record=shown)
    columns = {label: _numbers(records[name], decimals) for label, name, decimals in measures}
    return {
        "title": title,
        "count": product.sizes["record"],
        "components": list(components),
        "time": [round(float(time[0]), 3), round(float(time[-1]), 3)],
        "total": [_numbers(row, 2) for row in scaled.sum(axis=0)],
        "ids": records["event_id"].values.tolist(),
        "phases": records["phase"].values.tolist(),
        "dates": [str(date)[:10] for date in records["origin_time"].values],
        "measures": {label: values for label, values in columns.items() if values.count(None) < len(values)},
        "factors": _numbers(factors, 4),
        "samples": base64.b64encode(integers.tobytes()).decode(),
    }


def _curve(axis: Array, values: Array, lower: Array | None = None, upper: Array | None = None) -> Json:
    """Evenly sampled, with or without a band."""
    curve = {"range": _numbers(axis[[0, -1]], 3), "values": _numbers(values, 4)}
    return curve if lower is None else curve | {"lower": _numbers(lower, 4), "upper": _numbers(upper, 4)}


def _curves(products: Mapping[str, xr.Dataset]) -> Json:
    curves = {}
    if products["isotropic"]["count"]:
        shown = products["isotropic"].isel(gauss=-1, term=0).sel(time=slice(-3, 30))
        radial, margin = shown["harmonic"].values, 2 * shown["harmonic_std"].values
        curves["isotropic"] = _curve(shown["time"].values, radial, radial - margin, radial + margin)
    stack = products["srf_stack"]
    if stack.sizes["record"]:
        shown = stack.sel(criterion=stack.attrs["picked_criterion"], depth=slice(0, 250))
        parts = (shown[f"combined_depth_{part}"].values for part in ("stack", "lower", "upper"))
        curves["srf"] = _curve(shown["depth"].values, *parts)
    if has_posterior(products.get("inversion")):
        shown = products["inversion"].sel(depth=slice(0, 100))
        curves["moho"] = _curve(shown["depth"].values, shown["moho_density"].values)
        curves["vs"] = _curve(
            shown["depth"].values, *shown["vs_quantile"].sel(quantile=[0.5, 0.025, 0.975]).values
        )
    return curves
