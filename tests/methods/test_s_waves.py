import numpy as np
import pytest
import xarray as xr

from lithoflow.methods.prf import p_receiver_functions
from lithoflow.methods.srf import pool, s_receiver_functions
from lithoflow.methods.stacking import stack_receiver_functions
from lithoflow.settings import Depth, Prf, Screening, Srf
from lithoflow.signal.arrays import rms, span
from tests.support import trials
from tests.support.windows import LID, picks_of, windows

CHOICES = [("wiener", "lqt"), ("water_level", "zrt"), ("iterative", "psh"), ("multitaper", "lqt")]


@pytest.mark.parametrize("phase", ["S", "SKS", "ScS"])
@pytest.mark.parametrize(("method", "rotation"), CHOICES)
def test_the_moho_is_negative_at_its_closed_form_time(phase, method, rotation):
    data = windows(phase, 6, noise=0.002)
    srf = s_receiver_functions(data, Srf(deconvolution=method, rotation=rotation, max_peak=None))
    expected = -35 * (np.sqrt(3.6**-2 - data.slowness**2) - np.sqrt(6.3**-2 - data.slowness**2))
    np.testing.assert_allclose(srf.srf.sel(time=slice(-10, -2.5)).idxmin("time"), expected, atol=0.3)


@pytest.mark.parametrize(("method", "rotation"), CHOICES)
def test_p_has_the_same_choices(method, rotation):
    prf = p_receiver_functions(
        windows("P", 4, slowness=0.06), Prf(deconvolution=method, rotation=rotation)
    ).radial[-1]
    np.testing.assert_allclose(prf.sel(time=slice(2, 10)).idxmax("time"), 4.35, atol=0.1)
    np.testing.assert_allclose(
        prf.sel(time=0), np.tan(2 * np.arcsin(0.06 * 3.6)) * (rotation == "zrt"), atol=0.12
    )


def test_lqr_is_the_coda_over_the_s_peak():
    data = windows("S", 1, noise=0, back_azimuth=180)
    time, tilt = data.time.values, np.arcsin(3.36 * data.slowness.item())
    wave = np.sin(2 * np.pi * 0.08 * time)
    longitudinal, q = 0.05 * wave * (time < -12), wave * np.exp(-(((time - 3.125) / 9) ** 4))
    data.waveform[0] = [
        longitudinal * np.cos(tilt) - q * np.sin(tilt),
        longitudinal * np.sin(tilt) + q * np.cos(tilt),
        q / 4,
    ]
    srf = s_receiver_functions(data, Srf(incidence="theory", max_mean_ratio=None))
    assert [srf.lqr.item(), srf.sv_sh_ratio.item()] == pytest.approx([0.05 / 2**0.5, 4], rel=0.03)
    assert srf.amp.item() == pytest.approx(rms(srf.srf.values[0, span(time, (20, 100))]))


@pytest.mark.parametrize(
    ("limits", "status"),
    [({"min_snr": 1e4}, "low_snr"), ({"max_incidence_error": 0}, "incidence"), ({"max_peak": 0.01}, "high_amplitude"),
     ({"max_mean_ratio": 0.001}, "oscillatory")],
)  # fmt: skip
def test_each_check_rejects_with_its_reason(limits, status):
    srf = s_receiver_functions(windows("S", 3), Srf(**limits))
    assert srf.rejected_status.values.tolist() == [status] * 3 and f"3 {status}" in srf.note


def test_interference_is_flagged_for_s_and_rejected_for_sks():
    data = xr.concat(
        [
            windows("S", 1).assign(sks_delay=("record", [8])),
            windows("SKS", 1).assign(s_delay=("record", [20])),
        ],
        "record",
    )
    srf = s_receiver_functions(data)
    assert srf.interference.values.tolist() == ["SKS"] and srf.rejected_status.values.tolist() == [
        "interfering_phase"
    ]
    assert s_receiver_functions(data, Srf(reject_interference=[])).sizes["record"] == 2


@pytest.fixture(scope="module")
def lid():
    return s_receiver_functions(windows("S", 120, LID, coda=0.02))


