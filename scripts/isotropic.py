"""Compute a station's isotropic radial receiver function, and the other harmonic terms."""

from lithoflow.jobs.job import Job
from lithoflow.jobs.script import run
from lithoflow.methods.harmonics import isotropic_receiver_function
from lithoflow.settings import Depth


def main(job: Job) -> None:
    isotropic = isotropic_receiver_function(
        job.open("prf"), job.section(Depth), job.value("orientation.resamples"), job.value("seed")
    )
    job.write("isotropic", isotropic)


if __name__ == "__main__":
    run(main, inputs=["prf"], outputs=["isotropic"])
