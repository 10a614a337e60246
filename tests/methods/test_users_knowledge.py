"""Sectors, picks, priors and dispersion that the user brings."""

import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st

import lithoflow
from lithoflow.earth.maps import weighted, weights_at
from lithoflow.errors import InputError
from lithoflow.inputs.crust_tables import crust_rows, priors_table
from lithoflow.inputs.places import Place
from lithoflow.methods.common.records import RecordChecks
from lithoflow.methods.inversion.regional import dispersion_at, with_regional_priors
from lithoflow.products.comparisons.sensitivity import sensitivity
from lithoflow.products.findings import Findings, findings_of
from lithoflow.products.summary.row import Row
from lithoflow.settings import Inversion
from tests.support.stations import obspy_objects, quick_station

HERE = xr.Dataset(attrs={"station": "XA.SA31", "station_latitude": -26.3, "station_longitude": 25.2})
LATITUDES, LONGITUDES = np.arange(-30.0, -22), np.arange(22.0, 29)


@pytest.fixture(scope="module")
def station():
    return quick_station(*lithoflow.example_data())


@given(st.integers(-360, 360), st.integers(1, 359))
def test_a_sector_and_its_complement_share_all_events(first, width):
    records = xr.Dataset({"back_azimuth": ("record", np.arange(0.5, 360))})
    inside, outside = RecordChecks(records), RecordChecks(records)
    inside.require_chosen(None, (first, (first + width) % 360))
    outside.require_chosen(None, ((first + width) % 360, first))
    assert (
        inside.passed.sum() == width
        and inside.passed[first % 360]
        and (inside.passed != outside.passed).all()
    )


def test_a_sector_through_north_keeps_the_orientation_and_is_named(station):
    orientation, sector = station.orientation, {"back_azimuth": [300, 60]}
    north = station.replace(prf=sector, srf=sector)
    assert north.orientation is orientation
    for product, whole in ((north.prf, station.prf), (north.srf, station.srf)):
        expected = (whole.back_azimuth >= 300) | (whole.back_azimuth <= 60)
        assert product.event_id.values.tolist() == whole.event_id[expected].values.tolist()
    outside = north.records.query("phase == 'P' and status == 'back_azimuth'")
    assert len(outside) == 48 - north.prf.sizes["record"] and north.summary.moho_assumes == "back_azimuth"
    assert "Widen `prf.back_azimuth`." in north.findings.remedy.tolist()


def test_the_halves_share_all_events(station):
    odd, even = (station.replace(prf={"half": half}).prf.event_id.values for half in ("odd", "even"))
    assert np.column_stack([odd, even]).ravel().tolist() == station.prf.event_id.values.tolist()


@pytest.mark.long
def test_a_pick_chooses_among_pb01_s_arrivals_but_only_where_there_is_one(shared):
    station = lithoflow.Station.from_obspy(*obspy_objects(shared / "pb01"), inversion={"ps_time": [5.9, 0.3]})
    assert 35 < station.summary.moho_depth < 60 and "ps_time" in station.summary.moho_assumes
    assert not any(code.startswith("ps_time") for code in station.findings.code)


@pytest.mark.long
@pytest.mark.parametrize(("delay", "code"), [(7.5, "ps_time_no_arrival"), (15.9, "ps_time_impossible")])
def test_a_pick_where_there_is_no_arrival_resolves_nothing(station, delay, code):
    settings = {"enabled": True, "effort": 0.05, "ps_time": [delay, 0.1], "moho_depths": [20, 70]}
    inversion = station.replace(inversion=settings).inversion
    assert not inversion.resolved and code in [found.code for found in findings_of(inversion)]


@pytest.mark.long
def test_a_tabled_vp_moves_the_moho_and_is_named(station, tmp_path):
    (tmp_path / "priors.csv").write_text("station,vp,vp_error\nTEST,6.7,0.02\n")
    inversion = station.replace(inversion={"enabled": True, "priors": tmp_path / "priors.csv"}).inversion
    assert inversion.vp == pytest.approx(6.7, abs=0.1) and inversion.moho_depth > 37
    assert inversion.moho_assumes == "vp"


