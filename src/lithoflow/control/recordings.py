"""Writing a control's synthetics as miniSEED, StationXML and QuakeML."""

from pathlib import Path

import numpy as np
from obspy import Stream, Trace, UTCDateTime
from obspy.core import event as quakeml
from obspy.core.inventory import Channel, Inventory, Network, Site, Station

from lithoflow.control.experiment import settled_draws
from lithoflow.control.simulation import Simulator
from lithoflow.earth.geometry import KM_PER_DEGREE, destination
from lithoflow.earth.radiation import TENSOR_ELEMENTS
from lithoflow.products.netcdf import name_of, to_seconds
from lithoflow.signal.arrays import Array, step_of

_CHANNELS = {"BHZ": (0, -90), "BHN": (0, 0), "BHE": (90, 0)}  # azimuth and dip (°)
_UNRATED_MAGNITUDE = 6.0


def write_recordings(simulator: Simulator, model: str, folder: Path) -> None:
    """The catalogue has each event where it was simulated, so its travel times are exact."""
    (folder / "waveforms").mkdir(parents=True, exist_ok=True)
    network, code = name_of(simulator.records).split(".")
    site = tuple(
        np.nan_to_num(simulator.records.attrs[f"station_{name}"]) for name in ("latitude", "longitude")
    )
    rate = round(1 / step_of(simulator.time), 6)
    origins = to_seconds(simulator.leaders["origin_time"])
    draws = settled_draws(simulator)
    events = {}
    for batch in simulator.simulate(np.arange(len(origins)), draws):
        for number, motion, tensor in zip(*batch):
            header = {"network": network, "station": code, "sampling_rate": rate}
            header["starttime"] = UTCDateTime(origins[number] + simulator.start[number])
            traces = [Trace(samples, header | {"channel": name}) for name, samples in zip(_CHANNELS, motion)]
            Stream(traces).write(folder / "waveforms" / f"{number:05d}.mseed", "MSEED")
            events[number] = _event(simulator, number, origins[number], site, tensor)
    catalogue = quakeml.Catalog(
        [events[number] for number in sorted(events)], resource_id="smi:local/synthetics"
    )
    catalogue.write(folder / "events.xml", "QUAKEML")
    channels = [
        Channel(name, "", *site, 0.0, 0.0, azimuth=azimuth, dip=dip, sample_rate=rate)
        for name, (azimuth, dip) in _CHANNELS.items()
    ]
    station = Station(code, *site, 0.0, channels=channels, site=Site(f"Synthetic, in {model}"))
    inventory = Inventory([Network(network, [station])], "lithoflow (synthetic)", created=UTCDateTime(0))
    inventory.write(str(folder / "stations.xml"), "STATIONXML")


def _event(simulator: Simulator, number: int, time: float, site: tuple, tensor: Array) -> quakeml.Event:
    record = simulator.leaders.isel(record=number)
    name = f"smi:local/synthetic{number:05d}"
    latitude, longitude = destination(
        site[0], site[1], record["back_azimuth"].item(), simulator.distance[number] * KM_PER_DEGREE
    )
    magnitude = float(np.nan_to_num(record["magnitude"].item(), nan=_UNRATED_MAGNITUDE))
    moment = 10 ** (1.5 * magnitude + 9.1)  # N m
    elements = {f"m_{element[1:]}": moment * value for element, value in zip(TENSOR_ELEMENTS, tensor)}
    mechanism = quakeml.MomentTensor(
        resource_id=f"{name}/tensor", derived_origin_id=f"{name}/origin", tensor=quakeml.Tensor(**elements)
    )
    origin = quakeml.Origin(
        resource_id=f"{name}/origin",
        time=UTCDateTime(time),
        latitude=float(latitude),
        longitude=float(longitude),
        depth=1000 * simulator.depth[number],
    )
    kind = "a seeded" if simulator.is_seeded[number] else "its own"
    return quakeml.Event(
        resource_id=name,
        origins=[origin],
        magnitudes=[quakeml.Magnitude(resource_id=f"{name}/magnitude", mag=magnitude, magnitude_type="Mw")],
        focal_mechanisms=[quakeml.FocalMechanism(resource_id=f"{name}/mechanism", moment_tensor=mechanism)],
        event_descriptions=[
            quakeml.EventDescription(f"Synthetic of {record['event_id'].item()}, with {kind} mechanism")
        ],
    )
