"""Calling the function that a rule names, with the rule's inputs and settings."""

import contextlib
import gc
import importlib
import inspect
import json
import logging
import os
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import xarray as xr

from lithoflow.console import explain, say
from lithoflow.errors import LithoflowError
from lithoflow.files import remove_leftovers
from lithoflow.jobs.telling import is_news
from lithoflow.products.findings import Finding, findings_of
from lithoflow.products.netcdf import open_product, write_product
from lithoflow.settings.loading import section_of

log = logging.getLogger("lithoflow")


class Job:
    """For a stage that writes more than one product."""

    def __init__(self, name: str, output: dict[str, str]) -> None:
        self.name, self.output = name, {key: Path(path) for key, path in output.items()}
        self._told: set[Finding] = set()

    def write(self, output: str, product: xr.Dataset) -> None:
        write_product(product, self.output[output])
        self.tell(findings_of(product))

    def tell(self, findings: list[Finding]) -> None:
        """Log findings, and show on the terminal those that are news."""
        for found in findings:
            if found not in self._told:
                level = logging.WARNING if is_news(found) else logging.INFO
                log.log(level, "%s: %s: %s", self.name, found.severity, found.message)
        self._told.update(findings)


def function_of(call: str) -> Callable[..., Any]:
    """From `methods.pmp:pick_pmp`."""
    module, name = call.split(":")
    return getattr(importlib.import_module(f"lithoflow.{module}"), name)


def _arguments(
    function: Callable[..., Any], recipe: dict[str, Any], inputs: dict[str, Any], job: Job
) -> dict[str, Any]:
    """Fill each parameter: by its class a section of the settings, and by its name an input or a value."""
    arguments: dict[str, Any] = {}
    for name, parameter in inspect.signature(function).parameters.items():
        if parameter.annotation is Job:
            arguments[name] = job
        elif section := section_of(parameter.annotation):
            # A section that the rule does not list is an error: a change to it would rerun nothing.
            arguments[name] = section(**recipe[section.__name__.lower()])
        elif name in inputs:
            arguments[name] = _opened(inputs[name], parameter.annotation)
        elif name in recipe:
            arguments[name] = recipe[name]
    return arguments


def _opened(paths: str | list[str], annotation: Any) -> Any:
    """A product where the function asks for a dataset, and otherwise the path."""
    wants_product = xr.Dataset in (annotation, *getattr(annotation, "__args__", ()))
    if paths == [] and type(None) in getattr(annotation, "__args__", ()):
        return None  # an input that this station goes without
    if isinstance(paths, list):
        return map(open_product, paths) if wants_product else [Path(path) for path in paths]
    return open_product(paths) if wants_product else Path(paths)


class _Terminal(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        say(f"  {record.getMessage()}")


def _start_log(path: str) -> None:
    logging.raiseExceptions = False  # a log that cannot be written must not bury the reason
    logging.basicConfig(
        filename=path, filemode="w", encoding="utf-8", level=logging.INFO, format="%(asctime)s %(message)s"
    )
    logging.captureWarnings(True)
    log.addHandler(_Terminal(logging.WARNING))


def _end_log() -> None:
    """The process may go on to another job."""
    logging.captureWarnings(False)
    for logger in (log, logging.root):
        for handler in logger.handlers.copy():
            logger.removeHandler(handler)
            with contextlib.suppress(OSError):
                handler.close()


def run(call: str, log_path: str) -> int:
    """Run the job that standard input describes, in two lines of JSON; return its exit status."""
    with open(0, "rb", closefd=False) as stream:
        recipe, files = map(json.loads, stream)
    job = Job(files["name"], files["output"])
    try:
        _start_log(log_path)
        logging.info("settings: %s", json.dumps(recipe))
        for path in job.output.values():
            remove_leftovers(path)
        function = function_of(call)
        product = function(**_arguments(function, recipe | files["options"], files["input"], job))
        if product is not None:
            (only,) = job.output
            job.write(only, product)
    except Exception as error:
        known = isinstance(error, LithoflowError | OSError)
        say(f"lithoflow: {job.name}: {explain(error) if known else repr(error)}")
        logging.error("the job failed", exc_info=error)
        return 1
    finally:
        _end_log()
        with contextlib.suppress(OSError):
            sys.stdout.flush()
    return 0


def main() -> None:
    gc.set_threshold(200_000, 50, 50)
    os._exit(run(*sys.argv[1:]))  # tidying the heap on leaving would be a fifth of a small job's time
