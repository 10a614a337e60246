"""Writing a synthetic station as ordinary miniSEED, StationXML and a catalogue."""

import io
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
from obspy import Catalog, Stream, Trace, UTCDateTime, read_events
from obspy.core.inventory import Channel, Inventory, Network, Station
from obspy.core.inventory import Site as Place

from lithoflow.earth.geometry import KM_PER_DEGREE, destination
from lithoflow.earth.models import LayeredModel
from lithoflow.earth.travel_times import TravelTimes
from lithoflow.inputs.dates import format_time
from lithoflow.signal.arrays import Array, batches, time_axis
from lithoflow.signal.filters import hann_taper
from lithoflow.signal.statistics import generator
from lithoflow.synthetic.motion import as_recorded, band_noise, ground_motion
from lithoflow.synthetic.stations import DEMO_FILES, Site

CATALOGUE_HEADER = (
    "#EventID|Time|Latitude|Longitude|Depth/km|Author|Catalog|Contributor|ContributorID|MagType|Magnitude|"
    "MagAuthor|EventLocationName\n"
)
_START, _END = UTCDateTime(2015, 1, 1).timestamp, UTCDateTime(2021, 1, 1).timestamp
_SIZES = {"P": 1.0, "S": 2.0, "ScS": 0.6, "SKS": 0.6}
_REACH = 130.0  # s on each side of a phase
_COUNTS = 20_000  # per unit of motion
_EXAMPLE = Site(
    "SY.TEST",
    "Synthetic crust with a turned sensor",
    46.0,
    10.0,
    [[36, 6.3, 3.6, 2.8], [0, 8.1, 4.5, 3.33]],
    events=48,
    distances=(40.0, 85.0),
    misorientations=(25.0,),
)


class _Events(NamedTuple):
    """An array for each property."""

    origin: Array  # s since 1970
    distance: Array  # degrees
    depth: Array  # km
    back_azimuth: Array
    magnitude: Array


def write_station(site: Site, folder: Path, seed: int = 0) -> None:
    """Write the files named in `DEMO_FILES`."""
    waveforms, inventory, catalogue, model = (folder / name for name in DEMO_FILES)
    folder.mkdir(parents=True, exist_ok=True)
    random = generator(seed, site.station, "synthetic")
    events = _draw_events(site, random)
    catalogue.write_text(_catalogue(site, events))
    np.savetxt(model, site.layers, "%g", header="thickness_km vp_km_s vs_km_s density_g_cm3")
    _inventory(site).write(str(inventory), "STATIONXML")
    with waveforms.open("wb") as file:
        for stream in _streams(site, events, random):
            stream.write(file, "MSEED", encoding="STEIM2", reclen=4096)


def example_data() -> tuple[Stream, Inventory, Catalog]:
    """Make the recordings of a synthetic station, to try lithoflow without a download.

    The station, SY.TEST, stands on 36 km of crust with Vp = 6.3 km/s and Vp/Vs = 1.75. Its sensor is turned
    25° clockwise. The seismograms are the plane-wave responses of flat layers, with noise.

    Returns
    -------
    stream : obspy.Stream
        Three components of 48 earthquakes, in counts at 10 Hz.
    inventory : obspy.Inventory
        The station, with the sensor's nominal azimuths.
    events : obspy.Catalog
        The earthquakes, from 40° to 85° away.

    Examples
    --------
    >>> import lithoflow
    >>> stream, inventory, events = lithoflow.example_data()
    >>> len(stream), len(events)
    (144, 48)
    """
    random = generator(0, _EXAMPLE.station, "synthetic")
    events = _draw_events(_EXAMPLE, random)
    catalogue = read_events(io.StringIO(_catalogue(_EXAMPLE, events)), "EVENTTXT")
    return sum(_streams(_EXAMPLE, events, random), Stream()), _inventory(_EXAMPLE), catalogue


