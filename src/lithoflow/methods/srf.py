"""S receiver functions, their quality checks, and LQR and AMP (Shen et al. 2019)."""

from dataclasses import dataclass, fields
from functools import partial

import numpy as np
import xarray as xr

from lithoflow.methods.common.records import RecordChecks
from lithoflow.methods.orientation.correction import Correction, corrections, vertical_radial_transverse
from lithoflow.products.findings import finding
from lithoflow.products.netcdf import describe, texts
from lithoflow.products.variables import S_PHASES
from lithoflow.settings import Srf
from lithoflow.signal.arrays import Array, batches, ratio, rms, span
from lithoflow.signal.deconvolution import deconvolve
from lithoflow.signal.filters import bandpass_gain
from lithoflow.signal.rotations import to_free_surface, to_ray

PULSE_WINDOW = (-30.0, 30.0)


@dataclass
class _Measures:
    """A value per record; NaN until it is measured."""

    incidence: Array
    snr: Array
    lqr: Array
    sv_sh_ratio: Array
    amp: Array
    peak: Array
    mean_ratio: Array
    incidence_theory: Array


def s_receiver_functions(
    windows: xr.Dataset, settings: Srf | None = None, orientation: xr.Dataset | None = None
) -> xr.Dataset:
    """Deconvolve L by the parent waveform on Q, and keep the records that pass the checks.

    ::

        LQR = RMS(L in noise_window) / max |Q in signal_window|
        AMP = RMS(SRF in amp_window)

    Parameters
    ----------
    windows
        The station's S windows, as in work/stations/NET.STA/windows_s.nc.
    settings
        The deconvolution, the band (Hz), the windows (s) and the quality checks.
    orientation
        The station's orientation. Without it, the metadata's azimuths are used.

    Returns
    -------
    xarray.Dataset
        The content of srf.nc: `srf` `(record, time)`, with each record's `lqr` and `amp`. Time (s) and sign are
        natural: the Moho is negative, before time zero.

    References
    ----------
    Yuan, Kind, Li & Wang (2006), Geophys. J. Int. 165, 555.
    Shen, Kim, Song & Lim (2019), Geophys. J. Int.
    """
    settings = settings or Srf()
    time, phase = windows["time"].values, windows["phase"].values
    checks = RecordChecks(windows)
    checks.require_chosen(settings.half, settings.back_azimuth)
    correction = corrections(windows, orientation, checks)
    interference = _interference(windows, settings)
    unwanted = (interference != "") & np.isin(phase, settings.reject_interference or ())
    checks.reject(unwanted, "interfering_phase", "{} in the parent window", interference)
    deconvolver = _Deconvolver(windows, correction, settings)
    for name in np.unique(phase):
        members = np.flatnonzero(checks.passed & (phase == name))
        for part in batches(len(members), 32):
            deconvolver.measure_parents(members[part])
            deconvolver.deconvolve(members[part], name)
    _check(checks, deconvolver.measures, settings)
    per_record = vars(deconvolver.measures) | {"interference": interference, "correction": correction.angle}
    variables = {
        "srf": (("record", "time"), deconvolver.functions),
        "pulse": (("record", "lag"), deconvolver.pulses),
    }
    dataset = checks.dataset(
        variables | {name: ("record", column) for name, column in per_record.items()},
        {"time": time, "lag": time[deconvolver.near]},
    )
    source = windows if orientation is None else orientation
    return describe(
        dataset, "S receiver functions", source, checks.findings("S receiver function"), srf=settings
    )


