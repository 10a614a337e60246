"""The files in which rf and PyGLImER keep many receiver functions: HDF5, and Seismic Handler's Q.

Like `other_waveforms`, this runs in a process of its own, so that a damaged file cannot crash the run.
"""

import json
import math
import re
import tempfile
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from lithoflow.errors import InputError
from lithoflow.formats.asdf import HDF5_MARK
from lithoflow.formats.imported.header import (
    SLOWNESS_UNITS,
    Header,
    is_teleseismic,
    require_function,
    require_parent,
    require_time_axis,
)
from lithoflow.formats.waveforms.conversion import serve
from lithoflow.inputs.station_list import usable_name
from lithoflow.inputs.text import read_bytes, read_head, unpacking_limit

Q_MARK = b"43981"
_LONGEST = 1_000_000  # samples
_NUMBERS = (
    "station_latitude", "station_longitude", "station_elevation", "event_latitude", "event_longitude", "event_depth",
    "distance", "back_azimuth",
)  # fmt: skip
_Q_FIELDS = {
    "event_latitude": "LAT", "event_longitude": "LON", "event_depth": "DEPTH", "event_magnitude": "MAGNITUDE",
    "event_time": "ORIGIN", "onset": "P-ONSET", "distance": "DISTANCE", "back_azimuth": "AZIMUTH",
    "inclination": "INCI", "slowness": "SLOWNESS",
}  # fmt: skip

Trace = tuple[str, dict[str, Any], Any]  # its name in the file, rf's attributes, and its samples


def samples_beside(path: str) -> str | None:
    """The QBN file that belongs to a QHD file. Either may be packed."""
    if not (named := re.fullmatch(r"(?is)(.*\.)QHD(\.gz|\.bz2)?", path)):
        return None
    names = (named[1] + suffix + packing for suffix in ("QBN", "qbn") for packing in ("", ".gz", ".bz2"))
    return next((name for name in names if Path(name).is_file()), None)


def _hdf5_traces(path: str) -> Iterator[Trace]:
    import h5py

    with h5py.File(path, "r") as file:
        names: list[str] = []
        file.visit(names.append)
        for name in names:
            dataset = file[name]
            if not (isinstance(dataset, h5py.Dataset) and "onset" in dataset.attrs and dataset.ndim == 1):
                continue
            if dataset.size > _LONGEST or dataset.external or dataset.is_virtual:
                raise InputError("a trace is too long, or lies in another file")
            attributes = {key: _plain(value) for key, value in dataset.attrs.items()}
            yield name, json.loads(attributes.pop("_json", "{}")) | attributes, dataset[()]


def _plain(value: Any) -> Any:
    return value.decode(errors="replace") if isinstance(value, bytes) else value


def _q_traces(path: str) -> Iterator[Trace]:
    import obspy

    if (samples := samples_beside(path)) is None:
        raise InputError("its QBN file is missing")
    with tempfile.TemporaryDirectory() as folder:  # ObsPy wants both unpacked, side by side
        Path(folder, "own.QHD").write_bytes(read_bytes(path))
        Path(folder, "own.QBN").write_bytes(read_bytes(samples, 2_000_000_000))
        stream = obspy.read(str(Path(folder, "own.QHD")), "Q")
    for number, trace in enumerate(stream, 1):
        stats = trace.stats
        q_header = trace.stats.get("sh", {})
        attributes = {"station": stats.station, "channel": stats.channel, "starttime": stats.starttime}
        if stats.station.count(".") > 1:  # rf's way to keep the network
            attributes["network"], attributes["station"] = stats.station.split(".")[:2]
        attributes |= {name: q_header[key] for name, key in _Q_FIELDS.items() if key in q_header}
        # For Seismic Handler's sake rf may leave out its comment. It then holds P receiver functions, or waveforms.
        comment = q_header.get("COMMENT", "")
        is_daughter = stats.channel[-1:] in "RQTL"
        unstated = {"type": "rf" if is_daughter else "", "phase": "P"}
        attributes |= json.loads(comment) if comment.startswith("{") else unstated
        yield f"trace {number}", attributes | {"delta": stats.delta}, trace.data


def is_rf_stack(attributes: Mapping[str, Any]) -> bool:
    """rf's stack() drops the type and the event. Only its log is left to tell what the trace is."""
    was_deconvolved = any(" rf(" in str(_plain(step)) for step in attributes.get("processing", ()))
    return (
        "slowness" not in attributes
        and "onset" in attributes
        and (was_deconvolved or "moveout" in attributes)
    )


