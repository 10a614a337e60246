"""Writing a first configuration, from a template or from a folder of data."""

import json
import os
import tempfile
from contextlib import closing
from pathlib import Path
from typing import NamedTuple

from lithoflow.acquire.sources import catalogue_files
from lithoflow.errors import InputError
from lithoflow.formats.imported.conventions import UNLABELLED
from lithoflow.formats.imported.header import Header
from lithoflow.formats.imported.index import ReceiverFunctionIndex, ReceiverFunctionScanner
from lithoflow.formats.stations.any_format import inventory_format
from lithoflow.formats.waveforms.file_index import FileIndex, matching_files
from lithoflow.formats.waveforms.sds import is_sds, sds_stations
from lithoflow.formats.waveforms.segments import Entry, band_of
from lithoflow.inputs.text import read_head
from lithoflow.pipeline.planning.skipped_files import about_unread
from lithoflow.settings.data import Acquire, Download, Source
from lithoflow.settings.imported import Imported

TEMPLATE = """# Run this with `lithoflow run`, in the folder above; `lithoflow check` tells what it will download.

source:  # each an FDSN provider, a URL, or a local file, folder or glob
  waveforms: EARTHSCOPE
  events: USGS

stations:  # NET.STA, a pattern in quotes such as "XA.*", or {id: NET.STA, ...} with its own settings
  - id: IU.ANMO
    start: 2018-01-01
    end: 2020-01-01

"""
_MOST_NAMED = 50  # stations; more are given as patterns


class _Discovered(NamedTuple):
    source: dict[str, str]
    stations: list[str]
    bands: tuple[str, ...] = ()  # if the default accepts none of them


def from_folder(data: str) -> str:
    """A configuration for the data below a path. The working directory is the project's."""
    if not os.path.exists(data):
        raise InputError(f"{data} does not exist: give the folder that holds your recordings.")
    paths = matching_files(data, Download().cache)
    if root := _sds_root(paths):
        others = [path for path in paths if Path(path).parent.suffix != ".D"]
        discovered = _Discovered(
            {"waveforms": root} | _metadata(others, [], data), sorted(sds_stations(root))
        )
    elif _are_receiver_functions(paths):
        counts = ReceiverFunctionIndex(data, Download().cache, Imported()).checked().sizes
        discovered = _Discovered(
            {"receiver_functions": data}, sorted(name for name, count in counts.items() if count)
        )
    else:
        discovered = _from_files(data, paths)
    return _as_text(discovered)


def _sds_root(paths: list[str]) -> str:
    files = (Path(path) for path in paths)
    roots = {str(file.parents[4]) for file in files if file.parent.suffix == ".D" and len(file.parents) > 4}
    return min(roots) if len(roots) == 1 and is_sds(min(roots)) else ""


def _are_receiver_functions(paths: list[str]) -> bool:
    """Going by some of the files. Recordings may have a slowness in their headers too, but have a vertical."""
    sample = sorted({*paths[:20], *paths[:: max(1, len(paths) // 200)]})
    with tempfile.TemporaryDirectory() as folder, closing(ReceiverFunctionScanner(Imported())) as scanner:
        scans = [scanner.scan(path, Path(folder, str(number))) for number, path in enumerate(sample)]
    entries = [
        entry for scan in scans for file_entries, _ in scan.readable.values() for entry in file_entries
    ]
    headers = [Header(*entry.header["fields"]) for entry in entries if entry.size and entry.header]
    is_recording = any(header.component == "Z" and header.program == UNLABELLED for header in headers)
    if is_recording:  # FuncLab keeps them beside its receiver functions
        return any(header.program == "FuncLab" for header in headers)
    return bool(headers) and len(headers) >= len(entries) / 4


def _from_files(data: str, paths: list[str]) -> _Discovered:
    index = FileIndex(data, Download().cache)
    contents = index.refresh()
    if not contents.stations:
        held = "".join(f"; {finding.message}" for finding in about_unread(contents.passed_over, Source()))
        raise InputError(f"{data} holds no waveform that can be read{held}.")
    stations = sorted(contents.stations)
    files = [pair for name in stations for pair in index.station_files(name, False).items()]
    entries = [entry for _, (file_entries, _) in files for entry in file_entries]
    sac_files = {path for path, (file_entries, _) in files if file_entries and file_entries[0].header}
    source = {"waveforms": data} | _metadata([path for path in paths if path not in sac_files], entries, data)
    bands = {band_of(entry.code) for entry in entries}
    is_usual = "" in bands or bands & set(Acquire().bands)
    return _Discovered(
        source, stations, () if is_usual else tuple(sorted(band for band in bands if len(band) == 2))
    )


def _metadata(paths: list[str], entries: list[Entry], data: str) -> dict[str, str]:
    """The inventory and the catalogue among the files, unless the SAC headers have to serve."""

    def in_headers(field: str) -> bool:
        return any(entry.header and entry.header[field] is not None for entry in entries)

    def holding(files: list[str]) -> str:
        return files[0] if len(files) == 1 else os.path.commonpath(files) or "."

    forms = {path: inventory_format(read_head(path)) for path in paths}
    inventories = [path for path, form in forms.items() if form and (form != "ASDF" or len(paths) == 1)]
    if in_headers("stla"):  # a bare table adds nothing to them, and may be about something else
        inventories = [path for path in inventories if forms[path] not in ("table", "RESP", "SACPZ")]
    catalogues = paths if list(forms.values()) == ["ASDF"] else list(catalogue_files(paths))
    if not (inventories or in_headers("stla")):
        raise InputError(
            f"{data} holds no station metadata: add StationXML, or a table of station, latitude and longitude."
        )
    source = {"inventory": holding(inventories)} if inventories else {}
    if catalogues:
        return source | {"events": holding(catalogues)}
    return source if in_headers("evla") else source | {"events": "USGS"}


def _as_text(discovered: _Discovered) -> str:
    stations = discovered.stations
    if len(stations) > _MOST_NAMED:
        stations = sorted({f"{name.partition('.')[0]}.*" for name in stations})
    lines = [
        "# Run this with `lithoflow run`, in the folder above; `lithoflow check` tells what the files hold.",
        "",
    ]
    lines += [
        "source:",
        *(f"  {key}: {json.dumps(value, ensure_ascii=False)}" for key, value in discovered.source.items()),
    ]
    lines += ["", "stations:", *(f'  - "{name}"' for name in stations), ""]
    if discovered.bands:
        lines += [f"acquire: {{bands: {json.dumps(discovered.bands)}}}", ""]
    return "\n".join([*lines, ""])
