"""Conversion to depth in models of the Earth Model Collaboration's form."""

import netCDF4
import numpy as np
import pytest
import xarray as xr

from lithoflow.earth.geometry import KM_PER_DEGREE
from lithoflow.earth.models import iasp91
from lithoflow.earth.volumes import Volume, load_grid
from lithoflow.errors import InputError
from lithoflow.methods.ccp import ccp_profile
from lithoflow.methods.common.migration import with_piercing_points
from lithoflow.methods.harmonics import isotropic_receiver_function
from lithoflow.methods.prf import p_receiver_functions
from lithoflow.methods.srf import pool, s_receiver_functions
from lithoflow.methods.stacking import stack_receiver_functions
from lithoflow.methods.transition_zone import stack_p_functions
from lithoflow.pipeline.planning.plan import Plan
from lithoflow.products.findings import findings_of
from lithoflow.settings import Ccp, Depth, Prf, Profile
from lithoflow.settings.loading import Configuration
from tests.support.windows import windows

BOUNDARY = 80.0  # km, and flat
LINE = Profile(start=(0, 0), end=(0, 2.7), spacing=5)
LONGITUDES, LATITUDES, DEPTHS = np.arange(-2, 5, 0.05), np.arange(-2.0, 2.1), np.arange(0, 121, 4.0)
SHALLOW = Ccp(max_depth=110)


def slow_body(east, depth):
    """Vp and Vs, which are up to 10 and 15 % slower around 150 km east."""
    share = np.exp(-0.5 * ((east - 150) / 30) ** 2) * np.exp(-0.5 * ((depth - 35) / 25) ** 2)
    return 6.8 * (1 - 0.1 * share), 3.9 * (1 - 0.15 * share)


def as_model(speeds, longitude=LONGITUDES, depth=DEPTHS, latitude=LATITUDES):
    vp, vs = speeds(longitude * KM_PER_DEGREE, depth[:, None, None] + 0 * latitude[:, None])
    dimensions, units = ("depth", "latitude", "longitude"), {"units": "km.s-1"}
    return xr.Dataset(
        {"vp": (dimensions, vp, units), "vs": (dimensions, vs, units)},
        {"depth": ("depth", depth, {"units": "km"}), "latitude": latitude, "longitude": longitude},
    )


def saved(model, folder, **options):
    model.to_netcdf(folder / "model.nc", **options)
    return str(folder / "model.nc")


def conversion(east, back_azimuth, slowness):
    """The delay, and where (km east) P and S cross the boundary, each stepped down a flat Earth by Snell's law."""
    delay, places = 0.0, []
    for wave, sign in ((0, -1), (1, 1)):
        place = east
        for depth in np.arange(0.25, BOUNDARY, 0.5):
            vertical = np.sqrt(slow_body(place, depth)[wave] ** -2 - slowness**2)
            delay += sign * 0.5 * vertical
            place += 0.5 * slowness / vertical * np.sin(np.radians(back_azimuth))
        places.append(place)
    return delay, *places


def records(parent, count, east):
    data = windows(parent, count, station=f"SY.S{east}", position=(0, east / KM_PER_DEGREE))
    data = data.assign_attrs(station_latitude=0.0, station_longitude=east / KM_PER_DEGREE)
    return p_receiver_functions(data, Prf(gauss=[2.5])) if parent == "P" else s_receiver_functions(data)


@pytest.fixture(scope="module")
def over_the_body():
    """By parent: stations whose functions hold one pulse, from the boundary."""
    stations = {"P": [], "S": []}
    for parent, slowness in (("P", 0.07), ("S", 0.1)):
        for east in range(0, 301, 15):
            srf = records(parent, 4, east)
            azimuths = np.resize([90.0, 270.0], srf.sizes["record"])
            srf = srf.assign(back_azimuth=("record", azimuths), slowness=0 * srf.slowness + slowness)
            delays = np.array([conversion(east, azimuth, slowness)[0] for azimuth in azimuths])[:, None]
            sign = 1 if parent == "P" else -1
            srf["radial" if parent == "P" else "srf"].values[:] = sign * np.exp(
                -((2.5 * (srf.time.values - sign * delays)) ** 2)
            )
            stations[parent].append(srf)
    return stations


@pytest.mark.parametrize("wave", "ps")
def test_a_flat_boundary_comes_out_flat_where_a_layered_model_bends_it(over_the_body, tmp_path, wave):
    np.savetxt(tmp_path / "layers.txt", [[120, 6.8, 3.9, 2.9], [0, 8.1, 4.5, 3.3]])
    errors = []
    for model in (saved(as_model(slow_body), tmp_path), str(tmp_path / "layers.txt")):
        image = ccp_profile(*over_the_body.values(), LINE, SHALLOW, Depth(model=model))
        found = image[f"{wave}_amplitude"].sel(position=slice(40, 260)).idxmax("depth")
        errors.append(np.abs(found - BOUNDARY).max())
    assert errors[0] <= 1.5 and errors[1] > 6


