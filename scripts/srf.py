"""Add piercing points to a station's S receiver functions, and list its S records."""

from lithoflow.jobs.job import Job
from lithoflow.jobs.script import run
from lithoflow.methods.common.migration import with_piercing_points
from lithoflow.methods.common.records import rejections
from lithoflow.products.tables import RECORD_COLUMNS, final_records, read_records, s_records, write_csv
from lithoflow.settings import Depth


def main(job: Job) -> None:
    srf = with_piercing_points(job.open("srf_in_time"), "S", job.section(Depth), job.open_each("inversions"))
    job.write("srf", srf)
    records = final_records(read_records(job.path("candidates")), rejections(srf))
    write_csv(job.path("records"), RECORD_COLUMNS, s_records(records))
    job.kept_files.remove(job.path("records"))  # records.py adds to it


if __name__ == "__main__":
    run(main, inputs=["srf_in_time", "candidates"], lists=["inversions"], outputs=["srf", "records"])
