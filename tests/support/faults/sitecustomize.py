"""On PYTHONPATH, this spoils the job that is about to put in place the file named by LITHOFLOW_TEST_FAULT.

Or it runs the command in LITHOFLOW_TEST_MEANWHILE between the planning of a run and its first job.
With LITHOFLOW_TEST_SLOW_CTRL_C, Snakemake takes a while to notice Ctrl-C, as it does on a busy machine.
"""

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


def meanwhile(event, arguments):
    if event == "subprocess.Popen" and "--settings" in str(arguments[1]):
        assert os.system(f"{os.environ.pop('LITHOFLOW_TEST_MEANWHILE', 'true')} > /dev/null 2>&1") == 0


def set_slow_handler(number, handler, set_handler=signal.signal):
    def slowly(*arguments):
        time.sleep(1)
        handler(*arguments)

    is_slowed = number == signal.SIGINT and callable(handler)
    return set_handler(number, slowly if is_slowed else handler)


if "LITHOFLOW_TEST_SLOW_CTRL_C" in os.environ:
    signal.signal = set_slow_handler
if "LITHOFLOW_TEST_MEANWHILE" in os.environ:
    sys.addaudithook(meanwhile)
if NAME:
    sys.addaudithook(spoil)
