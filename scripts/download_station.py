"""Fetch a station's metadata, events and waveforms into the cache."""

from pathlib import Path

from lithoflow.acquire.download.station import download
from lithoflow.acquire.sources import WindowSettings, cached_files
from lithoflow.files import digest, read_json, write_json
from lithoflow.jobs.job import Job
from lithoflow.jobs.recordings import changed_recording
from lithoflow.jobs.script import run
from lithoflow.products.findings import finding
from lithoflow.services.cache.waveforms import request_retry
from lithoflow.settings.data import Download


def main(job: Job) -> None:
    window_settings = WindowSettings.from_dict(job.value("window_settings"), job.variant)
    options = Download(**read_json(job.path("options"))["settings"]["download"])
    download_record = download(window_settings, options)
    if download_record.status:
        request_retry(window_settings.cache, window_settings.station)
        job.log_findings(
            [
                finding(
                    download_record.status,
                    detail=f"the download is {download_record.status}: {download_record.detail}",
                )
            ]
        )
    cached = [path for path in map(Path, cached_files(window_settings, download_record)) if path.exists()]
    download_record.cache_state = digest([(path, path.stat().st_size) for path in cached])
    write_json(job.path("download"), vars(download_record))
    job.kept_files += cached
    job.changed_file = changed_recording(job, window_settings)


if __name__ == "__main__":
    run(main, inputs=["options"], outputs=["download"])
