"""Write a station's page of the report."""

from lithoflow.jobs.job import Job
from lithoflow.jobs.script import run
from lithoflow.methods.common.p_waveforms import WAVEFORM, WHITENED
from lithoflow.products.acquisition_state import State
from lithoflow.products.netcdf import open_product
from lithoflow.products.tables import read_csv
from lithoflow.report.pages.station import station_page
from lithoflow.settings.network import Report


def main(job: Job) -> None:
    products = {path.stem: open_product(path, without=WAVEFORM + WHITENED) for path in job.paths("products")}
    records = read_csv(job.path("records"))
    state = State.read(job.path("state"))
    station_page(products, records, state, job.path("folder"), job.section(Report).formats)


if __name__ == "__main__":
    run(main, inputs=["records", "state"], lists=["products"], outputs=["folder"])
