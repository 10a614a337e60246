"""Process synthetics of a station's own events as its S records were processed."""

from lithoflow.control.experiment import control_receiver_functions
from lithoflow.files import read_json
from lithoflow.jobs.job import Job
from lithoflow.jobs.script import run
from lithoflow.settings import Control, Depth, Picks, Screening
from lithoflow.stages.control import planned_simulator, station_control


def main(job: Job) -> None:
    plan = read_json(job.path("plan"))
    settings = job.section(Control)
    seed = job.value("seed")
    simulator = planned_simulator(
        job.open("windows"),
        job.open("srf"),
        job.open("orientation"),
        plan,
        job.value("download.cache"),
        settings,
        seed,
    )
    receiver_functions = control_receiver_functions(simulator, settings)
    job.write("control_srf", receiver_functions)
    stack = station_control(
        receiver_functions,
        job.open_each("inversions"),
        plan,
        settings,
        job.section(Screening),
        job.section(Depth),
        job.section(Picks),
        seed,
    )
    job.write("stack", stack)


if __name__ == "__main__":
    run(
        main,
        inputs=["plan", "windows", "srf", "orientation"],
        lists=["inversions"],
        outputs=["stack", "control_srf"],
    )
