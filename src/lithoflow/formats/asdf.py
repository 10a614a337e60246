"""ASDF, through the optional pyasdf."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from lithoflow.errors import InputError, WrongKind

HDF5_MARK = b"\x89HDF"
NEEDS_EXTRA = "HDF5, which is read only as ASDF and after `pip install lithoflow[asdf]`"


@contextmanager
def opened(path: str) -> Iterator[Any]:
    try:
        import h5py
        import pyasdf
    except ImportError:
        raise InputError(f"{path} is {NEEDS_EXTRA}.") from None
    try:
        with h5py.File(path, "r") as file:
            is_asdf = "Waveforms" in file
        if not is_asdf:
            raise WrongKind(f"{path} is HDF5, but not ASDF.")
        with pyasdf.ASDFDataSet(path, mode="r", mpi=False) as dataset:
            yield dataset
    except OSError as error:
        raise InputError(f"{path} is damaged ({error}): get it again.") from None


def _as_xml(content: Any, form: str) -> bytes:
    content.write(written := io.BytesIO(), form)
    return written.getvalue()


def read_asdf_inventory(path: str) -> list[bytes]:
    with opened(path) as dataset:
        return [
            _as_xml(station.StationXML, "STATIONXML")
            for station in dataset.waveforms
            if "StationXML" in station.list()
        ]


def read_asdf_events(path: str) -> bytes:
    with opened(path) as dataset:
        return _as_xml(dataset.events, "QUAKEML")


def read_asdf_streams(path: str) -> Iterator[Any]:
    with opened(path) as dataset:
        for station in dataset.waveforms:
            tags = station.get_waveform_tags()
            for tag in [tag for tag in tags if tag.startswith("raw")] or tags:
                yield station[tag]
