"""A process that imports the libraries once, and forks the workers that run the jobs.

Imports cost several times a small job's work. The server runs no job itself, so every worker starts
from the same state. It needs Linux: its socket has no file to leave behind, and the kernel ends it
with the run. Elsewhere, and whenever it cannot be reached, each job starts a Python of its own.
"""

import contextlib
import gc
import os
import secrets
import selectors
import signal
import socket
import subprocess
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from typing import cast

from lithoflow.jobs.client import ADDRESS_VARIABLE, is_same_user
from lithoflow.jobs.worker import Request, receive, work
from lithoflow.processes import die_with

_THREAD_LIMITS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMEXPR_NUM_THREADS")


@contextlib.contextmanager
def serving() -> Iterator[None]:
    """Keep a server for the jobs that this process starts."""
    if sys.platform != "linux":
        yield
        return
    address = f"lithoflow-{secrets.token_hex(16)}"
    with socket.socket(socket.AF_UNIX, socket.SOCK_SEQPACKET) as listener:
        listener.bind("\0" + address)
        listener.listen(socket.SOMAXCONN)  # jobs can queue before the server is up
        server = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__, str(listener.fileno()), str(os.getpid())],
            stdin=subprocess.DEVNULL,
            pass_fds=[listener.fileno()],
            env=os.environ | dict.fromkeys(_THREAD_LIMITS, "1"),
            process_group=0,  # Ctrl-C ends the clients, and with each its job
        )
    os.environ[ADDRESS_VARIABLE] = address
    try:
        yield
    finally:
        del os.environ[ADDRESS_VARIABLE]
        server.terminate()
        try:
            server.wait(timeout=5)
        except subprocess.TimeoutExpired:
            server.kill()
            server.wait()


@dataclass
class _Worker:
    process: int
    connection: socket.socket
    modules: int  # how many the server had imported at the fork
    client: socket.socket | None = None  # whose job it runs


class _Server:
    def __init__(self, listener: socket.socket) -> None:
        self.listener = listener
        self.selector = selectors.PollSelector()
        self.workers: list[_Worker] = []
        self.selector.register(listener, selectors.EVENT_READ)
        signal.signal(signal.SIGTERM, self._stop)

    def _stop(self, *_: object) -> None:
        """The workers would die with us anyway, but their CPU time counts as the run's only if we wait for them."""
        for worker in self.workers:
            with contextlib.suppress(OSError):
                os.kill(worker.process, signal.SIGKILL)
                os.waitpid(worker.process, 0)
        os._exit(0)

    def serve(self) -> None:
        while True:
            key, _ = self.selector.select()[0]
            if key.fileobj is self.listener:
                self._accept()
            elif key.fileobj is key.data.connection:
                self._handle_message(key.data)
            else:  # a client speaks only once, so this one is gone
                self._end(key.data)

    def _accept(self) -> None:
        from lithoflow.jobs.preload import preload

        client, _ = self.listener.accept()
        request = receive(client) if is_same_user(client) else None
        if request is None:
            client.close()
            return
        with contextlib.suppress(Exception):  # the job meets the same fault, and has a log for it
            preload(request)
        worker = self._hand_to_waiting(request) or self._fork(request, client)
        request.close()
        worker.client = client
        self.selector.register(client, selectors.EVENT_READ, worker)

    def _hand_to_waiting(self, request: Request) -> _Worker | None:
        for worker in [worker for worker in self.workers if worker.client is None]:
            if worker.modules < len(sys.modules):  # a new fork gets the later imports for nothing
                self._end(worker)
            elif request.is_short:
                with contextlib.suppress(OSError):  # it was killed while it waited
                    request.send(worker.connection)
                    return worker
        return None

    def _fork(self, request: Request, client: socket.socket) -> _Worker:
        server_end, worker_end = socket.socketpair(socket.AF_UNIX, socket.SOCK_SEQPACKET)
        server = os.getpid()
        gc.freeze()  # or a child's first collection would copy every page
        if (process := os.fork()) == 0:
            try:
                signal.signal(signal.SIGTERM, signal.SIG_DFL)
                die_with(server)
                for connection in (
                    client,
                    server_end,
                    *(key.fileobj for key in self.selector.get_map().values()),
                ):
                    cast(socket.socket, connection).close()
                os._exit(work(request, worker_end))
            finally:
                os._exit(1)
        worker_end.close()
        worker = _Worker(process, server_end, len(sys.modules))
        self.workers.append(worker)
        self.selector.register(server_end, selectors.EVENT_READ, worker)
        return worker

    def _handle_message(self, worker: _Worker) -> None:
        """It has done its job and waits for another, or it has ended."""
        try:
            is_waiting = bool(worker.connection.recv(1))
        except OSError:  # it died with a request unread
            is_waiting = False
        if is_waiting:
            self._answer(worker, 0)
        else:
            self._bury(worker)

    def _end(self, worker: _Worker) -> None:
        os.kill(worker.process, signal.SIGKILL)
        self._bury(worker)

    def _bury(self, worker: _Worker) -> None:
        code = os.waitstatus_to_exitcode(os.waitpid(worker.process, 0)[1])
        self._answer(worker, code if code >= 0 else 128 - code)
        self.workers.remove(worker)
        self.selector.unregister(worker.connection)
        worker.connection.close()

    def _answer(self, worker: _Worker, status: int) -> None:
        if worker.client is None:
            return
        self.selector.unregister(worker.client)
        with worker.client, contextlib.suppress(OSError):
            worker.client.send(bytes([status]))
        worker.client = None


if __name__ == "__main__":
    die_with(int(sys.argv[2]))
    gc.set_threshold(200_000, 50, 50)  # importing makes many objects and no garbage
    _Server(socket.socket(fileno=int(sys.argv[1]))).serve()
