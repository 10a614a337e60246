"""Receiver functions of a known crust in closed form, stored as other programs store theirs."""

from functools import cache
from pathlib import Path
from types import SimpleNamespace
from typing import NamedTuple

import numpy as np
import obspy
from obspy.io.sac import SACTrace
from obspy.taup import TauPyModel

from lithoflow.acquire.imported.station import ImportedStation
from lithoflow.acquire.sources import WindowSettings
from lithoflow.formats.imported.index import ReceiverFunctionIndex
from lithoflow.methods.prf import checked_imports
from lithoflow.products.findings import findings_of
from lithoflow.settings.loading import Configuration

TIME = np.arange(-100, 601) / 10
MOHO, VP, RATIO = 38.0, 6.3, 1.76
KM_PER_DEGREE = 111.195


class Pair(NamedTuple):
    traces: np.ndarray  # radial and transverse; a unit spike peaks at 1
    slowness: float
    distance: float
    back_azimuth: float
    gauss: float


@cache
def pairs(gauss=2.5, count=12):
    """The direct P, Ps and its two multiples, as Gaussian pulses among small random ones."""
    model, rng, result = TauPyModel(), np.random.default_rng(1), []
    for number, distance in enumerate(np.linspace(32, 88, count)):
        p = model.get_travel_times(10, distance, ["P"])[0].ray_param / 6371
        p_leg, s_leg = (MOHO * np.sqrt(speed**-2 - p**2) for speed in (VP, VP / RATIO))
        delays = [0, s_leg - p_leg, s_leg + p_leg, 2 * s_leg, *rng.uniform(1, 60, 40)]
        sizes = 0.01 * rng.normal(size=(2, len(delays)))
        sizes[0, :4] = np.tan(2 * np.arcsin(3.36 * p)) * np.array([0.9, 0.27, 0.22, -0.18])
        traces = sizes @ np.exp(-((gauss * (TIME - np.array(delays)[:, None])) ** 2))
        result.append(Pair(traces, p, distance, (137.0 * number + 5) % 360, gauss))
    return result


def _headers_of(program, pair):
    """And whether a unit spike has unit area."""
    p, gauss = pair.slowness, pair.gauss
    of_rf = {"kuser1": "P", "user0": np.degrees(np.arcsin(5.8 * p)), "user1": p * KM_PER_DEGREE, "a": 0}
    labels = {"kuser0": "% match", "kuser1": "gwidth", "kuser2": "rayparam"}
    return {
        "cps": ({"user0": gauss, "user4": p}, True),
        "seispy": ({"kuser0": "Ray Para", "user0": p, "kuser1": "G factor", "user1": gauss, "ka": "P"}, True),
        "ears": (
            labels | {"user0": 91, "user1": gauss, "user2": p, "b": 590, "a": 600, "evdp": 10_000},
            True,
        ),
        "funclab": ({"user0": gauss, "user1": p * 6371, "user8": 1}, True),
        "hk": ({"user0": p, "user1": 0.3, "a": 700}, True),
        "rfpy": ({"user0": p}, False),
        "rf": (of_rf | {"kuser0": "rf"}, False),
        "pyglimer": (of_rf | {"kuser0": "time"}, False),
        "private": ({"user7": p * KM_PER_DEGREE, "user8": gauss, "b": 0, "t3": 10}, False),
    }[program]


def write_sac(folder, number, pair, program, edit=None, **headers):
    """`edit` may change the event's two files before they are written."""
    program_headers, is_area = _headers_of(program, pair)
    files = []
    for letter, trace in zip("RT", pair.traces):
        sac = SACTrace(data=(trace * (pair.gauss / np.sqrt(np.pi) if is_area else 1)).astype("f4"), delta=0.1)
        sac.reftime = obspy.UTCDateTime(2020, 1, 1) + 86400 * number
        common = {"b": -10, "knetwk": "SY", "kstnm": "TEST", "stla": 10, "stlo": 20, "stel": 0, "evdp": 10}
        common |= {
            "gcarc": pair.distance,
            "baz": pair.back_azimuth,
            "kcmpnm": ("RF" if program == "rfpy" else "BH") + letter,
        }
        for name, value in (common | program_headers | headers).items():
            setattr(sac, name, value)
        files.append(sac)
    if edit:
        edit(number, *files)
    Path(folder).mkdir(parents=True, exist_ok=True)
    for letter, sac in zip("RT", files):
        sac.write(f"{folder}/{number:04d}.{letter}.sac")


def write_functions(folder, program="cps", edit=None, gauss=2.5, **headers):
    for number, pair in enumerate(pairs(gauss)):
        write_sac(folder, number, pair, program, edit, **headers)
    return folder


def import_functions(source, cache, station="SY.TEST", **sections):
    """Through all the checks. `findings` has each message by its code, and `statuses` each event's."""
    config = {
        "stations": [station],
        "source": {"receiver_functions": str(source)},
        "download": {"cache": str(cache)},
    }
    settings = Configuration(config | sections).station(station)
    window_settings = WindowSettings.from_settings(station, settings)
    ReceiverFunctionIndex(str(source), cache, settings.imported).checked()
    acquired = ImportedStation(
        window_settings, settings.imported, settings.excluded(station), settings.prf.gauss
    )
    prf = checked_imports(acquired.windows("p", settings.prf.window), settings.prf)
    statuses = {record.event_id: record.status for record in acquired.records}
    statuses |= dict(zip(prf.rejected_event_id.values.tolist(), prf.rejected_status.values.tolist()))
    findings = {found.code: found.message for found in (*acquired.findings(), *findings_of(prf))}
    return SimpleNamespace(prf=prf, statuses=list(statuses.values()), findings=findings)
