"""Draw the report's page of a station, a group or a profile."""

from lithoflow.pipeline.job import Job

job = Job(snakemake)

from pathlib import Path

from lithoflow.products.state import State
from lithoflow.report.pages import group_page, profile_page, station_page

folder, target, formats = Path(job.input[0]).parent, Path(job.output[0]), job.values["report"]["formats"]
if target.parent.name == "stations":
    station_page(
        [Path(path) for path in job.input[:-2]],
        Path(job.input.records),
        State.read(job.input.state),
        target,
        formats,
    )
else:
    (group_page if target.parent.name == "groups" else profile_page)(folder, target, formats)
