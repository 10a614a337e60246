"""The crust and the lid, by a transdimensional, hierarchical Bayesian inversion.

Kim & Rhie, section 5.5; the sampler follows Bodin et al. (2012), with parallel tempering. The data join in turn:
P receiver functions, dispersion, the PmP time, and S receiver functions.
"""

from typing import NamedTuple

import numpy as np
import xarray as xr

from lithoflow.errors import InputError
from lithoflow.methods.common.p_waveforms import has_waveforms
from lithoflow.methods.common.posterior import has_posterior
from lithoflow.methods.common.records import choices_of
from lithoflow.methods.common.sensor_doubt import sensor_doubts
from lithoflow.methods.common.surface_layer import find_surface_layer
from lithoflow.methods.directional.corrections import main_side, resolved_crust
from lithoflow.methods.inversion import fits, posterior
from lithoflow.methods.inversion.assumptions import with_assumptions
from lithoflow.methods.inversion.data import dispersion
from lithoflow.methods.inversion.data.p_stacks import Observations, are_stacks, observe
from lithoflow.methods.inversion.data.pmp_time import add_pmp
from lithoflow.methods.inversion.data.s_stacks import SBin, observe_s
from lithoflow.methods.inversion.lid_verdict import judge_lid, measure_lid, no_lid
from lithoflow.methods.inversion.picked_ps import judge_pick
from lithoflow.methods.inversion.regional import dispersion_at, with_regional_priors
from lithoflow.methods.inversion.sampling import GUIDES, Sampler, layers_of
from lithoflow.methods.inversion.setup import Site, add_s_stacks, data_of, prior_of, site_of, troughs_of
from lithoflow.methods.inversion.verdict import (
    describe_layers,
    judge,
    judge_s,
    lacks_only_samples,
    size_for_a_firm_verdict,
)
from lithoflow.products.findings import Findings, findings_of
from lithoflow.products.netcdf import describe, name_of, settings_of
from lithoflow.settings import Inversion, Pmp
from lithoflow.signal.statistics import generator

_TITLE = "Bayesian inversion for the crust"
_LINEARISATIONS = 4
_FURTHER_EFFORTS = (2, 3, 4)  # times `effort`, where nothing but samples is lacking
_S_SHARE = 0.6  # of the budget, at least, once the S stacks have joined


class _Data(NamedTuple):
    """What the sampler holds, as the figures need it."""

    p_stacks: Observations | None
    s_stacks: list[SBin]
    curves: dispersion.Curves | None = None
    has_pmp: bool = False

    @property
    def basis(self) -> str:
        waves = "S " if not self.p_stacks else "P and S " if self.s_stacks else ""
        others = [name for name, is_used in (("dispersion", self.curves), ("PmP", self.has_pmp)) if is_used]
        return " + ".join([f"inversion of {waves}receiver functions", *others])


class _Answer(NamedTuple):
    dataset: xr.Dataset
    doubts: Findings  # of the Moho
    remarks: Findings


def invert(
    prf: xr.Dataset,
    settings: Inversion | None = None,
    seed: int = 0,
    pmp_windows: xr.Dataset | None = None,
    pmp: Pmp | None = None,
    orientation: xr.Dataset | None = None,
    directional: xr.Dataset | None = None,
    srf: xr.Dataset | None = None,
) -> xr.Dataset:
    """Sample the layered models that fit a station's receiver functions. It takes some seconds.

    Parameters
    ----------
    prf
        The station's P receiver functions, as in `Station.prf`.
    settings
        The priors, in km and km/s, and the data to use.
    seed
        Seeds the random draws, together with the station's name.
    pmp_windows
        The station's PmP windows. Their times constrain Vp.
    pmp
        How those are picked.
    orientation
        The station's orientation, for the PmP windows.
    directional
        The result of `directional_structure`. A resolved dip or anisotropy is taken out of the data, and at a
        step only the main side is inverted.
    srf
        The station's S receiver functions. They give the lid, and a Moho also where `prf` has no records.

    Returns
    -------
    xarray.Dataset
        The content of inversion.nc: `moho_depth` (km), `vp` (km/s) and `vp_vs` with their 95 % intervals, the Vs
        profile, and 500 models. Use the depth only if `resolved` is true.

    References
    ----------
    Bodin et al. (2012), J. Geophys. Res. 117, B02301.
    Kim & Rhie, Calculation of station-representative isotropic receiver functions.

    Examples
    --------
    >>> import lithoflow
    >>> station = lithoflow.Station.from_obspy(*lithoflow.example_data())
    >>> inversion = invert(station.prf)
    >>> bool(inversion.moho_depth_lower < 36 < inversion.moho_depth_upper)
    True
    """
    settings = settings or Inversion()
    prf = main_side(prf, directional)

    def invert_with(priors: Inversion) -> xr.Dataset:
        return _invert(prf, priors, seed, pmp_windows, pmp or Pmp(), orientation, directional, srf)

    notes = Findings()
    priors = with_regional_priors(settings, prf, notes)
    inversion = invert_with(priors)
    if has_posterior(inversion) and not sensor_doubts(prf):
        inversion, remarks = with_assumptions(
            inversion, priors, invert_with, _chosen_data(inversion, prf, srf)
        )
        notes += remarks
    return describe(inversion, _TITLE, prf, findings_of(inversion) + notes, inversion=settings)


