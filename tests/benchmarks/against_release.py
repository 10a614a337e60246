"""CPU time and memory beside release 0.3, which comes from git history: part of `make benchmark`.

The two run at the same time, so that a busy host slows both alike. The inversion and the report are off.
"""

import subprocess
import sys
import tarfile
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from tests.benchmarks.speed import measure
from tests.support.runs import ROOT, SHARED, local_source, snakemake_command

RELEASE = "4fa5c97"
NO_SERVICE = "http://127.0.0.1:9"  # a dry run asks nothing
WORK = {
    "l70": (["SY.L70"], local_source(SHARED / "l70"), []),
    "Kaapvaal": (["XA.*"], {"waveforms": str(SHARED / "kaapvaal")}, []),
    "dry run of 1,000 stations": (
        [f"XX.S{number}" for number in range(1000)],
        {"waveforms": NO_SERVICE, "events": NO_SERVICE},
        ["-n"],
    ),
}


def with_library_of(checkout, command):
    return ["env", f"PYTHONPATH={checkout / 'src'}", *command]


def unpack_release(folder):
    subprocess.run(["git", "-C", ROOT, "archive", "--output", folder / "all.tar", RELEASE], check=True)
    with tarfile.open(folder / "all.tar") as archive:
        archive.extractall(folder / "release", filter="data")
    return folder / "release"


def compile_library(checkout):
    measure([sys.executable, "-m", "compileall", "-q", checkout / "src"])
    measure(with_library_of(checkout, [sys.executable, "-c", "import lithoflow.signal.compiled"]))


def cost(checkout, stations, source, arguments):
    config = {"stations": stations, "source": source}
    config |= {"report": {"enabled": False}, "inversion": {"enabled": False}}
    with tempfile.TemporaryDirectory() as folder:
        command = snakemake_command(Path(folder), config, *arguments, root=checkout)
        return measure(with_library_of(checkout, command))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch, ThreadPoolExecutor(2) as pool:
        checkouts = unpack_release(Path(scratch)), ROOT
        list(pool.map(compile_library, checkouts))
        for name, work in WORK.items():
            runs = [pool.submit(cost, checkout, *work) for checkout in checkouts]
            then, now = (run.result() for run in runs)
            print(f"{name}: release 0.3 {then}; now {now}; {now.cpu / then.cpu:.2f} times the CPU")
