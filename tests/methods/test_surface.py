"""The Moho from neighbours, on arrays whose posteriors are made from arrival times."""

import itertools

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st

from lithoflow.methods.surface import chain, moho_surface
from lithoflow.methods.surface.densities import LOG_DEPTHS, STEP, normalised
from lithoflow.methods.surface.sections import lines_of, surface_along
from lithoflow.methods.surface.station_paths import random_path
from lithoflow.products.summary.row import Row
from lithoflow.products.summary.stations import StationSummary, add_network, rows_of
from lithoflow.report import plot_moho_surface
from lithoflow.settings import Network
from tests.benchmarks.surfaces import resolved_in_noise, scores
from tests.support.arrays import PRIOR, Prior, as_inputs, clear_station, place, row_of, times


def line(depths, spacing=15.0, centre=(40.0, 100.0), network="LN", **options):
    east = spacing * (np.arange(len(depths)) - (len(depths) - 1) / 2)
    return [
        clear_station(f"{network}.S{number:02}", depth, *where, **options)
        for number, (depth, *where) in enumerate(zip(depths, *place(east, 0 * east, centre)))
    ]


def surface_of(stations, **options):
    return moho_surface(*as_inputs(stations), **options)


def width(surface):
    return (surface.network_moho_upper - surface.network_moho_lower).values


def depth_at(surface, latitude, longitude):
    return surface_along(surface, np.atleast_1d(latitude), np.atleast_1d(longitude))["moho_depth"]


def test_the_sums_along_a_chain_equal_a_sum_over_all_depths():
    from scipy.stats import t

    random, points = np.random.default_rng(0), np.array([[0, 0, 0], [20.0, 0, 0], [70.0, 0, 0]])
    prior = normalised(np.exp(-0.5 * ((LOG_DEPTHS - np.log([[30], [35], [40]])) / 0.2) ** 2))
    likelihood = 1 + 0.9 * np.sin(LOG_DEPTHS * random.uniform(10, 30, (3, 1)))
    stations = chain.Stations(
        points, likelihood, prior, *np.ones((2, 3)), *np.zeros((2, 3)), np.ones(3, bool)
    )
    steps = []
    for there, distance in ((1, np.hypot(20, 3)), (2, np.hypot(50, 3))):
        drift = STEP * t.pdf(LOG_DEPTHS - LOG_DEPTHS[:, None], 3, scale=0.06 * np.sqrt(distance / 30))
        steps.append(np.exp(-distance / 200) * drift + (1 - np.exp(-distance / 200)) * prior[there])
    seen = 0.9 * likelihood + 0.1
    middle = ((prior[0] * seen[0]) @ steps[0]) * (steps[1] @ seen[2])
    parameters, tour = chain.Parameters(0.06, 200.0, 0.1), np.arange(3)
    ours = chain.expected_from_neighbours(stations, tour[:, None], parameters)[1]
    assert ours == pytest.approx(normalised(middle), abs=2e-5)
    assert chain.log_probability(stations, tour, parameters) == pytest.approx(
        np.log(middle @ seen[1]), abs=1e-3
    )


@given(st.lists(st.tuples(*[st.integers(0, 3)] * 3), min_size=2, max_size=40), st.integers(0, 9))
def test_a_tour_visits_each_station_once_also_where_they_coincide(points, seed):
    tour = random_path(np.array(points, float), np.random.default_rng(seed))
    assert sorted(tour) == list(range(len(points)))


@pytest.mark.long
@pytest.mark.trial
def test_intervals_hold_over_a_step_a_basin_and_misleading_stations():
    layouts = ({}, {"count": 40, "spacing": 8.0, "is_line": True})
    tables = [pd.concat([scores(seed, **layout) for seed in range(3)]) for layout in layouts]
    for table in tables:
        assert table.holds.mean() >= 0.9 and table["holds on the grid"].mean() >= 0.9
        assert table[table["by the step"]].holds.mean() >= 0.9
        assert table.resolved.sum() > table["resolved alone"].sum()
        # A misleading station keeps its own verdict, with a finding. It must not pass its depth on.
        assert table[~table["resolved alone"]].wrong.mean() < 0.01
    contradicted = pd.concat(tables).groupby("misleads").contradicted.mean()
    assert contradicted[True] > 0.5 and contradicted[False] < 0.03


def test_a_step_stays_a_step():
    truth = [32] * 8 + [44] * 8
    surface = surface_of(line(truth))
    assert surface.network_moho_depth.values == pytest.approx(truth, abs=1.5)
    assert surface.network_moho_resolved.sum() >= 14 and not surface.contradicted.any()
    over_it = surface.sel(latitude=40, longitude=100, method="nearest")
    assert over_it.moho_lower < 32 and over_it.moho_upper > 44


