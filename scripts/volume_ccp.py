"""Stack common conversion points on a grid."""

from lithoflow.jobs.job import Job
from lithoflow.jobs.script import run
from lithoflow.methods.ccp import ccp_volume
from lithoflow.settings import Ccp, Depth


def main(job: Job) -> None:
    ccp = ccp_volume(
        job.open_each("prf"),
        job.open_each("srf"),
        job.section(Ccp),
        job.section(Depth),
        job.value("seed"),
        job.open_each("inversions"),
    )
    job.write("ccp", ccp)


if __name__ == "__main__":
    run(main, lists=["prf", "srf", "inversions"], outputs=["ccp"])
