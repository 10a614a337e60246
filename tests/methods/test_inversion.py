"""The inversion as a whole, and what builds on it."""

import json
import tempfile
from functools import cache

import numpy as np
import pytest
import xarray as xr

from lithoflow.earth.models import ICE, LayeredModel
from lithoflow.errors import InputError
from lithoflow.methods.ccp import ccp_profile
from lithoflow.methods.crust import joint_crust
from lithoflow.methods.harmonics import isotropic_receiver_function
from lithoflow.methods.hk import hk_stack
from lithoflow.methods.inversion import invert
from lithoflow.methods.inversion.verdict import judge
from lithoflow.methods.pmp import pick_pmp
from lithoflow.methods.prf import p_receiver_functions
from lithoflow.methods.srf import pool, s_receiver_functions
from lithoflow.methods.stacking import stack_receiver_functions
from lithoflow.products.findings import findings_of
from lithoflow.settings import Depth, Hk, Inversion, Profile
from tests.benchmarks.crust import isotropic_scores
from tests.support import reference
from tests.support.marks import as_trials
from tests.support.real_stations import real_stations
from tests.support.runs import SHARED, local_source
from tests.support.sampling import functions_of_noise
from tests.support.windows import CRUST, picks_of, windows

BASIN = LayeredModel.from_rows([[3, 3.3, 1.75, 2.3], *CRUST.rows])
QUICK = Inversion(effort=0.05)


def codes(product):
    return {found.code for found in findings_of(product)}


def holds(inversion, name, truth):
    return inversion[f"{name}_lower"] <= truth <= inversion[f"{name}_upper"]


@cache
def basin():
    prf = p_receiver_functions(windows("P", 40, BASIN, noise=0.03))
    return prf, invert(prf)


@pytest.mark.xdist_group("basin")
def test_a_basin_and_its_crust_are_recovered():
    inversion = basin()[1]
    assert inversion.resolved and codes(inversion) == set()
    truths = {"moho_depth": 38, "vp": 6.3, "vp_vs": 1.75, "poisson_ratio": 0.2576, "cover_thickness": 3}
    assert all(holds(inversion, name, value) for name, value in truths.items())
    assert inversion.vs_quantile.sel(quantile=0.5, depth=[1, 20, 45]).values == pytest.approx(
        [1.75, 3.6, 4.5], abs=0.15
    )
    np.testing.assert_allclose(inversion.vs_density.sum("vs") * 0.05, 1, atol=1e-5)
    assert inversion.interface_probability.sel(depth=slice(10, None)).idxmax() == pytest.approx(38, abs=2)


@pytest.mark.xdist_group("basin")
def test_each_station_s_own_crust_corrects_s_picks_and_images():
    (prf, inversion), inverted = basin(), Depth(model="inverted")
    srf = s_receiver_functions(windows("S", 30, BASIN))
    for records in (srf, pool([srf], "group")):
        general = picks_of(stack_receiver_functions(records, cover="sediment or ice"), "moho")
        corrected = picks_of(
            stack_receiver_functions(records, depth=inverted, inversions=[inversion]), "moho"
        )
        assert abs(corrected.pick_depth - 38) < 2.5 < abs(general.pick_depth - 38)
        assert general.pick_under_cover and "sediment or ice" in general.pick_remark.item()
    line = Profile(start=(0, -0.5), end=(0, 0.5))
    image = ccp_profile([prf], [], line, depth=inverted, inversions=[inversion]).p_amplitude.sel(position=60)
    assert image.sel(depth=slice(28, 55)).idxmax() == pytest.approx(38, abs=2)
    assert "depth_model_doubtful" in codes(stack_receiver_functions(srf, depth=inverted))


@pytest.mark.xdist_group("basin")
@pytest.mark.parametrize(
    ("change", "code"),
    [({"r_hat": 1.2}, "inversion_not_converged"), ({"effective_sample_size": 50.0}, "inversion_not_converged"),
     ({"rrf_chi_square": 2.0}, "inversion_poor_fit"), ({"dispersion_chi_square": np.nan}, "inversion_poor_fit"),
     ({"moho_depth_upper": 50.0}, "inversion_wide"),
     ({"moho_depth_lower": 10.1, "moho_depth_upper": 13.0}, "inversion_at_bound"),
     ({"narrowing": 1.5}, "inversion_from_prior"),
     ({"mode_depth": ("mode", [36, 41]), "mode_probability": ("mode", [0.7, 0.3])}, "inversion_modes")],
)  # fmt: skip
def test_the_verdict_says_what_failed(change, code):
    assert [found.code for found in judge(basin()[1].assign(change), (10, 90), Inversion())] == [code]


