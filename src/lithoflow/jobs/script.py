"""Running a script: its command line, its log and its exit status."""

import argparse
import atexit
import contextlib
import gc
import logging
import signal
import sys
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import NoReturn

from lithoflow.console import explain, printable, say
from lithoflow.errors import LithoflowError
from lithoflow.files import remove_leftovers
from lithoflow.jobs.job import Job, log
from lithoflow.jobs.job_logs import CAUSE_PREFIX, FINISHED
from lithoflow.jobs.job_records import record_finish, record_start
from lithoflow.jobs.user_files import changed_source

atexit.register(gc.freeze)  # tidying the heap on leaving would be a fifth of a small job's time


def run(
    main: Callable[[Job], None],
    inputs: Sequence[str] = (),
    lists: Sequence[str] = (),
    outputs: Sequence[str] = (),
) -> NoReturn:
    """Call `main` with the files that the command line names, and exit.

    Each name becomes a flag: `s_windows` is `--s-windows`. `inputs` and `outputs` take one path each, and `lists`
    take any number. The log goes to standard error, and cautions also go to standard output.
    """
    files = _parse_arguments(main.__doc__, ["settings", *inputs], lists, outputs)
    with _logging():
        status = _run_job(main, files, outputs)
    sys.exit(status)


def _parse_arguments(
    description: str | None, inputs: Sequence[str], lists: Sequence[str], outputs: Sequence[str]
) -> dict[str, list[Path]]:
    parser = argparse.ArgumentParser(description=description, allow_abbrev=False, fromfile_prefix_chars="@")
    for title, names in (("inputs", [*inputs, *lists]), ("outputs", outputs)):
        group = parser.add_argument_group(title)
        for name in names:
            flag = "--" + name.replace("_", "-")
            if name in lists:
                group.add_argument(flag, type=Path, metavar="PATH", nargs="*", default=[])
            else:
                group.add_argument(flag, type=Path, metavar="PATH", nargs=1, required=True)
    return vars(parser.parse_args())


def _run_job(main: Callable[[Job], None], files: dict[str, list[Path]], outputs: Sequence[str]) -> int:
    name = ""
    try:
        job = Job(files, outputs)
        name = f"{job.name} in the variant {job.variant}".strip() if job.variant else job.name
        log.info("settings: %s", job.path("settings").read_text())
        record_start(job.path("settings"))
        for path in job.kept_files:
            remove_leftovers(path)
        main(job)
        changed = job.changed_file or changed_source(job.fingerprints)
        if changed:
            log.warning("%s has changed, so the next run repeats this job.", changed)
        record_finish(job.path("settings"), job.kept_files, changed)
    except Exception as error:
        log.info("the job failed", exc_info=error)
        cause = explain(error) if isinstance(error, LithoflowError | OSError) else repr(error)
        say(CAUSE_PREFIX + (f"{name}: {cause}" if name else cause))
        return 1
    log.info(FINISHED)
    return 0


class _Terminal(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        say(f"  {record.getMessage()}", sys.stdout)


class _LogFormat(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        return printable(super().format(record))


@contextlib.contextmanager
def _logging() -> Iterator[None]:
    """It is undone afterwards, since a worker of the server goes on to another job."""
    if signal.getsignal(signal.SIGINT) != signal.SIG_IGN:
        signal.signal(signal.SIGINT, signal.SIG_DFL)  # Ctrl-C needs no traceback
    logging.raiseExceptions = False  # a log that cannot be written must not bury the reason
    to_log = logging.StreamHandler(sys.stderr)
    to_terminal = _Terminal(logging.WARNING)
    to_log.setFormatter(_LogFormat("%(asctime)s %(message)s"))
    logging.root.setLevel(logging.INFO)
    logging.root.addHandler(to_log)
    log.addHandler(to_terminal)
    logging.captureWarnings(True)
    try:
        yield
    finally:
        logging.captureWarnings(False)
        log.removeHandler(to_terminal)
        logging.root.removeHandler(to_log)
