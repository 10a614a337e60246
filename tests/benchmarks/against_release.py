"""CPU time and memory beside release 0.3, which comes from git history: part of `make benchmark`.

The two run at the same time, so that a busy host slows both alike. The inversion and the report are off.
"""

import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from tests.benchmarks.speed import measure
from tests.support.releases import unpack_release
from tests.support.runs import ROOT, SHARED, local_source, snakemake_command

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
        if not unpack_release("0.3.0", Path(scratch)):
            sys.exit("Release 0.3 is not in this copy's git history.")
        checkouts = Path(scratch), ROOT
        list(pool.map(compile_library, checkouts))
        for name, work in WORK.items():
            runs = [pool.submit(cost, checkout, *work) for checkout in checkouts]
            then, now = (run.result() for run in runs)
            print(f"{name}: release 0.3 {then}; now {now}; {now.cpu / then.cpu:.2f} times the CPU")
