"""P receiver functions (Kim & Rhie)."""

from functools import partial

import numpy as np
import xarray as xr

from lithoflow.methods.common.records import Verdicts
from lithoflow.methods.orientation.correction import corrections, vertical_radial_transverse
from lithoflow.products.netcdf import describe
from lithoflow.settings import Prf
from lithoflow.signal.arrays import batches, ratio, rms, span, step_of
from lithoflow.signal.deconvolution import deconvolve
from lithoflow.signal.filters import gaussian_gain, whiten
from lithoflow.signal.rotations import to_free_surface, to_ray


def p_receiver_functions(
    windows: xr.Dataset, settings: Prf | None = None, orientation: xr.Dataset | None = None
) -> xr.Dataset:
    """Deconvolve the horizontals of each P window by its vertical.

    Parameters
    ----------
    windows
        The P windows of a station.
    orientation
        The result of `measure_orientation`; without it the metadata's azimuths stand.

    Returns
    -------
    The content of prf.nc: `radial` and `transverse` `(gauss, record, time)`.
    """
    settings = settings or Prf()
    time, slowness = windows["time"].values, windows["slowness"].values
    verdicts = Verdicts(windows)
    correction = corrections(windows, orientation, verdicts)
    functions = np.zeros((2, len(settings.gauss), len(slowness), len(time)), np.float32)
    whitened = np.zeros_like(functions[:, 0])
    snr, peak = np.zeros(len(slowness)), np.zeros(len(slowness))
    for batch in batches(len(slowness), 32):
        parent, radial, transverse = vertical_radial_transverse(windows, batch, correction, settings.band)
        signal = np.abs(parent[:, span(time, settings.signal_window)]).max(axis=-1)
        snr[batch] = ratio(signal, rms(parent[:, span(time, settings.noise_window)]))
        if settings.rotation == "lqt":
            incidence = np.degrees(np.arcsin(slowness[batch] * settings.surface_vp))
            parent, radial = to_ray(parent, radial, incidence)
        elif settings.rotation == "psh":
            parent, radial = to_free_surface(
                parent, radial, slowness[batch], settings.surface_vp, settings.surface_vs
            )
        wanted = np.flatnonzero(snr[batch] >= (settings.min_snr or 0))
        daughters = np.stack([radial[wanted], transverse[wanted]], axis=1)
        if len(wanted) == 0:
            continue
        if settings.whitening:
            # A red spectrum makes the spikes merge neighbouring arrivals, which biases H-κ.
            flat = whiten(
                np.hstack([daughters, parent[wanted, None]]),
                parent[wanted],
                step_of(time),
                settings.whitening,
            )
            result = deconvolve(
                flat[:, :2], flat[:, 2], time, settings, partial(gaussian_gain, gauss=settings.gauss[-1])
            )
            whitened[:, batch.start + wanted] = result.swapaxes(0, 1)
        for index, gauss in enumerate(settings.gauss):
            result = deconvolve(
                daughters, parent[wanted], time, settings, partial(gaussian_gain, gauss=gauss)
            )
            functions[:, index, batch.start + wanted] = result.swapaxes(0, 1)
        peak[batch] = np.abs(functions[:, :, batch]).max(axis=(0, 1, 3))
    verdicts.reject(np.isnan(snr + peak), "dead_channel", "the vertical is silent")
    verdicts.require_at_least(snr, settings.min_snr, "low_snr", "SNR")
    verdicts.require_at_most(peak, settings.max_amplitude, "high_amplitude", "the peak")
    dimensions = ("gauss", "record", "time")
    variables: dict[str, tuple] = {
        "radial": (dimensions, functions[0]),
        "transverse": (dimensions, functions[1]),
        "snr": ("record", snr),
        "correction": ("record", correction.angle),
    }
    if settings.whitening:
        variables |= {
            f"whitened_{name}": (dimensions[1:], rows)
            for name, rows in zip(("radial", "transverse"), whitened)
        }
    dataset = verdicts.dataset(variables, {"gauss": list(settings.gauss), "time": time})
    source = windows if orientation is None else orientation
    return describe(
        dataset, "P receiver functions", source, verdicts.note("P receiver function"), prf=settings
    )
