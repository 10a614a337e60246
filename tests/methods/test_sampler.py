"""The inversion's parts, each against an answer from elsewhere."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from lithoflow.earth.models import LayeredModel
from lithoflow.earth.plane_wave import plane_wave_response
from lithoflow.inputs.dispersion import Measurement
from lithoflow.methods.inversion import sampling
from lithoflow.methods.inversion.data import dispersion
from lithoflow.methods.inversion.diagnostics import effective_size, modes, r_hat
from lithoflow.methods.inversion.fits import spectrum_of
from lithoflow.methods.inversion.kernels import chains
from lithoflow.methods.inversion.kernels import records as at
from lithoflow.methods.inversion.move_table import MOVES, chosen_moves
from lithoflow.methods.inversion.setup import Site, blank, prior_of
from lithoflow.settings import Inversion
from tests.support import sampling as trials
from tests.support.sampling import PRIOR, as_layers
from tests.support.windows import FOUR_LAYERS

FREQUENCY = np.arange(at.FREQUENCIES) / at.PERIOD
TIME = np.arange(400) / 10


def complex_spectrum(layers, slowness, water_depth=0.0):
    real, imaginary = spectrum_of(layers, slowness, water_depth).reshape(2, -1)
    return real + 1j * imaginary


def trace(layers, slowness, gauss=1.5):
    gain = np.exp(-((np.pi * (FREQUENCY - 1j * at.DAMPING / 2 / np.pi) / gauss) ** 2))
    damped = np.fft.irfft(complex_spectrum(layers, slowness) * gain, 600)[:400]
    return damped * np.exp(at.DAMPING * TIME) * 10 * np.sqrt(np.pi) / gauss


@settings(max_examples=25)
@given(
    st.lists(st.tuples(st.floats(0.3, 15), st.floats(1.8, 4.0)), min_size=1, max_size=5),
    st.floats(0.04, 0.08),
)
def test_the_forward_model_gives_our_plane_waves(crust, slowness):
    rows = [[h, 1.8 * vs, vs, 1.6 + 0.35 * vs] for h, vs in sorted(crust, key=lambda layer: layer[1])]
    model, frequency = LayeredModel.from_rows([*rows, [0, 8.1, 4.5, 3.3]]), np.fft.rfftfreq(8192, 0.1)
    radial, vertical = plane_wave_response(model, np.array([slowness]), frequency, "P")[:, 0]
    gain = np.exp(-((np.pi * frequency / 1.5) ** 2))
    expected = np.fft.irfft(radial / vertical * gain)[:400] / np.fft.irfft(gain)[0]
    np.testing.assert_allclose(trace(as_layers(model.rows), slowness), expected, atol=0.004)


@pytest.mark.parametrize("cover", [[], [[0.6, 2.0, 0.7, 0.77 + 0.64]]])
def test_the_forward_model_gives_pyhk_s(cover):
    import pyhk

    rows = np.array([*cover, *FOUR_LAYERS.rows])
    theirs = pyhk.rfcalc(0, rows[:, 0], rows[:, 2], rows[:, 1] / rows[:, 2], 0.06, 200, 0.1, 1.5, 5)[50:450]
    assert np.corrcoef(trace(as_layers(rows), 0.06), theirs)[0, 1] > 0.999


def test_water_over_a_half_space_against_potentials():
    vp, vs, density, depth, p = 6.0, 3.4, 2.7, 3.0, 0.06
    a, b, w = (np.sqrt(speed**-2 - p**2) for speed in (vp, vs, 1.5))
    rigidity, expected = density * vs**2, []
    for angle in (2 * np.pi * FREQUENCY - 1j * at.DAMPING) * w * depth:
        # Radial and downward motion, shear and normal stress: of P up, P down, S down, and the water's standing wave.
        bend = density - 2 * rigidity * p**2
        up, down = (np.array([p, q, 2 * rigidity * p * q, bend]) for q in (-a, a))
        shear = np.array([-b, p, -bend, 2 * rigidity * p * b])
        water = np.array([0, w * np.cos(angle), 0, -1.027j * np.sin(angle)])
        sizes = np.linalg.solve(np.column_stack([down, shear, -water])[1:], -up[1:])
        motion = up + sizes[0] * down + sizes[1] * shear
        expected.append(-motion[0] / motion[1])
    np.testing.assert_allclose(
        complex_spectrum(as_layers([[0, vp, vs, density]]), p, depth), expected, atol=2e-3
    )


@pytest.mark.parametrize("depth", [0.2, 1.0, 2.5])
def test_a_sensor_inside_a_half_space_against_potentials(depth):
    vp, vs, density, p = 5.0, 2.8, 2.6, 0.06
    a, b = (np.sqrt(speed**-2 - p**2) for speed in (vp, vs))
    shear, bend = 2 * density * vs**2 * p, density * (1 - 2 * vs**2 * p**2)
    # Radial and downward motion, shear and normal stress: of P up, P down and S down.
    waves = np.array([[p, -a, -shear * a, bend], [p, a, shear * a, bend], [-b, p, -bend, shear * b]]).T
    sizes = np.append(1, np.linalg.solve(waves[2:, 1:], -waves[2:, 0]))
    delays = np.exp(-1j * np.outer([-a, a, b], 2 * np.pi * FREQUENCY - 1j * at.DAMPING) * depth)
    radial, downward = (waves[:2] * sizes) @ delays
    layers = as_layers([[1.0, vp, vs, density], [3.0, vp, vs, density], [0, vp, vs, density]])
    real, imaginary = spectrum_of(layers, p, 0.0, depth).reshape(2, -1)
    np.testing.assert_allclose(real + 1j * imaginary, -radial / downward, rtol=2e-3, atol=2e-3)


def prior_depths(site, **changes):
    """The 2.5, 50 and 97.5 % points (km) of the Moho."""
    prior = prior_of(Inversion(**{"ice_probability": 0} | changes), site)
    layers = sampling.layers_of(sampling.draw_models(prior, 3000, np.random.default_rng(0)), prior)
    return np.quantile(layers["cover_thickness"] + layers["crust_thickness"], [0.025, 0.5, 0.975])


def test_high_land_has_a_thick_crust_but_the_tails_are_long():
    coast, plateau, unknown = (prior_depths(Site(ground=ground)) for ground in (0.1, 4.5, np.nan))
    assert coast[1] == pytest.approx(36, abs=1.5) and plateau[1] == pytest.approx(62, abs=3)
    assert coast[0] < 25 and coast[2] > 52 and plateau[0] < 42 and np.ptp(unknown) > 1.2 * np.ptp(coast)


def test_the_user_can_replace_the_elevation_s_prior():
    high = Site(ground=4.5)
    assert prior_depths(high, moho_depth=(30, 2)) == pytest.approx([26, 30, 34], abs=0.5)
    assert prior_depths(high, moho_depths=(20, 40)) == pytest.approx([20.5, 30, 39.5], abs=1)
    assert prior_depths(high, use_elevation=False) == pytest.approx([12, 50, 88], abs=3)


def test_ice_lifts_the_surface_with_little_root_below():
    prior = prior_of(Inversion(ice_probability=0.5), Site(ground=3.5))
    models = sampling.draw_models(prior, 6000, np.random.default_rng(0))
    layers = sampling.layers_of(models, prior)
    ice = layers["thickness"][:, 0] * models["counts"][:, at.ICE]
    rock = layers["cover_thickness"] + layers["crust_thickness"] - ice
    assert np.median(rock[ice > 2.5]) < 42 < 49 < np.median(rock[ice == 0])


def test_the_two_times_are_those_of_the_moho():
    models = sampling.draw_models(PRIOR, 300, np.random.default_rng(0))
    for values, layers in zip(models["values"], sampling.layers_of(models, PRIOR)):
        if layers["moho_width"] == 0:
            thickness, vp, vs, _ = dispersion.rows_of(layers)[: layers["crust_count"]].T
            p_time, s_time = (thickness @ np.sqrt(speed**-2.0 - 0.06**2) for speed in (vp, vs))
            assert values[[at.PS_TIME, at.PPPS_TIME]] == pytest.approx(
                [s_time - p_time, s_time + p_time], rel=0.01
            )


@pytest.mark.long
@pytest.mark.parametrize("name", MOVES)
def test_without_data_each_move_keeps_the_prior(name):
    starts, ends = trials.moved_without_data([MOVES[name]], 3000, 0)
    assert (trials.statistics(starts) != trials.statistics(ends)).any(axis=0).mean() > 0.1
    assert trials.largest_drift(starts, ends) < 4.2


def test_that_check_notices_a_wrong_prior():
    starts = trials.moved_without_data([MOVES["mean Vp"]], 6000, 0)[0]
    assert trials.largest_drift(*trials.moved_without_data([MOVES["mean Vp"]], 3000, 0)) < 4.2
    skewed = starts[starts["values"][:, at.MEAN_VP] > 6.1][:3000]
    assert trials.largest_drift(skewed, starts[-3000:]) > 4.2


@pytest.mark.long
@pytest.mark.parametrize("prior", [PRIOR, prior_of(Inversion(), Site(water_depth=4.0))], ids=["land", "sea"])
def test_without_data_the_whole_sampler_returns_the_prior(prior):
    sampler = sampling.Sampler(prior, blank(at.DATA), np.random.default_rng(1))
    for run in sampler.runs:
        run.choose(chosen_moves(with_s=True))
    for _ in range(56):  # long enough for the thinned samples to be independent, as the test assumes
        sampler.draw_round()
    sampled = trials.statistics(sampler.samples()[:, ::20].ravel())
    drawn = trials.statistics(sampling.draw_models(prior, 5000, np.random.default_rng(2)))
    assert min(stats.ks_2samp(*pair).pvalue for pair in zip(sampled, drawn)) > 1e-4


@pytest.mark.long
def test_ranks_of_the_truth_are_uniform():
    for column in np.transpose([trials.ranks(seed) for seed in range(24)]):
        assert stats.kstest(column, "uniform").pvalue > 0.005


@pytest.mark.parametrize(("memory", "offset"), [(0.0, 0.0), (0.9, 0.0), (0.6, 0.7)])
def test_r_hat_and_the_effective_size_are_arviz_s(memory, offset):
    import arviz
    from scipy.signal import lfilter

    runs = lfilter([1], [1, -memory], np.random.default_rng(0).standard_t(3, (4, 1001)))
    runs[0] += offset
    runs = np.round(runs, 1)  # with ties, as a chain that rejects has
    assert r_hat(runs) == pytest.approx(arviz.rhat(runs), abs=1e-6)
    assert effective_size(runs) == pytest.approx(arviz.ess(runs), rel=0.03)


def test_two_modes_are_two_and_a_tail_is_none():
    random = np.random.default_rng(0)
    found = modes(np.concatenate([random.normal(35, 1.5, 3000), random.normal(48, 2, 1000)]))
    assert np.array([mode[:2] for mode in found]) == pytest.approx(
        np.array([[35, 0.75], [48, 0.25]]), abs=0.2
    )
    assert len(modes(30 + random.gamma(2, 3, 4000))) == len(modes(random.uniform(20, 70, 4000))) == 1


def curves_at(periods):
    kinds = [(wave, kind) for wave in ("rayleigh", "love") for kind in ("phase", "group")]
    return dispersion.averaged(
        [Measurement(*kind, 0, period, 3.5, np.nan) for kind in kinds for period in periods]
    )


@pytest.mark.long
def test_a_rayleigh_wave_on_a_poisson_solid():
    curves = dispersion.averaged([Measurement("rayleigh", "phase", 0, 1.0, 3.0, 0.1)])
    rows = np.array([[h, 3 * np.sqrt(3), 3.0, 2.7] for h in (5.0, 20.0, 0.0)])
    assert dispersion.exact_velocities(rows, curves, 0.0) == pytest.approx(0.9194 * 3, rel=1e-3)


def test_the_linear_dispersion_is_near_the_exact_one():
    curves, data, scratch = curves_at([8, 15, 30, 60]), blank(at.DATA), blank(at.SCRATCH)
    factors = np.random.default_rng(0).normal(1, [0.05, 0.02, 0.02, 0.02], (21, *FOUR_LAYERS.rows.shape))
    samples = np.array([as_layers(FOUR_LAYERS.rows * factor) for factor in factors])
    assert dispersion.linearise(data, samples[1:], curves)
    chains.fill_residual(samples[0], data, scratch)
    exact = dispersion.exact_velocities(dispersion.rows_of(samples[0]), curves, 0.0)
    np.testing.assert_allclose(
        scratch["residual"][:16], (curves.velocity - exact) / curves.error, rtol=0.02, atol=0.2
    )
