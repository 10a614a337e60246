"""S receiver functions and PmP as data in the inversion, and the lid."""

import tempfile
from functools import cache

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st

from lithoflow.earth.models import LayeredModel
from lithoflow.earth.plane_wave import plane_wave_response
from lithoflow.methods.inversion import invert
from lithoflow.methods.inversion.fits import spectrum_of
from lithoflow.methods.inversion.kernels import records as at
from lithoflow.methods.inversion.lid import main_drops
from lithoflow.methods.inversion.lid_verdict import judge_lid
from lithoflow.methods.inversion.sampling import draw_models, layers_of
from lithoflow.methods.inversion.setup import Site, prior_of
from lithoflow.methods.pmp import pick_pmp
from lithoflow.methods.prf import p_receiver_functions
from lithoflow.methods.srf import s_receiver_functions
from lithoflow.methods.stacking import stack_receiver_functions
from lithoflow.methods.stacking.control_comparison import compare_with_control
from lithoflow.products.acquisition_state import State
from lithoflow.products.findings import Findings, findings_of
from lithoflow.products.summary.stations import summarise_station
from lithoflow.report import plot_inversion_fit, plot_lid
from lithoflow.settings import Inversion, Pmp
from tests.support import reference
from tests.support.lids import earth, functions_of
from tests.support.marks import as_trials
from tests.support.runs import SHARED
from tests.support.sampling import as_layers
from tests.support.windows import CRUST, LID, windows

QUICK = Inversion(effort=0.15)
FLAT = Pmp(spherical=False, curvature=False)
needs_data = pytest.mark.skipif(not SHARED.exists(), reason=f"{SHARED} is absent")


def codes(product):
    return {found.code for found in findings_of(product)}


def holds(inversion, name, truth):
    return inversion[f"{name}_lower"] <= truth <= inversion[f"{name}_upper"]


def summary_of(**products):
    return summarise_station(State("SY.TEST", "", "", [], []), products)


@settings(max_examples=15)
@given(st.floats(25, 55), st.floats(20, 120), st.floats(0.05, 0.11), st.floats(0, 30))
def test_the_forward_model_gives_our_plane_s_waves(crust, lid, slowness, incidence):
    model = LayeredModel.from_rows([[crust, 6.3, 3.6, 2.8], [lid, 8.1, 4.7, 3.3], [0, 7.9, 4.3, 3.3]])
    cosine, sine, time = np.cos(np.radians(incidence)), np.sin(np.radians(incidence)), np.arange(-30, 0, 0.5)

    def trace(spectrum, frequency, step):
        gain = np.exp(-((np.pi * frequency / 0.6) ** 2)) * np.where(frequency.real > 0, 2, 1)
        return (
            (np.exp(2j * np.pi * np.outer(time, frequency)) @ (spectrum * gain)).real
            * step
            * np.sqrt(np.pi)
            / 0.6
        )

    frequency = np.arange(300) / 500
    radial, vertical = plane_wave_response(model, np.array([slowness]), frequency, "S", spherical=True)[:, 0]
    expected = trace(
        (vertical * cosine + radial * sine) / (radial * cosine - vertical * sine), frequency, 1 / 500
    )
    real, imaginary = spectrum_of(
        as_layers(model.rows), slowness, s_rotation=(cosine, sine, -sine, cosine)
    ).reshape(2, -1)
    damped = np.arange(at.S_FREQUENCIES) / at.PERIOD - 1j * at.DAMPING / 2 / np.pi
    np.testing.assert_allclose(trace(real + 1j * imaginary, damped, 1 / at.PERIOD), expected, atol=0.004)


@pytest.mark.parametrize(
    ("steps", "size", "below_moho"),
    [
        ([(50, -0.05), (60, -0.05), (150, -0.07)], 0.1, 55),
        ([(20, 0.05), (40, -0.04)], 0.04, 40),
        ([(70, 0.03)], 0, None),
    ],
)
def test_near_steps_are_one_drop_and_the_largest_counts(steps, size, below_moho):
    prior = prior_of(Inversion(), Site(), (), with_s=True)
    model = draw_models(prior, 1, np.random.default_rng(0))
    model["counts"][0, at.MANTLE_STEP], model["values"][0, at.WIDTH] = len(steps), -1
    model["features"][0, at.MANTLE_STEP, : len(steps), :2] = steps
    layers = layers_of(model, prior)
    drops = main_drops(model, layers)
    assert drops.size == pytest.approx(1 - np.exp(-size))
    if below_moho:
        assert drops.depth - layers["cover_thickness"] - layers["crust_thickness"] == pytest.approx(
            below_moho
        )


@cache
def over_a_lid():
    srf = s_receiver_functions(windows("S", 90, LID, coda=0.02))
    return srf, invert(p_receiver_functions(windows("P", 30, LID)), QUICK, srf=srf)


def test_a_lid_is_resolved_with_its_depth_and_size():
    _, inversion = over_a_lid()
    assert (
        inversion.lid_resolved
        and holds(inversion, "lid_depth", 90)
        and holds(inversion, "lid_drop", 1 - 4.3 / 4.7)
    )
    row = summary_of(inversion=inversion).row
    assert (
        row.lid_resolved
        and row.lid_probability > 0.97
        and row.moho_basis == "inversion of P and S receiver functions"
    )
    assert len(plot_inversion_fit(inversion).axes) == 2 and "resolved" in plot_lid(inversion).axes[
        0
    ].get_title("left")


def test_a_drop_that_the_s_stacks_do_not_need_is_no_lid():
    _, inversion = over_a_lid()
    is_resolved, findings = judge_lid(inversion.assign(lid_s_gain=1.0), Findings())
    assert inversion.lid_s_gain > 10 and not is_resolved and "multiple in P" in findings[0].message


