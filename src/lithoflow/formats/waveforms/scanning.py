"""What one file holds. Packed files and other formats are first rewritten into the cache as miniSEED or SAC."""

import lzma
import mmap
import os
import re
import shutil
import struct
import tarfile
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import IO, NamedTuple, cast

from lithoflow.console import is_disk_full
from lithoflow.formats.asdf import HDF5_MARK
from lithoflow.formats.waveforms import miniseed, sac
from lithoflow.formats.waveforms.conversion import Converter
from lithoflow.formats.waveforms.segments import Entry
from lithoflow.inputs.text import open_plain, read_bytes, read_head, unpacking_limit

WAVEFORM_NAME = re.compile(r"(?i)\.(sac|m(ini)?seed\d?|msd?|ms\d|seed|[BHSEM]H[ZNE123]|\d{3})$")
PACKED = re.compile(rb"\x1f\x8b\x08|BZh.1AY&SY|PK\x03\x04|.{257}ustar", re.DOTALL)
_TEXT_WAVEFORMS = re.compile(rb"(?m)^(WID[12]|XW01|TIMESERIES|DELTA:)")
_KINDS = {  # of what is never read, by the first bytes
    "pickle": rb"\x80[\x02-\x05]|\(?c(copy_reg|copyreg|obspy)",
    "other packing": rb"\xfd7zXZ|7z\xbc\xaf|Rar!|\x1f\x9d|\x28\xb5\x2f\xfd",
    "picture or document": rb"\x89PNG|\xff\xd8\xff|GIF8|%PDF|%!PS|II\*\0|MM\0\*",
    "text": rb"\xff\xfe|\xfe\xff|[^\0-\x08\x0e-\x19]*\Z",
}
_UNPACKING_ERRORS = (
    tarfile.TarError, zipfile.BadZipFile, lzma.LZMAError, zlib.error, struct.error, EOFError, OSError, RuntimeError,
    ValueError,
)  # fmt: skip
_MOST_NESTING, _MOST_MEMBERS = 3, 200_000
_LARGEST_FOR_OBSPY = 500_000_000  # bytes; it reads a file whole


class Scan(NamedTuple):
    readable: dict[str, tuple[list[Entry], bool]]  # as `scan_file` gives them, by the path to read
    passed_over: dict[str, str]  # the kind, by name


class _TooLarge(Exception):
    pass


def scan_file(path: str) -> tuple[list[Entry], bool]:
    """The entries of plain miniSEED or SAC, and whether the file is damaged. The content alone picks the reader."""
    expected = bool(WAVEFORM_NAME.search(path))
    try:
        with open(path, "rb") as file:
            head = file.read(1 << 14)
            if order := sac.byte_order(head):
                entry = sac.scan(Path(path), head, order)
                if entry or not miniseed.HEADER.match(head):
                    return ([entry], False) if entry else ([], True)
            is_seed = miniseed.FULL_SEED.match(head)
            if is_seed or (
                not PACKED.match(head)
                and (miniseed.HEADER.search if expected else miniseed.HEADER.match)(head)
            ):
                with mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as content:
                    entries, damaged = miniseed.scan(content)
                return entries, damaged or not (entries or is_seed)
    except OSError:
        return [], True
    return [], expected


