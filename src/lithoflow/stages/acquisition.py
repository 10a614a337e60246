"""From the cache and files to windows."""

from pathlib import Path
from typing import Any

from lithoflow.acquire.imported.station import ImportedStation
from lithoflow.acquire.sensors.corrected_metadata import from_headers, sensor_spans
from lithoflow.acquire.sources import Order, Receipt
from lithoflow.acquire.station import Acquisition
from lithoflow.files import read_json, write_bytes, write_json
from lithoflow.formats.stations.station_xml_writing import merged, serialise
from lithoflow.jobs.job import Job
from lithoflow.products.acquisition_state import State
from lithoflow.products.netcdf import write_product
from lithoflow.products.tables import RECORD_COLUMNS, write_csv
from lithoflow.services.cache.waveforms import request_retry
from lithoflow.settings.imported import Imported


def _write_metadata(job: Job, station: Acquisition, name: str) -> None:
    spans = sensor_spans(station.history)
    if station.metadata.is_station_xml:
        inventory = merged((root for _, root in station.roots), name)
    else:
        inventory = from_headers(name, station.history, spans)
    write_bytes(job.output["inventory"], serialise(inventory))
    write_json(job.output["spans"], spans)


def cut_windows(
    job: Job,
    order: dict[str, Any],
    windows: dict[str, tuple[float, float]],
    exclude: dict[str, list[str]],
    receipt: list[Path],
    generated: list[Path],
    water_depth: float | None = None,
    imported: dict[str, Any] | None = None,
) -> None:
    wanted = Order.from_dict(order)
    downloaded = Receipt(**read_json(receipt[0])) if receipt else Receipt()
    if imported:
        settings = Imported(**imported["settings"])
        station: Acquisition = ImportedStation(
            wanted, settings, exclude, imported["gauss"], refresh_index=False
        )
    else:
        station = Acquisition(wanted, downloaded, exclude, refresh_index=bool(generated))
    station.water_depth = water_depth
    for family, window in windows.items():
        write_product(station.windows(family, window), job.output[family], compress=False)
    write_product(station.rayleigh_windows(), job.output["rayleigh"], compress=False)
    if station.status == "incomplete" and not downloaded.status:  # the cache lost what was downloaded
        request_retry(wanted.cache, wanted.station)
    _write_metadata(job, station, wanted.station)
    write_csv(job.output["records"], RECORD_COLUMNS, station.records)
    findings = station.findings()
    station.archive.close()
    unused = downloaded.unused_credentials if station.store and station.history.channels else None
    state = State(wanted.station, station.status, station.detail, findings, station.survey.sites.dois, unused)
    state.write(job.output["state"])
    # The download has told of its own failure.
    job.tell([found for found in findings if found.code != downloaded.status])
