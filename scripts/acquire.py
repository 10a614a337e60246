"""Cut a station's windows from the cache, or from the user's files."""

from lithoflow.acquire.imported.station import ImportedStation
from lithoflow.acquire.sensors.corrected_metadata import from_headers, sensor_spans
from lithoflow.acquire.sources import DownloadRecord, WindowSettings
from lithoflow.acquire.station import Acquisition
from lithoflow.files import read_json, write_bytes, write_json
from lithoflow.formats.stations.station_xml_writing import merged, serialise
from lithoflow.jobs.job import Job
from lithoflow.jobs.recordings import changed_recording
from lithoflow.jobs.script import run
from lithoflow.products.acquisition_state import State
from lithoflow.products.tables import RECORD_COLUMNS, write_csv
from lithoflow.services.cache.waveforms import request_retry
from lithoflow.settings.imported import Imported


def open_station(job: Job, window_settings: WindowSettings, download_record: DownloadRecord) -> Acquisition:
    exclude = job.value("exclude")
    if window_settings.source.receiver_functions:
        return ImportedStation(
            window_settings,
            job.section(Imported),
            exclude,
            job.value("prf.gauss"),
            refresh_index=False,
            download_record=download_record,
        )
    # The demo's files did not exist when the run was planned.
    return Acquisition(window_settings, download_record, exclude, refresh_index=bool(job.paths("generated")))


def write_metadata(job: Job, station: Acquisition) -> None:
    spans = sensor_spans(station.history)
    if station.metadata.is_station_xml:
        inventory = merged((root for _, root in station.roots), job.name)
    else:
        inventory = from_headers(job.name, station.history, spans)
    write_bytes(job.path("inventory"), serialise(inventory))
    write_json(job.path("spans"), spans)


def main(job: Job) -> None:
    window_settings = WindowSettings.from_dict(job.value("window_settings"), job.variant)
    download_record = (
        DownloadRecord(**read_json(job.path("download"))) if job.paths("download") else DownloadRecord()
    )
    station = open_station(job, window_settings, download_record)
    station.water_depth = job.value("inversion.water_depth")
    for family, window in job.value("windows").items():
        job.write_intermediate(family, station.windows(family, window))
    job.write_intermediate("rayleigh", station.rayleigh_windows())
    if station.status == "incomplete" and not download_record.status:  # the cache lost what was downloaded
        request_retry(window_settings.cache, window_settings.station)
    write_metadata(job, station)
    write_csv(job.path("records"), RECORD_COLUMNS, station.records)

    findings = station.findings()
    station.archive.close()
    unused = download_record.unused_credentials if station.store and station.history.channels else None
    dois = station.survey.sites.dois
    file_uses = station.file_uses()
    state = State(
        window_settings.station,
        station.status,
        station.detail,
        findings,
        dois,
        unused,
        file_uses,
        station.count_excluded(),
    )
    state.write(job.path("state"))
    # The download has told of its own failure.
    job.log_findings([finding for finding in findings if finding.code != download_record.status])
    job.changed_file = changed_recording(job, window_settings)


if __name__ == "__main__":
    run(
        main,
        lists=["download", "generated"],
        outputs=["p", "s", "pmp", "rayleigh", "records", "state", "spans", "inventory"],
    )
