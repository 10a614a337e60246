"""The inversion's model as text. It stands apart from the sampler, which is slow to load."""

import xarray as xr

from lithoflow.earth.models import model_text
from lithoflow.methods.common.posterior import has_posterior, representative_model


def typical_model_text(inversion: xr.Dataset, station: str) -> str:
    """The content of model.txt."""
    if not has_posterior(inversion):
        return f"# {station}: no model. {inversion.attrs['note']}\n"
    verdict = "resolved" if inversion["resolved"] else "NOT RESOLVED: see findings.csv"
    title = f"{station}: one typical model of the inversion, with its Moho made sharp; {verdict}"
    return model_text(representative_model(inversion), title)
