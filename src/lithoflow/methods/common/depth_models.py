"""The model in which each station's conversions go to depth: a general one, its own crust, or a 3-D one."""

from collections.abc import Iterable

import numpy as np
import xarray as xr

from lithoflow.earth.conversions import ConversionTable, conversion_table
from lithoflow.earth.lateral import Coverage, LateralTable, Position
from lithoflow.earth.models import LayeredModel, load_model
from lithoflow.earth.volumes import Volume, load_grid
from lithoflow.methods.common.posterior import has_posterior, representative_model
from lithoflow.products.findings import Findings
from lithoflow.products.netcdf import name_of
from lithoflow.settings import Depth
from lithoflow.signal.arrays import Array


def position_of(records: xr.Dataset) -> Position | None:
    """None for a group of stations."""
    latitude, longitude, elevation = (
        records.attrs.get(f"station_{name}", np.nan) for name in ("latitude", "longitude", "elevation")
    )
    return (
        Position(latitude, longitude, np.nan_to_num(elevation) / 1000)
        if np.isfinite(latitude + longitude)
        else None
    )


class DepthModels:
    def __init__(self, settings: Depth, inversions: Iterable[xr.Dataset] = ()) -> None:
        self.settings = settings
        self.general = load_model(settings.general_model)
        self.volume = Volume(load_grid(settings.model), self.general) if settings.is_3d else None
        self.by_station: dict[str, LayeredModel] = {}
        self.resolved: set[str] = set()
        self.offered: list[str] = []
        self._coverage = Coverage()
        for inversion in inversions if settings.is_inverted else ():
            self.offered.append(name_of(inversion))
            if has_posterior(inversion):
                self.by_station[name_of(inversion)] = representative_model(inversion).crust()
            if inversion["resolved"]:
                self.resolved.add(name_of(inversion))

    def of(self, station: str, position: Position | None) -> LayeredModel:
        if self.volume and position:
            return self.volume.column(*position)
        return self.by_station.get(station, self.general)

    def table(self, station: str, position: Position | None, depths: Array) -> ConversionTable:
        if self.volume and position:
            return LateralTable(self.volume, position, depths, self._coverage)
        return conversion_table(self.by_station.get(station, self.general), depths)

    def findings(self, stations: Iterable[str]) -> Findings:
        findings = Findings()
        if self.settings.is_inverted and (doubtful := sorted(set(stations) - self.resolved)):
            findings.add("depth_model_doubtful", count=len(doubtful), station=doubtful[0])
        return findings

    def fallback_findings(self) -> Findings:
        """Where the rays that were traced so far had to do without the 3-D model."""
        findings = Findings()
        fallback = self.settings.general_model
        if not (self.volume and self._coverage.deepest):
            return findings
        levels = self.volume.grid.depth
        share = self._coverage.missing / max(self._coverage.points, 1)
        if share > 0.5:
            findings.add("outside_3d_model", share=share, fallback=fallback)
        elif share:
            findings.add("gaps_in_3d_model", share=max(share, 0.01), fallback=fallback)
        if levels[0] > 0 or levels[-1] < self._coverage.deepest:
            findings.add("beyond_3d_model", top=levels[0], bottom=levels[-1], fallback=fallback)
        if len(self.volume.grid.speeds) == 1:
            findings.add(
                "one_speed_in_3d_model", speed=next(iter(self.volume.grid.speeds)).title(), fallback=fallback
            )
        return findings
