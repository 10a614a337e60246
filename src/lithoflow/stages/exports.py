"""A station's receiver functions for another program."""

from pathlib import Path

from lithoflow.jobs.job import Job
from lithoflow.products.exports import export_rf, export_seispy, export_text
from lithoflow.products.netcdf import open_product


def export(job: Job, prf: Path, srf: Path, isotropic: Path) -> None:
    folder = job.output["folder"]
    folder.mkdir(parents=True, exist_ok=True)
    if folder.parent.name == "text":
        export_text(open_product(isotropic), folder)
    else:
        write = {"rf": export_rf, "seispy": export_seispy}[folder.parent.name]
        write(open_product(prf), open_product(srf), folder)
