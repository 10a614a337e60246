"""Pick a station's PmP times."""

from lithoflow.jobs.job import Job
from lithoflow.jobs.script import run
from lithoflow.methods.pmp import pick_pmp
from lithoflow.settings import Pmp


def main(job: Job) -> None:
    pmp = pick_pmp(
        job.open("windows"),
        job.section(Pmp),
        job.open("orientation"),
        inversion=job.open_if_given("inversion"),
    )
    job.write("pmp", pmp)


if __name__ == "__main__":
    run(main, inputs=["windows", "orientation"], lists=["inversion"], outputs=["pmp"])
