"""Compute a station's S receiver functions, in time."""

from lithoflow.jobs.job import Job
from lithoflow.jobs.script import run
from lithoflow.settings import Srf
from lithoflow.stages.srf import station_srf


def main(job: Job) -> None:
    receiver_functions = station_srf(job.open("windows"), job.open("orientation"), job.section(Srf))
    job.write_intermediate("srf_in_time", receiver_functions)


if __name__ == "__main__":
    run(main, inputs=["windows", "orientation"], outputs=["srf_in_time"])
