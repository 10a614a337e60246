"""A station's own StationXML, and a copy with the measured azimuths."""

import copy
import math
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from lithoflow.acquire.sensors.choice import SensorHistory, directions, three_channels
from lithoflow.errors import Rejection
from lithoflow.formats.stations.station_xml import epoch_of, location_of
from lithoflow.formats.stations.station_xml_writing import add_child, new_document, set_epoch, split_channel
from lithoflow.formats.waveforms.segments import component_of, plain_code
from lithoflow.products.netcdf import to_seconds


class Span(NamedTuple):
    """A stretch of time in which the metadata of one sensor stay the same."""

    sensor: str
    location: str
    codes: list[str]
    azimuths: list[float]
    dips: list[float]
    start: float
    end: float


def sensor_spans(history: SensorHistory) -> list[Span]:
    edges = sorted({time for channel in history.channels for time in (channel.start, channel.end)})
    spans: dict[tuple[str, ...], list[Span]] = {}
    for start, end in zip(edges[:-1], edges[1:]):
        moment = (max(start, -2e9) + min(end, 7e9)) / 2
        try:
            sensors = history.sensors(moment, (0, 0))
        except Rejection:
            continue
        for sensor in sensors:
            try:
                channels = three_channels(sensor)
                pointing = directions(channels, 180.0)
            except Rejection:
                continue
            if component_of(channels[2].code) == "T":
                continue  # rotated files tell nothing of the sensor's own channels
            up, north, east = pointing.vectors.T
            azimuths = np.round(np.degrees(np.arctan2(east, north)), 3) % 360
            dips = np.round(-np.degrees(np.arcsin(np.clip(up, -1, 1))), 3) + 0.0
            codes = [plain_code(channel.code) for channel in channels]
            span = Span(pointing.name, sensor.location, codes, azimuths.tolist(), dips.tolist(), start, end)
            sensor_spans = spans.setdefault((sensor.location, *codes), [])
            if sensor_spans and sensor_spans[-1][:5] == span[:5]:
                sensor_spans[-1] = sensor_spans[-1]._replace(end=end)
            else:
                sensor_spans.append(span)
    return [span for sensor_spans in spans.values() for span in sensor_spans]


def from_headers(station: str, history: SensorHistory, spans: list[Span]) -> Any:
    """StationXML for a station that has only SAC headers, a table or the like."""
    document = new_document()
    if history.channels:
        network, code = station.split(".")
        parent = add_child(add_child(document, "Network", code=network), "Station", code=code)

        def place(element: Any, time: float) -> None:
            site = history.position(max(time, -2e9) - 599)
            for tag, value in zip(("Latitude", "Longitude", "Elevation"), site[4:7]):
                add_child(
                    element, tag, np.nan_to_num((value + 180) % 360 - 180 if tag == "Longitude" else value)
                )

        place(parent, history.channels[-1].start)
        add_child(add_child(parent, "Site"), "Name", code)
        for span in spans:
            for name, azimuth, dip in zip(span.codes, span.azimuths, span.dips):
                channel = add_child(parent, "Channel", code=name, locationCode=span.location)
                set_epoch(channel, span.start, span.end)
                place(channel, span.start)
                for tag, value in (("Depth", 0), ("Azimuth", azimuth * (abs(dip) < 90)), ("Dip", dip)):
                    add_child(channel, tag, value)
    return document


def with_measured_azimuths(root: Any, spans: list[Span], orientation: xr.Dataset) -> Any:
    """A copy in which each channel that is not vertical is split at the epochs and turned, where that is trusted."""
    document = copy.deepcopy(root)
    sensor = orientation["sensor"].values
    start = to_seconds(orientation["start"])
    angle = np.where(orientation["trusted"], orientation["misorientation"], np.nan)
    mirrored = orientation["mirrored"].values
    for element in document.findall(".//{*}Channel"):
        code = element.get("code", "").strip().upper()
        (opened, closed) = epoch_of(element)
        pieces = []
        for span in spans:
            if span.location != location_of(element) or code not in span.codes:
                continue
            azimuth = span.azimuths[span.codes.index(code)]
            dip = span.dips[span.codes.index(code)]
            epochs = np.flatnonzero(sensor == span.sensor)
            edges = [-math.inf, *start[epochs[1:]], math.inf]
            for epoch, begins, ends in zip(epochs, edges, edges[1:]):
                begins = max(begins, span.start, opened)
                ends = min(ends, span.end, closed)
                if begins < ends and abs(dip) < 90 and np.isfinite(angle[epoch]):
                    pieces.append(
                        (begins, ends, (-azimuth if mirrored[epoch] else azimuth) + angle[epoch], dip)
                    )
        if pieces:
            split_channel(element, sorted(pieces), opened, closed)
    for count in document.findall(".//{*}SelectedNumberChannels") + document.findall(
        ".//{*}TotalNumberChannels"
    ):
        count.getparent().remove(count)
    return document
