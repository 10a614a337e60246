"""Splitting from the times of Ps on the radial alone, as a check on the fit of the waveforms (Liu & Niu 2012).

That fit counts any four-lobed signal that it cannot explain as noise. Where there is much, its result is too small.
"""

from typing import NamedTuple

import numpy as np

from lithoflow.earth.conversions import layer_delays
from lithoflow.methods.directional.cells import TIME, Cells
from lithoflow.methods.directional.crusts import VP, Crust, thickness_of
from lithoflow.signal.arrays import Array, axis, sample

_GAUSS, _INTERVAL = 2.0, 0.0625  # of the traces that are picked; s
_SEARCH = 0.9  # s to either side of the fitted Ps
_LEAST_CELLS = 10
_MOST_LEVERAGE = 4.0  # variance of the four-lobed terms, over that with events from all round


class Splitting(NamedTuple):
    split: complex  # the split time (s), with twice the fast axis as its phase
    error: float  # s, the standard error of each of its two parts


def splitting_from_ps_times(cells: Cells, crust: Crust) -> Splitting | None:
    """Fit t₀ − (δt / 2) cos 2(θ − φ), beside a two-lobed term. None if there are too few back-azimuths."""
    if len(cells.slowness) < _LEAST_CELLS:
        return None
    theta = np.radians(cells.back_azimuth)
    design = np.column_stack(
        [np.ones_like(theta), np.cos(theta), np.sin(theta), np.cos(2 * theta), np.sin(2 * theta)]
    )
    inverse = np.linalg.pinv(design)
    leverage = np.square(inverse[3:]).sum(axis=1).max()
    if np.linalg.matrix_rank(design) < design.shape[1] or leverage > _MOST_LEVERAGE * 2 / len(theta):
        return None
    delays = _picked_delays(cells, crust)
    terms = inverse @ delays
    variance = np.square(delays - design @ terms).sum() / (len(delays) - design.shape[1])
    error = 2 * np.sqrt(variance * leverage)
    return Splitting(-2 * complex(terms[3], terms[4]), float(error))


def _picked_delays(cells: Cells, crust: Crust) -> Array:
    """Of each cell's largest peak (s), after the time at which the flat crust sends Ps."""
    traces = cells.traces(cells.spectra[:, 0] * cells.weight / (cells.weight + 1), _GAUSS, _INTERVAL)
    time = TIME[0] + _INTERVAL * np.arange(traces.shape[1])
    expected = layer_delays(thickness_of(crust), VP, crust["vp_vs"], cells.slowness)[0]
    shifts = axis((-_SEARCH, _SEARCH), 0.02)
    return shifts[np.nan_to_num(sample(traces, time, expected[:, None] + shifts)).argmax(axis=1)]
