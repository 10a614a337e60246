"""How often a lid is claimed where there is none, and how often its intervals hold: part of `make validation`."""

import multiprocessing
import sys

import numpy as np

from lithoflow.methods.inversion import invert
from tests.support.lids import earth, functions_of

_NAMES = [name + end for name in ("lid_depth", "lid_drop") for end in ("", "_lower", "_upper")]


def trial(seed, has_lid):
    model, depth, drop = earth(seed, has_lid)
    prf, srf = functions_of(model, seed)
    found = invert(prf, srf=srf)
    values = {name: found[name].item() for name in [*_NAMES, "lid_resolved", "lid_probability", "resolved"]}
    moho = model.tops[np.argmax(model.vp > 7.6)]
    values |= {"moho_error": found["moho_depth"].item() - moho, "has_s": "S receiver" in found.attrs["basis"]}
    return values | {"seed": seed, "true_lid_depth": depth, "true_lid_drop": drop}


def main(without=100, having=24):
    import pandas as pd

    with multiprocessing.Pool(2) as pool:
        lids = pd.DataFrame(pool.starmap(trial, [(1000 + seed, True) for seed in range(having)], 1))
        none = pd.DataFrame(pool.starmap(trial, [(seed, False) for seed in range(without)], 1))
    both = pd.concat([lids, none])
    print(lids.round(3).to_string())
    print(
        f"{having} with a lid: {lids.lid_depth.count()} get one, and {lids.lid_resolved.sum()} are resolved"
    )
    for name in ("lid_depth", "lid_drop"):
        holds = lids[f"true_{name}"].between(lids[f"{name}_lower"], lids[f"{name}_upper"])
        print(f"  {name}: {holds.sum()} intervals hold, {holds[lids.lid_resolved].sum()} of them resolved")
    if without:
        print(f"{without} without: {none.lid_resolved.sum()} resolved")
        print(f"  the highest probability is {none.lid_probability.max():.2f}")
    wrong = both.resolved & (both.moho_error.abs() > 4)
    print(
        f"Moho: {both.resolved.sum()} resolved, {wrong.sum()} over 4 km off; S left out at {(~both.has_s).sum()}"
    )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
