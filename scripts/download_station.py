"""Fetch a station's metadata, events and waveforms into the cache."""

from pathlib import Path

from lithoflow.acquire.download.station import download
from lithoflow.acquire.sources import Order, cached_files
from lithoflow.files import digest, read_json, write_json
from lithoflow.jobs.job import Job
from lithoflow.jobs.recordings import changed_recording
from lithoflow.jobs.script import run
from lithoflow.products.findings import finding
from lithoflow.services.cache.waveforms import request_retry
from lithoflow.settings.data import Download


def main(job: Job) -> None:
    order = Order.from_dict(job.value("order"), job.variant)
    options = Download(**read_json(job.path("options"))["settings"]["download"])
    receipt = download(order, options)
    if receipt.status:
        request_retry(order.cache, order.station)
        job.log_findings(
            [finding(receipt.status, detail=f"the download is {receipt.status}: {receipt.detail}")]
        )
    cached = [path for path in map(Path, cached_files(order, receipt)) if path.exists()]
    receipt.cache_state = digest([(path, path.stat().st_size) for path in cached])
    write_json(job.path("receipt"), vars(receipt))
    job.kept_files += cached
    job.changed_file = changed_recording(job, order)


if __name__ == "__main__":
    run(main, inputs=["options"], outputs=["receipt"])
