"""What a run prints, from the events that Snakemake sends to the logger plugin."""

import logging
import os
import shutil
import signal
import threading
from collections.abc import Callable
from typing import Any

from snakemake.settings.enums import Quietness
from snakemake_interface_logger_plugins.common import LogEvent

from lithoflow import console
from lithoflow.jobs.job_logs import explain_silent_end, is_unfinished, stated_cause
from lithoflow.jobs.job_records import read_record
from lithoflow.pipeline.commands.status import first_downloads, known_stations
from lithoflow.pipeline.reruns.settings_files import FOLDER
from lithoflow.pipeline.reruns.stale_results import list_stale, stale_lines, stale_paths
from lithoflow.pipeline.running import final_summary
from lithoflow.pipeline.running.progress import Progress
from lithoflow.pipeline.running.run import Run
from lithoflow.pipeline.running.timers import cancel_surplus_timers

_MOST_LISTED = 200  # stations in a dry run
_NEARLY_FULL_BYTES = 10_000_000
_CTRL_C_SECONDS = 2.0  # how much later than its jobs a busy Snakemake may notice Ctrl-C
_JOB_ERRORS = (LogEvent.JOB_ERROR, LogEvent.GROUP_ERROR)
Show = Callable[[logging.LogRecord], None]


def _station_and_rule(job: Any) -> tuple[str, str]:
    """A variant's job does not count towards its station."""
    station = job.wildcards.get("station", "")
    variant = job.wildcards.get("variant")
    if variant:
        return "", " ".join(
            filter(None, [f"variant {variant}:", station, job.rule_name.removeprefix("variant_")])
        )
    return station, job.rule_name


