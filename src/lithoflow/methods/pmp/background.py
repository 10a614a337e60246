"""Letting the PmP records choose their background among the inversion's models.

The fit needs the right shallow crust. The time then depends on the mantle's Vp, which sets the phase of
the reflection and which these records cannot tell.
"""

from typing import NamedTuple

import numpy as np
import xarray as xr

from lithoflow.earth.models import LayeredModel
from lithoflow.methods.pmp.picking import pick_over
from lithoflow.products.findings import Findings
from lithoflow.settings import Pmp
from lithoflow.signal.arrays import Array

_RANKS = (0.5, 0.35, 0.65, 0.15, 0.8, 0.93)  # of the candidates' mean Vp, the most typical first
_MOST_RECORDS = 40  # for the choice
_LEAST_SLOWNESS = 0.115  # s/km; steeper rays are pre-critical over any mantle
_NEARLY_AS_GOOD = 0.03  # of the explained share
_CHANCE = 0.1
_MANTLE_STEP = 0.15  # km/s
_LEAST_TIME_ERROR = 0.05  # s
_POST_CRITICAL = 0.124  # s/km, over most mantles


class Background(NamedTuple):
    """The best model, and the PmP time that the records give over it."""

    model: LayeredModel
    resolved: bool = False
    slowness: float = np.nan  # s/km
    time: float = np.nan  # s
    time_std: float = np.nan  # from scatter and from the choice of crust
    slope: float = 0.0  # s per km/s of the mantle's Vp
    picks: int = 0
    picks_agree: bool = False
    rivals_later: float = 0.0  # s by which the mean over all crusts that fit as well follows this one's time

    def depths_in(self, models: list[LayeredModel]) -> Array:
        """The Moho that the time gives in each of other crusts, with its own mantle."""
        depths = []
        for model in models:
            time = self.time + self.slope * (model.vp[-1] - self.model.vp[-1])
            depths.append(
                model.tops[-1] + (time - model.pmp_time(model.tops[-1], self.slowness)) / self.rate_in(model)
            )
        return np.array(depths)

    def rate_in(self, model: LayeredModel) -> float:
        """Seconds of PmP time per km of depth."""
        return 2 * float(np.sqrt(max(model.vp[-2] ** -2 - self.slowness**2, 1e-4)))


def usable_records(windows: xr.Dataset) -> xr.Dataset:
    """The largest events that may be post-critical."""
    flat = np.flatnonzero(windows["slowness"].values > _LEAST_SLOWNESS)
    largest = np.argsort(-np.nan_to_num(windows["magnitude"].values[flat]), kind="stable")[:_MOST_RECORDS]
    return windows.isel(record=np.sort(flat[largest]))


def _with_mantle_vp(crust: LayeredModel, vp: float) -> LayeredModel:
    rows = crust.rows
    rows[-1, 1] = vp
    return LayeredModel.from_rows(rows)


def _candidates(crusts: list[LayeredModel]) -> list[LayeredModel]:
    """From slow to fast, each with its own layering, and all over the typical mantle."""
    mean_vp = np.array([crust.tops[-1] / np.sum(crust.thickness / crust.vp) for crust in crusts])
    mantle_vp = float(np.median([crust.vp[-1] for crust in crusts]))
    chosen = np.argsort(mean_vp, kind="stable")[(np.array(_RANKS) * len(crusts)).astype(int)]
    return [_with_mantle_vp(crusts[index], mantle_vp) for index in chosen]


def _picks_agree(findings: Findings) -> bool:
    return not {"pmp_drifts", "pmp_scattered"} & {finding.code for finding in findings}


def settings_for_inversion(windows: xr.Dataset, settings: Pmp) -> Pmp:
    """Just short of the critical angle SsPmp is still large, so such picks count if there can be no others."""
    if usable_records(windows)["slowness"].values.max(initial=0) < _POST_CRITICAL:
        return settings.model_copy(update={"include_precritical": True})
    return settings


def choose_background(
    crusts: list[LayeredModel], windows: xr.Dataset, settings: Pmp, orientation: xr.Dataset | None
) -> Background:
    candidates = _candidates(crusts)
    records = usable_records(windows)
    if records.sizes["record"] == 0:
        return Background(candidates[0])
    trials = [pick_over(model, records, settings, orientation) for model in candidates]
    # A record that a background cannot fit counts against it.
    fits = np.array([picks["fit"].values[picks["in_mean"].values].sum() for picks, _ in trials])
    agree = np.array([_picks_agree(findings) for _, findings in trials]) & (fits > 0)
    fits *= agree | (not agree.any())  # a drift with slowness is the mark of a wrong crust
    # Small differences in fit are chance, so of the crusts that are about as good the most typical is taken.
    margin = _NEARLY_AS_GOOD * trials[int(fits.argmax())][0]["count"].item() + _CHANCE
    rivals = np.flatnonzero((fits >= fits.max() - margin) & (fits > 0))
    best = int(rivals[0]) if len(rivals) else 0
    model, (picks, findings) = candidates[best], trials[best]
    if not picks["count"]:
        return Background(model)
    slowness = float(picks["slowness"].values[picks["in_mean"].values].mean())

    def time_of(crust: LayeredModel, used_picks: xr.Dataset) -> float:
        return float(crust.pmp_time(used_picks["mean_moho_depth"].item(), slowness))

    def reference_time(index: int) -> float:
        return trials[index][0]["mean_t_pmp_reference"].item()

    background = Background(model, not findings, slowness, time_of(model, picks))
    choice = np.mean(
        [(time_of(candidates[index], trials[index][0]) - background.time) ** 2 for index in rivals]
    )
    scatter = background.rate_in(model) * picks["mean_moho_depth_std"].item()
    faster = pick_over(_with_mantle_vp(model, model.vp[-1] + _MANTLE_STEP), records, settings, orientation)[0]
    return background._replace(
        time_std=float(np.sqrt(scatter**2 + choice + _LEAST_TIME_ERROR**2)),
        slope=_time_shift(picks, faster) / _MANTLE_STEP,
        picks=picks["count"].item(),
        picks_agree=bool(agree[best]),
        rivals_later=float(np.mean([reference_time(int(index)) for index in rivals]) - reference_time(best)),
    )


def _time_shift(picks: xr.Dataset, others: xr.Dataset) -> float:
    counted = picks.isel(record=picks["in_mean"].values)
    _, in_counted, other = np.intersect1d(
        counted["event_id"].values, others["event_id"].values, return_indices=True
    )
    return (
        float(np.median(others["t_pmp"].values[other] - counted["t_pmp"].values[in_counted]))
        if len(in_counted)
        else 0.0
    )
