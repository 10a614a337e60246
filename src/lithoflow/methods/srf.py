"""S receiver functions, their quality checks, and LQR and AMP (Shen et al. 2019)."""

from collections import defaultdict
from functools import partial

import numpy as np
import xarray as xr

from lithoflow.methods.common.records import Verdicts
from lithoflow.methods.orientation.correction import corrections, vertical_radial_transverse
from lithoflow.products.netcdf import describe, texts
from lithoflow.products.variables import S_PHASES
from lithoflow.settings import Srf
from lithoflow.signal.arrays import Array, batches, ratio, rms, span
from lithoflow.signal.deconvolution import deconvolve
from lithoflow.signal.filters import bandpass_gain
from lithoflow.signal.rotations import to_free_surface, to_ray

PULSE_WINDOW = (-30.0, 30.0)


def s_receiver_functions(
    windows: xr.Dataset, settings: Srf | None = None, orientation: xr.Dataset | None = None
) -> xr.Dataset:
    """Deconvolve L by the parent waveform on Q, and keep the records that pass the checks.

    Returns
    -------
    The content of srf.nc. Time and sign are natural: the Moho is negative, before time zero.

        LQR = RMS(L in noise_window) / max |Q in signal_window|      AMP = RMS(SRF in amp_window)
    """
    settings = settings or Srf()
    time, slowness, phase = (windows[name].values for name in ("time", "slowness", "phase"))
    verdicts = Verdicts(windows)
    correction = corrections(windows, orientation, verdicts)
    interference = _interference(windows, settings)
    unwanted = (interference != "") & np.isin(phase, settings.reject_interference or ())
    verdicts.reject(unwanted, "interfering_phase", "{} in the parent window", interference)
    theory = np.degrees(np.arcsin(np.minimum(slowness * settings.surface_vs, 1)))
    signal, noise, near = (
        span(time, w) for w in (settings.signal_window, settings.noise_window, PULSE_WINDOW)
    )
    functions = np.zeros((len(phase), len(time)), np.float32)
    pulses = np.zeros((len(phase), near.stop - near.start), np.float32)
    values: dict[str, Array] = defaultdict(lambda: np.full(len(phase), np.nan))
    names = ("incidence", "snr", "lqr", "sv_sh_ratio", "amp", "peak", "mean_ratio")
    incidence, snr, lqr, sv_sh, amp, peak, mean_ratio = (values[name] for name in names)
    for name in np.unique(phase):
        members = np.flatnonzero(verdicts.passed & (phase == name))
        for batch in (members[part] for part in batches(len(members), 32)):
            vertical, radial, transverse = vertical_radial_transverse(
                windows, batch, correction, settings.band
            )
            incidence[batch] = _incidence(vertical, radial, theory[batch], time, settings)
            daughter, parent = _project(vertical, radial, slowness[batch], incidence[batch], settings)
            height = np.abs(parent[:, signal]).max(axis=1)
            snr[batch], lqr[batch] = (
                ratio(height, rms(parent[:, noise])),
                ratio(rms(daughter[:, noise]), height),
            )
            sv_sh[batch] = ratio(height, np.abs(transverse[:, signal]).max(axis=1))
            clear = snr[batch] >= (settings.min_snr or 0)
            if not clear.any():
                continue
            # The paper filters the result, not the input: the white noise then damps the weak high frequencies.
            vertical, radial, _ = vertical_radial_transverse(windows, batch, correction, None)
            daughter, parent = _project(vertical, radial, slowness[batch], incidence[batch], settings)
            result = deconvolve(
                np.stack([daughter[clear], parent[clear]], axis=1),
                parent[clear],
                time,
                settings,
                partial(bandpass_gain, band=settings.band),
                settings.parent_window_of(name),
                settings.taper,
            )
            rows, size = batch[clear], np.abs(result[:, 0])
            functions[rows], pulses[rows] = result[:, 0], result[:, 1, near]
            amp[rows], peak[rows] = rms(size[:, span(time, settings.amp_window)]), size.max(axis=1)
            mean_ratio[rows] = ratio(size.mean(axis=1), peak[rows])
    verdicts.require_at_least(snr, settings.min_snr, "low_snr", "SNR")
    departure = np.nan_to_num(np.abs(incidence - theory))
    verdicts.require_at_most(
        departure, settings.max_incidence_error, "incidence", "the departure from theory"
    )
    verdicts.reject(~np.isfinite(peak), "dead_channel", "the parent is silent")
    verdicts.require_at_most(peak, settings.max_peak, "high_amplitude", "the peak")
    verdicts.require_at_most(mean_ratio, settings.max_mean_ratio, "oscillatory", "the mean over the peak")
    variables = {"srf": (("record", "time"), functions), "pulse": (("record", "lag"), pulses)}
    per_record = values | {
        "incidence_theory": theory,
        "interference": interference,
        "correction": correction.angle,
    }
    dataset = verdicts.dataset(
        variables | {name: ("record", column) for name, column in per_record.items()},
        {"time": time, "lag": time[near]},
    )
    source = windows if orientation is None else orientation
    return describe(
        dataset, "S receiver functions", source, verdicts.note("S receiver function"), srf=settings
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
    centre = peak * (settings.incidence_centre == "peak")
    near = np.abs(time - centre[:, None]) <= settings.incidence_half_width + 1e-6
    # The energy on Q is a sinusoid in twice the angle, so its maximum has a closed form.
    cross, contrast = (near * vertical * radial).sum(axis=1), (near * (radial**2 - vertical**2)).sum(axis=1)
    return np.degrees(np.arctan2(-2 * cross, contrast)) / 2


def _project(
    vertical: Array, radial: Array, slowness: Array, incidence: Array, settings: Srf
) -> tuple[Array, Array]:
    """The daughter and the parent."""
    if settings.rotation == "psh":
        return to_free_surface(vertical, radial, slowness, settings.surface_vp, settings.surface_vs)
    return to_ray(vertical, radial, np.nan_to_num(incidence))


def pool(members: list[xr.Dataset], name: str) -> xr.Dataset:
    """The SRFs of several stations as one set, on the times that all of them share."""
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
    note = "" if pooled.sizes["record"] else "No S receiver function at any station of the group."
    source = xr.Dataset(attrs={"settings": members[0].attrs["settings"]})
    return describe(pooled, "Pooled S receiver functions", source, note)
