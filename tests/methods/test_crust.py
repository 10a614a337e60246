import numpy as np
import pytest
import xarray as xr

from lithoflow.earth.models import ICE, LayeredModel
from lithoflow.earth.plane_wave import plane_wave_response
from lithoflow.methods.crust import joint_crust
from lithoflow.methods.hk import hk_stack
from lithoflow.methods.pmp import pick_pmp
from lithoflow.methods.prf import p_receiver_functions
from lithoflow.products.findings import findings_of
from lithoflow.settings import Hk
from tests.support import trials
from tests.support.trials import FLAT
from tests.support.windows import CRUST, FOUR_LAYERS, windows

TRUE_TIME = 2 * sum(h * np.sqrt(vp**-2 - 0.13**2) for h, vp in ((4, 4.8), (18, 6.2), (33, 6.9)))
BACKGROUND = np.array([[3, 4.7], [8, 6.0], [12, 6.35], [20, 6.85], [0, 8.2]])


def layers(rows):
    return LayeredModel.from_rows([[h, vp, vp / 1.78, 0.77 + 0.32 * vp] for h, vp in rows])


def perturbed(mantle_too):
    """100 backgrounds, each thickness and velocity off by 2 % (one standard deviation)."""
    factors = np.random.default_rng(0).normal(1, 0.02, (100, 5, 2))
    factors[:, -1] **= mantle_too
    return [layers(BACKGROUND * factor) for factor in factors]


def zhu_and_liu(count=1, noise=0.0):
    """Their waveform: slowness 0.13 s/km and a triangle 3 s wide, with white noise as a share of the peak."""
    data = windows("PmP", count, slowness=0.13, back_azimuth=180, noise=0)
    frequency = np.fft.rfftfreq(4096, 0.1)
    source = np.sinc(1.5 * frequency) ** 2 * np.exp(-2j * np.pi * frequency * 50)
    radial, vertical = np.fft.irfft(
        plane_wave_response(FOUR_LAYERS, np.array([0.13]), frequency, "S")[:, 0] * source
    )[:, :1001]
    data.waveform[:] = np.array([vertical, radial, 0 * radial]) / radial.max()
    data.waveform[:] += noise * np.random.default_rng(0).standard_normal(data.waveform.shape)
    return data


def test_pmp_without_noise_and_better_than_one_layer():
    many = pick_pmp(zhu_and_liu(), FLAT, model=layers(BACKGROUND))
    one = pick_pmp(zhu_and_liu(), FLAT.model_copy(update={"search": "one_layer"}), model=layers(BACKGROUND))
    assert abs(many.t_pmp.item() - TRUE_TIME) < min(0.1, abs(one.t_pmp.item() - TRUE_TIME))
    assert many.postcritical.item() and np.corrcoef(many.observed[0, 1], many.predicted[0, 1])[0, 1] > 0.98


def test_pmp_with_noise():
    picks = pick_pmp(zhu_and_liu(10, 0.1), FLAT, model=layers(BACKGROUND))
    assert picks.sizes["record"] == 10 and np.abs(picks.t_pmp - TRUE_TIME).max() < 0.25


def test_pmp_over_perturbed_crusts():
    data = zhu_and_liu()
    times = [pick_pmp(data, FLAT, model=model).t_pmp.item() for model in perturbed(mantle_too=False)]
    assert np.std(times) < 0.06 and abs(np.mean(times) - TRUE_TIME) < 0.1


def test_the_reference_time_and_the_reflection_point():
    picks = pick_pmp(windows("PmP", 1, slowness=0.13, back_azimuth=90, noise=0.001), FLAT, model=CRUST)
    assert picks.t_pmp_reference.item() == pytest.approx(70 * np.sqrt(6.3**-2 - 0.01), abs=0.02)
    assert picks.reflection_longitude.item() * 111.195 == pytest.approx(
        35 * np.tan(np.arcsin(0.13 * 6.3)), abs=0.3
    )


def test_no_pick_on_the_edge_nor_without_a_moho_and_no_mean_before_critical():
    assert (
        pick_pmp(windows("PmP", 1), FLAT.model_copy(update={"depths": (36, 46)}), model=CRUST).rejected_status
        == "grid_edge"
    )
    uniform = LayeredModel.from_rows([CRUST.rows[0], CRUST.rows[0]])
    assert pick_pmp(windows("PmP", 5, uniform, noise=0.03), FLAT, model=CRUST).sizes["record"] == 0
    early = pick_pmp(windows("PmP", 3, slowness=0.118), FLAT, model=CRUST)
    assert early.sizes["record"] == 3 and not early.postcritical.any() and np.isnan(early.mean_moho_depth)


@pytest.fixture(scope="module")
def prf():
    return p_receiver_functions(windows("P", 40, anisotropy=0.04))


def test_hk_recovers_the_crust_inside_its_region(prf):
    hk = hk_stack(prf)
    assert hk.moho_depth == pytest.approx(35, abs=0.2) and hk.vp_vs == pytest.approx(1.75, abs=0.01)
    assert (
        hk.resolved and hk.note == "" and hk.region.sel(thickness=35, ratio=1.75) and hk.region.mean() < 0.01
    )


