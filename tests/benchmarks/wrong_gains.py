"""The Moho of `crusts` with a wrong gain on the vertical: part of `make validation`."""

import tempfile
from multiprocessing import Pool

import pandas as pd

from lithoflow.methods.directional import directional_structure
from lithoflow.methods.health import sensor_orientation
from lithoflow.methods.inversion import invert
from lithoflow.methods.prf import p_receiver_functions
from lithoflow.products.findings import findings_of
from tests.support.archives import acquire
from tests.support.runs import SHARED, local_source


def score(station, gain, true_depths):
    with tempfile.TemporaryDirectory() as cache:
        windows = acquire(cache, local_source(SHARED / "crusts" / station), station).p
    windows["waveform"].values[:, 0] *= gain
    prf = p_receiver_functions(windows, None, sensor_orientation(windows))
    inversion = invert(prf, directional=directional_structure(prf))
    truth = min(true_depths, key=lambda depth: abs(depth - inversion.moho_depth))
    if inversion.resolved and abs(inversion.moho_depth - truth) > 4:
        print(f"gain {gain}: {station} is resolved at {inversion.moho_depth.item():.1f} km, for {truth:.1f}")
    return {
        "interval holds": bool(inversion.moho_depth_lower <= truth <= inversion.moho_depth_upper),
        "resolved": bool(inversion.resolved),
        "resolved, over 4 km off": bool(inversion.resolved and abs(inversion.moho_depth - truth) > 4),
        "gain suspect": any(found.code == "gain_suspect" for found in findings_of(inversion)),
    }


if __name__ == "__main__":
    truths = pd.read_csv(SHARED / "crusts/truth.csv", index_col="station")[["moho_depth", "other_moho_depth"]]
    with Pool(2) as pool:
        for gain in (0.6, 1.5, 2.0):
            trials = [(station, gain, row.dropna().tolist()) for station, row in truths.iterrows()]
            print(f"gain {gain}:", pd.DataFrame(pool.starmap(score, trials)).sum().to_dict())
