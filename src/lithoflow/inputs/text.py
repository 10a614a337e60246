"""Decoding text and numbers, whatever program saved them."""

import bz2
import codecs
import gzip
import math
import re
import zlib
from pathlib import Path
from typing import IO, Any, cast

from lithoflow.errors import InputError
from lithoflow.files import PathLike

MAX_TEXT_BYTES = 500_000_000
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)
_BLANKS = {"", "nan", "na", "n/a", "#n/a", "null", "none", "-", "--"}


def _western(error: Any) -> tuple[str, int]:
    return error.object[error.start : error.start + 1].decode("cp1252", "replace"), error.start + 1


codecs.register_error("lithoflow-western", _western)


def is_comment(text: str) -> bool:
    """A spreadsheet's error cell, such as #DIV/0!, is data gone wrong and not a comment."""
    return text.startswith("#") and not re.match(r"#(N/A|[A-Z/0]+[!?])", text)


def read_bytes(path: PathLike, limit: int = MAX_TEXT_BYTES) -> bytes:
    try:
        if Path(path).stat().st_size > limit:
            raise InputError(f"{path} is larger than the limit of {limit / 1e6:g} MB: split or shorten it.")
        with open_plain(path) as file:
            content, most = bytearray(), min(limit, unpacking_limit(Path(path).stat().st_size))
            while len(content) <= most and (chunk := file.read(1 << 20)):
                content += chunk
            if len(content) > most:
                raise InputError(f"{path} unpacks to more than the limit: unpack it yourself, and split it.")
            return bytes(content)
    except (OSError, EOFError, zlib.error) as error:
        reason = getattr(error, "strerror", None) or "it is damaged"
        raise InputError(f"{path} cannot be read ({reason}): check the file and its path.") from None


def unpacking_limit(size: int) -> int:
    """The bytes that a packed file of this size may give. Real data seldom shrink even fivefold."""
    return min(2_000_000_000, max(100_000_000, 50 * size))


def open_plain(path: PathLike) -> IO[bytes]:
    """Open a file to read, through gzip or bzip2 if it is packed so."""
    with open(path, "rb") as file:
        mark = file.read(10)
    if mark.startswith(b"\x1f\x8b\x08"):
        return cast(IO[bytes], gzip.open(path))
    if mark.startswith(b"BZh") and mark[4:] == b"1AY&SY":
        return cast(IO[bytes], bz2.open(path))
    return open(path, "rb")


def read_head(path: PathLike, size: int = 4096) -> bytes:
    """Enough to tell a file's kind; nothing if it cannot be read."""
    try:
        with open_plain(path) as file:
            return file.read(size)
    except (OSError, EOFError, zlib.error):
        return b""


def decode(content: bytes) -> str:
    """Decode by the byte-order mark, else as UTF-8 with other bytes as Western text; lines end in LF."""
    encoding = next((name for mark, name in _MARKS if content.startswith(mark)), None)
    head = content[:200]
    if encoding is None and head.count(0) > len(head) // 4:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    text = content.decode(encoding, "replace") if encoding else content.decode("utf-8", "lithoflow-western")
    return text.replace("\ufeff", "").replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a\x00")


def is_legacy_text(content: bytes) -> bool:
    """Whether `decode` has to guess a code page. The content may end within a letter."""
    try:
        codecs.getincrementaldecoder("utf-8")().decode(content)
    except UnicodeDecodeError:
        return b"\0" not in content
    return False


def read_text(path: PathLike, limit: int = MAX_TEXT_BYTES) -> str:
    return decode(read_bytes(path, limit))


def is_blank(cell: str) -> bool:
    return cell.strip().lower() in _BLANKS


def parse_number(text: str) -> float:
    """Read a number with a decimal point or comma. A blank cell is NaN."""
    cleaned = text.strip().lstrip("'").replace("\u2212", "-").replace(",", ".")
    if is_blank(cleaned):
        return math.nan
    if not _NUMBER.fullmatch(cleaned) or math.isinf(value := float(cleaned)):
        raise InputError(f"{text[:40]!r} is not a number")
    return value


def is_netcdf(path: PathLike) -> bool:
    return read_head(path, 4).startswith((b"CDF", b"\x89HDF"))
