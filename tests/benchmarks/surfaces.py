"""The network's Moho on seeded arrays: part of `make validation`. Usage: python -m tests.benchmarks.surfaces"""

import numpy as np
import pandas as pd

from lithoflow.methods.surface import moho_surface
from tests.support.arrays import array_of_noise, place, seeded_array

LAYOUTS = {
    "80 stations, 15 km apart": {},
    "80 stations, 60 km apart": {"spacing": 60.0},
    "a line of 40, 8 km apart": {"count": 40, "spacing": 8.0, "is_line": True},
    "80 stations, 15 km apart, with no step": {"step": 0.0},
    "12 stations, 30 km apart": {"count": 12, "spacing": 30.0},
}


def scores(seed, spacing=15.0, **layout):
    """A row for each station."""
    array = seeded_array(seed, spacing=spacing, **layout)
    surface = moho_surface(array.summary, array.inversions)
    per_station = surface.drop_dims(["latitude", "longitude", "network"]).reindex(
        station=array.summary.station
    )
    depth, lower, upper = (per_station[f"network_moho_{name}"].values for name in ("depth", "lower", "upper"))
    resolved = per_station.network_moho_resolved.values == 1
    east, north = np.random.default_rng(seed).uniform(-3 * spacing, 3 * spacing, (2, len(depth)))
    where = {name: ("point", values) for name, values in zip(("latitude", "longitude"), place(east, north))}
    between = surface[["moho_lower", "moho_upper"]].interp(where)
    truth = array.moho_at(east, north)
    on_grid = (between.moho_lower <= truth) & (truth <= between.moho_upper)
    return pd.DataFrame(
        {
            "holds": (lower <= array.truth) & (array.truth <= upper),
            "holds on the grid": np.where(np.isfinite(between.moho_lower), on_grid, np.nan),
            "resolved alone": array.summary.moho_resolved.values,
            "resolved": resolved,
            "wrong": resolved & (np.abs(depth / array.truth - 1) > 0.15),
            "contradicted": per_station.contradicted.values == 1,
            "by the step": array.from_step < spacing,
            "in the basin": array.in_basin,
            "misleads": array.misleads,
        }
    )


def resolved_in_noise(seed):
    return int(moho_surface(*array_of_noise(seed)).network_moho_resolved.sum())


def main(seeds=range(20)):
    for name, layout in LAYOUTS.items():
        table = pd.concat([scores(seed, **layout) for seed in seeds])
        kinds = {kind: table[table[kind]] for kind in ("by the step", "in the basin", "misleads")}
        shares = {kind: rows.iloc[:, :6].mean() for kind, rows in ({"all": table} | kinds).items()}
        print(name, pd.DataFrame(shares).T.round(3).to_string(), sep="\n")
    print("resolved in arrays of noise:", sum(map(resolved_in_noise, seeds)))


if __name__ == "__main__":
    main()
