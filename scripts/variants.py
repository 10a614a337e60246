"""Compare the variants with the main run, and link the products that they reuse into their folders."""

from lithoflow.files import replace_links
from lithoflow.jobs.job import Job
from lithoflow.jobs.script import run
from lithoflow.products.comparisons.variants import COLUMNS, variant_rows
from lithoflow.products.tables import write_csv


def main(job: Job) -> None:
    summaries = dict(zip(job.value("variants"), job.open_each("variants")))
    write_csv(job.path("table"), COLUMNS, variant_rows(job.open("summary"), summaries))
    folders = [path.parent / "stations" for path in job.paths("variants")]
    replace_links(folders, job.value("links"))


if __name__ == "__main__":
    run(main, inputs=["summary"], lists=["variants"], outputs=["table"])
