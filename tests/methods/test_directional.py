"""Dip, anisotropy, steps and slow layers."""

import json
import tempfile
from functools import cache

import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st

from lithoflow.earth.models import LayeredModel
from lithoflow.methods.directional import checked_against_inversion, directional_structure
from lithoflow.methods.directional.sectors import arc, is_on_arc
from lithoflow.methods.hk import hk_stack
from lithoflow.methods.inversion import invert
from lithoflow.methods.prf import p_receiver_functions
from lithoflow.products.acquisition_state import State
from lithoflow.products.exports import export_crust
from lithoflow.products.findings import findings_of
from lithoflow.products.summary.stations import rows_of, summarise, summarise_station
from lithoflow.report import plot_directional, plot_directional_map
from lithoflow.settings import Directional, Inversion
from lithoflow.signal.rotations import wrap
from tests.support import reference
from tests.support.directions import flat_station, functions_over, slope, split
from tests.support.runs import SHARED, local_source
from tests.support.windows import windows

FEATURES = ("dip", "anisotropy", "step")
QUICK = Inversion(effort=0.2)


def resolved(product):
    return [name for name in FEATURES if product[f"{name}_resolved"]]


def codes(product):
    return {found.code for found in findings_of(product)}


def summary_of(name, products):
    return summarise_station(State(name, "", "", [], []), products)


def holds(product, name, truth):
    return product[f"{name}_lower"] <= truth <= product[f"{name}_upper"]


@cache
def shared(folder, number):
    path = SHARED / folder / f"BT.B{number:04}"
    if not path.exists():
        pytest.skip(f"{path} is absent")
    with tempfile.TemporaryDirectory() as scratch:
        prf = reference.processed(scratch, local_source(path), path.name).prf
    return prf, directional_structure(prf), json.loads((path / "truth.json").read_text())


@pytest.mark.parametrize("number", [951, 953, 955])
def test_dips_of_an_independent_code_are_found(number):
    _, found, truth = shared("directional", number)
    assert resolved(found) == ["dip"] and holds(found, "moho_dip", truth["dips"][1])
    assert abs(found.moho_dip - truth["dips"][1]) < 2
    assert abs(wrap(found.moho_dip_direction.item() - truth["strike"] - 90)) < 10


@pytest.mark.long
@pytest.mark.parametrize("number", [1050, 1052, 1054])
def test_fast_axes_of_an_independent_code_are_found(number):
    _, found, truth = shared("directional", number)
    assert resolved(found) == ["anisotropy"] and 0 <= found.fast_axis < 180
    assert abs(wrap(2 * (found.fast_axis.item() - truth["trend"]))) / 2 < 10


def test_a_dip_is_corrected_for_in_both_depths():
    prf, found, truth = shared("crusts", 942)
    inversion, stack = invert(prf, QUICK, directional=found), hk_stack(prf, directional=found)
    assert inversion.resolved and abs(inversion.moho_depth - truth["moho_depth"]) < 1.5
    assert stack.resolved and abs(stack.moho_depth - truth["moho_depth"]) < 3
    unwanted = directional_structure(prf, Directional(correct_depths=False))
    assert (
        hk_stack(prf, directional=unwanted).moho_depth == hk_stack(prf).moho_depth < truth["moho_depth"] - 4
    )


@pytest.mark.long
def test_a_step_gives_each_side_s_depth_and_directions():
    prf, found, truth = shared("crusts", 1941)
    products = {"directional": found, "inversion": invert(prf, QUICK, directional=found)}
    products["hk"] = hk_stack(prf, directional=found)
    row = summary_of("BT.B1941", products).row
    assert resolved(found) == ["step"] and row.moho_resolved and row.other_moho_kind == "step"
    assert [row.moho_depth, row.other_moho_depth] == pytest.approx(truth["moho_depths"], abs=1.5)
    assert row.other_moho_lower < truth["moho_depths"][1] < row.other_moho_upper
    is_main = np.abs(wrap(prf.back_azimuth.values - truth["main_side"])) < 90
    assert (is_on_arc(prf.back_azimuth.values, row.moho_side_from, row.moho_side_to) == is_main).mean() > 0.9
    assert row.prf_count == prf.sizes["record"] > products["hk"]["count"]


@pytest.mark.long
def test_a_doublet_gives_both_boundaries():
    prf, found, truth = shared("crusts", 1240)
    row = summary_of("BT.B1240", {"inversion": invert(prf)}).row
    assert row.other_moho_kind == "doublet" and not resolved(found)
    assert sorted([row.moho_depth, row.other_moho_depth]) == pytest.approx(truth["moho_depths"], abs=2)


@pytest.mark.long
def test_melt_is_found_and_the_moho_below_it():
    prf, found, truth = shared("crusts", 1542)
    inversion, (upper, melt, *_) = invert(prf), truth["layers"]
    assert inversion.resolved and holds(inversion, "moho_depth", truth["moho_depth"])
    assert [inversion.melt_top, inversion.melt_thickness] == pytest.approx([upper[0], melt[0]], abs=1.5)
    assert (
        "melt_found" in codes(inversion) and "hk_after_trough" in codes(hk_stack(prf)) and not resolved(found)
    )


@pytest.mark.long
def test_a_deep_slab_is_found_and_the_moho_above_it():
    prf, _, truth = shared("crusts", 1440)
    inversion = invert(prf)
    assert inversion.resolved and holds(inversion, "moho_depth", truth["moho_depth"])
    assert inversion.slab_top == pytest.approx(truth["slab_top"], abs=7) and "slab_found" in codes(inversion)


