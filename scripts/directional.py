"""Measure dip and anisotropy under a station."""

from lithoflow.jobs.job import Job
from lithoflow.jobs.script import run
from lithoflow.methods.directional import directional_structure
from lithoflow.settings import Directional


def main(job: Job) -> None:
    directional = directional_structure(job.open("prf"), job.section(Directional), job.value("seed"))
    job.write_intermediate("directional", directional)


if __name__ == "__main__":
    run(main, inputs=["prf"], outputs=["directional"])
