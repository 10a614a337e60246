"""What was understood of the tables that a configuration names."""

import contextlib
import os
import re
from collections.abc import Callable, Iterable
from functools import cache

from lithoflow.errors import InputError
from lithoflow.formats.events.catalogues import is_other_catalogue
from lithoflow.formats.events.tables import event_table, table_events
from lithoflow.formats.imported.text_tables import receiver_function_table
from lithoflow.formats.stations.any_format import inventory_format
from lithoflow.formats.stations.tables import as_station_xml, station_table
from lithoflow.formats.waveforms.file_index import matching_files
from lithoflow.inputs.crust_tables import crust_rows, priors_table, reference_table
from lithoflow.inputs.dispersion import dispersion_table, measurements_of
from lithoflow.inputs.header_line import NoHeader
from lithoflow.inputs.model_files import NAMED_MODELS, model_table, rows_of_model
from lithoflow.inputs.station_list import station_list_table
from lithoflow.inputs.tables import Reading
from lithoflow.inputs.text import decode, is_legacy_text, is_netcdf, read_head
from lithoflow.products.findings import Findings
from lithoflow.services.providers import is_remote
from lithoflow.settings.config import StationSettings
from lithoflow.synthetic.stations import demo_station

_TABLE_NAME = re.compile(r"(?i)\.(txt|csv|tsv|dat|cat|tab|lst|list|sta)(\.gz|\.bz2)?$")
_MOST_BYTES = 5_000_000  # of a table; the rest is left to the jobs


def readings_of(settings: StationSettings) -> list[Reading]:
    """Of a station's models, dispersion, catalogues and tables of places. A file that is refused raises."""
    models = [settings.depth.general_model, settings.pmp.general_model, settings.acquire.travel_time_model]
    models += settings.control.input_files()
    readings = [_once(_model, path) for path in models if path.lower() not in NAMED_MODELS and _is_file(path)]
    for read_table, table in (
        (_dispersion, settings.inversion.dispersion),
        (_priors, settings.inversion.priors),
    ):
        if settings.inversion.enabled and table and not is_netcdf(table):
            readings.append(_once(read_table, table))
    for source, read in ((settings.source.events, catalogue_reading), (settings.source.inventory, _places)):
        if source and not is_remote(source) and not demo_station(source):
            paths = matching_files(source, settings.download.cache)
            readings += [_once(read, path) for path in paths if len(paths) == 1 or _TABLE_NAME.search(path)]
    if settings.source.receiver_functions and settings.imported.columns:
        for path in matching_files(settings.source.receiver_functions, settings.download.cache):
            with contextlib.suppress(InputError):  # the index reports the files that it refuses
                readings.append(receiver_function_table(path, path, settings.imported.columns).reading)
    return list({reading.name: reading for reading in readings if reading}.values())


def station_list_reading(path: str) -> Reading:
    return station_list_table(path).reading


def reference_reading(path: str) -> Reading:
    crust_rows(table := reference_table(path))
    return table.reading


def about_readings(readings: Iterable[Reading]) -> Findings:
    findings = Findings()
    for reading in readings:
        if reading.doubts:
            findings.add("table_in_doubt", path=reading.name, doubts="; ".join(reading.doubts))
        elif not reading.used:
            findings.add("table_not_read", why=reading.unused[0].removesuffix("."))
        if reading.used and (unused := [text for text in reading.unused if "(unreadable" not in text]):
            findings.add("table_partly_used", path=reading.name, parts="; ".join(unused))
        if reading.is_legacy_text:
            findings.add("table_not_unicode", path=reading.name)
    return findings


def _is_file(path: str) -> bool:
    return not demo_station(path) and os.path.isfile(path)


def _once(read: Callable[[str], Reading | None], path: str) -> Reading | None:
    status = os.stat(path)
    return _remembered(read, path, status.st_ino, status.st_size, status.st_mtime_ns)


@cache
def _remembered(read: Callable[[str], Reading | None], path: str, *_state: int) -> Reading | None:
    if reading := read(path):
        reading.is_legacy_text = is_legacy_text(read_head(path, _MOST_BYTES))
    return reading


def _model(path: str) -> Reading:
    rows_of_model(table := model_table(path))
    return table.reading


def _dispersion(path: str) -> Reading:
    measurements_of(table := dispersion_table(path))
    return table.reading


def _priors(path: str) -> Reading:
    crust_rows(table := priors_table(path))
    return table.reading


def _start_of(path: str) -> str:
    """Whole lines."""
    content = read_head(path, _MOST_BYTES)
    text = decode(content)
    return text if len(content) < _MOST_BYTES else text.rpartition("\n")[0]


def catalogue_reading(path: str) -> Reading | None:
    """None for a file that is no table of events."""
    head = read_head(path, 8192)
    if inventory_format(head) or is_other_catalogue(head):
        return None
    try:
        table_events(table := event_table(_start_of(path), path))
    except NoHeader as error:
        return _nearly_a_table(path, error)
    return table.reading


def _places(path: str) -> Reading | None:
    if inventory_format(head := read_head(path)) not in ("table", "") or is_other_catalogue(head):
        return None
    try:
        as_station_xml(table := station_table(_start_of(path), path))
    except NoHeader as error:
        with contextlib.suppress(InputError):
            event_table(decode(head).rpartition("\n")[0], path)
            return None
        return _nearly_a_table(path, error)
    return table.reading


def _nearly_a_table(path: str, error: NoHeader) -> Reading | None:
    """In a folder, other files are passed over. One that has most of the headings was meant to be read."""
    if error.nearest and error.nearest.fits and {"latitude", "longitude"} & set(error.nearest.places):
        return Reading(path, unused=[str(error)])
    return None
