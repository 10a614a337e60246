"""The demo's synthetic stations, and their true values beside the measured ones."""

from pathlib import Path

from lithoflow.console import say
from lithoflow.jobs.job import Job
from lithoflow.products.tables import read_csv, write_csv
from lithoflow.synthetic.dataset import write_station
from lithoflow.synthetic.stations import DEMO_SITES
from lithoflow.synthetic.truth import COLUMNS, as_text, compare


def generate(job: Job) -> None:
    write_station(DEMO_SITES[job.name], job.output["waveforms"].parent)


def compare_with_truth(job: Job, summary: Path, stations: list[str]) -> None:
    measured = {row["station"]: row for row in read_csv(summary)}
    folder = summary.parent / "stations"
    rows = [row for name in stations for row in compare(DEMO_SITES[name], measured[name], folder / name)]
    write_csv(job.output["table"], COLUMNS, rows)
    say(as_text(rows))
