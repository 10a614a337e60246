"""Data centres that stop short without a word, and those that ask to be left alone."""

import io
import re
import time
from email.utils import formatdate
from types import SimpleNamespace

import numpy as np
import obspy
import pytest

from lithoflow.acquire.download.service_check import check_online
from lithoflow.acquire.sources import WindowSettings
from lithoflow.services import web
from lithoflow.services.bulk import Transfer
from lithoflow.services.cache.coverage import coverage
from lithoflow.services.cache.waveforms import WaveformStore
from lithoflow.services.dataselect import Dataselect
from lithoflow.settings.config import StationSettings
from lithoflow.settings.data import Download
from tests.support.archives import assert_clean, fetch


@pytest.mark.long
@pytest.mark.parametrize("size", [50, 3, 1])
@pytest.mark.parametrize(
    "fault", ["204", "404_no_data", "early_end", "early_end_in_time", "early_end_by_channel"]
)
def test_an_early_end_is_not_absence(centre, clean, tmp_path, fault, size):
    centre.fail_with("dataselect", fault)
    assert_clean(fetch(centre, tmp_path, download={"windows_per_request": size}), clean)


def test_a_service_that_always_ends_early_is_asked_until_it_has_nothing_new(centre, clean, tmp_path):
    centre.fault = lambda service: "early_end" if service == "dataselect" else None
    assert_clean(fetch(centre, tmp_path), clean)


def test_a_catalogue_that_a_proxy_cut_short_is_fetched_again(centre, clean, tmp_path):
    centre.fail_with("event", "cut_by_proxy")
    assert_clean(fetch(centre, tmp_path), clean)


@pytest.mark.parametrize(("samples", "is_whole"), [(100, True), (90, False)])
def test_a_whole_window_at_1_hz_is_complete(samples, is_whole):
    header = {"network": "SY", "station": "A", "channel": "LHZ", "starttime": obspy.UTCDateTime(1e9 + 0.9)}
    buffer, line = io.BytesIO(), ("", "LH", 1e9, 1e9 + 100.5)
    traces = [obspy.Trace(np.arange(samples, dtype="i4"), header | {"channel": f"LH{c}"}) for c in "ZNE"]
    obspy.Stream(traces).write(buffer, "MSEED")
    assert coverage("SY.A", buffer.getvalue(), [line])[line].complete == is_whole


def test_what_was_not_confirmed_is_not_remembered(centre, clean, tmp_path):
    centre.fail_with("dataselect", "204", *["503"] * 50)
    assert fetch(centre, tmp_path, download={"retries": 0}).state["status"] == "incomplete"
    centre.fail_with("dataselect")
    assert_clean(fetch(centre, tmp_path), clean)


@pytest.mark.parametrize(
    ("present", "most"), [(range(200), 10), (range(0, 200, 3), 12), (range(60), 12), ((), 13)]
)
def test_true_gaps_cost_few_more_requests(centre, tmp_path, present, most):
    """Ten requests hold the 200 windows."""
    start = min(first for _, first, _, _ in centre.records)
    lines = [
        ("", "BH", start + 5 + n + 1e5 * (n not in present), start + 7 + n + 1e5 * (n not in present))
        for n in range(200)
    ]
    client = web.HttpClient(Download(cache=str(tmp_path), windows_per_request=20, backoff=0))
    store = WaveformStore(tmp_path, centre.url, "SY.SMALL")
    assert Transfer("SY.SMALL", store, [Dataselect(client, centre.url, None)], lines).run() is None
    assert 10 <= len(centre.log) <= most
    assert all(store.settled["", "BH"].covers(*line[2:]) for line in lines)
    assert sum(store.present["", "BH"].covers(*line[2:]) for line in lines) == len(present)


@pytest.fixture
def clock(monkeypatch):
    """Sleeping moves the time on, at once."""
    clock = SimpleNamespace(slept=0.0, sleep=lambda seconds: setattr(clock, "slept", clock.slept + seconds))
    real_time = time.time
    monkeypatch.setattr(time, "time", lambda: real_time() + clock.slept)
    monkeypatch.setattr(
        web, "time", SimpleNamespace(sleep=clock.sleep, monotonic=time.monotonic, time=time.time)
    )
    return clock


def refuse(centre, fault):
    centre.fault = lambda service: fault if service == "dataselect" else None


@pytest.mark.long
@pytest.mark.parametrize("as_date", [False, True])
@pytest.mark.parametrize("status", [429, 503])
def test_a_long_pause_holds_for_every_station_and_run(centre, clean, tmp_path, clock, status, as_date):
    refuse(centre, f"{status} after {formatdate(time.time() + 3600, usegmt=True) if as_date else 3600}")
    detail = fetch(centre, tmp_path).state["detail"]
    assert len(centre.requests("dataselect")) == 1
    told = re.search(r"no request before (\S+ \S+) UTC", detail)[1]
    assert told[:15] in {
        time.strftime("%F %H:%M", time.gmtime(time.time() + 3600 + offset))[:15] for offset in (-20, 2)
    }
    centre.log.clear()
    refuse(centre, None)
    for station in ("SY.SMALL", "SY.OTHER"):
        state = fetch(centre, tmp_path, station=station).state
        assert state["status"] == "incomplete" and told in state["detail"]
    settings = StationSettings(source=centre.source, download={"cache": str(tmp_path)})
    assert not any(
        answer.works
        for answer in check_online([(WindowSettings.from_settings("SY.SMALL", settings), settings.download)])
    )
    assert centre.log == []
    clock.sleep(3601)
    assert_clean(fetch(centre, tmp_path), clean)
    assert list(map(len, centre.requests("dataselect"))) == [8]


@pytest.mark.long
@pytest.mark.parametrize("fault", ["429 bare", "429 after 0", "429 after 1"])
def test_twenty_stations_do_not_earn_ten_refusals_within_the_hour(centre, tmp_path, clock, fault):
    refuse(centre, fault)
    for _ in range(20):
        assert fetch(centre, tmp_path, download={"backoff": 1}).state["status"] == "incomplete"
    requests = centre.requests("dataselect")
    assert len(requests) < 10 and {len(lines) for lines in requests} == {8}
    assert not list(tmp_path.glob("state/*.size.json"))


def test_a_short_pause_is_sat_out_and_told(centre, clean, tmp_path, clock, caplog):
    centre.fail_with("station", "429 after 37")
    assert_clean(fetch(centre, tmp_path), clean)
    assert clock.slept == pytest.approx(37, abs=1) and "asks for no request before" in caplog.text
