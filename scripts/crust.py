"""Give the verdict on dip and anisotropy, stack H-kappa, and join it with the PmP times."""

from lithoflow.jobs.job import Job
from lithoflow.jobs.script import run
from lithoflow.methods.common.p_waveforms import WAVEFORM
from lithoflow.methods.crust import joint_crust
from lithoflow.methods.directional import checked_against_inversion
from lithoflow.methods.hk import hk_stack
from lithoflow.settings import Hk


def main(job: Job) -> None:
    prf = job.open("prf", without=WAVEFORM)
    seed = job.value("seed")
    inversion = job.open_if_given("inversion")
    directional = checked_against_inversion(job.open("directional_fit"), inversion)
    job.write("directional", directional)
    hk = hk_stack(prf, job.section(Hk), seed, inversion, directional)
    job.write("hk", hk)
    job.write("crust", joint_crust(hk, job.open("pmp"), seed))


if __name__ == "__main__":
    run(
        main,
        inputs=["prf", "pmp", "directional_fit"],
        lists=["inversion"],
        outputs=["directional", "hk", "crust"],
    )
