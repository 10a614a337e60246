"""Clocks, origin times and lags between channels, on rewritings of the shared stations."""

import numpy as np
import obspy
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from lithoflow.acquire.timing.channel_lags import channel_lags
from lithoflow.acquire.timing.clock import explain_delays
from lithoflow.products.finding_codes.table import CODES
from tests.support import reference
from tests.support.rewriting import PB01_EVENTS, Rewriting, process
from tests.support.windows import windows

pytestmark = [pytest.mark.usefixtures("shared"), pytest.mark.xdist_group("reference")]


def timing_cautions(findings):
    return {code for code in findings if CODES[code][:2] == ("time and place", "caution")}


def assert_same_functions(result, clean, least=0.97):
    assert result.used == clean.used
    ours, true = (each.prf.radial[0].sel(time=slice(-5, 30)).mean("record") for each in (result, clean))
    assert np.corrcoef(ours, true)[0, 1] > least


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    result = Rewriting(tmp_path_factory.mktemp("pb01")).process()
    assert result.used == PB01_EVENTS and not timing_cautions(result.findings)
    return result


@pytest.mark.long
@pytest.mark.trial
def test_clean_sets_have_no_timing_finding():
    stations = [*reference.kaapvaal().values(), *map(reference.station, reference.STATIONS)]
    assert not set().union(*(timing_cautions(station.windows.findings) for station in stations))


def test_an_early_clock_is_dated_and_the_s_windows_are_the_clean_ones(tmp_path):
    station = Rewriting(tmp_path, "l70", 20)
    true = station.process().windows
    station.shift(-18)
    result = station.process()
    assert "18 s early from 2005-01-21" in result.findings["clock_error"]
    np.testing.assert_allclose(
        result.windows.s.waveform, true.s.waveform, atol=1e-4 * true.s.waveform.max().item()
    )
    assert set(result.prf.clock_error.values) == {-18}
    assert "clock_error" not in station.process(acquire={"check_timing": False}).findings


@pytest.mark.parametrize("seconds", [-60, -25, 14, 40])
def test_a_clock_that_is_off_for_a_while(tmp_path, seconds):
    station = Rewriting(tmp_path, "l70", 24)
    station.shift(seconds, events=slice(8, 16))
    result = station.process()
    errors = dict(zip(result.prf.event_id.values, result.prf.clock_error.values))
    expected = dict(zip(station.events.event_id, np.repeat([0, seconds, 0], 8)))
    assert len(errors) >= 22 and all(abs(errors[name] - expected[name]) <= 2 for name in errors)


def test_an_archive_in_local_time_gives_no_function_of_noise(tmp_path, clean):
    station = Rewriting(tmp_path)
    quiet = next(
        traces
        for event, traces in station.records()
        if station.ray(event)[0] - traces["Z"].stats.starttime > 440
    )
    noise = obspy.Stream()
    for number, (event, _) in enumerate(station.records()):
        for trace in quiet.values():
            noise += trace.slice(trace.stats.starttime + 20 * number).copy()
            noise[-1].data, noise[-1].stats.starttime = noise[-1].data[:700], station.ray(event)[0] - 40
    station.shift(9 * 3600)
    station.stream += noise
    result = station.process()
    assert "9 h late" in result.findings["clock_error"]
    assert_same_functions(result, clean)
    station.stream = noise
    result = station.process()
    assert result.used == [] and "no_p_arrivals" in result.findings


@pytest.mark.long
@pytest.mark.parametrize(
    ("seconds", "components"), [(1.2, "E"), (-2, "N"), (1.5, "NE"), (1, "Z"), (-12, "Z")]
)
def test_a_lag_between_channels_is_taken_out(tmp_path, seconds, components):
    station = Rewriting(tmp_path, "l70", 12)
    true = station.process()
    station.shift(seconds, components)
    result = station.process()
    assert "channel_lag" in result.findings
    assert_same_functions(result, true)


@pytest.mark.parametrize("components", ["N", "E", "NE"])
def test_a_lag_is_measured_at_its_size(components):
    data = windows("P", 20, noise=0.03)
    channels, moved = data.waveform.values, np.isin(["Z", "N", "E"], list(components))
    assert not channel_lags(channels, data.time.values).seconds.any()
    channels[:, moved] = np.roll(channels[:, moved], 10, axis=-1)
    assert channel_lags(channels, data.time.values).seconds == pytest.approx(1.0 * moved, abs=0.11)


