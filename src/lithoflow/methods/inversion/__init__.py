"""The crust from the isotropic RRF, by a transdimensional, hierarchical Bayesian inversion.

Kim & Rhie, section 5.5; the sampler follows Bodin et al. (2012), with parallel tempering.
"""

import xarray as xr

from lithoflow.earth.models import LayeredModel as LayeredModel
from lithoflow.earth.models import load_model as load_model
from lithoflow.inputs.dispersion import read_dispersion
from lithoflow.methods.common.cover import find_cover
from lithoflow.methods.common.p_waveforms import has_waveforms
from lithoflow.methods.common.posterior import with_sharp_moho
from lithoflow.methods.directional.corrections import main_side, resolved_crust
from lithoflow.methods.inversion import dispersion, fits, posterior
from lithoflow.methods.inversion.observations import observe
from lithoflow.methods.inversion.sampling import Sampler, layers_of
from lithoflow.methods.inversion.setup import data_of, prior_of, site_of, troughs_of
from lithoflow.methods.inversion.verdict import describe_layers, judge, size_for_a_firm_verdict
from lithoflow.methods.pmp.background import choose_background, usable_records
from lithoflow.products.findings import Finding as Finding
from lithoflow.products.findings import Findings
from lithoflow.products.findings import finding as finding
from lithoflow.products.findings import findings_of as findings_of
from lithoflow.products.netcdf import Variables as Variables
from lithoflow.products.netcdf import describe, name_of
from lithoflow.products.netcdf import settings_of as settings_of
from lithoflow.products.netcdf import texts as texts
from lithoflow.products.netcdf import to_times as to_times
from lithoflow.settings import Inversion, Pmp
from lithoflow.signal.arrays import Array as Array
from lithoflow.signal.arrays import axis as axis
from lithoflow.signal.statistics import generator

_TITLE = "Bayesian inversion for the crust"
_FIRST_SHARE = 0.25  # of the budget, for the receiver functions alone
_LINEARISATIONS = 4
_GUIDES = 60  # samples from which backgrounds are chosen, and about which dispersion is linearised


def invert(
    prf: xr.Dataset,
    settings: Inversion | None = None,
    seed: int = 0,
    pmp_windows: xr.Dataset | None = None,
    pmp: Pmp | None = None,
    orientation: xr.Dataset | None = None,
    directional: xr.Dataset | None = None,
) -> xr.Dataset:
    """Sample the models that fit a station's P receiver functions: the content of inversion.nc.

    Parameters
    ----------
    pmp_windows, pmp, orientation
        The station's PmP records, and what `pick_pmp` needs for them. They constrain Vp.
    directional
        The result of `directional_structure`. A resolved dip or anisotropy is taken out of the data, and at a
        step only the main side is inverted.
    """
    settings, findings, prf = settings or Inversion(), Findings(), main_side(prf, directional)
    if (count := prf.sizes["record"]) < settings.min_events:
        findings.add(
            "inversion_too_few" if count else "inversion_no_records", count=count, needed=settings.min_events
        )
        return describe(posterior.empty(), _TITLE, prf, findings, inversion=settings)
    cover = find_cover(prf)
    if settings.water_depth is not None:
        cover = cover._replace(water_depth=settings.water_depth)
    elif cover.water_depth:
        findings.add("water_assumed", depth=cover.water_depth)
    site, is_isotropic = site_of(prf, cover.water_depth), settings.data == "isotropic"
    rings = bool(site.water_depth or site.burial_depth)
    crust = resolved_crust(directional, ("dip", "anisotropy")) if is_isotropic else None
    observations = observe(prf, is_isotropic and has_waveforms(prf), is_isotropic, rings, crust)
    # Without its trough a slow layer could only be one that others cancel, and such models mix very slowly.
    troughs = troughs_of(prf)
    prior, data = prior_of(settings, site, troughs), data_of(observations, site)
    sampler = Sampler(prior, data, generator(seed, name_of(prf), "inversion"), settings.effort, troughs)
    basis = ["receiver functions"]
    curves = _add_dispersion(sampler, settings.dispersion, findings) if settings.dispersion else None
    if curves:
        basis.append("dispersion")
    if (
        settings.use_pmp
        and pmp_windows is not None
        and _add_pmp(sampler, pmp_windows, pmp or Pmp(), orientation)
    ):
        basis.append("PmP")
    sampler.sample()
    dataset = posterior.summarise(sampler, observations.lateral_share)
    needed = size_for_a_firm_verdict(dataset, settings)
    if needed > dataset["effective_sample_size"]:  # or the seed would decide
        sampler.sample(enough=needed)
        dataset = posterior.summarise(sampler, observations.lateral_share)
    dataset = dataset.assign(
        fits.of_receiver_functions(sampler, observations) | fits.of_dispersion(sampler, curves)
    )
    doubts = judge(dataset, prior["moho_depths"], settings)
    dataset["resolved"], dataset.attrs["basis"] = not doubts, "inversion of " + " + ".join(basis)
    return describe(dataset, _TITLE, prf, findings + doubts + describe_layers(dataset), inversion=settings)


def _add_dispersion(sampler: Sampler, path: str, findings: Findings) -> dispersion.Curves | None:
    measurements = read_dispersion(path)
    if skipped := sum(own.mode > 0 or own.period > dispersion.LONGEST_PERIOD for own in measurements):
        findings.add("dispersion_skipped", count=skipped, period=dispersion.LONGEST_PERIOD)
    curves = dispersion.averaged(measurements)
    for _ in range(_LINEARISATIONS if curves else 0):
        sampler.sample(most_rounds=3)
        if curves and dispersion.linearise(
            sampler.data, layers_of(sampler.thinned(_GUIDES), sampler.prior), curves
        ):
            sampler.data_changed()
    if not sampler.data["periods"]:
        findings.add("dispersion_unused")
        return None
    return curves


def _add_pmp(sampler: Sampler, windows: xr.Dataset, settings: Pmp, orientation: xr.Dataset | None) -> bool:
    """Measure the PmP time over crusts that fit the other data, and make it a datum if it is resolved."""
    if usable_records(windows).sizes["record"] < settings.min_picks:
        return False
    sampler.sample(share=_FIRST_SHARE)
    crusts = []
    for layers in layers_of(sampler.thinned(_GUIDES), sampler.prior):
        depth = layers["cover_thickness"] + layers["crust_thickness"]
        crusts.append(with_sharp_moho(dispersion.rows_of(layers), depth, layers["moho_width"]).crust())
    background = choose_background(crusts, windows, settings, orientation)
    if background.resolved:
        data = sampler.data
        data["pmp_time"], data["pmp_std"], data["pmp_slowness"] = (
            background.time,
            background.time_std,
            background.slowness,
        )
        data["pmp_mantle_vp"], data["pmp_slope"] = background.model.vp[-1], background.slope
        sampler.data_changed()
    return background.resolved
