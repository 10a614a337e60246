"""A station's receiver functions for another program."""

from pathlib import Path

from lithoflow.jobs.job import Job
from lithoflow.products.acquisition_state import State
from lithoflow.products.exports import export_crust, export_rf, export_seispy, export_text
from lithoflow.products.netcdf import open_product
from lithoflow.products.summary.stations import summarise_station


def export(job: Job, prf: Path, srf: Path, isotropic: Path, products: list[Path], state: Path) -> None:
    folder = job.output["folder"]
    folder.mkdir(parents=True, exist_ok=True)
    if folder.parent.name == "text":
        export_text(open_product(isotropic), folder)
        export_crust(summarise_station(State.read(state), products).row, folder)
    else:
        write = {"rf": export_rf, "seispy": export_seispy}[folder.parent.name]
        write(open_product(prf), open_product(srf), folder)
