"""Checking that a station's waveform files are still those that the run was planned with."""

from lithoflow.acquire.sources import WindowSettings
from lithoflow.formats.imported.index import ReceiverFunctionIndex
from lithoflow.formats.waveforms.file_index import FileIndex
from lithoflow.formats.waveforms.sds import sds_stations
from lithoflow.jobs.job import Job
from lithoflow.jobs.user_files import day_files_fingerprint
from lithoflow.settings.imported import Imported


def changed_recording(job: Job, window_settings: WindowSettings) -> str:
    """A file or folder that has changed since; empty if there is none."""
    source = window_settings.source
    if planned := job.value("day_files"):
        folders = sds_stations(source.waveforms).get(
            window_settings.acquire.name_in_files or window_settings.station, []
        )
        if day_files_fingerprint(folders, window_settings) != planned:
            return source.waveforms
    index = FileIndex(source.waveforms, window_settings.cache)
    if source.receiver_functions:
        index = ReceiverFunctionIndex(source.receiver_functions, window_settings.cache, job.section(Imported))
    for name, fingerprint in job.value("indexed_files").items():
        if changed := index.changed_file(name, fingerprint):
            return changed
    return ""
