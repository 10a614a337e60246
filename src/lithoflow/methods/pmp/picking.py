"""Picks over one background model."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import xarray as xr

from lithoflow.earth.geometry import RADIUS, destination
from lithoflow.earth.models import LayeredModel
from lithoflow.methods.common.records import RecordChecks
from lithoflow.methods.orientation.correction import Correction, corrections, vertical_radial_transverse
from lithoflow.methods.pmp.fit import Fitter
from lithoflow.methods.pmp.means import judge, with_means
from lithoflow.methods.pmp.search import Pick, Result, search_records
from lithoflow.products.findings import Findings
from lithoflow.products.netcdf import Variables
from lithoflow.settings import Pmp
from lithoflow.signal.arrays import Array, axis, batches, ratio, rms, span


class _Fits(NamedTuple):
    """Per record; NaN or zero for those that were not searched."""

    picks: dict[str, Array]  # a column for each field of `Pick`
    on_edge: Array
    waveforms: Array  # (record; predicted R, predicted Z or source; time)
    misfit: Array  # (record, trial depth)


def pick_over(
    background: LayeredModel, windows: xr.Dataset, settings: Pmp, orientation: xr.Dataset | None
) -> tuple[xr.Dataset, Findings]:
    """The picks with their means, and what speaks against those."""
    time = windows["time"].values
    fitter = Fitter(time, axis(settings.depths, settings.depth_step), settings)
    checks = RecordChecks(windows)
    checks.require_chosen(settings.half)
    correction = corrections(windows, orientation, checks)
    spectra, snr = _spectra(windows, correction, fitter, settings)
    checks.reject(~(snr > 0), "dead_channel", "the radial is silent")
    checks.require_at_least(snr, settings.min_snr, "low_snr", "SNR")
    members = np.flatnonzero(checks.passed)
    results = search_records(background, fitter, spectra, windows, members, settings)
    fits = _gather(results, members, len(snr), fitter)
    _check(checks, fits, settings)
    variables = _variables(windows, fits, background, settings) | {
        "snr": ("record", snr),
        "correction": ("record", correction.angle),
        "observed": (("record", "component", "time"), np.fft.irfft(spectra, fitter.size)[..., fitter.fit]),
    }
    coordinates = {"time": time[fitter.fit], "component": ["R", "Z"], "trial_depth": fitter.depths}
    dataset = with_means(checks.dataset(variables, coordinates), settings)
    return dataset, checks.findings("PmP pick") or judge(dataset, settings)


def _spectra(
    windows: xr.Dataset, correction: Correction, fitter: Fitter, settings: Pmp
) -> tuple[Array, Array]:
    """Spectra `(record, R or Z, frequency)` scaled to a radial peak of one, and each record's SNR."""
    time, count = windows["time"].values, windows.sizes["record"]
    spectra = np.zeros((count, 2, len(fitter.frequency)), np.complex64)
    snr = np.zeros(count)
    for batch in batches(count):
        vertical, radial, _ = vertical_radial_transverse(windows, batch, correction, settings.band)
        traces = np.stack([radial, vertical], axis=1)
        height = np.abs(radial[:, span(time, settings.signal_window)]).max(axis=1)
        snr[batch] = ratio(height, rms(rms(traces[..., span(time, settings.noise_window)])))
        spectra[batch] = fitter.spectra(traces / np.where(height > 0, height, 1)[:, None, None])
    return spectra, snr


def _gather(results: Iterable[Result], members: Array, count: int, fitter: Fitter) -> _Fits:
    numbers = np.full((len(Pick._fields), count), np.nan)
    on_edge = np.zeros(count, bool)
    waveforms = np.zeros((count, 3, fitter.fit.stop - fitter.fit.start), np.float32)
    misfit = np.zeros((count, len(fitter.depths)), np.float32)
    for index, result in zip(members, results):
        numbers[:, index], on_edge[index] = result.pick, result.on_edge
        waveforms[index] = [*result.minimum.predicted, result.minimum.source]
        misfit[index] = ratio(result.minimum.curve, result.minimum.curve.min())
    return _Fits(dict(zip(Pick._fields, numbers)), on_edge, waveforms, misfit)


def _check(checks: RecordChecks, fits: _Fits, settings: Pmp) -> None:
    picks = fits.picks
    checks.require_at_least(picks["fit"], settings.min_fit, "poor_fit", "the explained share")
    checks.require_at_least(picks["pmp_snr"], settings.min_pmp_snr, "low_snr", "the SNR of SsPmp")
    checks.reject(fits.on_edge, "grid_edge", "best near {:.0f} km", picks["moho_depth"])
    checks.require_at_least(
        picks["rival_ratio"], settings.min_rival_ratio, "ambiguous", "the rival's misfit ratio"
    )
    checks.reject(~(picks["t_pmp"] > 0), "poor_fit", "P does not travel through this crust at this slowness")
    checks.require_at_most(picks["t_pmp_std"], settings.max_time_std, "uncertain", "the error (s)")


def _variables(windows: xr.Dataset, fits: _Fits, background: LayeredModel, settings: Pmp) -> Variables:
    stretch = RADIUS / (RADIUS - fits.picks["moho_depth"]) if settings.spherical else 1
    latitude, longitude = destination(
        windows["station_latitude"].values,
        windows["station_longitude"].values,
        windows["back_azimuth"].values,
        fits.picks["reflection_offset"],
    )
    variables: Variables = {name: ("record", column) for name, column in fits.picks.items()}
    for name, column in zip(("thickness", "vp", "vs", "density"), background.rows.T):
        variables[f"background_{name}"] = ("layer", column)
    return variables | {
        "postcritical": ("record", windows["slowness"].values * stretch * background.vp[-1] >= 1),
        "reflection_latitude": ("record", latitude),
        "reflection_longitude": ("record", longitude),
        "predicted": (("record", "component", "time"), fits.waveforms[:, :2]),
        "source_function": (("record", "time"), fits.waveforms[:, 2]),
        "misfit": (("record", "trial_depth"), fits.misfit),
    }
