"""Seeing a run through: its lock, the seals of its jobs, and the terminal."""

import contextlib
import logging
import os
import shutil
import signal
import sys
import threading
from collections.abc import Callable
from typing import Any

from snakemake.exceptions import WorkflowError
from snakemake.logging import logger
from snakemake.settings.enums import Quietness
from snakemake_interface_logger_plugins.common import LogEvent

from lithoflow import console
from lithoflow.files import read_json
from lithoflow.jobs import client
from lithoflow.jobs.server import serving
from lithoflow.jobs.telling import forget_told
from lithoflow.pipeline.commands.status import first_downloads, known_stations
from lithoflow.pipeline.planning.control_costs import library_description
from lithoflow.pipeline.planning.launch import begin_run
from lithoflow.pipeline.planning.plan import Plan
from lithoflow.pipeline.reruns import seals
from lithoflow.pipeline.reruns.edits import touches
from lithoflow.pipeline.reruns.stale_results import list_stale, stale_lines, stale_paths
from lithoflow.pipeline.running import closing
from lithoflow.pipeline.running.progress import Progress
from lithoflow.pipeline.running.snakemake_hooks import Hooks

# The shell command of every rule. `script:` would cost ten times as much, and fails on a path with a space.
# Until the client takes the terminal back from stream 3, what its Python prints goes to the log.
RUN = (
    "printf '%s\\n' {params.recipe:q} {params.files:q} | "
    '"$LITHOFLOW_PYTHON" -I -S "$LITHOFLOW_CLIENT" {params.call:q} {log:q} 3>&2 2>{log:q}'
)
_MOST_LISTED = 200  # stations in a dry run; printing their jobs takes as long as planning them
_DEFAULT_JOB_RATE = (100, 1)  # Snakemake's limit: jobs, in so many seconds
_NEARLY_FULL_BYTES = 10_000_000


