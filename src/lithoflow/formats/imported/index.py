"""Finding the files of receiver functions, and remembering which station each holds."""

import re
import shutil
from pathlib import Path
from typing import NamedTuple

from lithoflow.errors import InputError, WrongKind
from lithoflow.files import PathLike, digest
from lithoflow.formats.asdf import HDF5_MARK
from lithoflow.formats.imported.containers import Q_MARK, samples_beside
from lithoflow.formats.imported.conventions import UNLABELLED, sac_header
from lithoflow.formats.imported.header import ANY_STATION, Header, Refusal
from lithoflow.formats.imported.text_tables import table_headers
from lithoflow.formats.waveforms import sac
from lithoflow.formats.waveforms.conversion import Converter
from lithoflow.formats.waveforms.file_index import (
    Contents,
    FileIndex,
    index_folder,
    matching_files,
    mentions_station,
    stamp,
)
from lithoflow.formats.waveforms.scanning import PACKED, Scan, Scanner, binary_copy, kind_of
from lithoflow.formats.waveforms.segments import Entry
from lithoflow.inputs.text import read_head
from lithoflow.settings.imported import Imported

_Q_PART = re.compile(r"(?i)\.Q(HD|BN)(\.gz|\.bz2)?$")


class Listing(NamedTuple):
    """A station's files."""

    headers: list[Header]
    refused: dict[str, str]  # why, by the file's name
    damaged: list[str]  # these may be any station's


class ReceiverFunctionScanner(Scanner):
    """An entry's `size` counts receiver functions, since a job's needs depend on their number alone."""

    def __init__(self, settings: Imported) -> None:
        super().__init__()
        self._settings = settings
        self._converter = Converter("lithoflow.formats.imported.containers")

    def _plain(self, path: str) -> Scan | None:
        result = Scan({}, {})
        return result if self._add_sac(path, path, result) else None

    def _add(self, path: str, name: str, folder: Path, result: Scan, depth: int) -> None:
        with open(path, "rb") as file:
            head = file.read(2048)
        if self._add_sac(path, name, result):
            return
        if _Q_PART.search(path):
            self._add_q_part(path, name, folder, result, depth)
        elif sac.ALPHANUMERIC.match(head):
            copy = binary_copy(path, folder / "binary" / Path(path).name)
            if not (copy and self._add_sac(copy, name, result)):
                result.readable[path] = [], True
        elif PACKED.match(head):
            self._unpack(path, name, folder, result, depth)
        elif head.startswith(HDF5_MARK):
            self._add_container(path, name, folder, result)
        elif self._settings.columns and kind_of(head) == "text":
            self._add_table(path, name, folder, result)
        else:
            result.passed_over.setdefault(
                name, "no function" if kind_of(head) == "unknown" else kind_of(head)
            )

    def _add_sac(self, path: str, name: str, result: Scan) -> bool:
        try:
            with open(path, "rb") as file:
                head = file.read(sac.HEADER_BYTES)
        except OSError:
            return False
        if (order := sac.byte_order(head)) is None:
            return False
        try:
            header = sac_header(head, order, Path(path).name, self._settings)
            result.readable[path] = [_entry(header._replace(name=name, path=path))], False
        except Refusal as refusal:
            if refusal.station:
                result.readable[path] = [_refused(refusal.station, name, str(refusal))], False
            else:
                result.passed_over[name] = "no station"
        return True

    def _add_table(self, path: str, name: str, folder: Path, result: Scan) -> None:
        copy = folder / "extracted" / "samples"
        try:
            headers = table_headers(path, name, copy, self._settings)
            result.readable[str(copy)] = list(map(_entry, headers)), False
        except WrongKind:
            result.passed_over[name] = "text"
        except InputError as error:
            reason = str(error).removeprefix(f"{name}, ").removesuffix(".")
            result.readable[path] = [_refused(ANY_STATION, name, reason)], False

    def _add_q_part(self, path: str, name: str, folder: Path, result: Scan, depth: int) -> None:
        if depth:  # an archive's members come one by one, so they wait for each other in one folder
            shared = folder.parent / "q" / digest(name.rpartition("/")[0])
            shared.mkdir(parents=True, exist_ok=True)
            path = shutil.copyfile(path, str(shared / Path(path).name))
            stem = _Q_PART.sub("", Path(path).name)
            path = next(
                (
                    str(sibling)
                    for sibling in shared.iterdir()
                    if sibling.stem == stem and samples_beside(str(sibling))
                ),
                "",
            )
            name = _Q_PART.sub(".QHD", name)
        if path and read_head(path, len(Q_MARK)) == Q_MARK:
            self._add_container(path, name, folder, result)

    def _add_container(self, path: str, name: str, folder: Path, result: Scan) -> None:
        answer = self._converter.convert(path, folder / "extracted")
        if answer["problem"]:
            result.readable[path] = [], True
            return
        headers = [Header(*fields) for fields in answer["functions"]]
        entries = [_entry(header._replace(name=f"{name}: {header.name}")) for header in headers]
        entries += [
            _refused(station, f"{name}: {trace_name}", why) for station, trace_name, why in answer["refused"]
        ]
        if entries:
            result.readable[str(folder / "extracted" / "samples")] = entries, False
        else:
            result.passed_over[name] = "no function"


