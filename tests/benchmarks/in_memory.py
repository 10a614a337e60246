"""`Station` beside rf on l70, in one process and after the imports. Both read the same files with ObsPy."""

import os
import resource
import time

os.environ["OPENBLAS_NUM_THREADS"] = os.environ["OMP_NUM_THREADS"] = "1"

import lithoflow.signal.compiled  # noqa: F401
from lithoflow import Station
from tests.benchmarks.peers import with_rf
from tests.support.runs import SHARED
from tests.support.stations import obspy_objects


def with_lithoflow(folder):
    station = Station.from_obspy(*obspy_objects(folder))
    return station.prf, station.prf_stack, station.srf, station.srf_stack


def cpu_seconds(compute):
    began = time.process_time()
    compute(SHARED / "l70")
    return time.process_time() - began


if __name__ == "__main__":
    Station.show_progress = False
    ours = cpu_seconds(with_lithoflow)
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    import rf  # noqa: F401

    theirs = cpu_seconds(with_rf)
    print(
        f"l70 in memory: Station {ours:.2f} CPU-s and {megabytes:.0f} MB; rf {theirs:.1f} CPU-s ({theirs / ours:.1f}×)"
    )
