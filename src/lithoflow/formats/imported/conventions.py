"""Where each program puts a receiver function's slowness, Gaussian and direct P in a SAC header."""

import math
import re
import struct
from typing import Any

from lithoflow.errors import InputError
from lithoflow.formats.imported.header import (
    SLOWNESS_UNITS,
    Header,
    Refusal,
    given_slowness,
    is_teleseismic,
    require_function,
    require_parent,
    require_time_axis,
    unit_by_size,
)
from lithoflow.formats.waveforms import sac
from lithoflow.inputs.station_list import usable_name
from lithoflow.settings.imported import Imported

EXPORT_MARK = "LITHOFLO"  # in kuser2 of our exports, whose pulses peak at 1
UNLABELLED = "hk1.3"  # or any program that puts only the slowness into user0
_FLOATS = sac.FLOATS | {"a": 8, "baz": 52, "gcarc": 53}
_FLOATS |= {
    f"{name}{n}": first + n for name, first in (("t", 10), ("resp", 21), ("user", 40)) for n in range(10)
}
_WORDS = sac.WORDS | {"ka": 480, "kuser0": 576, "kuser1": 584, "kuser2": 592}
_GEOMETRY = {
    "station_latitude": "stla", "station_longitude": "stlo", "station_elevation": "stel", "station_depth": "stdp",
    "event_latitude": "evla", "event_longitude": "evlo", "magnitude": "mag", "distance": "gcarc", "back_azimuth": "baz",
}  # fmt: skip
_HIGHEST_KM = 9.0  # FuncLab's files may give the elevation in km
_SLOWNESS_LABEL, _GAUSS_LABEL = r"RAY ?P(ARA?M?)?|SLOW(NESS)?", r"G ?(WIDTH|FACTOR)|GAUSS.*"

Numbers = dict[str, float]
Words = dict[str, str]


def sac_header(head: bytes, order: str, file_name: str, settings: Imported) -> Header:
    numbers = {
        name: math.nan if value is None else value
        for name, value in sac.header_numbers(head, order, _FLOATS).items()
    }
    words = sac.header_words(head, _WORDS)
    station = usable_name(words["knetwk"], words["kstnm"]) if words["kstnm"] else ""
    try:
        fields = _convention(numbers, words, settings)
        if re.search(r"(?i)\.sp[rt]$", file_name):
            raise InputError("it holds the spikes of a deconvolution, without their Gaussian")
        if fields["program"] == "FuncLab" and abs(numbers["stel"]) < _HIGHEST_KM:
            numbers["stel"] *= 1000
        if not station:
            raise InputError("it names no station in kstnm")
        integers = struct.unpack_from(order + "10i", head, 280)
        clock = (max(part, 0) for part in integers[2:6])  # CPS leaves the seconds unset
        reference, zero = sac.reference_time(integers[0], integers[1], *clock) or 0.0, fields.pop("zero")
        geometry: dict[str, Any] = {name: numbers[key] for name, key in _GEOMETRY.items()}
        header = Header(
            station=station,
            component=_component(words["kcmpnm"], file_name, numbers),
            samples=integers[9],
            interval=numbers["delta"],
            start=numbers["b"] - zero,
            onset=reference + zero,
            origin_time=reference + (0.0 if math.isnan(numbers["o"]) else numbers["o"]),
            marker=numbers["a"] - zero,
            event_depth=numbers["evdp"] / (1000 if numbers["evdp"] > 800 else 1),  # older SAC has metres
            offset=sac.HEADER_BYTES,
            byte_order=order,
            **geometry | fields,
        )
        require_time_axis(header)
    except InputError as error:
        raise Refusal(str(error), station) from None
    return header


