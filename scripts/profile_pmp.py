"""Gather the PmP times along a profile."""

from lithoflow.jobs.job import Job
from lithoflow.jobs.script import run
from lithoflow.methods.profiles import pmp_profile
from lithoflow.settings import Profile


def main(job: Job) -> None:
    job.write("pmp", pmp_profile(job.open_each("stations"), job.section(Profile)))


if __name__ == "__main__":
    run(main, lists=["stations"], outputs=["pmp"])
