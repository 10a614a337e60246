"""What a job notes beside its settings file, for the faults that Snakemake cannot see.

These are a product that was cut short, a cache that lost a file, and a user's file that changed under the job.
"""

import contextlib
import json
import os
from collections.abc import Iterable
from pathlib import Path

from lithoflow.files import PathLike, read_json


def record_path(settings_path: PathLike) -> str:
    return f"{os.fspath(settings_path).removesuffix('.json')}.record"


def _write(settings_path: Path, record: dict) -> None:
    with contextlib.suppress(
        PermissionError
    ):  # a script that is run by hand may read another user's settings
        Path(record_path(settings_path)).write_text(json.dumps(record))


def record_start(settings_path: Path) -> None:
    _write(settings_path, {"finished": False, "sizes": {}, "changed": ""})


def record_finish(settings_path: Path, kept_files: Iterable[Path], changed_file: str) -> None:
    sizes = {}
    for path in kept_files:
        for file in path.rglob("*") if path.is_dir() else [path]:
            if file.is_file():
                sizes[str(file)] = file.stat().st_size
    _write(settings_path, {"finished": True, "sizes": sizes, "changed": changed_file})


def recorded_files(settings_path: PathLike) -> list[str]:
    return list(read_json(record_path(settings_path), {}).get("sizes", {}))


def changed_during_job(settings_path: PathLike) -> str:
    return read_json(record_path(settings_path), {}).get("changed", "")


def must_repeat(settings_path: str, scratch_folder: str) -> bool:
    """Files in `scratch_folder` may be deleted to save space. Snakemake makes them again when it needs them."""
    record = read_json(record_path(settings_path))
    if record is None:
        return False
    if record["changed"] or not record["finished"]:
        return True
    for path, size in record["sizes"].items():
        try:
            if os.path.getsize(path) != size:
                return True
        except OSError:
            if not path.startswith(scratch_folder):
                return True
    return False
