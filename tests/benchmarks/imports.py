"""Imported receiver functions at scale: the time to plan, and each job's memory against its request.

Run `python -m tests.benchmarks.imports`. The functions are synthetic.
"""

import contextlib
import os
import re
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from tests.support.functions import TIME, pairs, write_sac
from tests.support.runs import run, snakemake_command


def write_station(folder, station, count, rate):
    time, rng = np.arange(-30 * rate, 90 * rate + 1) / rate, np.random.default_rng(0)
    for number in range(count):
        pair = pairs()[number % len(pairs())]
        traces = np.array([np.interp(time, TIME, trace, 0, 0) for trace in pair.traces]) * rng.uniform(
            0.9, 1.1
        )
        write_sac(folder, number, pair._replace(traces=traces), "cps", kstnm=station, b=-30, delta=1 / rate)


def planning_seconds(folder, stations):
    for number in range(stations):
        write_station(folder / f"rf/{number}", f"S{number}", 5, 2)
    config = {"stations": ["SY.*"], "source": {"receiver_functions": "rf"}}
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    run(snakemake_command(folder, config, "--dry-run", "--quiet", "all"))
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def peak_memory(folder, config):
    """In MB, by the name of each job's log."""
    peaks = {}
    with subprocess.Popen(snakemake_command(folder, config, cores=1), stderr=subprocess.DEVNULL) as process:
        while process.poll() is None:
            time.sleep(0.02)
            for process_folder in Path("/proc").glob("[0-9]*"):
                with contextlib.suppress(OSError, TypeError):
                    logs = [
                        name
                        for name in map(os.readlink, process_folder.glob("fd/*"))
                        if name.startswith(f"{folder}/logs/")
                    ]
                    for name in logs:
                        status = (process_folder / "status").read_text()
                        megabytes = int(re.search(r"VmHWM:\s*(\d+)", status)[1]) / 1000
                        log = os.path.relpath(name, folder)
                        peaks[log] = max(megabytes, peaks.get(log, 0))  # the job's shell has the log open too
    assert process.returncode == 0
    return peaks


def memory_rows(folder, count, rate):
    write_station(folder / "rf", "BIG", count, 50)
    config = {
        "stations": ["SY.BIG"],
        "source": {"receiver_functions": "rf"},
        "acquire": {"sampling_rate": rate},
    }
    config["export"] = {"formats": ["seispy"]}
    planned = run(snakemake_command(folder, config, "--dry-run"))
    asked = dict(re.findall(r"log: (\S+)\n(?: .*\n)*? +resources: .*?mem_mb=(\d+)", planned))
    used = peak_memory(folder, config)
    return ", ".join(f"{Path(name).stem} {used[name]:.0f} of {asked[name]}" for name in used if name in asked)


def main():
    for count, rate in ((100, 10), (3000, 10), (1000, 50), (3000, 50)):
        with tempfile.TemporaryDirectory() as folder:
            print(
                f"{count} pairs, worked at {rate} Hz (MB): {memory_rows(Path(folder), count, rate)}",
                flush=True,
            )
    for stations in () if "memory" in sys.argv else (200, 2000):
        with tempfile.TemporaryDirectory() as folder:
            print(
                f"Planning {stations} stations: {planning_seconds(Path(folder), stations):.1f} CPU-s",
                flush=True,
            )


if __name__ == "__main__":
    main()
