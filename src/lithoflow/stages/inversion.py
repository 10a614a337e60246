"""The inversion. It has a module of its own, since importing it loads the compiled sampler."""

from pathlib import Path

import xarray as xr

from lithoflow.earth.models import model_text
from lithoflow.files import write_bytes
from lithoflow.jobs.job import Job
from lithoflow.methods.common.p_waveforms import WHITENED
from lithoflow.methods.common.posterior import has_posterior, representative_model
from lithoflow.methods.inversion import invert
from lithoflow.methods.srf import s_receiver_functions
from lithoflow.products.netcdf import open_product
from lithoflow.settings import Inversion, Pmp, Srf


def inversion(
    job: Job,
    prf: Path,
    windows: xr.Dataset,
    s_windows: Path,
    orientation: xr.Dataset,
    directional: xr.Dataset,
    settings: Inversion,
    pmp: Pmp,
    s_settings: Srf,
    seed: int,
) -> None:
    # Not read from srf.nc, whose piercing points may need this inversion.
    srf = s_receiver_functions(open_product(s_windows), s_settings, orientation) if settings.use_s else None
    result = invert(
        open_product(prf, without=WHITENED), settings, seed, windows, pmp, orientation, directional, srf
    )
    job.write("inversion", result)
    text = f"# {job.name}: no model. {result.attrs['note']}\n"
    if has_posterior(result):
        verdict = "resolved" if result["resolved"] else "NOT RESOLVED: see findings.csv"
        title = f"{job.name}: one typical model of the inversion, with its Moho made sharp; {verdict}"
        text = model_text(representative_model(result), title)
    write_bytes(job.output["model"], text.encode())
