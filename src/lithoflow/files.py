"""Writing files so that a kill or a full disk never leaves half of one."""

import glob
import hashlib
import json
import os
import re
import shutil
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any

PathLike = str | os.PathLike[str]
PACKAGE = Path(__file__).parent
_LONGEST_WRITE = 6 * 3600  # s

# HDF5's locks fail on many clusters' file systems, and files that are renamed into place need none.
# It reads this when it is loaded.
os.environ.setdefault("HDF5_USE_FILE_LOCKING", "FALSE")


@contextmanager
def atomic(path: PathLike) -> Iterator[Path]:
    """Yield a temporary name that becomes `path` when the block ends without error."""
    target = Path(path)
    target.parent.mkdir(parents=True, exist_ok=True)
    temporary = target.with_name(f".{target.name}.{uuid.uuid4().hex[:12]}-{_machine()}-{os.getpid()}.part")
    try:
        yield temporary
        temporary.replace(target)
    finally:
        temporary.unlink(missing_ok=True)


def remove_leftovers(path: Path) -> None:
    """Remove what a killed writer of `path` left beside it."""
    for leftover in path.parent.glob(f".{glob.escape(path.name)}.*.part"):
        leftover.unlink(missing_ok=True)


def remove_abandoned(folder: Path) -> None:
    """In a folder that others may be writing to: remove the partial files whose writers are surely gone."""
    for leftover in folder.glob(".*.part"):
        writer = re.search(rf"-{_machine()}-(\d+)\.part$", leftover.name)
        with suppress(OSError):  # it was finished meanwhile, or is another user's
            if (
                writer and not _is_running(int(writer[1]))
            ) or leftover.stat().st_mtime < time.time() - _LONGEST_WRITE:
                leftover.unlink()


def _is_running(process: int) -> bool:
    try:
        os.kill(process, 0)
    except ProcessLookupError:
        return False
    return True


@cache
def _machine() -> str:
    return digest(os.uname().nodename)[:6]


def write_bytes(path: PathLike, content: bytes) -> None:
    """Write a whole file, flushed to the disk before it takes its name."""
    with atomic(path) as temporary, temporary.open("wb") as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())


def replace_links(folders: list[Path], targets: dict[str, str]) -> None:
    """Remove the links in the folders' subfolders, and make new ones. Where a file system has no links, copy."""
    for folder in folders:
        for path in folder.glob("*/*"):
            if path.is_symlink():
                path.unlink()
    for link, target in targets.items():
        with atomic(link) as temporary:
            try:
                temporary.symlink_to(os.path.relpath(os.path.realpath(target), temporary.parent.resolve()))
            except OSError:
                shutil.copyfile(target, temporary)


def write_json(path: PathLike, content: Any) -> None:
    write_bytes(path, json.dumps(content).encode())


def read_json(path: PathLike, default: Any = None) -> Any:
    """Read one of our own bookkeeping files; a missing or damaged one gives `default`."""
    try:
        with open(path, "rb", buffering=0) as file:
            return json.loads(file.read())
    except (FileNotFoundError, ValueError):
        return default


def digest(content: Any) -> str:
    """A short, stable name for any JSON-like value."""
    return hashlib.sha256(json.dumps(content, sort_keys=True, default=str).encode()).hexdigest()[:16]


@cache
def code_digest(*parts: str) -> str:
    """A name for the present state of packages or files of the library, such as `formats`."""
    state = hashlib.sha256()
    for part in parts:
        root = PACKAGE / part
        for path in sorted(root.rglob("*")) if root.is_dir() else [root]:
            if path.suffix in (".py", ".html", ".css", ".js", ".npz", ".json"):
                state.update(path.read_bytes())
    return state.hexdigest()[:16]
