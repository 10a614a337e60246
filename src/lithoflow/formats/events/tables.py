"""Catalogues in a table with headings: FDSN text, and the CSV of USGS, the ISC or a spreadsheet."""

import math
import re
from pathlib import Path

from lithoflow.errors import InputError
from lithoflow.formats.events.event import Event, best_magnitude, checked, printable, short_id
from lithoflow.inputs.dates import AmbiguousDate, day_comes_first, states_zone
from lithoflow.inputs.header_line import Layout
from lithoflow.inputs.headings import Column
from lithoflow.inputs.rows import Row
from lithoflow.inputs.tables import Table, read_table
from lithoflow.inputs.text import parse_number
from lithoflow.inputs.units import KILOMETRES, LATITUDE, LONGITUDE, NUMBER, ZONE, key_of

_DAY_PARTS, _CLOCK_PARTS = ("year", "month", "day"), ("hour", "minute", "second")
_MAGNITUDE_KINDS = {"mw": "mw[a-z]?", "ms": "ms", "mb": "mb", "ml": "ml", "md": "md", "mj": "mj(ma)?"}
_OF_EVENT = "(event|ev|eq|origin|source|focal|epi(cent(re|er|ral))?|hypo(cent(re|er|ral))?)"
_TIME = "(date(and)?)?time"
_COLUMNS = {
    "id": Column(("eventid", "id", "evid|eqid", "event", "publicid"), is_text=True),
    "time": Column(
        (f"(utc|gmt){_OF_EVENT}?({_TIME})?", f"{_OF_EVENT}{_TIME}|otime", _TIME, "timestamp|origin"), ZONE
    ),
    "date": Column(("(utc|gmt)date", f"{_OF_EVENT}date", "date"), ZONE),
    "zone": Column(("timezone|tz|utcoffset",)),
    "latitude": Column((f"{_OF_EVENT}lat(itude)?|evla", "lat(itude)?"), LATITUDE),
    "longitude": Column((f"{_OF_EVENT}lon(g|gitude)?|evlo", "lon(g|gitude)?|lng"), LONGITUDE),
    "depth": Column((f"{_OF_EVENT}dep(th)?|evdp", "dep(th)?", "z"), KILOMETRES, is_expected=True),
    **{
        kind: Column((f"(mag(nitude)?)?{name}(mag(nitude)?)?",), NUMBER, takes_first=True)
        for kind, name in _MAGNITUDE_KINDS.items()
    },
    "magnitude": Column(
        ("mag(nitude)?|m", "(pref(erred)?|event)mag(nitude)?|mag(nitude)?(value|pref|preferred)"),
        NUMBER,
        takes_first=True,
    ),
    "other magnitude": Column(
        ("mag(?!.*(type|err|unc|std|nst|source|author|agency|stat|count)).*",), NUMBER, takes_first=True
    ),
    "place": Column(("eventlocationname", "place", "region(name)?", "location"), is_text=True),
    "catalogue": Column(("catalog(ue)?", "locationsource", "agency", "author", "source"), is_text=True),
    "year": Column(("year|yea|yr|yyyy", "y"), NUMBER),
    "month": Column(("month|mon|mo", "mm"), NUMBER, after=("year", "mm?")),
    "day": Column(("day|dy|dd|da",), NUMBER, after=("month", "d")),
    "hour": Column(("hour|hou|hr|hh",), ZONE, after=("day", "h")),
    "minute": Column(("minute|min|mi|mn",), NUMBER, after=("hour", "mm?")),
    "second": Column(("seconds?|sec|ss|sc",), NUMBER, after=("minute", "s")),
}
# The other columns of FDSN text, the ISC and the USGS.
_UNNEEDED = (
    "(event|mag|magnitude)?(type|author)|contributor(id)?|depfix|nst|gap|dmin|rms|net|updated|status"
    "|(horizontal|depth|mag)error|mag(nst|source)"
)


def _lacks(given_columns: set[str]) -> list[str]:
    has_time = given_columns & {"time", "date"} or given_columns >= {*_DAY_PARTS, *_CLOCK_PARTS}
    return [name for name in ("latitude", "longitude") if name not in given_columns] + (
        [] if has_time else ["time in UTC"]
    )


_LAYOUT = Layout(
    _COLUMNS, _lacks, "time, latitude, longitude and depth", _UNNEEDED, repeating=("author", "type", "mag")
)


def event_table(text: str, name: str) -> Table:
    text, *agencies = re.split(r"(?m)^STOP\s*$", text, maxsplit=1)  # the ISC lists those after this
    table = read_table(text, name, _LAYOUT)
    if "".join(agencies).strip():
        table.reading.skipped.append("all after STOP")
    _choose_time(table)
    return table


def _choose_time(table: Table) -> None:
    """Keep only the columns from which the origin time is read."""
    clocks = [table.text(row, "time") for row in table.rows]
    is_whole = any(clock and not re.match(r"\d{1,2}:", clock) for clock in clocks)
    has_parts = set(table.columns) >= {*_DAY_PARTS, *_CLOCK_PARTS}
    if is_whole and has_parts and not _states_zone(table, "time"):
        is_whole = False
    if is_whole:
        needless: tuple[str, ...] = (*_DAY_PARTS, *_CLOCK_PARTS)
    elif has_parts:
        needless = ("time", "date")
    else:
        needless = (_DAY_PARTS if "date" in table.columns else ()) + (_CLOCK_PARTS if any(clocks) else ())
        if table.rivals.get("time") and not ("date" in table.columns and _states_zone(table, "date")):
            raise InputError(
                f"{table.name}: the date may go with {table.heading('time')!r} or with {table.rivals['time'][0]!r}. "
                "Remove one, or name the column `date (UTC)`."
            )
    for column in needless:
        table.set_aside(column, "the origin time is read from other columns")