@pytest.mark.parametrize(("parent", "leg"), [("P", 2), ("S", 1)])
def test_piercing_points_follow_the_speeds_along_the_ray(over_the_body, tmp_path, parent, leg):
    station = over_the_body[parent][8]  # at 120 km, on the body's flank
    found = with_piercing_points(
        station, parent, Depth(model=saved(as_model(slow_body), tmp_path), piercing_depth=BOUNDARY)
    )
    found = found.sel(piercing_depth=BOUNDARY)
    expected = np.array(
        [conversion(120, *ray) for ray in zip(station.back_azimuth.values, station.slowness.values)]
    )
    assert found.piercing_delay.values == pytest.approx(expected[:, 0], abs=0.1)
    # The sphere lengthens a leg of 70 km by about 1 km.
    assert found.piercing_longitude.values * KM_PER_DEGREE == pytest.approx(expected[:, leg], abs=1.5)
    assert np.ptp(expected[:, 0]) > 0.3  # so one column under the station would not do


@pytest.fixture
def alike_everywhere(tmp_path):
    """Settings for one layered Earth: as a 3-D model whose discontinuity is a repeated depth, and as a table."""
    depth, vp, vs = np.array([[0, 42, 42, 1400], [6.1, 6.1, 8.3, 8.3], [3.4, 3.4, 4.7, 4.7]])
    np.savetxt(
        tmp_path / "layers.txt", [[42, 6.1, 3.4, 2.7], *[[97, 8.3, 4.7, 3.3]] * 14, [0, 8.3, 4.7, 3.3]]
    )
    model = as_model(
        lambda east, levels: (speed[:, None, None] + 0 * (east + levels) for speed in (vp, vs)),
        np.arange(0, 360, 30.0), depth, np.arange(-90, 91, 30.0),
    )  # fmt: skip
    return Depth(model=saved(model, tmp_path)), Depth(model=str(tmp_path / "layers.txt"))


def test_a_model_that_is_the_same_everywhere_gives_the_layered_result(alike_everywhere):
    prf, srf = records("P", 12, 0), [records("S", 12, east) for east in (0, 40)]

    def results(depth):
        pierced = with_piercing_points(prf, "P", depth)
        assert not [found for found in findings_of(pierced) if "3d" in found.code]
        image = ccp_profile([prf], srf, LINE, SHALLOW, depth)
        stacks = [
            stack_receiver_functions(product, depth=depth).depth_stack
            for product in (srf[0], pool(srf, "both"))
        ]
        in_depth = (
            stack_p_functions(prf, depth=depth).migrated_stack,
            isotropic_receiver_function(prf, depth).isotropic_depth,
        )
        return [
            pierced.piercing_delay,
            pierced.piercing_latitude,
            image.p_amplitude,
            image.s_amplitude,
            *stacks,
            *in_depth,
        ]

    for ours, layered in zip(*map(results, alike_everywhere), strict=True):
        assert np.isfinite(layered).any()
        xr.testing.assert_allclose(ours, layered, atol=2e-3)


def renamed(model):
    return model.rename(vp="Vp", vs="VSV", latitude="lat", longitude="lon")


def in_metres(model):
    speeds = {name: (1000 * model[name]).assign_attrs(units="m.s-1") for name in ("vp", "vs")}
    return model.assign(speeds).assign_coords(depth=("depth", 1000 * model.depth.values, {"units": "meters"}))


