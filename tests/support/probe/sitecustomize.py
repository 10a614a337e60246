"""On PYTHONPATH, this gives the job server a stage that behaves as a test asks, among the short ones and the others."""

import os
import signal
import sys
import time
import warnings

kept = []


def probe(action):
    print(os.getpid(), flush=True)
    warnings.warn(f"asked to {action}", stacklevel=1)
    if action == "fail":
        raise RuntimeError("a fault for a test")
    if action == "die":
        os.kill(os.getpid(), signal.SIGKILL)
    if action == "leak":
        kept.append(open(os.devnull))  # noqa: SIM115
    if action == "grow":
        kept.append(b"x" * 200_000_000)
    if action == "hang":
        time.sleep(300)
    if action == "compute":
        began = time.process_time()
        while time.process_time() < began + 1:
            pass


if "lithoflow.jobs.server" in sys.orig_argv:
    from lithoflow.stages import exports, station

    station.probe = exports.probe = probe
