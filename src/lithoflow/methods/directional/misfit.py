"""How well predictions fit the cells, where much of the data is structure that no simple crust has.

The residuals are sorted into groups: by their pattern over back-azimuth, and into early and late. Each group has its
own unknown variance. So a two-lobed signal that a crust leaves unexplained counts as noise against that crust's own
two lobes, however many events there are.
"""

import numpy as np

from lithoflow.methods.directional.cells import FREQUENCY, LAGS, TIME, Cells
from lithoflow.signal.arrays import Array

# Their orders n in R + iT = exp(−inθ). The first two groups say nothing of direction; a turned sensor is the second.
_LOBES = {"two-lobed": (1,), "four-lobed": (2,), "other": (-1, -2, 3)}
PATTERNS = ("isotropic", "turn", *_LOBES, "rest")
_START = -2.0  # s
_BAND = (0.6, 0.95)  # Hz, over which the weight falls to nothing
_DIRECT_P_ERROR = 0.02  # of each pattern: the ground near the sensor turns the direct P too
_LEAST_NOISE = 1e-3  # in units of the weights, in which real data have about 1


def _patterns(cells: Cells) -> tuple[Array, Array]:
    """`(cell and component, pattern)`, and each pattern's index in `PATTERNS`."""
    scale = cells.slowness / cells.slowness.mean()
    # The second column is the moveout, which would otherwise pass for a pattern where distance goes with direction.
    columns, groups = [scale + 0j, scale * (scale - 1) * 5 + 0j, 1j * scale], [0, 0, 1]
    for name, orders in _LOBES.items():
        for order in orders:
            lobes = np.exp(-1j * order * np.radians(cells.back_azimuth))
            columns += [lobes, 1j * lobes]
            groups += [PATTERNS.index(name)] * 2
    count = min(len(columns), len(scale))  # half of the data are left to measure the noise
    matrix = np.transpose(columns[:count])
    return np.stack([matrix.real, matrix.imag], axis=1).reshape(-1, count), np.array(groups[:count])


class Misfit:
    """`early_end` and `end` (s) close the windows of Ps and of the multiples."""

    def __init__(self, cells: Cells, early_end: float, end: float, highest: float = np.inf) -> None:
        self.cells = cells
        patterns, groups = _patterns(cells)
        self.root = np.repeat(np.sqrt(cells.weight), 2, axis=0)  # (cell and component, frequency)
        basis, sizes = np.linalg.qr(self.root.T[:, :, None] * patterns)
        sizes = np.diagonal(sizes, axis1=1, axis2=2)
        self.basis = (basis * np.sign(sizes)[:, None]).astype(np.float32)  # (frequency, row, pattern)
        is_used = (TIME >= _START) & (end >= TIME)
        self.lags, self.is_late = LAGS[is_used], TIME[is_used] > early_end
        self.gain, freedom = self._whitening(highest)
        rows = np.append(groups, np.full(len(patterns), PATTERNS.index("rest")))
        self.group = (2 * rows[:, None] + self.is_late).ravel()
        self.members = (self.group[:, None] == np.arange(2 * len(PATTERNS))).astype(np.float32)
        self.counts = self.members.sum(axis=0, dtype=float)
        self.counts[-2:] *= 1 - len(groups) / len(patterns)
        self.freedom = freedom
        self.pulses = np.zeros((len(groups), len(self.lags)))
        self.pulses = self._direct_pulses(np.abs(sizes).T, groups)

    def _sorted(self, spectra: Array) -> Array:
        """`(..., pattern and then row, frequency)`: each pattern's size, and what all of them leave in each row."""
        weighted = (spectra.reshape(-1, *self.root.shape) * self.root).astype(np.complex64)
        columns = np.ascontiguousarray(weighted.T).view(np.float32)  # real and imaginary parts side by side
        sizes = self.basis.swapaxes(1, 2) @ columns
        both = np.concatenate([sizes, columns - self.basis @ sizes], axis=1)
        return both.view(np.complex64).T.reshape(*spectra.shape[:-3], -1, len(FREQUENCY))

    def _whitening(self, highest: float) -> tuple[Array, float]:
        """A gain that flattens the noise's spectrum, and the share of the samples that are then independent."""
        rest = self._sorted(self.cells.spectra)[self.basis.shape[2] :]
        traces = np.fft.irfft(rest)[:, self.lags]
        power = np.square(np.abs(np.fft.rfft(traces, len(TIME)))).mean(axis=0) / len(self.lags)
        window = np.hanning(13)
        power = np.convolve(np.pad(power, 6, "reflect"), window / window.sum(), "valid")
        fall = np.clip((FREQUENCY - min(_BAND[0], highest / 2)) / min(np.ptp(_BAND), highest), 0, 1)
        gain = np.cos(np.pi / 2 * fall) / np.sqrt(power + 0.1 * power.max() + 1e-12)
        flat = power * gain**2 + 1e-30
        return gain.astype(np.float32), float(flat.mean() ** 2 / np.square(flat).mean())

    def _direct_pulses(self, sizes: Array, groups: Array) -> Array:
        """Each pattern's direct P, scaled so that subtracting its projection allows for its error."""
        pulses = np.fft.irfft(sizes * self.gain)[:, self.lags]
        lengths = np.linalg.norm(pulses, axis=1) + 1e-30
        noise = self.variances(self.residuals(np.zeros_like(self.cells.spectra)))[-2] / self.freedom
        kept = 1 / np.sqrt(1 + (_DIRECT_P_ERROR * lengths) ** 2 / noise)
        kept[groups < 2] = 0
        return pulses * (np.sqrt(1 - kept) / lengths)[:, None]

    def residuals(self, predicted: Array) -> Array:
        """`(..., datum)`, for spectra `(..., cell, component, frequency)`."""
        traces = np.fft.irfft(self._sorted(self.cells.spectra - predicted) * self.gain)[..., self.lags]
        smooth = traces[..., : len(self.pulses), :]
        smooth -= np.sum(smooth * self.pulses, axis=-1, keepdims=True) * self.pulses
        return traces.reshape(*traces.shape[:-2], -1)

    def _mean_squares(self, residuals: Array) -> Array:
        return np.square(residuals) @ self.members / np.maximum(self.counts, 1e-9)

    def variances(self, residuals: Array) -> Array:
        """`(..., group)`. No pattern is less noisy than the rest."""
        squares = self._mean_squares(residuals)
        return np.maximum(squares, np.tile(np.maximum(squares[..., -2:], _LEAST_NOISE), len(PATTERNS)))

    def weights(self, residuals: Array) -> Array:
        """`(datum)`: factors that give the residuals unit variance, as independent data."""
        return np.sqrt(self.freedom / self.variances(residuals))[self.group]

    def log_likelihoods(self, residuals: Array) -> Array:
        """`(..., pattern, early or late)`."""
        variances = self.variances(residuals)
        terms = (
            -0.5
            * self.freedom
            * self.counts
            * (np.log(variances) + self._mean_squares(residuals) / variances)
        )
        return terms.reshape(*terms.shape[:-1], len(PATTERNS), 2)