def checked_s_imports(receiver_functions: xr.Dataset, settings: Srf) -> xr.Dataset:
    """AMP and the checks that need no waveform, for the S receiver functions of another program."""
    time = receiver_functions["time"].values
    size = np.abs(receiver_functions["srf"].values)
    checks = RecordChecks(receiver_functions)
    count = receiver_functions.sizes["record"]
    checks.require_chosen(settings.half, settings.back_azimuth)
    measures = _Measures(*(np.full(count, np.nan) for _ in fields(_Measures)))
    measures.peak = size.max(axis=1).astype(float)
    measures.mean_ratio = ratio(size.mean(axis=1), measures.peak)
    quiet = span(time, settings.amp_window)
    if len(time[quiet]) > 1:
        measures.amp = rms(size[:, quiet]).astype(float)
    checks.require_at_most(measures.peak, settings.max_peak, "high_amplitude", "the peak")
    per_record = vars(measures) | {"interference": texts([""] * count), "correction": np.zeros(count)}
    variables = {name: receiver_functions[name].variable for name in ("srf", "pulse")}
    dataset = checks.dataset(
        variables | {name: ("record", column) for name, column in per_record.items()},
        dict(receiver_functions.coords),
    )
    findings = checks.findings("S receiver function")
    findings.add("s_functions_imported", count=count)
    return describe(dataset, receiver_functions.attrs["title"], receiver_functions, findings, srf=settings)


class _Deconvolver:
    """Fills in a station's functions and their measures, a batch of records at a time."""

    def __init__(self, windows: xr.Dataset, correction: Correction, settings: Srf) -> None:
        self.windows, self.correction, self.settings = windows, correction, settings
        self.time, self.slowness = windows["time"].values, windows["slowness"].values
        count = len(self.slowness)
        self.near = span(self.time, PULSE_WINDOW)
        self.functions = np.zeros((count, len(self.time)), np.float32)
        self.pulses = self.functions[:, self.near].copy()
        self.measures = _Measures(*(np.full(count, np.nan) for _ in fields(_Measures)))
        self.measures.incidence_theory = np.degrees(
            np.arcsin(np.minimum(self.slowness * settings.surface_vs, 1))
        )

    def measure_parents(self, batch: Array) -> None:
        """The incidence, SNR, LQR and SV/SH ratio, after the band-pass."""
        settings, measures = self.settings, self.measures
        signal = span(self.time, settings.signal_window)
        noise = span(self.time, settings.noise_window)
        vertical, radial, transverse = vertical_radial_transverse(
            self.windows, batch, self.correction, settings.band
        )
        incidence = _incidence(vertical, radial, measures.incidence_theory[batch], self.time, settings)
        daughter, parent = daughter_and_parent(vertical, radial, self.slowness[batch], incidence, settings)
        height = np.abs(parent[:, signal]).max(axis=1)
        measures.incidence[batch] = incidence
        measures.snr[batch] = ratio(height, rms(parent[:, noise]))
        measures.lqr[batch] = ratio(rms(daughter[:, noise]), height)
        measures.sv_sh_ratio[batch] = ratio(height, np.abs(transverse[:, signal]).max(axis=1))

    def deconvolve(self, batch: Array, phase: str) -> None:
        """The functions of the records with a clear parent, and their AMP."""
        settings, measures = self.settings, self.measures
        rows = batch[measures.snr[batch] >= (settings.min_snr or 0)]
        if len(rows) == 0:
            return
        # The paper filters the result, not the input: the white noise then damps the weak high frequencies.
        vertical, radial, _ = vertical_radial_transverse(self.windows, rows, self.correction, None)
        daughter, parent = daughter_and_parent(
            vertical, radial, self.slowness[rows], measures.incidence[rows], settings
        )
        result = deconvolve(
            np.stack([daughter, parent], axis=1),
            parent,
            self.time,
            settings,
            partial(bandpass_gain, band=settings.band),
            settings.parent_window_of(phase),
            settings.taper,
        )
        self.functions[rows], self.pulses[rows] = result[:, 0], result[:, 1, self.near]
        size = np.abs(result[:, 0])
        measures.amp[rows] = rms(size[:, span(self.time, settings.amp_window)])
        measures.peak[rows] = size.max(axis=1)
        measures.mean_ratio[rows] = ratio(size.mean(axis=1), measures.peak[rows])


