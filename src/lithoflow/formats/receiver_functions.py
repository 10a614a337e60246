"""Finished P receiver functions in SAC files, as CPS, rf and seispy write them."""

import math
import re
import struct
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import NamedTuple

from lithoflow.errors import InputError
from lithoflow.formats import sac
from lithoflow.formats.file_index import matching_files

OWN_MARK = "LITHOFLO"  # in kuser2 of our exports, whose pulses peak at 1
_FLOATS = sac.FLOATS | {"a": 8, "user0": 40, "user1": 41, "user4": 44, "baz": 52, "gcarc": 53}
_WORDS = sac.WORDS | {"kuser0": 576, "kuser1": 584, "kuser2": 592}
_KM_PER_DEGREE = 111.19492664
_SLOWNESS = (0.01, 0.105)  # s/km, of teleseismic P and its kin


class Convention(NamedTuple):
    slowness: float  # s/km
    gauss: float = math.nan
    onset: float = 0.0  # s after the reference time
    unit_area: bool = True  # of a pulse; otherwise its peak is 1
    incidence: float = math.nan  # degrees, of a rotation to L and Q


class Header(NamedTuple):
    """Unknown numbers are NaN."""

    path: str
    network: str
    code: str  # of the station
    component: str
    reference: float  # s since 1970
    byte_order: str
    samples: int
    numbers: dict[str, float]
    convention: Convention


class Listing(NamedTuple):
    headers: list[Header]
    refused: dict[str, str]  # why, by path

    def of(self, station: str) -> list[Header]:
        """Files that name no network serve any."""
        network, code = station.split(".")
        return [header for header in self.headers if header.code == code and header.network in (network, "")]

    def stations(self) -> set[str]:
        return {f"{header.network or 'XX'}.{header.code}" for header in self.headers}


def _convention(numbers: dict[str, float], words: dict[str, str]) -> Convention:
    if words["kuser0"] == "RAY PARA":  # seispy
        return Convention(numbers["user0"], numbers["user1"], unit_area=words["kuser2"] != OWN_MARK)
    if words["kuser0"] == "RF":
        if not words["kuser1"].startswith("P"):
            raise InputError(f"its parent is {words['kuser1'] or 'not named'}, not P")
        return Convention(numbers["user1"] / _KM_PER_DEGREE, math.nan, numbers["a"], False, numbers["user0"])
    if math.isnan(numbers["user0"] + numbers["user4"]):
        raise InputError("its header is not that of CPS (Gaussian in user0, s/km in user4), rf or seispy")
    return Convention(numbers["user4"], numbers["user0"])


def _component(word: str, name: str) -> str:
    if re.fullmatch(r"([A-Z]{2})?[RTQLZ]", word):
        return word[-1]
    if word.startswith(("TRA", "TAN")) or re.search(r"(?i)([._]T(\.sac)?|\.(eqt|itt))$", name):
        return "T"
    return "R"


def read_header(path: str) -> Header | None:
    """None for a file that is not SAC."""
    with open(path, "rb") as file:
        head = file.read(sac.HEADER_BYTES)
    if (order := sac.byte_order(head)) is None:
        return None
    numbers = {
        name: math.nan if value is None else value
        for name, value in sac.header_numbers(head, order, _FLOATS).items()
    }
    words = sac.header_words(head, _WORDS)
    convention = _convention(numbers, words)
    year, day, hour, minute, second, millisecond, _, _, _, samples = struct.unpack_from(
        order + "10i", head, 280
    )
    if not words["kstnm"]:
        raise InputError("it names no station in kstnm")
    if not _SLOWNESS[0] < convention.slowness < _SLOWNESS[1]:
        raise InputError(f"its slowness, {convention.slowness:.3g} s/km, is not that of a teleseismic P")
    if not (samples > 3 and numbers["delta"] > 0 and math.isfinite(numbers["b"] + convention.onset)):
        raise InputError("its header gives no time axis")
    reference = 0.0
    if 1900 < year < 2200 and 0 < day < 367:
        clock = (max(hour, 0) * 60 + max(minute, 0)) * 60 + max(second, 0) + max(millisecond, 0) / 1000
        reference = (datetime(year, 1, 1, tzinfo=UTC) + timedelta(days=day - 1)).timestamp() + clock
    component = _component(words["kcmpnm"], Path(path).name)
    return Header(
        path, words["knetwk"], words["kstnm"], component, reference, order, samples, numbers, convention
    )


def list_files(paths: list[str]) -> Listing:
    listing = Listing([], {})
    for path in paths:
        try:
            if header := read_header(path):
                listing.headers.append(header)
        except (InputError, OSError) as error:
            listing.refused[path] = str(error)
    return listing


def list_source(source: str) -> Listing:
    listing = list_files(matching_files(source))
    if not listing.headers:
        reason = next((f"{path}: {why}" for path, why in listing.refused.items()), "there is no SAC file")
        raise InputError(f"source.receiver_functions: {source} holds no P receiver function; {reason}.")
    return listing
