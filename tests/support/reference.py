"""The shared recordings and full-waveform synthetics, processed in this process."""

import shutil
import tempfile
from functools import cache
from pathlib import Path
from types import SimpleNamespace

import pandas as pd
from obspy.io.sac import SACTrace

from lithoflow.earth.models import LayeredModel, iasp91
from lithoflow.methods.health import sensor_orientation
from lithoflow.methods.prf import p_receiver_functions
from lithoflow.methods.srf import pool, s_receiver_functions
from lithoflow.methods.stacking import stack_receiver_functions
from lithoflow.settings import Srf
from tests.support.archives import acquire
from tests.support.runs import SHARED, local_source

STATIONS = {"l70": "SY.L70", "iasp91": "SY.IASP", "crust52": "SY.C52", "bbsr": "IU.BBSR"}
# Shen et al.'s synthetic test, and their four variations of it.
PAPER = {
    "incidence": "theory",
    "min_snr": None,
    "max_incidence_error": None,
    "max_peak": None,
    "max_mean_ratio": None,
}
VARIATIONS = {
    "As in the paper": {},
    "Parent −10 to 15 s": {"parent_window": (-10, 15)},
    "5 % taper": {"taper": 0.05},
    "Water level 0.05 %": {"deconvolution": "water_level", "water_level": 0.0005},
    "Water level 0.2 %": {"deconvolution": "water_level", "water_level": 0.002},
}


def processed(folder, source, station):
    data = acquire(folder, source, station)
    orientation = sensor_orientation(data.p)
    return SimpleNamespace(
        windows=data, orientation=orientation, prf=p_receiver_functions(data.p, orientation=orientation)
    )


@cache
def station(name):
    with tempfile.TemporaryDirectory() as folder:
        return processed(folder, local_source(SHARED / name), STATIONS[name])


@cache
def kaapvaal():
    names = sorted({".".join(path.name.split(".")[:2]) for path in (SHARED / "kaapvaal").glob("*/*.sac")})
    with tempfile.TemporaryDirectory() as folder:
        return {name: processed(folder, {"waveforms": SHARED / "kaapvaal"}, name) for name in names}


def kaapvaal_published():
    """The median Moho depth (km) of other studies, by station."""
    return pd.read_csv(SHARED / "kaapvaal_published.csv").groupby("station").moho_depth.median()


def sa75_told_north():
    with tempfile.TemporaryDirectory() as folder:
        (data := Path(folder) / "data").mkdir()
        for number, path in enumerate((SHARED / "kaapvaal").glob("*/XA.SA75.*")):
            sac = SACTrace.read(shutil.copyfile(path, data / f"{number}.sac"))
            sac.cmpaz = 90 * sac.kcmpnm.endswith("E")
            sac.write(str(data / f"{number}.sac"))
        return processed(folder, {"waveforms": data}, "XA.SA75").orientation


def srf_of(station, **settings):
    return s_receiver_functions(station.windows.s, Srf(**settings), station.orientation)


def paper_stack(name, **changes):
    srf = srf_of(station(name), **PAPER | changes)
    return stack_receiver_functions(srf.isel(record=srf.phase == "S"))


def pooled_kaapvaal(**settings):
    return pool([srf_of(station, **settings) for station in kaapvaal().values()], "kaapvaal")


def true_l70():
    """The model of the data's README: a lid from 35 to 70 km, then 9 % slower, and IASP91 again at 120 km."""
    rows, middle = iasp91().rows, iasp91().tops + iasp91().thickness / 2
    rows[(middle > 35) & (middle < 70), 2] = 4.81
    rows[(middle > 70) & (middle < 120), 2] = 4.81 * 0.91
    return LayeredModel.from_rows(rows)
