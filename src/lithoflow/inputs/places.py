"""The columns by which a row of a table names a station or a place."""

import math
from typing import NamedTuple

from lithoflow.errors import InputError
from lithoflow.inputs.headings import Column
from lithoflow.inputs.rows import Row
from lithoflow.inputs.station_list import STATION_COLUMNS, name_in_row
from lithoflow.inputs.tables import Table
from lithoflow.inputs.text import is_blank
from lithoflow.inputs.units import LATITUDE, LONGITUDE

COORDINATE_COLUMNS = {
    "latitude": Column(("(station|sta)?lat(itude)?|stla",), LATITUDE),
    "longitude": Column(("(station|sta)?lon(g|gitude)?|lng|stlo",), LONGITUDE),
}
PLACE_COLUMNS = {
    "network": STATION_COLUMNS["network"],
    "station": STATION_COLUMNS["station"],
    "id": Column(("net(work)?sta(tion)?(code)?", "sta(tion)?id")),
} | COORDINATE_COLUMNS


class Place(NamedTuple):
    station: str = ""  # NET.STA, the code alone, or empty
    latitude: float = math.nan
    longitude: float = math.nan

    @property
    def has_coordinates(self) -> bool:
        return math.isfinite(self.latitude + self.longitude)

    def names(self, station: str) -> bool:
        return self.station in (station, station.partition(".")[2]) and bool(self.station)


def lacks_place(given_columns: set[str]) -> list[str]:
    has_place = given_columns & {"station", "id"} or given_columns >= {"latitude", "longitude"}
    return [] if has_place else ["station"]


def place_in_row(table: Table, row: Row) -> Place:
    name = ".".join(name_in_row(table, row).upper().split())
    latitude = table.number(row, "latitude")
    longitude = table.number(row, "longitude")
    if abs(latitude) > 90 or abs(longitude) > 360:
        raise InputError(
            f"latitude {latitude:g} and longitude {longitude:g} are impossible: are they swapped?"
        )
    return Place("" if is_blank(name) else name, latitude, longitude)
