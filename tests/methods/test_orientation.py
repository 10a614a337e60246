from functools import cache

import numpy as np
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st

from lithoflow.methods.harmonics import isotropic_receiver_function
from lithoflow.methods.health import sensor_orientation
from lithoflow.methods.orientation import measure_orientation
from lithoflow.methods.pmp import pick_pmp
from lithoflow.methods.prf import p_receiver_functions
from lithoflow.methods.srf import s_receiver_functions
from lithoflow.methods.stacking import stack_receiver_functions
from lithoflow.products.netcdf import to_times
from lithoflow.settings import Orientation, Prf
from lithoflow.signal.rotations import wrap
from tests.support import trials
from tests.support.windows import CRUST, DAY, START, windows


def equation_5(theta):
    """Kim & Rhie's matrix as real rows, radial then transverse, with the misprint mended."""

    def row(first, shift):
        return [np.full(len(theta), first), *(f(k * theta + shift) for k in (1, 2) for f in (np.cos, np.sin))]

    return np.hstack([row(1.0, 0), row(0.0, np.pi / 2)]).T


@cache
def composite(noise):
    """Their section 4: known terms, a turn of 130° with 2.5° of jitter, and noise."""
    random = np.random.default_rng(4)
    back_azimuth = np.concatenate([random.normal(centre, 25, 80) for centre in (40, 140, 190, 300)]) % 360
    template = p_receiver_functions(
        windows("P", 320, back_azimuth=back_azimuth, slowness=0.06, noise=noise)
    ).isel(gauss=[0])
    time, mean = template.time.values, template.radial[0].mean("record").values
    pulses = [
        random.uniform(-0.01, 0.01, 100) @ np.exp(-((time - random.uniform(-5, 90, (100, 1))) ** 2))
        for _ in range(4)
    ]
    terms = np.array([mean, *pulses])
    radial, transverse = np.split(equation_5(np.radians(back_azimuth)) @ terms, 2)
    turned = (radial + 1j * transverse) * np.exp(
        1j * np.radians(random.normal(130, 2.5 * (noise > 0), (320, 1)))
    )
    template["radial"] = template.radial - mean + turned.real
    template["transverse"] = template.transverse + turned.imag
    return template, terms


def turned_back(prf, angle):
    corrected = (prf.radial + 1j * prf.transverse) * np.exp(1j * np.radians(angle))
    return prf.assign(radial=corrected.real, transverse=corrected.imag)


@pytest.mark.parametrize("noise", [0, 0.03])
def test_the_composite_test_recovers_the_turn_and_all_five_terms(noise):
    prf, terms = composite(noise)
    (angle,) = measure_orientation(prf).misorientation.values
    assert angle == pytest.approx(-130, abs=2)
    isotropic = isotropic_receiver_function(turned_back(prf, angle)).isel(gauss=0)
    errors = abs(isotropic.harmonic - terms)
    if noise:  # the terms stand above their errors, and those are as large as stated
        assert (errors.mean("time") < terms.std(axis=1) / 2).all()
        assert 0.9 < (errors[1:] < 2 * isotropic.harmonic_std[1:]).mean() < 0.99
    else:
        assert errors.max() < 0.002


def test_the_closed_form_equals_the_paper_s_grid_search():
    prf, _ = composite(0.03)
    result, matrix = measure_orientation(prf), equation_5(np.radians(prf.back_azimuth.values))
    direct = (prf[["radial", "transverse"]].isel(gauss=0) * np.exp(-(prf.time**2))).sum("time")
    curve = [
        np.linalg.lstsq(matrix, np.concatenate([turned.radial, turned.transverse]))[0][0]
        for turned in (turned_back(direct, angle) for angle in result.angle.values)
    ]
    assert result.angle[np.argmax(curve)].item() == pytest.approx(result.misorientation.item(), abs=1.1)
    assert np.corrcoef(curve, result.isotropic_amplitude[0])[0, 1] > 0.9999


def test_lobes_have_their_strength_and_direction():
    isotropic = isotropic_receiver_function(
        p_receiver_functions(
            windows("P", 60, anisotropy=0.05, noise=0.003, slowness=0.06), Prf(deconvolution="water_level")
        )
    ).isel(gauss=-1)
    two, four = isotropic.sel(time=3.0), isotropic.sel(time=2.0)
    assert [two.two_lobed_strength, four.four_lobed_strength] == pytest.approx([0.05, 0.05], abs=0.005)
    assert [two.two_lobed_direction, four.four_lobed_direction] == pytest.approx(
        np.degrees([3.8, 1.0]), abs=4
    )
    assert two.unmodelled < 0.01 and isotropic.coverage > 0.8
    assert isotropic.isotropic_depth.sel(depth=slice(28, 60)).idxmax() == pytest.approx(35, abs=1)


