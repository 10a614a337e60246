"""PmP times from the SsPmp phase (Zhu & Liu 2020)."""

import numpy as np
import xarray as xr

from lithoflow.earth.models import LayeredModel, load_model
from lithoflow.methods.common.posterior import has_posterior, sample_models
from lithoflow.methods.common.sensor_doubt import sensor_doubts
from lithoflow.methods.pmp.background import Background, choose_background, settings_for_inversion
from lithoflow.methods.pmp.picking import pick_over
from lithoflow.products.netcdf import describe
from lithoflow.settings import Pmp

_VP_ERROR = 0.35  # km/s, between IASP91 and a real crust


def pick_pmp(
    windows: xr.Dataset,
    settings: Pmp | None = None,
    orientation: xr.Dataset | None = None,
    model: LayeredModel | None = None,
    inversion: xr.Dataset | None = None,
) -> xr.Dataset:
    """Measure PmP times, by finding the Moho depth that best fits each S waveform.

    Parameters
    ----------
    windows
        The station's PmP windows, as in work/stations/NET.STA/windows_pmp.nc.
    settings
        The depths (km) to search, the band (Hz) and the quality checks.
    orientation
        The station's orientation. Without it, the metadata's azimuths are used.
    model
        The background model, in place of `settings.model`.
    inversion
        The station's inversion. It gives the background if no model is named.

    Returns
    -------
    xarray.Dataset
        The content of pmp.nc: each record's `t_pmp` (s) and `moho_depth` (km), and the station's means. `t_pmp` is
        Eq. 3 of the paper for the best crust, in flat layers at the record's slowness.

    References
    ----------
    Zhu & Liu (2020), Earthquake Science.
    """
    settings = settings or Pmp()
    wants_inverted = model is None and settings.is_inverted
    if wants_inverted and inversion is not None and has_posterior(inversion):
        if "PmP" in inversion.attrs["basis"]:  # so that the picks which it used are the ones that count
            settings = settings_for_inversion(windows, settings)
        crusts = [sample.crust() for sample in sample_models(inversion)]
        background = choose_background(crusts, windows, settings, orientation)
        picks, findings = pick_over(background.model, windows, settings, orientation)
        picks = _with_background_errors(picks, background, crusts, settings)
    else:
        picks, findings = pick_over(
            (model or load_model(settings.general_model)).crust(), windows, settings, orientation
        )
        picks["t_pmp_model_std"] = 0.0
        if wants_inverted and picks["count"]:
            findings.add("pmp_without_background")
            picks["mean_moho_depth_model_std"] = _error_from_vp(picks)
    if orientation is not None and picks["count"]:
        findings += sensor_doubts(orientation)
    picks["resolved"] = not findings
    return describe(
        picks, "PmP picks", windows if orientation is None else orientation, findings, pmp=settings
    )


def _error_from_vp(picks: xr.Dataset) -> float:
    """SsPmp travels nearly level, so an error in Vp counts about three times in the depth."""
    vp, slowness = (picks[name].values[picks["in_mean"].values].mean() for name in ("vp", "slowness"))
    return picks["mean_moho_depth"].item() * _VP_ERROR / vp / max(1 - (slowness * vp) ** 2, 0.1)


def _with_background_errors(
    picks: xr.Dataset, background: Background, crusts: list[LayeredModel], settings: Pmp
) -> xr.Dataset:
    """Widen the means' errors by what the other crusts and mantles of the posterior would give."""
    depth = picks["mean_moho_depth"].item()
    if np.isnan(background.time) and picks["count"]:  # too few records to choose with
        slowness = float(picks["slowness"].values[picks["in_mean"].values].mean())
        time = float(background.model.pmp_time(depth, slowness))
        background = background._replace(slowness=slowness, time=time, time_std=0.0)
    depths = background.depths_in(crusts)
    times = np.array(
        [crust.pmp_time(depth, settings.reference_slowness) for crust, depth in zip(crusts, depths)]
    )
    background_errors = background.time_std / background.rate_in(background.model), background.time_std
    for name, values, background_error in zip(
        ("moho_depth", "t_pmp_reference"), (depths, times), background_errors
    ):
        scatter = max(picks[f"mean_{name}_std"].item(), background_error)
        low, middle, high = np.quantile(values, [0.16, 0.5, 0.84])
        off_centre = middle - picks[f"mean_{name}"].item()  # the chosen crust is but one of them
        picks[f"mean_{name}_std"] = np.linalg.norm([scatter, (high - low) / 2, off_centre])
    # Which of the equally good crusts was chosen is chance, and should not move the station's time.
    picks["mean_t_pmp_reference"] = picks["mean_t_pmp_reference"] + background.rivals_later
    mantle = background.slope * np.std([crust.vp[-1] for crust in crusts])
    return picks.assign(t_pmp_model_std=np.hypot(background.time_std, mantle))
