"""Pool and stack the synthetic receiver functions of a group's stations."""

from lithoflow.jobs.job import Job
from lithoflow.jobs.script import run
from lithoflow.settings import Depth, Picks, Screening
from lithoflow.stages.control import group_control


def main(job: Job) -> None:
    stack = group_control(
        list(job.open_each("control_srf")),
        job.name,
        job.open_each("inversions"),
        job.section(Screening),
        job.section(Depth),
        job.section(Picks),
        job.value("seed"),
    )
    job.write("stack", stack)


if __name__ == "__main__":
    run(main, lists=["control_srf", "inversions"], outputs=["stack"])
