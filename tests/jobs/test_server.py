"""Which process runs a job, and what one job can leave to the next."""

import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from lithoflow.jobs import client
from lithoflow.jobs.server import serving
from tests.conftest import require
from tests.support.runs import ROOT, wait_until


@pytest.fixture(scope="module")
def server():
    require(sys.platform == "linux", "the server needs Linux")
    with serving():
        yield


@pytest.fixture
def start(server, tmp_path):
    def start(action="pass", script="prf", log="job.log"):
        path = shutil.copy(ROOT / "tests/support/probe.py", tmp_path / f"{script}.py")
        command = [sys.executable, "-I", "-S", client.__file__, path, action]
        with open(tmp_path / log, "w") as errors:
            return subprocess.Popen(command, cwd=tmp_path, text=True, stdout=subprocess.PIPE, stderr=errors)

    for _ in range(3):  # after which the server has loaded all that it will
        outcome(start())
    return start


def outcome(process):
    """The worker's process id, and the job's status. The pipes end only if the worker lets go of them."""
    with process:
        worker = int(process.stdout.read())
    return worker, process.returncode


def wait_for_end(worker):
    wait_until(lambda: not Path(f"/proc/{worker}").exists(), 60)


def test_short_jobs_share_a_worker_and_keep_their_own_logs(start, tmp_path):
    first, second = (outcome(start(log=name)) for name in ("first.log", "second.log"))
    assert first == second and first[1] == 0
    for name in ("first.log", "second.log"):
        text = (tmp_path / name).read_text()
        assert text.count("UserWarning: asked to pass") == 1


@pytest.mark.parametrize(("action", "status"), [("fail", 1), ("die", 137), ("leak", 0), ("grow", 0)])
def test_no_job_follows_one_that_may_have_left_something_behind(start, action, status):
    spoilt, found = outcome(start(action))
    assert found == status and not Path(f"/proc/{spoilt}").exists()
    assert outcome(start())[1] == 0


def test_a_long_stage_has_a_process_to_itself(start):
    waiting, _ = outcome(start())
    worker_id, status = outcome(start(script="export_station"))
    assert status == 0 and worker_id != waiting and not Path(f"/proc/{worker_id}").exists()


def test_a_worker_that_is_killed_while_it_waits_costs_no_job(start):
    worker, _ = outcome(start())
    os.kill(worker, signal.SIGKILL)
    wait_for_end(worker)
    assert outcome(start())[1] == 0


def test_a_job_ends_with_its_client_and_holds_up_no_other(start):
    with start("hang") as hanging:
        worker = int(hanging.stdout.readline())
        assert outcome(start())[1] == 0
        hanging.kill()
    wait_for_end(worker)
    assert outcome(start())[1] == 0


def cpu_ticks(process):
    user, system = Path(f"/proc/{process}/stat").read_text().rpartition(")")[2].split()[11:13]
    return int(user) + int(system)


@pytest.mark.long
def test_the_cpu_time_of_a_waiting_worker_counts_as_the_run_s(start, monkeypatch):
    """Or the benchmarks would miss it."""
    monkeypatch.delenv(client.ADDRESS_VARIABLE)  # which brings back the other tests' server afterwards
    with serving():
        worker, _ = outcome(start("compute"))
        server = Path(f"/proc/{worker}/stat").read_text().rpartition(")")[2].split()[1]
        spent = (cpu_ticks(worker) + cpu_ticks(server)) / os.sysconf("SC_CLK_TCK")
        before = os.times()
    after = os.times()
    counted = after.children_user + after.children_system - before.children_user - before.children_system
    assert counted > spent - 0.1
