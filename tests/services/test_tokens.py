"""EIDA's `~/.eidajwt`, whose refresh token must go nowhere."""

import base64
import json
import logging
import time

import pytest

from tests.support.archives import assert_clean, fetch
from tests.support.services import Centre


def web_token(seconds_left, name="s3cret-access"):
    parts = ({"alg": "RS256"}, {"exp": int(time.time() + seconds_left)})
    return ".".join(
        [*(base64.urlsafe_b64encode(json.dumps(part).encode()).decode().rstrip("=") for part in parts), name]
    )


def login(access):
    return json.dumps(
        {
            "access_token": access,
            "refresh_token": "s3cret-refresh",
            "id_token": "s3cret-id",
            "expires_in": 4000,
        }
    )


@pytest.fixture
def token_file(centre, tmp_path, monkeypatch, caplog):
    caplog.set_level(logging.DEBUG)
    centre.token, centre.login = web_token(4000), ("ada", "s3cret-word")
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setenv("LITHOFLOW_DATA_CENTRE", centre.url)
    monkeypatch.setenv("LITHOFLOW_EIDA_TOKEN_FILE", "~/.eidajwt")
    (tmp_path / ".eidajwt").write_text(login(centre.token))
    yield tmp_path / ".eidajwt"
    assert "s3cret-refresh" not in str(centre.log) and "s3cret-id" not in str(centre.log)
    assert "s3cret" not in str([entry for entry in centre.log if entry[0] != "dataselect"])
    logged = "".join(record.getMessage() for record in caplog.get_records("call"))
    stored = b"".join(path.read_bytes() for path in (tmp_path / "cache").rglob("*") if path.is_file())
    assert "s3cret" not in logged and b"s3cret" not in stored


@pytest.mark.parametrize("form", ["json", "utf-16", "bare", "pasted as token"])
def test_only_the_access_token_is_sent_as_a_bearer(centre, clean, token_file, tmp_path, monkeypatch, form):
    if form == "pasted as token":
        monkeypatch.delenv("LITHOFLOW_EIDA_TOKEN_FILE")
        monkeypatch.setenv("LITHOFLOW_TOKEN", login(centre.token))
    elif form != "json":
        token_file.write_text(*{"bare": [centre.token + "\n"], "utf-16": [login(centre.token), form]}[form])
    assert_clean(fetch(centre, tmp_path / "cache"), clean)
    assert {headers["Authorization"] for name, _, headers in centre.log if name == "dataselect"} == {
        f"Bearer {centre.token}"
    }


@pytest.mark.parametrize(
    "content",
    [
        login(web_token(-60)),
        login("x")[:-20],
        login(None),
        login("s3cret\nx"),
        "refresh_token: s3cret-refresh",
    ],
    ids=["expired", "cut", "null", "two lines", "yaml"],
)
def test_a_token_that_cannot_serve_is_not_sent_and_the_remedy_is_named(centre, token_file, tmp_path, content):
    token_file.write_text(content)
    state = fetch(centre, tmp_path / "cache").state
    assert (
        state["status"] == "restricted"
        and "eas2cli refresh" in state["detail"]
        and "s3cret" not in state["detail"]
    )
    assert not centre.requests("dataselect")


def test_a_refusal_names_the_remedy_and_an_echo_of_the_token_is_hidden(centre, token_file, tmp_path):
    centre.expired = True
    assert "eas2cli refresh" in fetch(centre, tmp_path / "cache").state["detail"]
    centre.expired, centre.fault = False, lambda service: "echo" if service == "dataselect" else None
    assert "Bearer ***" in fetch(centre, tmp_path / "cache", download={"retries": 1}).state["detail"]


def test_a_token_renewed_during_a_download_is_taken_up(centre, clean, token_file, tmp_path):
    def renew(record):
        centre.token = web_token(4000, "s3cret-renewed")
        token_file.write_text(login(centre.token))
        return record

    centre.rewrite = renew
    assert_clean(fetch(centre, tmp_path / "cache", download={"windows_per_request": 2}), clean)


def test_it_reaches_no_other_host_by_a_redirect_or_as_a_source(centre, small, token_file, tmp_path):
    with Centre(small) as other:
        centre.redirect = other.url
        fetch(centre, tmp_path / "cache")
        fetch(other, tmp_path / "cache")
        assert len(other.requests("dataselect")) >= 2 and "s3cret" not in str(other.log)
