"""The control's figures in docs/validation.md: `python -m tests.benchmarks.control [FOLDER]`.

The two libraries take about 40 CPU-minutes, and are kept in the folder's cache.
"""

import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from lithoflow.control.experiment import control_receiver_functions
from lithoflow.control.library import library_for
from lithoflow.control.simulation import Simulator
from lithoflow.methods.stacking import stack_receiver_functions
from lithoflow.products.netcdf import open_product
from lithoflow.products.tables import read_csv
from lithoflow.settings import Control, Picks, Srf
from lithoflow.signal.arrays import rms
from tests.support import reference
from tests.support.controls import against_rays
from tests.support.runs import SHARED, local_source, snakemake
from tests.support.windows import picks_of

CRITERIA = ("all", "lowest_lqr", "lowest_amp", "weighted")


def through_the_workflow(folder, cache, name, model):
    station = reference.STATIONS[name]
    config = {"stations": [station], "source": local_source(SHARED / name), "control": {"model": model}}
    config |= {"download": {"cache": cache}, "inversion": {"enabled": False}, "report": {"enabled": False}}
    snakemake(folder, config, timeout=7200)
    results = folder / "results/stations" / station
    stacks = [open_product(results / f"srf_{kind}.nc") for kind in ("stack", "control")]
    for criterion in (stacks[0].picked_criterion, "all"):
        data, control = (
            stack["stack"].sel(phase="S", criterion=criterion, time=slice(-15, -1)) for stack in stacks
        )
        print(
            f"{name} in {Path(model).name}, {criterion}: r = {np.corrcoef(data, control)[0, 1]:.3f};", end=" "
        )
        print(f"Moho {data.min():.3f} and {control.min():.3f}")
    for row in read_csv(results / "discontinuities.csv"):
        if row["depth"]:
            print(
                "  ",
                *(
                    row[key]
                    for key in ("kind", "depth", "amplitude", "control_amplitude", "explained_by_control")
                ),
            )


def false_signal(srf):
    """By criterion: AMP1 (%), the RMS (%) from 50 to 250 km, and the number of negative gradients."""
    stack = stack_receiver_functions(srf)
    picked = (stack_receiver_functions(srf, picks=Picks(criterion=name)) for name in CRITERIA)
    stack = stack.sel(criterion=list(CRITERIA))
    return [
        100 * stack.amp1.sel(phase="S").values,
        100 * rms(stack.combined_depth_stack.sel(depth=slice(50, 250)).values),
        [picks_of(product, "negative_gradient").sizes["pick"] for product in picked],
    ]


def weights_against_cuts(cache):
    print(*CRITERIA)
    for name in ("l70", "iasp91"):
        station, settings = reference.station(name), Control(model="iasp91")
        srf, library = reference.srf_of(station), library_for(settings, Srf())
        print(name, *np.round(false_signal(srf), 2))
        controls = []
        for seed in range(1, 6):
            began = time.process_time()
            simulator = Simulator(
                station.windows.s, srf, station.orientation, library, cache, settings, Srf(), seed
            )
            controls.append(control_receiver_functions(simulator, settings))
        print(f"  a control takes {time.process_time() - began:.1f} CPU-s")
        for label, parts in (("whole", 1), ("in quarters", 4)):
            rows = [
                false_signal(c.isel(record=slice(n, None, parts))) for c in controls for n in range(parts)
            ]
            print(
                f"  mean of {len(rows)} fresh controls in IASP91, {label}:", *np.mean(rows, axis=0).round(2)
            )


def main(folder):
    folder.mkdir(parents=True, exist_ok=True)
    cache = str(folder / "cache")
    np.savetxt(folder / "l70.txt", reference.true_l70().rows, header="thickness vp vs density")
    for name, model in (("iasp91", "iasp91"), ("l70", "iasp91"), ("l70", str(folder / "l70.txt"))):
        through_the_workflow(folder / f"{name}-{Path(model).stem}", cache, name, model)
    rows = [
        row
        for depth in (100, 550)
        for row in against_rays(library_for(Control(model="iasp91"), Srf()), cache, depth)
    ]
    radiation, peak, delay = np.array([row[1:] for row in rows if abs(row[1]) > 0.3]).T
    print(
        f"{len(delay)} arrivals: within {np.abs(delay).max():.2f} s; {np.sum(radiation * peak > 0)} signs are right"
    )
    weights_against_cuts(cache)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(sys.argv[1] if sys.argv[1:] else scratch).absolute())
