"""Dip and anisotropy of seeded stations, from our own forward model: part of `make validation`."""

import time

import numpy as np

from lithoflow.methods.directional import directional_structure
from lithoflow.signal.rotations import wrap
from tests.support.directions import flat_station, functions_over, slope, split


def flat(count=100):
    found = [directional_structure(flat_station(seed)) for seed in range(count)]
    claims = sum(bool(fit.dip_resolved | fit.anisotropy_resolved | fit.step_resolved) for fit in found)
    print(f"{count} flat stations: {claims} get a dip, anisotropy or a step")


def not_flat(kind, count=40):
    size, angle, period = (
        ("moho_dip", "moho_dip_direction", 360) if kind == "dip" else ("split_time", "fast_axis", 180)
    )
    resolved, holding, others, seconds = 0, 0, 0, []
    for seed in range(count):
        random = np.random.default_rng([seed, 4])
        truth = random.uniform(*((4, 20) if kind == "dip" else (0.1, 0.7))), random.uniform(0, period)
        values = slope(*truth) if kind == "dip" else split(*truth) | {"tilt_north": random.normal(0, 0.1)}
        values |= {"ps_time": random.uniform(3.2, 7), "vp_vs": random.uniform(1.68, 1.86)}
        directions = random.normal(random.uniform(0, 360), 35, 50) % 360 if seed % 2 else None
        prf = functions_over(kind, seed, 50, directions, random.normal(0, 2), 0.06, **values)
        start = time.process_time()
        found = directional_structure(prf)
        seconds.append(time.process_time() - start)
        others += any(found[f"{name}_resolved"] for name in {"dip", "anisotropy", "step"} - {kind})
        if found[f"{kind}_resolved"]:
            nearest = found[angle] + wrap((truth[1] - found[angle].item()) * 360 / period) * period / 360
            pairs = (size, truth[0]), (angle, nearest)
            resolved += 1
            holding += all(found[f"{name}_lower"] <= true <= found[f"{name}_upper"] for name, true in pairs)
    print(f"{count} stations with {kind}: {resolved} resolved, both intervals hold at {holding}")
    print(f"  {others} get another kind")
    print(f"  CPU-s: median {np.median(seconds):.1f}, most {max(seconds):.1f}")


if __name__ == "__main__":
    flat()
    not_flat("dip")
    not_flat("anisotropy")
