"""Ctrl-C, a kill and a failed job: what the terminal says, and which processes are left."""

import contextlib
import os
import re
import signal
import subprocess
from pathlib import Path

import pytest

from tests.support.runs import (
    ROOT,
    WITHOUT_SERVER,
    copy_checkout,
    quick_config,
    snakemake,
    snakemake_command,
    wait_until,
    with_fault,
)

pytestmark = pytest.mark.long


@pytest.fixture
def config(small):
    return quick_config("SY.SMALL", small)


def processes_in(folder):
    found = []
    for link in Path("/proc").glob("[0-9]*/cwd"):
        with contextlib.suppress(OSError):
            if link.readlink() == folder:
                found.append(link.parent.name)
    return found


def with_client(folder, first_lines):
    """A checkout whose client does something else before its own work."""
    checkout = copy_checkout(folder)
    path = checkout / "src/lithoflow/jobs/client.py"
    path.write_text(f"{first_lines}\n{path.read_text()}")
    return checkout


def hanging_run(folder, config, root=ROOT, **variables):
    process = subprocess.Popen(
        snakemake_command(folder, config, root=root),
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        env=with_fault("hang", "prf.nc") | variables,
        # A shell that starts the tests in the background makes them, and so this run, ignore Ctrl-C.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    wait_until((folder / "hanging").exists)
    return process


def assert_ctrl_c_is_no_failure(folder, process):
    os.killpg(process.pid, signal.SIGINT)
    printed = process.communicate(timeout=120)[1]
    assert process.returncode == 130 and "stopped. Run the same command to resume" in printed, printed
    assert not re.search("fail|error|traceback", printed.lower()), printed
    wait_until(lambda: not processes_in(folder))


def test_ctrl_c_is_no_failure(config, tmp_path):
    assert_ctrl_c_is_no_failure(tmp_path, hanging_run(tmp_path, config))


def test_ctrl_c_that_the_jobs_notice_first(config, tmp_path):
    process = hanging_run(tmp_path, config, LITHOFLOW_TEST_SLOW_CTRL_C="1")
    assert_ctrl_c_is_no_failure(tmp_path, process)


def test_ctrl_c_without_the_server(config, tmp_path):
    process = hanging_run(tmp_path, config, **WITHOUT_SERVER)
    assert_ctrl_c_is_no_failure(tmp_path, process)


def test_ctrl_c_while_a_job_s_python_starts(config, tmp_path):
    hang = "if __name__ == '__main__': import time; open('hanging', 'w').close(); time.sleep(300)"
    checkout, folder = with_client(tmp_path / "checkout", hang), tmp_path / "run"
    assert_ctrl_c_is_no_failure(folder, hanging_run(folder, config, checkout))


def test_a_job_that_cannot_start_says_why_in_the_log_that_is_named(config, tmp_path):
    checkout = with_client(tmp_path / "checkout", "if __name__ == '__main__': import a_lost_module")
    printed = snakemake(tmp_path / "run", config, root=checkout, succeed=False)
    log = re.search("a job failed; see (.+)", printed)[1]
    assert "a_lost_module" in (tmp_path / "run" / log).read_text()


def test_a_failure_is_told_while_other_jobs_still_run(config, tmp_path):
    lose = "import sys; assert 'pmp.py' not in sys.argv[1 % len(sys.argv)]"
    checkout, folder = with_client(tmp_path / "checkout", lose), tmp_path / "run"
    with open(terminal := tmp_path / "terminal.txt", "w") as stream:
        command = snakemake_command(folder, config, root=checkout)
        process = subprocess.Popen(command, stderr=stream, env=with_fault("hang", "srf.nc"))
    try:
        wait_until(lambda: "a job failed; see logs/stations/SY.SMALL/pmp.log" in terminal.read_text())
        assert process.poll() is None
    finally:
        process.kill()
        process.wait()


def test_nothing_outlives_a_killed_run(config, tmp_path):
    process = hanging_run(tmp_path, config)
    assert len(processes_in(tmp_path)) >= 4  # Snakemake, the server, a client and its job
    process.kill()
    process.communicate(timeout=120)
    wait_until(lambda: not processes_in(tmp_path))
