"""The two promises: what was written for each release, and by it, keeps working."""

import importlib
import inspect
import json
import operator
import os
import re
import shutil
import sys

import pytest
import xarray as xr
import yaml

import lithoflow
from lithoflow.products.findings import findings_of
from lithoflow.products.netcdf import open_product
from lithoflow.products.tables import read_csv
from lithoflow.settings.config import Config
from lithoflow.settings.loading import Configuration, read_config_files
from tests.conftest import require
from tests.support.releases import RELEASES, unpack_release
from tests.support.runs import PRODUCTS, jobs_in, run, snakemake, snakemake_command
from tests.support.services import Centre

pytestmark = [pytest.mark.long, pytest.mark.xdist_group("demo")]
STATION = "results/stations/SY.SMALL"


@pytest.fixture(scope="module", params=RELEASES)
def version(request):
    return request.param


@pytest.fixture(scope="module")
def release(version, tmp_path_factory):
    folder = tmp_path_factory.mktemp("release")
    require(unpack_release(version, folder), f"commit {RELEASES[version]} is not in this copy")
    return folder


@pytest.fixture(scope="module")
def stored(version, release, small, tmp_path_factory):
    """A project that the release downloaded and processed, its configuration, and the data centre."""
    folder = tmp_path_factory.mktemp("stored")
    with Centre(small) as centre:
        config = {
            "stations": ["SY.SMALL"],
            "source": centre.source,
            "end": "2021-01-01",
            "report": {"enabled": False},
        }
        config |= {"groups": {"one": ["SY.*"]}, "profiles": {"line": {"start": [10, 19], "end": [10, 21]}}}
        config |= {} if version == "0.1.0" else {"inversion": {"effort": 0.05}}
        # The first release cannot start a Python whose path has a space.
        (venv := release / "venv").symlink_to(sys.prefix)
        command = snakemake_command(folder, config, root=release)
        run([str(venv / os.path.relpath(sys.executable, sys.prefix)), *command[1:]], cwd=folder)
        yield folder, config, centre


def public_names(checkout):
    table = (checkout / "docs/python.md").read_text().partition("## The public names")[2]
    for module, cell in re.findall(r"(?m)^\| `(lithoflow[\w.]*)` \| (.*) \|$", table):
        for name in re.findall(r"`([\w.]+)`", cell.partition(", whose")[0]):
            if not name.endswith(".nc"):
                yield module, name


def in_release(release, code):
    return json.loads(
        run([sys.executable, "-c", code], env=os.environ | {"PYTHONPATH": str(release / "src")})
    )


def test_its_python_names_take_the_same_arguments(release):
    names = list(public_names(release))
    names += [
        ("lithoflow.settings", name)
        for name in in_release(release, "import json, lithoflow.settings as s; print(json.dumps(s.__all__))")
    ]
    names = [pair for pair in names if pair[0] != "lithoflow.errors"]
    then = in_release(
        release,
        "import importlib, inspect, json, operator\n"
        f"found = [operator.attrgetter(n)(importlib.import_module(m)) for m, n in {names}]\n"
        "print(json.dumps([list(getattr(f, 'model_fields', 0) or inspect.signature(f).parameters) for f in found]))",
    )
    assert len(names) > 40
    for (module, name), arguments in zip(names, then, strict=True):
        found = operator.attrgetter(name)(importlib.import_module(module))
        if hasattr(found, "model_fields"):
            assert set(arguments) <= set(found.model_fields), name
        else:
            now = inspect.signature(found).parameters
            assert list(now)[: len(arguments)] == arguments, name
            assert all(added.default is not added.empty for added in list(now.values())[len(arguments) :]), (
                name
            )


def test_its_configurations_are_valid(release, monkeypatch):
    monkeypatch.chdir(release)
    for path in sorted(release.glob("config/**/*.yaml")):
        assert Configuration(read_config_files([path])).entries
    every_key = in_release(
        release,
        "from lithoflow.settings.config import Config; print(Config(stations=['IU.ANMO']).model_dump_json())",
    )
    assert Config(**every_key).stations == ["IU.ANMO"]


def test_its_targets_and_profiles_still_plan(release, tmp_path):
    targets = ["all", "download", "export", *(f"results/stations/IU.ANMO/{name}.nc" for name in PRODUCTS)]
    groups = yaml.safe_load((release / "workflow/profiles/slurm/config.yaml").read_text()).get("groups", [])
    jobs = jobs_in(snakemake(tmp_path, {"stations": ["IU.ANMO"]}, *targets, "-n"))
    assert set(groups) | {"download_station", "summary", "front_page"} <= set(jobs)


