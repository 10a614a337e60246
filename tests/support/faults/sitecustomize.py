"""On PYTHONPATH, this spoils the job that is about to put in place the file named by LITHOFLOW_TEST_FAULT."""

import os
import signal
import sys
import time

HOW, _, NAME = os.environ.get("LITHOFLOW_TEST_FAULT", "").partition(" ")


def spoil(event, arguments):
    if event == "os.rename" and os.path.basename(arguments[1]) == NAME:
        if HOW == "kill":
            os.kill(os.getpid(), signal.SIGKILL)
        if HOW == "hang":
            open("hanging", "w").close()
            time.sleep(300)
        raise RuntimeError("a fault for a test")


if NAME:
    sys.addaudithook(spoil)
