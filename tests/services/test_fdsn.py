"""Unreliable services give the clean result, or say that the station is incomplete."""

import errno
import logging
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
from obspy.clients.fdsn.header import URL_MAPPINGS

from lithoflow.errors import InputError, RequestTooLarge, ServiceError
from lithoflow.services import web
from lithoflow.services.cache.waveforms import forget_absences, read_progress
from lithoflow.services.credentials import load_credentials
from lithoflow.services.providers import base_url, is_remote
from lithoflow.settings.data import Download
from tests.support.archives import assert_clean, fetch
from tests.support.services import FAULTS, Centre


@pytest.mark.parametrize("name", sorted(set(URL_MAPPINGS) - {"RESIF"}))
def test_providers_are_those_that_obspy_lists(name):
    assert is_remote(name.lower()) and base_url(name) == URL_MAPPINGS[name]


def test_a_folder_keeps_a_name_that_was_no_provider_s(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "eida").mkdir()
    assert not is_remote("eida")


def test_only_the_windows_are_asked_for_and_only_once(centre, clean, tmp_path):
    assert_clean(fetch(centre, tmp_path), clean)
    (lines,) = centre.requests("dataselect")
    assert len(lines) == 8  # P, and S joined with ScS
    centre.log.clear()
    assert_clean(fetch(centre, tmp_path), clean)
    assert centre.log == []


@pytest.mark.long
@pytest.mark.parametrize("service", ["station", "event", "dataselect"])
@pytest.mark.parametrize("fault", FAULTS)
def test_a_passing_fault_changes_nothing(centre, clean, tmp_path, service, fault):
    centre.fail_with(service, fault)
    assert_clean(fetch(centre, tmp_path, download={"timeout": 1 if fault == "stall" else 9}), clean)


def test_a_reply_that_breaks_off_between_records_is_completed(centre, clean, tmp_path):
    centre.fail_with("dataselect", "cut_between_records")
    assert_clean(fetch(centre, tmp_path), clean)


def test_the_wait_doubles(centre, tmp_path, monkeypatch):
    waits = []
    monkeypatch.setattr(web, "time", type("Clock", (), {"sleep": waits.append, "monotonic": time.monotonic}))
    centre.fail_with("station", "503", "503", "503")
    assert fetch(centre, tmp_path, download={"backoff": 1}).state["status"] == ""
    assert 0.75 <= waits[0] <= 1.25 and 1.5 <= waits[1] <= 2.5 and 3 <= waits[2] <= 5


@pytest.mark.parametrize("fault", ["429 after 3600", "trickle"])
def test_the_deadline_ends_a_request(centre, tmp_path, fault):
    centre.fault = lambda service: fault
    result = fetch(centre, tmp_path, download={"deadline": 0.5, "retries": 50})
    assert result.state["status"] == "incomplete" and len(centre.log) == 1


@pytest.mark.parametrize("fault", ["500", "html", "empty", "html_404", "cut", "404", "404_page"])
def test_a_failure_is_not_absence_and_is_made_good(centre, clean, tmp_path, fault):
    centre.fault = lambda service: fault if service == "dataselect" else None
    result = fetch(centre, tmp_path, download={"retries": 2})
    assert result.state["status"] == "incomplete" and len(centre.requests("dataselect")) <= 9
    assert {result.status[key] for key, status in clean.status.items() if status == "used"} == {
        "download_failed"
    }
    centre.fault = lambda service: None
    assert_clean(fetch(centre, tmp_path), clean)


@pytest.mark.parametrize("status", ["204", "404_no_data"])
def test_absence_is_remembered_until_asked_again(centre, clean, tmp_path, status):
    centre.fail_with("dataselect", status, status)
    for _ in range(2):
        result = fetch(centre, tmp_path)
        assert result.status["small0000", "P"] == "no_data" and result.state["status"] == ""
    assert len(centre.requests("dataselect")) == 2
    assert forget_absences(tmp_path, "SY.SMALL") == 8
    assert_clean(fetch(centre, tmp_path), clean)


