"""What the papers show of the mantle, and the comparison with a control."""

import numpy as np
import pytest
import xarray as xr
from obspy.taup import TauPyModel

from lithoflow import report
from lithoflow.earth.models import LayeredModel
from lithoflow.earth.phases import predicted_delays
from lithoflow.methods.harmonics import isotropic_receiver_function
from lithoflow.methods.pmp import pick_pmp
from lithoflow.methods.prf import p_receiver_functions
from lithoflow.methods.srf import s_receiver_functions
from lithoflow.methods.stacking import stack_receiver_functions
from lithoflow.methods.stacking.control_comparison import compare_with_control
from lithoflow.methods.transition_zone import stack_p_functions
from lithoflow.products.findings import findings_of
from lithoflow.settings import Prf, Screening
from tests.support import reference, trials
from tests.support.windows import CRUST, LID, picks_of, windows


def stack_of(model, count=60, seed=0):
    stack = stack_receiver_functions(s_receiver_functions(windows("S", count, model, seed)))
    return stack.assign_attrs(control_model="a test")


@pytest.mark.parametrize(
    ("model", "count", "code"),
    [
        (LID, 60, "explained_by_control"),
        (CRUST, 60, "not_in_control"),
        (LID, 2, "control_too_thin"),
        (LID, 0, "control_too_thin"),
    ],
)
def test_a_gradient_is_explained_only_by_a_control_that_has_it(model, count, code):
    compared = compare_with_control(stack_of(LID), stack_of(model, count, seed=1))
    gradient = picks_of(compared, "negative_gradient")
    assert gradient.pick_explained_by_control.item() == (code == "explained_by_control")
    assert code in [found.code for found in findings_of(compared) if "gradient" in found.message]
    assert picks_of(compared, "moho").pick_explained_by_control.item() == (count > 2)


def test_weights_follow_lqr_and_amp_and_every_bin_counts_alike():
    srf = s_receiver_functions(windows("S", 4))
    srf = srf.assign(
        distance=("record", [60.1, 60.2, 60.3, 80]),
        lqr=("record", [0.01, 0.01, 1, 0.01]),
        amp=srf.amp * 0 + 0.02,
    )
    stack = stack_receiver_functions(
        srf.assign(srf=srf.srf * 0 + xr.DataArray([1, 3, 50, 6], dims="record")), Screening(fraction=1)
    )
    expected = ((1 + 3) / 2 + 6) / 2
    assert stack["stack"].sel(phase="S", criterion="weighted", time=0) == pytest.approx(expected, abs=0.02)


def test_predicted_phases_are_taup_s():
    taup, distance = TauPyModel("iasp91"), np.array([80.0, 84.0])
    predicted = predicted_delays("S", distance, 30)
    for name, theirs in {
        "SMp": "Smp",
        "S410p": "S410p",
        "ScS660p": "ScS660p",
        "SKS410p": "SKS410p",
        "ScS": "ScS",
    }.items():
        times = [
            [taup.get_travel_times(30, degrees, [phase])[0].time for degrees in distance]
            for phase in (theirs, "S")
        ]
        np.testing.assert_allclose(predicted[name], np.subtract(*times), atol=0.4, err_msg=name)


def test_sections_put_each_record_in_its_bin():
    srf = s_receiver_functions(windows("S", 3, back_azimuth=[12, 18, 355], slowness=0.101))
    stack = stack_receiver_functions(srf)
    assert stack.sector_back_azimuth.values.tolist() == [15, 355] and stack.sector_count.values.tolist() == [
        2,
        1,
    ]
    np.testing.assert_allclose(stack.slowness_section[0], srf.srf.mean("record"), atol=1e-6)
    assert stack.sector_section.sel(time=slice(-8, -2)).idxmin("time").values == pytest.approx(-4.3, abs=0.3)


@pytest.mark.long
@pytest.mark.usefixtures("shared")
@pytest.mark.xdist_group("reference")
def test_the_transition_zone_of_full_waveform_synthetics():
    stack = stack_p_functions(reference.station("iasp91").prf)
    assert stack.pick_depth.values == pytest.approx([410, 660], abs=6)
    assert stack.transition_zone_thickness == pytest.approx(250, abs=6)
    assert stack.pick_time_reference.values == pytest.approx([44.1, 68.1], abs=0.7)  # IASP91's, at 6.4 s/°
    assert stack.moveout_stack.sel(time=slice(55, 80)).idxmax() == pytest.approx(68.1, abs=0.7)


def test_an_earth_without_a_transition_zone_seldom_shows_one():
    assert trials.false_transition_zones(20) <= 1


def test_each_year_has_its_own_isotropic_function():
    thick = LayeredModel.from_rows([[50, *CRUST.rows[0, 1:]], CRUST.rows[1]])
    parts = [
        windows("P", count, model, slowness=0.06).assign(
            origin_time=("record", np.full(count, year, "M8[ns]"))
        )
        for year, count, model in (("2010", 12, CRUST), ("2011", 2, CRUST), ("2012", 12, thick))
    ]
    isotropic = isotropic_receiver_function(
        p_receiver_functions(xr.concat(parts, "record"), Prf(min_likeness=None))
    )
    assert isotropic.year.values.tolist() == [2010, 2012]
    per_kilometre = np.sqrt(3.6**-2 - 0.06**2) - np.sqrt(6.3**-2 - 0.06**2)
    ps = isotropic.yearly_isotropic.sel(gauss=2.5, time=slice(2, 9)).idxmax("time")
    assert ps.values == pytest.approx([35 * per_kilometre, 50 * per_kilometre], abs=0.1)


def test_the_slowness_range():
    data = windows("P", 20)
    prf, inside = p_receiver_functions(data, Prf(slowness=(0.06, 0.08))), (data.slowness >= 0.06).values
    assert 0 < inside.sum() < 20 and (prf.event_id == data.event_id[inside]).all()
    assert set(prf.rejected_status.values) == {"slowness"}


def test_the_event_that_most_stations_picked_is_drawn():
    stations = [
        pick_pmp(windows("PmP", 2, station=f"SY.S{number}").isel(record=records), trials.FLAT, model=CRUST)
        for number, records in enumerate([[0, 1], [1], [1]])
    ]
    for event, names in ((None, ["SY.S0", "SY.S1", "SY.S2"]), ("e0", ["SY.S0"])):
        assert [
            label.get_text() for label in report.plot_pmp_event(stations, event).axes[0].get_yticklabels()
        ] == names
    assert report.plot_pmp_event(stations, "none").empty_reason
