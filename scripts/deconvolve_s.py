"""Compute a station's S receiver functions, in time."""

from lithoflow.jobs.job import Job
from lithoflow.jobs.script import run
from lithoflow.methods.srf import s_receiver_functions
from lithoflow.products.netcdf import write_product
from lithoflow.settings import Srf


def main(job: Job) -> None:
    functions = s_receiver_functions(job.open("windows"), job.section(Srf), job.open("orientation"))
    write_product(functions, job.path("functions"), compress=False)


if __name__ == "__main__":
    run(main, inputs=["windows", "orientation"], outputs=["functions"])
