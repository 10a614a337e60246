"""What a job notes beside its settings file, for the faults that Snakemake cannot see.

These are a product that was cut short, a cache that lost a file, and a user's file that changed under the job.
"""

import contextlib
import json
import os
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from lithoflow.files import PathLike, read_json


class JobRecord(NamedTuple):
    finished: bool
    sizes: dict[str, int]  # in bytes, of each file that the job wrote
    changed: str  # a user's file that changed under the job, if any


def record_path(settings_path: PathLike) -> str:
    return f"{os.fspath(settings_path).removesuffix('.json')}.record"


def read_record(settings_path: PathLike) -> JobRecord | None:
    stored = read_json(record_path(settings_path))
    return JobRecord(**stored) if stored else None


def _write(settings_path: Path, record: JobRecord) -> None:
    with contextlib.suppress(
        PermissionError
    ):  # a script that is run by hand may read another user's settings
        Path(record_path(settings_path)).write_text(json.dumps(record._asdict()))


def record_start(settings_path: Path) -> None:
    _write(settings_path, JobRecord(False, {}, ""))


def record_finish(settings_path: Path, kept_files: Iterable[Path], changed_file: str) -> None:
    sizes = {}
    for path in kept_files:
        for file in path.rglob("*") if path.is_dir() else [path]:
            if file.is_file():
                sizes[str(file)] = file.stat().st_size
    _write(settings_path, JobRecord(True, sizes, changed_file))


def must_repeat(record: JobRecord, scratch_folder: str) -> bool:
    """Files in `scratch_folder` may be deleted to save space. Snakemake makes them again when it needs them."""
    if record.changed or not record.finished:
        return True
    for path, size in record.sizes.items():
        try:
            # A link in a variant's folder stands for the main run's product, and not for this job's.
            if os.path.getsize(path) != size or ("/variants/" in path and os.path.islink(path)):
                return True
        except OSError:
            if not path.startswith(scratch_folder):
                return True
    return False
