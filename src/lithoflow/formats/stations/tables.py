"""Station metadata as plain text: FDSN's tables, lists of coordinates, and SAC poles and zeros."""

import contextlib
import math
import re
from pathlib import Path
from typing import Any

from lithoflow.errors import InputError
from lithoflow.formats.stations.station_xml_writing import add_child, new_document, set_epoch
from lithoflow.inputs.dates import day_comes_first, parse_date
from lithoflow.inputs.header_line import Layout, find_header
from lithoflow.inputs.headings import Column
from lithoflow.inputs.rows import Row
from lithoflow.inputs.station_list import STATION_COLUMNS, epoch_in_row, name_in_row, station_name
from lithoflow.inputs.tables import Table, read_table
from lithoflow.inputs.text import parse_number
from lithoflow.inputs.units import DEGREES, HEIGHT, HERTZ, LATITUDE, LONGITUDE, METRES, NUMBER

_OF_STATION = "(station|sta|st|site|sensor)"
_COLUMNS = STATION_COLUMNS | {
    "start": STATION_COLUMNS["start"]._replace(is_expected=False),
    "end": STATION_COLUMNS["end"]._replace(is_expected=False),
    "location": Column(("location(code)?|loc(code)?|khole",)),
    "channel": Column(("channel(code)?|cha|chan",)),
    "latitude": Column((f"{_OF_STATION}lat(itude)?|stla", "lat(itude)?"), LATITUDE),
    "longitude": Column((f"{_OF_STATION}lon(g|gitude)?|stlo", "lon(g|gitude)?|lng"), LONGITUDE),
    "elevation": Column(
        (f"{_OF_STATION}?(ele|elev|elevation|elv)|stel", f"{_OF_STATION}?(alt|altitude)", "height|z"),
        HEIGHT,
        is_expected=True,
    ),
    "depth": Column(("(sensor|burial|borehole|local)depth|stdp|burial", "depth"), METRES),
    "water depth": Column(("waterdepth",), METRES),
    "azimuth": Column(("azimuth|cmpaz", "azi?"), DEGREES),
    "dip": Column(("dip",), DEGREES),
    "gain": Column(("scale|sensitivity",), NUMBER),
    "frequency": Column(("scalefreq(uency)?",), HERTZ),
    "units": Column(("scaleunits",)),
    "event": Column(("mag(nitude)?|mw|origintime|time|eventid",), is_text=True),
}
_TAGS = {"latitude": "Latitude", "longitude": "Longitude", "elevation": "Elevation", "depth": "Depth",
         "azimuth": "Azimuth", "dip": "Dip"}  # fmt: skip


def _lacks(given_columns: set[str]) -> list[str]:
    if "event" in given_columns:
        return ["stations, but events"]
    given_columns = given_columns | {"station"} if "id" in given_columns else given_columns
    return [name for name in ("station", "latitude", "longitude") if name not in given_columns]


_LAYOUT = Layout(
    _COLUMNS, _lacks, "station, latitude and longitude", "sensordescription|instrument|samplerate"
)
_PZ_NAMES = (
    r"PZS?_(?P<network>\w*?)_(?P<station>\w+?)_(?P<channel>\w{3})(_(?P<location>[A-Z0-9]{2}))?(_|$)",
    r"(?P<network>[A-Z0-9]*)\.(?P<station>\w+)\.(?P<location>[\w-]{0,2})\.(?P<channel>\w{3})\b",
)
_PZ_COMMENTS = {"NETWORK": "network", "STATION": "station", "LOCATION": "location", "CHANNEL": "channel",
                "COMPONENT": "channel", "START": "start", "END": "end", "LATITUDE": "latitude",
                "LONGITUDE": "longitude", "ELEVATION": "elevation", "DEPTH": "depth",
                "AZIMUTH": "azimuth"}  # fmt: skip


def is_station_table(head: str) -> bool:
    if re.search(r"(?i)lat|stla", head):
        with contextlib.suppress(InputError):
            return bool(find_header(head.split("\n"), "", _LAYOUT))
    return False


def station_table(text: str, name: str) -> Table:
    return read_table(text, name, _LAYOUT)


def as_station_xml(table: Table) -> Any:
    document = new_document()
    day_first = day_comes_first(table.text(row, key) for row in table.rows for key in ("start", "end"))
    for row in table.rows:
        with table.checking(row):
            texts = {key: table.text(row, key) for key in ("location", "channel", "site")}
            epoch = {key: time.timestamp() for key, time in epoch_in_row(table, row, day_first).items()}
            element = _add_entry(document, name_in_row(table, row), texts, _numbers(table, row) | epoch)
            if texts["channel"] and math.isfinite(gain := table.number(row, "gain")):
                _add_sensitivity(element, gain, table.number(row, "frequency"), table.text(row, "units"))
    return document


