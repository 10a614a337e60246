"""What a run on real recordings writes."""

import copy
import functools
import json
from collections import Counter

import netCDF4
import numpy as np
import obspy
import pytest
import xarray as xr
from obspy.io.stationxml.core import validate_stationxml

from lithoflow.methods.health import sensor_orientation
from lithoflow.products.reasons import REASONS
from lithoflow.products.tables import read_csv
from tests.support.archives import acquire
from tests.support.runs import lithoflow, local_source

pytestmark = [pytest.mark.long, pytest.mark.xdist_group("real")]


def product(real, station, name):
    return xr.load_dataset(real / "results" / "stations" / station / f"{name}.nc")


def test_every_station_has_a_status(real):
    statuses = {row["station"]: row["status"] for row in read_csv(real / "results" / "summary.csv")}
    assert (statuses.pop("XA.TYPO"), statuses.pop("YY.*")) == ("not_found", "not_found")
    assert list(statuses.values()) == ["ok"] * 7
    assert "XA.TYPO: done; not_found" in lithoflow(real, "status")


def test_every_candidate_is_used_or_has_a_reason(real):
    for folder in (real / "results" / "stations").iterdir():
        rows = read_csv(folder / "records.csv")
        events = {row["event_id"] for row in rows}
        assert len(rows) == 5 * len(events) == len({(row["event_id"], row["phase"]) for row in rows})
        assert all(row["status"] == "used" or (row["status"] in REASONS and row["detail"]) for row in rows)
        stored = [product(real, folder.name, name) for name in ("prf", "srf", "pmp")]
        kept = Counter(
            pair for product in stored for pair in zip(product.event_id.values, product.phase.values)
        )
        assert kept == Counter((row["event_id"], row["phase"]) for row in rows if row["status"] == "used")
    assert len(read_csv(real / "results/stations/IU.BBSR/records.csv")) == 5 * 83


def test_pb01_has_p_and_valid_empty_s_and_pmp(real):
    assert product(real, "CX.PB01", "prf").sizes["record"] >= 5
    for name in ("srf", "srf_stack", "pmp"):
        assert (empty := product(real, "CX.PB01", name)).sizes["record"] == 0 and empty.note


@pytest.fixture
def quick_checker(monkeypatch):
    """The CF checker searches a file's variables anew for thousands of questions; let it remember the answers."""
    from compliance_checker.cf import util

    def remembering(search):
        once = functools.lru_cache(1)(search)
        return lambda file: copy.copy(once(file))

    for kind in ("auxiliary_coordinate", "axis", "latitude", "longitude", "time", "z"):
        monkeypatch.setattr(
            util, f"get_{kind}_variables", remembering(getattr(util, f"get_{kind}_variables"))
        )


# CF knows a time coordinate by its units, its axis or its standard name. This checker goes by its name too.
LAG_IS_NO_DATE = "Coordinate variable 'time' should have standard_name='time', found: 'None'"


def cf_errors(path, report):
    from compliance_checker.runner import ComplianceChecker

    _, crashed = ComplianceChecker.run_checker(
        str(path), ["cf:1.11"], 0, "lenient", output_filename=str(report), output_format="json"
    )
    checks = json.loads(report.read_text())["cf:1.11"]["high_priorities"]
    assert checks and not crashed
    return {message for check in checks for message in check["msgs"]}


def test_every_file_is_cf_and_describes_itself(real, quick_checker, tmp_path):
    from compliance_checker.runner import CheckSuite

    CheckSuite.load_all_available_checkers()
    paths = [
        p
        for p in sorted((real / "results").rglob("*.nc"))
        if p.parent.name not in ("XA.SA32", "XA.SA37", "SY.SMALL", "CX.PB01") and "variants" not in p.parts
    ]
    assert len(paths) == 4 * 11 + 2 + 2 + 5
    checked = set()
    for path in paths:
        with netCDF4.Dataset(path) as file:
            # The checker takes seconds a file, so files that are alike but for their numbers get it once.
            layout = tuple(
                (name, variable.dimensions, str(variable.dtype)) for name, variable in file.variables.items()
            )
            if (layout, is_empty := len(file.dimensions.get("record", "-")) == 0) not in checked:
                checked.add((layout, is_empty))
                assert cf_errors(path, tmp_path / "report.json") <= {LAG_IS_NO_DATE}, path
            assert (
                file.format_version == 1
                and file.lithoflow_version
                and isinstance(json.loads(file.settings), dict)
            )
            assert all(variable.units and variable.long_name for variable in file.variables.values())
        with xr.open_dataset(path) as dataset:
            assert "time" not in dataset or (dataset.time.dtype, dataset.time.units) == (float, "s")


def test_the_corrected_inventories_are_valid_and_leave_no_turn(real, shared, tmp_path):
    for path in (real / "results").rglob("stations_corrected.xml"):
        assert validate_stationxml(str(path))[0], validate_stationxml(str(path))[1]
    corrected = real / "results/stations/IU.BBSR/stations_corrected.xml"
    assert len(obspy.read_inventory(corrected).select(channel="BH1")[0][0]) == 4
    again = sensor_orientation(
        acquire(tmp_path, local_source(shared / "bbsr") | {"inventory": corrected}, "IU.BBSR").p
    )
    assert again.sizes["epoch"] == 4 and np.abs(again.misorientation).max() < 3