@pytest.mark.long
@pytest.mark.trial
def test_a_slab_s_base_is_never_the_resolved_moho():
    """Even where the model may hold no slab: then its base is all that can be fitted."""
    prf, found, truth = shared("crusts", 1441)
    inversion = invert(prf, Inversion(slab_probability=0, effort=0.2))
    assert "inversion_slow_base" in codes(inversion) and not inversion.resolved
    assert inversion.upper_candidate_depth == pytest.approx(truth["moho_depth"], abs=4)
    for best in (inversion.upper_candidate_depth, inversion.slow_base_depth):
        row = summary_of("BT.B1441", {"inversion": inversion.assign(moho_depth=best)}).row
        assert row.other_moho_kind == "candidate" and abs(row.other_moho_depth - row.moho_depth) > 15
    assert not resolved(found) and "base of melt or of a slab" in found.note


def test_h_kappa_is_not_resolved_on_the_base_of_a_slow_layer():
    rows = [[18, 6.2, 3.55, 2.8], [5, 5.0, 2.7, 2.6], [17, 7.0, 4.0, 3.0], [0, 7.8, 4.3, 3.3]]
    stack = hk_stack(p_receiver_functions(windows("P", 60, LayeredModel.from_rows(rows))))
    assert stack.moho_depth < 30 and not stack.resolved and "hk_after_trough" in codes(stack)


@pytest.mark.long
@pytest.mark.parametrize("seed", range(6))
def test_flat_stations_get_nothing(seed):
    assert not resolved(directional_structure(flat_station(seed)))


def test_a_turned_sensor_is_neither_dip_nor_anisotropy():
    found = directional_structure(functions_over("flat", turn=15.0, back_azimuth=np.linspace(20, 130, 50)))
    assert not resolved(found) and not codes(found) and found.attrs["fitted_kind"] == "flat"


def test_dip_and_anisotropy_together_are_both_found():
    found = directional_structure(functions_over("dip and anisotropy", **slope(9, 358), **split(0.35, 178)))
    assert resolved(found) == ["dip", "anisotropy"] and holds(found, "split_time", 0.35)
    for name, truth, period in (("moho_dip_direction", 358, 360), ("fast_axis", 178, 180)):
        assert 0 <= found[name] < period and found[f"{name}_upper"] - found[f"{name}_lower"] < 40
        assert holds(found, name, truth) or holds(found, name, truth - period)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"back_azimuth": np.linspace(350, 375, 50) % 360}, "too few back-azimuths"),
        ({"count": 7}, "of the 10"),
    ],
)
def test_too_little_data_are_said_to_be_that(changes, words):
    found = directional_structure(functions_over("dip", **slope(12, 90), **changes))
    assert not resolved(found) and np.isnan(found.moho_dip) and words in found.note
    assert plot_directional(found).empty_reason


def test_finished_functions_serve_too_unless_they_lack_the_transverse():
    prf = functions_over("dip", **slope(12, 200)).drop_vars("waveform")
    found = directional_structure(prf)
    assert resolved(found) == ["dip"] and holds(found, "moho_dip", 12)
    assert "no transverse" in directional_structure(prf.assign(transverse=prf.transverse * np.nan)).note


@pytest.mark.long
def test_a_dip_on_another_boundary_is_not_the_moho_s(tmp_path):
    prf = functions_over("dip", **slope(12, 200))
    found = directional_structure(prf)
    inversion = invert(prf, QUICK, directional=found)
    agreeing = summary_of(
        "SY.TEST", {"directional": checked_against_inversion(found, inversion), "inversion": inversion}
    )
    elsewhere = inversion.assign(ps_time=inversion.ps_time + 2)
    withdrawn = checked_against_inversion(found, elsewhere)
    contradicted = summary_of("SY.TEST", {"directional": withdrawn, "inversion": elsewhere})
    assert agreeing.row.dip_resolved and not contradicted.row.dip_resolved
    assert {finding.code for finding in contradicted.findings} & {"directional_not_moho", "dip_found"} == {
        "directional_not_moho"
    }
    export_crust(contradicted.row, tmp_path)
    assert not list(tmp_path.iterdir())
    export_crust(agreeing.row, tmp_path)
    assert np.loadtxt(tmp_path / "dip.txt")[2:4] == pytest.approx([200, 12], abs=3)


def test_the_map_s_marks_point_the_right_way():
    rows = [summary_of(name, {}).row for name in ("XX.A", "XX.B", "XX.C")]
    for row, longitude in zip(rows, (179.5, 180, -179.5)):
        row.latitude, row.longitude, row.moho_dip, row.moho_dip_direction = 0, longitude, 10, 90
        row.fast_axis, row.split_time = 0, 0.6
    rows[0].dip_resolved = rows[1].anisotropy_resolved = True
    arrows, bars = plot_directional_map(summarise(rows)).axes[0].collections[-2:]
    assert [*arrows.U, *arrows.V, *bars.U, *bars.V] == pytest.approx([1, 0, 0, 2], abs=0.01)
    earlier = xr.Dataset({name: value for name, value in summarise(rows).items() if "dip" not in name})
    assert plot_directional_map(earlier).empty_reason and not rows_of(earlier)[0].dip_resolved


@given(st.lists(st.floats(0, 359.9), min_size=1, max_size=20))
def test_an_arc_holds_its_directions_and_no_shorter_one_does(directions):
    directions = np.array(directions)
    start, end = arc(directions)
    assert is_on_arc(directions, start, end).all()
    assert (end - start) % 360 <= min(
        ((directions - direction) % 360).max() for direction in directions
    ) + 1e-6