def test_radials_that_hold_sv_have_no_lag():
    data = windows("P", 20, back_azimuth=225)
    channels = data.waveform.values
    channels[:, 1:] -= (
        np.tan(2 * np.arcsin(3.6 * data.slowness.values))[:, None, None] * channels[:, :1] / 2**0.5
    )
    assert not channel_lags(channels, data.time.values).seconds.any()


@pytest.mark.long
def test_sediment_is_no_lag(shared, tmp_path):
    for name in ("BT.B0440", "BT.B0441", "BT.B0542", "BT.B0641", "BT.B0840", "BT.B2140"):
        result = process(tmp_path, reference.local_source(shared / "crusts" / name), name)
        assert not timing_cautions(result.findings)


def test_quakeml_with_depths_in_km_is_refused(tmp_path, shared):
    catalogue = obspy.read_events(reference.local_source(shared / "pb01")["events"])
    for event in catalogue:
        event.origins[0].depth /= 1000
    station = Rewriting(tmp_path)
    catalogue.write(station.path("events.xml"), "QUAKEML")
    result = station.process(station.write(events=tmp_path / "events.xml"))
    assert result.used == [] and "depths look like km" in result.findings["bad_input"]


@pytest.mark.parametrize(
    ("after_origin", "code", "count"), [(0, "origin_confirmed", 6), (60, "origin_guessed", 0)]
)
def test_a_guessed_origin_stands_only_if_p_fits_it(tmp_path, after_origin, code, count):
    def forget_origin(event, *files):
        for file in files:
            file.reftime, file.o = file.reftime + after_origin, None

    station = Rewriting(tmp_path)
    result = station.process(station.write_sac(forget_origin))
    assert code in result.findings and len(result.used) == count


def delays(delay, **columns):
    random, count = np.random.default_rng(0), len(delay)
    table = {"origin_time": 1e9 + 1e6 * np.arange(count), "event_depth": 20.0, "catalogue": "", "tried": True}
    table |= {"back_azimuth": random.uniform(0, 360, count), "distance": 60.0}
    timing = explain_delays(pd.DataFrame(table | columns | {"delay": delay + random.normal(1, 1.2, count)}))
    return timing, [found.code for found in timing.findings]


@given(
    start=st.integers(0, 30), length=st.integers(5, 30), size=st.floats(12, 80), sign=st.sampled_from([-1, 1])
)
def test_any_period_of_error_is_found_among_stray_picks(start, length, size, sign):
    truth = np.zeros(60)
    truth[start : start + length] = sign * size
    strays = np.where(np.arange(60) % 13 == 7, 200.0 + 30 * np.arange(60), 0)
    timing, codes = delays(truth + strays)
    right = np.abs(timing.offset - truth) <= 3
    assert codes == ["clock_error"] and (right | (timing.refusal != "") | (strays > 0)).all()


def test_a_drifting_clock_is_followed():
    truth = np.linspace(0, -40, 120)
    timing, codes = delays(truth)
    assert codes == ["clock_error"] and np.abs(timing.offset - truth)[timing.refusal == ""].max() < 8
    assert (timing.refusal == "").mean() > 0.9


def test_delays_that_follow_depth_or_catalogue_are_no_clock():
    depth = np.resize([10, 30, 300, 15, 550, 120], 30)
    timing, codes = delays(0.05 * depth, event_depth=depth)
    assert codes == ["timing_follows_depth"] and ((timing.refusal != "") >= (depth >= 300)).all()
    source = np.resize(["us", "us", "local"], 30)
    timing, codes = delays(-20.0 * (source == "local"), catalogue=source)
    assert codes == ["timing_follows_catalogue"] and "local" in timing.findings[0].message
    assert timing.offset == pytest.approx(-20.0 * (source == "local"), abs=2)
    timing, codes = delays(np.resize([0, -50, 0, 30, -25, 0, 70], 30))
    assert codes == ["timing_scattered"] and not timing.offset.any()


def test_a_later_phase_of_one_aftershock_sequence_is_no_clock():
    back_azimuth = np.append(np.linspace(0, 350, 30), np.full(6, 125.0))
    timing, codes = delays(np.repeat([0, 15], [30, 6]), back_azimuth=back_azimuth)
    assert codes == [] and not timing.offset.any()
