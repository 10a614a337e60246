"""Write the report's page on the variants."""

from lithoflow.jobs.job import Job
from lithoflow.jobs.script import run
from lithoflow.products.tables import read_frame
from lithoflow.report.pages.variants import variants_page
from lithoflow.settings.network import Report


def main(job: Job) -> None:
    variants = read_frame(job.path("variants"))
    formats = job.section(Report).formats
    variants_page(job.open("summary"), variants, job.value("stations"), job.path("folder"), formats)


if __name__ == "__main__":
    run(main, inputs=["summary", "variants"], outputs=["folder"])
