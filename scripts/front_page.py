"""Draw the report's first page."""

from lithoflow.pipeline.job import Job

job = Job(snakemake)

from pathlib import Path

from lithoflow.products.findings import read_findings
from lithoflow.products.netcdf import open_product
from lithoflow.products.tables import read_csv
from lithoflow.report.front_page import Contents, front_page

front_page(
    open_product(job.input.summary),
    read_findings(job.input.findings),
    Path(job.input.methods).read_text(encoding="utf-8"),
    Contents(
        [Path(path).name for path in job.input.stations],
        [Path(path).name for path in job.input.groups],
        job.values["profiles"],
    ),
    read_csv(job.input.demo[0]) if job.input.demo else [],
    Path(job.output.page),
    job.values["report"]["formats"],
)
