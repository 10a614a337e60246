"""`lithoflow check`, where it concerns the services."""

import re
import socket

import pytest
import yaml

from lithoflow import cli
from tests.support.archives import PERIOD


def check(folder, capsys, config, *flags):
    (folder / "run.yaml").write_text(yaml.safe_dump({"stations": ["SY.SMALL"]} | PERIOD | config))
    try:
        cli.main(["check", str(folder / "run.yaml"), *flags])
    except SystemExit as stop:
        return stop.code, capsys.readouterr().out
    return 0, capsys.readouterr().out


@pytest.mark.parametrize("name", ["EARTHSCOPE", "iris", "https://service.iris.edu/fdsnws/event/1/"])
def test_a_retired_event_service_is_refused(tmp_path, capsys, name):
    assert "give USGS" in check(tmp_path, capsys, {"source": {"events": name}})[0]


def test_the_online_check(centre, tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    config = {"source": centre.source}
    assert check(tmp_path, capsys, config)[0] == 0 and centre.log == []
    status, printed = check(tmp_path, capsys, config, "--online")
    assert status == 0 and "SY.SMALL has .BHE .BHN .BHZ" in printed and not (tmp_path / "cache").exists()
    assert sorted(service for service, _, _ in centre.log) == ["dataselect", "event", "station"]
    assert (
        "check those and the spelling"
        in check(tmp_path, capsys, config | {"stations": ["SY.TYPO"]}, "--online")[1]
    )
    centre.login = ("ada", "s3cret")
    for password, expected, words in (
        ("s3cret", 0, "credentials are accepted"),
        ("wrong", 1, "the password"),
    ):
        (tmp_path / "secrets.yaml").write_text(
            f"{centre.url}: {{user: ada, password: {password}}}\nETH: {{token: t}}"
        )
        status, printed = check(
            tmp_path, capsys, config | {"download": {"credentials": "secrets.yaml"}}, "--online"
        )
        assert (
            status == expected
            and words in printed
            and "eida.ethz.ch: not used" in printed
            and "s3cret" not in printed
        )
    with socket.socket() as unheard:
        unheard.bind(("127.0.0.1", 0))
        source = centre.source | {"events": f"http://127.0.0.1:{unheard.getsockname()[1]}"}
        status, printed = check(tmp_path, capsys, {"source": source}, "--online")
    assert status == 1 and re.search("FAILED events at .*Connection refused", printed)
