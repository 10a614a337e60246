"""Screened stacks of S receiver functions, with bands, diagnostics and picks."""

from typing import Any

import numpy as np
import xarray as xr

from lithoflow.earth.coefficients import s_to_p_transmission
from lithoflow.earth.models import load_model
from lithoflow.methods.common.migration import migrate
from lithoflow.methods.common.records import event_numbers
from lithoflow.methods.stacking.bootstrap import Stack, bootstrap_stack
from lithoflow.methods.stacking.picks import KINDS, Pick, Picker
from lithoflow.methods.stacking.screening import Selection, select
from lithoflow.products.netcdf import describe, name_of, settings_of, texts
from lithoflow.settings import Depth, Picks, Screening
from lithoflow.settings.s_waves import CRITERIA
from lithoflow.signal.arrays import Array, ratio, rms, sample, span
from lithoflow.signal.statistics import generator, group_sums

FRACTIONS = np.round(np.arange(0.1, 0.51, 0.05), 2)
_LEAST_BINS = 8  # with fewer, their scatter is too poorly known, and events are resampled instead


class _Stacker:
    """The selections of every phase, and stacks of any subset."""

    def __init__(self, srf: xr.Dataset, settings: Screening, depth: Depth, seed: int) -> None:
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
        self.weights, self.bin = np.zeros((len(CRITERIA), len(phase))), np.zeros(len(phase), int)
        self.bin_count = 0
        for name, selection in self.selections.items():
            self.weights[:, self.members[name]] = selection.weights()
            self.bin[self.members[name]] = selection.bin + self.bin_count
            self.bin_count += len(selection.edges)
        self.pooled = len(np.unique(srf["station"].values)) > 1
        self.event = event_numbers(srf["origin_time"].values)
        self.migrated = migrate(srf, depth)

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
        before, depths = int(np.sum(self.time < 0)), len(self.migrated.depths)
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


def stack_receiver_functions(
    srf: xr.Dataset,
    screening: Screening | None = None,
    depth: Depth | None = None,
    picks: Picks | None = None,
    seed: int = 0,
) -> xr.Dataset:
    """Screen, stack and pick S receiver functions: the content of srf_stack.nc.

    AMP1 is the RMS of a stack in `screening.amp1_window`, before any conversion of interest.
    """
    screening, depth, picks = screening or Screening(), depth or Depth(), picks or Picks()
    stacker = _Stacker(srf, screening, depth, seed)
    variables = _stacks(stacker) | _statistics(stacker)
    criterion, phases = _picked_stack(stacker, picks)
    found = _pick(stacker, criterion, phases, picks)
    for name, column in zip(Pick._fields, zip(*found)):
        variables[f"pick_{name}"] = ("pick", np.array(column))
    variables |= _sections(stacker, found, depth, picks)
    variables |= {
        name: srf[name].variable
        for name in ("event_id", "origin_time", "distance", "back_azimuth", "slowness")
    }
    variables["selected"] = (("criterion", "record"), stacker.weights > 0)
    coordinates = {"phase": stacker.phases, "criterion": list(CRITERIA), "time": stacker.time}
    coordinates |= {"depth": stacker.migrated.depths, "fraction": FRACTIONS}
    dataset = xr.Dataset(variables, coordinates, {"picked_criterion": CRITERIA[criterion]})
    thin = found[0].remark if "too thin" in found[0].remark else ""
    note = " ".join(filter(None, [srf.attrs.get("note"), thin and f"No pick: {thin.partition(': ')[2]}."]))
    return describe(
        dataset,
        "Screened stacks of S receiver functions",
        srf,
        note,
        screening=screening,
        depth=depth,
        picks=picks,
    )


def _stacks(stacker: _Stacker) -> dict[str, Any]:
    criteria, filled = range(len(CRITERIA)), list(stacker.selections)
    each = [[stacker.forms(stacker.stack(c, [phase])) for c in criteria] for phase in stacker.phases]
    alone = stacker.phases.index(filled[0]) if filled else 0
    combined = each[alone] if len(filled) < 2 else [stacker.forms(stacker.stack(c, filled)) for c in criteria]
    variables: dict[str, Any] = {}
    for form, (prefix, axis) in enumerate((("", "time"), ("moveout_", "time"), ("depth_", "depth"))):
        for row, name in enumerate(("stack", "lower", "upper")):
            values = np.array([[forms[form][row] for forms in phase] for phase in each])
            variables[prefix + name] = (("phase", "criterion", axis), values)
            if prefix:
                variables[f"combined_{prefix}{name}"] = (
                    ("criterion", axis),
                    np.array([f[form][row] for f in combined]),
                )
    return variables


