"""Write the recordings of one of the demo's synthetic stations."""

from lithoflow.jobs.job import Job
from lithoflow.jobs.script import run
from lithoflow.synthetic.dataset import write_station
from lithoflow.synthetic.stations import DEMO_SITES


def main(job: Job) -> None:
    write_station(DEMO_SITES[job.name], job.path("waveforms").parent)


if __name__ == "__main__":
    run(main, outputs=["waveforms", "stations", "events", "model"])
