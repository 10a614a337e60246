"""Public data sets, as their owners store them."""

import pytest
import yaml

from lithoflow.methods.harmonics import isotropic_receiver_function
from lithoflow.pipeline.commands.init import from_folder
from lithoflow.products.netcdf import open_product
from tests.support.real_stations import FOLDERS, configuration, real_stations
from tests.support.runs import lithoflow

LEAST_RECORDS = {
    "andes": 100,
    "anhui": 30,
    "antarctica": 32,
    "colorado": 64,
    "iberia": 32,
    "kula": 5,
    "litang": 68,
}


@pytest.mark.long
@pytest.mark.parametrize("folder", FOLDERS)
def test_each_gives_an_isotropic_receiver_function_and_init_describes_it(
    shared, tmp_path, monkeypatch, folder
):
    for station in real_stations(folder).values():
        isotropic = isotropic_receiver_function(station.prf)
        assert isotropic["count"] >= LEAST_RECORDS[folder]
        assert 0.2 < isotropic.harmonic[-1, 0].sel(time=slice(-1, 3)).max() < 1.2
        recorded = [
            status for status in station.statuses if status not in ("distance", "magnitude", "no_data")
        ]
        assert recorded.count("incomplete_window") < len(recorded) / 10
    monkeypatch.chdir(tmp_path)
    (tmp_path / "data").symlink_to(shared / "stations" / folder / "data")
    assert yaml.safe_load(from_folder("data")) == configuration(folder)


@pytest.mark.long
def test_a_zip_from_ears_runs_from_init(shared, tmp_path):
    lithoflow(tmp_path, "init", "--from", shared / "stations/colorado/data")
    assert "TA.Q20A: 66 R of EARS, Gaussian 2.5; 66 T of EARS" in lithoflow(tmp_path, "check")
    lithoflow(tmp_path, "run", "results/stations/TA.Q20A/isotropic.nc", "--cores", 1)
    assert open_product(tmp_path / "results/stations/TA.Q20A/isotropic.nc")["count"] == 66
