"""Knowing whether a job's outputs are those that it would write now.

Snakemake looks only at the files that a target asks for, and forgets settings along with `.snakemake/`.
So each finished job gets a seal: its recipe, and the size and date of all that it read and wrote.
A job whose seal is missing or does not match runs again, and Snakemake then reruns what follows it.
"""

import json
import os
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

from lithoflow.files import atomic, digest, read_json

FOLDER = ".lithoflow/seals"
Stamp = list[int] | None  # bytes, and seconds since 1970; None for a missing file


class Step(NamedTuple):
    """A job, as far as seals care."""

    inputs: Sequence[str]
    outputs: Sequence[str]
    recipe: Callable[[], str]  # its settings, with fingerprints of the code and the user's files
    undeclared: Callable[[], Sequence[str]]  # files that it makes outside its outputs


class Seal(NamedTuple):
    recipe: str
    inputs: dict[str, Stamp]
    outputs: dict[str, Stamp]


def _stamp(path: str) -> Stamp:
    try:
        status = os.stat(path)
    except OSError:
        return None
    return [status.st_size, int(status.st_mtime)]  # archives keep only whole seconds


def _stamps(paths: Iterable[str]) -> dict[str, Stamp]:
    """A folder stands for the files that are in it."""
    files = []
    for path in paths:
        if os.path.isdir(path):
            files += [
                os.path.join(folder, name) for folder, _, names in os.walk(path) for name in sorted(names)
            ]
        else:
            files.append(path)
    return {path: _stamp(path) for path in files}


def _recipe_of(step: Step) -> str:
    return digest([step.recipe(), step.inputs, step.outputs, _stamps(step.undeclared())])


def _path(first_output: str) -> str:
    return f"{FOLDER}/{first_output.lstrip('/')}.json"


def _read(first_output: str) -> Seal | None:
    fields = read_json(_path(first_output))
    return Seal(**fields) if fields and tuple(fields) == Seal._fields else None


def seal(step: Step) -> None:
    """Call this when the job has finished, and Snakemake has dated its outputs."""
    sealed = Seal(_recipe_of(step), _stamps(step.inputs), _stamps(step.outputs))
    with atomic(_path(step.outputs[0])) as temporary:
        temporary.write_text(json.dumps(sealed._asdict()))


def unseal(step: Step) -> None:
    Path(_path(step.outputs[0])).unlink(missing_ok=True)


def _is_scratch(path: str) -> bool:
    """Windows and the like may be deleted to save space; they are made again only when needed."""
    return "results" not in Path(path).parts


def broken(steps: Sequence[Step]) -> list[Step]:
    """The steps that must run again."""
    seals = [_read(step.outputs[0]) for step in steps]
    now: dict[str, Stamp] = {}
    for sealed in filter(None, seals):
        for path, written in sealed.outputs.items():
            now[path] = _stamp(path) or (written if _is_scratch(path) else None)

    def holds(step: Step, sealed: Seal) -> bool:
        for path, then in (sealed.inputs | sealed.outputs).items():
            if then is None or then != (now.get(path) or _stamp(path)):
                return False
        return sealed.recipe == _recipe_of(step)

    return [step for step, sealed in zip(steps, seals) if not (sealed and holds(step, sealed))]


def has_same_inputs(first_output: str) -> bool:
    """For an output that this run did not ask for: whether what it was made from still stands."""
    sealed = _read(first_output)
    return sealed is not None and all(_stamp(path) == then for path, then in sealed.inputs.items())