def _chosen_data(inversion: xr.Dataset, prf: xr.Dataset, srf: xr.Dataset | None) -> list[str]:
    """The keys by which the user added data to the inversion, or left some out."""
    basis, keys = inversion.attrs["basis"], []
    if "observed_rrf" in inversion and "settings" in prf.attrs:
        keys += choices_of(settings_of(prf).get("prf", {}))
    if srf is not None and "S receiver" in basis:
        keys += choices_of(settings_of(srf)["srf"])
    return list(dict.fromkeys(keys)) + (["dispersion"] if "dispersion" in basis else [])


def _invert(
    prf: xr.Dataset,
    settings: Inversion,
    seed: int,
    pmp_windows: xr.Dataset | None,
    pmp: Pmp,
    orientation: xr.Dataset | None,
    directional: xr.Dataset | None,
    srf: xr.Dataset | None,
) -> xr.Dataset:
    findings = Findings()
    has_s = settings.use_s and srf is not None and srf.sizes["record"] >= settings.min_s_events
    if srf is not None and np.isnan(srf["lqr"].values).any():  # imported, with no known scale or rotation
        has_s = False
    s_stacks = observe_s(srf) if has_s and srf is not None else []
    has_p = (count := prf.sizes["record"]) >= (1 if are_stacks(prf) else settings.min_events)
    if not has_p and not s_stacks:
        findings.add(
            "inversion_too_few" if count else "inversion_no_records", count=count, needed=settings.min_events
        )
        return describe(posterior.empty().assign(no_lid()), _TITLE, prf, findings, inversion=settings)
    site = _site(prf, settings, findings)
    used = _Data(_p_stacks(prf, site, settings, directional), []) if has_p else _Data(None, s_stacks)
    # Without its trough a slow layer could only be one that others cancel, and such models mix very slowly.
    troughs = troughs_of(prf)
    data = data_of(used.p_stacks, site)
    add_s_stacks(data, used.s_stacks)
    random = generator(seed, name_of(prf), "inversion")
    try:
        sampler = Sampler(prior_of(settings, site, troughs, has_s), data, random, settings.effort, troughs)
    except InputError:
        if not settings.ps_time:
            raise
        findings.add("ps_time_impossible", time=settings.ps_time[0])
        return describe(posterior.empty().assign(no_lid()), _TITLE, prf, findings, inversion=settings)
    if settings.dispersion:
        used = used._replace(curves=_add_dispersion(sampler, settings.dispersion, prf, findings))
    if settings.use_pmp and pmp_windows is not None:
        used = used._replace(has_pmp=add_pmp(sampler, pmp_windows, pmp, orientation))
    answer = _answer(sampler, used, settings)
    if has_p and s_stacks:
        answer = _joined_by_s(answer, sampler, used._replace(s_stacks=s_stacks), settings)
    if settings.ps_time and (objections := judge_pick(prf, answer.dataset, settings.ps_time)):
        dataset = answer.dataset.assign(resolved=False, lid_resolved=False)
        answer = _Answer(dataset, Findings(objections + answer.doubts), answer.remarks)
    if doubts := sensor_doubts(prf):
        dataset = posterior.as_wide_as_prior(answer.dataset).assign(resolved=False, lid_resolved=False)
        answer = _Answer(dataset, doubts, Findings())
    return describe(
        answer.dataset, _TITLE, prf, findings + answer.doubts + answer.remarks, inversion=settings
    )


