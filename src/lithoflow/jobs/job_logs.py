"""How a job's log ends, and what that says about the job."""

import contextlib
from pathlib import Path

FINISHED = "the job is done"
CAUSE_PREFIX = "lithoflow: "  # begins the line that says why a job failed
KILLED = (
    "the job was killed from outside. The usual cause is too little memory or time: "
    "raise mem_mb or runtime with --set-resources, or use fewer --cores."
)


def _lines(log: str) -> list[str]:
    try:
        return Path(log).read_text(encoding="utf-8", errors="replace").splitlines()
    except OSError:
        return []


def is_unfinished(log: str) -> bool:
    """Whether the job started and did not reach its end."""
    lines = _lines(log)
    return Path(log).exists() and not (lines and lines[-1].endswith(FINISHED))


def stated_cause(log: str) -> str:
    """Why the job failed, in its own words; empty if it had no time to say."""
    return next((line for line in reversed(_lines(log)) if line.startswith(CAUSE_PREFIX)), "")


def explain_silent_end(log: str) -> str:
    """For a job with no stated cause. If it was killed together with its shell, only we can write that down."""
    lines = _lines(log)
    if any(line.startswith(("Traceback", "usage:")) for line in lines):
        return CAUSE_PREFIX + lines[-1]
    with contextlib.suppress(OSError), open(log, "a", encoding="utf-8") as file:
        file.write(f"{CAUSE_PREFIX}{KILLED}\n")
    return CAUSE_PREFIX + KILLED
