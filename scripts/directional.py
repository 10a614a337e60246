"""Measure dip and anisotropy under a station."""

from lithoflow.jobs.job import Job
from lithoflow.jobs.script import run
from lithoflow.methods.directional import directional_structure
from lithoflow.products.netcdf import write_product
from lithoflow.settings import Directional


def main(job: Job) -> None:
    directional = directional_structure(job.open("prf"), job.section(Directional), job.value("seed"))
    write_product(directional, job.path("directional"), compress=False)


if __name__ == "__main__":
    run(main, inputs=["prf"], outputs=["directional"])