class Supervisor:
    def __init__(self, workflow: Any, plan: Plan) -> None:
        self.workflow, self.plan = workflow, plan
        # As a module of another workflow, the folder and the terminal are not ours.
        self.in_charge = workflow.is_main_process and workflow.modifier.is_main_snakefile()
        self.progress: Progress | None = None
        self.untold_failures: list[str] = []  # the logs of each
        self.has_failed = self.interrupted = self.closed = self.estimated = False
        # Environment modules bring no Python of their own.
        self.own_python = {own.name for own in workflow.deployment_settings.deployment_method} <= {
            "ENV_MODULES"
        }
        self.edited: set[str] = set()  # files that changed under some job
        # A module's jobs on a cluster read the outer workflow's files again.
        self._config_files = {} if self.in_charge else touches(map(str, workflow.config_settings.configfiles))

    def attach(self) -> Hooks:
        os.environ["LITHOFLOW_PYTHON"] = sys.executable if self.own_python else "python"
        os.environ["LITHOFLOW_CLIENT"] = client.__file__
        os.environ.pop(client.ADDRESS_VARIABLE, None)  # a job on a cluster must not use the login node's
        return Hooks(self.workflow, self)

    def _step(self, job: Any) -> seals.Step:
        inputs, outputs = ([str(path) for path in paths] for paths in (job.input, job.output))
        return seals.Step(inputs, outputs, lambda: job.params.recipe, lambda: self._cache_files(job))

    def _cache_files(self, job: Any) -> list[str]:
        if depth := job.output.get("depth"):
            return [read_json(str(depth), {}).get("file", "")]
        if plan := job.output.get("plan"):
            return [library_description(read_json(str(plan), {}).get("name", ""))]
        receipt = job.output.get("receipt")
        return self.plan.cache_files(job.wildcards.station, str(receipt)) if receipt else []

    def _is_ours(self, job: Any) -> bool:
        return job.rule.shellcmd == RUN

    def before_planning(self, dag: Any) -> None:
        """Force the jobs whose seals are broken."""
        jobs = [job for job in dag.jobs if self._is_ours(job) and not dag.finished(job)]
        # Until a checkpoint has run, the jobs after it do not know their inputs.
        known = [job for job in jobs if not any(path.flags.get("checkpoint_target") for path in job.input)]
        for step in seals.broken([self._step(job) for job in known]):
            dag.forcefiles.update(step.outputs)

    def after_planning(self, dag: Any) -> None:
        if not (progress := self.progress):
            return
        before = progress.stations()
        progress.expect(job.wildcards.get("station", "") for job in dag.needrun_jobs() if self._is_ours(job))
        if not self.estimated and any(
            job.output.get("receipt") or job.output.get("stations") for job in dag.needrun_jobs()
        ):
            self.estimated = True
            for line in first_downloads(self.plan):
                console.say(f"lithoflow: {line}")
        if progress.stations() > before:
            console.say(f"lithoflow: stations to process: {progress.stations()}")

    def finished(self, job: Any) -> None:
        if not self._is_ours(job):
            return
        if edited := self.plan.edits.changed_under(job.params.recipe) or self._edited_config_file():
            seals.unseal(self._step(job))
            if edited not in self.edited and len(self.edited) < 3:
                console.say(
                    f"lithoflow: {edited} has changed, so the next run repeats the jobs that read it."
                )
            self.edited.add(edited)
        else:
            seals.seal(self._step(job))
        if self.progress:
            self.progress.finished(job.wildcards.get("station", ""), job.rule.name)

    def tell_failures(self) -> None:
        """Only in the main thread: a job's own thread may see it die of Ctrl-C before our handler has run."""
        while self.untold_failures and not self.interrupted:
            console.say(f"lithoflow: a job failed; see {self.untold_failures.pop(0)}")

    def _edited_config_file(self) -> str:
        now = {} if self.workflow.local_exec else touches(self._config_files)
        return next((path for path, own in now.items() if own != self._config_files[path]), "")

    def around_run(self, execute: Callable[[], Any]) -> Any:
        if self.workflow.output_settings.dryrun:
            self._spare_long_listing()
            return execute()
        with serving() if self.own_python else contextlib.nullcontext():
            if not self.in_charge:
                return execute()
            try:
                with begin_run(self.plan):
                    return self._lead(execute)
            except OSError as error:
                if not console.is_disk_full(error):
                    raise
                sys.exit(f"lithoflow: {console.explain(error)}")

    def _spare_long_listing(self) -> None:
        """As `--quiet` does, which ends a dry run after the table of jobs."""
        flags, is_large = self.workflow.output_settings, len(self.plan.configuration.entries) > _MOST_LISTED
        if is_large and self.in_charge and not (flags.verbose or flags.printshellcmds or flags.quiet):
            console.say("lithoflow: with so many stations the jobs are only counted; -p lists them.")
            flags.quiet = {Quietness.RULES, Quietness.PROGRESS}

    def _drop_default_rate_limit(self) -> None:
        """Under any limit, each finished job leaves a timer that wakes the scheduler every second for good.

        That cost grows with the square of a run, and Snakemake starts jobs more slowly than its default allows.
        """
        scheduling = self.workflow.scheduling_settings
        limit = scheduling.max_jobs_per_timespan
        if limit and (limit.max_jobs, limit.timespan) == _DEFAULT_JOB_RATE:
            scheduling.max_jobs_per_timespan = None

    def _lead(self, execute: Callable[[], Any]) -> Any:
        self._take_terminal()
        self._drop_default_rate_limit()
        forget_told()
        # A cluster's jobs take the plan that `begin_run` stored, and need not find these files whole.
        self.workflow.config_settings.configfiles = []
        try:
            result = execute()
        except (WorkflowError, KeyboardInterrupt):
            if self.interrupted:
                console.say("lithoflow: stopped. Run the same command to resume.")
                sys.exit(128 + signal.SIGINT)
            if self.has_failed:
                self._close_after_failure()
            raise
        self._close()
        return result

    def _take_terminal(self) -> None:
        """Snakemake's own account goes only to its log, unless a flag asks for more or less of it."""

        def note_interrupt(*_: Any) -> None:
            self.interrupted = True
            raise KeyboardInterrupt

        if (
            threading.current_thread() is threading.main_thread()
            and signal.getsignal(signal.SIGINT) != signal.SIG_IGN
        ):
            signal.signal(signal.SIGINT, note_interrupt)
        logging.raiseExceptions = False  # on a full disk, each line of the log would print a traceback
        logger.addFilter(self._note_failure)
        flags = self.workflow.output_settings
        if flags.verbose or flags.quiet or flags.printshellcmds or flags.show_failed_logs:
            return
        for handler in logger.handlers:
            if handler.name == "DefaultStreamHandler":
                handler.addFilter(self._is_news)
                self.progress = Progress()

    def _note_failure(self, record: Any) -> bool:
        event = getattr(record, "event", None)
        if event in (LogEvent.JOB_ERROR, LogEvent.GROUP_ERROR):
            failures = record.job_error_info if event == LogEvent.GROUP_ERROR else [vars(record)]
            logs = [path for failure in failures for path in failure["log"]]
            self.untold_failures.append(", ".join(logs + getattr(record, "aux_logs", [])))
            self.has_failed = True
        return True

    def _is_news(self, record: Any) -> bool:
        if self.interrupted or self.closed or record.levelno < logging.WARNING:
            return False
        if getattr(record, "event", None) in (LogEvent.JOB_ERROR, LogEvent.GROUP_ERROR):
            return not self.workflow.local_exec  # a scheduler's reason is in no log of ours
        return getattr(record, "exception", "") not in ("RuleException", "CalledProcessError")

    def _close_after_failure(self) -> None:
        self.tell_failures()
        self.closed = True
        if shutil.disk_usage(".").free < _NEARLY_FULL_BYTES:
            console.say("lithoflow: the disk is full.")
        console.say(
            "lithoflow: the summary and the report may be out of date. Mend the cause, and run again to resume."
        )

    def _close(self) -> None:
        dag = self.workflow.dag
        outputs = {str(path) for job in dag.jobs for path in job.output}
        lines = [] if len(dag) else ["Nothing to be done: every result that was asked for is up to date."]
        if closing.SUMMARY in outputs and all(map(os.path.exists, (closing.SUMMARY, closing.FINDINGS))):
            lines += closing.closing_lines(closing.REPORT in outputs)
            stale = stale_paths(self.plan, known_stations(self.plan))
            list_stale(stale)
            lines += stale_lines(stale)
            failed = closing.came_to_nothing()
        else:
            downloads = [job for job in dag.jobs if self._is_ours(job) and job.output.get("receipt")]
            failed = bool(downloads) and all(
                self.plan.got_nothing(job.wildcards.station, str(job.output.receipt)) for job in downloads
            )
        if self.edited:
            lines.append(
                f"lithoflow: {', '.join(sorted(self.edited)[:3])} changed during the run: run again."
            )
        if lines and not self.workflow.output_settings.quiet:
            console.say("\n".join(lines))
        if failed:
            console.say("lithoflow: no station gave anything, because a service or an input failed.")
            self.closed = True
            raise WorkflowError("No station gave anything.")
