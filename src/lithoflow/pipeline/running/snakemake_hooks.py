"""The private methods of Snakemake that we wrap, and the checks that it still has them and calls them.

Its public handlers (`onstart`, `onsuccess`) do not run when it has nothing to do, nor in a module, and a workflow
cannot add its own reasons to rerun a job. So `Workflow.execute`, `DAG.update_needrun` and `DAG.finish` are wrapped.
So is `Job.postprocess`, in which the main thread clears up after a failed job.
"""

import inspect
import sys
from collections.abc import Callable
from importlib import metadata
from operator import attrgetter
from typing import Any, NoReturn, Protocol

_TRIED = "9.20 to 9.27", "snakemake>=9.20,<9.28"
_OF_THE_WORKFLOW = (
    "execute",
    "is_main_process",
    "modifier.is_main_snakefile",
    "config_settings.configfiles",
    "deployment_settings.deployment_method",
    "output_settings.dryrun",
)
_OF_THE_DAG = ("jobs", "needrun_jobs", "finished")
_WRAPPED = ("update_needrun", "finish")


class Listener(Protocol):
    def around_run(self, execute: Callable[[], Any]) -> Any: ...
    def before_planning(self, dag: Any) -> None: ...
    def after_planning(self, dag: Any) -> None: ...
    def finished(self, job: Any) -> None: ...
    def tell_failures(self) -> None: ...


def refuse(fault: str) -> NoReturn:
    sys.exit(
        f"lithoflow: Snakemake {metadata.version('snakemake')} {fault}, so stale results could pass for fresh ones. "
        f"Versions {_TRIED[0]} work: pip install '{_TRIED[1]}'"
    )


def check_snakemake(workflow: Any) -> None:
    """Before anything else of ours touches it."""
    try:
        from snakemake.dag import DAG
        from snakemake.jobs import Job

        attrgetter("postprocess")(Job)
        attrgetter(*_OF_THE_WORKFLOW)(workflow)
        attrgetter(*_OF_THE_DAG, *_WRAPPED)(DAG)
    except (ImportError, AttributeError) as error:
        refuse(f"has changed inside ({error})")
    for name in _WRAPPED:
        if not inspect.iscoroutinefunction(getattr(DAG, name)):
            refuse(f"has changed DAG.{name}")


class Hooks:
    def __init__(self, workflow: Any, listener: Listener) -> None:
        self.workflow, self.listener = workflow, listener
        self._called: set[str] = set()
        execute = workflow.execute

        def execute_checked(*arguments: Any, **options: Any) -> Any:
            self._called.add("Workflow.execute")
            return listener.around_run(lambda: self._checked(execute(*arguments, **options)))

        workflow.execute = execute_checked
        if workflow.is_main_process:
            self._watch_jobs()
            self._watch_failures()

    def _watch_jobs(self) -> None:
        from snakemake.dag import DAG

        update_needrun, finish = DAG.update_needrun, DAG.finish

        async def planning(dag: Any, *arguments: Any, **options: Any) -> None:
            if dag.workflow is self.workflow:
                self._called.add("DAG.update_needrun")
                self.listener.before_planning(dag)
            await update_needrun(dag, *arguments, **options)
            self.listener.after_planning(dag)

        async def finishing(dag: Any, job: Any, *arguments: Any, **options: Any) -> Any:
            if dag.workflow is self.workflow and not self.workflow.output_settings.dryrun:
                self._called.add("DAG.finish")
                for member in job if job.is_group() else [job]:
                    self.listener.finished(member)
            return await finish(dag, job, *arguments, **options)

        DAG.update_needrun, DAG.finish = planning, finishing  # type: ignore[method-assign, assignment]

    def _watch_failures(self) -> None:
        from snakemake.jobs import Job

        postprocess = Job.postprocess

        def clearing_up(job: Any, *arguments: Any, **options: Any) -> Any:
            self.listener.tell_failures()
            return postprocess(job, *arguments, **options)

        Job.postprocess = clearing_up  # type: ignore[method-assign, assignment]

    def check_called(self) -> None:
        """For `onstart`, which Snakemake calls before the first job whatever became of the rest."""
        for name in ("Workflow.execute", "DAG.update_needrun"):
            if self.workflow.is_main_process and name not in self._called:
                refuse(f"no longer calls {name}")

    def _checked(self, result: Any) -> Any:
        """At the end of a run that succeeded."""
        self.check_called()
        dag, is_real = (
            self.workflow.dag,
            self.workflow.is_main_process and not self.workflow.output_settings.dryrun,
        )
        if is_real and "DAG.finish" not in self._called and any(map(dag.finished, dag.jobs)):
            refuse("no longer calls DAG.finish")
        return result