def test_large_requests_are_split(centre, clean, tmp_path):
    centre.most_lines, centre.most_events = 2, 1
    assert_clean(fetch(centre, tmp_path), clean)
    assert len(centre.delivered) == len(set(centre.delivered)) == 8


def test_a_reply_above_the_limit_is_refused(centre, tmp_path, monkeypatch):
    monkeypatch.setattr(web, "MAX_REPLY_BYTES", 100)
    with pytest.raises(RequestTooLarge, match="limit"):
        query = {"network": "SY", "station": "*", "level": "response"}
        web.HttpClient(Download(cache=str(tmp_path))).fetch(
            f"{centre.url}/fdsnws/station/1/query", len, query
        )


def test_a_later_end_fetches_only_new_events(centre, clean, tmp_path):
    assert fetch(centre, tmp_path, end="2018-01-01").p.sizes["record"] == 2
    centre.log.clear()
    assert_clean(fetch(centre, tmp_path), clean)
    assert [query["starttime"][:10] for query in centre.requests("event")] == ["2018-01-01"]
    assert all(line.split()[4] > "2018" for lines in centre.requests("dataselect") for line in lines)


def test_a_misspelt_station_is_named(centre, tmp_path):
    state = fetch(centre, tmp_path, station="SY.SMAL").state
    assert state["status"] == "not_found" and "spelling" in state["detail"]


def test_connections_are_limited_and_the_catalogue_is_shared(centre, tmp_path):
    for number in range(6):
        centre.inventory[0].stations.append(centre.inventory[0][0].copy())
        centre.inventory[0][-1].code = f"S{number}"
    centre.delay = 0.1
    with ThreadPoolExecutor(6) as pool:
        results = list(
            pool.map(lambda n: fetch(centre, tmp_path, station=f"SY.S{n}", end="2019-01-01"), range(6))
        )
    assert all(result.status["small0000", "P"] == "no_data" for result in results)
    assert centre.most_open == 2 and len(centre.requests("event")) == 1


def test_progress_is_shown(centre, tmp_path, caplog):
    fetch(centre, tmp_path, download={"windows_per_request": 2})
    assert "2 of 8 windows, about 0:00:0" in caplog.text
    assert read_progress(tmp_path, "SY.SMALL").startswith("8 of 8")


def test_a_full_disk_loses_only_the_request_in_flight(centre, clean, tmp_path, monkeypatch):
    import os

    def full(descriptor):
        if len(centre.requests("dataselect")) == 3:
            raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patch, pytest.raises(OSError, match="No space"):
        patch.setattr(os, "fsync", full)
        fetch(centre, tmp_path, download={"windows_per_request": 2})
    assert not list(tmp_path.rglob("*.part"))
    assert_clean(fetch(centre, tmp_path, download={"windows_per_request": 2}), clean)
    assert len(centre.delivered) == 8 + 2


def test_the_next_sensor_is_fetched_where_the_best_has_nothing(centre, clean, tmp_path):
    station = centre.inventory[0][0]
    station.channels += [channel.copy() for channel in station]
    for channel in station[3:]:
        channel.location_code = "10"
    result = fetch(centre, tmp_path, acquire={"locations": ["10", ""]})
    assert_clean(result, clean)
    assert [lines[0].split()[2] for lines in centre.requests("dataselect")] == ["10", "10", "--"]


@pytest.mark.parametrize("router", ["FEDERATOR", "eida-routing"])
def test_a_router_finds_the_data_centre(centre, small, clean, tmp_path, router):
    with Centre(small) as routing:
        routing.routes = [(centre, "* * 1990-01-01T00:00:00 2599-01-01T00:00:00")]
        options = {"routing_url": f"{routing.url}/routing/1/query"}
        assert_clean(
            fetch(centre, tmp_path, {"waveforms": router, "events": centre.url}, download=options), clean
        )
        assert [service for service, _, _ in routing.log] == ["routing"]


