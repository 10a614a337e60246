"""The PmP time as a datum."""

import numpy as np
import xarray as xr

from lithoflow.methods.common.posterior import with_sharp_moho
from lithoflow.methods.inversion.data.dispersion import rows_of
from lithoflow.methods.inversion.sampling import GUIDES, Sampler, layers_of
from lithoflow.methods.pmp.background import choose_background, settings_for_inversion, usable_records
from lithoflow.settings import Pmp

_FIRST_SHARE = 0.25  # of the budget, for the receiver functions alone
_FAR_AWAY = 0.35  # s for each pick: it is reflected some 50 km away, where the Moho is about 2 km off
_WRONG_OTHERWISE, _WRONG_IF_RESOLVED = 0.15, 0.02  # the chance that it is another arrival, or another cycle


def add_pmp(sampler: Sampler, windows: xr.Dataset, settings: Pmp, orientation: xr.Dataset | None) -> bool:
    """Measure it over crusts that fit the other data. Picks that contradict each other are not used."""
    if usable_records(windows).sizes["record"] == 0:
        return False
    settings = settings_for_inversion(windows, settings)
    sampler.sample(share=_FIRST_SHARE)
    crusts = []
    for layers in layers_of(sampler.thinned(GUIDES), sampler.prior):
        depth = layers["cover_thickness"] + layers["crust_thickness"]
        crusts.append(with_sharp_moho(rows_of(layers), depth, layers["moho_width"]).crust())
    background = choose_background(crusts, windows, settings, orientation)
    data = sampler.data
    if not background.picks_agree:
        return False
    data["pmp_time"], data["pmp_slowness"] = background.time, background.slowness
    data["pmp_std"] = np.hypot(background.time_std, _FAR_AWAY / np.sqrt(background.picks))
    data["pmp_wrong"] = _WRONG_IF_RESOLVED if background.resolved else _WRONG_OTHERWISE
    data["pmp_mantle_vp"], data["pmp_slope"] = background.model.vp[-1], background.slope
    sampler.data_changed()
    return True
