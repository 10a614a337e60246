"""Compute a station's P receiver functions."""

from lithoflow.jobs.job import Job
from lithoflow.jobs.script import run
from lithoflow.settings import Depth, Prf
from lithoflow.stages.prf import station_prf


def main(job: Job) -> None:
    prf = station_prf(job.open("windows"), job.open("orientation"), job.section(Prf), job.section(Depth))
    job.write("prf", prf)


if __name__ == "__main__":
    run(main, inputs=["windows", "orientation"], outputs=["prf"])