def _site(prf: xr.Dataset, settings: Inversion, findings: Findings) -> Site:
    if settings.water_depth is not None:
        return site_of(prf, settings.water_depth)
    if water_depth := find_surface_layer(prf).water_depth:
        findings.add("water_assumed", depth=water_depth)
    return site_of(prf, water_depth)


def _p_stacks(
    prf: xr.Dataset, site: Site, settings: Inversion, directional: xr.Dataset | None
) -> Observations:
    is_isotropic = settings.data == "isotropic"
    rings = bool(site.water_depth or site.burial_depth)
    crust = resolved_crust(directional, ("dip", "anisotropy")) if is_isotropic else None
    return observe(prf, is_isotropic and has_waveforms(prf), is_isotropic, rings, crust)


def _add_dispersion(
    sampler: Sampler, path: str, prf: xr.Dataset, findings: Findings
) -> dispersion.Curves | None:
    measurements = dispersion_at(path, prf)
    if not measurements:
        findings.add("dispersion_of_others", path=path)
        return None
    if skipped := sum(
        measurement.mode > 0 or measurement.period > dispersion.LONGEST_PERIOD for measurement in measurements
    ):
        findings.add("dispersion_skipped", count=skipped, period=dispersion.LONGEST_PERIOD)
    curves = dispersion.averaged(measurements)
    for _ in range(_LINEARISATIONS if curves else 0):
        sampler.sample(most_rounds=3)
        if curves and dispersion.linearise(
            sampler.data, layers_of(sampler.thinned(GUIDES), sampler.prior), curves
        ):
            sampler.data_changed()
    if not sampler.data["periods"]:
        findings.add("dispersion_unused")
        return None
    return curves


def _answer(sampler: Sampler, used: _Data, settings: Inversion) -> _Answer:
    """Sample with the data that the sampler has now, and judge the result."""
    sampler.sample()
    answer = _judged(sampler, used, settings)
    needed = size_for_a_firm_verdict(answer.dataset, settings)
    if needed > answer.dataset["effective_sample_size"] and sampler.has_budget:  # or the seed would decide
        sampler.sample(enough=needed)
        answer = _judged(sampler, used, settings)
    for factor in _FURTHER_EFFORTS:
        if not lacks_only_samples(answer.dataset, answer.doubts, settings):
            break
        sampler.extend_budget(factor * settings.effort)
        sampler.sample()
        answer = _judged(sampler, used, settings)
    return answer


def _judged(sampler: Sampler, used: _Data, settings: Inversion) -> _Answer:
    dataset = posterior.summarise(sampler, used.p_stacks.lateral_share if used.p_stacks else 0.0)
    variables = no_lid() | fits.of_dispersion(sampler, used.curves)
    if used.p_stacks:
        variables |= fits.of_receiver_functions(sampler, used.p_stacks)
    if used.s_stacks:
        stacks = [s_bin.stack for s_bin in used.s_stacks]
        slowness = np.average(
            [stack.slowness for stack in stacks], weights=[stack.records for stack in stacks]
        )
        variables |= fits.of_s_stacks(sampler, stacks) | measure_lid(sampler, float(slowness))
    dataset = dataset.assign(variables).assign_attrs(basis=used.basis)
    doubts = judge(dataset, sampler.prior["moho_depths"], settings)
    has_lid, lid_doubts = judge_lid(dataset, doubts)
    dataset = dataset.assign(resolved=not doubts, lid_resolved=has_lid)
    return _Answer(dataset, doubts, Findings(describe_layers(dataset) + lid_doubts))


def _joined_by_s(without_s: _Answer, sampler: Sampler, used: _Data, settings: Inversion) -> _Answer:
    """The answer of all the data; or the earlier one, if the S stacks contradict it or only spoil it."""
    add_s_stacks(sampler.data, used.s_stacks)
    sampler.data_changed()
    sampler.allow_at_least(_S_SHARE * settings.effort)
    joint = _answer(sampler, used, settings)
    objections = judge_s(joint.dataset, without_s.dataset)
    if not objections:
        return joint
    # The failed fit is kept, for the user to look at.
    s_fit = {
        name: variable
        for name, variable in joint.dataset.variables.items()
        if "srf" in str(name) or "s_bin" in variable.dims
    }
    dataset = without_s.dataset.assign(s_fit).assign_coords(s_time=joint.dataset["s_time"])
    return _Answer(dataset, without_s.doubts, Findings(without_s.remarks + objections))
