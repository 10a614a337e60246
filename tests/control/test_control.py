"""The real engine, at long periods."""

import json
import os
import re
import signal
import subprocess
import sys
import time
from importlib.util import find_spec

import numpy as np
import obspy
import pytest
import xarray as xr
from obspy.geodetics import gps2dist_azimuth, locations2degrees
from obspy.taup import TauPyModel

from lithoflow.control.library import Library, library_for
from lithoflow.errors import InputError
from lithoflow.pipeline.planning.plan import Plan
from lithoflow.products.tables import read_csv
from lithoflow.settings import Control, Srf
from lithoflow.settings.loading import Configuration
from tests.conftest import require
from tests.support.controls import against_rays, radiated
from tests.support.runs import jobs_in, lithoflow, local_source, snakemake, snakemake_command

pytestmark = pytest.mark.xdist_group("control")
CONTROL = {"model": "iasp91", "shortest_period": 8, "depths": [5, 250, 700]}
STATION = "results/stations/SY.SMALL"


@pytest.fixture(scope="module", autouse=True)
def qseis():
    require(find_spec("pygrnwang"), "pygrnwang is not installed")


def configuration(small, folder, **control):
    """The first event has a moment tensor."""
    events = obspy.read_events(small / "events.txt")[:1]
    tensor = obspy.core.event.Tensor(m_rr=1e18, m_tt=-1e18, m_pp=0, m_rt=0, m_rp=0, m_tp=0)
    events[0].focal_mechanisms = [
        obspy.core.event.FocalMechanism(moment_tensor=obspy.core.event.MomentTensor(tensor=tensor))
    ]
    folder.mkdir(exist_ok=True)
    events.write(folder / "tensors.xml", "QUAKEML")
    return {
        "stations": ["SY.SMALL"],
        "source": local_source(small) | {"moment_tensors": "tensors.xml"},
        "control": CONTROL | {"depths": [250, 700]} | control,
        "srf": {"min_snr": None, "max_incidence_error": None, "max_peak": None, "max_mean_ratio": None},
        "groups": {"one": ["SY.*"]},
        "inversion": {"enabled": False},
    }


@pytest.fixture(scope="module")
def project(small, tmp_path_factory):
    folder = tmp_path_factory.mktemp("control") / "my project"
    config = configuration(small, folder)
    snakemake(folder, config, "all", "synthetics")
    return folder, config


@pytest.mark.long
def test_times_are_taup_s_and_amplitudes_follow_the_radiation(project):
    library = library_for(Control(**CONTROL), Srf())
    rows = against_rays(library, str(project[0] / "cache"), 250, 30)
    for wave in ("P", "SV", "SH"):
        radiation, peak, delay = np.array([row[1:] for row in rows if row[0] == wave]).T
        clear = np.abs(radiation) > 0.3
        assert clear.sum() >= 10 and (np.sign(peak) == np.sign(radiation))[clear].all(), wave
        assert np.corrcoef(radiation, peak)[0, 1] > 0.97 and np.abs(delay[clear]).max() < 1, wave


@pytest.mark.long
def test_the_products(project):
    folder = project[0]
    assert [path.name for path in folder.glob("cache/greens-1/*/*.npz")] == ["250km.npz"]  # 700 is not needed
    for place in (STATION, "results/groups/one"):
        data, control = (xr.load_dataset(folder / place / f"srf_{name}.nc") for name in ("stack", "control"))
        assert all(control[name].dims == data[name].dims for name in data.variables)
        assert (
            control.mechanism.values.tolist()
            == np.where(data.event_id == "small0000", "catalogue", "seeded").tolist()
        )
        assert control.tensor_mrr[0] == 1 and (control.event_id == data.event_id).all()
        assert np.abs(control.source_distance - data.distance).max() < 0.5
        assert (folder / place.replace("results", "results/report") / "control.png").exists()
    assert "control_seeded" in [row["code"] for row in read_csv(folder / "results/findings.csv")]
    assert "QSEIS (Wang 1999) in iasp91" in (folder / "results/methods.md").read_text()


