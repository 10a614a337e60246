"""Each job's settings as a small input file. Snakemake reruns the job when that file changes."""

import contextlib
import json
import os
import time
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from lithoflow.files import read_json, write_json
from lithoflow.jobs.job_records import JobRecord, must_repeat, read_record, record_path

FOLDER = ".lithoflow/settings"
_MOST_SKEW = 60  # s


class SettingsFiles:
    """`prefix` is that of a Snakemake module. With `keep_existing`, only missing files are written."""

    def __init__(self, prefix: str, keep_existing: bool, date_new_files_back: bool = False) -> None:
        self.prefix, self.keep_existing, self.date_new_files_back = prefix, keep_existing, date_new_files_back
        self._now = time.time_ns()
        self._code_dates: dict[str, int] = {}

    def update(
        self, path: str, content: dict[str, Any], rule: str, code: str, cache_files: Iterable[str] = ()
    ) -> None:
        """Rewrite the file only if the job must run again. `content` is as JSON would give it back."""
        path = self.prefix + path
        stored = read_json(path)
        if stored is not None and self.keep_existing:
            return
        code_date = self._code_date(rule, code)
        if stored is None:
            self._create(path, content)
            return
        # `round` changes the file when the job must be repeated with the same settings.
        earlier_round = stored.pop("round", None)
        record = read_record(path)
        _wait_for_clock([path, *record.sizes] if record else [path])
        if record and (must_repeat(record, self.prefix + "work/") or _has_new_files(record, cache_files)):
            _write(path, json.dumps(content | {"round": self._now}))
            os.remove(record_path(path))
        elif stored != content:
            _write(path, json.dumps(content | {"round": earlier_round}))
        elif os.stat(path).st_mtime_ns < code_date:
            # Snakemake sees new code in `params`, and ignores a file that is only touched. But if its records
            # in .snakemake/ are gone, it has only the date to go by.
            os.utime(path)

    def _create(self, path: str, content: dict[str, Any]) -> None:
        text = json.dumps(content | {"round": self._now})
        try:
            _write(path, text)
        except FileNotFoundError:
            os.makedirs(os.path.dirname(path), exist_ok=True)
            _write(path, text)
        if self.date_new_files_back:
            os.utime(path, (0, 0))

    def _code_date(self, rule: str, code: str) -> int:
        """When the rule's code last changed (ns)."""
        if rule not in self._code_dates:
            path = f"{self.prefix}.lithoflow/code/{rule}.json"
            if read_json(path) != code and not self.keep_existing:
                write_json(path, code)
                if self.date_new_files_back:
                    os.utime(path, (0, 0))
            self._code_dates[rule] = os.stat(path).st_mtime_ns if os.path.exists(path) else 0
        return self._code_dates[rule]


def _has_new_files(record: JobRecord, cache_files: Iterable[str]) -> bool:
    """Projects and stations share the cache, so another download may have added to it."""
    return any(os.path.exists(file) and str(Path(file)) not in record.sizes for file in cache_files)


def _wait_for_clock(paths: list[str]) -> None:
    """Files that a fast clock has dated in the future would look newer than any change that is made now."""
    for path in paths:
        with contextlib.suppress(OSError):
            ahead = os.stat(path).st_mtime - time.time()
            if ahead > _MOST_SKEW:
                os.utime(path)
            elif ahead > 0:
                time.sleep(ahead)


def _write(path: str, text: str) -> None:
    with open(path, "wb") as file:
        file.write(text.encode())
