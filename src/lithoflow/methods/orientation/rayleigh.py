"""The angle that each event's Rayleigh wave gives (Stachnik et al. 2012; Doran & Laske 2017).

The wave's motion is retrograde, so its radial is minus the Hilbert transform of its vertical.
"""

import numpy as np
import xarray as xr

from lithoflow.earth.geometry import KM_PER_DEGREE
from lithoflow.methods.orientation.evidence import NO_EVIDENCE, Evidence
from lithoflow.settings.windows import RAYLEIGH_SPEEDS
from lithoflow.signal.arrays import ratio, step_of
from lithoflow.signal.filters import hilbert, prepare
from lithoflow.signal.rotations import to_radial_transverse

_BAND = (0.02, 0.04)  # Hz
_LEAST_DURATION = 200.0  # s
_LEAST_CORRELATION = 0.8


def rayleigh_evidence(windows: xr.Dataset | None) -> tuple[Evidence, list[str]]:
    """Of the records whose radial clearly follows the vertical; and their events' ids."""
    if windows is None or windows.sizes["record"] == 0:
        return NO_EVIDENCE, []
    time, (fastest, slowest) = windows["time"].values, RAYLEIGH_SPEEDS
    # Twice, since microseisms and tilt lie close on either side.
    traces = prepare(prepare(windows["waveform"].values, step_of(time), _BAND), step_of(time), _BAND)
    kilometres = windows["distance"].values * KM_PER_DEGREE
    duration = np.clip(kilometres / slowest - kilometres / fastest, _LEAST_DURATION, time[-1])
    inside = (time >= 0) & (time <= duration[:, None])
    radial, transverse = to_radial_transverse(traces[:, 1], traces[:, 2], windows["back_azimuth"].values)
    horizontal = (radial + 1j * transverse) * inside
    expected = -hilbert(traces[:, 0]) * inside
    power = (expected**2).sum(axis=1)
    motion = np.nan_to_num(ratio((horizontal * expected).sum(axis=1), power))
    turned = horizontal * np.exp(-1j * np.angle(motion))[:, None]
    explained = np.abs(motion) ** 2 * power
    correlation = np.sqrt(ratio(explained, (turned.real**2).sum(axis=1)))
    # Whatever is on the transverse, the Love wave above all, can pull the angle.
    samples = 2 * (_BAND[1] - _BAND[0]) * duration
    noise = np.degrees(np.sqrt(ratio((turned.imag**2).sum(axis=1), explained * samples)))
    clear = correlation >= _LEAST_CORRELATION
    return Evidence.of(windows, motion, noise).take(clear), windows["event_id"].values[clear].tolist()
