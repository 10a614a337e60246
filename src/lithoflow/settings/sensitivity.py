"""The variants of `sensitivity: true`. Each starts from a station's own settings."""

from collections.abc import Callable
from functools import partial
from typing import Any

from lithoflow.settings.config import StationSettings

Changes = dict[str, Any]
_VP_STEP = 0.2  # km/s
_WIDER_PULSE = 0.6  # factor on the Gaussian's a
_STRICTER = 1.5  # factor on the limits of the screening


def _other_deconvolution(settings: StationSettings) -> Changes:
    if settings.source.receiver_functions:
        return {}
    return {
        "prf": {
            "deconvolution": "iterative" if settings.prf.deconvolution == "water_level" else "water_level"
        },
        "srf": {"deconvolution": "wiener" if settings.srf.deconvolution == "water_level" else "water_level"},
    }


def _other_gaussian(settings: StationSettings) -> Changes:
    """Imported receiver functions keep their own pulse as the sharpest, which is the one that gives the depth."""
    if settings.source.receiver_functions:
        return {}
    wider = max(round(_WIDER_PULSE * max(settings.prf.gauss), 2), 0.1)
    return {"prf": {"gauss": [*(width for width in settings.prf.gauss if width < wider), wider]}}


def _other_crust(settings: StationSettings, step: float) -> Changes:
    return {
        "hk": {"vp": min(max(round(settings.hk.vp + step, 3), 3), 8)},
        "inversion": {"vp_shift": min(max(round(settings.inversion.vp_shift + step, 3), -1), 1)},
    }


def _other_screening(settings: StationSettings, factor: float) -> Changes:
    def scaled(limit: float | None) -> float | None:
        return limit and round(limit * factor, 3)

    prf = settings.prf
    return {
        "prf": {
            "min_snr": scaled(prf.min_snr),
            "min_onset": scaled(prf.min_onset),
            "min_fit": prf.min_fit and max(min(round(prf.min_fit * factor, 3), 1), -1),
        },
        "srf": {"min_snr": scaled(settings.srf.min_snr)},
        "screening": {"fraction": min(settings.screening.fraction / factor, 1)},
    }


def _half(settings: StationSettings, half: str) -> Changes:
    return {section: {"half": half} for section in ("prf", "srf", "pmp")}


STANDARD_VARIANTS: dict[str, Callable[[StationSettings], Changes]] = {
    "other_deconvolution": _other_deconvolution,
    "other_gaussian": _other_gaussian,
    "slower_crust": partial(_other_crust, step=-_VP_STEP),
    "faster_crust": partial(_other_crust, step=_VP_STEP),
    "stricter_screening": partial(_other_screening, factor=_STRICTER),
    "looser_screening": partial(_other_screening, factor=1 / _STRICTER),
    "odd_events": partial(_half, half="odd"),
    "even_events": partial(_half, half="even"),
}