@pytest.mark.long
@pytest.mark.parametrize("kind", ["digest", "bearer", "eida"])
@pytest.mark.parametrize("place", ["file", "environment"])
def test_restricted_data_need_credentials_which_leave_no_trace(
    centre, clean, tmp_path, monkeypatch, caplog, kind, place
):
    caplog.set_level(logging.DEBUG)
    centre.login, centre.token = ("ada", "s3cret-word"), "s3cret-token"
    refused = fetch(centre, tmp_path / "cache")
    assert refused.state["status"] == refused.status["small0000", "P"] == "restricted"
    (tmp_path / "token.asc").write_text("s3cret-token")
    values = {
        "digest": {"user": "ada", "password": "s3cret-word"},
        "bearer": {"token": "s3cret-token"},
        "eida": {"eida_token_file": str(tmp_path / "token.asc")},
    }[kind]
    (tmp_path / "secrets.yaml").write_text(f"{centre.url}: {values}")
    if place == "environment":
        for key, value in (values | {"data_centre": centre.url}).items():
            monkeypatch.setenv(f"LITHOFLOW_{key.upper()}", value)
    options = {"credentials": str(tmp_path / "secrets.yaml")} if place == "file" else {}
    assert_clean(fetch(centre, tmp_path / "cache", download=options), clean)
    assert "s3cret" not in caplog.text
    assert not any(
        b"s3cret" in path.read_bytes() for path in (tmp_path / "cache").rglob("*") if path.is_file()
    )


def test_a_closed_station_that_answers_no_data_is_restricted(centre, tmp_path):
    centre.inventory[0][0].restricted_status, centre.records = "closed", []
    assert fetch(centre, tmp_path).state["status"] == "restricted"


@pytest.mark.parametrize("key", ["TOKEN", "EIDA_TOKEN_FILE"])
def test_redirects_are_followed_without_the_credentials(centre, small, clean, tmp_path, monkeypatch, key):
    (tmp_path / "s3cret").write_text("s3cret-token")
    monkeypatch.setenv("LITHOFLOW_DATA_CENTRE", centre.url)
    monkeypatch.setenv(f"LITHOFLOW_{key}", str(tmp_path / "s3cret"))
    with Centre(small) as other:
        centre.redirect = other.url
        result = fetch(centre, tmp_path)
        assert "s3cret" not in str(other.log)
    if key == "TOKEN":
        assert_clean(result, clean)
    else:
        assert result.state["status"] == "restricted" and "another host" in result.state["detail"]


def test_faults_in_credentials_never_quote_them(tmp_path, monkeypatch):
    (tmp_path / "secrets.yaml").write_text("GEOFON: {user: ada, password: *s3cret}")
    with pytest.raises(InputError) as caught:
        load_credentials(str(tmp_path / "secrets.yaml"))
    assert "s3cret" not in str(caught.value)
    monkeypatch.setenv("LITHOFLOW_TOKEN", "s3cret")
    with pytest.raises(InputError, match="LITHOFLOW_DATA_CENTRE"):
        load_credentials(None)


def test_a_refusal_is_not_retried(centre, tmp_path):
    centre.fail_with("station", "400")
    with pytest.raises(ServiceError, match="status 400"):
        query = {"network": "SY", "station": "*", "level": "response"}
        web.HttpClient(Download(cache=str(tmp_path))).fetch(
            f"{centre.url}/fdsnws/station/1/query", len, query
        )
    assert len(centre.log) == 1


def test_an_outage_does_not_hide_what_the_cache_holds(centre, tmp_path):
    fetch(centre, tmp_path, end="2018-01-01")
    forget_absences(tmp_path, "SY.SMALL")
    centre.fault = lambda service: "503"
    result = fetch(centre, tmp_path, download={"retries": 0})
    assert result.state["status"] == "incomplete" and result.p.sizes["record"] == 2
