"""Building, merging and editing StationXML documents."""

import copy
import math
from collections.abc import Iterable
from typing import Any

from lxml import etree

from lithoflow import __version__
from lithoflow.formats.stations.station_xml import epoch_of, location_of, station_elements
from lithoflow.inputs.dates import format_time

_NAMESPACE = "http://www.fdsn.org/xml/station/1"


def add_child(parent: Any, tag: str, text: Any = None, **attributes: str) -> Any:
    element = etree.SubElement(parent, f"{{{_NAMESPACE}}}{tag}", attributes)
    element.text = None if text is None else str(text)
    return element


def new_document() -> Any:
    root = etree.Element(
        f"{{{_NAMESPACE}}}FDSNStationXML", {"schemaVersion": "1.2"}, nsmap={None: _NAMESPACE}
    )
    add_child(root, "Source", "lithoflow")
    add_child(root, "Module", f"lithoflow {__version__}")
    add_child(root, "Created", "1970-01-01T00:00:00Z")  # fixed, so that equal runs give equal files
    return root


def serialise(root: Any) -> bytes:
    if root.find("{*}Network") is None:
        add_child(root, "Network", code="XX")  # the schema wants one
    etree.cleanup_namespaces(root)
    return etree.tostring(root, xml_declaration=True, encoding="UTF-8", pretty_print=True)


def merged(roots: Iterable[Any], station: str | None = None) -> Any:
    """One document with the stations of several, or with just one station."""
    document = new_document()
    networks = {}
    for root in roots:
        for code, element in station_elements(root):
            if station in (None, code):
                parent = element.getparent()
                key = (parent.get("code"), parent.get("startDate"))
                if key not in networks:
                    networks[key] = add_child(document, "Network", **parent.attrib)
                    kept = (
                        child
                        for child in parent
                        if isinstance(child.tag, str) and not child.tag.endswith(("Station", "Stations"))
                    )
                    networks[key].extend(copy.deepcopy(child) for child in kept)
                networks[key].append(copy.deepcopy(element))
    _upgrade(document)
    return document


def _upgrade(document: Any) -> None:
    """Rewrite what StationXML 1.0 allowed and 1.2 does not."""
    namespace = f"{{{_NAMESPACE}}}"
    etree.strip_elements(document, f"{namespace}StorageFormat")
    for coefficient in document.iter(f"{namespace}Numerator", f"{namespace}Denominator"):
        coefficient.attrib.pop("unit", None)
    for stage in document.findall(f".//{namespace}Stage[{namespace}Polynomial]"):
        etree.strip_elements(stage, f"{namespace}Decimation", f"{namespace}StageGain")
    for operator in document.findall(f".//{namespace}Operator"):
        for agency in operator.findall(f"{namespace}Agency")[:0:-1]:  # now one to an operator
            operator.addnext(further := etree.Element(operator.tag))
            further.append(agency)


def set_epoch(element: Any, start: float, end: float) -> None:
    for key, time in (("startDate", start), ("endDate", end)):
        if math.isfinite(time):
            element.set(key, format_time(time) + "Z")


def _point(element: Any, azimuth: float, dip: float) -> None:
    """Set both angles, where the schema has them: after Depth."""
    for old in element.findall("{*}Azimuth") + element.findall("{*}Dip"):
        element.remove(old)
    previous = [
        child
        for tag in ("Latitude", "Longitude", "Elevation", "Depth")
        for child in element.findall("{*}" + tag)
    ]
    at = element.index(previous[-1]) + 1 if previous else 0
    element.insert(at, add_child(element, "Dip", dip))
    element.insert(at, add_child(element, "Azimuth", round(round(azimuth, 1) % 360, 1)))


def split_channel(
    element: Any, pieces: list[tuple[float, float, float, float]], opened: float, closed: float
) -> None:
    """Replace a channel by its turned pieces; any time between them keeps the original angles."""

    def add(start: float, end: float) -> Any:
        part = copy.deepcopy(element)
        set_epoch(part, start, end)
        element.addprevious(part)
        return part

    for start, end, azimuth, dip in pieces:
        if opened < start:
            add(opened, start)
        _point(add(start, end), azimuth, dip)
        opened = end
    if opened < closed:
        add(opened, closed)
    element.getparent().remove(element)


def without_repeats(roots: list[Any]) -> list[Any]:
    """Take out of each document the channels that an earlier one has for the same time."""
    known: dict[tuple[str, str, str], list[tuple[float, float]]] = {}
    for root in roots:
        station_channels = [
            ((code, location_of(channel), channel.get("code", "")), channel)
            for code, station in station_elements(root)
            for channel in station.findall("{*}Channel")
        ]
        earlier = {key: list(epochs) for key, epochs in known.items()}
        for key, channel in station_channels:
            start, end = epoch_of(channel)
            if any(first <= start and end <= last for first, last in earlier.get(key, [])):
                channel.getparent().remove(channel)
            known.setdefault(key, []).append((start, end))
    return roots