class Scanner:
    """Scans files of any kind. Close it afterwards."""

    def __init__(self) -> None:
        self._converter = Converter()
        self._room = 0

    def close(self) -> None:
        self._converter.close()

    def scan(self, path: str, folder: Path) -> Scan:
        """Copies go into `folder`, which is this file's alone."""
        if plain := self._plain(path):
            return plain
        shutil.rmtree(folder, ignore_errors=True)
        result = Scan({}, {})
        try:
            self._room = unpacking_limit(os.path.getsize(path))
            self._add(path, path, folder, result, 0)
        except _TooLarge:
            shutil.rmtree(folder, ignore_errors=True)
            return Scan({}, {path: "too large"})
        except OSError as error:
            if is_disk_full(error):
                raise
            result.readable[path] = [], True
        return result

    def _plain(self, path: str) -> Scan | None:
        """Of a file that needs no copy."""
        entries, damaged = scan_file(path)
        return Scan({path: (entries, False)}, {}) if entries and not damaged else None

    def _add(self, path: str, name: str, folder: Path, result: Scan, depth: int) -> None:
        with open(path, "rb") as file:
            head = file.read(2048)
        entries, damaged = scan_file(path)
        if entries and not damaged:
            result.readable[path] = entries, False
        elif sac.ALPHANUMERIC.match(head):
            copy = binary_copy(path, folder / "binary" / Path(path).name)
            result.readable[copy or path] = scan_file(copy) if copy else ([], True)
        elif PACKED.match(head) and not entries:
            self._unpack(path, name, folder, result, depth)
        elif not self._convert(path, name, head, (entries, damaged), folder, result):
            kind = kind_of(head)
            if entries or (damaged and kind != "pickle"):
                result.readable[path] = entries, True
            else:
                result.passed_over.setdefault(name, kind)

    def _convert(
        self, path: str, name: str, head: bytes, native: tuple[list[Entry], bool], folder: Path, result: Scan
    ) -> bool:
        """Whether ObsPy reads more of a file than we do."""
        is_hdf5 = head.startswith(HDF5_MARK)
        is_candidate = (
            kind_of(head) == "unknown" or _TEXT_WAVEFORMS.search(head) or (native[1] and head[:1].isdigit())
        )
        if not is_candidate or (os.path.getsize(path) > _LARGEST_FOR_OBSPY and not is_hdf5):
            return False
        answer = self._converter.convert(path, folder / "rewritten")
        copies = {copy: scan_file(copy) for copy in answer["files"]}
        if (
            _seconds(entry for entries, _ in copies.values() for entry in entries)
            > _seconds(native[0]) + 1e-3
        ):
            result.readable.update(copies)
            return True
        if answer["problem"] == "asdf":
            result.passed_over[name] = "asdf"
        elif answer["problem"] and not native[0]:
            result.readable[path] = [], True
            return True
        return False

    def _unpack(self, path: str, name: str, folder: Path, result: Scan, depth: int) -> None:
        if depth >= _MOST_NESTING:
            raise _TooLarge
        try:
            for number, (member, stream) in enumerate(self._members(path)):
                if number >= _MOST_MEMBERS:
                    raise _TooLarge
                # A member's own name never decides where it goes.
                copy = (
                    folder
                    / str(number)
                    / ("_" + re.sub(r"[^\w.-]", "_", re.split(r"[/\\]", member)[-1])[-100:])
                )
                if not member.rpartition("/")[2].startswith("."):
                    self._copy(stream, copy)
                    self._add(str(copy), f"{name}: {member}", copy.parent, result, depth + 1)
                    if str(copy) not in result.readable:
                        copy.unlink()
        except _UNPACKING_ERRORS as error:
            if is_disk_full(error):
                raise
            result.readable[path] = [], True

    def _members(self, path: str) -> Iterator[tuple[str, IO[bytes]]]:
        if zipfile.is_zipfile(path) and read_head(path, 2) == b"PK":
            with zipfile.ZipFile(path) as bundle:
                if sum(member.file_size for member in bundle.infolist()) > self._room:
                    raise _TooLarge
                yield from (
                    (member.filename, bundle.open(member))
                    for member in bundle.infolist()
                    if not member.is_dir()
                )
            return
        with open_plain(path) as plain:
            if read_head(path)[257:262] != b"ustar":
                yield re.sub(r"(?i)\.(gz|bz2)$", "", Path(path).name), plain
                return
            with tarfile.open(
                fileobj=cast(IO[bytes], _SizeLimitedFile(plain, self._room)), mode="r|"
            ) as archive:
                for entry in archive:
                    if entry.size > self._room:
                        raise _TooLarge
                    if entry.isfile() and (stream := archive.extractfile(entry)):
                        yield entry.name, stream

    def _copy(self, stream: IO[bytes], target: Path) -> None:
        target.parent.mkdir(parents=True, exist_ok=True)
        with target.open("wb") as file:
            while chunk := stream.read(1 << 20):
                self._room -= len(chunk)
                if self._room < 0:
                    raise _TooLarge
                file.write(chunk)


class _SizeLimitedFile:
    """A tar's own headers can be endless too."""

    def __init__(self, stream: IO[bytes], room: int) -> None:
        self.stream, self.room = stream, room

    def read(self, size: int) -> bytes:
        self.room -= size
        if self.room < 0:
            raise _TooLarge
        return self.stream.read(size)


def binary_copy(path: str, copy: Path) -> str | None:
    """Of alphanumeric SAC, unless it is damaged. The copy keeps the name, which may tell the component."""
    try:
        content = sac.from_alphanumeric(read_bytes(path))
    except (ValueError, OverflowError, struct.error):
        return None
    copy.parent.mkdir(parents=True, exist_ok=True)
    copy.write_bytes(content)
    return str(copy)


def _seconds(entries: Iterable[Entry]) -> float:
    return sum(entry.end - entry.start + 0.01 for entry in entries)


def kind_of(head: bytes) -> str:
    if miniseed.FULL_SEED.match(head):
        return "text"  # dataless
    return next((kind for kind, mark in _KINDS.items() if re.match(mark, head)), "unknown")
