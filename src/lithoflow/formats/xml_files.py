"""Reading XML from outside without following anything that it refers to."""

import io
import math
import re
from collections.abc import Iterator
from typing import Any

from lxml import etree

from lithoflow.errors import InputError
from lithoflow.inputs.text import decode

_SAFE = {"resolve_entities": False, "no_network": True, "load_dtd": False}


def looks_like_xml(content: bytes) -> bool:
    return decode(content[:400]).lstrip().startswith("<")


def _as_utf8(content: bytes) -> bytes:
    """Editors change a file's encoding without changing its declaration, so the bytes decide."""
    return re.sub(r"^\s*(<\?xml[^>]*\?>)?", "", decode(content), count=1).encode()


def parse_xml(content: bytes, name: str, root_name: str) -> Any:
    try:
        root = etree.fromstring(_as_utf8(content), etree.XMLParser(remove_blank_text=True, **_SAFE))
    except etree.XMLSyntaxError as error:
        raise InputError(f"{name} is not valid XML ({error.msg}): get the file again.") from None
    _check_root(root, name, root_name)
    return root


def each_element(content: bytes, name: str, root_name: str, tag: str) -> Iterator[Any]:
    """Yield the elements of one tag, freeing each afterwards."""
    parser = etree.iterparse(io.BytesIO(_as_utf8(content)), tag=f"{{*}}{tag}", **_SAFE)
    try:
        for _, element in parser:
            yield element
            element.clear()
    except etree.XMLSyntaxError as error:
        raise InputError(f"{name} is not valid XML ({error.msg}): get the file again.") from None
    _check_root(parser.root, name, root_name)


def _check_root(root: Any, name: str, root_name: str) -> None:
    if root is None or root.tag.rpartition("}")[2].lower() != root_name.lower():
        raise InputError(f"{name} is not {root_name}: check the source.")


def text_at(element: Any, path: str) -> str:
    """The text at a path such as `time/value`, in any namespace; empty when absent."""
    return "" if element is None else (element.findtext("{*}" + path.replace("/", "/{*}")) or "").strip()


def number_at(element: Any, path: str) -> float:
    try:
        value = float(text_at(element, path))
    except ValueError:
        return math.nan
    return value if math.isfinite(value) else math.nan
