"""Draw a station's main figures for a paper."""

from lithoflow.jobs.job import Job
from lithoflow.jobs.script import run
from lithoflow.methods.common.p_waveforms import WAVEFORM, WHITENED
from lithoflow.products.acquisition_state import State
from lithoflow.products.netcdf import open_product
from lithoflow.products.summary.stations import summarise_station
from lithoflow.report.paper_figures import write_station_figures


def main(job: Job) -> None:
    products = {path.stem: open_product(path, without=WAVEFORM + WHITENED) for path in job.paths("products")}
    summary = summarise_station(State.read(job.path("state")), products)
    write_station_figures(products, summary.row, job.path("folder"))


if __name__ == "__main__":
    run(main, inputs=["state"], lists=["products"], outputs=["folder"])
