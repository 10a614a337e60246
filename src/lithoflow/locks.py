"""Locks between processes, also on file systems that have no `flock`."""

import fcntl
import tempfile
from functools import cache
from pathlib import Path

import filelock


def file_lock(path: Path) -> filelock.BaseFileLock:
    """The system frees a `flock` when its process dies. Without it, the lock is a file that names the process."""
    if _has_flock(path.parent.absolute()):
        return filelock.FileLock(path)
    return filelock.SoftFileLock(path.with_name(f"{path.name}.pid"))


@cache
def _has_flock(folder: Path) -> bool:
    """Lustre and NFS can be mounted without it."""
    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryFile(dir=folder) as file:
        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError:
            return False
    return True