@pytest.mark.long
def test_roughness_and_length_scale_are_learned():
    random = np.random.default_rng(0)
    flat, rough, broken = (
        surface_of(line(depths))
        for depths in (
            [40] * 24,
            40 * np.exp(np.cumsum(random.normal(0, 0.06, 24))),
            ([30] * 4 + [48] * 4) * 3,
        )
    )
    assert rough.roughness > 3 * flat.roughness and flat.length_scale > 5 * broken.length_scale


def test_the_error_from_vp_does_not_shrink():
    """Vp is known to 4 %, and a depth from multiples goes as Vp to the power 1.17."""
    few, many = (width(surface_of(line([40] * count))) for count in (4, 40))
    assert many.min() > 0.85 * 40 * 3.92 * 1.17 * 0.255 / 6.4 and np.median(many) > 0.85 * np.median(few)


def test_ps_alone_leaves_the_depth_to_the_prior_of_vp_vs_however_many_see_it():
    surface = surface_of(line([40] * 40, multiples=False))
    assert not surface.network_moho_resolved.any() and width(surface).min() > 10


@pytest.mark.long
def test_a_prior_counts_once():
    """Forty times a prior about 28 km would pull each station's wide likelihood about 45 km far up."""
    shallow, deep = (
        surface_of(line([45] * 40, multiples=False, prior=Prior(usual))).network_moho_depth.median()
        for usual in (28, 60)
    )
    assert shallow == pytest.approx(deep, abs=1.5) and shallow == pytest.approx(45, abs=2.5)


@pytest.mark.long
def test_noise_resolves_nothing():
    assert [resolved_in_noise(seed) for seed in range(2)] == [0, 0]


@pytest.mark.parametrize("power", [0.5, 1, 2, 3, 8])
def test_a_leaning_to_the_deepest_moho_does_not_add_up_to_an_answer(power):
    """The inversion leans so wherever it sees no arrival."""
    random, stations = np.random.default_rng(0), []
    for number, where in enumerate(zip(*place(*random.uniform(-80, 80, (2, 50))))):
        inversion = PRIOR.posterior(f"NO.S{number:02}", PRIOR.depth**power, random)
        stations.append((row_of(inversion, *where), inversion))
    surface = surface_of(stations)
    assert not surface.network_moho_resolved.any() and np.isnan(surface.moho_depth).all()


def test_a_misleading_station_is_named_and_stations_without_data_are_not_resolved():
    stations = line([40] * 4 + [22] + [40] * 8)
    stations[4][0].moho_resolved = True
    stations[8] = (Row("LN.S08", "no_data", stations[8][0].latitude, stations[8][0].longitude), None)
    flat = PRIOR.posterior("LN.S10", np.ones(len(PRIOR.depth)), np.random.default_rng(0))
    stations[10] = (row_of(flat, stations[10][0].latitude, stations[10][0].longitude), flat)
    summary, inversions = as_inputs(stations)
    results = [StationSummary(row, []) for row in rows_of(summary)]
    add_network(results, moho_surface(summary, inversions))
    rows = [result.row for result in results]
    assert [row.network_moho_depth for row in rows] == pytest.approx([40] * 4 + [22] + [40] * 8, abs=2)
    assert [number for number, row in enumerate(rows) if not row.network_moho_resolved] == [8, 10]
    assert [(result.row.station, found.code) for result in results for found in result.findings] == [
        ("LN.S04", "neighbours_contradict")
    ]
    assert rows[4].moho_resolved and rows[4].moho_depth < 24 and not rows[4].attention


def ambiguous(name, likelihood, where):
    inversion = PRIOR.posterior(name, likelihood, np.random.default_rng(0))
    return row_of(inversion, *where), inversion


def arrivals_from(depth, ps_error=0.15, has_multiple=True):
    ps, ppps = times(depth, 6.4, 1.76)
    return PRIOR.likelihood(ps, ppps if has_multiple else np.nan, ps_error)


@pytest.mark.parametrize(
    "likelihood",
    [arrivals_from(33) + 0.5 * arrivals_from(46), arrivals_from(34, 0.3, False)],
    ids=["two depths", "wide"],
)
def test_copies_of_one_ambiguity_resolve_nothing_and_a_clear_station_narrows_them(likelihood):
    places = list(zip(*place(10.0 * np.arange(9), np.zeros(9))))
    copies = [ambiguous(f"LN.S{number}", likelihood, where) for number, where in enumerate(places)]
    assert not any(row.moho_resolved for row, _ in copies)
    assert not surface_of(copies).network_moho_resolved.any()
    copies[4] = clear_station("LN.S4", 33, *places[4])
    assert (surface_of(copies).network_moho_upper[3:6] < copies[0][0].moho_upper - 4).all()


