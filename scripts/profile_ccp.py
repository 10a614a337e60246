"""Stack common conversion points along a profile."""

from lithoflow.jobs.job import Job
from lithoflow.jobs.script import run
from lithoflow.methods.ccp import ccp_profile
from lithoflow.settings import Ccp, Depth, Profile


def main(job: Job) -> None:
    ccp = ccp_profile(
        job.open_each("prf"),
        job.open_each("srf"),
        job.section(Profile),
        job.section(Ccp),
        job.section(Depth),
        job.value("seed"),
        job.open_each("inversions"),
    )
    job.write("ccp", ccp)


if __name__ == "__main__":
    run(main, lists=["prf", "srf", "inversions"], outputs=["ccp"])
