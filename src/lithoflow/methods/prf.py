"""P receiver functions (Kim & Rhie)."""

from functools import partial

import numpy as np
import xarray as xr

from lithoflow.methods.common.p_waveforms import checksum, parent_and_daughter
from lithoflow.methods.common.records import Verdicts
from lithoflow.methods.orientation.correction import corrections, vertical_radial_transverse
from lithoflow.products.netcdf import Variables, describe
from lithoflow.settings import Prf
from lithoflow.signal.arrays import Array, batches, ratio, rms, span, step_of
from lithoflow.signal.deconvolution import deconvolve
from lithoflow.signal.filters import gaussian_gain, whiten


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
    The content of prf.nc: `radial` and `transverse` `(gauss, record, time)`, and the `waveform` that they come from.
    """
    settings = settings or Prf()
    time, count = windows["time"].values, windows.sizes["record"]
    verdicts = Verdicts(windows)
    correction = corrections(windows, orientation, verdicts)
    functions = np.zeros((2, len(settings.gauss), count, len(time)), np.float32)
    whitened, snr = np.zeros_like(functions[:, 0]), np.zeros(count)
    waveforms = np.zeros((count, 3, len(time)), np.float32)
    for batch in batches(count, 32):
        vertical, radial, transverse = vertical_radial_transverse(windows, batch, correction, settings.band)
        scale = np.maximum(np.abs(vertical).max(axis=1), 1e-300)[:, None, None]
        waveforms[batch] = np.stack([vertical, radial, transverse], axis=1) / scale
        snr[batch] = _signal_to_noise(vertical, time, settings)
        parent, radial = parent_and_daughter(vertical, radial, windows["slowness"].values[batch], settings)
        clear = np.flatnonzero(snr[batch] >= (settings.min_snr or 0))
        if len(clear) == 0:
            continue
        daughters, rows = np.stack([radial[clear], transverse[clear]], axis=1), batch.start + clear
        for index, gauss in enumerate(settings.gauss):
            functions[:, index, rows] = _deconvolved(daughters, parent[clear], time, settings, gauss)
        if settings.whitening:
            whitened[:, rows] = _whitened(daughters, parent[clear], time, settings, settings.whitening)
    peak = np.maximum(functions.max(axis=(0, 1, 3)), -functions.min(axis=(0, 1, 3))).astype(float)
    verdicts.reject(np.isnan(snr + peak), "dead_channel", "the vertical is silent")
    verdicts.require_at_least(snr, settings.min_snr, "low_snr", "SNR")
    verdicts.require_at_most(peak, settings.max_amplitude, "high_amplitude", "the peak")
    variables = _variables(functions, whitened if settings.whitening else None, snr, correction.angle)
    variables["waveform"] = (("record", "component", "time"), waveforms)
    dataset = verdicts.dataset(
        variables, {"gauss": list(settings.gauss), "time": time, "component": ["Z", "R", "T"]}
    )
    source = windows if orientation is None else orientation
    return describe(
        dataset, "P receiver functions", source, verdicts.findings("P receiver function"), prf=settings
    )


def _signal_to_noise(vertical: Array, time: Array, settings: Prf) -> Array:
    signal = np.abs(vertical[:, span(time, settings.signal_window)]).max(axis=-1)
    return ratio(signal, rms(vertical[:, span(time, settings.noise_window)]))


def _deconvolved(daughters: Array, parent: Array, time: Array, settings: Prf, gauss: float) -> Array:
    """`(radial or transverse, record, time)`."""
    return deconvolve(daughters, parent, time, settings, partial(gaussian_gain, gauss=gauss)).swapaxes(0, 1)


def _whitened(daughters: Array, parent: Array, time: Array, settings: Prf, level: float) -> Array:
    """For H-κ: a red spectrum makes the spikes merge neighbouring arrivals, which biases it."""
    flat = whiten(np.hstack([daughters, parent[:, None]]), parent, step_of(time), level)
    return _deconvolved(flat[:, :2], flat[:, 2], time, settings, settings.gauss[-1])


def _variables(functions: Array, whitened: Array | None, snr: Array, turn: Array) -> Variables:
    variables: Variables = {
        "radial": (("gauss", "record", "time"), functions[0]),
        "transverse": (("gauss", "record", "time"), functions[1]),
        "checksum": (("gauss", "record"), checksum(*functions)),
        "snr": ("record", snr),
        "correction": ("record", turn),
    }
    if whitened is not None:
        variables["whitened_radial"] = (("record", "time"), whitened[0])
        variables["whitened_transverse"] = (("record", "time"), whitened[1])
    return variables