def _statistics(stacker: _Stacker) -> dict[str, Any]:
    shape = (len(stacker.phases), len(CRITERIA))
    amp1, by_fraction = np.full(shape, np.nan), np.full((*shape, len(FRACTIONS)), np.nan)
    count, width = np.zeros(shape, np.int32), np.full(shape[0], np.nan)
    for phase, selection in stacker.selections.items():
        row, members = stacker.phases.index(phase), stacker.members[phase]
        amp1[row], count[row], width[row] = (
            stacker.amp1(selection, members),
            selection.chosen.sum(axis=1),
            selection.width,
        )
        for column, fraction in enumerate(FRACTIONS):
            trial = select(stacker.tables[phase], stacker.settings, stacker.seed, fraction)
            by_fraction[row, :, column] = stacker.amp1(trial, members)
    both = ("phase", "criterion")
    return {
        "amp1": (both, amp1),
        "amp1_by_fraction": ((*both, "fraction"), by_fraction),
        "count": (both, count),
        "bin_width": ("phase", width),
    }


def _picked_stack(stacker: _Stacker, settings: Picks) -> tuple[int, list[str]]:
    """The criterion and the phases to pick. Screening a handful of events costs more than it gains."""
    phases = list(stacker.selections) or stacker.phases
    criterion = CRITERIA.index(settings.criterion)
    enough = len(np.unique(stacker.event[stacker.chosen(criterion, phases)])) >= settings.min_screened_events
    return criterion if enough else CRITERIA.index("all"), phases


def _pick(stacker: _Stacker, criterion: int, phases: list[str], settings: Picks) -> list[Pick]:
    chosen, stack = stacker.chosen(criterion, phases), stacker.stack(criterion, phases)
    events = len(np.unique(stacker.event[chosen]))
    if stack is None or events < settings.min_events:
        remark = (
            f"none detected: the evidence is too thin ({events} of the {settings.min_events} events needed)"
        )
        return [Pick(kind, remark=remark) for kind in KINDS]
    migrated, weights = stacker.migrated, stacker.weights[criterion, chosen]
    last = slice(-len(migrated.depths), None)
    in_depth = Stack(*(part[..., last] for part in stack[:-1]), stack.counts)  # type: ignore[call-arg]
    delay = ratio(
        weights @ np.nan_to_num(migrated.delay[chosen]), weights @ np.isfinite(migrated.delay[chosen])
    )
    picker = Picker(
        in_depth, migrated.depths, delay, migrated.reference_delay, settings, stacker.settings.confidence
    )
    pulse = weights @ stacker.srf["pulse"].values[chosen] / weights.sum()
    found = picker.pick_all(stacker.srf["lag"].values, pulse)
    caution = "detected in unscreened records, where P coda can mimic it" * (CRITERIA[criterion] == "all")
    return [p._replace(remark=caution) if p.detected and p.kind != "moho" else p for p in found]


def _sections(stacker: _Stacker, picks: list[Pick], depth: Depth, settings: Picks) -> dict[str, Any]:
    """Each distance bin's stack, and its SMp and SLp amplitudes beside theory (Shen et al., Figs 4 and 7)."""
    migrated, bins = stacker.migrated, stacker.bin_count

    def by_bin(values: Array, criterion: int) -> Array:
        chosen = stacker.weights[criterion] > 0
        sums = group_sums(values[chosen], stacker.bin[chosen], bins)
        return ratio(sums.T, np.bincount(stacker.bin[chosen], minlength=bins)).T.astype(np.float32)

    criteria, everything = range(len(CRITERIA)), CRITERIA.index("all")
    slowness = by_bin(stacker.srf["slowness"].values, everything).astype(float)
    variables: dict[str, Any] = {
        "section": (("criterion", "bin", "time"), np.array([by_bin(stacker.traces, c) for c in criteria])),
        "bin_phase": (
            "bin",
            texts(name for name, selection in stacker.selections.items() for _ in selection.edges),
        ),
        "bin_start": (
            "bin",
            np.array([edge for s in stacker.selections.values() for edge in s.edges], float),
        ),
        "bin_distance": ("bin", by_bin(stacker.srf["distance"].values, everything)),
        "bin_slowness": ("bin", slowness),
    }
    model = load_model(depth.model)
    crust = model.crust()
    for name, kind in (("smp", "moho"), ("slp", "negative_gradient")):
        pick = max((pick for pick in picks if pick.kind == kind), key=lambda pick: abs(pick.amplitude))
        at_pick = sample(migrated.in_depth, migrated.depths, np.full((len(stacker.traces), 1), pick.depth))[
            :, 0
        ]
        variables[f"{name}_amplitude"] = (
            ("criterion", "bin"),
            np.array([by_bin(at_pick, c) for c in criteria]),
        )
        above, below = crust.rows[-2:, 1:]
        if kind != "moho":
            above, below = below, below * [1, 1 - settings.reference_drop, 1]
        theory = s_to_p_transmission(tuple(above), tuple(below), slowness)
        variables[f"{name}_theory"] = (
            "bin",
            np.where(slowness * max(above[0], below[0]) < 1, theory, np.nan),
        )
    return variables
