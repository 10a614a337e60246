"""Pool the S receiver functions of a group's stations, then screen, stack and pick them."""

from lithoflow.jobs.job import Job
from lithoflow.jobs.script import run
from lithoflow.methods.common.records import rejections
from lithoflow.methods.srf import pool
from lithoflow.products.srf_tables import write_discontinuities, write_quality
from lithoflow.products.storage import read_attributes
from lithoflow.products.tables import RECORD_COLUMNS, final_records, read_records, s_records, write_csv
from lithoflow.settings import Depth, Picks, Screening
from lithoflow.stages.stack import srf_stack


def main(job: Job) -> None:
    members = list(job.open_each("srf"))
    pooled = pool(members, job.name)
    job.write("pooled", pooled)
    rows = []
    for srf, candidates in zip(members, job.paths("candidates")):
        records = s_records(final_records(read_records(candidates), rejections(srf)))
        rows += [(*record, candidates.parent.name) for record in records]
    write_csv(job.path("records"), (*RECORD_COLUMNS, "station"), rows)
    del members  # the pool holds a copy

    surface_layers = {path.parent.name: read_attributes(path)["cover"] for path in job.paths("isotropic")}
    stack = srf_stack(
        pooled,
        surface_layers,
        job.open_each("inversions"),
        job.open_if_given("control"),
        job.section(Screening),
        job.section(Depth),
        job.section(Picks),
        job.value("seed"),
    )
    job.write("stack", stack)
    write_quality(pooled, stack, job.path("quality"))
    write_discontinuities(stack, job.path("picks"))


if __name__ == "__main__":
    run(
        main,
        lists=["srf", "isotropic", "candidates", "inversions", "control"],
        outputs=["pooled", "records", "stack", "quality", "picks"],
    )
