"""Ask the data centres which stations match the patterns."""

from lithoflow.acquire.download.station_search import search_stations
from lithoflow.files import read_json, write_json
from lithoflow.jobs.job import Job
from lithoflow.jobs.script import run
from lithoflow.settings.data import Download


def main(job: Job) -> None:
    options = Download(**read_json(job.path("options"))["settings"]["download"])
    write_json(job.path("stations"), search_stations(job.value("searches"), options))


if __name__ == "__main__":
    run(main, inputs=["options"], outputs=["stations"])