class Terminal:
    """Snakemake's own account goes only to its log, unless a flag asks for more or less of it.

    `flags` are Snakemake's output settings, and `show` prints a record as Snakemake would.
    """

    def __init__(self, run: Run, flags: Any, show: Show) -> None:
        self.run, self.flags, self.show = run, flags, show
        self.is_brief = not (flags.verbose or flags.quiet or flags.printshellcmds or flags.show_failed_logs)
        self.progress = Progress(run.rules_by_station)
        self.interrupted = threading.Event()
        self.has_failed_job = self.has_error = self.is_idle = False
        self.jobs_by_rule: dict[str, int] = {}
        self.changed_files: set[str] = set()
        self._running: dict[int, logging.LogRecord] = {}
        # Until jobs are counted, this may be --report or the like, whose messages must be shown.
        self._held_back: list[logging.LogRecord] = []
        logging.raiseExceptions = False  # on a full disk, each line of the log would print a traceback
        if signal.getsignal(signal.SIGINT) != signal.SIG_IGN:
            signal.signal(signal.SIGINT, self._note_interrupt)

    def _note_interrupt(self, *_: Any) -> None:
        self.interrupted.set()
        raise KeyboardInterrupt

    @property
    def _has_begun(self) -> bool:
        return self.is_idle or bool(self.jobs_by_rule)

    def handle(self, record: Any) -> None:
        event = getattr(record, "event", None)
        if event == LogEvent.RUN_INFO and getattr(record, "stats", None):
            self._begin(record.stats)
        elif record.getMessage().startswith("Nothing to be done"):
            self.is_idle = True
        elif event == LogEvent.JOB_INFO:
            self._running[record.jobid] = record
            if self.is_brief:
                self.progress.started(*_station_and_rule(record))
        elif event == LogEvent.JOB_FINISHED and record.job_id in self._running:
            self._finish(self._running.pop(record.job_id))
        elif event == LogEvent.PROGRESS:
            self.progress.jobs_left = record.total - record.done
        elif event in _JOB_ERRORS:
            self._tell_failure(record)
        self.has_error |= record.levelno >= logging.ERROR
        if not self.is_brief or self._is_news(record):
            self.show(record)
        elif not self._has_begun:
            self._held_back.append(record)

    def _is_news(self, record: Any) -> bool:
        if self.interrupted.is_set() or record.levelno < logging.WARNING:
            return False
        if getattr(record, "event", None) in _JOB_ERRORS:
            return False
        # After a failed job, Snakemake repeats the command and says that it will exit.
        is_repetition = getattr(record, "exception", "") in ("RuleException", "CalledProcessError")
        is_farewell = record.getMessage().startswith(("Exiting because", "WorkflowError:\nAt least one job"))
        return not (self.jobs_by_rule and (is_repetition or is_farewell))

    def _begin(self, jobs_by_rule: dict[str, int]) -> None:
        self.jobs_by_rule = jobs_by_rule
        if not self.is_brief:
            return
        if {"download_station", "find_stations"} & set(jobs_by_rule):
            for line in first_downloads(self.run.plan):
                console.say(f"lithoflow: {line}")
        self.progress.expect(jobs_by_rule)

    def _finish(self, job: Any) -> None:
        cancel_surplus_timers()
        for path in job.input:
            if FOLDER in path and (record := read_record(path)) and record.changed:
                self.changed_files.add(record.changed)
        if self.is_brief:
            self.progress.finished(*_station_and_rule(job))

    def _tell_failure(self, record: Any) -> None:
        self.has_failed_job = True
        failures = record.job_error_info if record.event == LogEvent.GROUP_ERROR else [vars(record)]
        logs = [path for failure in failures for path in failure["log"]]
        logs = [path for path in logs if is_unfinished(path)] or logs
        causes = {path: stated_cause(path) for path in logs if is_unfinished(path)}
        if not (causes and all(causes.values())):
            self.interrupted.wait(_CTRL_C_SECONDS)
        if self.interrupted.is_set():
            return
        is_ours = any(FOLDER in path for failure in failures for path in failure["input"])
        for path, cause in causes.items() if is_ours else ():
            console.say(cause or explain_silent_end(path))
        scheduler_logs = [path for path in getattr(record, "aux_logs", []) if path not in logs]
        if self.is_brief and (scheduler_logs or not is_ours or not causes):
            self.show(record)  # a scheduler's reason is in no log of ours
        if logs:
            console.say(f"lithoflow: a job failed; see {', '.join(logs + scheduler_logs)}")

    def close(self) -> int | None:
        """Print the closing lines. Return an exit status if it differs from Snakemake's."""
        if self.interrupted.is_set():
            console.say("lithoflow: stopped. Run the same command to resume.")
            return 128 + signal.SIGINT
        if self.has_failed_job and self.progress.jobs_left > 0:
            self._close_after_failure()
        elif self._has_begun and (self.has_failed_job or not self.has_error):  # a retry may have succeeded
            return self._close_after_success()
        elif self._has_begun:  # Snakemake itself failed
            self._close_after_failure()
        elif not self.has_error:
            for record in self._held_back:
                self.show(record)
        return None

    def _close_after_failure(self) -> None:
        if shutil.disk_usage(".").free < _NEARLY_FULL_BYTES:
            console.say("lithoflow: the disk is full.")
        console.say(
            "lithoflow: the summary and the report may be out of date. Fix the cause, and run again to resume."
        )

    def _close_after_success(self) -> int | None:
        plan, rules = self.run.plan, self.run.rules_by_station
        lines = ["Nothing to be done: every result that was asked for is up to date."] if self.is_idle else []
        if self._is_summary_current():
            tables = [f"results/{rule}.csv" for rule in ("variants", "reference") if rule in rules[""]]
            lines += final_summary.closing_lines("front_page" in rules[""], tables)
            stale = stale_paths(plan, known_stations(plan))
            list_stale(stale)
            lines += stale_lines(stale)
            failed = final_summary.came_to_nothing()
        else:
            downloads = [name for name in rules if "download_station" in rules[name]]
            failed = bool(downloads) and all(map(plan.got_nothing, downloads))
        if self.changed_files:
            names = ", ".join(sorted(self.changed_files)[:3])
            lines.append(f"lithoflow: {names} changed during the run: run again.")
        if lines and not self.flags.quiet:
            console.say("\n".join(lines))
        if failed:
            console.say("lithoflow: no station has results, because a service or an input failed.")
            return 1
        return None

    def _is_summary_current(self) -> bool:
        """With --until, the summary is looked at but not made."""
        was_reached = self.is_idle or bool({"summary", "front_page", "all"} & set(self.jobs_by_rule))
        exists = os.path.exists(final_summary.SUMMARY) and os.path.exists(final_summary.FINDINGS)
        return "summary" in self.run.rules_by_station[""] and was_reached and exists


def terminal_of(run: Run, flags: Any, show: Show) -> Terminal | None:
    """A dry run is left to Snakemake."""
    if not flags.dryrun:
        return Terminal(run, flags, show)
    is_large = len(run.plan.configuration.entries) > _MOST_LISTED
    if is_large and not (flags.verbose or flags.printshellcmds or flags.quiet):
        console.say("lithoflow: with so many stations the jobs are only counted; -p lists them.")
        # This is `--quiet`, which Snakemake advises for a large dry run. Listing the jobs doubles its time.
        flags.quiet = {Quietness.RULES, Quietness.PROGRESS}
    return None