def _entry(header: Header) -> Entry:
    return Entry(header.station, "", header.component, 0, 0, header.offset, 1, {"fields": list(header)})


def _refused(station: str, name: str, reason: str) -> Entry:
    return Entry(station, "", "", 0, 0, 0, 0, {"name": name, "reason": reason})


class ReceiverFunctionIndex(FileIndex):
    def __init__(self, source: str, cache: PathLike, settings: Imported) -> None:
        super().__init__(source, cache)
        self.settings = settings.of_headers()
        self.folder = index_folder([source, self.settings.model_dump()], cache)

    def _scanner(self) -> Scanner:
        return ReceiverFunctionScanner(self.settings)

    def _paths(self) -> list[str]:
        return matching_files(self.source, self.cache)

    def _stamp(self, path: str) -> list[int]:
        samples = samples_beside(path)
        return stamp(path) + (stamp(samples) if samples else [])

    def listing(self, station: str, refresh: bool = True) -> Listing:
        listing = Listing([], {}, [])
        for name in names_in_files(station):
            for path, (entries, _) in self.station_files(name, refresh).items():
                if not entries and path not in listing.damaged:
                    listing.damaged.append(path)
                for fields in filter(None, (entry.header for entry in entries)):
                    if "fields" in fields:
                        listing.headers.append(Header(*fields["fields"]))
                    else:
                        listing.refused[fields["name"]] = fields["reason"]
            refresh = False
        _set_recordings_aside(listing)
        if not Path(self.source).expanduser().is_file():
            _keep_tables_of(station, listing)
        return listing

    def _refused(self, station: str) -> dict[str, str]:
        entries = (entry for entries, _ in self.station_files(station, False).values() for entry in entries)
        return {entry.header["name"]: entry.header["reason"] for entry in entries if entry.header}

    def checked(self) -> Contents:
        """Its `sizes` count each station's functions. A source with none is refused."""
        contents = self.refresh()
        if not any(contents.sizes.values()):
            refused = next((self._refused(name) for name in contents.stations), {})
            reasons = [f"{name}: {why}" for name, why in refused.items()]
            reasons += [f"{path} is damaged" for path in contents.unreadable]
            reasons += [
                f"{name} names no station"
                for name, kind in contents.passed_over.items()
                if kind == "no station"
            ]
            reasons.append("there is no SAC file, nor HDF5 or Q from rf; a text table needs imported.columns")
            raise InputError(
                f"source.receiver_functions: {self.source} holds no P receiver function; {reasons[0]}."
            )
        return contents


def _set_recordings_aside(listing: Listing) -> None:
    """FuncLab keeps the recordings beside its receiver functions. They have a slowness too, but also a vertical."""
    unlabelled = [header for header in listing.headers if header.program == UNLABELLED]
    if len(unlabelled) < len(listing.headers) and any(header.component == "Z" for header in unlabelled):
        listing.refused.update(dict.fromkeys((header.name for header in unlabelled), "it is a recording"))
        listing.headers[:] = [header for header in listing.headers if header.program != UNLABELLED]


def _keep_tables_of(station: str, listing: Listing) -> None:
    """Among several text tables, a station's are those with its code in their path."""
    tables = {header.name for header in listing.headers if header.station == ANY_STATION}
    others = {name for name in tables if not mentions_station(name, station)}
    listing.headers[:] = [header for header in listing.headers if header.name not in others]


def names_in_files(station: str) -> list[str]:
    """Files that name no network serve any."""
    return list(dict.fromkeys([station, f"XX.{station.split('.')[1]}", ANY_STATION]))