@pytest.mark.long
def test_the_written_synthetics_fit_their_catalogue_and_run(project, tmp_path):
    folder, taup = project[0] / "results/synthetics/SY.SMALL", TauPyModel("iasp91")
    site, checked = obspy.read_inventory(folder / "stations.xml")[0][0], 0
    for event, path in zip(
        obspy.read_events(folder / "events.xml"), sorted(folder.glob("waveforms/*")), strict=True
    ):
        origin, tensor = event.origins[0], event.focal_mechanisms[0].moment_tensor.tensor
        ends = origin.latitude, origin.longitude, site.latitude, site.longitude
        _, azimuth, back_azimuth = gps2dist_azimuth(*ends, f=0)
        stream = obspy.read(path).rotate("NE->RT", back_azimuth=back_azimuth)
        elements = np.array([tensor[f"m_{pair}"] for pair in ("rr", "tt", "pp", "rt", "rp", "tp")])
        for wave, component in (("P", "Z"), ("SV", "R"), ("SH", "T")):
            ray = taup.get_travel_times(origin.depth / 1000, locations2degrees(*ends), [wave[0]])[0]
            size = radiated(
                elements / 10 ** (1.5 * event.magnitudes[0].mag + 9.1), wave, ray.takeoff_angle, azimuth
            )
            if abs(size) > 0.3:
                onset = origin.time + ray.time
                samples = stream.select(component=component)[0].slice(onset - 15, onset + 15).data
                first = np.argmax(np.abs(samples) > 0.5 * np.abs(samples).max())
                assert (
                    np.sign(samples[first]) == np.sign(size) and abs(first / 10 - 15) < 8
                )  # the shortest period
                checked += 1
    assert checked >= 4
    lithoflow(tmp_path, "init", "--from", folder)
    lithoflow(tmp_path, "run", f"{STATION}/srf.nc")
    assert xr.load_dataset(tmp_path / STATION / "srf.nc").sizes["record"] >= 1


@pytest.mark.long
def test_the_library_is_shared_and_computed_once(project, small):
    folder, config = project
    assert jobs_in(snakemake(folder, config, "-n")) == {}
    (path,) = folder.glob("cache/greens-1/*/*.npz")
    before, twin = (
        path.stat().st_mtime_ns,
        {
            "id": "SY.TWIN",
            "acquire": {"name_in_files": "SY.SMALL"},
            "source": config["source"] | {"inventory": "twin.xml"},
        },
    )
    (folder / "twin.xml").write_text((small / "stations.xml").read_text().replace('"SMALL"', '"TWIN"'))
    config = config | {"stations": ["SY.SMALL", twin], "seed": 1, "report": {"enabled": False}}
    snakemake(folder, config)
    assert xr.load_dataset(folder / "results/stations/SY.TWIN/srf_control.nc").sizes["record"] >= 4
    assert path.stat().st_mtime_ns == before and list(folder.glob("cache/greens-1/*/*.npz")) == [path]
    assert re.search(
        r"Control in iasp91: about \d+ s of CPU .* at most 2 depths", lithoflow(folder, "check", "run.yaml")
    )
    printed = snakemake(folder, config | {"control": {}})
    assert f"{STATION}/srf_control.nc" in printed.partition("Stale")[2]
    assert {row["control_amplitude"] for row in read_csv(folder / STATION / "discontinuities.csv")} == {""}


@pytest.mark.long
@pytest.mark.trial
def test_a_killed_computation_resumes_and_a_damaged_one_is_made_again(small, tmp_path):
    config = configuration(small, tmp_path, shortest_period=20, depths=list(range(20, 700, 10)))
    target = f"{STATION}/srf_control.nc"
    command = snakemake_command(tmp_path, config, target, cores=1)
    with subprocess.Popen(command, stderr=subprocess.DEVNULL, start_new_session=True) as run:
        while not (done := list(tmp_path.glob("cache/greens-1/*/*.npz"))) and run.poll() is None:
            time.sleep(0.05)
        os.killpg(run.pid, signal.SIGKILL)
    before = done[0].stat().st_mtime_ns
    snakemake(tmp_path, config, target)
    assert done[0].stat().st_mtime_ns == before and len(list(done[0].parent.glob("*.npz"))) > 1
    whole = xr.load_dataset(tmp_path / target)
    done[0].write_bytes(done[0].read_bytes()[:5000])
    snakemake(tmp_path, config, target)
    xr.testing.assert_identical(xr.load_dataset(tmp_path / target), whole)
    assert done[0].stat().st_size > 5000


@pytest.mark.long
def test_the_inverted_crust_and_a_station_without_records(small, tmp_path):
    config = configuration(small, tmp_path, model="inverted", shortest_period=20)
    config |= {
        "inversion": {"effort": 0.05},
        "stations": ["SY.SMALL", "SY.TYPO"],
        "report": {"enabled": False},
    }
    snakemake(tmp_path, config, "all", "synthetics")
    earth = np.array(
        Library(*json.loads((tmp_path / "work/stations/SY.SMALL/control.json").read_text())["library"]).earth
    )
    model = np.loadtxt(tmp_path / STATION / "model.txt")
    assert earth[0, 1:4] == pytest.approx(model[0, 1:], abs=1e-3) and np.interp(
        100, *earth.T[:2]
    ) == pytest.approx(8.05, abs=0.01)
    assert xr.load_dataset(tmp_path / "results/stations/SY.TYPO/srf_control.nc").sizes["record"] == 0


def test_a_missing_engine_is_one_line_before_any_job(monkeypatch):
    monkeypatch.setitem(sys.modules, "pygrnwang", None)
    assert Plan(Configuration({"stations": ["IU.ANMO"]})).stations() == ["IU.ANMO"]
    with pytest.raises(InputError, match=r"^[^\n]*control.model: [^\n]*pip install 'pygrnwang[^\n]*$"):
        Plan(Configuration({"stations": ["IU.ANMO"], "control": {"model": "iasp91"}}))
