"""Draw the Moho along each profile and each line of stations."""

from lithoflow.jobs.job import Job
from lithoflow.jobs.script import run
from lithoflow.methods.surface.sections import moho_section, stations_along
from lithoflow.products.netcdf import open_product, write_product
from lithoflow.settings import Ccp, Depth, Profile
from lithoflow.stages.sections import section_lines


def main(job: Job) -> None:
    surface = job.open("surface")
    folder = job.path("folder")
    ccp = job.section(Ccp)
    depth = job.section(Depth)
    seed = job.value("seed")
    profiles = {name: Profile(**fields) for name, fields in job.value("profiles").items()}
    folder.mkdir(parents=True, exist_ok=True)
    for name, line in section_lines(surface, profiles).items():
        if members := stations_along(surface, line):
            prf = [open_product(path) for path in job.paths("prf") if path.parent.name in members]
            inversions = [
                open_product(path) for path in job.paths("inversions") if path.parent.name in members
            ]
            write_product(
                moho_section(surface, prf, line, ccp, depth, seed, inversions), folder / f"{name}.nc"
            )


if __name__ == "__main__":
    run(main, inputs=["surface"], lists=["prf", "inversions"], outputs=["folder"])
