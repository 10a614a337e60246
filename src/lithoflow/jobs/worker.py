"""A child of the server, which runs jobs in the place of their clients.

A fork for each job, with the pages that it copies, would cost a quarter of a small station's CPU time. So a worker
that has done a short stage waits for another, as long as that left nothing behind.
"""

import contextlib
import gc
import os
import resource
import runpy
import signal
import socket
import sys
import traceback
import warnings
from pathlib import Path
from typing import NamedTuple

from lithoflow.jobs.client import REQUEST_BYTES

SHORT_SCRIPTS = (
    "acquire", "orientation", "prf", "isotropic", "directional", "deconvolve_s", "srf",
    "stack", "pmp", "crust", "records",
)  # fmt: skip
_MOST_GROWTH_MB = 100  # what a waiting worker may hold beyond the server's memory


class Request(NamedTuple):
    folder: str
    command: list[str]  # the script and its arguments
    streams: list[int]  # the client's standard input, output and error

    @property
    def script(self) -> Path:
        return Path(self.command[0])

    @property
    def is_short(self) -> bool:
        return self.script.stem in SHORT_SCRIPTS

    def send(self, connection: socket.socket) -> None:
        socket.send_fds(connection, [os.fsencode("\0".join([self.folder, *self.command]))], self.streams)

    def close(self) -> None:
        for stream in self.streams:
            os.close(stream)


def receive(connection: socket.socket) -> Request | None:
    """None if the other end has hung up."""
    message, streams, _, _ = socket.recv_fds(connection, REQUEST_BYTES, 3)
    if not message:
        return None
    folder, *command = os.fsdecode(message).split("\0")
    return Request(folder, command, streams)


def work(request: Request | None, server: socket.socket) -> int:
    """Run jobs, and return the exit status of the last. A byte to the server means success, and asks for another."""
    signal.signal(signal.SIGTTOU, signal.SIG_IGN)  # we write to the terminal from outside its foreground
    most_memory = _peak_memory_mb() + _MOST_GROWTH_MB
    while request:
        open_files = _count_open_files() - len(request.streams)
        status = _run(request)
        if status != 0 or not request.is_short or _peak_memory_mb() > most_memory:
            return status
        gc.collect()
        if _count_open_files() > open_files:
            return status
        _release_streams()
        server.send(b"\0")
        request = receive(server)
    return 0


def _run(request: Request) -> int:
    """As `python SCRIPT ARGUMENTS` would."""
    for number, stream in enumerate(request.streams):
        os.dup2(stream, number)
    request.close()
    os.chdir(request.folder)
    sys.argv = request.command
    try:
        with warnings.catch_warnings():  # or only the first job's log would get a warning
            runpy.run_path(str(request.script), run_name="__main__")
    except SystemExit as stop:
        if isinstance(stop.code, int | None):
            return stop.code or 0
        print(stop.code, file=sys.stderr)
        return 1
    except Exception:
        traceback.print_exc()
        return 1
    finally:
        with contextlib.suppress(OSError):
            sys.stdout.flush()
            sys.stderr.flush()
    return 0


def _release_streams() -> None:
    """Whoever reads the client's output waits until all have closed it."""
    with open(os.devnull, "r+b") as nothing:
        for number in (0, 1, 2):
            os.dup2(nothing.fileno(), number)


def _peak_memory_mb() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def _count_open_files() -> int:
    return len(os.listdir("/proc/self/fd"))
