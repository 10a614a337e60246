"""Running QSEIS (Wang 1999) for one source depth."""

import os
import subprocess
import tempfile
from pathlib import Path
from typing import NamedTuple

import numpy as np

from lithoflow.control.engine import engine_path, in_two_bands
from lithoflow.errors import LithoflowError
from lithoflow.processes import die_with
from lithoflow.signal.arrays import Array

SOURCES = ("ex", "ss", "ds", "cl")  # explosion, strike-slip, dip-slip, compensated linear vector dipole
MOST_DISTANCES = 101  # compiled into the program
WAVELET_SAMPLES = 4  # the spectrum of so long a pulse falls to zero at the highest frequency
_SLOWNESS_TAPER = (0.165, 0.21)  # s/km; keeps every body wave, and no surface wave
_ALIAS_FACTOR = 0.15  # a smaller one would magnify the taper's own false arrival
_WAVENUMBER_SAMPLING = 2.0  # times the spatial Nyquist rate
_GRADIENT_STEPS = (0.7, 0.7, 5.0)  # % of Vp, Vs and density, between the layers that stand for a gradient
_COARSER = 4  # times the interval, for the long periods
_CROSSOVER = (0.055, 0.09)  # cycles a sample


class Frame(NamedTuple):
    """The trace at distance Δ begins `start` + `reduction` Δ after the origin."""

    start: float  # s
    reduction: float  # s/°
    interval: float  # s
    samples: int


def _input_text(earth: Array, depth: float, distances: Array, frame: Frame) -> str:
    lines = [
        f"{depth}",
        "0",  # the receiver's depth
        "0 0",  # the distances are listed, in degrees
        f"{len(distances)}",
        "\n".join(map(str, distances)),
        f"{frame.start} {(frame.samples - 1) * frame.interval} {frame.samples}",
        f"0 {frame.reduction}",
        "0",  # plain integration over wavenumber
        "0 0 {} {}".format(*_SLOWNESS_TAPER),
        f"{_WAVENUMBER_SAMPLING}",
        f"{_ALIAS_FACTOR}",
        "0",  # with the free surface, and so with the depth phases that make the P coda
        "0 0",  # no path is filtered out,
        "0",  # nor any wave
        f"{WAVELET_SAMPLES} 1",  # a pulse of moment, which gives the velocity for a step
        "(1.0, 0.0)\n0\n#\n0\n#",  # a seismometer with no zeros or poles
        "1 1 1 1 0 0",
        " ".join(f"'{name}'" for name in (*SOURCES, "fz", "fh")),
        "0\n0\n0",  # no particular earthquake
        "1",  # flatten the Earth
        " ".join(map(str, _GRADIENT_STEPS)),
        f"{len(earth)}",
        *(f"{number} " + " ".join(f"{value:.4f}" for value in row) for number, row in enumerate(earth, 1)),
        "0",  # the receiver stands on the same layers
    ]
    return "\n".join(lines) + "\n"


def greens_functions(earth: Array, depth: float, distances: Array, frame: Frame) -> Array:
    """Ground velocity `(distance, source, Z/R/T, time)` in m/s per N m. Z is up, and T is clockwise from R.

    Multiples of S that come after the window wrap round onto P and SKS, so the window is computed twice as long.
    Attenuation leaves them only long periods, so only those need that, which nearly halves the cost.
    """
    if not in_two_bands(frame.interval):
        return _run(earth, depth, distances, frame._replace(samples=2 * frame.samples))[..., : frame.samples]
    long = frame._replace(interval=_COARSER * frame.interval, samples=2 * frame.samples // _COARSER)
    return _joined(_run(earth, depth, distances, long), _run(earth, depth, distances, frame), frame.interval)


def _joined(long: Array, short: Array, interval: float) -> Array:
    """The low frequencies of the long, coarse traces with the high ones of the short, and the latter's wavelet."""
    size = 2 * short.shape[-1]
    frequency = np.fft.rfftfreq(size, interval)
    frequency = frequency[frequency * interval < _CROSSOVER[1]]
    low_share = np.cos(np.interp(frequency * interval, _CROSSOVER, [0, np.pi / 2])) ** 2

    def wavelet(step: float) -> Array:
        cycles = frequency * WAVELET_SAMPLES * step  # a squared sine is a Hann window
        return (np.sinc(cycles) + (np.sinc(cycles - 1) + np.sinc(cycles + 1)) / 2) * np.exp(
            -1j * np.pi * cycles
        )

    low = _COARSER * np.fft.rfft(long * _fading(long.shape[-1]))[..., : len(frequency)]
    spectra = np.fft.rfft(short, size)
    spectra[..., : len(frequency)] *= 1 - low_share
    spectra[..., : len(frequency)] += low_share * low * wavelet(interval) / wavelet(_COARSER * interval)
    return np.fft.irfft(spectra, size)[..., : size // 2].astype(np.float32)


def _fading(length: int) -> Array:
    """One throughout the first half, which is all that is kept."""
    return np.interp(np.arange(length) / length, [0.6, 0.9], [1, 0])


def _run(earth: Array, depth: float, distances: Array, frame: Frame) -> Array:
    with tempfile.TemporaryDirectory(prefix="lithoflow-qseis-") as name:
        folder, parent = Path(name), os.getpid()
        (folder / "input").write_text(_input_text(earth, depth, distances, frame))
        done = subprocess.run(
            [engine_path()],
            input="input\n",
            cwd=folder,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            preexec_fn=lambda: die_with(parent),
        )
        # It ends with status 0 after its own errors, too.
        if done.returncode or "End of computations" not in done.stdout:
            said = " ".join(done.stdout.split()[-12:])
            raise LithoflowError(
                f"QSEIS failed for {depth:g} km (status {done.returncode}: {said}): check control.model."
            )
        traces = np.zeros((len(distances), len(SOURCES), 3, frame.samples), np.float32)
        for row, source in enumerate(SOURCES):
            for column, component in enumerate("zrt" if source in ("ss", "ds") else "zr"):
                traces[:, row, column] = np.loadtxt(folder / f"{source}.t{component}", skiprows=1).T[1:]
    if not np.isfinite(traces).all():
        raise LithoflowError(f"QSEIS gave no finite result for {depth:g} km: check control.model.")
    traces[:, :, 0] *= -1  # its own Z points down
    return traces


def excitation(tensors: Array, azimuth: Array) -> Array:
    """Weights `(event, source, Z/R/T)` of the Green's functions, for tensors in up, south, east and azimuths (°)."""
    down, north, east, north_down, east_down, north_east = tensors.T * np.array(
        [[1], [1], [1], [1], [-1], [-1]]
    )
    once = np.radians(azimuth)
    twice = np.radians(2 * azimuth)
    half_difference = (north - east) / 2
    none = np.zeros(len(tensors))
    in_plane = [
        (north + east + down) / 3,
        north_east * np.sin(twice) + half_difference * np.cos(twice),
        north_down * np.cos(once) + east_down * np.sin(once),
        (2 * down - north - east) / 3,
    ]
    across = [
        none,
        north_east * np.cos(twice) - half_difference * np.sin(twice),
        north_down * np.sin(once) - east_down * np.cos(once),
        none,
    ]
    return np.transpose([in_plane, in_plane, across])
