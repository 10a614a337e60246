"""One start of Snakemake: the lock on the folder, the jobs' settings files, and what the jobs' commands need."""

import atexit
import compileall
import contextlib
import gc
import os
import re
import sys
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import Any

import filelock

from lithoflow import console
from lithoflow.files import PACKAGE
from lithoflow.jobs.client import ADDRESS_VARIABLE
from lithoflow.jobs.launcher import install_launcher
from lithoflow.jobs.printed_findings import forget_printed
from lithoflow.jobs.server import serving
from lithoflow.locks import file_lock
from lithoflow.pipeline.planning.command_line import command_line
from lithoflow.pipeline.planning.job_settings import JobSettings, Values
from lithoflow.pipeline.planning.launch import is_plan_of_last_run, plan_workflow, store_plan, workflow_folder
from lithoflow.pipeline.reruns.code_digests import script_digest
from lithoflow.pipeline.reruns.settings_files import FOLDER, SettingsFiles

SCRIPTS = workflow_folder() / "scripts"
NO_SERVER_VARIABLE = "LITHOFLOW_NO_SERVER"
_LOCK = Path(".lithoflow/run.lock")
_UNTIL_EXIT = contextlib.ExitStack()
atexit.register(_UNTIL_EXIT.close)


@cache
def code_digest(rule: str) -> str:
    """Each rule's script has the rule's name."""
    return script_digest(SCRIPTS / f"{rule}.py")


def _date_directional_as_crust() -> None:
    """Release 0.3 wrote directional.nc early. Rule `crust` writes it now, so it would look out of date."""
    for crust in Path("results/stations").glob("*/crust.nc"):
        with contextlib.suppress(OSError):
            written = crust.stat().st_mtime_ns
            os.utime(crust.with_name("directional.nc"), ns=(written, written))


class Run:
    def __init__(self, config: Mapping[str, Any]) -> None:
        """`config` is Snakemake's."""
        _spare_garbage_collection()
        self.rules_by_station: dict[str, set[str]] = defaultdict(set)  # of all jobs that were looked at
        self._paths: set[str] = set()
        self._files: dict[str, SettingsFiles] = {}
        self._is_cluster_job = command_line().is_cluster_job
        with _one_line_for_file_errors():
            self.plan = plan_workflow(config)
            self._is_first_after_0_3 = self._is_same_run_as_by_0_3()
            self._has_folder = not self._is_cluster_job and _lock_folder()
            if self._is_first_after_0_3:
                _date_directional_as_crust()
            if not command_line().is_dry_run:
                self._begin()

    def _is_same_run_as_by_0_3(self) -> bool:
        """That release wrote no settings files. New ones must not look like a change to `--rerun-triggers mtime`.

        Without that flag, Snakemake finds the new code by its records, so those must be there.
        """
        has_records = os.path.isdir(".lithoflow/seals") and os.path.isdir(".snakemake/metadata")
        return has_records and not os.path.isdir(FOLDER) and is_plan_of_last_run(self.plan)

    def _begin(self) -> None:
        if not self._is_cluster_job:
            if not self._has_folder:
                sys.exit(f"lithoflow: {_folder_in_use()}")
            store_plan(self.plan)
            forget_printed()
        _prepare_jobs()

    def settings_of(self, variant: str | None) -> JobSettings:
        """Of the main run, if no variant is named."""
        if variant and variant not in self.plan.variants:
            sys.exit(f"lithoflow: there is no variant '{variant}': add it under `variants`.")
        return JobSettings(self.plan.variants[variant] if variant else self.plan)

    def settings_file(
        self,
        rule: str,
        keys: Sequence[str],
        wildcards: Mapping[str, str],
        values: Values,
        cache_files: Iterable[str],
        prefix: str,
    ) -> str:
        """Bring a job's settings file up to date, and return its path. A job on a cluster only reads it."""
        path = "/".join([FOLDER, *(wildcards[name] for name in sorted(wildcards)), f"{rule}.json"])
        station = wildcards.get("station")
        variant = wildcards.get("variant")
        if not variant:
            self.rules_by_station[station or ""].add(rule)
        if not self._is_cluster_job and path not in self._paths:
            with _one_line_for_file_errors():
                name = station or wildcards.get("name", "")
                content = self.settings_of(variant).content(keys, station, name, values)
                if variant:
                    content["variant"] = variant
                self._files_in(prefix).update(path, content, rule, code_digest(rule), cache_files)
            self._paths.add(path)
        return path

    def download_options(self, station: str | None, prefix: str) -> str:
        """The path of a file with the section `download`."""
        path = "/".join(filter(None, [FOLDER, station, "download_options.json"]))
        if not self._is_cluster_job:
            with _one_line_for_file_errors():
                content = self.settings_of(None).content(["download"], station, "", {})
                self._files_in(prefix).update(path, content, "download_options", "")
        return path

    def _files_in(self, prefix: str) -> SettingsFiles:
        if prefix not in self._files:
            self._files[prefix] = SettingsFiles(prefix, not self._has_folder, self._is_first_after_0_3)
        return self._files[prefix]


def _spare_garbage_collection() -> None:
    """Planning makes many objects and little garbage."""
    gc.freeze()
    gc.set_threshold(100_000, 50, 50)
    atexit.register(gc.freeze)  # or Python takes seconds to dismantle a large graph of jobs


@contextlib.contextmanager
def _one_line_for_file_errors() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        sys.exit(f"lithoflow: {console.explain(error)}")


@cache  # a workflow may use this one as a module twice
def _lock_folder() -> bool:
    """Whether no other run is using the folder. The lock is held until this process ends."""
    try:
        _UNTIL_EXIT.enter_context(file_lock(_LOCK).acquire(timeout=2))  # a dry run is soon over
    except filelock.Timeout:
        if command_line().is_dry_run:
            console.say("lithoflow: another run is using this folder, so this dry run goes by its settings.")
        return False
    return True


def _folder_in_use() -> str:
    message = "another run is using this folder; wait for it, or stop it."
    lock = file_lock(_LOCK)
    if isinstance(lock, filelock.SoftFileLock):
        message += f" If it was killed on another host, delete {lock.lock_file}."
    return message


@cache
def _prepare_jobs() -> None:
    # With PYTHONDONTWRITEBYTECODE set, every job would otherwise compile a checkout's library anew.
    if sys.dont_write_bytecode and os.access(PACKAGE, os.W_OK):
        compileall.compile_dir(PACKAGE, quiet=2, rx=re.compile("_workflow"))
    # glibc then reuses the memory of freed arrays instead of asking the kernel anew for each.
    os.environ.setdefault("MALLOC_MMAP_THRESHOLD_", str(32 << 20))
    os.environ.setdefault("MALLOC_TRIM_THRESHOLD_", str(128 << 20))
    os.environ["LITHOFLOW_LIBRARY"] = str(PACKAGE.parent)  # for envs/lithoflow.post-deploy.sh
    install_launcher(SCRIPTS)
    os.environ.pop(ADDRESS_VARIABLE, None)  # a job on a cluster must not use the login node's
    if os.environ.get(NO_SERVER_VARIABLE, "") in ("", "0"):
        _UNTIL_EXIT.enter_context(serving())
