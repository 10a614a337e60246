"""Receiver functions as ObsPy traces, with the headers that rf expects."""

import numpy as np
from obspy import Stream, Trace, UTCDateTime

from lithoflow.earth.geometry import KM_PER_DEGREE
from lithoflow.products.exports import TraceSet, rf_inclination
from lithoflow.products.netcdf import name_of, to_seconds
from lithoflow.signal.arrays import step_of

_SAME_NAMES = (
    "station_latitude", "station_longitude", "event_latitude", "event_longitude", "event_depth", "distance",
    "back_azimuth", "snr", "lqr", "amp",
)  # fmt: skip
_HEADERS = {name: name for name in _SAME_NAMES} | {"event_magnitude": "magnitude"}


def as_stream(trace_set: TraceSet) -> Stream:
    records, time = trace_set.records, trace_set.time
    network, station = name_of(records).split(".")
    shared = {"network": network, "station": station, "delta": round(step_of(time), 9), "type": "rf"}
    shared |= {"gaussian_a": trace_set.gauss, "station_elevation": records.attrs["station_elevation"]}
    numbers = {header: records[name].values for header, name in _HEADERS.items() if name in records}
    onsets = to_seconds(records["onset"])
    origins = to_seconds(records["origin_time"])
    rays = zip(records["event_id"].values, records["phase"].values, records["slowness"].values)
    stream = Stream()
    for index, (event_id, phase, slowness) in enumerate(rays):
        onset = UTCDateTime(onsets[index])
        header = shared | {name: float(values[index]) for name, values in numbers.items()}
        header |= {
            "starttime": onset + float(time[0]),
            "onset": onset,
            "event_time": UTCDateTime(origins[index]),
            "event_id": str(event_id),
            "phase": str(phase)[0],  # rf moves out a stream only if all its traces name one phase
            "parent_phase": str(phase),
            "slowness": float(slowness * KM_PER_DEGREE),
            "inclination": rf_inclination(trace_set, slowness),
        }
        known = {name: value for name, value in header.items() if value == value}
        for letter, traces in trace_set.traces.items():
            if np.isfinite(traces[index]).all():  # some stations have no transverse
                stream.append(Trace(traces[index].copy(), known | {"channel": f"BH{letter}"}))
    return stream
