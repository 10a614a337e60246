"""The stack s(H, κ), for many weightings of the records at once."""

import numpy as np
import xarray as xr

from lithoflow.earth.conversions import layer_delays
from lithoflow.settings import Hk
from lithoflow.signal.arrays import Array, batches, rms, sample, span, step_of
from lithoflow.signal.filters import upsample

_UPSAMPLING = 8
_SLOWNESS_STEP = 1e-4  # s/km; records this close share their delays, to 5 ms


def noise_weights(prf: xr.Dataset) -> Array:
    """Inverse variances from the time before P. Half the median is added, so that no quiet record dominates."""
    variance = rms(prf["radial"].values[-1][:, span(prf["time"].values, (-25, -2))]) ** 2
    return 1 / (variance + np.median(variance) / 2 + 1e-12)


def stack_surfaces(
    traces: list[Array],
    time: Array,
    slowness: Array,
    counts: Array,
    depths: Array,
    ratios: Array,
    settings: Hk,
) -> Array:
    """The stack for each row of `counts`.

    `traces` holds one set for all three phases, or a set for each.
    """
    weights = (np.array(settings.weights) * [1, 1, -1] / sum(settings.weights)).astype(np.float32)
    useful = span(time, (-5, latest_delay(depths, ratios, settings.vp) + 5))
    start = time[useful][0]
    step = step_of(time) / _UPSAMPLING
    order = np.argsort(slowness, kind="stable")
    total = np.zeros((len(counts), len(depths) * len(ratios)), np.float32)
    for batch in (order[part] for part in batches(len(order), max(1, 4_000_000 // total.shape[1]))):
        # A trailing zero answers for the delays beyond the traces.
        sets = upsample(np.array([rows[batch, useful] for rows in traces]), _UPSAMPLING)
        sets = np.pad(sets, ((0, 0), (0, 0), (0, 2))).astype(np.float32)
        phases = list(zip(sets, np.diff(sets, append=np.float32(0)))) * (3 // len(traces))
        record_stacks = np.zeros((len(batch), total.shape[1]), np.float32)
        classes = np.round(slowness[batch] / _SLOWNESS_STEP)
        for value in np.unique(classes):
            rows = slice(np.searchsorted(classes, value), np.searchsorted(classes, value, "right"))
            times = layer_delays(depths[:, None], settings.vp, ratios, value * _SLOWNESS_STEP)
            for delay, (fine, slopes), weight in zip(times, phases, weights):
                place = np.minimum((delay.ravel() - start) / step, fine.shape[1] - 2).astype(np.float32)
                left = place.astype(np.int32)
                share = place - left.astype(np.float32)
                record_stacks[rows] += weight * (
                    fine[rows].take(left, axis=1) + share * slopes[rows].take(left, axis=1)
                )
        total += counts[:, batch] @ record_stacks
    return total.reshape(-1, len(depths), len(ratios))


def latest_delay(depths: Array, ratios: Array, vp: float) -> float:
    """When the last multiple of the grid arrives (s), at the most."""
    return 2 * depths[-1] * ratios[-1] / vp


def phase_significance(
    traces: list[Array], time: Array, slowness: Array, weights: Array, peak: Array, vp: float
) -> Array:
    """The weighted mean of Ps, PpPs and −PpSs at one thickness and ratio, in standard errors."""
    times = layer_delays(peak[0], vp, peak[1], slowness)
    sets = traces * (3 // len(traces))
    values = np.nan_to_num([sample(rows, time, delay[:, None])[:, 0] for rows, delay in zip(sets, times)])
    mean = values @ weights
    variance = np.square((values - mean[:, None]) * weights).sum(axis=1) / (1 - weights @ weights)
    return mean * [1, 1, -1] / np.sqrt(variance + 1e-24)
