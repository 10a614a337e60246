"""The handler that gets Snakemake's events. Until a workflow attaches its terminal, it prints as Snakemake does."""

import contextlib
import logging
import os
import sys
import threading
from collections.abc import Callable
from typing import Any

from snakemake_interface_logger_plugins.base import LogHandlerBase
from snakemake_interface_logger_plugins.common import LogEvent

from snakemake_logger_plugin_lithoflow.startup import read_config_files_ourselves

_handlers: list["LogHandler"] = []


class LogHandler(LogHandlerBase):
    writes_to_stream = True
    writes_to_file = has_filter = has_formatter = needs_rulegraph = False

    def __post_init__(self) -> None:
        self.terminal: Any = None
        self.has_workflow = False
        self._early_records: list[logging.LogRecord] = []
        _handlers.append(self)

    def emit(self, record: logging.LogRecord) -> None:
        if self.terminal:
            self.terminal.handle(record)
        elif self.has_workflow:
            self.show(record)
        else:
            self._early_records.append(record)

    def show(self, record: logging.LogRecord) -> None:
        text = self.format(record)
        if text in (None, "", "None"):
            return
        if getattr(record, "event", None) == LogEvent.JOB_INFO:
            text = "\n" + text.rstrip()
        with contextlib.suppress(OSError):  # a closed pipe is no reason to stop work
            print(text, file=sys.stdout if self.common_settings.stdout else sys.stderr, flush=True)

    def start(self, terminal: Any) -> None:
        with self.lock or contextlib.nullcontext():
            self.terminal, self.has_workflow, self._folder = terminal, True, os.getcwd()
            for record in self._early_records:
                self.emit(record)

    def close(self) -> None:
        """Snakemake calls this last, also when it had nothing to do."""
        super().close()
        if not self.has_workflow:
            errors = [record for record in self._early_records if record.levelno >= logging.ERROR]
            if errors and "lithoflow" not in sys.modules:
                read_config_files_ourselves()
            self._early_records = [
                record for record in self._early_records if record.levelno >= logging.WARNING
            ]
            self.start(None)
        terminal, self.terminal = self.terminal, None
        if terminal:
            with contextlib.chdir(self._folder):
                status = terminal.close()
            if status:
                _exit(status)


def _exit(status: int) -> None:
    if threading.main_thread().is_alive():
        sys.exit(status)
    # Snakemake 9.20 leaves the closing to Python, which is then already exiting with another status.
    sys.stdout.flush()
    os._exit(status)


def attach(make_terminal: Callable[[Any, Callable[[logging.LogRecord], None]], Any]) -> None:
    """`make_terminal` takes Snakemake's output settings and a function that prints a record.

    It returns None, or an object with `handle(record)` and `close()`. It is not called if the plugin is not in use.
    """
    for handler in _handlers:
        if not handler.has_workflow:
            handler.start(make_terminal(handler.common_settings, handler.show))
