"""Station names and patterns, and lists of them in a table."""

import re
from collections.abc import Iterable
from datetime import datetime
from fnmatch import fnmatchcase

from lithoflow.errors import InputError
from lithoflow.files import PathLike
from lithoflow.inputs.dates import day_comes_first
from lithoflow.inputs.header_line import Layout, NoHeader
from lithoflow.inputs.headings import Column
from lithoflow.inputs.rows import Row
from lithoflow.inputs.tables import Table, read_by_position, read_table
from lithoflow.inputs.text import is_blank, read_text
from lithoflow.inputs.units import ZONE

STATION_ID = r"[A-Z0-9][A-Z0-9_-]{0,7}\.[A-Z0-9][A-Z0-9_-]{0,15}"
_PATTERN = re.compile(r"[A-Z0-9*?][A-Z0-9*?_-]{0,7}\.[A-Z0-9*?][A-Z0-9*?_-]{0,15}")
_DATED = "|".join(["{0}(time|date|datetime|day)?", "(date|time){0}"])
# Tables of stations' places have these too.
STATION_COLUMNS = {
    "network": Column(
        ("net(work)?(code)?|knetwk|fdsn(network|code)", "net(work)?(id|name)"), form=r"[\w*?]{1,8}"
    ),
    "station": Column(
        ("sta(tion)?code|kstnm", "stations?|sta|stn|stat", "(site)?code", "sta(tion)?(name|nm)|name"),
        form=r"(?![A-Z][a-z]{2})[\w.*?-]{1,16}",  # a code, and not a name such as Pica
    ),
    "id": Column(("net(work)?sta(tion)?(code)?", "sta(tion)?id", "id"), form=r".*\D.*"),
    "site": Column(("site(name)?", "sta(tion)?name|name|place|locationname|description"), is_text=True),
    "start": Column(
        (_DATED.format("(start|begin)"), _DATED.format("(on|from|opened|installed|deployed)")),
        ZONE,
        is_expected=True,
    ),
    "end": Column(
        (_DATED.format("(end|stop)"), _DATED.format("(off|to|until|closed|removed|recovered)")),
        ZONE,
        is_expected=True,
    ),
}
_LAYOUT = Layout(
    STATION_COLUMNS,
    lambda found: [] if found & {"id", "station"} else ["station"],
    "id, or network and station",
    unneeded=r"(lat|lon|lng|elev|alt|height|stl[ao]|stel|loc|cha|depth|azimuth|dip|sensor|scale|samplerate).*",
)


def _with_dot(text: str) -> str:
    """`IU ANMO` is `IU.ANMO`."""
    return re.sub(r"^(?!ID\s+(START|END))(\w{1,2})\s+(?=[\w*?]+$)", r"\2.", text)


def usable_name(network: str, station: str) -> str:
    """NET.STA from the codes in a file, whatever they hold. Hi-net writes N.ABCH for the station."""
    if not network and re.fullmatch(r"\w{1,2}\.\w+", station):
        network, station = station.split(".")
    network, station = (re.sub(r"[^A-Z0-9_-]", "_", code.upper()).lstrip("_-") for code in (network, station))
    return f"{network[:8] or 'XX'}.{station[:16] or 'UNNAMED'}"


def station_name(text: str) -> str:
    """Check `NET.STA`, which may hold * and ?. The name goes into paths, so nothing else passes."""
    name = _with_dot(text.strip().upper())
    if not _PATTERN.fullmatch(name):
        raise InputError(f"{text[:40]!r} is not a station: write NET.STA in letters and digits, as IU.ANMO")
    return name


def is_pattern(name: str) -> bool:
    return "*" in name or "?" in name


def read_station_list(path: PathLike) -> list[dict[str, str]]:
    """Read `id`, or `network` and `station`, with optional `start` and `end`; or a station a line."""
    return listed_stations(station_list_table(path))


def station_list_table(path: PathLike) -> Table:
    text = read_text(path, 20_000_000)
    lines = text.split("\n")
    names = {
        index: _with_dot(name)
        for index, line in enumerate(lines)
        if (name := re.sub(r"(^|\s)#.*", "", line).strip(' \t,;"').upper())
    }
    is_name = [bool(_PATTERN.fullmatch(name)) for name in names.values()]
    if not all(is_name):
        try:
            table = read_table(text, str(path), _LAYOUT)
            is_title = len(table.columns) < len(table.headings) and all(is_name[1:])
            if not (any(is_name) and (is_title or all(row.misfit for row in table.rows))):
                return table
        except NoHeader:
            if not any(is_name):
                raise
    # A name a line, perhaps below a title. A misspelt name is not a title.
    first = next((index for index, name in names.items() if re.match(r"[\w*?]{1,8}\.\S", name)), 0)
    rows = [line if index < first else names.get(index, line) for index, line in enumerate(lines)]
    return read_by_position(rows, first, str(path), _LAYOUT, ["id"])


def name_in_row(table: Table, row: Row) -> str:
    """`NET.STA`, or the station's code alone if the row names no network."""
    network, station, whole = (table.text(row, column) for column in ("network", "station", "id"))
    if "." in station:
        return station
    if network and station:
        return f"{network}.{station}"
    if station and "." not in whole and " " not in whole:
        return station
    return f"{network}.{whole}" if network and "." not in whole else whole


def listed_stations(table: Table) -> list[dict[str, str]]:
    day_first = day_comes_first(table.text(row, key) for row in table.rows for key in ("start", "end"))
    epochs: dict[str, list[dict[str, datetime]]] = {}
    for row in table.rows:
        with table.checking(row):
            epochs.setdefault(station_name(name_in_row(table, row)), []).append(
                epoch_in_row(table, row, day_first)
            )
    return [{"id": name} | _spanning(periods) for name, periods in epochs.items()]


def epoch_in_row(table: Table, row: Row, day_first: bool | None) -> dict[str, datetime]:
    """Those of `start` and `end` that the row gives."""
    texts = {key: table.text(row, key) for key in ("start", "end")}
    return {key: table.date(text, key, day_first) for key, text in texts.items() if not is_blank(text)}


def _spanning(epochs: list[dict[str, datetime]]) -> dict[str, str]:
    """From the first epoch's start to the last one's end. One with no date leaves that side open."""
    period = {}
    for key, outermost in (("start", min), ("end", max)):
        if all(key in epoch for epoch in epochs):
            period[key] = outermost(epoch[key] for epoch in epochs).replace(tzinfo=None).isoformat()
    return period


def valid_names(names: Iterable[str], pattern: str) -> list[str]:
    """The names from files or services that match a pattern, without any that could not be a folder's."""
    return sorted(name for name in names if re.fullmatch(STATION_ID, name) and fnmatchcase(name, pattern))
