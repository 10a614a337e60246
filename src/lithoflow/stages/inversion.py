"""The inversion. It has a module of its own, since importing it loads the compiled sampler."""

import xarray as xr

from lithoflow.earth.models import model_text
from lithoflow.files import write_bytes
from lithoflow.jobs.job import Job
from lithoflow.methods.common.posterior import has_posterior, representative_model
from lithoflow.methods.inversion import invert
from lithoflow.settings import Inversion, Pmp


def inversion(
    job: Job,
    prf: xr.Dataset,
    windows: xr.Dataset,
    orientation: xr.Dataset,
    directional: xr.Dataset,
    settings: Inversion,
    pmp: Pmp,
    seed: int,
) -> None:
    result = invert(prf, settings, seed, windows, pmp, orientation, directional)
    job.write("inversion", result)
    text = f"# {job.name}: no model. {result.attrs['note']}\n"
    if has_posterior(result):
        verdict = "resolved" if result["resolved"] else "NOT RESOLVED: see findings.csv"
        title = f"{job.name}: one typical model of the inversion, with its Moho made sharp; {verdict}"
        text = model_text(representative_model(result), title)
    write_bytes(job.output["model"], text.encode())
