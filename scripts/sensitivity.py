"""Compare a station's Moho with that of each standard variant."""

from lithoflow.jobs.job import Job
from lithoflow.jobs.script import run
from lithoflow.products.acquisition_state import State
from lithoflow.products.comparisons.sensitivity import sensitivity
from lithoflow.products.storage import read_in_turn
from lithoflow.products.summary.stations import summarise_station


def main(job: Job) -> None:
    state = State(job.name, "", "", [], [])
    # Each run's products; the main run has no name.
    rows = {
        name: summarise_station(state, read_in_turn(paths)).row for name, paths in job.value("runs").items()
    }
    job.write("sensitivity", sensitivity(rows.pop(""), rows))


if __name__ == "__main__":
    run(main, lists=["products"], outputs=["sensitivity"])