def header_of_attributes(attributes: Mapping[str, Any], samples: int) -> Header:
    """From the attributes that rf and PyGLImER give a trace. A stack's slowness may be NaN."""
    from obspy import UTCDateTime

    def number(name: str) -> float:
        return float(attributes.get(name, math.nan))

    def time(name: str) -> float:
        return UTCDateTime(attributes[name]).timestamp if name in attributes else math.nan

    kind = str(attributes.get("type", ""))
    degree = SLOWNESS_UNITS["s/deg"]
    log = " ".join(str(_plain(step)) for step in attributes.get("processing", ()))
    is_stack = is_rf_stack(attributes)
    slowness = number("slowness") / degree
    if is_stack:
        references = re.findall(r"moveout\([^)]*\bref=(\d+\.?\d*)", log)
        kind = "rf"
        slowness = float(references[-1]) / degree if references else math.nan
    require_function(kind)
    require_parent(phase := str(attributes.get("parent_phase", attributes.get("phase", ""))))
    if not (is_teleseismic(slowness, phase) or (is_stack and math.isnan(slowness))):
        raise InputError(f"its slowness, {slowness * degree:.3g} s/deg, is not that of a teleseismic {phase}")
    header = Header(
        program="rf" if kind == "rf" else "PyGLImER",
        station=_station(attributes),
        component="T"
        if attributes.get("pol") == "h"
        else str(attributes.get("channel", ""))[-1:].upper() or "F",
        samples=samples,
        interval=number("delta") if "delta" in attributes else 1 / number("sampling_rate"),
        start=time("starttime") - time("onset"),
        onset=time("onset"),
        origin_time=time("event_time" if "event_time" in attributes else "onset"),
        slowness=slowness,
        phase=phase.upper(),
        gauss=_gauss(attributes),
        spike="height" if kind == "rf" else "",
        incidence=number("inclination"),
        moveout=str(attributes.get("moveout", "")).upper(),
        slowness_before=number("slowness_before_moveout") / degree,
        magnitude=number("event_magnitude"),
        is_stack=is_stack,
    )
    require_time_axis(header)
    geometry: dict[str, Any] = {name: number(name) for name in _NUMBERS}
    if header.program == "PyGLImER" and geometry["event_depth"] > 800:
        geometry["event_depth"] /= 1000  # it stores metres
    return header._replace(**geometry)


def _station(attributes: Mapping[str, Any]) -> str:
    return usable_name(str(attributes.get("network", "")), str(attributes.get("station", "")))


def _gauss(attributes: Mapping[str, Any]) -> float:
    """From rf's log of what it did. Since its version 1, `gauss` is the Gaussian's standard deviation in Hz."""
    if "gaussian_a" in attributes:  # our own traces state it
        return float(attributes["gaussian_a"])
    for step in attributes.get("processing", ()):
        match = re.match(r"rf [1-9]\S*: deconvolve\(.*\bgauss=(\d+\.?\d*)[:)]", str(_plain(step)))
        if match and "method='time'" not in str(step):
            return round(math.pi * math.sqrt(2) * float(match[1]), 2)
    return math.nan


def _extract(path: str, folder: Path) -> dict[str, Any]:
    """Write all samples into one plain file, and list the `functions` in it and the traces that are `refused`."""
    receiver_functions, refused = [], []
    room = unpacking_limit(Path(samples_beside(path) or path).stat().st_size)
    folder.mkdir(parents=True, exist_ok=True)
    with (folder / "samples").open("wb") as file:
        for name, attributes, samples in (_hdf5_traces if read_head(path, 4) == HDF5_MARK else _q_traces)(
            path
        ):
            try:
                header = header_of_attributes(attributes, len(samples))
            except (ValueError, TypeError, ZeroDivisionError) as error:
                refused.append([_station(attributes), name, str(error)])
                continue
            receiver_functions.append(header._replace(name=name, path=file.name, offset=file.tell()))
            file.write(samples.astype("<f4").tobytes())
            if file.tell() > room:
                raise InputError("it unpacks to more than the limit")
    return {"functions": receiver_functions, "refused": refused}


if __name__ == "__main__":
    serve(_extract)
