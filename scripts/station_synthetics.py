"""Write the control's seismograms, as a data set that any program reads."""

from lithoflow.control.recordings import write_recordings
from lithoflow.files import read_json
from lithoflow.jobs.job import Job
from lithoflow.jobs.script import run
from lithoflow.settings import Control
from lithoflow.stages.control import planned_simulator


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
    write_recordings(simulator, settings.label, job.path("folder"))


if __name__ == "__main__":
    run(main, inputs=["plan", "windows", "srf", "orientation"], outputs=["folder"])
