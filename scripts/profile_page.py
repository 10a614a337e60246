"""Write a profile's page of the report."""

from lithoflow.jobs.job import Job
from lithoflow.jobs.script import run
from lithoflow.products.netcdf import open_product
from lithoflow.report.pages.network import profile_page
from lithoflow.settings.network import Report


def main(job: Job) -> None:
    pmp = job.open("pmp")
    members = set(pmp["station"].values)
    stations = {
        path.parent.name: open_product(path) for path in job.paths("stations") if path.parent.name in members
    }
    profile_page(
        pmp, job.open("ccp"), stations, job.open("surface"), job.path("folder"), job.section(Report).formats
    )


if __name__ == "__main__":
    run(main, inputs=["pmp", "ccp", "surface"], lists=["stations"], outputs=["folder"])
