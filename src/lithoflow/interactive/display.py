"""What a station shows of itself. It computes nothing."""

import html
import math
from collections.abc import Mapping
from typing import Any

import xarray as xr

from lithoflow.products.findings import findings_of
from lithoflow.products.rounding import with_error, with_interval
from lithoflow.products.summary.epochs import orientation_history
from lithoflow.settings.dependencies import PRODUCTS


def _verdict(product: xr.Dataset) -> str:
    return "resolved" if product["resolved"] else "NOT resolved"


def _orientation(product: xr.Dataset) -> str:
    history = orientation_history(product)
    return f"{history} (± one standard error)" if history else "not measured"


def _records(product: xr.Dataset) -> str:
    return f"{product.sizes['record']} records used, {product.sizes['rejected']} rejected"


def _hk(product: xr.Dataset) -> str:
    if math.isnan(product["moho_depth"]):
        return "no Moho"
    error = math.hypot(product["moho_depth_std"], product.get("moho_depth_model_std", 0))
    return f"Moho at {with_error(product['moho_depth'], error, 1)} km, {_verdict(product)}"


def _inversion(product: xr.Dataset) -> str:
    if math.isnan(product["moho_depth"]):
        return "no Moho"
    depths = product["moho_depth"], product["moho_depth_lower"], product["moho_depth_upper"]
    best, lower, upper = with_interval(*depths, 1)
    assumed = product.attrs.get("moho_assumes")
    condition = f", assuming your {assumed}" if assumed else ""
    return f"Moho at {best} km (95 %: {lower} to {upper}), {_verdict(product)}{condition}"


_RESULTS = {
    "orientation": _orientation,
    "prf": _records,
    "srf": _records,
    "pmp": _records,
    "hk": _hk,
    "inversion": _inversion,
}


def summary_rows(results: Mapping[str, Any]) -> list[tuple[str, str]]:
    """A label and a text for each line. `results` are those of the steps that have run."""
    rows = [(name, describe(results[name])) for name, describe in _RESULTS.items() if name in results]
    if others := [name for name in PRODUCTS if name in results and name not in _RESULTS]:
        rows.append(("also computed", ", ".join(others)))
    if waiting := [name for name in PRODUCTS if name not in results]:
        rows.append(("not yet computed", ", ".join(waiting)))
    findings = [finding for name in PRODUCTS if name in results for finding in findings_of(results[name])]
    findings += results["state"].findings if "state" in results else []
    if count := len({finding for finding in results.get("findings", findings) if finding.needs_attention}):
        rows.append(("cautions and errors", f"{count}; see .findings"))
    return rows


def as_text(station: str, rows: list[tuple[str, str]]) -> str:
    width = max(len(label) for label, _ in rows)
    return "\n".join([f"Station {station}", *(f"  {label:{width}}  {text}" for label, text in rows)])


def as_html(station: str, rows: list[tuple[str, str]]) -> str:
    left = 'style="text-align: left"'
    lines = (
        f"<tr><th {left}>{html.escape(label)}</th><td {left}>{html.escape(text)}</td></tr>"
        for label, text in rows
    )
    return f"<table><caption {left}><b>Station {html.escape(station)}</b></caption>{''.join(lines)}</table>"
