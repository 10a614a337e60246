"""Taking a sediment layer out of receiver functions.

The surface motion is continued down through the layer and split into waves there (the idea of Tao et
al. 2014). The right layer leaves the least upgoing S. What remains is the receiver function of a
sensor on the basement, without the layer's reverberations or its delay of Ps.
"""

from typing import NamedTuple

import numpy as np

from lithoflow.earth.coefficients import Medium, downward_continuation
from lithoflow.earth.models import ICE
from lithoflow.signal.arrays import Array, batches, step_of
from lithoflow.signal.filters import fast_length, gaussian_gain

_S_TIMES = np.arange(0.1, 5.0, 0.05)  # s, one way through the layer
_SHEAR_SPEEDS = (0.4, 0.7, 1.0, 1.4, 1.9, 2.5)
_RATIOS = (1.75, 2.0, 2.4, 2.9, 3.6)
_ICE_THICKNESSES = np.arange(0.2, 5.0, 0.01)  # km
_ICE_ALLOWANCE = 1.1  # a sediment has two more free numbers, with which it can mimic ice a little better
_LEAST_GAIN = 0.25  # share of the upgoing S energy that a layer must remove


class Sediment(NamedTuple):
    thickness: float = 0.0  # km
    vp: float = np.nan
    vs: float = np.nan


def _medium(vp: float, vs: float) -> Medium:
    return ICE if (vp, vs) == ICE[:2] else (vp, vs, 1.74 * vp**0.25)  # Gardner's density


class _Continuation:
    def __init__(self, time: Array, gauss: float, crust_vp: float) -> None:
        self.size = fast_length(2 * len(time))
        frequency = np.fft.rfftfreq(self.size, step_of(time))
        self.frequency = frequency[gaussian_gain(frequency, gauss) > 1e-3]
        gain = gaussian_gain(self.frequency, gauss)
        # The vertical's own receiver function: a unit pulse at time zero.
        self.pulse = gain / np.fft.irfft(gain, self.size)[0] * np.exp(2j * np.pi * self.frequency * time[0])
        self.crust = _medium(crust_vp, crust_vp / 1.75)

    def spectra(self, traces: Array) -> Array:
        return np.fft.rfft(traces, self.size)[..., : len(self.frequency)]

    def waves(self, vp: float, vs: float, thickness: Array, slowness: float, every: int = 1) -> Array:
        return downward_continuation(
            _medium(vp, vs), self.crust, thickness, slowness, self.frequency[::every]
        )

    def buried(self, waves: Array, radial: Array, every: int = 1) -> Array:
        """Upgoing S over upgoing P, with the pulse of a receiver function."""
        pulse = self.pulse[::every]
        p_up, s_up = (
            waves[..., row, 0] * radial[..., ::every] + waves[..., row, 1] * pulse for row in (0, 1)
        )
        return s_up * pulse * p_up.conj() / (np.abs(p_up) ** 2 + 0.01 * np.abs(pulse) ** 2)

    def energy(self, radial: Array, slowness: float, vp: float, vs: float, thickness: Array) -> Array:
        return np.sum(
            np.abs(self.buried(self.waves(vp, vs, thickness, slowness, 4), radial, 4)) ** 2, axis=-1
        )


def _best_layer(continuation: _Continuation, mean: Array, slowness: float) -> Sediment:
    from scipy.optimize import minimize

    trials = [
        (energy, s_time, vs, ratio)
        for vs in _SHEAR_SPEEDS
        for ratio in _RATIOS
        if vs * ratio < 5.5
        for s_time, energy in zip(
            _S_TIMES, continuation.energy(mean, slowness, vs * ratio, vs, _S_TIMES * vs)
        )
    ]

    def cost(values: Array) -> float:
        s_time, vs, ratio = values
        return float(continuation.energy(mean, slowness, min(vs * ratio, 6), vs, np.array([s_time * vs]))[0])

    bounds = [(0.05, 6), (0.2, 3.0), (1.6, 5)]
    best = min(
        (minimize(cost, t[1:], method="Nelder-Mead", bounds=bounds) for t in sorted(trials)[:4]),
        key=lambda r: r.fun,
    )
    s_time, vs, ratio = best.x
    most_left = (1 - _LEAST_GAIN) * cost(np.array([0, vs, ratio]))
    as_ice = continuation.energy(mean, slowness, ICE[0], ICE[1], _ICE_THICKNESSES)
    if as_ice.min() < min(_ICE_ALLOWANCE * best.fun, most_left):
        return Sediment(_ICE_THICKNESSES[as_ice.argmin()], ICE[0], ICE[1])
    return Sediment(s_time * vs, min(vs * ratio, 6), vs) if best.fun < most_left else Sediment()


def remove_sediment(
    radial: Array, time: Array, slowness: Array, gauss: float, crust_vp: float
) -> tuple[list[Array], Sediment]:
    """Traces on which to read Ps, PpPs and PpSs as if the basement were the surface, and the layer found.

    The multiples still turn round in the layer. Correlating with its reflection undoes their delay and ringing.
    """
    continuation = _Continuation(time, gauss, crust_vp)
    mean = continuation.spectra(radial.mean(axis=0) * ((time > -5) & (time < 45)))
    sediment = _best_layer(continuation, mean, float(slowness.mean()))
    if not sediment.thickness:
        return [radial], sediment
    traces = np.empty((3, *radial.shape), radial.dtype)
    for batch in batches(len(radial)):
        for index, spectrum in enumerate(continuation.spectra(radial[batch]), batch.start):
            waves = continuation.waves(
                sediment.vp, sediment.vs, np.array([sediment.thickness]), slowness[index]
            )[0]
            reflected = (waves[:, 2:] @ np.linalg.inv(waves[:, :2]))[..., 0].T  # P and S down, per P up
            # At zero frequency the layer is invisible, which gives the signs of a bare surface.
            filters = np.vstack([np.ones(len(spectrum)), reflected.conj() * np.sign(reflected[:, :1].real)])
            filters /= np.sqrt(np.mean(np.abs(filters) ** 2, axis=1, keepdims=True))
            traces[:, index] = np.fft.irfft(
                continuation.buried(waves, spectrum) * filters, continuation.size
            )[:, : len(time)]
    return list(traces), sediment
