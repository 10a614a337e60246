"""Ways in which a wrong number could be marked as resolved."""

import json
import tempfile

import numpy as np
import pandas as pd
import pytest
from scipy.integrate import quad
from scipy.stats import norm

from lithoflow.acquire.timing.wrong_coordinates import suspect_coordinates
from lithoflow.earth.dipping import arrivals_over_flat_moho, dipping_arrivals
from lithoflow.earth.models import LayeredModel
from lithoflow.methods.directional import directional_structure
from lithoflow.methods.inversion import invert
from lithoflow.methods.inversion.amplitudes import amplitude_posterior, amplitude_prior
from lithoflow.methods.prf import p_receiver_functions
from lithoflow.methods.srf import pool, s_receiver_functions
from lithoflow.methods.transition_zone import stack_p_functions
from lithoflow.products.findings import findings_of
from lithoflow.settings import Depth, Inversion, Picks, Screening
from lithoflow.signal.rotations import wrap
from lithoflow.stages.stack import srf_stack
from tests.support import real_stations, reference
from tests.support.functions import import_functions
from tests.support.marks import as_trials
from tests.support.runs import local_source
from tests.support.windows import windows


def codes(product):
    return {found.code for found in findings_of(product)}


def processed(folder):
    with tempfile.TemporaryDirectory() as scratch:
        station = reference.processed(scratch, local_source(folder), folder.name)
    return station, json.loads((folder / "truth.json").read_text())


def test_over_an_invisible_moho_two_layers_give_the_rays_of_one():
    """Those of one layer are checked against PyRaysum."""
    upper, lower = (5.0, 2.8, 2.5), (6.4, 3.7, 2.8)
    depth, slope, slowness = np.array(6.0), np.array(0.2 - 0.15j), np.array(0.06)
    one = dipping_arrivals(upper, lower, depth, slope, slowness)
    two = arrivals_over_flat_moho((upper, lower, lower), (depth, np.array(35.0)), slope, slowness)
    for ours, theirs in zip([0, 2, 4, 5, 6, 7], [0, 1, 2, 4, 6, 8]):
        assert two.time[ours] == pytest.approx(one.time[theirs], abs=1e-6)
        assert two.motion[ours] == pytest.approx(one.motion[theirs], abs=1e-6)
    assert np.abs(two.motion[[1, 3, 8, 9, 10, 11]]).max() < 1e-6


@pytest.mark.parametrize("number", [2240, 2241, 2242, 2243])
def test_a_dip_above_the_moho_is_not_the_moho_s(shared, number):
    station, truth = processed(shared / f"dip_above/BT.B{number}")
    found = directional_structure(station.prf)
    assert not (found.dip_resolved or found.anisotropy_resolved or found.step_resolved)
    assert found.dipping_boundary == "above the Moho"
    assert found.upper_boundary_depth == pytest.approx(truth["layers"][0][0], abs=2)
    assert abs(wrap(found.upper_dip_direction.item() - truth["strike"] - 90)) < 10


def test_the_split_time_s_interval_holds_what_the_ps_times_show(shared, tmp_path):
    prf = import_functions(str(shared / "more_stations/litang_around/data"), tmp_path, "SC.LTA").prf
    found = directional_structure(prf)
    assert found.split_time_lower < 0.7 < found.split_time_upper and not found.anisotropy_resolved
    assert found.ps_split_time == pytest.approx(0.7, abs=0.15) and abs(found.ps_fast_axis - 110) < 15


@pytest.mark.long
@pytest.mark.parametrize("name", ["BT.B0872", *as_trials("BT.B0876")])
def test_a_turned_sensor_on_oceanic_crust(shared, name):
    station, truth = processed(shared / "sea_and_slab" / name)
    assert abs(wrap(station.orientation.correction.item() - truth["misorientation"])) < 5
    assert invert(station.prf).moho_depth == pytest.approx(truth["moho_depth"], abs=1.5)