@pytest.mark.xdist_group("basin")
def test_the_widest_interval_grows_with_depth_unless_the_user_sets_it():
    def is_wide(depth, **settings):
        moved = basin()[1].assign(moho_depth=depth, moho_depth_lower=depth - 4, moho_depth_upper=depth + 4)
        return "inversion_wide" in [found.code for found in judge(moved, (10, 90), Inversion(**settings))]

    assert is_wide(25) and not is_wide(65)
    assert not is_wide(25, max_interval=10) and is_wide(65, max_interval=7)


@pytest.mark.xdist_group("basin")
@pytest.mark.parametrize(
    ("ratio", "words"), [(1.75, "arrival at 3.7 or 5.0 s"), (1.56, "Vp/Vs is then 1.75 or 1.56")]
)
def test_two_depths_are_named_with_what_tells_them_apart(ratio, words):
    depths, ratios = np.repeat([30.0, 40.0], 20), np.repeat([1.75, ratio], 20)
    samples = {"sample_moho_depth": ("sample", depths), "sample_vp_vs": ("sample", ratios)}
    for name, column in (("thickness", depths), ("vp", np.full(40, 6.3)), ("vs", 6.3 / ratios)):
        samples[f"layer_{name}"] = ("sample", "layer"), column[:, None]
    modes = {"mode_depth": ("mode", [30, 40]), "mode_probability": ("mode", [0.7, 0.3])}
    (found,) = judge(basin()[1].drop_dims(["sample", "mode"]).assign(samples | modes), (10, 90), Inversion())
    assert "30 km (70 %) or 40 km (30 %)" in found.message and words in found.message


@pytest.mark.long
@pytest.mark.parametrize(("elevation", "settings"), [(4500, {}), (300, {"moho_depth": (35, 1)})])
def test_a_prior_never_resolves_a_station(elevation, settings):
    inversion = invert(functions_of_noise(elevation, 0), Inversion(effort=0.2, **settings))
    assert not inversion.resolved and codes(inversion) & {"inversion_wide", "inversion_from_prior"}


@pytest.mark.long
@pytest.mark.parametrize(("folder", "name", "published"), [("iberia", "IU.PAB", 31), ("kula", "XX.KUL", 30)])
def test_real_stations_get_their_answer(shared, folder, name, published):
    inversion = invert(real_stations(folder)[name].prf)
    assert inversion.resolved and abs(inversion.moho_depth - published) < 4


@pytest.mark.long
def test_ice_is_told_from_sediment():
    inversion = invert(
        p_receiver_functions(windows("P", 40, LayeredModel.from_rows([[2.5, *ICE], *CRUST.rows])))
    )
    assert inversion.ice_probability > 0.9 and inversion.cover_thickness == pytest.approx(2.5, abs=0.2)
    assert holds(inversion, "moho_depth", 37.5)


@pytest.mark.long
def test_a_crust_without_a_moho_is_not_resolved():
    uniform = LayeredModel.from_rows([CRUST.rows[0], CRUST.rows[0]])
    assert not invert(
        p_receiver_functions(windows("P", 12, uniform, noise=0.05)), Inversion(effort=0.3)
    ).resolved


@pytest.mark.long
def test_the_seed_alone_decides_and_the_plain_mean_can_be_inverted():
    prf = p_receiver_functions(windows("P", 12, noise=0.03))
    xr.testing.assert_identical(first := invert(prf, QUICK), invert(prf, QUICK))
    assert invert(prf, QUICK, seed=1).moho_depth != first.moho_depth
    mean = invert(prf, Inversion(effort=0.05, data="mean"))
    plain = prf.radial[-1].mean("record").interp(time=mean.time)
    assert abs(mean.observed_rrf[0] - plain).max() < 0.03 and holds(mean, "moho_depth", 35)


def test_too_few_records_and_an_impossible_prior():
    prf = p_receiver_functions(windows("P", 4))
    assert codes(few := invert(prf.isel(record=[0]))) == {"inversion_too_few"} and not few.resolved
    with pytest.raises(InputError, match="no possible crust"):
        invert(prf, Inversion(vp=(7.45, 7.5), vp_vs=(1.5, 1.51)))


