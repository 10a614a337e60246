"""Channel epochs from StationXML.

Only the few fields that matter are read, straight from the XML: building ObsPy's objects for a
whole network costs more than the rest of a small job.
"""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

from lithoflow.errors import InputError
from lithoflow.files import PathLike
from lithoflow.formats.xml_files import number_at, parse_xml, text_at
from lithoflow.inputs.dates import parse_date
from lithoflow.inputs.text import read_bytes


class Response(NamedTuple):
    """The overall gain, and the analogue poles and zeros (rad/s)."""

    sensitivity: float = math.nan
    frequency: float = math.nan  # Hz at which the sensitivity holds
    units: str = ""
    zeros: tuple[complex, ...] = ()
    poles: tuple[complex, ...] = ()
    sign: float = 1.0  # of the normalisation factors
    listed: tuple[
        tuple[float, float, float], ...
    ] = ()  # Hz, amplitude and phase (°), where a table gives the shape
    stages_gain: float = math.nan  # their product, which should be the sensitivity


class Channel(NamedTuple):
    """One epoch of one channel. Unknown numbers are NaN; times are seconds since 1970."""

    location: str
    code: str
    start: float
    end: float
    latitude: float
    longitude: float
    elevation: float = math.nan  # m
    azimuth: float = math.nan
    dip: float = math.nan
    response: Response = Response()
    restricted: bool = False
    site: str = ""
    from_header: bool = False  # then the epoch is one SAC file's span
    origin: float = math.nan  # of the event that a SAC file was cut for
    station_place: tuple[float, float] = (math.nan, math.nan)  # as the station's own entry has it
    extent: tuple[float, float] = (-math.inf, math.inf)  # of the data, if the data centre says
    dois: tuple[str, ...] = ()  # of its network
    depth: float = math.nan  # m below the ground
    station_elevation: float = math.nan  # m, as the station's own entry has it
    water_level: float = math.nan  # m above sea level


def parse_station_xml(content: bytes, name: str) -> Any:
    return parse_xml(content, name, "FDSNStationXML")


def read_station_xml(path: PathLike) -> Any:
    return parse_station_xml(read_bytes(path), str(path))


def station_elements(root: Any) -> Iterator[tuple[str, Any]]:
    """Each station epoch with its `NET.STA`."""
    for network in root.iterfind("{*}Network"):
        for station in network.iterfind("{*}Station"):
            yield f"{network.get('code', '').strip()}.{station.get('code', '').strip()}".upper(), station


def epoch_of(element: Any) -> tuple[float, float]:
    start, end = (element.get(key) for key in ("startDate", "endDate"))
    return (
        parse_date(start).timestamp() if start else -math.inf,
        parse_date(end).timestamp() if end else math.inf,
    )


def location_of(element: Any) -> str:
    return element.get("locationCode", "").strip().upper().replace("--", "")


def read_channels(root: Any, station: str, name: str) -> list[Channel]:
    try:
        return [
            _channel(channel, parent)
            for code, parent in station_elements(root)
            if code == station
            for channel in parent.iterfind("{*}Channel")
        ]
    except InputError as error:
        raise InputError(f"{name}, station {station}: {error}.") from None


def read_places(root: Any, station: str) -> list[Channel]:
    """The station's own entries, as channels with no code."""
    return [
        _channel(parent, parent)._replace(code="")
        for code, parent in station_elements(root)
        if code == station
    ]


def _channel(element: Any, station: Any) -> Channel:
    elevation = number_at(element, "Elevation")
    level = number_at(element, "WaterLevel")
    (start, end) = epoch_of(element)
    (opened, closed) = epoch_of(station)
    place = _place(element)
    station_place = _place(station)
    if is_placeholder(*place) and not is_placeholder(*station_place) or math.isnan(sum(place)):
        place = station_place
    return Channel(
        location_of(element),
        element.get("code", "").strip().upper(),
        start if math.isfinite(start) else opened,
        end if math.isfinite(end) else closed,
        *place,
        number_at(station, "Elevation") if math.isnan(elevation) else elevation,
        number_at(element, "Azimuth"),
        number_at(element, "Dip"),
        _response(element.find("{*}Response")),
        _is_closed(element, station, station.getparent()),
        text_at(station, "Site/Name"),
        station_place=station_place,
        depth=number_at(element, "Depth"),
        station_elevation=number_at(station, "Elevation") if element is not station else math.nan,
        water_level=number_at(station, "WaterLevel") if math.isnan(level) else level,
        extent=_extent(element),
        dois=tuple(
            (identifier.text or "").strip()
            for identifier in station.getparent().iterfind("{*}Identifier")
            if identifier.get("type", "").upper() == "DOI"
        ),
    )


def _is_closed(*nodes: Any) -> bool:
    """The first node that states its access decides."""
    return next(filter(None, (node.get("restrictedStatus") for node in nodes)), "") == "closed"


def _extent(element: Any) -> tuple[float, float]:
    extent = element.find("{*}DataAvailability/{*}Extent")
    if extent is None or not (extent.get("start") and extent.get("end")):
        return -math.inf, math.inf
    return parse_date(extent.get("start")).timestamp(), parse_date(extent.get("end")).timestamp()


def _place(element: Any) -> tuple[float, float]:
    return number_at(element, "Latitude"), number_at(element, "Longitude")


def placed_like(channel: Channel, other: Channel) -> Channel:
    """With all that says where the other one is."""
    names = ("latitude", "longitude", "elevation", "depth", "station_elevation", "water_level")
    return channel._replace(**{name: getattr(other, name) for name in names})


def is_placeholder(latitude: float, longitude: float) -> bool:
    """Whether coordinates are missing, impossible, or what programs write in place of none."""
    return not (abs(latitude) <= 90 and abs(longitude) <= 360) or (
        latitude == longitude and latitude in (0, 1, -1)
    )


def _response(element: Any) -> Response:
    if element is None:
        return Response()
    roots: dict[str, list[complex]] = {"Zero": [], "Pole": []}
    sign = 1.0
    for stage in element.iterfind("{*}Stage/{*}PolesZeros"):
        if "LAPLACE" in (kind := text_at(stage, "PzTransferFunctionType").upper()):
            scale = 2 * math.pi if "HERTZ" in kind else 1.0
            sign *= -1 if number_at(stage, "NormalizationFactor") < 0 else 1
            for tag, root_values in roots.items():
                points = stage.iterfind(f"{{*}}{tag}")
                root_values += [
                    scale * complex(number_at(p, "Real"), number_at(p, "Imaginary")) for p in points
                ]
    sensitivity = number_at(element, "InstrumentSensitivity/Value")
    frequency = number_at(element, "InstrumentSensitivity/Frequency")
    gains = element.findall("{*}Stage/{*}StageGain")
    product = math.nan
    if gains:
        product = math.prod(number_at(gain, "Value") for gain in gains)
        if math.isnan(sensitivity):
            sensitivity = product
            frequency = number_at(gains[0], "Frequency")
        elif product < 0 < sensitivity:  # a reversal recorded in one stage only
            sensitivity = -sensitivity
    units = text_at(element, "InstrumentSensitivity/InputUnits/Name").upper()
    listed = sorted(
        (number_at(point, "Frequency"), number_at(point, "Amplitude"), number_at(point, "Phase"))
        for point in element.iterfind("{*}Stage[1]/{*}ResponseList/{*}ResponseListElement")
    )
    zeros = tuple(roots["Zero"])
    poles = tuple(roots["Pole"])
    return Response(sensitivity, frequency, units, zeros, poles, sign, tuple(listed), product)
