"""Reading catalogues: QuakeML, tables and Global CMT's NDK here, and other formats through ObsPy."""

import io
import math
import re
import warnings
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from lxml import etree

from lithoflow.errors import InputError, WrongKind
from lithoflow.files import PathLike
from lithoflow.formats.asdf import HDF5_MARK, read_asdf_events
from lithoflow.formats.events.event import Event, best_magnitude, checked, printable, short_id
from lithoflow.formats.events.tables import event_table, table_events
from lithoflow.formats.xml_files import each_element, looks_like_xml, number_at, parse_xml, root_name, text_at
from lithoflow.inputs.dates import parse_date
from lithoflow.inputs.text import decode, read_bytes, read_head

_OBSPY_FORMATS = {
    "IMS10BULLETIN": r"(?i)DATA_TYPE BULLETIN IMS1\.0",  # the ISC's bulletin
    "ZMAP": r"\A\s*(\S+[ \t]+){2}(19|20)\d\d(\.\d*)?([ \t]+([-+\d.eE]+|(?i:nan))){7,10}[ \t]*(\n|\Z)",
    "CMTSOLUTION": r"(?m)^event name:",
    "NORDIC": r"(?m)\A\s*?^ (19|20)\d\d [ \d]{4}.{69}1[ \t]*$",
    "NLLOC_HYP": r"(?m)^NLLOC \"",
    "HYPODDPHA": r"\A\s*#\s+(19|20)\d\d(\s+\d\d?){4}\s+[\d.]+(\s+-?[\d.]+){7}\s+\S+\s*\n",
    "MCHEDR": r"\AHY(19|20)\d{6} ",
    "GSE2": r"(?is)BEGIN GSE2\.0.*DATA_TYPE BULLETIN",
    "FNETMT": r"(?s)Total Number:.*Origin Time\(UT\)",
    "EVT": r"(?m)^Event ID +: ",
    "SCARDEC": r"\A\s*(19|20)\d\d( +[-\d.]+){7}\s*\n\s*[\d.]+ +[\d.]+[eE]\+?\d+( +[-\d.]+){7}\s*\n",
}
_TENSOR_PAIRS = ("rr", "tt", "pp", "rt", "rp", "tp")
_NDK_START = re.compile(r"^.{4} \d{4}/\d\d/\d\d \d\d:\d\d:\d\d", re.MULTILINE)


def read_catalogue(path: PathLike) -> list[Event]:
    is_asdf = read_head(path, 4) == HDF5_MARK
    return parse_catalogue(read_asdf_events(str(path)) if is_asdf else read_bytes(path), str(path))


def is_other_catalogue(head: bytes) -> bool:
    """Whether a file begins as a format that is no table with headings."""
    text = decode(head)
    marks = [*_OBSPY_FORMATS.values(), "CENTROID:"]
    return head.startswith(HDF5_MARK) or looks_like_xml(head) or any(re.search(mark, text) for mark in marks)


def parse_catalogue(content: bytes, name: str) -> list[Event]:
    """Tell the format from the content. A row that cannot be read becomes a `bad_event`."""
    if root_name(content[:4096]) == "seiscomp":
        root = parse_xml(content, name, "seiscomp")
        if root.find("{*}EventParameters") is None:
            raise WrongKind(f"{name} holds no events: check the source.")
        return _through_obspy(etree.tostring(root), "SCML", name)
    if looks_like_xml(content):
        return _quakeml_events(each_element(content, name, "QuakeML", "event"), name)
    text = decode(content)
    if _NDK_START.search(text[:1000]) and "CENTROID:" in text[:1000]:
        return _ndk_events(text, name)
    for form, mark in _OBSPY_FORMATS.items():
        if match := re.search(mark, text[:5000]):
            if form == "ZMAP":  # ObsPy wants tabs
                text = "\n".join("\t".join(line.split()) for line in text.split("\n") if line.strip())
            start = match.start() if form == "IMS10BULLETIN" else 0  # after any mail's head
            return _through_obspy(text[start:].encode(), form, name)
    return table_events(event_table(text, name))


def _through_obspy(content: bytes, form: str, name: str) -> list[Event]:
    import obspy

    try:
        with warnings.catch_warnings(action="ignore"):
            catalogue = obspy.read_events(io.BytesIO(content), form)
    except Exception as error:  # ObsPy has no common error type
        raise InputError(
            f"{name} looks like {form}, but cannot be read ({error}): convert it to QuakeML."
        ) from None
    return obspy_events(catalogue, Path(name).name)


def obspy_events(catalogue: Iterable[Any], name: str) -> list[Event]:
    """From ObsPy's `Catalog`. `name` is for messages."""
    events = []
    for number, event in enumerate(catalogue, 1):
        where = f"{name}, event {number}"
        converted = _from_obspy(event)
        if event.event_type == "not existing":
            events.append(_withdrawn(converted.event_id, where))
        else:
            events.append(checked(converted, where))
    return events


def _withdrawn(event_id: str, where: str) -> Event:
    return Event(event_id or where, status="bad_event", detail=f"{where}: withdrawn by its agency")


