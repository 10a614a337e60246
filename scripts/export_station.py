"""Write a station's receiver functions for another program."""

from lithoflow.jobs.job import Job
from lithoflow.jobs.script import run
from lithoflow.products.acquisition_state import State
from lithoflow.products.exports import export_crust, export_rf, export_seispy, export_text
from lithoflow.products.storage import read_in_turn
from lithoflow.products.summary.stations import summarise_station


def main(job: Job) -> None:
    folder = job.path("folder")
    folder.mkdir(parents=True, exist_ok=True)
    if job.value("format") == "rf":
        export_rf(job.open("prf"), job.open("srf"), folder)
    elif job.value("format") == "seispy":
        export_seispy(job.open("prf"), job.open("srf"), folder)
    else:
        export_text(job.open("isotropic"), folder)
        summary = summarise_station(State.read(job.path("state")), read_in_turn(job.paths("products")))
        export_crust(summary.row, folder)


if __name__ == "__main__":
    run(main, inputs=["prf", "srf", "isotropic", "state"], lists=["products"], outputs=["folder"])
