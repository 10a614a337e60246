"""One run of a script: its named files and its settings."""

import logging
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import Any, TypeVar

import xarray as xr

from lithoflow.errors import InputError
from lithoflow.files import read_json
from lithoflow.jobs.printed_findings import is_news
from lithoflow.jobs.recent_products import open_recent, write_and_remember
from lithoflow.products.findings import Finding, findings_of
from lithoflow.products.netcdf import open_product
from lithoflow.settings.base import Section

log = logging.getLogger("lithoflow")
SomeSection = TypeVar("SomeSection", bound=Section)


class Job:
    """`files` holds the paths that were given for each named argument."""

    def __init__(self, files: dict[str, list[Path]], outputs: Collection[str]) -> None:
        self._files = files
        stored = read_json(self.path("settings"))
        if not isinstance(stored, dict) or not isinstance(stored.get("settings"), dict):
            raise InputError(
                f"{self.path('settings')} is missing or holds no settings: `snakemake -n` writes it."
            )
        self._settings: dict[str, Any] = stored["settings"]
        self.name: str = stored.get("name", "")  # of the station, group or profile
        self.variant: str = stored.get("variant", "")
        self.fingerprints: dict[str, str] = stored.get("files", {})  # of the user's files, when planned
        self.changed_file = ""  # one of the user's that is no longer as it was planned
        # The job runs again if one of these is lost or changes its size.
        self.kept_files = [self.path(name) for name in outputs]
        self._logged: set[Finding] = set()

    def path(self, name: str) -> Path:
        return self._files[name][0]

    def paths(self, name: str) -> list[Path]:
        return self._files[name]

    def open(self, name: str, without: Collection[str] = ()) -> xr.Dataset:
        return open_recent(self.path(name), without)

    def open_if_given(self, name: str) -> xr.Dataset | None:
        return self.open(name) if self.paths(name) else None

    def open_each(self, name: str) -> Iterator[xr.Dataset]:
        """One at a time, since all of them may not fit in memory."""
        return map(open_product, self.paths(name))

    def value(self, key: str) -> Any:
        """A key that the rule does not list is an error, since a change to it would rerun nothing."""
        if key not in self._settings:
            raise InputError(
                f"{self.path('settings')} has no '{key}': add it to the rule's settings_file(...)."
            )
        return self._settings[key]

    def section(self, kind: type[SomeSection]) -> SomeSection:
        return kind(**self.value(kind.__name__.lower()))

    def write(self, name: str, product: xr.Dataset) -> None:
        write_and_remember(product, self.path(name))
        self.log_findings(findings_of(product))

    def write_intermediate(self, name: str, product: xr.Dataset) -> None:
        """A file in work/. It is not compressed, and a later job logs its findings."""
        write_and_remember(product, self.path(name), compress=False)

    def log_findings(self, findings: list[Finding]) -> None:
        """Those that are news also go to the terminal."""
        for finding in findings:
            if finding not in self._logged:
                level = logging.WARNING if not self.variant and is_news(finding) else logging.INFO
                log.log(level, "%s: %s: %s", self.name, finding.severity, finding.message)
        self._logged.update(findings)
