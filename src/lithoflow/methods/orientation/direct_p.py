"""The angle that each event's direct P gives."""

import numpy as np
import xarray as xr

from lithoflow.methods.common.p_waveforms import has_waveforms
from lithoflow.methods.orientation.evidence import Evidence
from lithoflow.signal.arrays import Array, batches, ratio, rms, span, step_of
from lithoflow.signal.filters import prepare
from lithoflow.signal.rotations import wrap

_REFERENCE_SLOWNESS = 0.06  # s/km
_BANDS = ((0.03, 0.1), (0.1, 0.3), (0.3, 1.0))  # Hz
_NOISE, _SIGNAL = (-27.0, -5.0), (-3.0, 10.0)  # s
_SAME_DIRECTION = 30.0  # degrees
_LEAST_TO_COMPARE = 8  # events


def direct_p_evidence(prf: xr.Dataset) -> Evidence:
    """The receiver functions' pulse at time zero, sharpened by the waveforms' polarisation where that holds.

    The polarisation is the more precise on rock. Over sediment or under water, echoes can even reverse it.
    """
    pulse = _pulse(prf)
    if pulse.size < _LEAST_TO_COMPARE or not has_waveforms(prf) or prf["time"][0] > _NOISE[1] - 10:
        return pulse
    motion = _polarisation(prf)
    if not np.median(np.abs(wrap(motion.angle[0] - pulse.angle[0]))) < _SAME_DIRECTION:
        return pulse
    both = pulse, motion
    weights = np.array([[np.clip(wave.steps(), 0.1, 30).mean() ** -4] for wave in both])
    weights /= weights.sum()
    direction = (weights * np.exp(-1j * np.radians([wave.angle[0] for wave in both]))).sum(axis=0)
    noise = (weights * [wave.noise for wave in both]).sum(axis=0)
    return Evidence.of(prf, pulse.amplitude * np.exp(1j * np.angle(direction)), noise)


def _pulse(prf: xr.Dataset) -> Evidence:
    time = prf["time"].values
    gauss = float(prf["gauss"][0])
    radial, transverse = prf["radial"].values[0], prf["transverse"].values[0]
    pulse = np.exp(-((gauss * time) ** 2))
    pulse /= pulse @ pulse
    direct = radial @ pulse + 1j * (transverse @ pulse)
    before = span(time, (max(time[0], -25), -min(3 / gauss, 5)))
    noise = np.hypot(rms(radial[:, before]), rms(transverse[:, before])) / np.sqrt(2)
    angle_noise = np.degrees(noise / np.maximum(np.abs(direct), 1e-9))
    return Evidence.of(prf, direct * _REFERENCE_SLOWNESS / prf["slowness"].values, angle_noise)


def _polarisation(prf: xr.Dataset) -> Evidence:
    """Regress the horizontals on the vertical in three bands, each weighted by its inverse variance."""
    time, count = prf["time"].values, prf.sizes["record"]
    early = span(time, (_NOISE[0] - 3, _SIGNAL[1] + 20))
    total = np.zeros(count, complex)
    weight = np.full(count, 1e-30)
    for batch in batches(count):
        traces = prf["waveform"].values[batch, :, early]
        for band in _BANDS:
            slope, variance = _regress(prepare(traces, step_of(time), band), time[early], band)
            usable = np.isfinite(slope) & (variance > 0)
            total[batch] += np.where(usable, ratio(slope, variance), 0)
            weight[batch] += np.where(usable, ratio(1 + 0 * variance, variance), 0)
    motion = total / weight
    return Evidence.of(prf, motion, np.degrees(weight**-0.5 / np.maximum(np.abs(motion), 1e-9)))


def _regress(traces: Array, time: Array, band: tuple[float, float]) -> tuple[Array, Array]:
    vertical, horizontal = traces[:, 0], traces[:, 1] + 1j * traces[:, 2]
    signal = span(time, _SIGNAL)
    noise = span(time, _NOISE)
    power = rms(vertical[:, signal]) ** 2
    slope = ratio((horizontal * vertical)[:, signal].mean(axis=1), power)
    residual = rms(np.abs(horizontal - slope[:, None] * vertical)[:, signal]) ** 2
    # Much of the residual is the crust's own conversions, which lie on the radial and do no harm.
    disturbance = np.maximum(rms(np.abs(horizontal[:, noise])) ** 2, 0.3 * residual) / 2
    samples = 1 + (band[1] - band[0]) * (_SIGNAL[1] - _SIGNAL[0])  # independent ones
    signal_share = np.clip(1 - 2 * ratio(rms(vertical[:, noise]) ** 2, power), 1e-3, 1)
    return slope, ratio(disturbance, power * samples * signal_share**2)
