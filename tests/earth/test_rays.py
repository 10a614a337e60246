import numpy as np
import pytest
from geographiclib.geodesic import Geodesic
from hypothesis import given
from hypothesis import strategies as st
from obspy.taup import TauPyModel

from lithoflow.earth.conversions import ConversionTable
from lithoflow.earth.geometry import KM_PER_DEGREE, destination, distance_and_azimuth
from lithoflow.earth.models import load_model, velocities_at
from lithoflow.earth.travel_times import travel_times
from lithoflow.inputs.model_files import model_path
from lithoflow.signal.rotations import wrap
from tests.support.windows import CRUST, TIMES

TAUP = TauPyModel("iasp91")
RANGES = {"P": (30, 95), "S": (33, 88), "SKS": (85, 120), "ScS": (50, 75), "PP": (95, 165), "PKP": (120, 140)}


def assert_agrees_with_taup(table, taup, phase, count):
    random = np.random.default_rng(0)
    depth, distance = 690 * random.random(count) ** 2, random.uniform(*RANGES[phase], count)
    theirs = [taup.get_travel_times(*ray, [phase.replace("PKP", "PKIKP")])[0] for ray in zip(depth, distance)]
    ours = table.arrival(phase, depth, distance)
    np.testing.assert_allclose(ours.time, [arrival.time for arrival in theirs], atol=0.1)
    np.testing.assert_allclose(ours.slowness, [arrival.ray_param / 6371 for arrival in theirs], atol=0.0002)


@pytest.mark.parametrize("phase", RANGES)
def test_the_shipped_table_agrees_with_taup(phase):
    assert_agrees_with_taup(TIMES, TAUP, phase, 25)


@pytest.mark.long
@pytest.mark.parametrize("model", ["prem", str(model_path("ak135"))])
def test_other_tables_are_built_into_the_cache(model, tmp_path):
    assert_agrees_with_taup(
        travel_times(model, tmp_path), TauPyModel("prem" if model == "prem" else "ak135"), "S", 10
    )
    assert len(list(tmp_path.rglob("*.npz"))) == 1


@pytest.mark.parametrize("depth", [10.0, 500.0])
@pytest.mark.parametrize(
    ("parent", "boundary", "distances"),
    [
        ("S", 410, (80, 90)),
        ("SKS", 410, (85, 120)),
        ("SKS", 660, (85, 120)),
        ("ScS", 660, (50, 75)),
        ("P", 660, (35, 90)),
    ],
)
def test_conversions_agree_with_taup(parent, boundary, distances, depth):
    distance = np.linspace(*distances, 5)
    ray, name = (np.full(5, depth), distance), f"{parent}{boundary}{'s' if parent == 'P' else 'p'}"
    table = ConversionTable(load_model("iasp91"), np.array([float(boundary)]))
    ours = table.trace(parent[0], TIMES.arrival(parent, *ray).slowness, TIMES.slowness_gradient(parent, *ray))
    converted, direct = ([TAUP.get_pierce_points(depth, x, [p])[0] for x in distance] for p in (name, parent))
    np.testing.assert_allclose(
        ours.delay[:, 0], [abs(a.time - b.time) for a, b in zip(converted, direct)], atol=0.3
    )
    offsets = [
        6371 * (a.pierce["dist"][-1] - a.pierce["dist"][a.pierce["depth"] == boundary][-1]) for a in converted
    ]
    np.testing.assert_allclose(ours.offset[:, 0], offsets, rtol=0.05)


def test_depths_beyond_the_critical_angle_are_masked():
    ray = (np.array([10.0]), np.array([65.0]))
    assert not TAUP.get_travel_times(10, 65, ["S410p"])
    table = ConversionTable(load_model("iasp91"), np.array([35.0, 410.0]))
    delay = table.trace("S", TIMES.arrival("S", *ray).slowness, TIMES.slowness_gradient("S", *ray)).delay
    assert np.isfinite(delay[0]).tolist() == [True, False]


@pytest.mark.parametrize(("name", "moho"), [("iasp91", 35), ("AK135", 35), ("prem", 24.4)])
def test_named_models_have_their_moho(name, moho):
    assert load_model(name).crust().tops[-1] == pytest.approx(moho)


def test_a_half_space_gives_way_to_the_deeper_mantle():
    np.testing.assert_allclose(
        velocities_at(CRUST, np.array([10.0, 50.0, 500.0]))[0], [6.3, 8.1, 9.66], atol=0.02
    )


@given(st.floats(-89, 89), st.floats(-180, 180), st.floats(0, 360), st.floats(1, 179))
def test_great_circles_agree_with_geographiclib(latitude, longitude, azimuth, arc):
    theirs = Geodesic(6371e3, 0).ArcDirect(latitude, longitude, azimuth, arc)
    there = destination(latitude, longitude, azimuth, arc * KM_PER_DEGREE)
    assert distance_and_azimuth(*there, theirs["lat2"], theirs["lon2"])[0] < 1e-6
    distance, heading = distance_and_azimuth(latitude, longitude, *there)
    assert distance == pytest.approx(arc) and abs(wrap(heading - azimuth)) < 1e-6