def test_its_products_open_whole_and_serve_today_s_functions(version, stored):
    from lithoflow import report
    from lithoflow.methods.crust import joint_crust
    from lithoflow.methods.hk import hk_stack
    from lithoflow.methods.stacking import stack_receiver_functions
    from lithoflow.methods.surface import moho_surface

    folder = stored[0]
    paths = list((folder / "results").rglob("*.nc"))
    assert len(paths) == {"0.1.0": 13, "0.2.0": 16, "0.3.0": 18}[version]
    for path in paths:
        opened, plain = open_product(path), xr.load_dataset(path)
        xr.testing.assert_equal(opened, plain)
        assert opened.attrs["lithoflow_version"] == version and bool(findings_of(opened)) == bool(plain.note)
    old = {name: open_product(folder / STATION / f"{name}.nc") for name in PRODUCTS}
    assert (
        hk_stack(old["prf"]).moho_depth
        == old["hk"].moho_depth
        == joint_crust(old["hk"], old["pmp"]).moho_depth
    )
    xr.testing.assert_equal(
        stack_receiver_functions(old["srf"])["stack"].sel(criterion=old["srf_stack"].criterion),
        old["srf_stack"]["stack"],
    )
    figures = [report.plot_orientation(old["orientation"]), report.plot_harmonics(old["isotropic"])]
    figures += [
        report.plot_hk(old["hk"]),
        report.plot_srf_sections(old["srf_stack"]),
        report.plot_srf_stacks(old["srf_stack"]),
        report.plot_screening(old["srf"], old["srf_stack"]),
        report.plot_events(old["prf"], old["srf"], old["pmp"]),
        report.plot_prf_sections(old["prf"]),
        report.plot_depth_stacks(old["srf_stack"], old["isotropic"]),
        report.plot_map(open_product(folder / "results/summary.nc"), "moho_depth"),
    ]
    if version != "0.1.0":
        inversion, summary = (
            open_product(folder / name) for name in (f"{STATION}/inversion.nc", "results/summary.nc")
        )
        figures += [report.plot_inversion(inversion), report.plot_inversion_fit(inversion)]
        pair = xr.concat(
            [summary, summary.assign(latitude=summary.latitude + 0.1).assign_coords(station=["SY.TWIN"])],
            "station",
        )
        surface = moho_surface(pair, [inversion, inversion.assign_attrs(station="SY.TWIN")])
        assert surface.network_moho_depth.values == pytest.approx([35, 35], abs=3)
    assert not any(figure.empty_reason for figure in figures)


def test_its_station_opens(stored):
    station = lithoflow.Station.open(stored[0] / STATION)
    assert station.hk.moho_depth == open_product(stored[0] / STATION / "hk.nc").moho_depth
    assert station.replace(hk={"vp": 6.6}).hk.moho_depth > station.hk.moho_depth
    assert len(station.to_stream("P")) == 8 and station.prf.sel(event_id="small0001").snr > 3
    assert len(station.records) == 20 and len(station.findings) and "SY.SMALL" in repr(station)


def test_its_cache_causes_no_download_and_no_variable_or_column_goes(stored, tmp_path):
    old, config, centre = stored
    new = shutil.copytree(old, tmp_path / "project")
    centre.log.clear()
    snakemake(new, config)
    assert centre.log == [] and (new / "results/findings.csv").exists()
    for path in (old / "results").rglob("*.nc"):
        then, now = xr.load_dataset(path), xr.load_dataset(new / path.relative_to(old))
        assert set(then.attrs) <= set(now.attrs), path
        assert all(now[name].dims == then[name].dims for name in then.variables), path
    then, now = (read_csv(folder / "results/summary.csv")[0] for folder in (old, new))
    assert list(now)[: len(then)] == list(then) and now["prf_count"] == then["prf_count"] == "4"


def test_its_results_can_be_kept(version, stored, tmp_path):
    old, config, centre = stored
    new = shutil.copytree(old, tmp_path / "project")
    centre.log.clear()
    snakemake(new, config, "--rerun-triggers", "mtime")
    assert centre.log == []
    if version == "0.3.0":  # earlier ones lack inputs of today's rules
        for path in old.glob(f"{STATION}/*.nc"):
            kept = new / path.relative_to(old)
            written = path.with_name("crust.nc") if path.name == "directional.nc" else path  # by one rule now
            assert kept.stat().st_mtime == written.stat().st_mtime, path
            assert kept.read_bytes() == path.read_bytes()


def test_its_default_profile_still_works(release, tmp_path):
    profile = ["--workflow-profile", release / "profiles/default"]
    assert "acquire" in jobs_in(snakemake(tmp_path, {"stations": ["IU.ANMO"]}, "-n", *profile))


def test_its_python_examples_run(release, demo, monkeypatch):
    monkeypatch.chdir(demo)
    names = {}
    for block in re.findall(r"```python\n(.*?)```", (release / "docs/python.md").read_text(), re.S):
        exec(block, names)
    assert names["hk"].moho_depth == pytest.approx(39.5, abs=1)
