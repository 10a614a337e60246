"""Screened stacks of S receiver functions, with bands, diagnostics and picks."""

from collections.abc import Iterable

import numpy as np
import xarray as xr

from lithoflow.methods.common.depth_models import DepthModels, position_of
from lithoflow.methods.stacking.bootstrap import Stack
from lithoflow.methods.stacking.picks import KINDS, Pick, Picker, pick_variables
from lithoflow.methods.stacking.screening import select
from lithoflow.methods.stacking.sections import distance_sections, sector_section, slowness_section
from lithoflow.methods.stacking.stacker import Stacker
from lithoflow.products.findings import Finding, Findings, findings_of
from lithoflow.products.netcdf import Variables, describe, name_of
from lithoflow.settings import Depth, Picks, Screening
from lithoflow.settings.s_waves import CRITERIA
from lithoflow.signal.arrays import ratio

_MODEL_ERROR = 0.07  # of a depth: how much crusts differ in the delay that a kilometre gives
FRACTIONS = np.round(np.arange(0.1, 0.51, 0.05), 2)


def stack_receiver_functions(
    srf: xr.Dataset,
    screening: Screening | None = None,
    depth: Depth | None = None,
    picks: Picks | None = None,
    seed: int = 0,
    inversions: Iterable[xr.Dataset] = (),
    cover: str = "",
) -> xr.Dataset:
    """Screen, stack and pick S receiver functions.

    Parameters
    ----------
    srf
        The S receiver functions of a station, or the result of `pool`.
    screening
        The share of records that each criterion keeps, and the bootstrap.
    depth
        The velocity model and the depth axis (km). By default IASP91.
    picks
        Which stack is picked, and what counts as a detection.
    seed
        Seeds the random draws, together with the station's name.
    inversions
        The stations' inversions. They are needed only with `Depth(model="inverted")`.
    cover
        What lies over the crust, such as sediment or ice, as the attribute `cover` of isotropic.nc names it.

    Returns
    -------
    xarray.Dataset
        The content of srf_stack.nc: `stacked` `(phase, criterion, time)` with its band, the same after moveout and
        in depth (km), and the `pick_` variables. `amp1` is a stack's RMS in `screening.amp1_window`.

    References
    ----------
    Shen, Kim, Song & Lim (2019), Geophys. J. Int.
    Yuan, Kind, Li & Wang (2006), Geophys. J. Int. 165, 555.

    Examples
    --------
    >>> import lithoflow
    >>> station = lithoflow.Station.from_obspy(*lithoflow.example_data())
    >>> stacks = stack_receiver_functions(station.srf, Screening(fraction=0.5))
    >>> stacks.stacked.sel(phase="S", criterion="all").idxmin().item() < -4  # the Moho
    True
    """
    screening = screening or Screening()
    depth = depth or Depth()
    picks = picks or Picks()
    models = DepthModels(depth, inversions)
    stacker = Stacker(srf, screening, depth, models, seed)
    variables = _stacks(stacker) | _statistics(stacker)
    criterion, phases = _picked_stack(stacker, picks)
    findings = findings_of(srf)
    detections = _pick(stacker, criterion, phases, picks, findings)
    if any(pick.detected for pick in detections):
        findings += models.findings(srf["station"].values)
        if cover:
            findings.add("srf_under_cover", cover=cover)
            detections = [_remarked(pick, findings[-1]) if pick.detected else pick for pick in detections]
    variables |= _doubts(detections, cover)
    variables["reference_delay"] = ("depth", stacker.migrated.reference_delay)
    variables |= pick_variables(detections, _MODEL_ERROR)
    variables |= sector_section(stacker.migrated.moved_out, srf["back_azimuth"].values)
    variables |= slowness_section(stacker.traces, srf["slowness"].values)
    variables |= distance_sections(stacker, detections, models.of(name_of(srf), position_of(srf)), picks)
    variables |= _records(stacker)
    coordinates = {"phase": stacker.phases, "criterion": list(CRITERIA), "time": stacker.time}
    coordinates |= {"depth": stacker.migrated.depths, "fraction": FRACTIONS}
    dataset = xr.Dataset(variables, coordinates, {"picked_criterion": CRITERIA[criterion]})
    return describe(
        dataset,
        "Screened stacks of S receiver functions",
        srf,
        findings,
        screening=screening,
        depth=depth,
        picks=picks,
    )


