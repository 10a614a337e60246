"""P receiver functions after moveout, and their conversions at 410 and 660 km (Yuan et al., Figs 11 and 12)."""

from collections.abc import Iterable

import numpy as np
import xarray as xr

from lithoflow.methods.common.depth_models import DepthModels
from lithoflow.methods.common.migration import Migrated, migrate
from lithoflow.methods.common.multiples import moves_out_as_conversion
from lithoflow.methods.common.records import event_numbers
from lithoflow.methods.common.surface_layer import find_surface_layer
from lithoflow.methods.stacking.bootstrap import Stack, bootstrap_stack
from lithoflow.methods.stacking.picks import KINDS, Pick, Picker, pick_variables
from lithoflow.methods.stacking.sections import sector_section
from lithoflow.products.findings import Findings
from lithoflow.products.netcdf import Variables, describe, name_of
from lithoflow.settings import Depth, Picks, Screening
from lithoflow.signal.arrays import Array, ratio
from lithoflow.signal.statistics import generator

# Shares of a depth by which the model may be wrong. The upper mantle shifts both boundaries alike.
_DEPTH_MODEL_ERROR, _THICKNESS_MODEL_ERROR = 0.04, 0.02
# Counted once each, pulses of noise pass two or three times as often as the confidence allows.
_CHANCES_PER_PULSE = 4.0
_HALF_HEIGHT_WIDTH = 1.67  # of a Gaussian pulse, times a
_BAND = ("stack", "lower", "upper")  # the rows of `_with_band`


def stack_p_functions(
    prf: xr.Dataset,
    screening: Screening | None = None,
    depth: Depth | None = None,
    picks: Picks | None = None,
    seed: int = 0,
    inversions: Iterable[xr.Dataset] = (),
) -> xr.Dataset:
    """Move out and stack the radials of the widest pulse, and pick P410s and P660s.

    Parameters
    ----------
    prf
        The station's P receiver functions, as in `Station.prf`.
    screening
        Only its confidence and its number of resamples apply.
    depth
        The velocity model and the depth axis (km). By default IASP91.
    picks
        What counts as a detection.
    seed
        Seeds the random draws, together with the station's name.
    inversions
        The stations' inversions. They are needed only with `Depth(model="inverted")`.

    Returns
    -------
    xarray.Dataset
        The content of prf_stack.nc: the stack in time (s) and in depth (km), and the `pick_` variables.

    References
    ----------
    Kim & Rhie, Calculation of station-representative isotropic receiver functions.
    """
    screening = screening or Screening()
    depth = depth or Depth()
    picks = picks or Picks()
    time = prf["time"].values
    widest = int(prf["gauss"].values.argmin())
    gauss = prf["gauss"].values[widest]
    migrated = migrate(prf, depth, DepthModels(depth, inversions), "P", prf["radial"].values[widest])
    event = event_numbers(prf["origin_time"].values)
    random = generator(seed, name_of(prf), "P stack")
    variables: Variables = {
        "count": np.int32(len(event)),
        "reference_delay": ("depth", migrated.reference_delay),
    }

    def stack_of(traces: Array) -> Stack | None:
        if not len(event):
            return None
        return bootstrap_stack(traces, np.ones(len(event)), event, screening.resamples, random)

    # The stack in time is not kept: two at once would take much memory.
    in_time = _with_band(stack_of(migrated.moved_out), len(time), screening.confidence)
    stack = stack_of(migrated.in_depth)
    in_depth = _with_band(stack, len(migrated.depths), screening.confidence)
    variables |= {f"moveout_{name}": ("time", row) for name, row in zip(_BAND, in_time)}
    variables |= {f"migrated_{name}": ("depth", row) for name, row in zip(_BAND, in_depth)}
    detections = [Pick(kind, remark="none detected: too few records") for kind in KINDS[2:]]
    if stack and len(np.unique(event)) >= picks.min_events:
        detections = _pick(stack, migrated, gauss, picks, screening.confidence)
    findings = Findings()
    for index, pick in enumerate(detections):
        if pick.detected and not _is_conversion(pick, prf, widest, migrated):
            findings.add("pick_may_be_multiple", depth=pick.depth, boundary=pick.kind)
            detections[index] = Pick(pick.kind, remark="none detected: the peak may be a multiple")
    if any(pick.detected for pick in detections) and (surface_layer := find_surface_layer(prf)):
        findings.add("transition_zone_under_cover", cover=surface_layer.name)
    variables |= pick_variables(detections, _DEPTH_MODEL_ERROR) | _thickness(*detections)
    variables |= sector_section(migrated.moved_out, prf["back_azimuth"].values)
    dataset = xr.Dataset(variables, {"time": time, "depth": migrated.depths}, {"gauss": gauss})
    sections = {"screening": screening, "depth": depth, "picks": picks}
    return describe(dataset, "Stacks of P receiver functions after moveout", prf, findings, **sections)


def _with_band(stack: Stack | None, length: int, confidence: float) -> Array:
    if stack is None:
        return np.full((len(_BAND), length), np.nan)
    half_width = stack.half_width(confidence)
    return np.array([stack.mean, stack.mean - half_width, stack.mean + half_width], float)


def _pick(stack: Stack, migrated: Migrated, gauss: float, settings: Picks, confidence: float) -> list[Pick]:
    """The picker knows S, whose sign and time are the reverse of P's."""
    delay: Array = ratio(np.nansum(migrated.delay, axis=0), np.isfinite(migrated.delay).sum(axis=0))
    reversed_stack = stack._replace(mean=-stack.mean, sums=-stack.sums)
    settings = settings.model_copy(update={"min_amplitude": settings.min_p_amplitude})
    picker = Picker(
        reversed_stack,
        migrated.depths,
        delay,
        migrated.reference_delay,
        settings,
        confidence,
        _CHANCES_PER_PULSE,
    )
    return [
        pick._replace(time=-pick.time, time_reference=-pick.time_reference, amplitude=-pick.amplitude)
        for pick in picker.pick_transition_zone(_HALF_HEIGHT_WIDTH / gauss)
    ]


def _is_conversion(pick: Pick, prf: xr.Dataset, gauss_index: int, migrated: Migrated) -> bool:
    delays = migrated.delay[:, np.abs(migrated.depths - pick.depth).argmin()]
    width = _HALF_HEIGHT_WIDTH / prf["gauss"].values[gauss_index]
    radial = prf["radial"].values[gauss_index]
    return moves_out_as_conversion(radial, prf["time"].values, prf["slowness"].values, delays, width)


def _thickness(upper: Pick, lower: Pick) -> Variables:
    thickness = lower.depth - upper.depth
    return {
        "transition_zone_thickness": thickness,
        "transition_zone_thickness_std": np.hypot(upper.depth_std, lower.depth_std),
        "transition_zone_thickness_model_std": _THICKNESS_MODEL_ERROR * thickness,
    }
