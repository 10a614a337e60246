"""`Station` beside the workflow."""

import shutil

import pytest
import xarray as xr
import yaml
from matplotlib.figure import Figure

from lithoflow import Station, report
from lithoflow.errors import InputError
from lithoflow.products.netcdf import open_product
from lithoflow.products.tables import read_frame
from tests.support.marks import as_trials
from tests.support.runs import ROOT, local_source, quick_config, snakemake
from tests.support.stations import assert_equals_the_workflow, obspy_objects, quick_station


@pytest.mark.long
@pytest.mark.xdist_group("demo")
@pytest.mark.parametrize("name", ["SY.THCK", *as_trials("SY.CRAT", "SY.BORE")])
def test_the_demo_s_numbers_and_findings(demo, name, monkeypatch):
    monkeypatch.chdir(demo)
    config = yaml.safe_load((ROOT / "config/config.yaml").read_text())
    entry = next(entry for entry in config["stations"] if entry["id"] == name)
    sections = {key: value for key, value in entry.items() if key not in ("id", "source")}
    assert_equals_the_workflow(Station.from_obspy(*obspy_objects(demo / "demo" / name), **sections), demo)
    assert_equals_the_workflow(Station.open(demo, name), demo, with_neighbours=True)


@pytest.mark.long
@pytest.mark.parametrize("effort", [0.05, *as_trials(1)])
@pytest.mark.parametrize("folder", ["bbsr", *as_trials("crust52")])
def test_the_numbers_and_findings_of_shared_stations(shared, folder, effort, tmp_path):
    station = Station.from_obspy(*obspy_objects(shared / folder), inversion={"effort": effort})
    config = {
        "stations": [station.name],
        "source": local_source(shared / folder),
        "inversion": {"effort": effort},
        "report": {"enabled": False},
    }
    snakemake(tmp_path, config)
    assert_equals_the_workflow(station, tmp_path)


@pytest.mark.long
def test_an_opened_station_computes_on_with_the_run_s_settings(small, tmp_path):
    sections = {"seed": 7, "hk": {"vp": 6.1}, "exclude": {"S": ["small0001"]}}
    snakemake(tmp_path, quick_config("SY.SMALL", small) | sections)
    opened, change = Station.open(tmp_path / "results/stations/SY.SMALL"), {"srf": {"white_noise": 0.01}}
    assert_equals_the_workflow(opened, tmp_path)
    changed = opened.replace(hk={"resamples": 50}, **change)
    expected = quick_station(*obspy_objects(small), **sections).replace(hk={"resamples": 50}, **change)
    for name in ("hk", "srf_stack"):
        xr.testing.assert_equal(getattr(changed, name), getattr(expected, name))
    assert changed.prf is opened.prf and changed.findings.equals(expected.findings)
    with pytest.raises(InputError, match="needs other windows"):
        opened.replace(prf={"window": [-20, 60], "noise_window": [-15, -5]})

    shutil.rmtree(tmp_path / "work")
    assert_equals_the_workflow(bare := Station.open(tmp_path), tmp_path)
    assert bare.replace(hk={"vp": 6.5}).hk.moho_depth > bare.hk.moho_depth
    with pytest.raises(InputError, match="--forcerun acquire"):
        bare.replace(**change).to_stream("S")
    with pytest.raises(InputError, match="holds no products"):
        Station.open(tmp_path / "logs")


@pytest.mark.long
@pytest.mark.xdist_group("real")
def test_every_plot_draws_into_the_caller_s_axes(real):
    station, results = Station.open(real, "IU.BBSR"), real / "results"
    picks = [open_product(path) for path in sorted(results.glob("stations/*/pmp.nc"))]
    summary = open_product(results / "summary.nc")
    dipping = summary.assign(dip_resolved=summary.latitude < 0, moho_dip=summary.latitude * 0 + 10)
    stacks = Station.open(real, "XA.SA31").srf_stack
    arguments = {
        "ccp": [open_product(results / "profiles/line/ccp.nc")],
        "control": [stacks, stacks.assign_attrs(control_model="IASP91")],
        "depth_stacks": [stacks],
        "directional_map": [dipping.assign(moho_dip_direction=dipping.moho_dip)],
        "events": [station.prf],
        "harmonics": [station.isotropic],
        "inversion_fit": [station.inversion],
        "isotropic_section": [open_product(results / "isotropic.nc")],
        "lid": [station.inversion],
        "map": [summary, "moho_depth"],
        "moho_section": [open_product(results / "sections/line.nc")],
        "moho_surface": [open_product(results / "moho.nc")],
        "pmp_event": [picks],
        "pmp_profile": [open_product(results / "profiles/line/pmp.nc")],
        "prf_arrivals": [station.prf, station.inversion],
        "prf_moveout": [station.prf_stack],
        "prf_sections": [station.prf],
        "reference": [read_frame(results / "reference.csv")],
        "variants": [read_frame(results / "variants.csv")],
        "yearly_isotropic": [station.isotropic],
    }
    arguments |= dict.fromkeys(["radiation", "screening"], [Station.open(real, "XA.SA31").srf, stacks])
    arguments |= dict.fromkeys(["srf_directions", "srf_sections", "srf_stacks"], [stacks])
    for name in set(report.__all__) - {"for_paper"}:
        kind, figure = name.removeprefix("plot_"), Figure((10, 8))
        other, target = figure.subplots(2)
        given = arguments.get(kind) or [getattr(station, kind)]
        assert getattr(report, name)(*given, ax=target) is figure
        figure.draw_without_rendering()
        assert (target.has_data() or target.texts) and not (
            other.has_data() or figure.texts or figure.legends
        ), name
