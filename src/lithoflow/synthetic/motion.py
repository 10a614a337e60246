"""Plane-wave seismograms with random sources, noise and P coda."""

from typing import Literal

import numpy as np

from lithoflow.earth.models import LayeredModel
from lithoflow.earth.plane_wave import plane_wave_response
from lithoflow.signal.arrays import Array, rms, step_of
from lithoflow.signal.filters import bandpass_gain, fast_length

_HIGHEST = 2.5  # Hz


def band_noise(
    random: np.random.Generator, shape: tuple[int, ...], interval: float, band: tuple[float, float]
) -> Array:
    """Gaussian noise of unit RMS along the last axis."""
    size = fast_length(shape[-1])
    gain = bandpass_gain(np.fft.rfftfreq(size, interval), band)
    noise = np.fft.irfft(np.fft.rfft(random.standard_normal((*shape[:-1], size))) * gain, size)[
        ..., : shape[-1]
    ]
    return noise / rms(noise)[..., None]


def _sources(random: np.random.Generator, count: int, frequency: Array, incident: str) -> Array:
    """A main pulse of either sign, and a few weaker ones after it."""
    width = random.uniform(*((0.15, 0.4) if incident == "P" else (0.4, 0.8)), (count, 1))
    delays = np.hstack([np.zeros((count, 1)), random.uniform(0.5, 6, (count, 3))])
    sizes = np.hstack([np.ones((count, 1)), random.normal(0, 0.2, (count, 3))]) * random.choice(
        [-1, 1], (count, 1)
    )
    train = (sizes[..., None] * np.exp(-2j * np.pi * delays[..., None] * frequency)).sum(axis=1)
    return train * np.exp(-2 * (np.pi * frequency * width) ** 2) * bandpass_gain(frequency, (0.01, 1.8))


def ground_motion(
    model: LayeredModel,
    incident: Literal["P", "S"],
    slowness: Array,
    back_azimuth: Array,
    time: Array,
    random: np.random.Generator,
    anisotropy: float = 0.0,
    coda: float = 0.0,
) -> Array:
    """`(record, Z/N/E, time)`, with the parent at time zero and a peak near 1.

    `anisotropy` is the size of two- and four-lobed conversions added to P. `coda` is the typical
    size of P-polarised noise around S; it differs from event to event.
    """
    interval = step_of(time)
    count = len(slowness)
    size = fast_length(len(time) + round(100 / interval))
    frequency = np.fft.rfftfreq(size, interval)
    frequency = frequency[frequency <= _HIGHEST]
    source = _sources(random, count, frequency, incident) * np.exp(2j * np.pi * frequency * time[0])
    radial, vertical = plane_wave_response(model, slowness, frequency, incident) * source
    theta = np.radians(back_azimuth)[:, None]
    transverse = source * random.normal(0, 1.5, (count, 1)) * (incident == "S")
    if incident == "P":
        for order, delay, phase in ((1, 0.0, 0.7), (1, 3.0, 3.8), (2, 2.0, 2.0), (2, 5.5, 5.1)):
            pattern = anisotropy * np.exp(1j * (phase - order * theta))
            shifted = vertical * np.exp(-2j * np.pi * frequency * delay)
            radial, transverse = radial + pattern.real * shifted, transverse + pattern.imag * shifted
    traces = np.fft.irfft(np.stack([vertical, radial, transverse]), size)[..., : len(time)]
    vertical, radial, transverse = traces / np.abs(traces[:2]).max(axis=(0, 2))[:, None]
    if coda:
        scattered = (
            coda
            * random.lognormal(0, 0.8, (count, 1))
            * band_noise(random, vertical.shape, interval, (0.04, 0.25))
        )
        vertical, radial = vertical + 0.8 * scattered, radial + 0.6 * scattered
    north = -radial * np.cos(theta) + transverse * np.sin(theta)
    east = -radial * np.sin(theta) - transverse * np.cos(theta)
    return np.stack([vertical, north, east], axis=1)


def as_recorded(motion: Array, misorientation: Array) -> Array:
    """What a sensor records whose horizontals are turned clockwise by an angle (°) for each record."""
    turned = (motion[:, 1] + 1j * motion[:, 2]) * np.exp(-1j * np.radians(misorientation))[:, None]
    return np.stack([motion[:, 0], turned.real, turned.imag], axis=1)
