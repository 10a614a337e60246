"""Receiver functions to and from ObsPy streams, judged by rf."""

import numpy as np
import obspy
import pytest
import rf

from lithoflow import Station
from lithoflow.errors import InputError
from tests.support.stations import QUICK, quick_station

PS_DELAY = 36 * (np.sqrt(3.6**-2 - 0.0576**2) - np.sqrt(6.3**-2 - 0.0576**2))  # s, at rf's 6.4 s/°


def peak_time(trace, first, last):
    time = trace.times() - (trace.stats.onset - trace.stats.starttime)
    inside = (time > first) & (time < last)
    return time[inside][trace.data[inside].argmax()]


@pytest.mark.parametrize(("phase", "component"), [("P", "R"), ("S", "L")])
def test_rf_moves_out_stacks_and_draws_our_traces(station, phase, component, tmp_path):
    traces = rf.RFStream(station.to_stream(phase)).select(component=component)
    assert traces.method == phase and np.isfinite(traces.ppoints(30)).all()
    traces.trim2(-10, 30, "onset").moveout()
    assert peak_time(traces.stack()[0], 2, 8) == pytest.approx(PS_DELAY, abs=0.25)
    traces.plot_rf(str(tmp_path / "traces.png"))
    assert (tmp_path / "traces.png").stat().st_size > 10_000


def test_the_headers_are_those_that_rf_computes(example, station):
    ours = station.to_stream("P", gauss=1.0)[0].stats
    place = {"latitude": 46, "longitude": 10, "elevation": 0}
    theirs = rf.rfstats(station=place, event=example[2][0])  # it takes the arc in km, over 111.2
    for name, tolerance in {
        "distance": 0.4,
        "back_azimuth": 0.3,
        "slowness": 0.03,
        "inclination": 0.1,
    }.items():
        assert ours[name] == pytest.approx(theirs[name], abs=tolerance)
    assert abs(ours.onset - theirs.onset) < 1.5 and ours.event_time == theirs.event_time
    with pytest.raises(InputError, match="gauss must be one of"):
        station.to_stream("P", gauss=7)
    with pytest.raises(InputError, match="phase must be"):
        station.to_stream("R")


def test_our_own_traces_come_back_unchanged(station):
    back = quick_station(station.to_stream("P") + station.to_stream("S"))
    np.testing.assert_allclose(back.prf.radial.sel(gauss=2.5), station.prf.radial.sel(gauss=2.5), atol=1e-4)
    np.testing.assert_allclose(back.srf.srf, station.srf.srf, atol=1e-4)
    assert back.hk.moho_depth == pytest.approx(36, abs=0.7) and back.replace(hk={"vp": 6}).prf is back.prf


@pytest.fixture(scope="module")
def made_by_rf(example):
    stream, traces = example[0].copy().sort(["starttime"]), rf.RFStream()
    for number, event in enumerate(example[2][:12]):
        record = rf.RFStream(stream[3 * number : 3 * number + 3])
        stats = rf.rfstats(station={"latitude": 46, "longitude": 10, "elevation": 0}, event=event)
        for trace in record:
            trace.stats.update(stats)
            trace.stats.channel = trace.stats.channel.replace("1", "N").replace("2", "E")
            trace.stats.back_azimuth = (stats.back_azimuth - 25) % 360  # the sensor is turned
        traces += record.trim2(-30, 70, "onset").rf(rotate="NE->RT", deconvolve="iterative", gauss=0.56)
    return traces


def test_those_of_rf_come_in_as_they_are_or_through_sac(made_by_rf, tmp_path):
    made_by_rf.copy().write(str(tmp_path / "trace.sac"), "SAC")
    for traces in (made_by_rf, obspy.read(str(tmp_path / "*.sac"))):
        station = quick_station(traces, hk={"remove_harmonics": False})
        assert station.prf.sizes["record"] == 12 and station.hk.moho_depth == pytest.approx(36, abs=1)


def test_traces_that_are_no_receiver_functions_are_refused_with_the_reason(example):
    with pytest.raises(
        InputError, match="stream: no trace is a usable .* the trace SY.TEST..BH.*neither rf's stats"
    ):
        Station.from_receiver_functions(example[0], **QUICK)
