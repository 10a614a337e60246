"""Screen, stack and pick a station's S receiver functions, and stack its P receiver functions in depth."""

from lithoflow.jobs.job import Job
from lithoflow.jobs.script import run
from lithoflow.methods.common.p_waveforms import WAVEFORM, WHITENED
from lithoflow.methods.transition_zone import stack_p_functions
from lithoflow.products.srf_tables import write_discontinuities, write_quality
from lithoflow.products.storage import read_attributes
from lithoflow.settings import Depth, Picks, Screening
from lithoflow.stages.stack import srf_stack


def main(job: Job) -> None:
    screening = job.section(Screening)
    depth = job.section(Depth)
    picks = job.section(Picks)
    seed = job.value("seed")
    srf = job.open("srf")
    inversions = list(job.open_each("inversions"))
    surface_layer = read_attributes(job.path("isotropic"))["cover"]
    stack = srf_stack(
        srf,
        {job.name: surface_layer},
        inversions,
        job.open_if_given("control"),
        screening,
        depth,
        picks,
        seed,
    )
    job.write("stack", stack)
    write_quality(srf, stack, job.path("quality"))
    write_discontinuities(stack, job.path("picks"))

    radials = job.open("prf", without=(*WAVEFORM, *WHITENED, "transverse"))
    job.write("p_stack", stack_p_functions(radials, screening, depth, picks, seed, inversions))


if __name__ == "__main__":
    run(
        main,
        inputs=["srf", "prf", "isotropic"],
        lists=["inversions", "control"],
        outputs=["stack", "p_stack", "quality", "picks"],
    )
