"""Whether a wrong latitude or longitude would explain the delays of P. They then follow the back-azimuth."""

import numpy as np
import pandas as pd

from lithoflow.products.findings import Findings

_LEAST_PICKS = 6
_KM_PER_DEGREE = 111.2
_SCATTER = 2.5  # s, of picks about the right times
_LEAST_SHIFT, _MOST_SHIFT = 60.0, 1500.0  # km
_DIRECTIONS = ("north", "north-east", "east", "south-east", "south", "south-west", "west", "north-west")


def suspect_coordinates(events: pd.DataFrame) -> Findings:
    """`events` has each P's `delay` (s), `distance` and `back_azimuth` (degrees)."""
    findings = Findings()
    picks = events.dropna(subset="delay")
    if len(picks) < _LEAST_PICKS:
        return findings
    delay = picks["delay"].to_numpy()
    towards = np.radians(picks["back_azimuth"].to_numpy())
    slowness = np.interp(picks["distance"], [30, 90], [8.8, 4.6]) / _KM_PER_DEGREE  # s/km, of P
    # A station that truly stands nearer to an event records it early.
    design = -slowness[:, None] * np.column_stack([np.cos(towards), np.sin(towards)])
    weights = np.ones(len(delay))
    for _ in range(20):  # least absolute deviations, since some picks are wild
        shift = np.linalg.lstsq(design * weights[:, None], delay * weights, rcond=None)[0]
        misfit = np.abs(delay - design @ shift)
        weights = np.maximum(misfit, 0.5) ** -0.5
    misfit_of_clock = np.median(np.abs(delay - np.median(delay)))
    distance = np.hypot(*shift)
    fits = np.median(misfit) < min(_SCATTER, misfit_of_clock + 0.25)
    if fits and _LEAST_SHIFT < distance < _MOST_SHIFT:
        direction = _DIRECTIONS[round(np.degrees(np.arctan2(shift[1], shift[0])) / 45) % 8]
        findings.add("coordinates_suspect", distance=round(distance, -1), direction=direction)
    return findings