def _doubts(picks: list[Pick], surface_layer: str) -> Variables:
    """A control fills in the last two."""
    return {
        "pick_under_cover": ("pick", np.array([pick.detected and bool(surface_layer) for pick in picks])),
        "pick_explained_by_control": ("pick", np.zeros(len(picks), bool)),
        "pick_control_amplitude": ("pick", np.full(len(picks), np.nan)),
    }


def _records(stacker: Stacker) -> Variables:
    names = ("event_id", "origin_time", "distance", "back_azimuth", "slowness", "event_depth")
    copied: Variables = {name: stacker.srf[name].variable for name in names}
    return copied | {"selected": (("criterion", "record"), stacker.weights > 0)}


def _stacks(stacker: Stacker) -> Variables:
    criteria = range(len(CRITERIA))
    filled = list(stacker.selections)
    by_phase = [[stacker.forms(stacker.stack(c, [phase])) for c in criteria] for phase in stacker.phases]
    alone = stacker.phases.index(filled[0]) if filled else 0
    combined = (
        by_phase[alone] if len(filled) < 2 else [stacker.forms(stacker.stack(c, filled)) for c in criteria]
    )
    variables: Variables = {}
    for form, (prefix, axis) in enumerate((("", "time"), ("moveout_", "time"), ("depth_", "depth"))):
        for row, name in enumerate(("stack", "lower", "upper")):
            values = np.array([[forms[form][row] for forms in phase] for phase in by_phase])
            variables[prefix + name] = (("phase", "criterion", axis), values)
            if prefix:
                variables[f"combined_{prefix}{name}"] = (
                    ("criterion", axis),
                    np.array([f[form][row] for f in combined]),
                )
    return variables


def _statistics(stacker: Stacker) -> Variables:
    shape = (len(stacker.phases), len(CRITERIA))
    amp1 = np.full(shape, np.nan)
    by_fraction = np.full((*shape, len(FRACTIONS)), np.nan)
    count = np.zeros(shape, np.int32)
    width = np.full(shape[0], np.nan)
    for phase, selection in stacker.selections.items():
        row = stacker.phases.index(phase)
        members = stacker.members[phase]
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


def _picked_stack(stacker: Stacker, settings: Picks) -> tuple[int, list[str]]:
    """The criterion and the phases to pick. Screening a handful of events costs more than it gains."""
    phases = list(stacker.selections) or stacker.phases
    has_lqr = np.isfinite(stacker.srf["lqr"].values).any()
    criterion = CRITERIA.index(settings.criterion if has_lqr else settings.criterion.replace("lqr", "amp"))
    enough = len(np.unique(stacker.event[stacker.chosen(criterion, phases)])) >= settings.min_screened_events
    return criterion if enough else CRITERIA.index("all"), phases


def _pick(
    stacker: Stacker, criterion: int, phases: list[str], settings: Picks, findings: Findings
) -> list[Pick]:
    """The picks. What qualifies them is added to `findings`, and to their remarks."""
    chosen = stacker.chosen(criterion, phases)
    stack = stacker.stack(criterion, phases)
    events = len(np.unique(stacker.event[chosen]))
    if stack is None or events < settings.min_events:
        findings.add("srf_too_thin", count=events, needed=settings.min_events)
        return [Pick(kind, remark=findings[-1].message) for kind in KINDS]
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
    detections = picker.pick_all(stacker.srf["lag"].values, pulse)
    for index, pick in enumerate(detections):
        if pick.detected and pick.kind != "moho" and CRITERIA[criterion] == "all":
            findings.add("srf_unscreened", boundary=pick.kind.replace("_", " "), depth=pick.depth)
            detections[index] = _remarked(pick, findings[-1])
    return detections


def _remarked(pick: Pick, finding: Finding) -> Pick:
    return pick._replace(remark="; ".join(filter(None, [pick.remark, finding.message])))
