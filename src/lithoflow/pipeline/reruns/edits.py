"""Noticing that a file changed while a run used it.

A job's recipe names the user's files by their fingerprints at planning, but the job reads them later. An edit that is
undone leaves the same fingerprint, so this goes by each file's ctime, which no copy can set back.
"""

import json
import os
from collections.abc import Callable, Iterable

from lithoflow.files import PACKAGE

Touches = dict[str, tuple[int, int, int]]


def touches(paths: Iterable[str]) -> Touches:
    found = {}
    for path in paths:
        try:
            status = os.stat(path)
        except OSError:
            continue
        found[path] = status.st_ino, status.st_size, status.st_ctime_ns
    return found


class Edits:
    def __init__(self) -> None:
        self._checks: dict[
            str, list[Callable[[], str]]
        ] = {}  # by fingerprint; each names a changed file, if any

    def add_check(self, fingerprint: str, check: Callable[[], str]) -> None:
        self._checks.setdefault(fingerprint, []).append(check)

    def watched(self, list_files: Callable[[], Iterable[str]], fingerprint: Callable[[], str]) -> str:
        """Take a fingerprint, and remember the state of its files from just before."""
        then, found = touches(list_files()), fingerprint()

        def changed() -> str:
            differences = then.items() ^ touches(list_files()).items()
            return min(differences)[0] if differences else ""

        self.add_check(found, changed)
        return found

    def changed_under(self, recipe: str) -> str:
        """A file of a job's recipe that has changed since the run was planned; empty if there is none."""
        values = json.loads(recipe)
        fingerprints = [values["code"], *values["files"], *values.get("imported", {}).get("state", [])]
        checks = (
            check for own in fingerprints if isinstance(own, str) for check in self._checks.get(own, ())
        )
        return next(filter(None, (check() for check in checks)), "")


def source_files() -> list[str]:
    """Of the library, which jobs import as they go."""
    return [str(path) for path in PACKAGE.rglob("*.py")]
