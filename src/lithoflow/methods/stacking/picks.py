"""Detecting discontinuities in an S stack in depth.

An arrival is detected where its band excludes zero and it exceeds the least amplitude, after two
guards: the band is widened for the number of independent pulses in the searched range, and the side
lobes of the Moho's pulse are taken off first.
"""

from typing import NamedTuple

import numpy as np

from lithoflow.methods.stacking.bootstrap import Stack
from lithoflow.products.netcdf import Variables
from lithoflow.settings import Picks
from lithoflow.signal.arrays import Array, span, step_of, vertex


class Pick(NamedTuple):
    kind: str
    detected: bool = False
    time: float = np.nan
    time_reference: float = np.nan
    depth: float = np.nan
    depth_std: float = np.nan
    depth_lower: float = np.nan
    depth_upper: float = np.nan
    amplitude: float = np.nan
    remark: str = "none detected"


KINDS = ("moho", "negative_gradient", "410", "660")


def pick_variables(picks: list[Pick], model_error: float) -> Variables:
    """`model_error` is the share of a depth by which the assumed velocities may make it wrong."""
    variables = {
        f"pick_{name}": ("pick", np.array(column)) for name, column in zip(Pick._fields, zip(*picks))
    }
    return variables | {"pick_depth_model_std": ("pick", model_error * variables["pick_depth"][1])}


class Picker:
    """Works on one stack with the natural sign, in which a velocity increase is negative."""

    def __init__(
        self,
        stack: Stack,
        depths: Array,
        delay: Array,
        reference_delay: Array,
        settings: Picks,
        confidence: float,
        chances_per_pulse: float = 1.0,
    ) -> None:
        self.stack, self.depths, self.delay, self.reference_delay = stack, depths, delay, reference_delay
        self.settings, self.confidence, self.chances_per_pulse = settings, confidence, chances_per_pulse

    def pick_all(self, lag: Array, pulse: Array) -> list[Pick]:
        """`pulse` is the stacked parent after deconvolution: the shape of every arrival."""
        settings, mean = self.settings, self.stack.mean
        # The time between independent samples is the pulse's width at half height.
        width = max(float(np.abs(lag[pulse < 0.5]).min(initial=lag[-1])) * 2, step_of(lag))
        no_lobes = np.zeros(len(mean))
        moho = self._detect("moho", -1, settings.moho_depths, width, no_lobes)[:1]
        if moho[0].detected:
            lobes = moho[0].amplitude * np.interp(-self.delay - moho[0].time, lag, pulse, left=0, right=0)
            below = (moho[0].depth, settings.max_gradient_depth)
            gradients = sorted(
                self._detect("negative_gradient", 1, below, width, lobes), key=lambda pick: pick.depth
            )
        else:
            gradients = [
                Pick("negative_gradient", remark="none detected: not sought without a Moho above it")
            ]
        return moho + gradients + self.pick_transition_zone(width)

    def pick_transition_zone(self, width: float) -> list[Pick]:
        """`width` is a pulse's, in seconds."""
        half = self.settings.transition_half_width
        no_lobes = np.zeros(len(self.depths))
        return [
            self._detect(kind, -1, (int(kind) - half, int(kind) + half), width, no_lobes)[0]
            for kind in KINDS[2:]
        ]

    def _detect(
        self, kind: str, sign: int, bounds: tuple[float, float], width: float, lobes: Array
    ) -> list[Pick]:
        """The detections in a range of depths, strongest first; or one pick that says there is none."""
        inside = np.arange(len(self.depths))[span(self.depths, bounds)]
        inside = inside[
            (inside > 0) & (inside < len(self.depths) - 1) & np.isfinite(self.stack.error[inside])
        ]
        if len(inside) < 3:
            return [Pick(kind, remark="none detected: too few records reach this depth")]
        tests = max(1.0, self.chances_per_pulse * np.ptp(self.delay[inside]) / width)
        margin = self.stack.half_width(1 - (1 - self.confidence) / tests)
        height = sign * self.stack.mean
        excess = height - np.maximum(sign * lobes, 0)
        is_peak = (height[inside] > height[inside - 1]) & (height[inside] >= height[inside + 1])
        peaks = inside[is_peak][np.argsort(-height[inside[is_peak]])]
        # There is one Moho: a weaker peak does not stand in for the strongest when that one fails.
        peaks = peaks if kind == "negative_gradient" else peaks[:1]
        significant = [
            peak for peak in peaks if excess[peak] > max(margin[peak], self.settings.min_amplitude or 0)
        ]
        kept: list[int] = []
        for peak in significant:
            if all(abs(self.delay[peak] - self.delay[other]) > width for other in kept):
                kept.append(peak)
        return [self._measure(kind, sign, peak, width) for peak in kept] or [Pick(kind)]

    def _measure(self, kind: str, sign: int, peak: int, width: float) -> Pick:
        near = np.flatnonzero(np.abs(self.delay - self.delay[peak]) <= 1.5 * width)
        samples = slice(min(near[0], peak - 1), max(near[-1], peak + 1) + 1)
        curves = np.nan_to_num(sign * self.stack.replicates(samples), nan=-1e9)
        best = np.clip(curves.argmax(axis=1), 1, curves.shape[1] - 2)
        around = (curves[np.arange(len(curves)), best + shift] for shift in (-1, 0, 1))
        step = step_of(self.depths)
        resampled = self.depths[samples][best] + step * vertex(*around)
        depth = float(self.depths[peak] + step * vertex(*self.stack.mean[peak - 1 : peak + 2]))
        lower, upper = np.quantile(resampled, [0.5 - self.confidence / 2, 0.5 + self.confidence / 2])
        time, reference = (
            -float(np.interp(depth, self.depths, d)) for d in (self.delay, self.reference_delay)
        )
        return Pick(
            kind, True, time, reference, depth, resampled.std(ddof=1), lower, upper, self.stack.mean[peak], ""
        )
