"""What a rule runs: `python -I -S client.py MODULE:FUNCTION LOG`, with the job on standard input.

It hands the job to the run's server, or else becomes a plain Python that runs it. It starts once for
every job, so it imports nothing that Python has not built in. The rule keeps the terminal on stream 3 for it.
"""

import _signal
import _socket
import os
import sys

ADDRESS_VARIABLE = "LITHOFLOW_SERVER"
_TERMINAL_STREAM = 3
_PLAIN_START = """\
import sys; sys.path.append(sys.argv.pop(1))
from lithoflow.jobs.client import take_terminal; take_terminal()
from lithoflow.jobs.job import main; main()"""


def take_terminal() -> None:
    """Python meets Ctrl-C with a traceback, so the terminal gets our errors only once that is turned off."""
    if _signal.getsignal(_signal.SIGINT) != _signal.SIG_IGN:
        _signal.signal(_signal.SIGINT, _signal.SIG_DFL)
    os.dup2(_TERMINAL_STREAM, 2)
    os.close(_TERMINAL_STREAM)


def is_own(connection: _socket.socket) -> bool:
    """Whether the process at the other end belongs to this user, as the kernel tells."""
    process_user_group = connection.getsockopt(_socket.SOL_SOCKET, _socket.SO_PEERCRED, 12)
    return int.from_bytes(process_user_group[4:8], sys.byteorder) == os.geteuid()


def _connect() -> _socket.socket | None:
    if not (address := os.environ.get(ADDRESS_VARIABLE)):
        return None
    connection = _socket.socket(_socket.AF_UNIX, _socket.SOCK_SEQPACKET)
    try:
        connection.connect("\0" + address)
    except OSError:
        return None
    return connection if is_own(connection) else None


def _hand_over(connection: _socket.socket, call: str, log: str) -> int:
    """Lend the server our three standard streams, and wait for the job's exit status."""
    streams = b"".join(number.to_bytes(4, sys.byteorder) for number in (0, 1, 2))
    request = os.fsencode("\0".join([call, log, os.getcwd()]))
    try:
        connection.sendmsg([request], [(_socket.SOL_SOCKET, _socket.SCM_RIGHTS, streams)])
        status = connection.recv(1)
    except OSError:
        status = b""
    return status[0] if status else 1


def main() -> None:
    if connection := _connect():
        take_terminal()
        os._exit(_hand_over(connection, *sys.argv[1:]))
    # A conda environment has the libraries but not lithoflow itself.
    package_parent = os.path.abspath(os.path.join(__file__, "..", "..", ".."))
    os.execv(sys.executable, [sys.executable, "-P", "-c", _PLAIN_START, package_parent, *sys.argv[1:]])


if __name__ == "__main__":
    main()
