"""Lines on the terminal, from the run and from its jobs."""

import contextlib
import errno
import shutil
import sys
from typing import TextIO

_ERASE_LINE = "\r\033[K"


def _write(text: str, stream: TextIO) -> None:
    with contextlib.suppress(OSError, UnicodeError):  # a closed pipe or a full disk is no reason to stop work
        stream.write(text)
        stream.flush()


def is_live() -> bool:
    """Whether a line can be redrawn."""
    return sys.stderr.isatty()


def printable(text: str) -> str:
    """Names come from files and services, so control characters are dropped."""
    return "".join(letter if letter.isprintable() or letter == "\n" else " " for letter in text)


def say(text: str, stream: TextIO | None = None) -> None:
    """Print over the progress line, by default on standard error."""
    stream = stream or sys.stderr
    _write(f"{_ERASE_LINE if stream.isatty() else ''}{printable(text)}\n", stream)


def show_progress(text: str) -> None:
    """A line that the next one replaces."""
    _write(_ERASE_LINE + text[: shutil.get_terminal_size().columns - 1], sys.stderr)


def is_disk_full(error: BaseException | None) -> bool:
    return isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT)


def explain(error: BaseException) -> str:
    if is_disk_full(error):
        return "the disk is full, or your quota is. Free some space and run again; finished work is kept."
    return str(error)