def test_hk_warns_of_an_edge_a_rival_and_too_few_records(prf):
    assert hk_stack(prf, Hk(depths=(25, 34.5))).on_edge
    deeper = p_receiver_functions(
        windows("P", 40, LayeredModel.from_rows([[52, 6.3, 3.6, 2.8], CRUST.rows[1]]))
    )
    both = hk_stack(
        xr.concat([prf, deeper], "record", data_vars="minimal"), Hk(weight_by_noise=False, rival_height=0.8)
    )
    assert both.rival_peak and not both.resolved and "second peak" in both.note
    assert np.isnan(hk_stack(prf.isel(record=[0, 1])).moho_depth)


@pytest.mark.parametrize("sediment", [[2, 2.5, 1.0, 2.0], [2, 3.0, 1.4, 2.2]])
def test_sediment_is_removed_on_request(sediment):
    prf = p_receiver_functions(windows("P", 40, LayeredModel.from_rows([sediment, *CRUST.rows]), noise=0.02))
    assert abs(hk_stack(prf, Hk(sediment=True)).moho_depth - 37) < 2 < abs(hk_stack(prf).moho_depth - 37)


def test_no_sediment_is_invented(prf):
    hk = hk_stack(prf, Hk(sediment=True))
    assert hk.sediment_thickness == 0 and "No sediment" in hk.note


@pytest.mark.parametrize("assumed", [5.9, 6.8])
def test_the_joint_estimate_needs_no_vp(prf, assumed):
    crust = joint_crust(hk_stack(prf, Hk(vp=assumed)), pick_pmp(windows("PmP", 8), FLAT, model=CRUST))
    assert [crust.moho_depth, crust.vp, crust.vp_vs] == pytest.approx([35, 6.3, 1.75], rel=0.01)
    assert not crust.vp_assumed and np.linalg.eigvalsh(crust.covariance).min() > 0


def test_without_pmp_vp_is_said_to_be_assumed(prf):
    crust = joint_crust(hk_stack(prf), pick_pmp(windows("PmP", 0)))
    assert crust.vp_assumed and "assumed" in crust.note and crust.vp == 6.3 and np.isnan(crust.vp_std)


@pytest.mark.long
@pytest.mark.trial
def test_intervals_hold_the_truth():
    assert 0.88 <= np.mean([trials.orientation_and_hk(seed) for seed in range(60)]) <= 0.99
    assert 0.88 <= np.concatenate([trials.pmp_intervals(seed) for seed in range(10)]).mean() <= 0.99


def codes(product):
    return {found.code for found in findings_of(product)}


@pytest.mark.parametrize("cover", [[0.5, 1.9, 0.55, 1.85], [3, 3.3, 1.75, 2.3], [2.5, *ICE]])
def test_hk_notices_cover_unasked(cover):
    hk = hk_stack(p_receiver_functions(windows("P", 30, LayeredModel.from_rows([cover, *CRUST.rows]))))
    assert not hk.resolved and "hk_under_cover" in codes(hk)


def test_hk_under_water_is_not_resolved(prf):
    assert "hk_under_cover" in codes(hk_stack(prf.assign_attrs(station_elevation=-2000.0), Hk(sediment=True)))


def test_an_ice_sheet_is_removed_as_ice():
    prf = p_receiver_functions(windows("P", 40, LayeredModel.from_rows([[2.5, *ICE], *CRUST.rows])))
    hk = hk_stack(prf, Hk(sediment=True))
    assert (hk.sediment_vs, hk.sediment_thickness) == pytest.approx((1.95, 2.5), abs=0.1)
    assert abs(hk.moho_depth - 37.5) < hk.moho_depth_model_std


@pytest.mark.parametrize("seed", range(6))
def test_noise_is_not_taken_for_sediment(seed):
    prf = p_receiver_functions(windows("P", 15, seed=seed, noise=0.15))
    assert hk_stack(prf, Hk(sediment=True, resamples=20)).sediment_thickness == 0


def test_hk_needs_every_phase_and_a_region_clear_of_the_edge(prf):
    muted = prf.copy(deep=True)
    late = muted.time.values > 17
    muted.whitened_radial.values[:, late] = np.random.default_rng(0).normal(0.002, 0.01, (40, late.sum()))
    assert codes(hk_stack(muted)) == {"hk_missing_phase"}
    assert (
        codes(near := hk_stack(prf, Hk(depths=(25, 35.25), ratio_step=0.002, depth_step=0.3)))
        and not near.resolved
    )


def test_picks_that_drift_with_slowness_are_not_resolved():
    def pick(depth, slowness):
        return windows(
            "PmP", 2, LayeredModel.from_rows([[depth, *CRUST.rows[0, 1:]], CRUST.rows[1]]), slowness=slowness
        )

    for step, expected in ((0, set()), (2, {"pmp_drifts"})):
        data = xr.concat([pick(35 + step * n, 0.126 + 0.003 * n) for n in range(4)], "record")
        picks = pick_pmp(data, FLAT, model=CRUST)
        assert codes(picks) == expected and picks.resolved == (not expected)