@pytest.mark.long
@pytest.mark.parametrize(("control_model", "stands"), [(LID, False), (CRUST, True)], ids=["with", "without"])
def test_the_lid_s_verdict_heeds_a_control(control_model, stands):
    srf, inversion = over_a_lid()
    control = stack_receiver_functions(s_receiver_functions(windows("S", 90, control_model, coda=0.02)))
    stack = compare_with_control(stack_receiver_functions(srf), control.assign_attrs(control_model="a model"))
    summary = summary_of(inversion=inversion, srf_stack=stack, srf_control=control)
    assert (
        summary.row.lid_resolved == stands != ("lid_in_control" in {found.code for found in summary.findings})
    )


@pytest.mark.long
@pytest.mark.parametrize("seed", [1, *as_trials(0)])
def test_no_lid_is_found_where_there_is_none(seed):
    prf, srf = functions_of(earth(seed, has_lid=False)[0], seed, 25, 60)
    inversion = invert(prf, QUICK, srf=srf)
    assert not inversion.lid_resolved and inversion.lid_probability < 0.5 and np.isnan(inversion.lid_depth)


@pytest.mark.long
def test_s_that_contradicts_p_is_a_finding_and_is_left_out():
    thick = LayeredModel.from_rows([[55, 6.3, 3.6, 2.8], [0, 8.1, 4.5, 3.3]])
    srf = s_receiver_functions(windows("S", 60, thick))
    inversion = invert(p_receiver_functions(windows("P", 40)), QUICK, srf=srf)
    assert "p_and_s_disagree" in codes(inversion) and inversion.basis == "inversion of receiver functions"
    assert inversion.resolved and holds(inversion, "moho_depth", 35) and np.isnan(inversion.lid_probability)
    assert "left out" in plot_inversion_fit(inversion).axes[1].get_title("left")


@pytest.mark.long
@pytest.mark.parametrize(("count", "changes"), [(9, {}), (40, {"use_s": False})])
def test_few_or_unwanted_s_records_change_nothing(count, changes):
    prf, chosen = p_receiver_functions(windows("P", 10)), Inversion(effort=0.05, **changes)
    srf = s_receiver_functions(windows("S", count))
    xr.testing.assert_identical(invert(prf, chosen, srf=srf), invert(prf, chosen))


@pytest.mark.long
@needs_data
def test_the_lid_of_full_waveforms():
    station = reference.station("l70")
    inversion = invert(station.prf, Inversion(effort=0.4), srf=reference.srf_of(station))
    assert inversion.lid_resolved and abs(inversion.lid_depth - 70) < 4 and holds(inversion, "lid_depth", 70)
    assert abs(inversion.lid_drop - 0.09) < 0.025


@pytest.mark.long
@needs_data
def test_real_s_records_alone_give_a_moho():
    with tempfile.TemporaryDirectory() as folder:
        station = reference.processed(folder, {"waveforms": SHARED / "sichuan/data"}, "CQ.ROC")
    inversion = invert(station.prf, Inversion(effort=0.3), srf=reference.srf_of(station))
    assert station.prf.sizes["record"] == 0 and inversion.basis == "inversion of S receiver functions"
    assert (
        holds(inversion, "moho_depth", 40.8) and inversion.moho_depth_upper - inversion.moho_depth_lower < 20
    )


@pytest.mark.long
@needs_data
def test_single_real_records_give_the_authors_depths():
    published = pd.read_csv(SHARED / "ordos/published.csv")
    authors = published[published.source.str.startswith("authors")].groupby("station").moho_depth.mean()
    errors = []
    with tempfile.TemporaryDirectory() as folder:
        for name, depth in authors.items():
            station = reference.processed(folder, {"waveforms": SHARED / "ordos/data"}, name)
            row = summary_of(pmp=pick_pmp(station.windows.pmp, orientation=station.orientation)).row
            if row.pmp_count:
                errors.append(abs(row.moho_depth - depth))
                assert (
                    row.moho_basis == "PmP"
                    and not row.moho_resolved
                    and row.moho_lower < depth < row.moho_upper
                )
    assert np.sum(np.array(errors) <= 7) >= 9 and np.sum(np.array(errors) > 7) <= 1


@pytest.mark.parametrize("coda", [0.0, 0.03, 0.1])
def test_records_without_pmp_give_no_pick(coda):
    no_moho = LayeredModel.from_rows([[35, 6.3, 3.6, 2.8], [0, 6.3, 3.6, 2.8]])
    assert (
        pick_pmp(windows("PmP", 30, no_moho, noise=0.03, coda=coda), FLAT, model=CRUST).sizes["record"] == 0
    )


@pytest.mark.long
def test_one_pick_measures_vp_and_a_wrong_one_does_no_harm():
    fast = LayeredModel.from_rows([[38, 6.8, 3.85, 2.9], [0, 8.1, 4.6, 3.3]])
    elsewhere = LayeredModel.from_rows([[27, 6.4, 3.6, 2.8], [0, 8.1, 4.6, 3.3]])
    prf = p_receiver_functions(windows("P", 20, fast))
    alone = invert(prf, QUICK)
    right, wrong = (
        invert(prf, QUICK, 0, windows("PmP", 1, model, slowness=0.13), FLAT) for model in (fast, elsewhere)
    )
    assert right.basis.endswith("PmP") and wrong.basis.endswith("PmP")
    assert abs(right.moho_depth - 38) < abs(alone.moho_depth - 38) and holds(right, "vp", 6.8)
    assert wrong.moho_depth == pytest.approx(alone.moho_depth.item(), abs=0.7)