def test_a_clear_station_keeps_its_answer_between_unlike_neighbours():
    stations = line([32, 55, 38], spacing=80.0)
    surface = surface_of(stations)
    assert surface.network_moho_resolved.all() and surface.contradicted[1]
    assert all(width(surface) <= [row.moho_upper - row.moho_lower + 1e-6 for row, _ in stations])
    assert depth_at(surface, stations[1][0].latitude, stations[1][0].longitude) == pytest.approx(55, abs=3)


def test_sensors_in_doubt_are_confirmed_by_sound_neighbours_but_not_by_each_other():
    stations = line([40] * 8)
    names = [row.station for row, _ in stations]
    assert surface_of(stations, in_doubt=names[3:4]).network_moho_resolved.all()
    assert not surface_of(stations, in_doubt=names).network_moho_resolved.any()


def test_a_flat_moho_under_mountains_is_flat_below_sea_level():
    heights = np.array([0.2, 3.0, 0.5, 4.0, 0.1, 2.5])
    stations = [
        clear_station(f"MT.S{number}", 30 + height, *place(12.0 * number, 0), elevation=1000 * height)
        for number, height in enumerate(heights)
    ]
    for datum, expected in (("sea_level", [30] * 6), ("station", 30 + heights)):
        surface = surface_of(stations, datum=datum)
        assert surface.network_moho_depth.values == pytest.approx(30 + heights, abs=1)
        under = depth_at(surface, surface.station_latitude.values, surface.station_longitude.values)
        assert under == pytest.approx(expected, abs=1)


@pytest.mark.long
@pytest.mark.parametrize("centre", [(-17, 180), (51, 0), (-89.8, 40), (90, 0), (78, -179.5)])
def test_a_line_anywhere_on_earth(centre):
    truth = np.linspace(32, 40, 9)
    surface = surface_of(line(truth, centre=centre))
    assert surface.network_moho_depth.values == pytest.approx(truth, abs=1.5)
    under = depth_at(surface, surface.station_latitude.values, surface.station_longitude.values)
    assert under == pytest.approx(surface.network_moho_depth.values, abs=0.5)
    assert np.isnan(depth_at(surface, *place(np.array([0, 0, 120]), np.array([45, -45, 0]), centre))).all()
    for axis in (surface.latitude, surface.longitude):
        assert np.ptp(np.diff(axis)) < 1e-8 and axis[1] > axis[0]
    assert abs(centre[0]) > 85 or np.ptp(surface.longitude.values) < 15
    (found,) = lines_of(surface)
    assert found.half_width < 26 and len(plot_moho_surface(surface).places) == 9


def test_networks_far_apart_and_lone_stations_leave_each_other_alone():
    here, there = line([30] * 6), line([55] * 5, centre=(-30, -68), network="AN")
    lone = clear_station("XX.LONE", 40, 10.0, 20.0)
    both, alone = surface_of([*here, *there, lone]), surface_of(here)
    xr.testing.assert_equal(both.network_moho_depth.sel(station=alone.station), alone.network_moho_depth)
    assert "XX.LONE" not in both.station and both.moho_depth.size < 1e7
    found = depth_at(both, np.array([40, -30, 10]), np.array([100, -68, 20]))
    assert found == pytest.approx([30, 55, np.nan], abs=2, nan_ok=True)
    assert [len(plot_moho_surface(both, number).places) for number in (1, 2)] == [6, 5]


def test_without_neighbours_the_surface_is_empty():
    unplaced = [clear_station(f"XX.S{number}", 40, 0.0, 0.0) for number in range(3)]
    for surface in (
        surface_of([]),
        surface_of(line([40])),
        surface_of(line([40] * 3, spacing=250)),
        surface_of(unplaced),
        surface_of(line([40] * 3), settings=Network(enabled=False)),
    ):
        assert surface.moho_depth.size == surface.sizes["station"] == 0 and not lines_of(surface)
        assert plot_moho_surface(surface).empty_reason


def test_stations_without_an_inversion_count_with_their_h_kappa():
    stations = line([40] * 5)
    for row, _ in stations:
        row.moho_depth_std, row.moho_basis = 1.8, "H-kappa"
    surface = surface_of([(row, None) for row, _ in stations])
    assert surface.network_moho_depth.values == pytest.approx([40] * 5, abs=1) and width(surface).min() > 5


def test_parallel_lines_are_found_and_a_patch_is_none():
    rows = [line([40] * 7, 10, tuple(map(float, place(0, north))), f"L{north}") for north in (0, 60)]
    assert len(lines_of(surface_of([*rows[0], *rows[1]]))) == 2
    patch = [
        clear_station(f"PA.S{east}{north}", 40, *place(15.0 * east, 15.0 * north))
        for east, north in itertools.product(range(3), repeat=2)
    ]
    assert lines_of(surface_of(patch)) == []