def _convention(numbers: Numbers, words: Words, settings: Imported) -> dict[str, Any]:
    """The fields of `Header` that differ between programs; and `zero`, the time of P after the reference time."""
    fields: dict[str, Any] = {"zero": 0.0} | _of_program(numbers, words)
    if settings.slowness_header:
        fields |= {
            "program": fields.get("program", "the settings"),
            "slowness": settings.slowness_header,
            "unit": "",
        }
    if settings.slowness and "program" not in fields:
        fields |= {"program": "the settings", "slowness": "", "unit": ""}
        if words["kuser1"] == "P" and math.isfinite(numbers["a"]):  # a stack by rf
            fields |= {"zero": numbers["a"], "spike": "height", "moveout": words["kuser2"]}
    if "program" not in fields:
        raise InputError(
            "its header is not that of CPS, rf, seispy, EARS, hk1.3, RfPy, FuncLab or PyGLImER: say where the "
            "slowness is, as in imported: {slowness_header: user3}, or give a stack's as imported.slowness"
        )
    if settings.gauss_header:
        fields["gauss"] = numbers[settings.gauss_header]
    if not 0.1 <= fields.get("gauss", math.nan) <= 20:
        fields["gauss"] = math.nan
    if settings.onset_header:
        fields["zero"] = numbers[settings.onset_header]
    if math.isnan(fields["zero"]):
        raise InputError(f"it has no time of P in {settings.onset_header or 'a'}")
    key = fields["slowness"]
    usual = fields.pop("unit")
    if key == "distance":
        return fields | {"slowness": math.nan}
    if settings.slowness and math.isnan(numbers.get(key, math.nan)):
        return fields | {"slowness": given_slowness(settings), "is_stack": True}
    phase = fields.get("phase") or "P"
    unit = settings.slowness_unit or unit_by_size(numbers[key], phase) or usual or "s/km"
    slowness = numbers[key] / SLOWNESS_UNITS[unit]
    if not is_teleseismic(slowness, phase):
        raise InputError(
            f"its slowness, {numbers[key]:.3g} {unit} in {key}, is not that of a teleseismic {phase}"
        )
    return fields | {
        "slowness": slowness,
        "has_odd_unit": usual not in ("", unit) and not settings.slowness_unit,
    }


def _of_program(numbers: Numbers, words: Words) -> dict[str, Any]:
    """Here `slowness` is the name of its header. Empty for a program that is not known."""

    def known(program: str, slowness: str, unit: str, **fields: Any) -> dict[str, Any]:
        return {"program": program, "slowness": slowness, "unit": unit} | fields

    if words["kuser0"] == "RAY PARA":
        phase = words["ka"] if re.fullmatch(r"[PS][A-Z]{0,4}", words["ka"]) else ""
        require_parent(phase or "P")
        spike = "height" if words["kuser2"] == EXPORT_MARK else "area"
        return known("seispy", "user0", "s/km", gauss=numbers["user1"], spike=spike, phase=phase)
    if words["kuser0"] in ("RF", "TIME", "DEPTH", "PROFILE", "STASTACK"):
        require_function(words["kuser0"])
        require_parent(words["kuser1"])
        fields = {"zero": numbers["a"], "incidence": numbers["user0"], "phase": words["kuser1"]}
        fields["moveout"] = words["kuser2"]
        if words["kuser0"] == "RF":
            return known("rf", "user1", "s/deg", spike="height", **fields)
        return known("PyGLImER", "user1", "s/deg", **fields)
    if slowness := _labelled(words, _SLOWNESS_LABEL):
        gauss = numbers.get(_labelled(words, _GAUSS_LABEL), math.nan)
        if words["kuser1"] == "GWIDTH":
            return known("EARS", slowness, "s/km", gauss=gauss, spike="area", zero=numbers["a"])
        return known("a program that labels its headers", slowness, "", gauss=gauss)
    if numbers["user0"] >= 0.2:
        if unit_by_size(numbers["user1"]) == "s/rad" and not unit_by_size(numbers["user4"]):
            return known("FuncLab", "user1", "s/rad", gauss=numbers["user0"], spike="area")
        if math.isfinite(numbers["user4"]):
            return known("CPS", "user4", "s/km", gauss=numbers["user0"], spike="area")
    if is_teleseismic(numbers["user0"]):
        return known("RfPy" if words["kcmpnm"].startswith("RF") else UNLABELLED, "user0", "s/km")
    return {}


def _labelled(words: Words, label: str) -> str:
    return next((f"user{n}" for n in range(3) if re.fullmatch(label, words[f"kuser{n}"])), "")


def _component(word: str, file_name: str, numbers: Numbers) -> str:
    # A deconvolution may leave the channel code of either of its inputs, so its own suffix comes first.
    if suffix := re.search(r"(?i)\.(?:eq([rt])|it([rt])|([rt])i)$", file_name):
        return "".join(suffix.groups("")).upper()
    word = word.replace(" ", "")
    if re.fullmatch(r"([A-Z]{2})?[RTQLZ]|RF[PVH]|[A-Z]?RF", word):
        return word[-1]
    if word.startswith(("RAD", "TRA", "TRN", "TAN")):
        return word[0]
    if named := re.search(r"(?i)[._](?:[BHSE][HL])?([RTQZ])(\.sac)?$", file_name):
        return named[1].upper()
    is_across = abs((numbers["cmpaz"] - numbers["baz"]) % 180 - 90) < 1
    return "T" if is_across and numbers["cmpaz"] % 90 else "R"
