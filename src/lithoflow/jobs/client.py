"""`python -I -S client.py SCRIPT ARGUMENTS` hands a script to the run's server, or else runs it in a plain Python.

It starts once for every job, so it imports nothing that Python has not built in.
"""

import _signal
import _socket
import posix
import sys

ADDRESS_VARIABLE = "LITHOFLOW_SERVER"
REQUEST_BYTES = 1 << 16


def is_same_user(connection: _socket.socket) -> bool:
    """Whether the process at the other end belongs to this user, as the kernel tells."""
    process_user_group = connection.getsockopt(_socket.SOL_SOCKET, _socket.SO_PEERCRED, 12)
    return int.from_bytes(process_user_group[4:8], sys.byteorder) == posix.geteuid()


def _connect() -> _socket.socket | None:
    if not (address := posix.environ.get(ADDRESS_VARIABLE.encode())):
        return None
    connection = _socket.socket(_socket.AF_UNIX, _socket.SOCK_SEQPACKET)
    try:
        connection.connect(b"\0" + address)
    except OSError:
        return None
    return connection if is_same_user(connection) else None


def _hand_over(connection: _socket.socket, request: bytes) -> int:
    """Lend the server our three standard streams, and wait for the job's exit status."""
    streams = b"".join(number.to_bytes(4, sys.byteorder) for number in (0, 1, 2))
    try:
        connection.sendmsg([request], [(_socket.SOL_SOCKET, _socket.SCM_RIGHTS, streams)])
        status = connection.recv(1)
    except OSError:
        status = b""
    return status[0] if status else 128 + _signal.SIGKILL  # the server died, and the job with it


def main() -> None:
    if _signal.getsignal(_signal.SIGINT) != _signal.SIG_IGN:
        _signal.signal(_signal.SIGINT, _signal.SIG_DFL)  # Ctrl-C needs no traceback
    request = "\0".join([posix.getcwd(), *sys.argv[1:]]).encode(
        sys.getfilesystemencoding(), "surrogateescape"
    )
    if len(request) <= REQUEST_BYTES and (connection := _connect()):
        posix._exit(_hand_over(connection, request))
    posix.execv(sys.executable, [sys.executable, *sys.argv[1:]])


if __name__ == "__main__":
    main()
