"""A script that behaves as a test asks. Its name decides whether the server takes it for a short job."""

import builtins
import os
import signal
import sys
import time
import warnings

action = sys.argv[1]
print(os.getpid(), flush=True)
warnings.warn(f"asked to {action}", stacklevel=1)
if action == "fail":
    raise RuntimeError("a fault for a test")
if action == "die":
    os.kill(os.getpid(), signal.SIGKILL)
if action == "leak":
    builtins.kept = open(os.devnull)  # noqa: SIM115
if action == "grow":
    builtins.kept = b"x" * 200_000_000
if action == "hang":
    time.sleep(300)
if action == "compute":
    began = time.process_time()
    while time.process_time() < began + 1:
        pass
