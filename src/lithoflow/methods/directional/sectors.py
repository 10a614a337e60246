"""Arcs of back-azimuth, and the data beside the fit in sectors."""

import numpy as np

from lithoflow.methods.directional.cells import FREQUENCY, SECTOR, TIME, Cells
from lithoflow.methods.directional.crusts import predict
from lithoflow.methods.directional.fitting import Fit
from lithoflow.products.netcdf import Variables
from lithoflow.signal.arrays import Array

_GAUSS, _INTERVAL = 1.5, 0.125  # of the traces that are kept; s
_WINDOW = (-2.0, 40.0)  # s
_DAMPING = 0.5  # a clear event's weight is about ten


def arc(back_azimuth: Array) -> tuple[float, float]:
    """The ends, clockwise, of the shortest arc that holds them all."""
    ordered = np.sort(back_azimuth % 360)
    widest_gap = int(np.diff(ordered, append=ordered[0] + 360).argmax())
    return float(ordered[(widest_gap + 1) % len(ordered)]), float(ordered[widest_gap])


def is_on_arc(back_azimuth: Array, start: float, end: float) -> Array:
    return (back_azimuth - start + 1e-6) % 360 <= (end - start) % 360 + 2e-6


def observed_and_fitted(cells: Cells, fit: Fit) -> Variables:
    """Both lack the frequencies at which a sector's events have only noise."""
    numbers, of_cell = np.unique(cells.back_azimuth // SECTOR, return_inverse=True)
    shares = (of_cell == np.arange(len(numbers))[:, None])[..., None] * cells.weight
    shares /= shares.sum(axis=1, keepdims=True) + _DAMPING
    time = TIME[0] + _INTERVAL * np.arange(round(np.ptp(TIME) / _INTERVAL))
    kept = np.flatnonzero((time >= _WINDOW[0]) & (time <= _WINDOW[1]))
    variables: Variables = {
        "time": ("time", time[kept]),
        "gauss": _GAUSS,
        "sector_back_azimuth": ("sector", (numbers + 0.5) * SECTOR),
        "sector_count": ("sector", np.bincount(of_cell[cells.of_record]).astype(np.int32)),
    }
    for prefix, spectra in (("observed", cells.spectra), ("fitted", predict(fit.crust, fit.rays, FREQUENCY))):
        traces = cells.traces(np.einsum("scf,ckf->ksf", shares, spectra), _GAUSS, _INTERVAL)[..., kept]
        for name, component_traces in zip(("radial", "transverse"), traces.astype(np.float32)):
            variables[f"{prefix}_{name}"] = (("sector", "time"), component_traces)
    return variables
