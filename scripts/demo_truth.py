"""List the demo's true values beside the measured ones."""

import sys

from lithoflow.console import say
from lithoflow.jobs.job import Job
from lithoflow.jobs.script import run
from lithoflow.products.tables import read_csv, write_csv
from lithoflow.synthetic.stations import DEMO_SITES
from lithoflow.synthetic.truth import COLUMNS, as_text, compare


def main(job: Job) -> None:
    summary = {row["station"]: row for row in read_csv(job.path("summary"))}
    rows = []
    for name, orientation, pmp in zip(
        job.value("stations"), job.open_each("orientations"), job.open_each("pmp")
    ):
        rows += compare(DEMO_SITES[name], summary[name], orientation, pmp)
    write_csv(job.path("table"), COLUMNS, rows)
    say(as_text(rows), sys.stdout)


if __name__ == "__main__":
    run(main, inputs=["summary"], lists=["orientations", "pmp"], outputs=["table"])
