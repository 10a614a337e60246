"""Draw the maps for a paper."""

from lithoflow.jobs.job import Job
from lithoflow.jobs.script import run
from lithoflow.products.tables import read_frame
from lithoflow.report.paper_figures import write_network_figures


def main(job: Job) -> None:
    reference = read_frame(job.path("reference")) if job.paths("reference") else None
    write_network_figures(job.open("summary"), job.open("surface"), reference, job.path("folder"))


if __name__ == "__main__":
    run(main, inputs=["summary", "surface"], lists=["reference"], outputs=["folder"])
