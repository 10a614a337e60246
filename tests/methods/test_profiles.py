import numpy as np
import pytest
import xarray as xr

from lithoflow.earth.geometry import KM_PER_DEGREE
from lithoflow.earth.models import LayeredModel
from lithoflow.methods.ccp import ccp_profile, ccp_volume
from lithoflow.methods.pmp import pick_pmp
from lithoflow.methods.prf import p_receiver_functions
from lithoflow.methods.profiles import pmp_profile
from lithoflow.methods.srf import s_receiver_functions
from lithoflow.settings import Ccp, Depth, Prf, Profile
from tests.support import trials
from tests.support.windows import CRUST, windows

LINE = Profile(start=(0, 0), end=(0, 2.7))


@pytest.mark.long
def test_the_profile_over_a_step_holds_the_truth():
    assert np.mean([trials.moho_step(seed) for seed in range(2)]) >= 0.9


def test_the_profile_s_rules():
    def station(number, azimuths, latitude=0):
        data = windows(
            "PmP",
            len(azimuths),
            back_azimuth=azimuths,
            station=f"SY.S{number}",
            position=(latitude, 0.8 + number / 5),
        )
        return pick_pmp(data, trials.FLAT, model=CRUST)

    stations = [station(n, [268, 120, 90][: 2 + (n < 5)]) for n in range(6)] + [
        station(6, [90] * 3, latitude=3)
    ]
    profile = pmp_profile(stations, LINE)
    assert dict(zip(profile.event_id.values, profile.record_status.values)) == {
        "e0": "used",
        "e1": "back_azimuth",
        "e2": "few_stations",
    }
    assert "SY.S6" not in profile.station


def moho(kilometres):
    return 30 + 0.06 * kilometres


@pytest.fixture(scope="module")
def dipping():
    """Each record sees the flat crust of the place where it converts."""
    products = {"P": [], "S": []}
    for number, kilometres in enumerate(range(30, 280, 20)):
        for phase, slowness, speed in (("P", 0.065, 3.6), ("S", 0.1, 6.3)):
            parts = []
            for event, azimuth in enumerate((80, 100, 260, 280)):
                offset = moho(kilometres) * np.tan(np.arcsin(slowness * speed)) * np.sin(np.radians(azimuth))
                model = LayeredModel.from_rows(
                    [[moho(kilometres + offset), *CRUST.rows[0, 1:]], CRUST.rows[1]]
                )
                part = windows(
                    phase,
                    1,
                    model,
                    9 * number + event,
                    0.005,
                    0,
                    azimuth,
                    slowness,
                    position=(0, kilometres / KM_PER_DEGREE),
                )
                parts.append(part.assign(origin_time=part.origin_time + np.timedelta64(event, "D")))
            data = xr.concat(parts, "record")
            products[phase].append(
                p_receiver_functions(data, Prf(gauss=[2.5])) if phase == "P" else s_receiver_functions(data)
            )
    return products["P"], products["S"]


@pytest.fixture
def crustal(tmp_path):
    np.savetxt(tmp_path / "model.txt", [[70, *CRUST.rows[0, 1:]], CRUST.rows[1]])
    return Depth(model=str(tmp_path / "model.txt"))


@pytest.mark.parametrize("wave", "ps")
def test_a_dipping_moho_is_imaged(dipping, crustal, wave):
    image = ccp_profile(*dipping, LINE, Ccp(max_depth=60), crustal).sel(
        depth=slice(20, 60), position=slice(40, 260)
    )
    assert np.abs(image[f"{wave}_amplitude"].idxmax("depth") - moho(image.position)).max() <= 2
    at_moho = image.sel(depth=moho(image.position), method="nearest")
    assert (at_moho[f"{wave}_hits"] >= 3).all()
    assert (at_moho[f"{wave}_amplitude"] > 2 * at_moho[f"{wave}_amplitude_std"]).mean() > 0.8


def test_the_volume_is_empty_away_from_the_rays(dipping, crustal):
    settings = Ccp(max_depth=60, grid={"south_west": (-1, 0.5), "north_east": (1, 2), "spacing": 0.25})
    volume = ccp_volume(*dipping, settings, crustal).sel(depth=slice(20, 60))
    assert (
        np.abs(
            volume.p_amplitude.sel(latitude=0).idxmax("depth") - moho(volume.longitude * KM_PER_DEGREE)
        ).max()
        <= 2
    )
    assert np.isnan(volume.p_amplitude.sel(latitude=1)).all() and volume.p_hits.sel(latitude=1).sum() == 0


def test_no_station_gives_empty_profiles():
    assert "no picks" in pmp_profile([], LINE).note and "No P or S" in ccp_profile([], [], LINE).note


def test_an_event_counts_once_though_catalogues_differ_on_its_time(dipping, crustal):
    stations, settings = dipping[0], Ccp(max_depth=60)
    shifted = [
        station.assign(origin_time=station.origin_time + np.timedelta64(number % 4, "s"))
        for number, station in enumerate(stations)
    ]
    one, several = (ccp_profile(records, [], LINE, settings, crustal) for records in (stations, shifted))
    assert np.isfinite(one.p_amplitude_std).any()
    xr.testing.assert_equal(one.p_amplitude_std, several.p_amplitude_std)


@pytest.mark.parametrize("wave", "ps")
def test_a_flat_moho_under_a_mountain_front_and_a_seafloor_is_flat_below_sea_level(crustal, wave):
    products = {"p": [], "s": []}
    for number, elevation in enumerate((-2.0, 0.0, 4.5)):  # km
        model = LayeredModel.from_rows([[40 + elevation, *CRUST.rows[0, 1:]], CRUST.rows[1]])
        data = windows(
            wave.upper(), 6, model, noise=0.002, station=f"SY.S{number}", position=(0, 1.35 * number)
        )
        method = p_receiver_functions if wave == "p" else s_receiver_functions
        products[wave].append(method(data.assign_attrs(station_elevation=1000 * elevation)))
    for datum, depths in (("station", [38, 40, 44.5]), ("sea_level", [40, 40, 40])):
        image = ccp_profile(
            *products.values(), LINE, Ccp(max_depth=60), crustal.model_copy(update={"datum": datum})
        )
        found = image[f"{wave}_amplitude"].sel(depth=slice(20, 60), position=[0, 150, 300]).idxmax("depth")
        assert found.values == pytest.approx(depths, abs=1.5)
        assert ("differ by 6.5 km" in image.note) == (datum == "station")
