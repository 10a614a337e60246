"""Single formulas against their closed forms. An error in one can hide in a result that is only roughly checked."""

import numpy as np
import pytest
import xarray as xr

from lithoflow.earth.conversions import layer_delays
from lithoflow.earth.dipping import arrivals_over_flat_moho
from lithoflow.earth.models import LayeredModel
from lithoflow.methods.harmonics.patterns import without_directional_terms
from lithoflow.methods.hk.surface import noise_weights, phase_significance, stack_surfaces
from lithoflow.methods.pmp.means import mean_and_error
from lithoflow.methods.srf import s_receiver_functions
from lithoflow.methods.stacking.bootstrap import bootstrap_stack
from lithoflow.methods.stacking.screening import inverse_variance, select
from lithoflow.settings import Hk, Screening, Srf
from lithoflow.settings.s_waves import CRITERIA
from lithoflow.signal.filters import hilbert, whiten
from lithoflow.signal.statistics import robust_std, three_quarter_subsets
from tests.support.windows import windows


def test_the_incidence_of_s_on_a_half_space():
    """The free surface moves along (cos 2j, −2 p Vs² cos i / Vp), so tan(incidence) is their ratio."""
    vp, vs, slowness = 6.0, 3.5, 0.11
    half_space = LayeredModel.from_rows([[10, vp, vs, 2.7], [0, vp, vs, 2.7]])
    srf = s_receiver_functions(windows("S", 3, half_space, noise=1e-4, slowness=slowness))
    upward = 2 * slowness * vs**2 * np.sqrt(vp**-2 - slowness**2)
    expected = np.degrees(np.arctan(upward / (1 - 2 * (vs * slowness) ** 2)))
    assert srf.sizes["record"] == 3 and srf.incidence.values == pytest.approx(expected, abs=0.6)
    theory = np.degrees(np.arcsin(slowness * Srf().surface_vs))
    assert srf.incidence_theory.values == pytest.approx(theory, abs=0.01)


def test_each_criterion_chooses_by_its_own_measure():
    columns = {"lqr": [1, 2, 3, 4], "amp": [3, 4, 1, 2], "distance": [70.1] * 4, "event_depth": [10] * 4}
    records = xr.Dataset({name: ("record", np.array(values, float)) for name, values in columns.items()})
    chosen = select(records.assign(phase=("record", ["S"] * 4)), Screening(fraction=0.25), 0).chosen
    expected = {"lowest_lqr": 0, "highest_lqr": 3, "lowest_amp": 2, "highest_amp": 1}
    for criterion, record in expected.items():
        assert np.flatnonzero(chosen[CRITERIA.index(criterion)]).tolist() == [record]
    assert np.diff(inverse_variance(np.arange(1.0, 5), np.arange(1.0, 5))).max() < 0


@pytest.mark.parametrize("count", [5, 60])
def test_the_bootstrap_s_error_is_the_standard_error_of_the_mean(count):
    random = np.random.default_rng(0)
    traces = random.normal(size=(count, 4))
    stack = bootstrap_stack(traces, np.ones(count), np.arange(count), 20_000, random)
    assert stack.error == pytest.approx(traces.std(axis=0, ddof=1) / np.sqrt(count), rel=0.03)
    assert stack.freedom == pytest.approx(count - 1)


def test_the_spread_of_three_quarter_subsets_gives_the_standard_error():
    random = np.random.default_rng(0)
    values = random.normal(size=40)
    members, factor = three_quarter_subsets(random, 5000, 40)
    assert factor * np.std(members @ values / 30) == pytest.approx(values.std(ddof=1) / np.sqrt(40), rel=0.05)
    assert robust_std(random.normal(size=100_000)) == pytest.approx(1, abs=0.02)


def test_the_mean_of_picks_has_their_error_or_their_scatter():
    assert mean_and_error(np.full(4, 7.0), np.full(4, 0.2)) == pytest.approx((7, 0.1))
    values = np.array([6.0, 7, 8, 9])
    assert mean_and_error(values, np.full(4, 0.01)) == pytest.approx((7.5, values.std(ddof=1) / 2))


@pytest.mark.parametrize(("arrival", "sign"), [(4.35, 1), (14.64, 1), (18.99, -1)])
def test_each_arrival_adds_to_the_h_kappa_stack_with_its_own_sign_and_weight(arrival, sign):
    """The times are those of Zhu & Kanamori's (2000) equations, for 35 km, 6.3 km/s, 1.75 and 0.06 s/km."""
    time, slowness, settings = np.arange(-10, 60, 0.1), np.full(3, 0.06), Hk(vp=6.3, weights=(0.5, 0.3, 0.2))
    delays = np.array(layer_delays(np.array(35.0), 6.3, np.array(1.75), 0.06))
    phase = int(np.abs(delays - arrival).argmin())
    assert delays[phase] == pytest.approx(arrival, abs=0.01)
    traces = [sign * np.outer([0.9, 1.0, 1.1], np.exp(-((time - arrival) ** 2)))]
    shares = np.full((1, 3), 1 / 3)
    stack = stack_surfaces(traces, time, slowness, shares, np.array([35.0]), np.array([1.75]), settings)
    assert stack.item() == pytest.approx(settings.weights[phase], abs=0.01)
    significance = phase_significance(traces, time, slowness, shares[0], np.array([35, 1.75]), 6.3)
    assert significance[phase] == pytest.approx(np.sqrt(3) / 0.1, rel=0.02)


def test_noisy_records_count_less_in_h_kappa():
    time = np.arange(-30.0, 10)
    radial = np.outer([1, 2, 3], (-1) ** np.arange(len(time)))[None]
    weights = noise_weights(xr.Dataset({"radial": (("gauss", "record", "time"), radial)}, {"time": time}))
    assert weights == pytest.approx(1 / (np.array([1, 4, 9]) + 2))


def test_removing_the_directional_terms_leaves_the_isotropic_radial():
    back_azimuth = np.arange(0.0, 360, 15)
    phase = np.radians(back_azimuth - 40)[:, None]
    radial = 0.3 + 0.1 * np.cos(phase) + 0.05 * np.cos(2 * phase)
    transverse = -0.1 * np.sin(phase) - 0.05 * np.sin(2 * phase)
    isotropic, order = without_directional_terms(radial, transverse, back_azimuth)
    assert order == 2 and isotropic == pytest.approx(0.3)


def test_the_hilbert_transform_turns_a_cosine_into_a_sine():
    phase = 0.3 * np.arange(2000)
    assert hilbert(np.cos(phase))[800:1200] == pytest.approx(np.sin(phase)[800:1200], abs=0.01)


def test_whitening_flattens_the_spectrum():
    red = np.where(np.arange(1024) >= 100, 0.5 ** np.abs(np.arange(1024) - 100.0), 0)[None]
    amplitude = np.abs(np.fft.rfft(whiten(red[:, None], red, 0.1, 1e-6)[0, 0]))
    assert amplitude.max() / amplitude.min() < 1.05  # it was 3


def test_near_the_vertical_a_slight_dip_changes_no_radial():
    """Each wave is then split anew into SV and SH at every boundary, so their coefficients must agree."""
    upper, lower, mantle = (4.0, 2.0, 2.2), (6.4, 3.7, 2.8), (8.1, 4.5, 3.3)
    depths, slowness = (np.array(4.0), np.array(35.0)), np.array(0.001)
    flat, dipping = (
        arrivals_over_flat_moho((upper, lower, mantle), depths, np.array(slope), slowness).motion[:, 0]
        for slope in (0j, 0.01j)
    )
    assert dipping == pytest.approx(flat, rel=0.02, abs=1e-6)
