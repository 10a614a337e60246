"""The units that people write in headings and cells."""

import re
import unicodedata
from collections.abc import Mapping
from functools import lru_cache
from typing import NamedTuple

from lithoflow.errors import InputError
from lithoflow.inputs.text import parse_number

_WITH_UNIT = re.compile(r"'?([-+\u2212]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eE][-+]?\d+)?)\s*(\D.*)")
_SEXAGESIMAL = re.compile(
    r"(?P<sign>-?)(?P<degrees>\d{1,3})\s*[°º:]\s*(?P<minutes>[0-5]?\d(?:[.,]\d+)?)\s*['′’:]?\s*"
    r"(?:(?<=['′’:\s])(?P<seconds>[0-5]?\d(?:[.,]\d+)?)\s*(?:\"|″|”|'')?)?\s*(?P<side>[NSEW]?)"
)


class Quantity(NamedTuple):
    unit: str  # the one that the library uses
    factors: Mapping[str, float]  # to that unit, by `key_of` each spelling


def words_of(text: str) -> list[str]:
    """`Depth/km`, `depth (km)` and `DepthKm` have the same words."""
    text = unicodedata.normalize("NFKC", text[:200].replace("º", "°"))
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", text).lower()
    text = re.sub(r"(utc|gmt)\s*\+", r"\1 plus ", text)
    text = re.sub(r"(utc|gmt)\s*[-\u2212](?=\s*\d)", r"\1 minus ", text)
    for sign, word in (("%", "percent"), ("°", "deg"), ("±", "error"), ("ρ", "rho"), ("σ", "sigma")):
        text = text.replace(sign, f" {word} ")
    return re.findall(r"[^\W_]+", text)


@lru_cache(maxsize=1024)
def key_of(text: str) -> str:
    return "".join(words_of(text))


def _spelt(factors: Mapping[str, float], endings: str = "") -> dict[str, float]:
    """Each key lists spellings, and any of `endings` may follow them."""
    return {
        start + spelling + ending: factor
        for spellings, factor in factors.items()
        for spelling in spellings.split()
        for start in ("", "in")
        for ending in ["", *endings.split()]
    }


def _zones() -> dict[str, float]:
    hours = {"utc": 0.0, "gmt": 0.0, "ut": 0.0, "z": 0.0}
    for quarters in range(-48, 57):
        hour, minute = divmod(abs(quarters) * 15, 60)
        spellings = [f"{hour}{minute:02d}", f"{hour:02d}{minute:02d}"] if hour else []
        spellings += [] if minute else [f"{hour}", f"{hour:02d}"]
        side = "minus" if quarters < 0 else "plus"
        hours |= {
            f"{name}{side}{spelling}": quarters / 4 for name in ("utc", "gmt") for spelling in spellings
        }
    return hours


def _angle(positive: str, negative: str) -> Quantity:
    degrees = "deg degree degrees dd decimal decimaldegrees wgs84"
    factors = _spelt({degrees: 1.0}, f"{positive} wgs84") | _spelt({positive: 1.0, negative: -1.0})
    factors |= {start + side: -1.0 for start in degrees.split() for side in negative.split()}
    return Quantity("°", factors)


_METRES = {
    "m metre metres meter meters": 1.0,
    "km kilometre kilometres kilometer kilometers": 1000.0,
    "ft foot feet": 0.3048,
    "mi mile miles": 1609.344,
}
_ABOVE_SEA = "asl amsl msl abovesealevel abovemsl"
_SPEEDS = _spelt({"kms kmsec kmps kms1 kmpers": 1.0, "ms msec mps ms1 mpers": 1e-3})

KILOMETRES = Quantity("km", _spelt({names: size / 1000 for names, size in _METRES.items()}, "bsl"))
METRES = Quantity("m", _spelt(_METRES, "bgl belowground belowsurface"))
HEIGHT = Quantity("m", _spelt(_METRES, _ABOVE_SEA) | _spelt({_ABOVE_SEA: 1.0, "mbsl": -1.0}))
SPEED = Quantity("km/s", _SPEEDS)
SPEED_ERROR = Quantity("km/s", _SPEEDS | _spelt({"percent pct": 0.01}))
DENSITY = Quantity("g/cm³", _spelt({"gcm3 gcc gmcc gmcm3 tm3 gml": 1.0, "kgm3": 1e-3}))
SECONDS = Quantity("s", _spelt({"s sec secs second seconds": 1.0}))
HERTZ = Quantity("Hz", _spelt({"hz": 1.0, "mhz": 1e-3}))
DEGREES = Quantity("°", _spelt({"deg degree degrees": 1.0}))
LATITUDE, LONGITUDE = _angle("n north", "s south"), _angle("e east", "w west")
NUMBER = Quantity("", {})
ZONE = Quantity("UTC", _zones())  # its factors are hours ahead of UTC


def is_percent(unit: str) -> bool:
    return unit.endswith(("percent", "pct"))


def split_unit(cell: str, quantity: Quantity) -> tuple[float, str]:
    """A cell's number, and the key of its unit if it states one. A blank cell is NaN."""
    try:
        return parse_number(cell), ""
    except InputError:
        text = cell.strip()
        if quantity.unit == "°":
            text = _as_decimal_degrees(text)
        stated = _WITH_UNIT.fullmatch(text)
        if not stated or key_of(stated[2]) not in quantity.factors:
            raise
        return parse_number(stated[1]), key_of(stated[2])


def _as_decimal_degrees(text: str) -> str:
    """From `N34.9` and `34°54'N`."""
    text = re.sub(r"^([NSEW])\s*(.*)", r"\2\1", text.upper())
    if not (parts := _SEXAGESIMAL.fullmatch(text)):
        return text
    degrees, minutes, seconds = (
        parse_number(parts[name] or "0") for name in ("degrees", "minutes", "seconds")
    )
    return f"{parts['sign']}{degrees + minutes / 60 + seconds / 3600:.7f}°{parts['side']}"
