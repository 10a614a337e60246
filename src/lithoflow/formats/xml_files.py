"""Reading XML from outside without following anything that it refers to."""

import contextlib
import io
import math
import re
from collections.abc import Iterator
from typing import Any

from lxml import etree

from lithoflow.errors import InputError, WrongKind
from lithoflow.inputs.text import decode

_SAFE = {"resolve_entities": False, "no_network": True, "load_dtd": False}


def looks_like_xml(content: bytes) -> bool:
    return decode(content[:400]).lstrip().startswith("<")


def _as_utf8(content: bytes) -> bytes:
    """Editors save as Unicode without changing the declaration, so that counts only for bytes that are not."""
    text = decode(content)
    if declared := re.match(rb"""\s*<\?xml[^>]*encoding=["']([\w.-]+)""", content):
        try:
            content.decode("utf-8")
        except UnicodeError:
            with contextlib.suppress(LookupError, UnicodeError):
                decoded = content.decode(declared[1].decode())
                text = decoded if decoded.lstrip().startswith("<?xml") else text
    return re.sub(r"^\s*(<\?xml[^>]*\?>)?", "", text, count=1).encode()


def root_name(head: bytes) -> str:
    """In lower case and without its prefix, from the start of a file; empty if that is no XML."""
    text = re.sub(r"(?s)<!--.*?(-->|$)", "", decode(head)).lstrip()
    match = re.search(r"<(?:[\w.-]+:)?([A-Za-z][\w.-]*)", text) if text.startswith("<") else None
    return match[1].lower() if match else ""


def parse_xml(content: bytes, name: str, expected: str) -> Any:
    try:
        root = etree.fromstring(_as_utf8(content), etree.XMLParser(remove_blank_text=True, **_SAFE))
    except etree.XMLSyntaxError as error:
        raise InputError(f"{name} is not valid XML ({error.msg}): get the file again.") from None
    _check_root(root, name, expected)
    return root


def each_element(content: bytes, name: str, expected: str, tag: str) -> Iterator[Any]:
    """Yield the elements of one tag, freeing each afterwards."""
    parser = etree.iterparse(io.BytesIO(_as_utf8(content)), tag=f"{{*}}{tag}", **_SAFE)
    try:
        for _, element in parser:
            yield element
            element.clear()
    except etree.XMLSyntaxError as error:
        raise InputError(f"{name} is not valid XML ({error.msg}): get the file again.") from None
    _check_root(parser.root, name, expected)


def _check_root(root: Any, name: str, expected: str) -> None:
    if root is None or root.tag.rpartition("}")[2].lower() != expected.lower():
        raise WrongKind(f"{name} is not {expected}: check the source.")


def text_at(element: Any, path: str) -> str:
    """The text at a path such as `time/value`, in any namespace; empty when absent."""
    return "" if element is None else (element.findtext("{*}" + path.replace("/", "/{*}")) or "").strip()


def number_at(element: Any, path: str) -> float:
    try:
        value = float(text_at(element, path))
    except ValueError:
        return math.nan
    return value if math.isfinite(value) else math.nan
