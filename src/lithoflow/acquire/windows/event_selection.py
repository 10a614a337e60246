"""Which events each phase can use, with their geometry."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from lithoflow.acquire.sensors.choice import SensorHistory
from lithoflow.earth.geometry import distance_and_azimuth
from lithoflow.earth.radiation import TENSOR_ELEMENTS, radiation, takeoff_angle, unit_tensors
from lithoflow.earth.travel_times import MAX_DEPTH, TravelTimes
from lithoflow.formats.events.event import Event
from lithoflow.products.variables import S_PHASES
from lithoflow.settings.windows import WindowRequest
from lithoflow.signal.arrays import Array

_HARMLESS_MAGNITUDE_GAP = 0.7
_CODA = 300.0  # s


def event_geometry(events: list[Event], history: SensorHistory) -> pd.DataFrame:
    """A row per event, seen from where the station stood at the time."""
    table = pd.DataFrame(events, columns=Event._fields).rename(
        columns={"time": "origin_time", "place": "event_place"}
        | {name: f"event_{name}" for name in ("latitude", "longitude", "depth")}
    )
    numbers = ["origin_time", "event_latitude", "event_longitude", "event_depth", "magnitude"]
    table = table.astype(dict.fromkeys(numbers, float) | {"status": object, "detail": object})
    sites = [history.position(event.time) if history.channels else None for event in events]
    for name in ("latitude", "longitude"):
        table[f"station_{name}"] = np.array([getattr(site, name, np.nan) for site in sites], float)
    station = table[["station_latitude", "station_longitude"]].to_numpy().T
    source = table[["event_latitude", "event_longitude"]].to_numpy().T
    table["distance"], table["back_azimuth"] = distance_and_azimuth(*station, *source)
    table["azimuth"] = distance_and_azimuth(*source, *station)[1]
    return table


def candidates(
    geometry: pd.DataFrame, request: WindowRequest, times: TravelTimes, excluded: Mapping[str, Sequence[str]]
) -> pd.DataFrame:
    """Add a phase's onset and slowness. `status` stays empty for the events that it can use."""
    table = geometry.copy()
    depth, distance, magnitude = (table[name].to_numpy() for name in ("event_depth", "distance", "magnitude"))
    depth = np.maximum(depth, 0)  # catalogues put shallow events above sea level
    arrival = times.arrival(request.parent, depth, distance)
    table["phase"], table["slowness"] = request.phase, arrival.slowness
    table["onset"] = (table["origin_time"] + arrival.time).round(3)
    table["slowness_gradient"] = times.slowness_gradient(request.parent, depth, distance)
    status, detail = table["status"].to_numpy(copy=True), table["detail"].to_numpy(copy=True)

    def reject(failed: Array, code: str, form: str, values: Array = distance) -> None:
        fresh = failed & (status == "")
        status[fresh], detail[fresh] = code, [form.format(value) for value in values[fresh]]

    reject(
        table["event_id"].isin(excluded.get(request.phase, [])).to_numpy(), "excluded", "listed under exclude"
    )
    reject(np.isnan(distance), "no_metadata", "the station has no accepted channel with coordinates")
    reject((distance < request.distance[0]) | (distance > request.distance[1]), "distance", "{:.1f} deg")
    outside = (magnitude < (request.min_magnitude or -np.inf)) | (
        magnitude > (request.max_magnitude or np.inf)
    )
    reject(outside, "magnitude", "M {:g}", magnitude)
    reject(~(depth <= MAX_DEPTH), "no_depth", "depth is {:g} km", depth)
    if request.min_depth:
        reject(depth <= request.min_depth, "too_shallow", "{:g} km", depth)
    reject(np.isnan(arrival.time), "no_arrival", f"no {request.parent} at {{:.1f}} deg")
    reject(arrival.triplicated, "triplication", f"several branches of {request.parent} at {{:.1f}} deg")
    intruder = _intruders(table, request.window, times)
    reject(intruder >= 0, "overlapping_event", "waves of {}", table["event_id"].to_numpy()[intruder])
    table["status"], table["detail"] = pd.Series(status, dtype=object), pd.Series(detail, dtype=object)
    return table


def _intruders(table: pd.DataFrame, window: tuple[float, float], times: TravelTimes) -> Array:
    """For each event, the row of another whose P or S reaches the station inside its window; else −1."""
    depth = np.clip(np.nan_to_num(table["event_depth"].to_numpy(), nan=10), 0, MAX_DEPTH)
    origin = table["origin_time"].where(table["status"] == "").to_numpy()
    distance, magnitude, onset = (table[name].to_numpy() for name in ("distance", "magnitude", "onset"))
    arrivals = np.concatenate(
        [origin + times.arrival(phase, depth, distance).time for phase in ("P", "PKP", "S")]
    )
    order = np.argsort(arrivals)[: np.isfinite(arrivals).sum()]
    unrated = np.isnan(magnitude)
    # The window of an entry with no magnitude must also be clear of other events' codas.
    first = np.searchsorted(arrivals[order], onset + window[0] - _CODA * unrated)
    last = np.searchsorted(arrivals[order], onset + window[1])
    intruder = np.full(len(table), -1)
    for offset in range(int((last - first).max(initial=0))):
        other = order[np.minimum(first + offset, len(order) - 1)] % len(table)
        # Catalogues give magnitudes to their large events, so an entry with none is taken for the smaller.
        smaller = (magnitude[other] < magnitude - _HARMLESS_MAGNITUDE_GAP) | (unrated[other] & ~unrated)
        inside = arrivals[order[np.minimum(first + offset, len(order) - 1)]] >= onset + window[0]
        harmful = ~smaller & (inside | (unrated & ~unrated[other]))
        intruder = np.where(
            (first + offset < last) & (other != np.arange(len(table))) & harmful, other, intruder
        )
    return intruder


def s_wave_columns(table: pd.DataFrame, parent: str, times: TravelTimes) -> dict[str, Array]:
    """Delays of the other S phases, and radiation amplitudes where there is a tensor (Shen et al.)."""
    depth, distance = np.maximum(table["event_depth"].to_numpy(), 0), table["distance"].to_numpy()
    parent_time = times.arrival(parent, depth, distance).time
    columns = {
        f"{phase.lower()}_delay": times.arrival(phase, depth, distance).time
        - parent_time
        + (np.nan if phase == parent else 0)
        for phase in S_PHASES
    }
    tensors = np.array(table["tensor"].tolist(), float).reshape(-1, 6)
    azimuth = table["azimuth"].to_numpy()
    vp, vs = times.source_velocities(depth)

    def takeoff(phase: str, speed: Array) -> Array:
        return takeoff_angle(times.arrival(phase, depth, distance).slowness, speed, depth)

    _, columns["sv_radiation"], columns["sh_radiation"] = radiation(tensors, takeoff(parent, vs), azimuth)
    columns["sp_radiation"] = radiation(tensors, takeoff("SP", vs), azimuth)[1]
    columns["p_radiation"] = radiation(tensors, 180 - takeoff("PPPP", vp), azimuth)[0]
    return columns | {
        f"tensor_{name}": element for name, element in zip(TENSOR_ELEMENTS, unit_tensors(tensors).T)
    }
