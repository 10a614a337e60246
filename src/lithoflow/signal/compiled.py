"""The compiled loop of the iterative deconvolution."""

import numpy as np

from lithoflow.signal.arrays import Array
from lithoflow.signal.compiling import entry_point


def _place_spikes(
    correlation: Array, autocorrelation: Array, least: Array, limit: int, spikes: Array
) -> None:
    """Fill `spikes`, using up `correlation`; see `find_spikes`."""
    records, components, lags = correlation.shape
    for record in range(records):
        for component in range(components):
            residual = correlation[record, component]
            # Without their sign bit floats sort as integers do, and an integer maximum vectorises.
            bits = residual.view(np.int32)
            for _ in range(limit):
                largest = np.int32(0)
                for lag in range(lags):
                    largest = max(largest, np.int32(bits[lag] & np.int32(0x7FFFFFFF)))
                best = np.int32(lags)
                for lag in range(lags):
                    is_peak = np.int32(bits[lag] & np.int32(0x7FFFFFFF)) == largest
                    best = min(best, np.int32(lag) if is_peak else np.int32(lags))
                height = residual[best]
                spikes[record, component, best] += height
                shifted = autocorrelation[record, lags - 1 - best : 2 * lags - 1 - best]
                for lag in range(lags):
                    residual[lag] -= height * shifted[lag]
                if height * height <= least[record, component]:
                    break


place_spikes = entry_point(
    "void(f4[:, :, ::1], f4[:, ::1], f8[:, ::1], i8, f4[:, :, ::1])", "signal/compiled.py"
)(_place_spikes)
