"""P receiver functions (Kim & Rhie)."""

from functools import partial
from typing import NamedTuple

import numpy as np
import xarray as xr

from lithoflow.methods.common.p_checks import causal_fit, likeness
from lithoflow.methods.common.p_waveforms import checksum, parent_and_daughter
from lithoflow.methods.common.records import RecordChecks
from lithoflow.methods.orientation.correction import Correction, corrections, vertical_radial_transverse
from lithoflow.products.findings import Findings
from lithoflow.products.netcdf import Variables, describe
from lithoflow.settings import Prf
from lithoflow.signal.arrays import Array, batches, ratio, rms, span, step_of
from lithoflow.signal.deconvolution import deconvolve
from lithoflow.signal.filters import gaussian_gain, whiten
from lithoflow.signal.onsets import rise_between


class _Results(NamedTuple):
    """Of all records; filled in a batch at a time."""

    functions: Array  # (radial or transverse, gauss, record, time)
    whitened: Array  # (radial or transverse, record, time)
    waveform: Array  # (record, Z/R/T, time)
    snr: Array
    onset_rise: Array
    deconvolution_fit: Array
    likeness: Array

    @classmethod
    def empty(cls, count: int, length: int, gaussians: int) -> "_Results":
        shapes = (2, gaussians, count, length), (2, count, length), (count, 3, length)
        return cls(*(np.zeros(shape, np.float32) for shape in shapes), *np.full((4, count), np.nan))


def p_receiver_functions(
    windows: xr.Dataset, settings: Prf | None = None, orientation: xr.Dataset | None = None
) -> xr.Dataset:
    """Deconvolve the horizontals of each P window by its vertical.

    Parameters
    ----------
    windows
        The station's P windows, as in work/stations/NET.STA/windows_p.nc.
    settings
        The deconvolution, the band (Hz), the Gaussian widths and the quality checks.
    orientation
        The station's orientation. Without it, the metadata's azimuths are used.

    Returns
    -------
    xarray.Dataset
        The content of prf.nc: `radial` and `transverse` `(gauss, record, time)`, with time in s after P.
        A spike of the vertical's size peaks at 1.

    References
    ----------
    Ligorría & Ammon (1999), Bull. Seismol. Soc. Am. 89, 1395.
    Kim & Rhie, Calculation of station-representative isotropic receiver functions.
    """
    settings = settings or Prf()
    time = windows["time"].values
    checks = RecordChecks(windows)
    checks.require_chosen(settings.half, settings.back_azimuth)
    correction = corrections(windows, orientation, checks)
    if settings.slowness:
        checks.require_at_least(windows["slowness"].values, settings.slowness[0], "slowness", "the slowness")
        checks.require_at_most(windows["slowness"].values, settings.slowness[1], "slowness", "the slowness")
    results = _Results.empty(windows.sizes["record"], len(time), len(settings.gauss))
    for batch in batches(windows.sizes["record"], 32):
        _process(windows, batch, correction, settings, results)
    _check(checks, results, settings)
    oriented = orientation is not None and bool(orientation.attrs["applied"])
    radial, transverse = results.functions[:, 0]
    results.likeness[:] = _check_likeness(checks, radial, transverse, settings, oriented)
    if windows.attrs.get("station_lacks_transverse"):
        results.functions[1] = results.whitened[1] = np.nan
    dataset = checks.dataset(
        _variables(results, correction.angle, settings),
        {"gauss": list(settings.gauss), "time": time, "component": ["Z", "R", "T"]},
    )
    source = windows if orientation is None else orientation
    return describe(
        dataset, "P receiver functions", source, checks.findings("P receiver function"), prf=settings
    )


def checked_imports(receiver_functions: xr.Dataset, settings: Prf) -> xr.Dataset:
    """The checks of `p_receiver_functions` that need no waveform, for those that another program made."""
    checks = RecordChecks(receiver_functions)
    checks.require_chosen(settings.half, settings.back_azimuth)
    radial, transverse = receiver_functions["radial"].values, receiver_functions["transverse"].values
    peaks = [
        np.maximum(component.max(axis=(0, 2)), -component.min(axis=(0, 2)))
        for component in (radial, transverse)
    ]
    checks.require_at_most(
        np.fmax(*peaks).astype(float), settings.max_amplitude, "high_amplitude", "the peak"
    )
    correlation = _check_likeness(checks, radial[0], np.nan_to_num(transverse[0]), settings, oriented=True)
    variables: Variables = {name: receiver_functions[name].variable for name in ("radial", "transverse")}
    dataset = checks.dataset(
        variables | {"likeness": ("record", correlation)}, dict(receiver_functions.coords)
    )
    dataset.attrs["scale_known"] = receiver_functions.attrs.get("scale_known", 1)
    if "direct_p_assumed" in receiver_functions.attrs:
        dataset.attrs["direct_p_assumed"] = 1
    findings = Findings()
    count = len(checks.status)
    for status in sorted(set(checks.status) - {""}):
        details = checks.detail[checks.status == status]
        findings.add_loss(
            "functions_screened", status=status, count=len(details), total=count, detail=details[0]
        )
    return describe(dataset, receiver_functions.attrs["title"], receiver_functions, findings, prf=settings)


