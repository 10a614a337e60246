"""Fingerprints of the user's files. A run takes them when it is planned, and each job checks its own at its end."""

import hashlib
import os
from pathlib import Path

from lithoflow.acquire.sources import WindowSettings
from lithoflow.files import digest
from lithoflow.formats.waveforms.file_index import matching_files, sds_files, stamp

_SMALL_BYTES = 5_000_000


def _fingerprint(paths: list[str]) -> str:
    """One small file goes by its content, which a copy keeps and its date may not."""
    if len(paths) == 1 and os.path.getsize(paths[0]) <= _SMALL_BYTES and os.access(paths[0], os.R_OK):
        return hashlib.sha256(Path(paths[0]).read_bytes()).hexdigest()[:16]
    return digest([(path, stamp(path)) for path in paths])


def source_fingerprint(source: str) -> str:
    """Of a file, a folder or a glob."""
    return _fingerprint(matching_files(source))


def day_files_fingerprint(folders: list[Path], window_settings: WindowSettings) -> str:
    """Of a station's files in an SDS archive."""
    return _fingerprint(sds_files(folders, window_settings.start, window_settings.end))


def changed_source(fingerprints: dict[str, str]) -> str:
    """A source that no longer has its fingerprint; empty if there is none."""
    for source, planned in fingerprints.items():
        if source_fingerprint(source) != planned:
            return source
    return ""