def test_noise_does_not_shrink_the_isotropic_rrf_nor_slowness_make_lobes():
    data = windows("P", 150, noise=0.12)
    data = windows(
        "P", 150, noise=0.12, back_azimuth=(data.distance.values - 32) * 6
    )  # distance goes with direction
    isotropic = isotropic_receiver_function(p_receiver_functions(data)).sel(gauss=2.5, time=slice(-2, 25))
    direct_p = np.tan(2 * np.arcsin(3.6 * isotropic.slowness.item()))
    assert isotropic.harmonic.sel(term="a", time=0) == pytest.approx(direct_p, rel=0.06)
    assert isotropic.mean_radial.sel(time=0) < 0.85 * direct_p
    assert isotropic.terms_fitted == 5 and abs(isotropic.harmonic / isotropic.harmonic_std)[1:].max() < 4


@cache
def crust_functions(name):
    with tempfile.TemporaryDirectory() as folder:
        return reference.processed(folder, local_source(SHARED / "crusts" / name), name).prf


@pytest.mark.long
@pytest.mark.xdist_group("crusts")
def test_the_isotropic_rrf_of_one_station_of_each_kind(shared):
    names = [f"BT.B{kind:02d}42" for kind in range(11)]
    scores = np.array(
        [isotropic_scores(isotropic_receiver_function(crust_functions(name)), name) for name in names]
    )
    assert np.median(scores[..., 0], axis=0) == pytest.approx(1, abs=0.1) and np.median(scores[..., 1]) > 0.9


@pytest.mark.long
@pytest.mark.xdist_group("crusts")
@pytest.mark.parametrize("name", ["BT.B0142", "BT.B0840", *as_trials("BT.B0942", "BT.B1140", "BT.B2140")])
def test_a_gradient_an_ocean_a_dip_an_orogen_at_sea_level_and_a_borehole(shared, name):
    truth, inversion = (
        json.loads((shared / "crusts" / name / "truth.json").read_text()),
        invert(crust_functions(name)),
    )
    assert holds(inversion, "moho_depth", truth["moho_depth"])
    assert inversion.water_depth == pytest.approx(truth.get("water_depth", 0))
    assert inversion.resolved and abs(inversion.moho_depth - truth["moho_depth"]) < 4
    assert inversion.burial_depth == pytest.approx(truth.get("sensor_depth", 0), abs=0.001)
    if "gradient_thickness" in truth:
        assert holds(inversion, "moho_width", truth["gradient_thickness"])


@pytest.mark.long
@pytest.mark.xdist_group("reference")
def test_crust52_with_nothing_given(shared):
    station = reference.station("crust52")
    alone = pick_pmp(station.windows.pmp, orientation=station.orientation)
    assert not alone.resolved and {"pmp_without_background", "pmp_poor_fit"} <= codes(alone)
    assert joint_crust(hk_stack(station.prf), alone).vp_assumed
    inversion = invert(station.prf, pmp_windows=station.windows.pmp, orientation=station.orientation)
    assert inversion.resolved and "PmP" in inversion.basis and holds(inversion, "moho_depth", 52)
    assert inversion.moho_depth_upper - inversion.moho_depth_lower < 5 and abs(inversion.vp - 6.5) < 0.15
    picks = pick_pmp(station.windows.pmp, orientation=station.orientation, inversion=inversion)
    assert picks.resolved and abs(picks.mean_moho_depth - 52) < min(3, 2 * picks.mean_moho_depth_std)
    assert abs(picks.mean_t_pmp_reference - 12.10) < 2 * picks.mean_t_pmp_reference_std


@pytest.mark.long
@pytest.mark.xdist_group("crusts")
def test_the_base_of_a_slow_zone_does_not_pass_for_the_moho(shared):
    prf = crust_functions("BT.B0340")
    hk = hk_stack(prf, Hk(depths=(15, 35)), inversion=(inversion := invert(prf)))
    assert holds(inversion, "moho_depth", 42.7) and inversion.resolved
    assert not hk.resolved and "methods_disagree" in codes(hk)


@pytest.mark.long
def test_directional_signal_widens_the_interval():
    flat, bent = (
        invert(p_receiver_functions(windows("P", 30, anisotropy=size)), Inversion(effort=0.2))
        for size in (0, 0.06)
    )
    assert bent.lateral_share > 0.5 > flat.lateral_share and holds(bent, "moho_depth", 35)
    assert bent.moho_depth_std > 1.3 * flat.moho_depth_std
