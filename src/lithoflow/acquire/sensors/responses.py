"""Making the three components of a sensor comparable."""

import math
import re

import numpy as np

from lithoflow.errors import Rejection
from lithoflow.formats.stations.station_xml import Channel, Response
from lithoflow.formats.waveforms.segments import Segment
from lithoflow.signal.arrays import Array
from lithoflow.signal.filters import fast_length, hann_taper

_PROBES = np.array([0.2, 0.02, 0.05, 1.0, 2.0])  # Hz; gains are taken at the first
_METRES = {"": 1.0, "C": 1e-2, "M": 1e-3, "U": 1e-6, "N": 1e-9}
_WATER_LEVEL = 1e-3
_LEAST_GAIN, _LEAST_COUNTS = 1e4, 0.1  # no digitiser's counts span less than this


def velocity_response(response: Response, frequency: Array) -> Array:
    """Counts per m/s at each frequency (Hz)."""

    def shape(hertz: Array) -> Array:
        s = 2j * np.pi * hertz[:, None]
        curve = np.prod(s - np.array(response.zeros), axis=1) / np.prod(s - np.array(response.poles), axis=1)
        if response.listed:
            nodes, amplitude, phase = np.transpose(response.listed)
            phase = np.interp(hertz, nodes, np.unwrap(np.radians(phase)))
            curve = curve * np.interp(hertz, nodes, amplitude) * np.exp(1j * phase)
        return curve

    reference = np.array([response.frequency if response.frequency > 0 else 1.0])
    result: Array = response.sensitivity * response.sign * shape(frequency) / np.abs(shape(reference))
    if units := re.fullmatch(r"([CMUN]?)M(/S(?:EC)?)?(\*\*2|\^?2|/S)?", response.units):
        order = bool(units[2]) + bool(units[3]) - 1
        result = result / _METRES[units[1]] * (2j * np.pi * frequency) ** order
    return result


def shared_gains(channels: list[Channel]) -> Array | None:
    """Each channel's gain, or None when the responses differ in shape and must be removed whole."""
    responses = [channel.response for channel in channels]
    if all(math.isnan(response.sensitivity) for response in responses):
        return np.ones(3)
    for channel in channels:
        if not abs(channel.response.sensitivity) > 0:
            raise Rejection("bad_response", f"{channel.code} has a gain of {channel.response.sensitivity:g}")
    if not all(
        response.poles or response.listed for response in responses
    ):  # a shape cannot be compared with none
        responses = [response._replace(zeros=(), poles=(), sign=1.0, listed=()) for response in responses]
    with np.errstate(all="ignore"):
        curves = np.array([velocity_response(response, _PROBES) for response in responses])
    if not np.isfinite(curves).all():
        raise Rejection("bad_response", "the poles and zeros cannot be evaluated")
    relative = curves / curves[0]
    gains = relative[:, 0].real
    if np.allclose(relative, gains[:, None], rtol=0.01, atol=0):
        return gains * responses[0].sensitivity
    return None


def seems_corrected(traces: list[Segment], channels: list[Channel]) -> bool:
    """Whether the gains were divided out already. Counts are whole numbers, or at least far larger than m/s."""
    if all(np.array_equal(trace.samples[:200], trace.samples[:200].round()) for trace in traces):
        return False
    if all(trace.is_physical for trace in traces):
        return True
    has_large_gains = all(abs(channel.response.sensitivity) > _LEAST_GAIN for channel in channels)
    return has_large_gains and all(np.ptp(trace.samples) < _LEAST_COUNTS for trace in traces)


def gains_disagree(channels: list[Channel]) -> bool:
    """Whether the stages give other ratios between the channels than the stated sensitivities, which are used."""
    shares = [
        abs(c.response.stages_gain / c.response.sensitivity) for c in channels if c.response.sensitivity
    ]
    return len(shares) == 3 and math.isfinite(sum(shares)) and max(shares) > 1.06 * min(shares)


def remove_responses(traces: Array, channels: list[Channel], sampling_rate: float) -> Array:
    """Convert `(component, time)` to ground velocity, over the band that all three record."""
    length = traces.shape[-1]
    size = fast_length(2 * length)
    frequency = np.maximum(np.fft.rfftfreq(size, 1 / sampling_rate), 1e-6)
    curves = np.array([velocity_response(channel.response, frequency) for channel in channels])
    weakest = (np.abs(curves) / np.abs(curves[:, [np.searchsorted(frequency, 0.5)]])).min(axis=0)
    common = weakest**2 / (weakest**2 + _WATER_LEVEL**2)
    spectra = np.fft.rfft(traces * hann_taper(length, 0.02), size)
    return np.fft.irfft(spectra * common / curves, size)[:, :length]