def _draw_events(site: Site, random: np.random.Generator) -> _Events:
    count = site.events
    origin = np.round(_START + (np.arange(count) + random.uniform(0.2, 0.8, count)) * (_END - _START) / count)
    distance = random.uniform(*site.distances, count)
    depth = np.round(random.uniform(*site.depths, count), 1)
    return _Events(origin, distance, depth, random.uniform(0, 360, count), random.uniform(5.8, 6.9, count))


def _catalogue(site: Site, events: _Events) -> str:
    """As FDSN text."""
    places = destination(site.latitude, site.longitude, events.back_azimuth, events.distance * KM_PER_DEGREE)
    rows = zip(events.origin, *places, events.depth, events.magnitude)
    return CATALOGUE_HEADER + "".join(
        f"{site.station[3:].lower()}{number:04d}|{format_time(time)}|{north:.4f}|{east:.4f}|{down}|||||Mw|{size:.1f}||Synthetic\n"
        for number, (time, north, east, down, size) in enumerate(rows)
    )


def _streams(site: Site, events: _Events, random: np.random.Generator) -> Iterator[Stream]:
    """A few events at a time."""
    count = site.events
    times = TravelTimes()
    turn = np.array(site.misorientations)[np.arange(count) * len(site.misorientations) // count]
    rays = events.origin, events.depth, events.distance, events.back_azimuth, turn
    for batch in batches(count, 20):
        yield _recordings(site, times, random, *(values[batch] for values in rays))


def _channel_codes(site: Site) -> list[str]:
    band = "HH" if site.sampling_rate >= 80 else "BH"
    return [band + letter for letter in ("Z12" if any(site.misorientations) else "ZNE")]


def _inventory(site: Site) -> Inventory:
    network, code = site.station.split(".")
    place = (site.latitude, site.longitude, 0.0)
    opened = UTCDateTime(_START)
    channels = [
        Channel(
            name, "", *place, 0.0, azimuth=azimuth, dip=dip, sample_rate=site.sampling_rate, start_date=opened
        )
        for name, azimuth, dip in zip(_channel_codes(site), (0, 0, 90), (-90, 0, 0))
    ]
    station = Station(code, *place, channels=channels, site=Place(site.description), start_date=opened)
    return Inventory([Network(network, [station])], source="lithoflow (synthetic)")


def _recordings(site: Site, times: TravelTimes, random: np.random.Generator, *rays: Array) -> Stream:
    origin, depth, distance, back_azimuth, turn = rays
    rate = site.sampling_rate
    model = LayeredModel.from_rows(site.layers)
    time = time_axis((-_REACH, _REACH), rate)
    arrivals = {phase: times.arrival(phase, depth, distance) for phase in _SIZES}
    first = arrivals["P"].time
    shifts = {phase: np.round((arrival.time - first) * rate) for phase, arrival in arrivals.items()}
    length = int(np.nanmax(list(shifts.values()))) + len(time)
    motion = site.noise * band_noise(random, (len(origin), 3, length), 1 / rate, (0.05, 1.0))
    for phase, size in _SIZES.items():
        exists = np.flatnonzero(np.isfinite(shifts[phase]))
        if len(exists):
            geometry = (arrivals[phase].slowness[exists], back_azimuth[exists])
            incident, coda = ("P", 0.0) if phase == "P" else ("S", 0.02 * (phase == "S"))
            waves = ground_motion(model, incident, *geometry, time, random, site.anisotropy, coda)  # type: ignore[arg-type]
            for index, wave in zip(exists, waves * size * hann_taper(len(time), 0.05)):
                motion[index, :, int(shifts[phase][index]) :][:, : len(time)] += wave
    counts = np.round(as_recorded(motion, turn) * _COUNTS).astype(np.int32)
    header = dict(zip(("network", "station"), site.station.split("."))) | {"sampling_rate": rate}
    return Stream(
        [
            Trace(samples, header | {"channel": code, "starttime": UTCDateTime(round(start, 3))})
            for record, start in zip(counts, origin + first - _REACH)
            for code, samples in zip(_channel_codes(site), record)
        ]
    )
