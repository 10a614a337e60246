"""Write the report's front page."""

from lithoflow.acquire.file_listing import FileRow, summary_lines
from lithoflow.jobs.job import Job
from lithoflow.jobs.script import run
from lithoflow.products.findings import read_findings
from lithoflow.products.netcdf import open_product
from lithoflow.products.summary.stations import rows_of
from lithoflow.products.tables import read_csv, read_frame
from lithoflow.report.pages.front import Contents, Results, front_page
from lithoflow.report.pages.glossary import glossary_page
from lithoflow.report.pages.review_and_compare import compare_page, review_page
from lithoflow.settings.network import Report


def main(job: Job) -> None:
    sections = {path.stem: open_product(path) for path in sorted(job.path("sections").glob("*.nc"))}
    reference = read_frame(job.path("reference")) if job.paths("reference") else None
    results = Results(job.open("summary"), job.open("isotropic"), job.open("surface"), sections, reference)
    contents = Contents(
        {path.name for path in job.paths("stations")},
        [path.name for path in job.paths("groups")],
        {name: [line["start"], line["end"]] for name, line in job.value("profiles").items()},
        bool(job.paths("variants")),
    )
    front_page(
        results,
        read_findings(job.path("findings")),
        job.path("methods").read_text(encoding="utf-8"),
        contents,
        read_csv(job.path("demo")) if job.paths("demo") else [],
        job.path("page"),
        job.section(Report).formats,
        job.value("depth.datum"),
        summary_lines([FileRow(**row) for row in read_csv(job.path("files"))]),
    )
    with_pages = [row for row in rows_of(results.summary) if row.station in contents.stations]
    glossary_page(job.path("glossary"))
    review_page([row.station for row in with_pages], job.value("exclude"), job.path("review"))
    compare_page(with_pages, job.path("compare"))


if __name__ == "__main__":
    run(
        main,
        inputs=["summary", "isotropic", "surface", "sections", "findings", "methods", "files"],
        lists=["demo", "reference", "variants", "stations", "groups"],
        outputs=["page", "review", "compare", "glossary", "maps"],
    )
