"""A remedy for the CPU time of Snakemake's scheduler, which otherwise grows with the square of a run's length.

To limit the rate of jobs, the scheduler starts a timer whenever it wakes. Each timer wakes it again, so every
finished job adds one for good. One timer is enough. No flag turns them off, but they are Python's own.
"""

import threading


def cancel_surplus_timers() -> None:
    timers = [thread for thread in threading.enumerate() if isinstance(thread, threading.Timer)]
    of_scheduler = [timer for timer in timers if _is_scheduler_s(timer)]
    for timer in of_scheduler[:-1]:
        timer.cancel()


def _is_scheduler_s(timer: threading.Timer) -> bool:
    return str(getattr(timer.function, "__module__", "")).startswith("snakemake.scheduling")