@given(st.floats(-70, 70), st.floats(-180, 180))
def test_a_plane_is_interpolated_exactly_also_across_the_date_line(latitude, longitude):
    steps = [(north, east) for north in range(-3, 4) for east in range(-3, 4)]
    nodes = [
        Place("", round(latitude) + north, (round(longitude) + east + 180) % 360 - 180)
        for north, east in steps
    ]
    values = [40 + north + 2 * east for north, east in steps]
    expected = 40 + latitude - round(latitude) + 2 * (longitude - round(longitude))
    assert weighted(weights_at(Place("", latitude, longitude), nodes), values) == pytest.approx(
        expected, abs=0.08
    )
    assert weights_at(Place("", latitude + 5, longitude), nodes) is None


def priors_from(path):
    findings = Findings()
    return with_regional_priors(Inversion(priors=str(path)), HERE, findings), [
        found.code for found in findings
    ]


def test_priors_come_from_the_station_s_rows_or_from_a_grid(tmp_path):
    table = tmp_path / "priors.txt"
    table.write_text(
        "station,Moho depth (km),Vp (km/s),vp_error\nSA31,38,6.5,0.1\nXA.SA31,40,,\nSA32,50,6,0.1\n"
    )
    settings, _ = priors_from(table)
    assert settings.vp == pytest.approx((6.304, 6.696)) and settings.moho_depth == pytest.approx(
        (39, np.hypot(5, 1))
    )
    table.write_text(
        "lon lat moho\n" + "".join(f"{x} {y} {70 + y + x / 10}\n" for x in LONGITUDES for y in LATITUDES)
    )
    depths = 1000 * (70 + LATITUDES + LONGITUDES[:, None] / 10)
    grid = xr.Dataset(
        {"moho": (("lon", "lat"), depths, {"units": "m"})}, {"lon": LONGITUDES, "lat": LATITUDES}
    )
    grid.to_netcdf(tmp_path / "grid.nc")
    for path in (table, tmp_path / "grid.nc"):
        assert priors_from(path)[0].moho_depth == pytest.approx((46.22, 5), abs=0.02)
    grid.assign_coords(lon=LONGITUDES + 50).to_netcdf(tmp_path / "far.nc")
    assert priors_from(tmp_path / "far.nc") == (
        Inversion(priors=str(tmp_path / "far.nc")),
        ["priors_of_others"],
    )
    table.write_text("station,moho_depth\nSA31,-38\n")
    with pytest.raises(InputError, match="line 2: moho_depth is -38"):
        crust_rows(priors_table(table))


def test_dispersion_comes_from_maps_as_a_table_or_as_netcdf(tmp_path):
    periods = np.array([10.0, 20.0])
    velocities = 3 + periods[:, None, None] / 50 + (LATITUDES[:, None] + 26) / 100 + 0 * LONGITUDES
    maps = xr.Dataset(
        {"rayleigh_phase": (("period", "latitude", "longitude"), velocities)},
        {"period": periods, "latitude": LATITUDES, "longitude": LONGITUDES},
    )
    maps.to_netcdf(tmp_path / "maps.nc")
    maps.rename(rayleigh_phase="velocity").to_dataframe().assign(wave="R", kind="C").to_csv(
        tmp_path / "maps.csv"
    )
    for name in ("maps.nc", "maps.csv"):
        curve = dispersion_at(str(tmp_path / name), HERE)
        assert [(point.wave, point.kind, point.period) for point in curve] == [
            ("rayleigh", "phase", 10),
            ("rayleigh", "phase", 20),
        ]
        assert [point.velocity for point in curve] == pytest.approx([3.197, 3.397], abs=3e-4)
        assert dispersion_at(str(tmp_path / name), HERE.assign_attrs(station_latitude=10)) == []
    maps.rename(rayleigh_phase="velocity").to_netcdf(tmp_path / "unnamed.nc")
    with pytest.raises(InputError, match="name it as rayleigh_phase"):
        dispersion_at(str(tmp_path / "unnamed.nc"), HERE)


@pytest.mark.parametrize(
    ("is_resolved", "depth", "warns"), [(True, 43, True), (True, 41, False), (False, 43, False)]
)
def test_a_resolved_depth_that_leaves_its_interval_gets_a_caution(is_resolved, depth, warns):
    main = Row("XX.A", "ok", moho_depth=40, moho_lower=38, moho_upper=42, moho_resolved=is_resolved)
    variants = {"moved": Row("XX.A", "ok", moho_depth=depth), "empty": Row("XX.A", "ok")}
    messages = [found.message for found in findings_of(sensitivity(main, variants))]
    assert len(messages) == warns and all("moved (43.0" in text and "empty" not in text for text in messages)
