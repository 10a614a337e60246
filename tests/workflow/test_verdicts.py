"""Every file and page of a station repeats one verdict."""

import pytest
import yaml

from lithoflow.products.netcdf import open_product
from lithoflow.products.tables import read_csv
from tests.support.runs import local_source, snakemake

COLUMNS = {
    "moho_resolved": ("inversion", "resolved"),
    "lid_resolved": ("inversion", "lid_resolved"),
    "hk_resolved": ("hk", "resolved"),
    "pmp_resolved": ("pmp", "resolved"),
    "dip_resolved": ("directional", "dip_resolved"),
    "anisotropy_resolved": ("directional", "anisotropy_resolved"),
}


def assert_one_verdict(folder):
    rows = [
        row for row in read_csv(folder / "results/summary.csv") if row["moho_basis"].startswith("inversion")
    ]
    assert rows
    for row in rows:
        station_folder = folder / "results/stations" / row["station"]
        for column, (product, name) in COLUMNS.items():
            assert str(open_product(station_folder / f"{product}.nc")[name].item()) == row[column], (
                station_folder.name,
                column,
            )
        is_resolved = row["moho_resolved"] == "True"
        assert ("NOT RESOLVED" not in (station_folder / "model.txt").read_text()) == is_resolved
        assert "PmP" not in row["moho_basis"] or int(row["pmp_count"]) > 0
        page = folder / "results/report/stations" / row["station"] / "index.html"
        if page.exists():
            assert ("Moho not resolved" not in page.read_text()) == is_resolved
            assert float(row["cover_thickness"]) > 0 or "on or under sediment" not in page.read_text()
    return rows


@pytest.mark.xdist_group("demo")
def test_the_demo(demo):
    for row in assert_one_verdict(demo):
        assert row["moho_resolved"] == row["network_moho_resolved"] == "True" and not row["p410_depth"]


@pytest.mark.long
@pytest.mark.xdist_group("real")
def test_real_stations(real):
    assert_one_verdict(real)


@pytest.mark.long
def test_a_sensor_in_doubt(shared, tmp_path):
    folder = shared / "as_stored/sv_stored_as_radial"
    config = yaml.safe_load((folder / "run.yaml").read_text())
    snakemake(tmp_path, {"stations": config["stations"], "source": {"waveforms": str(folder / "data")}})
    (row,) = assert_one_verdict(tmp_path)
    inversion = open_product(tmp_path / "results/stations" / row["station"] / "inversion.nc")
    assert row["moho_resolved"] == "False" and float(row["moho_upper"]) >= inversion.prior_moho_upper - 0.01


@pytest.mark.long
def test_an_assumption_stands_beside_the_verdict(small, tmp_path):
    config = {"stations": ["SY.SMALL"], "source": local_source(small), "inversion": {"vp": [5.9, 6.0]}}
    printed = snakemake(tmp_path, config)
    assert assert_one_verdict(tmp_path)[0]["moho_assumes"] == "vp" and "Moho assumes" in printed
    assert "your vp" in (tmp_path / "results/report/stations/SY.SMALL/index.html").read_text()
