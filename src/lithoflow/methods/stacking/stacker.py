"""Stacks of any criterion's choice among a station's S receiver functions."""

import numpy as np
import xarray as xr

from lithoflow.methods.common.depth_models import DepthModels
from lithoflow.methods.common.migration import migrate
from lithoflow.methods.common.records import event_numbers
from lithoflow.methods.stacking.bootstrap import Stack, bootstrap_stack
from lithoflow.methods.stacking.screening import Selection, select
from lithoflow.products.netcdf import name_of, settings_of
from lithoflow.settings import Depth, Screening
from lithoflow.settings.s_waves import CRITERIA
from lithoflow.signal.arrays import Array, ratio, rms, span
from lithoflow.signal.statistics import generator

_LEAST_BINS = 8  # with fewer, their scatter is too poorly known, and events are resampled instead


class Stacker:
    """The selections of every phase, and stacks of any subset."""

    def __init__(
        self, srf: xr.Dataset, settings: Screening, depth: Depth, models: DepthModels, seed: int
    ) -> None:
        self.srf, self.settings, self.seed = srf, settings, seed
        self.time, self.traces, phase = (srf[name].values for name in ("time", "srf", "phase"))
        configured = settings_of(srf).get("srf", {}).get("phases", [])
        self.phases = [name for name in ("S", "SKS", "ScS") if name in configured or name in phase] or ["S"]
        self.members = {name: np.flatnonzero(phase == name) for name in self.phases}
        self.tables = {
            n: srf[["distance", "lqr", "amp", "event_depth", "phase"]].isel(record=m)
            for n, m in self.members.items()
        }
        self.selections = {
            n: select(self.tables[n], settings, seed) for n, m in self.members.items() if len(m)
        }
        self.weights = np.zeros((len(CRITERIA), len(phase)))
        self.bin = np.zeros(len(phase), int)
        self.bin_count = 0
        for name, selection in self.selections.items():
            self.weights[:, self.members[name]] = selection.weights()
            self.bin[self.members[name]] = selection.bin + self.bin_count
            self.bin_count += len(selection.edges)
        self.pooled = len(np.unique(srf["station"].values)) > 1
        self.event = event_numbers(srf["origin_time"].values)
        self.migrated = migrate(srf, depth, models, "S", self.traces)

    def chosen(self, criterion: int, phases: list[str]) -> Array:
        members = np.concatenate([self.members[name] for name in phases])
        return members[self.weights[criterion, members] > 0]

    def stack(self, criterion: int, phases: list[str]) -> Stack | None:
        """One stack of the three forms side by side: as recorded, moved out, and in depth."""
        chosen = self.chosen(criterion, phases)
        if len(chosen) == 0:
            return None
        by_bin = not self.pooled and len(np.unique(self.bin[chosen])) >= _LEAST_BINS
        forms = [
            self.traces[chosen],
            self.migrated.moved_out[chosen][:, self.time < 0],
            self.migrated.in_depth[chosen],
        ]
        random = generator(self.seed, name_of(self.srf), "bootstrap", CRITERIA[criterion], *phases)
        units = (self.bin if by_bin else self.event)[chosen]
        return bootstrap_stack(
            np.hstack(forms), self.weights[criterion, chosen], units, self.settings.resamples, random
        )

    def forms(self, stack: Stack | None) -> tuple[Array, Array, Array]:
        """`(stack, lower or upper; sample)` as recorded, moved out, and in depth with the sign flipped."""
        before = int(np.sum(self.time < 0))
        depths = len(self.migrated.depths)
        rows = np.full((3, len(self.time) + before + depths), np.nan, np.float32)
        if stack is not None:
            rows[:] = stack.mean + np.outer([0, -1, 1], stack.half_width(self.settings.confidence))
            rows[0] = stack.mean
        plain, moved, in_depth = np.split(rows, [len(self.time), len(self.time) + before], axis=1)
        return plain, np.hstack([moved, plain[:, before:]]), -in_depth[[0, 2, 1]]

    def amp1(self, selection: Selection, members: Array) -> Array:
        weights = selection.weights()
        early = self.traces[members, span(self.time, self.settings.amp1_window)]
        return rms(ratio(weights @ early, weights.sum(axis=1, keepdims=True)))
