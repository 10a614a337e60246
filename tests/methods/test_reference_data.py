"""Known answers in real recordings and in full-waveform synthetics that other code made."""

import numpy as np
import pytest

from lithoflow.methods.ccp import ccp_profile
from lithoflow.methods.crust import joint_crust
from lithoflow.methods.hk import hk_stack
from lithoflow.methods.pmp import pick_pmp
from lithoflow.methods.stacking import stack_receiver_functions
from lithoflow.settings import Depth, Hk, Pmp, Profile
from lithoflow.signal.rotations import wrap
from tests.support import reference
from tests.support.windows import picks_of

pytestmark = [pytest.mark.long, pytest.mark.usefixtures("shared"), pytest.mark.xdist_group("reference")]


def test_bbsr_has_four_orientations():
    measured = reference.station("bbsr").orientation.misorientation.values
    assert (np.abs(wrap(measured - [114, 223, 41, 289])) <= [5, 10, 5, 10]).all()


def test_kaapvaal_agrees_with_its_headers_and_sa75_is_found_out():
    stations = [station for station in reference.kaapvaal().values() if station.prf.sizes["record"] >= 5]
    assert (
        len(stations) >= 35
        and sum(not np.nanmax(np.abs(station.orientation.misorientation)) <= 10 for station in stations) <= 2
    )
    assert abs(wrap(reference.sa75_told_north().misorientation.item() - 270)) <= 10


def test_kaapvaal_s_moho_by_hk_and_ccp():
    stations = reference.kaapvaal().values()
    resolved = [hk.moho_depth.item() for hk in (hk_stack(station.prf) for station in stations) if hk.resolved]
    assert len(resolved) >= 8 and 33 <= np.median(resolved) <= 45
    image = ccp_profile(
        [station.prf for station in stations], [], Profile(start=(-29.5, 23), end=(-19.5, 31), half_width=150)
    )
    sampled = image.p_amplitude.sel(depth=slice(20, 80)).where(
        image.p_hits.sel(depth=40, drop=True) >= 10, drop=True
    )
    depths = sampled.idxmax("depth")
    assert len(depths) > 30 and ((depths >= 30) & (depths <= 50)).mean() > 0.8


def test_pooled_kaapvaal():
    moho = picks_of(stack_receiver_functions(reference.pooled_kaapvaal()), "moho")
    assert moho.pick_time.item() == pytest.approx(-4.9, abs=0.6) and 32 <= moho.pick_depth.item() <= 44
    statuses = [
        s
        for station in reference.kaapvaal().values()
        for s, p in zip(*reference.srf_of(station)[["rejected_status", "rejected_phase"]].to_array().values)
        if p == "SKS"
    ]
    assert statuses.count("interfering_phase") > 30
    sks = stack_receiver_functions(reference.pooled_kaapvaal(reject_interference=None))["stack"].sel(
        phase="SKS", criterion="all"
    )
    assert -5.8 <= sks.sel(time=slice(-15, -2)).idxmin() <= -3.4 and sks.sel(time=-4.7) < -0.03


def test_l70_as_the_paper_s_synthetic_test():
    stack = reference.paper_stack("l70").sel(phase="S")
    trace = stack["stack"].sel(criterion="lowest_lqr", time=slice(-15, -2))
    assert trace.idxmin() == pytest.approx(-4.6, abs=0.4) and trace.idxmax() == pytest.approx(-8.8, abs=0.6)
    for measure in ("lqr", "amp"):
        assert stack.amp1.sel(criterion=f"highest_{measure}") >= 3 * stack.amp1.sel(
            criterion=f"lowest_{measure}"
        )


@pytest.mark.parametrize("variation", list(reference.VARIATIONS)[1:])
def test_the_lowest_quarter_still_beats_the_highest(variation):
    amp1 = reference.paper_stack("l70", **reference.VARIATIONS[variation]).amp1.sel(phase="S")
    assert all(
        amp1.sel(criterion=f"lowest_{measure}") < amp1.sel(criterion=f"highest_{measure}")
        for measure in ("lqr", "amp")
    )


def test_l70_has_a_lid(tmp_path):
    srf = reference.srf_of(reference.station("l70"))
    stack = stack_receiver_functions(srf)
    assert picks_of(stack, "moho").pick_depth.item() == pytest.approx(35, abs=3)
    assert picks_of(stack, "negative_gradient").pick_depth.item() == pytest.approx(65, abs=4)
    np.savetxt(tmp_path / "l70.txt", reference.true_l70().rows)
    stack = stack_receiver_functions(srf, depth=Depth(model=str(tmp_path / "l70.txt")))
    assert picks_of(stack, "negative_gradient").pick_depth.item() == pytest.approx(70, abs=3)


def test_iasp91_has_none():
    for stack in (
        stack_receiver_functions(reference.srf_of(reference.station("iasp91"))),
        reference.paper_stack("iasp91"),
    ):
        assert picks_of(stack, "moho").pick_depth.item() == pytest.approx(35, abs=3)
        assert picks_of(stack, "negative_gradient").sizes["pick"] == 0


def test_crust52(shared):
    station, model = reference.station("crust52"), str(shared / "crust52" / "model.txt")
    picks, flat = (
        pick_pmp(station.windows.pmp, Pmp(model=model, spherical=on, curvature=on), station.orientation)
        for on in (True, False)
    )
    assert picks.moho_depth[picks.postcritical].median() == pytest.approx(52, abs=1.5)
    assert flat.moho_depth[flat.postcritical].median() < 49  # the bias that the corrections remove
    hk = hk_stack(station.prf, Hk(vp=6.5))
    assert hk.moho_depth == pytest.approx(52, abs=1.5) and hk.vp_vs == pytest.approx(1.78, abs=0.04)
    for assumed in (6.2, 6.8):
        crust = joint_crust(hk_stack(station.prf, Hk(vp=assumed)), picks)
        assert (
            np.abs(np.array([crust.moho_depth, crust.vp, crust.vp_vs]) - [52, 6.5, 1.78]) <= [2.5, 0.25, 0.04]
        ).all()
