"""Whether chance or the prior decides the inversion's verdict: part of `make validation`.

Usage: python -m tests.benchmarks.steadiness
"""

import time
from concurrent.futures import ProcessPoolExecutor

import numpy as np

from lithoflow.methods.inversion import invert
from tests.support import real_stations
from tests.support.sampling import functions_of_noise

SEEDS = (0, 1, 2)
ELEVATIONS = (0, 300, 2000, 4500)  # m


def outcome(prf, seed):
    """The verdict, the depth, the CPU-seconds and the effective sample size."""
    began = time.process_time()
    inversion = invert(prf, seed=seed)
    seconds = time.process_time() - began
    return (
        bool(inversion.resolved),
        inversion.moho_depth.item(),
        seconds,
        inversion.effective_sample_size.item(),
    )


def main(pool):
    for folder in real_stations.FOLDERS:
        for name, station in real_stations.real_stations(folder).items():
            resolved, depth, seconds, size = np.transpose(
                list(pool.map(outcome, [station.prf] * len(SEEDS), SEEDS))
            )
            print(
                name,
                resolved,
                depth.round(1),
                "km;",
                seconds.round(),
                "CPU-s; size",
                size.round(),
                flush=True,
            )
    noise = [functions_of_noise(elevation, seed) for seed, elevation in enumerate(ELEVATIONS * 3)]
    verdicts = [found[0] for found in pool.map(outcome, noise, range(len(noise)))]
    print(f"stations of noise: {sum(verdicts)} of {len(verdicts)} resolved")


if __name__ == "__main__":
    with ProcessPoolExecutor(2) as workers:
        main(workers)
