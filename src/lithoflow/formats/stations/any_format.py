"""Station metadata in any accepted format, as StationXML.

Some formats lack coordinates, and others channels. What they lack is absent from the document too.
"""

import io
import re
import warnings
import zlib
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from lxml import etree

from lithoflow.errors import InputError, WrongKind
from lithoflow.files import PathLike, code_digest, write_bytes
from lithoflow.formats.asdf import HDF5_MARK, read_asdf_inventory
from lithoflow.formats.stations.station_xml import parse_station_xml, read_station_xml
from lithoflow.formats.stations.station_xml_writing import merged, serialise
from lithoflow.formats.stations.tables import (
    as_station_xml,
    is_station_table,
    read_poles_and_zeros,
    station_table,
)
from lithoflow.formats.xml_files import parse_xml, root_name
from lithoflow.inputs.header_line import NoHeader
from lithoflow.inputs.tables import Table
from lithoflow.inputs.text import decode, read_bytes, read_head

_ACCEPTED = (
    "StationXML, SeisComP XML, dataless SEED, RESP, SAC poles and zeros, FDSN text, or a table of coordinates"
)


def inventory_format(head: bytes) -> str:
    """By the start of a file; empty if it holds no station metadata."""
    if root := root_name(head):
        is_inventory = root != "seiscomp" or b"Inventory" in head.replace(b"\0", b"")
        return {"fdsnstationxml": "StationXML", "seiscomp": "SCML", "xseed": "XSEED"}.get(
            root, ""
        ) * is_inventory
    if re.match(rb"\d{6}V 0(10|08|05)", head):
        return "SEED"
    if head.startswith(HDF5_MARK):
        return "ASDF"
    text = decode(head)
    if re.search(r"(?m)^B050F03", text):
        return "RESP"
    if re.search(r"(?im)^\s*(ZEROS|POLES)\s+\d+\s*$", text):
        return "SACPZ"
    return "table" if "\0" not in text and is_station_table(text) else ""


def read_station_files(
    paths: Sequence[str], code: str = "", cache: PathLike | None = None
) -> Iterator[tuple[str, Any]]:
    """Each path with its content. Among several, other kinds of file are passed over, and StationXML without `code`."""
    for path in paths:
        form = inventory_format(read_head(path))
        if form == "StationXML" or (len(paths) == 1 and not form):
            content = read_bytes(path)
            if not (form or root_name(content) == "fdsnstationxml"):
                yield path, as_station_xml(_table_or_why_not(content, path))
                continue
            if len(paths) == 1 or code.encode() in content.replace(b"\0", b"").upper():  # UTF-16 too
                yield path, parse_station_xml(content, path)
        elif form == "table":
            yield path, as_station_xml(station_table(decode(read_bytes(path)), path))
        elif form == "SACPZ":
            yield path, read_poles_and_zeros(decode(read_bytes(path)), path)
        elif form == "ASDF" and len(paths) == 1:
            yield path, merged(parse_station_xml(document, path) for document in read_asdf_inventory(path))
        elif form and form != "ASDF":
            yield path, _converted(read_bytes(path), form, path, cache)


def _table_or_why_not(content: bytes, path: str) -> Table:
    """Its header may stand far down, or lack something."""
    try:
        return station_table(decode(content), path)
    except NoHeader as error:
        if error.nearest and not root_name(content):
            raise
        raise WrongKind(f"{path} holds no station metadata: give {_ACCEPTED}.") from None


def _converted(content: bytes, form: str, name: str, cache: PathLike | None) -> Any:
    """ObsPy takes seconds for a network, so its result is kept for the other stations."""
    kept = Path(
        cache or "", "index", "metadata", f"{len(content)}-{zlib.crc32(content)}-{code_digest('formats')}.xml"
    )
    if cache and kept.exists():
        return read_station_xml(kept)
    import obspy

    if form in ("SCML", "XSEED"):
        content = etree.tostring(parse_xml(content, name, root_name(content[:4096])))
    written = io.BytesIO()
    try:
        with warnings.catch_warnings(action="ignore"):
            obspy.read_inventory(io.BytesIO(content), form).write(written, "STATIONXML")
    except Exception as error:  # ObsPy has no common error type
        raise InputError(
            f"{name} looks like {form}, but cannot be read ({error}): convert it to StationXML."
        ) from None
    root = parse_station_xml(written.getvalue(), name)
    if form == "RESP":  # which has none of these; ObsPy makes them up
        etree.strip_elements(
            root,
            *(f"{{*}}{tag}" for tag in ("Latitude", "Longitude", "Elevation", "Depth", "Azimuth", "Dip")),
        )
    if cache:
        write_bytes(kept, serialise(root))
    return root