def test_few_back_azimuths_fit_fewer_terms_and_say_so():
    isotropic = isotropic_receiver_function(
        p_receiver_functions(windows("P", 20, back_azimuth=np.linspace(30, 50, 20)))
    )
    assert isotropic.terms_fitted == 1 and "only the isotropic term" in isotropic.note
    assert np.isnan(isotropic.harmonic[:, 1:]).all() and isotropic.coverage < 0.01


def downstream(change):
    p, s, pmp = (change(windows(phase, count, seed=3)) for phase, count in (("P", 24), ("S", 12), ("PmP", 3)))
    orientation = sensor_orientation(p)
    isotropic = isotropic_receiver_function(p_receiver_functions(p, orientation=orientation)).harmonic[-1, 0]
    stack = stack_receiver_functions(s_receiver_functions(s, orientation=orientation))["stack"].sel(
        phase="S", criterion="all"
    )
    return orientation, isotropic, stack, pick_pmp(pmp, trials.FLAT, orientation, CRUST).t_pmp


@pytest.fixture(scope="module")
def aligned():
    return downstream(lambda data: data)


def mixed(matrix):
    def change(data):
        data.waveform.values[:, 1:] = np.array(matrix) @ data.waveform.values[:, 1:]
        return data

    return change


def assert_unchanged(products, aligned):
    assert min(np.corrcoef(products[n], aligned[n])[0, 1] for n in (1, 2)) > 0.99
    assert len(products[3]) == 3 and np.abs(products[3] - aligned[3]).max() < 0.05


@pytest.mark.long
@settings(max_examples=8)
@given(angle=st.floats(-180, 180))
def test_any_turn_is_recovered_and_changes_nothing_else(aligned, angle):
    cosine, sine = np.cos(np.radians(angle)), np.sin(np.radians(angle))
    products = downstream(mixed([[cosine, sine], [-sine, cosine]]))
    assert abs(wrap(products[0].misorientation.item() - angle)) < 2
    assert_unchanged(products, aligned)


@pytest.mark.parametrize(
    ("matrix", "words"),
    [([[1, 0], [0, -1]], "east channel is reversed"), ([[-1, 0], [0, 1]], "north channel is reversed"),
     ([[0, 1], [1, 0]], "swapped"), ([[-1, 0], [0, -1]], "or else the vertical is reversed")],
)  # fmt: skip
def test_reversed_and_swapped_channels_are_named_and_corrected(aligned, matrix, words):
    products = downstream(mixed(matrix))
    assert words in products[0].remark.item()
    assert_unchanged(products, aligned)


@pytest.mark.parametrize("surface_vs", [3.4, 3.8, 4.4])
def test_radials_that_hold_sv_turn_no_sensor(surface_vs):
    data = windows("P", 40, noise=0.02)
    direct_p = np.tan(2 * np.arcsin(surface_vs * data.slowness)) * data.waveform.sel(component="Z", drop=True)
    away = np.radians(data.back_azimuth + 180)
    data.waveform.values[:, 1] -= (direct_p * np.cos(away)).values
    data.waveform.values[:, 2] -= (direct_p * np.sin(away)).values
    orientation = sensor_orientation(data)
    assert abs(orientation.correction).max() < 10 and not orientation.mirror_corrected.any()


def test_a_channel_reversed_in_mid_life():
    data = windows("P", 50, noise=0.02)
    data.waveform[30:, 2] *= -1
    orientation = sensor_orientation(data)
    assert orientation.mirrored.values.tolist() == [False, True] and abs(orientation["count"][0] - 30) <= 1


@pytest.mark.parametrize(
    ("component", "gain", "words"),
    [(1, 2, "one horizontal"), (2, 0.2, "one horizontal"), (0, 0.1, "vertical"), (0, 1, None)],
)
def test_a_wrong_gain_is_reported(component, gain, words):
    data = windows("P", 30)
    data.waveform[:, component] *= gain
    warnings = set(sensor_orientation(data).gain_warning.values)
    assert all(words in warning for warning in warnings) if words else warnings == {""}


@pytest.mark.long
def test_a_change_is_dated_and_steady_stations_are_not_split():
    assert max(map(trials.change_offset, range(10))) <= 3
    assert sum(map(trials.is_split, range(33))) <= 1


@pytest.mark.parametrize("wild", [0, 17, 39])
def test_a_lone_wild_event_is_no_epoch(wild):
    (angle,) = sensor_orientation(
        windows("P", turn=np.where(np.arange(40) == wild, 120, 10))
    ).misorientation.values
    assert angle == pytest.approx(10, abs=1)


def test_too_little_evidence_keeps_the_metadata():
    orientation = sensor_orientation(windows("P", 2, turn=70))
    assert orientation.correction.item() == 0 and np.isnan(orientation.misorientation.item())
    assert "metadata's azimuth is kept, although the events point to about 70" in orientation.remark.item()