def _numbers(table: Table, row: Row) -> dict[str, float]:
    numbers = {key: table.number(row, key) for key in _TAGS}
    if not (abs(numbers["latitude"]) <= 90 and abs(numbers["longitude"]) <= 360):
        raise InputError("the latitude or the longitude is missing or impossible; check their columns")
    cell = table.text(row, "elevation")
    if re.fullmatch(r"-?[1-8][.,]\d{3}", cell) and abs(numbers["elevation"]) < 9:
        raise InputError(f"the elevation {cell} is ambiguous: write metres, with no mark for thousands")
    if (water := abs(table.number(row, "water depth"))) > 0:
        if not numbers["elevation"] or math.isnan(numbers["elevation"]):
            numbers["elevation"] = -water
        numbers["water level"] = numbers["elevation"] + water
    return numbers


def _add_entry(document: Any, name: str, texts: dict[str, str], numbers: dict[str, float]) -> Any:
    """A station with one channel, or with none. The innermost is returned."""
    network, code = station_name(name if "." in name else f"XX.{name}").split(".")
    element = station = add_child(add_child(document, "Network", code=network), "Station", code=code)
    if texts.get("channel"):
        location = re.sub(r"[^A-Z0-9]", "", texts.get("location", "").upper())
        element = add_child(
            station, "Channel", code=re.sub(r"\W", "", texts["channel"].upper()), locationCode=location
        )
    set_epoch(element, numbers.get("start", math.inf), numbers.get("end", math.inf))
    for key, tag in (_TAGS | {"water level": "WaterLevel"}).items():
        if math.isfinite(numbers.get(key, math.nan)):
            add_child(element, tag, numbers[key])
    add_child(add_child(station, "Site"), "Name", "".join(filter(str.isprintable, texts.get("site", ""))))
    return element


def _add_sensitivity(channel: Any, gain: float, frequency: float, units: str) -> Any:
    response = add_child(channel, "Response")
    sensitivity = add_child(response, "InstrumentSensitivity")
    add_child(sensitivity, "Value", gain)
    add_child(sensitivity, "Frequency", frequency)
    add_child(add_child(sensitivity, "InputUnits"), "Name", re.sub(r"[^\w/*^]", "", units))
    return response


def read_poles_and_zeros(text: str, name: str) -> Any:
    """Each block ends with its CONSTANT. Its comments name the channel, or else the file's name does."""
    document = new_document()
    try:
        blocks = re.findall(r"(?ims).*?^\s*CONSTANT\s+\S+", text)
        if not blocks:
            raise InputError("there is no CONSTANT")
        for block in blocks:
            texts = _described(block, name)
            numbers = {key: parse_number(texts.get(key, "")) for key in _TAGS}
            numbers |= {key: parse_date(texts[key]).timestamp() for key in ("start", "end") if texts.get(key)}
            station = f"{texts.get('network') or 'XX'}.{texts['station']}"
            _add_poles_and_zeros(_add_entry(document, station, texts, numbers), block)
    except (InputError, ValueError, ZeroDivisionError) as error:
        raise InputError(f"{name} is not a valid file of SAC poles and zeros: {error}.") from None
    return document


def _described(block: str, name: str) -> dict[str, str]:
    comments = re.findall(r"(?m)^\*\s*([A-Z]+)[^:\n]*:[ \t]*(\S*)", block)
    row = {_PZ_COMMENTS[key]: value for key, value in comments[::-1] if key in _PZ_COMMENTS}
    # rdseed writes the day of the year with a comma, and tools differ in what DIP means, so that is left out.
    row |= {key: re.sub(r"^(\d{4}),(\d{3}),", r"\1-\2 ", row[key]) for key in ("start", "end") if key in row}
    if not (row.get("station") and row.get("channel")):
        stem = Path(name).name.upper()
        named = next(filter(None, (re.search(form, stem) for form in _PZ_NAMES)), None)
        if not named:
            raise InputError(
                "neither its comments nor its name, such as SAC_PZs_IU_ANMO_BHZ_00, give the channel"
            )
        row |= named.groupdict("")
    return row


def _add_poles_and_zeros(channel: Any, block: str) -> None:
    roots: dict[str, list[complex]] = {"Zero": [], "Pole": []}
    for tag, points in roots.items():
        if listed := re.search(rf"(?im)^\s*{tag}S\s+(\d{{1,2}})\s*\n((?:\s*[-+.\d].*\n)*)", block):
            points += [
                complex(*map(float, line.split()[:2])) for line in listed[2].split("\n") if line.strip()
            ]
            points += [0j] * (int(listed[1]) - len(points))  # SAC leaves out those at the origin
    s = 2j * math.pi  # at 1 Hz
    shape = math.prod(s - zero for zero in roots["Zero"]) / math.prod(s - pole for pole in roots["Pole"])
    response = _add_sensitivity(channel, float(block.split()[-1]) * abs(shape), 1.0, "M")
    stage = add_child(add_child(response, "Stage", number="1"), "PolesZeros")
    add_child(stage, "PzTransferFunctionType", "LAPLACE (RADIANS/SECOND)")
    for tag, points in roots.items():
        for point in points:
            element = add_child(stage, tag)
            add_child(element, "Real", point.real)
            add_child(element, "Imaginary", point.imag)
