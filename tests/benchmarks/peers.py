"""P and S receiver functions of a station, or of an array in SAC files, with rf or seispy.

They are set up like lithoflow's defaults.
Usage: python -m tests.benchmarks.peers rf|rf-array|seispy FOLDER OUTPUT.npz
"""

import sys
from pathlib import Path

import numpy as np
import obspy

from lithoflow.settings import Prf, Srf

P, S = Prf(), Srf()


def records(folder, phase, window, distances):
    """Each event's window at 10 Hz, with rf's geometry."""
    from rf import RFStream, rfstats

    stream, station = (
        obspy.read(folder / "waveforms.mseed"),
        obspy.read_inventory(folder / "stations.xml")[0][0],
    )
    place = {"latitude": station.latitude, "longitude": station.longitude, "elevation": 0}
    stream.sort(["starttime"])
    starts = np.array([trace.stats.starttime.timestamp for trace in stream])
    for event in obspy.read_events(folder / "events.txt", "EVENTTXT"):
        stats = rfstats(station=place, event=event, phase=phase, dist_range=distances)
        if stats:
            last = np.searchsorted(starts, stats.onset.timestamp)
            record = RFStream(
                stream[last - 3 : last].slice(stats.onset + window[0] - 5, stats.onset + window[1] + 5).copy()
            )
            yield prepared(record, stats, window)


def prepared(record, stats, window):
    record.detrend().interpolate(10, "lanczos", stats.onset + window[0], round(10 * np.ptp(window)) + 1, a=10)
    for trace in record:
        trace.stats.update(stats)
    return record.taper(0.05)


def sac_records(folder, station, phase, window, distances):
    """The same from a folder of SAC files for each event, with the geometry of their headers."""
    from rf import read_rf, rfstats

    for event in sorted({path.parent for path in folder.glob(f"*/{station}.*")}):
        stream = read_rf(str(event / f"{station}.*"), "SAC")
        stats = rfstats(stream[0].stats.copy(), phase=phase, dist_range=distances)
        if not stats:
            continue
        start, end = stats.onset + window[0], stats.onset + window[1]
        record = stream.__class__(
            [t for t in stream if t.stats.starttime <= start and t.stats.endtime >= end + 0.1]
        )
        if len(record) == 3:
            geometry = {
                key: stats[key] for key in ("onset", "back_azimuth", "inclination", "slowness", "phase")
            }
            yield prepared(record.trim(start - 5, end + 5), obspy.core.AttribDict(geometry), window)


def with_rf_on_array(folder):
    stations = sorted({".".join(path.name.split(".")[:2]) for path in folder.glob("*/*.sac")})
    each = [
        with_rf(folder, lambda folder, *rest, name=name: sac_records(folder, name, *rest))
        for name in stations
    ]
    return [[trace for station in each for trace in station[index]] for index in range(len(P.gauss))]


def with_rf(folder, records=records):
    from rf import RFStream

    stacks = {gauss: RFStream() for gauss in (*P.gauss, "S")}
    for record in records(folder, "P", P.window, P.distance):
        record.filter("bandpass", freqmin=P.band[0], freqmax=P.band[1], corners=2, zerophase=True)
        for gauss in P.gauss:
            options = {
                "gauss": gauss / np.pi / np.sqrt(2),
                "itmax": P.max_spikes,
                "minderr": P.min_improvement,
            }
            stacks[gauss] += record.copy().rf(
                "P", rotate="NE->RT", deconvolve="iterative", winsrc=(*P.window, 0), **options
            )
    for record in records(folder, "S", S.window, S.distance):
        stacks["S"] += record.rf("S", deconvolve="time", winsrc=(*S.parent_window, 7), spiking=0.01)
    for stream in stacks.values():
        stream.stack()
    return [[trace.data for trace in stacks[gauss].select(component="R")] for gauss in P.gauss]


def with_seispy(folder):
    from seispy.decon import deconit

    radials = [[] for _ in P.gauss]
    for record in records(folder, "P", P.window, P.distance):
        record.filter("bandpass", freqmin=P.band[0], freqmax=P.band[1], corners=2, zerophase=True).rotate(
            "NE->RT"
        )
        vertical, radial, transverse = (record.select(component=letter)[0].data for letter in "ZRT")
        for found, gauss in zip(radials, P.gauss):
            options = {
                "tshift": -P.window[0],
                "f0": gauss,
                "itmax": P.max_spikes,
                "minderr": P.min_improvement,
            }
            found.append([deconit(trace, vertical, 0.1, **options)[0] for trace in (radial, transverse)][0])
    return radials


if __name__ == "__main__":
    np.savez(
        sys.argv[3],
        radial={"rf": with_rf, "rf-array": with_rf_on_array, "seispy": with_seispy}[sys.argv[1]](
            Path(sys.argv[2])
        ),
    )
