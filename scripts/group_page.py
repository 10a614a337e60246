"""Write a group's page of the report."""

from lithoflow.jobs.job import Job
from lithoflow.jobs.script import run
from lithoflow.products.tables import read_csv
from lithoflow.report.pages.network import group_page
from lithoflow.settings.network import Report


def main(job: Job) -> None:
    group_page(
        job.open("srf"),
        job.open("stack"),
        job.open_if_given("control"),
        read_csv(job.path("records")),
        job.path("folder"),
        job.section(Report).formats,
    )


if __name__ == "__main__":
    run(main, inputs=["srf", "stack", "records"], lists=["control"], outputs=["folder"])