def _from_obspy(event: Any) -> Event:
    if (origin := event.preferred_origin() or next(iter(event.origins), None)) is None:
        return Event("")
    if origin.origin_type == "centroid":  # arrivals are timed from the hypocentre
        origin = next(
            (
                candidate
                for candidate in event.origins
                if candidate.origin_type != "centroid" and candidate.time
            ),
            origin,
        )
    preferred = event.preferred_magnitude()
    sizes = [
        (magnitude.magnitude_type or "", magnitude.mag or 0)
        for magnitude in ([preferred] if preferred else event.magnitudes)
    ]
    numbers = origin.time and origin.time.ns / 10**9, origin.latitude, origin.longitude, origin.depth
    time, latitude, longitude, metres = (math.nan if number is None else float(number) for number in numbers)
    # Where a format has no ids, ObsPy draws them at random.
    event_id = short_id(str(event.resource_id))
    event_id = "" if re.fullmatch(r"[0-9a-f-]{36}", event_id) else event_id
    place = printable(event.event_descriptions[0].text or "") if event.event_descriptions else ""
    mechanisms = [event.preferred_focal_mechanism(), *event.focal_mechanisms]
    tensors = [
        mechanism.moment_tensor.tensor for mechanism in mechanisms if mechanism and mechanism.moment_tensor
    ]
    elements = [getattr(next(filter(None, tensors), None), f"m_{pair}", None) for pair in _TENSOR_PAIRS]
    tensor = tuple(math.nan if element is None else float(element) for element in elements)
    depth = round(metres, 6) / 1000  # ObsPy's own conversion from km leaves rounding errors
    located = Event(event_id, time, latitude, longitude, depth, best_magnitude(sizes), place, tensor)
    author = origin.creation_info and (origin.creation_info.agency_id or origin.creation_info.author)
    return located._replace(catalogue=printable(author or ""), is_centroid=origin.origin_type == "centroid")


def _quakeml_events(elements: Iterable[Any], name: str) -> list[Event]:
    events, depths = [], []
    for number, element in enumerate(elements, 1):
        events.append(_quakeml_event(element, f"{Path(name).name}, event {number}"))
        if events[-1].depth > 0 and not re.search("explosion|blast|collapse|burst", text_at(element, "type")):
            depths.append(events[-1].depth)
    if len(depths) > len(events) / 2 and max(depths) <= 0.8 and max(depths) >= 0.005:
        raise InputError(
            f"{name}: the depths look like km, since none is over 800; QuakeML gives them in metres."
        )
    return events


def _preferred(event: Any, tag: str) -> Any:
    options = event.findall(f"{{*}}{tag}")
    wanted = text_at(event, f"preferred{tag[0].upper()}{tag[1:]}ID")
    return next(
        (option for option in options if option.get("publicID") == wanted), options[0] if options else None
    )


def _is_centroid(origin: Any) -> bool:
    return text_at(origin, "type").lower() == "centroid"


def _hypocentre(event: Any) -> Any:
    """The preferred origin, unless that is a centroid and there is another. Arrivals are timed from the hypocentre."""
    preferred = _preferred(event, "origin")
    if not _is_centroid(preferred):
        return preferred
    return next((origin for origin in event.iterfind("{*}origin") if not _is_centroid(origin)), preferred)


def _quakeml_magnitude(event: Any) -> float:
    options = event.findall("{*}magnitude")
    wanted = text_at(event, "preferredMagnitudeID")
    chosen = [option for option in options if option.get("publicID") == wanted] or options
    return best_magnitude((text_at(option, "type"), number_at(option, "mag/value")) for option in chosen)


def _quakeml_event(element: Any, where: str) -> Event:
    origin = _hypocentre(element)
    event_id = short_id(element.get("publicID", ""))
    if text_at(element, "type") == "not existing":
        return _withdrawn(event_id, where)
    try:
        time = parse_date(text_at(origin, "time/value")).timestamp()
    except InputError:
        time = math.nan
    path = "{*}momentTensor/{*}tensor"
    mechanism = _preferred(element, "focalMechanism")
    tensor = None if mechanism is None else mechanism.find(path)
    tensor = element.find("{*}focalMechanism/" + path) if tensor is None else tensor
    event = Event(
        event_id,
        time,
        number_at(origin, "latitude/value"),
        number_at(origin, "longitude/value"),
        number_at(origin, "depth/value") / 1000,
        _quakeml_magnitude(element),
        printable(text_at(element, "description/text")),
        tuple(number_at(tensor, f"M{pair}/value") for pair in _TENSOR_PAIRS),
        catalogue=printable(
            text_at(origin, "creationInfo/agencyID") or text_at(origin, "creationInfo/author")
        ),
        is_centroid=_is_centroid(origin),
    )
    return checked(event, where)


def _ndk_events(text: str, name: str) -> list[Event]:
    """Five fixed-width lines an event. The hypocentre is used, since arrivals are timed from it."""
    starts = [match.start() for match in _NDK_START.finditer(text)]
    events = []
    for number, (start, end) in enumerate(zip(starts, [*starts[1:], len(text)]), 1):
        where = f"{Path(name).name}, event {number}"
        try:
            hypocentre, title, _, tensor, axes = [
                line for line in text[start:end].split("\n") if line.strip()
            ]
            scale = 10.0 ** int(tensor[:2])  # dyne cm
            event = Event(
                printable(title[:16]),
                parse_date(hypocentre[5:26]).timestamp(),
                float(hypocentre[27:33]),
                float(hypocentre[34:41]),
                float(hypocentre[42:47]),
                round((math.log10(float(axes[49:56]) * scale) - 16.1) / 1.5, 2),
                printable(hypocentre[56:]),
                tuple(float(tensor[2 + 13 * n : 9 + 13 * n]) * scale * 1e-7 for n in range(6)),
            )
            events.append(checked(event, where))
        except ValueError:
            events.append(Event(where, status="bad_event", detail=f"{where}: not five lines of NDK"))
    return events
