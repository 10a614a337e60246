import numpy as np
import pyproj
import pytest
from hypothesis import given
from hypothesis import strategies as st

from lithoflow.earth.coasts import coastlines
from lithoflow.products.summary.row import Row
from lithoflow.products.summary.stations import summarise
from lithoflow.report import plot_map
from lithoflow.report.figures.maps.projections import Projection

LATITUDES, LONGITUDES = st.floats(-90, 90), st.floats(-180, 360)


def network(places, **columns):
    return summarise([Row(f"XX.S{index}", "ok", *place, **columns) for index, place in enumerate(places)])


@given(LATITUDES, LONGITUDES, st.floats(0, 360), st.floats(0.01, 100))
def test_a_region_is_projected_as_proj_does(latitude, longitude, azimuth, arc):
    latitude = round(latitude, 2)  # PROJ loses digits just beside a pole
    east, north, _ = pyproj.Geod(a=6371, b=6371).fwd(longitude, latitude, azimuth, np.radians(arc) * 6371)
    theirs = pyproj.Proj(proj="laea", lat_0=latitude, lon_0=longitude, R=6371)(east, north)
    assert Projection(latitude, longitude).points(north, east) == pytest.approx(theirs, abs=0.01)


@given(LATITUDES, st.floats(-179, 179), st.floats(-180, 180))
def test_the_world_is_projected_as_proj_does(latitude, offset, centre):
    theirs = pyproj.Proj(proj="hammer", lon_0=centre, R=6371)(centre + offset, latitude)
    assert Projection(0, centre, True).points(latitude, centre + offset) == pytest.approx(theirs, abs=0.01)


@pytest.mark.parametrize(
    "projection",
    [Projection(0, 0, True), Projection(0, 160, True), Projection(-90, 0), Projection(-40, -100)],
)
def test_no_coast_is_drawn_across_the_map(projection):
    x, y = projection.line(*coastlines())
    assert np.nanmax(np.hypot(np.diff(x), np.diff(y))) < 1000 and np.isfinite(x).sum() > 50_000


def test_the_coasts_pass_known_capes():
    for cape in ((-34.83, 20.0), (71.39, -156.48), (-10.69, 142.53)):  # Agulhas, Barrow, York
        assert np.nanmin(np.hypot(*Projection(*cape).points(*coastlines()))) < 15


@pytest.mark.parametrize(
    ("places", "kilometres"),
    [([(0, 179), (0, -179)], 222.4), ([(-89, 0), (-89, 180)], 222.4), ([(90, 0), (89, 300)], 111.2)],
)
def test_neighbours_stay_neighbours_at_the_date_line_and_the_poles(places, kilometres):
    figure = plot_map(network(places))
    first, second = figure.axes[0].collections[0].get_offsets()
    assert np.hypot(*(first - second)) == pytest.approx(kilometres, abs=0.1)
    assert all(0.13 < x < 0.98 and 0.215 < y < 0.93 for _, x, y in figure.places)


def test_the_graticule_is_named_where_it_is():
    axes = plot_map(network([(-1, 178), (1, -178)])).axes[0]
    places = {label.get_text(): label.get_position()[0] for label in axes.get_xticklabels()}
    assert [places[name] for name in ("179°E", "180°", "179°W")] == pytest.approx([-111.2, 0, 111.2], abs=0.2)


def test_north_points_away_from_the_south_pole():
    axes = plot_map(
        network([(-80, east) for east in (0, 120, 240)], misorientation=0.0), "misorientation"
    ).axes[0]
    arrows = axes.collections[-1]
    outward = arrows.get_offsets() / np.hypot(*arrows.get_offsets().T)[:, None]
    np.testing.assert_allclose(np.column_stack([arrows.U, arrows.V]), outward, atol=1e-3)


@pytest.mark.parametrize(
    ("variable", "flag", "flags"),
    [
        ("moho_depth", "moho_resolved", [True, True, False]),
        ("hk_moho_depth", "hk_resolved", [True, True, False]),
        ("pmp_moho_depth", "pmp_resolved", [True, True, False]),
        ("srf_moho_depth", "srf_moho_doubtful", [False, False, True]),
    ],
)
def test_an_unresolved_value_gets_no_colour(variable, flag, flags):
    summary = network([(0, 0), (1, 1), (2, 0)]).assign(
        {variable: ("station", [30.0, 40, 85]), flag: ("station", flags)}
    )
    crosses, dots = plot_map(summary, variable).axes[0].collections
    assert crosses.get_array() is None and dots.get_clim() == (30, 40)