def test_an_unknown_azimuth_is_used_only_once_measured():
    for count, used in ((2, 0), (8, 8)):
        p, s = (
            windows(phase, count, turn=70).assign(azimuth_known=("record", np.zeros(count, bool)))
            for phase in "PS"
        )
        orientation = sensor_orientation(p)
        assert s_receiver_functions(s, orientation=orientation).sizes["record"] == used
        # Too few to measure with, the P records still orient themselves.
        assert p_receiver_functions(p, orientation=orientation).correction.values == pytest.approx(
            [70] * count, abs=2
        )
        assert orientation.trusted.item() == bool(used)


def test_a_change_of_sensor_starts_an_epoch_and_years_are_listed():
    data = windows("P", 80).assign(sensor=("record", np.repeat(["00.BH", "10.HH"], 40)))
    orientation = sensor_orientation(data)
    assert orientation["count"].values.tolist() == [40, 40] and orientation.year.values.tolist() == [
        2014,
        2015,
        2016,
    ]
    assert np.abs(orientation.yearly_misorientation).max() < 1


def test_a_record_between_two_orientations_is_rejected():
    orientation = sensor_orientation(windows("P", 20, turn=np.repeat([0, 90], 10)))
    between = windows("S", 2).assign(origin_time=("record", to_times(START + DAY * np.array([85, 95]))))
    assert s_receiver_functions(between, orientation=orientation).rejected_event_id.values.tolist() == ["e1"]


def test_the_user_has_the_last_word():
    data = windows("P", 30, turn=40)
    given = Orientation(angle=33, epochs=[{"start": "2014-10-01"}])
    orientation = sensor_orientation(data, settings=given)
    assert orientation.basis.values.tolist() == ["user", "measured"] and orientation.start[
        1
    ] == np.datetime64("2014-10-01")
    assert orientation.correction.values == pytest.approx([33, 40], abs=1)
    off = sensor_orientation(data, settings=Orientation(correct=False))
    assert off.misorientation.item() == pytest.approx(40, abs=1)
    xr.testing.assert_equal(p_receiver_functions(data, orientation=off), p_receiver_functions(data))


def test_a_given_angle_needs_no_p_record():
    orientation = sensor_orientation(windows("P", 0), settings=Orientation(angle=70))
    ours = s_receiver_functions(windows("S", 2, noise=0, turn=70), orientation=orientation)
    np.testing.assert_allclose(ours.srf, s_receiver_functions(windows("S", 2, noise=0)).srf, atol=1e-4)


def test_only_a_significant_angle_is_applied():
    slight, plain = (sensor_orientation(windows("P", 10, noise=0.1, turn=turn)) for turn in (0.3, 25))
    assert slight.correction == 0 and abs(slight.misorientation) < slight.misorientation_margin
    assert plain.correction.item() == pytest.approx(25, abs=4)


def test_an_aftershock_sequence_is_not_many_events():
    few, many = (sensor_orientation(windows("P", count, back_azimuth=125, noise=0.02)) for count in (8, 120))
    around = sensor_orientation(windows("P", 24, noise=0.02))
    assert many.misorientation_margin > 0.8 * few.misorientation_margin > 3 * around.misorientation_margin


@settings(max_examples=12)
@given(centre=st.floats(0, 360), spread=st.floats(1, 60), turn=st.floats(-180, 180), mirrored=st.booleans())
def test_a_trusted_angle_is_never_of_the_wrong_hand(centre, spread, turn, mirrored):
    back_azimuth = (centre + spread * np.linspace(-1, 1, 12)) % 360
    data = windows("P", 12, back_azimuth=back_azimuth, turn=turn, noise=0.03, anisotropy=0.03, rate=5.0)
    data.waveform[:, 2] *= -1 if mirrored else 1
    result = sensor_orientation(data).isel(epoch=0)
    if result.trusted:
        assert result.mirrored == mirrored and abs(wrap(result.correction.item() - turn)) < 10


def test_a_wrong_gain_withholds_the_angle():
    data = windows("P", 30, turn=60)
    data.waveform[:, 1] *= 2.5
    orientation = sensor_orientation(data)
    assert not orientation.correction.any() and "gains differ" in orientation.remark.values[0]


def test_likeness_drops_a_stray_record_but_not_a_direction_that_differs():
    back_azimuth = np.repeat([40.0, 200.0, 300.0], [30, 8, 2])
    data = windows("P", 40, back_azimuth=back_azimuth)
    data.waveform[30:, 1:] = data.waveform[30:, 1:].roll(time=25)  # as if under a basin's edge
    data.waveform[12, 1:] *= -1
    orientation = sensor_orientation(data, settings=Orientation(angle=0))
    prf = p_receiver_functions(data, orientation=orientation)
    assert prf.rejected_event_id.values.tolist() == ["e12"] and prf.rejected_status.item() == "unlike_others"
