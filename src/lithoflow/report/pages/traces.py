"""Single records as small drawings in the page, in which a click marks one for `exclude`."""

from typing import NamedTuple

import numpy as np
import xarray as xr

from lithoflow.report.pages.html import Page
from lithoflow.signal.arrays import Array, rms

_STEP = 0.2  # s; about a pixel, and twice as fine as the default pulses need
_HEIGHT = 50  # units of a drawing from its zero line to its edge
_MOST_TRACES = 300  # of one kind; each adds one to three kilobytes to the page


class Trace(NamedTuple):
    phase: str
    event_id: str
    remark: str
    paths: list[str]  # SVG, one for each component


class Gather(NamedTuple):
    title: str
    components: list[str]
    ticks: list[tuple[str, float]]  # each label, and its place as a fraction of the width
    view_box: str
    traces: list[Trace]


class Traces(NamedTuple):
    station: str
    gathers: list[Gather]
    excluded: list[tuple[str, str]]  # phase and event id


def add_traces(
    page: Page, station: str, records: list[dict[str, str]], prf: xr.Dataset, srf: xr.Dataset, pmp: xr.Dataset
) -> None:
    gathers = []
    if prf.sizes["record"]:
        shown = prf.isel(gauss=-1).sel(time=slice(-5, 45))
        components = {"Radial": shown["radial"].values, "Transverse": shown["transverse"].values}
        gathers.append(_gather("P receiver functions", shown, components, "back_azimuth"))
    if srf.sizes["record"]:
        shown = srf.sel(time=slice(-60, 20))
        gathers.append(
            _gather("S receiver functions", shown, {"Natural sign": shown["srf"].values}, "distance")
        )
    if pmp.sizes["record"]:
        components = dict(zip(("Radial", "Vertical"), pmp["observed"].values.swapaxes(0, 1)))
        gathers.append(_gather("PmP records", pmp, components, "distance"))
    excluded = [(row["phase"], row["event_id"]) for row in records if row["status"] == "excluded"]
    if gathers or excluded:
        page.section("Exclude")
        page.text(
            "Open a list, and click the records to drop. Paste the lines into your configuration and run again; if it "
            "has exclude: already, put them under that. Drop a record for its faults, not for its answer."
        )
        page.add("traces", Traces(station, gathers, excluded))


def _gather(name: str, product: xr.Dataset, components: dict[str, Array], order: str) -> Gather:
    """All on one scale, so that a record that is too large looks it."""
    every = max(int(_STEP / np.diff(product["time"].values[:2])[0] + 0.01), 1)
    time, count = product["time"].values[::every], product.sizes["record"]
    samples = np.nan_to_num(np.stack(list(components.values()), axis=1)[..., ::every])
    typical_peak = max(float(np.median(np.abs(samples).max(axis=(1, 2)))), 1e-9)
    heights = np.round(np.clip(-0.9 * samples / typical_peak, -1, 1) * _HEIGHT).astype(int)  # SVG's y is down
    phases, names, remarks = product["phase"].values, product["event_id"].values, _remarks(product)
    shown = np.sort(
        np.argsort(-rms(samples - np.median(samples, axis=0)).sum(axis=1), kind="stable")[:_MOST_TRACES]
    )
    traces = [
        Trace(phases[index], names[index], remarks[index], [_path(row) for row in heights[index]])
        for index in shown[np.argsort(product[order].values[shown], kind="stable")]
    ]
    seconds = np.arange(np.ceil(time[0] / 10) * 10, time[-1] - 4, 10) + 0
    ticks = [(f"{at:g}" if at else "0 s", (at - time[0]) / np.ptp(time)) for at in seconds]
    title = f"{name} ({count}), by {order.replace('_', '-')}"
    if count > _MOST_TRACES:
        title += f": the {_MOST_TRACES} that differ most from the median"
    return Gather(title, list(components), ticks, f"0 {-_HEIGHT} {len(time) - 1} {2 * _HEIGHT}", traces)


def _remarks(product: xr.Dataset) -> list[str]:
    columns = (product[name].values for name in ("phase", "origin_time", "back_azimuth", "distance"))
    return [
        f"{phase} {str(time)[:10]}, {distance:.0f}° away at {azimuth:.0f}°"
        for phase, time, azimuth, distance in zip(*columns)
    ]


def _path(heights: Array) -> str:
    """From the zero line and back to it, so that the area between can be filled."""
    steps = " 1 ".join(map(str, np.diff(heights).tolist()))
    return f"M0 0V{heights[0]}l1 {steps}V0".replace(" -", "-")