@pytest.mark.long
@pytest.mark.parametrize("seed", [0, *as_trials(1)])
def test_a_slab_s_base_is_not_resolved_as_the_moho(shared, seed):
    station, _ = processed(shared / "sea_and_slab/BT.B1472")
    inversion = invert(station.prf, Inversion(effort=0.4), seed)
    assert not inversion.resolved
    assert min(abs(depth - 31) for depth in [*inversion.mode_depth.values, inversion.rival_depth.item()]) < 4


def test_the_amplitude_s_posterior_equals_its_integral():
    prior, overlap, energy = amplitude_prior(1.0, 0.07), 48.0, 60.0

    def density(factor):
        return sum(w * norm.pdf(factor, m, s) for w, m, s in prior) * np.exp(
            factor * (overlap - factor * energy / 2)
        )

    weights, means, _ = amplitude_posterior(prior, np.array([overlap]), np.array([energy]))
    mean = quad(lambda factor: factor * density(factor), 0, 3)[0] / quad(density, 0, 3)[0]
    assert (weights * means).sum() == pytest.approx(mean, rel=1e-4)


@pytest.mark.parametrize("gain", [0.6, 1.0, 2.0])
def test_a_wrong_gain_is_named_and_moves_no_depth(gain):
    records = windows("P", 30)
    records.waveform.values[:, 0] *= gain
    inversion = invert(p_receiver_functions(records), Inversion(effort=0.3))
    assert inversion.moho_depth_lower < 35 < inversion.moho_depth_upper
    assert inversion.amplitude_factor == pytest.approx(1 / gain, rel=0.15)
    assert ("gain_suspect" in codes(inversion)) == (gain != 1)


@pytest.mark.long
@pytest.mark.parametrize("ratios", [(1.60, 1.70), *as_trials((1.75, 1.85))])
def test_a_prior_that_chooses_the_depth_is_named(shared, ratios):
    prf = real_stations.real_stations("litang")["SC.LTA"].prf
    inversion = invert(prf, Inversion(vp=(6.1, 6.5), vp_vs=ratios))
    assert "vp_vs" in inversion.moho_assumes.split(", ") and "moho_assumes" in codes(inversion)


def test_a_prior_that_the_data_do_not_need_is_not_named():
    prf = p_receiver_functions(windows("P", 30))
    assert invert(prf, Inversion(effort=0.3, moho_depths=(15, 70), vp=(5.95, 6.05))).moho_assumes == "vp"


@pytest.mark.long
@pytest.mark.trial
def test_sampling_goes_on_when_only_samples_are_lacking(shared):
    assert invert(real_stations.real_stations("anhui")["AH.AH10"].prf).resolved


def test_a_lid_s_multiple_is_no_p410s():
    lid = LayeredModel.from_rows([[35, 6.3, 3.6, 2.8], [62, 8.2, 4.7, 3.3], [0, 7.6, 4.1, 3.2]])
    stack = stack_p_functions(p_receiver_functions(windows("P", 80, lid, noise=0.005)))
    assert not stack.pick_detected.any() and "pick_may_be_multiple" in codes(stack)


def test_one_station_on_sediment_does_not_mark_its_group():
    names = ["SY.A", "SY.B", "SY.C"]
    srf = pool(
        [s_receiver_functions(windows("S", 12, seed=n, station=name)) for n, name in enumerate(names)], "all"
    )

    def stack(covered):
        covers = {name: "sediment or ice" * (name in covered) for name in names}
        return srf_stack(srf, covers, [], None, Screening(), Depth(), Picks(), 0)

    assert not stack(names[:1]).pick_under_cover.any() and "group_partly_under_cover" in codes(
        stack(names[:1])
    )
    assert stack(names[:2]).pick_under_cover.any()


def test_delays_that_follow_the_back_azimuth_point_to_the_coordinates():
    towards = np.linspace(0, 340, 18)
    events = pd.DataFrame({"back_azimuth": towards, "distance": 60.0})
    # 2 degrees at 6.9 s each, which is IASP91's slowness at 60 degrees.
    (found,) = suspect_coordinates(events.assign(delay=13.8 * np.cos(np.radians(towards))))
    assert "230 km to the south" in found.message
    assert not suspect_coordinates(events.assign(delay=12.0))
