"""Seeded stations with P and S records, over a lid or none. They are plane waves, with noise like P coda on S."""

import numpy as np

from lithoflow.earth.models import LayeredModel
from lithoflow.methods.prf import p_receiver_functions
from lithoflow.methods.srf import s_receiver_functions
from tests.support.windows import windows


def earth(seed, has_lid):
    """The model, the depth of the lid's base and its drop. A third have sediment."""
    random = np.random.default_rng([seed, 5])
    moho, ratio, vp = random.uniform(24, 55), random.uniform(1.68, 1.85), random.normal(6.4, 0.2)
    speeds = vp * np.array([random.uniform(0.93, 1), random.uniform(0.93, 1.02), random.uniform(1, 1.07)])
    rows = [[h, vp, vp / ratio, 0.77 + 0.32 * vp] for h, vp in zip(moho * random.dirichlet([6] * 3), speeds)]
    if seed % 3 == 0:
        soft = random.uniform(1.2, 2.4)
        rows.insert(0, [random.uniform(0.3, 2.5), 1.2 + 1.3 * soft, soft, 2.2])
    mantle = np.array([0, random.normal(8.1, 0.1), random.normal(4.55, 0.08), 3.3])
    top = sum(row[0] for row in rows)
    depth, drop = random.uniform(top + 25, 170), random.uniform(0.04, 0.11)
    if not has_lid:
        return LayeredModel.from_rows([*rows, mantle]), np.nan, 0.0
    width = random.choice([0.1, 10, 20])
    rows.append([depth - width / 2 - top, *mantle[1:]])
    for share, thickness in (*((fraction, width / 4) for fraction in (0.125, 0.375, 0.625, 0.875)), (1, 0)):
        rows.append(mantle * [0, 1 - 0.5 * share * drop, 1 - share * drop, 1] + [thickness, 0, 0, 0])
    return LayeredModel.from_rows(rows), depth, drop


def functions_of(model, seed, p_count=None, s_count=None):
    random = np.random.default_rng([seed, 6])
    counts = random.integers(25, 70), random.integers(40, 200)
    noise, coda = random.uniform(0.01, 0.05), random.uniform(0.01, 0.08)
    p_windows = windows("P", counts[0] if p_count is None else p_count, model, seed, noise)
    s_windows = windows("S", s_count or counts[1], model, seed, noise, coda=coda)
    return p_receiver_functions(p_windows), s_receiver_functions(s_windows)
