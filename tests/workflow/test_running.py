"""The terminal, exit statuses, and running with and without the server."""

import os
import socket
import subprocess
import sys
import threading
from pathlib import Path

import pytest
import yaml

from lithoflow.jobs.client import ADDRESS_VARIABLE
from lithoflow.jobs.server import serving
from lithoflow.pipeline.running.timers import cancel_surplus_timers
from lithoflow.products.tables import read_csv
from tests.conftest import require
from tests.support.marks import as_trials
from tests.support.runs import (
    WITHOUT_SERVER,
    assert_same_results,
    copy_checkout,
    quick_config,
    run,
    snakemake,
    snakemake_command,
    with_meanwhile,
)
from tests.support.services import Centre


@pytest.fixture
def config(small):
    return quick_config("SY.SMALL", small)


def test_the_terminal_shows_progress_warnings_and_results(config, tmp_path):
    lines = snakemake(tmp_path, config | {"exclude": ["typo"]}).splitlines()
    places = [
        next(number for number, line in enumerate(lines) if words in line)
        for words in (
            "SY.SMALL: caution: exclude lists",
            "[1/1] SY.SMALL done, about",
            "SY.SMALL  ok",
            "Needs attention",
        )
    ]
    assert places == sorted(places) and len(lines) < 25
    assert "rule crust:" in next((tmp_path / ".snakemake/log").iterdir()).read_text()


@pytest.mark.long
def test_a_limit_on_the_rate_of_jobs_holds_and_stalls_nothing(config, tmp_path):
    printed = snakemake(tmp_path, config, "--verbose", "--max-jobs-per-timespan", "2/1s")
    assert "Job rate limit reached" in printed and "SY.SMALL  ok" in printed


def test_only_the_scheduler_s_older_timers_are_cancelled():
    def wake():
        pass

    wake.__module__ = "snakemake.scheduling.job_scheduler"
    timers = [threading.Timer(60, function) for function in (print, wake, wake, wake)]
    for timer in timers:
        timer.start()
    cancel_surplus_timers()
    cancelled = [timer.finished.is_set() for timer in timers]
    for timer in timers:
        timer.cancel()
    assert cancelled == [False, True, True, False]


@pytest.mark.long
def test_the_switch_turns_the_server_off(config, tmp_path):
    for variables, is_served in (({}, True), (WITHOUT_SERVER, False)):
        noting = with_meanwhile(["sh", "-c", f'echo "${ADDRESS_VARIABLE}" > address'])
        snakemake(tmp_path, config, "--until", "acquire", "--forceall", env=noting | variables)
        assert bool((tmp_path / "address").read_text().strip()) == is_served


def test_the_server_answers_no_other_user():
    require(os.geteuid() == 0, "only root can become another user")
    with serving(), socket.socket(socket.AF_UNIX, socket.SOCK_SEQPACKET) as connection:
        os.seteuid(65534)
        try:
            connection.connect("\0" + os.environ[ADDRESS_VARIABLE])
        finally:
            os.seteuid(0)
        connection.settimeout(120)
        assert connection.recv(1) == b""  # hung up on, where our own request would be awaited


@pytest.mark.long
@pytest.mark.parametrize("with_real_stations", [True, *as_trials(False)])
def test_a_plain_start_gives_the_same_results(config, tmp_path, request, with_real_stations):
    if with_real_stations:  # so that one worker runs the jobs of unlike stations
        real = {"source": {"waveforms": str(request.getfixturevalue("shared") / "kaapvaal")}}
        config["stations"] += [
            real | {"id": "XA.SA31", "depth": {"model": "ak135"}},
            real | {"id": "XA.SA32"},
        ]
    run(snakemake_command(tmp_path / "served", config, cores=1))
    snakemake(tmp_path / "plain", config, env=os.environ | WITHOUT_SERVER)
    assert_same_results(tmp_path / "plain", tmp_path / "served")


@pytest.mark.long
@pytest.mark.parametrize("kilobytes", [16, 150, 600])
def test_a_full_disk_is_called_that(config, tmp_path, kilobytes):
    can_mount = subprocess.run(["unshare", "--map-root-user", "--mount", "true"]).returncode == 0
    require(can_mount, "a small disk needs a mount namespace")
    (tmp_path / "run.yaml").write_text(yaml.safe_dump(config))
    command = snakemake_command(disk := tmp_path / "disk", None, "--configfile", tmp_path / "run.yaml")
    mount = f'mount -t tmpfs -o size={kilobytes}k none "$0" && exec "$@"'
    printed = run(
        ["unshare", "--map-root-user", "--mount", "sh", "-c", mount, str(disk), *command], succeed=False
    )
    assert "the disk is full" in printed and "Traceback" not in printed and "HDF" not in printed


@pytest.mark.long
def test_a_run_that_an_input_left_empty_fails_every_time(config, tmp_path):
    (tmp_path / "bad.xml").write_text("<html>")
    config["source"]["inventory"] = "bad.xml"
    for _ in range(2):
        assert "no station has results" in snakemake(tmp_path, config, succeed=False)
    assert read_csv(tmp_path / "results/findings.csv")[0]["code"] == "bad_input"


@pytest.mark.long
def test_a_run_that_the_earth_left_empty_succeeds(config, tmp_path):
    snakemake(tmp_path, config | {"prf": {"min_snr": 1e9}, "srf": {"min_snr": 1e9}})
    assert read_csv(tmp_path / "results/summary.csv")[0]["status"] == "no_data"


@pytest.mark.long
def test_a_download_that_got_nothing_fails(small, tmp_path):
    with Centre(small) as centre:
        centre.fault = lambda service: "503"
        config = {"stations": ["SY.SMALL"], "source": centre.source, "download": {"retries": 0}}
        assert "no station has results" in snakemake(tmp_path, config, "download", succeed=False)


@pytest.mark.long
def test_the_demo_runs_from_a_path_with_a_space_and_an_accent(tmp_path):
    home = tmp_path / "My Projects" / "sismología's"
    root = copy_checkout(home / "lithoflow")
    (home / "venv").symlink_to(sys.prefix)
    python = str(home / "venv" / Path(sys.executable).relative_to(sys.prefix))
    run([python, "-m", "snakemake", "results/stations/SY.THCK/prf.nc", "--cores", "2"], cwd=root)
    assert (root / "results/stations/SY.THCK/prf.nc").exists()