def _check(checks: RecordChecks, measures: _Measures, settings: Srf) -> None:
    checks.require_at_least(measures.snr, settings.min_snr, "low_snr", "SNR")
    departure = np.nan_to_num(np.abs(measures.incidence - measures.incidence_theory))
    checks.require_at_most(departure, settings.max_incidence_error, "incidence", "the departure from theory")
    checks.reject(~np.isfinite(measures.peak), "dead_channel", "the parent is silent")
    checks.require_at_most(measures.peak, settings.max_peak, "high_amplitude", "the peak")
    checks.require_at_most(
        measures.mean_ratio, settings.max_mean_ratio, "oscillatory", "the mean over the peak"
    )


def _interference(windows: xr.Dataset, settings: Srf) -> Array:
    """The names of the other S phases in each record's parent window."""
    start, end = np.reshape(
        [settings.parent_window_of(phase) for phase in windows["phase"].values], (-1, 2)
    ).T
    delays = np.array([windows[f"{phase.lower()}_delay"].values for phase in S_PHASES])
    inside = (delays >= start) & (delays <= end)
    return texts(" ".join(np.array(S_PHASES)[column]) for column in inside.T)


def _incidence(vertical: Array, radial: Array, theory: Array, time: Array, settings: Srf) -> Array:
    """The angle (°) of the L/Q/T rotation; NaN for the other rotations."""
    if settings.rotation != "lqt":
        return theory * np.nan
    if settings.incidence == "theory":
        return theory
    signal = span(time, settings.signal_window)
    peak = time[signal][np.abs(to_ray(vertical[:, signal], radial[:, signal], theory)[1]).argmax(axis=1)]
    centre = peak if settings.incidence_centre == "peak" else np.zeros_like(peak)
    near = np.abs(time - centre[:, None]) <= settings.incidence_half_width + 1e-6
    # The energy on Q is a sinusoid in twice the angle, so its maximum has a closed form.
    cross = (near * vertical * radial).sum(axis=1)
    contrast = (near * (radial**2 - vertical**2)).sum(axis=1)
    return np.degrees(np.arctan2(-2 * cross, contrast)) / 2


def daughter_and_parent(
    vertical: Array, radial: Array, slowness: Array, incidence: Array, settings: Srf
) -> tuple[Array, Array]:
    """In the components of `settings.rotation`."""
    if settings.rotation == "psh":
        return to_free_surface(vertical, radial, slowness, settings.surface_vp, settings.surface_vs)
    return to_ray(vertical, radial, np.nan_to_num(incidence))


def pool(members: list[xr.Dataset], name: str) -> xr.Dataset:
    """Join the S receiver functions of several stations, so that they can be stacked together.

    Parameters
    ----------
    members
        The S receiver functions of each station.
    name
        The group's name.

    Returns
    -------
    xarray.Dataset
        All records, on the times (s) that the stations share.

    References
    ----------
    Shen, Kim, Song & Lim (2019), Geophys. J. Int.
    """
    parts = [member.drop_dims("rejected") for member in members]
    axes = {}
    for axis in ("time", "lag"):
        nodes = max((part[axis].values for part in parts), key=lambda values: values[1] - values[0])
        axes[axis] = nodes[
            span(nodes, (max(p[axis].values[0] for p in parts), min(p[axis].values[-1] for p in parts)))
        ]
    filled = [part for part in parts if part.sizes["record"]] or [parts[0].reindex(axes)]
    alike = [
        part if all(np.array_equal(part[a], axes[a]) for a in axes) else part.interp(axes) for part in filled
    ]
    pooled = xr.concat(alike, "record", data_vars="minimal", join="outer").sortby(["origin_time", "station"])
    pooled.attrs = {"station": name, "station_count": len(members)}
    findings = [] if pooled.sizes["record"] else [finding("empty_group")]
    source = xr.Dataset(attrs={"settings": members[0].attrs["settings"]})
    return describe(pooled, "Pooled S receiver functions", source, findings)