FORMS = {
    "other names": renamed,
    "metres": in_metres,
    "other order": lambda model: model.transpose("longitude", "depth", "latitude"),
    "descending": lambda model: model.isel(depth=slice(None, None, -1), latitude=slice(None, None, -1)),
    "upward": lambda model: model.assign_coords(depth=("depth", -model.depth.values, {"positive": "up"})),
    "reference speeds": lambda model: model[["vp"]].assign(
        vs0=0 * model.vs + 3.0, vs=model.vs, vs_0=model.vs + 1
    ),
    "by elevation": lambda model: model.isel(depth=[0, *range(len(DEPTHS))]).assign_coords(
        depth=[2, *-DEPTHS]
    ),
    "0 to 360": lambda model: model.assign_coords(longitude=model.longitude % 360),
    "0 to 360, sorted": lambda model: model.assign_coords(longitude=model.longitude % 360).sortby(
        "longitude"
    ),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_of_a_file_gives_the_same_speeds(tmp_path, form):
    path = saved(FORMS[form](as_model(slow_body)), tmp_path, format="NETCDF3_CLASSIC")
    longitude, depth = np.array([[-1.0], [0.0], [1.3], [358.5], [5.5], [180]]), np.array([1.0, 30, 90])
    found = Volume(load_grid(path), iasp91()).speeds(0 * longitude, longitude, depth, 0)
    east = ((longitude[:4] + 180) % 360 - 180) * KM_PER_DEGREE
    np.testing.assert_allclose([found.vp[:4], found.vs[:4]], slow_body(east, depth), atol=0.01)
    assert found.is_missing[4:].all() and not found.is_missing[:4].any()
    assert found.vs[5] == pytest.approx([3.36, 3.75, 4.49], abs=0.01)


@pytest.mark.parametrize("longitude", [np.arange(170, 191), (np.arange(170, 191) + 180) % 360 - 180])
def test_a_model_across_the_date_line(tmp_path, longitude):
    model = as_model(slow_body, np.arange(170.0, 191)).assign_coords(longitude=longitude).sortby("longitude")
    at = np.array([[179.5], [-179.5], [180], [0]])
    found = Volume(load_grid(saved(model, tmp_path)), iasp91()).speeds(0 * at, at, np.array([10.0]), 0)
    assert found.vs.ravel() == pytest.approx([3.9, 3.9, 3.9, 3.36])


def test_depths_below_sea_level_hang_from_there(tmp_path):
    model = as_model(lambda east, depth: (speed + 0.01 * depth + 0 * east for speed in (6, 3)))
    for name, expected in (
        ("depth below earth surface", [3.01, 3.1]),
        ("depth below sea level", [3.0, 3.07]),
    ):
        model.depth.attrs["long_name"] = name
        (folder := tmp_path / name).mkdir()
        found = Volume(load_grid(saved(model, folder)), iasp91()).speeds(0.0, 0.0, np.array([1.0, 10]), 3.0)
        assert found.vs == pytest.approx(expected)


def codes(station, path, **settings):
    pierced = with_piercing_points(station, "P", Depth(model=path, **settings))
    return pierced, {found.code for found in findings_of(pierced) if "3d" in found.code}


def test_outside_and_in_gaps_the_layered_model_serves_and_that_is_said(tmp_path):
    model, inside, outside = as_model(slow_body), records("P", 6, 100), records("P", 6, 2000)
    pierced, said = codes(outside, saved(model, tmp_path), fallback="prem")
    assert said == {"outside_3d_model", "beyond_3d_model"}
    layered = with_piercing_points(outside, "P", Depth(model="prem"))
    xr.testing.assert_allclose(pierced.piercing_delay, layered.piercing_delay, atol=0.01)
    assert codes(inside, saved(model, tmp_path))[1] == {"beyond_3d_model"}
    model.vs[5:10] = np.nan
    pierced, said = codes(inside, saved(model[["vs"]], tmp_path, encoding={"vs": {"_FillValue": 99999.0}}))
    assert said == {"gaps_in_3d_model", "beyond_3d_model", "one_speed_in_3d_model"}
    assert np.isfinite(pierced.piercing_delay).all()


FAULTS = {
    "no axis named depth": lambda model: model.isel(depth=0, drop=True),
    "neither vp nor vs, but dvs": lambda model: model[["vs"]].rename(vs="dvs"),
    "perturbations": lambda model: model.assign(vs=model.vs - model.vs.mean()),
    "swapped": lambda model: model.rename(vp="vs", vs="vp"),
    "and no other": lambda model: model.expand_dims(period=2),
    "holds no velocity": lambda model: model * np.nan,
    "labelled km": lambda model: model.assign_coords(depth=("depth", 1000 * DEPTHS, {"units": "km"})),
    "of the mantle": lambda model: model.assign(vp=0 * model.vp + 8.1, vs=0 * model.vs + 4.5),
    "not in degrees": lambda model: model.assign_coords(latitude=1e5 * model.latitude),
}


def plan_with(**sections):
    return Plan(
        Configuration({"stations": ["XX.A"], "source": {"waveforms": "http://127.0.0.1:9"}} | sections)
    )


@pytest.mark.parametrize("fault", FAULTS)
def test_a_model_that_cannot_serve_is_refused_by_name_before_any_job(tmp_path, fault):
    with pytest.raises(InputError, match=f"depth.model: .*model.nc.*{fault}"):
        plan_with(depth={"model": saved(FAULTS[fault](as_model(slow_body)), tmp_path)})


def test_a_huge_model_is_refused_before_it_is_read(tmp_path):
    with netCDF4.Dataset(tmp_path / "model.nc", "w") as file:
        for name in ("depth", "latitude", "longitude"):
            file.createDimension(name, 3000)
            file.createVariable(name, "f4", name)[:] = np.linspace(0, 80, 3000)
        file.createVariable("vs", "f4", ("depth", "latitude", "longitude"), zlib=True)
    with pytest.raises(InputError, match="27,000,000,000 nodes"):
        load_grid(str(tmp_path / "model.nc"))


@pytest.mark.parametrize("kind", ["NETCDF3_CLASSIC", "NETCDF4"])
def test_a_missing_cut_or_misplaced_file_is_refused(tmp_path, kind):
    path = saved(as_model(slow_body), tmp_path, format=kind)
    with pytest.raises(InputError, match="pmp.model: .*Only depth.model"):
        plan_with(pmp={"model": path})
    (tmp_path / "cut.nc").write_bytes((tmp_path / "model.nc").read_bytes()[:-50_000])
    for name, words in (("cut.nc", "cut short"), ("absent.nc", "is not a file")):
        with pytest.raises(InputError, match=f"{name}.*{words}"):
            plan_with(depth={"model": str(tmp_path / name)})
