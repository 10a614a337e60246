"""Complete a station's records.csv with its P and PmP records."""

from lithoflow.jobs.job import Job
from lithoflow.jobs.script import run
from lithoflow.methods.common.records import rejections
from lithoflow.products.storage import read_in_turn
from lithoflow.products.tables import RECORD_COLUMNS, final_records, read_records, write_csv


def main(job: Job) -> None:
    products = read_in_turn(job.path(name) for name in ("prf", "pmp", "srf"))
    rejected = [record for _, product in products for record in rejections(product)]
    records = final_records(read_records(job.path("candidates")), rejected)
    for name in ("table", "records"):
        write_csv(job.path(name), RECORD_COLUMNS, records)
    job.kept_files.append(job.path("table"))


if __name__ == "__main__":
    run(main, inputs=["candidates", "prf", "pmp", "srf", "table"], outputs=["records"])