def test_the_group_pools_its_stations(real):
    pooled = xr.load_dataset(real / "results/groups/craton/srf.nc")
    assert (
        pooled.sizes["record"]
        == sum(product(real, f"XA.SA{n}", "srf").sizes["record"] for n in (31, 32, 37, 69))
        > 5
    )
    assert len(read_csv(real / "results/groups/craton/srf_quality.csv")) == pooled.sizes["record"]


def test_rf_reads_the_export(real):
    import rf

    for name, variable, pattern, flip in (
        ("prf", "radial", "P_gauss2.5/*_R.sac", 1),
        ("srf", "srf", "S/*_L.sac", -1),
    ):
        ours, theirs = (
            product(real, "SY.SMALL", name),
            rf.read_rf(str(real / "results/exports/rf/SY.SMALL" / pattern)),
        )
        assert len(theirs) == ours.sizes["record"]
        stats, trace = (
            theirs[0].stats,
            theirs[0].slice(theirs[0].stats.onset + 2.5, theirs[0].stats.onset + 8),
        )
        assert abs(stats.onset - obspy.UTCDateTime(str(ours.onset.values[0]))) < 0.002
        assert abs(stats.event_time - obspy.UTCDateTime(str(ours.origin_time.values[0]))) < 0.002
        assert (stats.slowness, stats.back_azimuth) == pytest.approx(
            (ours.slowness.values[0] * 111.195, ours.back_azimuth.values[0]), rel=1e-4
        )
        assert 2.5 + 0.1 * trace.data.argmax() == pytest.approx(
            4.6, abs=0.5
        )  # the Moho: positive, after the onset
        np.testing.assert_array_equal(
            theirs[0].data,
            flip * ours[variable].values.reshape(-1, *ours[variable].shape[-2:])[-1, 0, ::flip],
        )
        theirs.moveout()


def test_seispy_reads_the_export(real):
    from seispy.geo import srad2skm
    from seispy.rfcorrect import RFStation

    for name, folder, options in (
        ("prf", "P_gauss2.5", {}),
        ("srf", "S", {"only_r": True, "prime_comp": "L"}),
    ):
        theirs = RFStation(str(real / "results/exports/seispy/SY.SMALL" / folder), **options)
        np.testing.assert_allclose(srad2skm(theirs.rayp), product(real, "SY.SMALL", name).slowness, atol=1e-5)
        near = (theirs.time_axis > 2.5) & (theirs.time_axis < 8)
        assert theirs.time_axis[near][theirs.data_prime.mean(axis=0)[near].argmax()] == pytest.approx(
            4.6, abs=0.5
        )


def test_text_geojson_and_methods(real):
    columns = np.loadtxt(real / "results/exports/text/IU.BBSR/isotropic_gauss1.txt").T
    isotropic = product(real, "IU.BBSR", "isotropic").sel(gauss=1, term="a")
    np.testing.assert_allclose(
        columns, [isotropic.time, isotropic.harmonic, isotropic.harmonic_std], rtol=1e-5
    )
    features = json.loads((real / "results/summary.geojson").read_text(), parse_constant=pytest.fail)[
        "features"
    ]
    assert {f["id"]: f["geometry"] for f in features}["IU.BBSR"]["coordinates"] == [-64.6963, 32.3713]
    methods = (real / "results/methods.md").read_text()
    assert "keeping 25 % of each distance bin" in methods and "Shen, X." in methods and "- XA:" in methods


def test_a_station_can_do_without_its_page_and_exports(real):
    for folder in ("report/stations", "exports/rf"):
        assert [(real / "results" / folder / name).exists() for name in ("XA.SA31", "XA.SA32")] == [
            True,
            False,
        ]


def test_attention_joins_the_findings_above_a_note(real):
    findings = read_csv(real / "results/findings.csv")
    for row in read_csv(real / "results/summary.csv"):
        station_findings = [
            found for found in findings if found["station"] == row["station"] and found["severity"] != "note"
        ]
        assert row["attention"] == " | ".join(found["message"] for found in station_findings)
    assert {("IU.BBSR", "sensor_turned"), ("YY.*", "not_found")} <= {
        (f["station"], f["code"]) for f in findings
    }


def test_neighbours_get_a_surface_and_a_section_and_lone_stations_none(real):
    summary = xr.load_dataset(real / "results/summary.nc")
    surface, section = (xr.load_dataset(real / "results" / name) for name in ("moho.nc", "sections/line.nc"))
    with_neighbours = summary.isel(station=np.isfinite(summary.network_moho_depth.values))
    assert (
        list(with_neighbours.station.values)
        == [*section.station.values, "XA.SA37"]
        == ["XA.SA31", "XA.SA32", "XA.SA37"]
    )
    assert with_neighbours.network_moho_depth.values == pytest.approx([38, 38.9, 33.9], abs=4)  # published
    under = surface.moho_depth.sel(
        latitude=with_neighbours.latitude, longitude=with_neighbours.longitude, method="nearest"
    )
    assert under.values == pytest.approx(with_neighbours.network_moho_depth.values, abs=0.5)
    stack = section.station_stack.sel(station="XA.SA32", depth=slice(20, None))
    radial = product(real, "XA.SA32", "isotropic").mean_radial.sel(gauss=2.5, time=slice(2.5, 7))
    seconds_per_km = 4.34 / 35  # Ps from IASP91's Moho, at 0.055 s/km
    assert stack.idxmax("depth").item() == pytest.approx(radial.idxmax().item() / seconds_per_km, abs=1.5)
    page = (real / "results/report/index.html").read_text()
    assert "maps/moho_surface" not in page  # three stations are too few to draw one
    assert page.index("maps/moho_depth.png") < page.index("maps/section_line.png")
