"""Station names and patterns, and lists of them in a table."""

import re
from collections.abc import Iterable
from fnmatch import fnmatchcase

from lithoflow.errors import InputError
from lithoflow.files import PathLike
from lithoflow.inputs.tables import MISALIGNED, parse_table
from lithoflow.inputs.text import read_text

STATION_ID = r"[A-Z0-9][A-Z0-9_-]{0,7}\.[A-Z0-9][A-Z0-9_-]{0,15}"
_PATTERN = re.compile(r"[A-Z0-9*?][A-Z0-9*?_-]{0,7}\.[A-Z0-9*?][A-Z0-9*?_-]{0,15}")
_COLUMNS = {
    "id": ("stationid", "netsta", "networkstation", "id"),
    "network": ("network", "net", "networkcode", "netcode"),
    "station": ("station", "sta", "stationcode", "stacode", "stations", "code"),
    "start": ("start", "starttime", "startdate"),
    "end": ("end", "endtime", "enddate"),
}


def station_name(text: str) -> str:
    """Check `NET.STA`, which may hold * and ?. The name goes into paths, so nothing else passes."""
    name = text.strip().upper()
    if not _PATTERN.fullmatch(name):
        raise InputError(f"{text[:40]!r} is not a station: write NET.STA in letters and digits, as IU.ANMO")
    return name


def is_pattern(name: str) -> bool:
    return "*" in name or "?" in name


def read_station_list(path: PathLike) -> list[dict[str, str]]:
    """Read `id`, or `network` and `station`, with optional `start` and `end`; or one NET.STA a line."""
    text = read_text(path, 20_000_000)
    lines = [line.strip() for line in text.upper().split("\n") if not line.startswith("#")]
    if all(_PATTERN.fullmatch(line) for line in lines if line):
        return [{"id": line} for line in lines if line]
    rows = parse_table(
        text, str(path), _COLUMNS, lambda found: bool(found & {"id", "station"}), "id, or network and station"
    )
    entries = []
    for line, row in rows:
        station = row.get("station", "")
        name = f"{row['network']}.{station}" if row.get("network") and "." not in station else station
        try:
            if MISALIGNED in row:
                raise InputError(f"the row {row[MISALIGNED]}")
            entry = {"id": station_name(name if "." in name else row.get("id", name))}
        except InputError as error:
            raise InputError(f"{path}, line {line}: {error}.") from None
        entries.append(entry | {key: row[key] for key in ("start", "end") if row.get(key)})
    return entries


def valid_names(names: Iterable[str], pattern: str) -> list[str]:
    """The names from files or services that match a pattern, without any that could not be a folder's."""
    return sorted(name for name in names if re.fullmatch(STATION_ID, name) and fnmatchcase(name, pattern))
