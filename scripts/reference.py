"""Compare our Moho depths with those of other studies."""

from lithoflow.errors import InputError
from lithoflow.inputs.crust_tables import crust_rows, reference_table
from lithoflow.jobs.job import Job
from lithoflow.jobs.script import run
from lithoflow.products.summary.stations import rows_of
from lithoflow.products.tables import write_csv
from lithoflow.stages.reference import Comparison, compare_with_reference


def main(job: Job) -> None:
    if not job.value("reference"):
        raise InputError(
            "reference.csv needs a table of other studies' depths: add the setting `reference: FILE`."
        )
    published = crust_rows(reference_table(job.value("reference")))
    comparisons, _ = compare_with_reference(
        rows_of(job.open("summary")), published, job.value("reference_distance")
    )
    write_csv(job.path("table"), Comparison._fields, comparisons)


if __name__ == "__main__":
    run(main, inputs=["summary"], outputs=["table"])
