"""Checking that a station's waveform files are still those that the run was planned with."""

from lithoflow.acquire.sources import Order
from lithoflow.formats.imported.index import FunctionIndex
from lithoflow.formats.waveforms.file_index import FileIndex
from lithoflow.formats.waveforms.sds import sds_stations
from lithoflow.jobs.job import Job
from lithoflow.jobs.user_files import day_files_fingerprint
from lithoflow.settings.imported import Imported


def changed_recording(job: Job, order: Order) -> str:
    """A file or folder that has changed since; empty if there is none."""
    source = order.source
    if planned := job.value("day_files"):
        folders = sds_stations(source.waveforms).get(order.acquire.name_in_files or order.station, [])
        if day_files_fingerprint(folders, order) != planned:
            return source.waveforms
    index = FileIndex(source.waveforms, order.cache)
    if source.receiver_functions:
        index = FunctionIndex(source.receiver_functions, order.cache, job.section(Imported))
    for name, fingerprint in job.value("indexed_files").items():
        if changed := index.changed_file(name, fingerprint):
            return changed
    return ""
