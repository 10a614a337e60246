"""Invert a station's receiver functions and PmP times for the crust."""

from lithoflow.files import write_bytes
from lithoflow.jobs.job import Job
from lithoflow.jobs.script import run
from lithoflow.methods.common.p_waveforms import WHITENED
from lithoflow.methods.inversion import invert
from lithoflow.settings import Inversion, Pmp
from lithoflow.stages.inversion import typical_model_text


def main(job: Job) -> None:
    inversion = invert(
        job.open("prf", without=WHITENED),
        job.section(Inversion),
        job.value("seed"),
        job.open("windows"),
        job.section(Pmp),
        job.open("orientation"),
        job.open("directional"),
        job.open_if_given("srf"),
    )
    job.write("inversion", inversion)
    write_bytes(job.path("model"), typical_model_text(inversion, job.name).encode())


if __name__ == "__main__":
    run(
        main,
        inputs=["prf", "windows", "orientation", "directional"],
        lists=["srf"],
        outputs=["inversion", "model"],
    )
