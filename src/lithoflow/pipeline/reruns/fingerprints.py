"""Short names for the state of what a result depends on besides its settings: code and files."""

import hashlib
import os
import sys
from functools import cache
from importlib import metadata
from pathlib import Path

from lithoflow.files import PACKAGE, code_digest, digest
from lithoflow.formats.waveforms.file_index import stamp

_LIBRARIES = ("disba", "lxml", "netCDF4", "numba", "numpy", "obspy", "pandas", "pymseed", "scipy", "xarray")
_DRAWING = ("jinja2", "matplotlib")
_SMALL_BYTES = 5_000_000


def _version(library: str) -> str:
    try:
        return metadata.version(library)
    except metadata.PackageNotFoundError:  # the jobs may have it, in a conda environment
        return ""


@cache
def code_fingerprint(draws: bool) -> str:
    """Of all the library and what it computes with. Only jobs that draw depend on the report's code."""
    unread = {"__pycache__", "_workflow"} if draws else {"__pycache__", "_workflow", "report"}
    parts = sorted(set(os.listdir(PACKAGE)) - unread)
    libraries = _LIBRARIES + _DRAWING if draws else _LIBRARIES
    return digest([code_digest(*parts), sys.version_info[:2], [_version(name) for name in libraries]])


def files_fingerprint(paths: list[str]) -> str:
    """One small file goes by its content, which a copy keeps and its date may not."""
    if len(paths) == 1 and os.path.getsize(paths[0]) <= _SMALL_BYTES and os.access(paths[0], os.R_OK):
        return hashlib.sha256(Path(paths[0]).read_bytes()).hexdigest()[:16]
    return digest([(path, stamp(path)) for path in paths])