def _check_likeness(
    checks: RecordChecks, radial: Array, transverse: Array, settings: Prf, oriented: bool
) -> Array:
    """Return each record's correlation with the others that have passed so far."""
    usable, records = checks.passed, checks.records
    correlation = np.full(len(usable), np.nan)
    correlation[usable] = likeness(
        radial[usable],
        transverse[usable],
        records["time"].values,
        records["back_azimuth"].values[usable],
        oriented,
    )
    judged = np.nan_to_num(correlation, nan=1)
    checks.require_at_least(judged, settings.min_likeness, "unlike_others", "the correlation")
    return correlation


def _process(
    windows: xr.Dataset, batch: slice, correction: Correction, settings: Prf, results: _Results
) -> None:
    """Measure a batch of records, and deconvolve those that hold a wave."""
    time = windows["time"].values
    vertical, radial, transverse = vertical_radial_transverse(windows, batch, correction, settings.band)
    scale = np.maximum(np.abs(vertical).max(axis=1), 1e-300)[:, None, None]
    results.waveform[batch] = np.stack([vertical, radial, transverse], axis=1) / scale
    results.snr[batch] = _signal_to_noise(vertical, time, settings)
    unfiltered = windows["waveform"].variable[batch, 0].values
    results.onset_rise[batch] = rise_between(unfiltered, time, settings.noise_window, settings.signal_window)
    clear = (results.snr[batch] >= (settings.min_snr or 0)) & (
        results.onset_rise[batch] >= (settings.min_onset or 0)
    )
    if not clear.any():
        return
    parent, radial = parent_and_daughter(vertical, radial, windows["slowness"].values[batch], settings)
    daughters = np.stack([radial[clear], transverse[clear]], axis=1)
    parent = parent[clear]
    rows = batch.start + np.flatnonzero(clear)
    for index, gauss in enumerate(settings.gauss):
        results.functions[:, index, rows] = _deconvolved(daughters, parent, time, settings, gauss)
    first = results.functions[:, 0, rows].swapaxes(0, 1)
    results.deconvolution_fit[rows] = causal_fit(first, daughters, parent, time, settings.gauss[0])
    if settings.whitening:
        results.whitened[:, rows] = _whitened(daughters, parent, time, settings, settings.whitening)


def _check(checks: RecordChecks, results: _Results, settings: Prf) -> None:
    receiver_functions = results.functions
    peak = np.maximum(receiver_functions.max(axis=(0, 1, 3)), -receiver_functions.min(axis=(0, 1, 3))).astype(
        float
    )
    checks.reject(np.isnan(results.snr + peak), "dead_channel", "the vertical is silent")
    checks.require_at_least(results.snr, settings.min_snr, "low_snr", "SNR")
    checks.require_at_least(results.onset_rise, settings.min_onset, "no_onset", "the rise at P")
    checks.require_at_most(peak, settings.max_amplitude, "high_amplitude", "the peak")
    checks.require_at_least(results.deconvolution_fit, settings.min_fit, "poor_deconvolution", "the fit")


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


def _variables(results: _Results, turn: Array, settings: Prf) -> Variables:
    variables: Variables = {
        "radial": (("gauss", "record", "time"), results.functions[0]),
        "transverse": (("gauss", "record", "time"), results.functions[1]),
        "checksum": (("gauss", "record"), checksum(*results.functions)),
        "waveform": (("record", "component", "time"), results.waveform),
        "correction": ("record", turn),
    }
    variables |= {
        name: ("record", getattr(results, name))
        for name in ("snr", "onset_rise", "deconvolution_fit", "likeness")
    }
    if settings.whitening:
        variables["whitened_radial"] = (("record", "time"), results.whitened[0])
        variables["whitened_transverse"] = (("record", "time"), results.whitened[1])
    return variables
