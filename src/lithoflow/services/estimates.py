"""Rough costs of a download. They are assumptions: none was measured at a data centre."""

import math

_BYTES_PER_SECOND = 3 * 40 * 1.5  # three channels at 40 Hz, compressed
_SECONDS_PER_WINDOW = (0.1, 1.0)


def duration(seconds: float) -> str:
    if seconds < 90:
        return f"{max(seconds, 1):.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 5400 else f"{seconds / 3600:.1f} h"


def download_cost(windows: float, seconds: float, per_request: int) -> str:
    """For windows that are `seconds` long in all."""
    quick, slow = (duration(windows * seconds) for seconds in _SECONDS_PER_WINDOW)
    return (
        f"{windows:.0f} windows, {math.ceil(windows / per_request)} requests and {megabytes(seconds):.0f} MB at 40 Hz, "
        f"likely in {quick} to {slow}"
    )


def megabytes(seconds: float) -> float:
    return seconds * _BYTES_PER_SECOND / 1e6