@pytest.mark.parametrize("count", [8, 30, 120])
@pytest.mark.parametrize("fraction", [0.1, 0.25, 0.5])
def test_bins_widen_until_the_fraction_holds(lid, count, fraction):
    srf = lid.isel(record=slice(count))
    stack = stack_receiver_functions(srf, Screening(fraction=fraction), Depth(max_depth=100)).sel(phase="S")
    assert stack["count"].sel(criterion="lowest_lqr") == pytest.approx(
        fraction * srf.sizes["record"], rel=0.2, abs=0.5
    )
    bins, chosen = (
        np.searchsorted(stack.bin_start, srf.distance),
        stack.selected.sel(criterion="lowest_lqr").values,
    )
    means = []
    for in_bin in (bins == number for number in np.unique(bins)):
        assert srf.lqr[in_bin & chosen].max() <= srf.lqr.values[in_bin & ~chosen].min(initial=np.inf)
        means.append(srf.srf[in_bin & chosen].mean("record"))
    np.testing.assert_allclose(stack["stack"].sel(criterion="lowest_lqr"), np.mean(means, axis=0), atol=1e-6)


def test_a_lid_is_found_at_its_depth_in_the_true_model(lid, tmp_path):
    np.savetxt(tmp_path / "model.txt", LID.rows)
    stack = stack_receiver_functions(lid, depth=Depth(model=str(tmp_path / "model.txt")))
    assert picks_of(stack, "moho").pick_depth.item() == pytest.approx(35, abs=1.5)
    assert picks_of(stack, "negative_gradient").pick_depth.item() == pytest.approx(90, abs=2)
    moved = stack.moveout_stack.sel(phase="S", criterion="all", time=slice(-20, -7))
    p = 6.4 / 111.195
    reference = sum(h * (np.sqrt(vs**-2 - p**2) - np.sqrt(vp**-2 - p**2)) for h, vp, vs, _ in LID.rows)
    assert moved.idxmax() == pytest.approx(-reference, abs=0.3)
    assert stack.depth_stack.sel(phase="S", criterion="all", depth=35) > 0.05  # flipped
    assert np.isnan(stack.depth_stack.sel(phase="S", depth=660)).all()  # beyond the critical angle


def test_the_transition_zone_is_found_with_sks():
    from lithoflow.earth.models import LayeredModel, iasp91

    depths = [0, 20, 35, 210, 410, 660, 661]
    model = LayeredModel.from_rows(
        [[b - a, *iasp91().rows[iasp91().layer_at((a + b) / 2), 1:]] for a, b in zip(depths, depths[1:])]
    )
    stack = stack_receiver_functions(s_receiver_functions(windows("SKS", 60, model, noise=0.003)))
    # These waves crossed flat layers, so their delays are a little short for a sphere.
    assert [picks_of(stack, kind).pick_depth.item() for kind in ("410", "660")] == pytest.approx(
        [410, 660], abs=12
    )


@pytest.mark.long
def test_the_bands_are_honest_and_lids_are_not_invented():
    held, false_lids = np.transpose([trials.band(seed) for seed in range(20)])
    assert 0.90 <= held.mean() <= 0.98 and false_lids.mean() <= 0.05


@pytest.mark.parametrize("count", [0, 1, 2])
def test_thin_evidence_gives_no_band_and_no_pick(count):
    stack = stack_receiver_functions(s_receiver_functions(windows("S", count)))
    assert "Nothing is picked" in stack.note and not stack.pick_detected.any() and np.isnan(stack.lower).all()


def test_pooling_ignores_order_and_counts_events_not_records():
    members = [
        s_receiver_functions(windows("S", 2, seed=n, station=f"SY.S{n}", rate=(10, 5)[n % 2]))
        for n in range(6)
    ]
    pooled = pool(members, "all")
    xr.testing.assert_identical(pooled, pool(members[::-1], "all"))
    assert (
        pooled.sizes["record"] == 12
        and "needs 3 events, and it has 2" in stack_receiver_functions(pooled).note
    )


def test_a_detection_without_screening_carries_a_caution(lid):
    few, many = (
        picks_of(stack_receiver_functions(srf), "negative_gradient") for srf in (lid.head(record=20), lid)
    )
    assert "unscreened" in few.pick_remark.item() and many.pick_remark.item() == ""
