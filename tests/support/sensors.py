"""Trials of the orientation and of the P checks on the shared data. Tests run a part; the benchmark runs all."""

import tempfile
from collections import Counter
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

from lithoflow.acquire.timing.p_picks import slots_of
from lithoflow.acquire.windows.cutting import CutWindow
from lithoflow.methods.health import sensor_orientation
from lithoflow.methods.prf import p_receiver_functions
from lithoflow.products.netcdf import to_seconds
from lithoflow.settings import Prf
from lithoflow.signal.arrays import time_axis
from lithoflow.signal.rotations import wrap
from lithoflow.synthetic.motion import as_recorded
from tests.support import reference
from tests.support.rewriting import process
from tests.support.runs import SHARED, local_source


def _process(source, station, **sections):
    with tempfile.TemporaryDirectory() as folder:
        return process(Path(folder), source, station, **sections)


def east_reversed(windows):
    return windows.assign(waveform=windows.waveform * np.array([1, 1, -1])[:, None])


def turned(windows, angle):
    motion = as_recorded(windows.waveform.values, np.full(windows.sizes["record"], angle))
    return windows.assign(waveform=(windows.waveform.dims, motion))


def kaapvaal_with_east_reversed():
    """How many stations are corrected, left alone, or given an angle that is over 10° and its margin off."""
    outcomes = Counter()
    for station in reference.kaapvaal().values():
        result = sensor_orientation(east_reversed(station.windows.p)).isel(epoch=-1)
        off = abs(
            wrap(result.misorientation.item() - np.nan_to_num(station.orientation.misorientation[-1].item()))
        )
        if off > max(10, result.misorientation_margin) or (result.trusted and not result.mirrored):
            outcomes["wrong"] += 1
        else:
            outcomes["corrected" if result.mirrored else "left"] += 1
    return outcomes


def qaidam_harm(names=None):
    """By how many degrees each node's correction takes it further from its neighbours."""
    turns = pd.read_csv(SHARED / "qaidam/relative_azimuths.csv", index_col="station").iloc[:, 0]
    harm = []
    for name in names or turns.index:
        result = _process({"waveforms": SHARED / "qaidam/sac"}, name)
        harm.append(float(np.abs(turns[name] - result.orientation.correction).max()) - abs(turns[name]))
    return harm


def turned_angles(which=slice(None)):
    rows = []
    for name, turn in (
        pd.read_csv(SHARED / "crusts/truth.csv", index_col="station").misorientation[which].items()
    ):
        orientation = _process(local_source(SHARED / "crusts" / name), name).orientation
        error = abs(wrap(orientation.misorientation.item() - turn))
        rows.append(
            (turn, error, error <= orientation.misorientation_margin.item(), orientation.trusted.item())
        )
    return pd.DataFrame(rows, columns=["turn", "error", "holds", "corrected"])


@cache
def bbsr_long():
    with tempfile.TemporaryDirectory() as folder:
        (data := Path(folder, "data")).mkdir()
        (data / "short").symlink_to(SHARED / "bbsr/waveforms")
        (data / "long.mseed").symlink_to(SHARED / "bbsr_long/waveforms.mseed")
        source = local_source(SHARED / "bbsr") | {
            "waveforms": data,
            "inventory": SHARED / "bbsr_long/stations.xml",
        }
        return process(Path(folder), source, "IU.BBSR")


def noise_windows():
    """What BBSR and Kaapvaal recorded before each P, as if a P were due 79 s earlier."""
    time, parts = time_axis((-30, 76), 10), []
    for station in (reference.station("bbsr"), *reference.kaapvaal().values()):
        p = station.windows.p
        table = pd.DataFrame(
            {"onset": to_seconds(p.onset), "origin_time": 0.0, "back_azimuth": p.back_azimuth}
        )
        cuts = station.windows.acquisition.cutter.cut(slots_of(table, -79), time)
        part = p.isel(record=[isinstance(cut, CutWindow) for cut in cuts]).reindex(time=time)
        part.waveform.values[:] = [cut.motion for cut in cuts if isinstance(cut, CutWindow)]
        parts.append(part)
    return xr.concat(parts, "record")


def share_kept(stations):
    """Of the records with an SNR above 5."""
    unchecked = Prf(min_snr=5, min_onset=None, min_fit=None, min_likeness=None, gauss=(1.0,), whitening=None)
    kept = [
        np.isin(p_receiver_functions(station.windows.p, unchecked).event_id, station.prf.event_id)
        for station in stations
    ]
    return float(np.concatenate(kept).mean())