def _states_zone(table: Table, column: str) -> bool:
    return bool(table.columns[column].unit or re.search("utc|gmt", key_of(table.heading(column))))


def _time_text(table: Table, row: Row) -> str:
    day = table.text(row, "date")
    clock = table.text(row, "time")
    if clock and not re.match(r"\d{1,2}:", clock):
        return clock
    if set(_DAY_PARTS) <= set(table.columns):
        day = "{:g}-{:g}-{:g}".format(*(table.number(row, part) for part in _DAY_PARTS))
    if set(_CLOCK_PARTS) <= set(table.columns):
        clock = "{:g}:{:02g}:{:07.4f}".format(*(parse_number(table.text(row, part)) for part in _CLOCK_PARTS))
    return f"{day} {clock}".strip()


def _origin_time(table: Table, row: Row, day_first: bool | None) -> float:
    text = _time_text(table, row)
    columns = [column for column in ("time", "hour", "date") if column in table.columns]
    zoned = next((column for column in columns if table.columns[column].unit), columns[0])
    time = table.date(text, zoned, day_first, need_seconds=True).timestamp()
    zone = table.text(row, "zone")
    if not zone or states_zone(text) or _states_zone(table, zoned):
        return time
    key = key_of(re.sub(r"^(?=[-+])", "UTC", re.sub(r"^(?=\d)", "+", zone)))
    if key not in ZONE.factors:
        raise InputError(f"the time zone {zone[:40]!r} is not known: write it as UTC+9")
    return time - 3600 * ZONE.factors[key]


def _magnitude(table: Table, row: Row) -> float:
    if tuple(map(key_of, table.headings[-3:])) == _LAYOUT.repeating:
        cells = row.cells[len(table.headings) - 3 :]
        return best_magnitude(zip(cells[1::3], map(parse_number, cells[2::3])))
    if math.isfinite(stated := table.number(row, "magnitude")):
        return stated
    return best_magnitude((kind, table.number(row, kind)) for kind in (*_MAGNITUDE_KINDS, "other magnitude"))


def _event(table: Table, row: Row, day_first: bool | None) -> Event:
    if row.misfit:
        raise InputError(row.misfit)
    return Event(
        short_id(table.text(row, "id")),
        _origin_time(table, row, day_first),
        table.number(row, "latitude"),
        table.number(row, "longitude"),
        table.number(row, "depth"),
        _magnitude(table, row),
        printable(table.text(row, "place")),
        catalogue=printable(table.text(row, "catalogue")),
    )


def table_events(table: Table) -> list[Event]:
    """A row that cannot be read becomes a `bad_event`."""
    name = table.name
    file_name = Path(table.name).name
    day_first = day_comes_first(table.text(row, column) for row in table.rows for column in ("date", "time"))
    events = {}
    for row in table.rows:
        place = f"{file_name}, line {row.line}"
        try:
            events[place] = _event(table, row, day_first)
        except AmbiguousDate as error:
            raise InputError(f"{name}, line {row.line}: {error}.") from None
        except InputError as error:
            event_id = short_id(table.text(row, "id")) or place
            events[place] = Event(event_id, status="bad_event", detail=f"{place}: {error}")
    depths = [event.depth for event in events.values() if event.depth > 0]
    if len(depths) > 2 and 0.005 <= max(depths) <= 0.8 and table.columns["depth"].unit.startswith("m"):
        raise InputError(
            f"{name}: the depths look like km, since none is over 800; check {table.heading('depth')!r}."
        )
    sign = _depth_sign([event.depth for event in events.values()], name)
    result = [
        event if event.status else checked(event._replace(depth=sign * event.depth + 0.0), place)
        for place, event in events.items()
    ]
    if result and all(event.status for event in result):
        raise InputError(f"{name} has no readable event; {result[0].detail}.")
    if unread := [(row, event) for row, event in zip(table.rows, result) if event.status]:
        table.pass_over([row for row, _ in unread], f"unreadable, as in {unread[0][1].detail}")
    sizes = [event.magnitude for event in events.values() if math.isfinite(event.magnitude)]
    if sum(10 <= size < 99 for size in sizes) > len(sizes) / 2:
        raise InputError(f"{name}: the magnitudes are mostly above 10; check that column and its heading.")
    return result


def _depth_sign(depths: list[float], name: str) -> int:
    """−1 where depths are negative downwards: no earthquake lies 9 km above the sea."""
    if sum(abs(depth) > 1000 for depth in depths) > len(depths) / 2:
        raise InputError(f"{name}: the depths look like metres; give km, or name the column depth_m.")
    above = sum(-900 < depth < -9 for depth in depths)
    below = sum(depth > 9 for depth in depths)
    if above and below and above > 0.2 * below:
        raise InputError(
            f"{name}: {above} depths are negative downwards and {below} positive; make them all positive."
        )
    return -1 if above and not below else 1
