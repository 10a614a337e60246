"""The stages that ask services. Runs on local files never import them, nor the HTTP library."""

from typing import Any

from lithoflow.acquire.download.station import download
from lithoflow.acquire.download.station_search import search_stations
from lithoflow.acquire.sources import Order
from lithoflow.files import write_json
from lithoflow.jobs.job import Job
from lithoflow.products.findings import finding
from lithoflow.services.cache.waveforms import request_retry
from lithoflow.settings.data import Download


def find_stations(job: Job, searches: list[dict[str, Any]], settings: Download) -> None:
    write_json(job.output["stations"], search_stations(searches, settings))


def download_station(job: Job, order: dict[str, Any], settings: Download) -> None:
    wanted = Order.from_dict(order)
    receipt = download(wanted, settings)
    if receipt.status:
        request_retry(wanted.cache, wanted.station)
        job.tell([finding(receipt.status, detail=f"the download is {receipt.status}: {receipt.detail}")])
    write_json(job.output["receipt"], vars(receipt))
