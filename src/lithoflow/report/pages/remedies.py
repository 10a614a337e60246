"""The YAML to paste, for each finding whose remedy is a setting."""

import math
from collections.abc import Callable, Mapping
from typing import Any

import yaml

from lithoflow.products.finding_codes.table import CODES
from lithoflow.products.findings import Finding
from lithoflow.settings.config import DECLARATIONS

Settings = Mapping[str, Any]  # by section, as the products record them

# For the remedies that a station's case has put in place of the usual one: by the setting that they name.
_BY_SETTING: dict[str, dict[str, Any]] = {
    "inversion.enabled": {"inversion": {"enabled": True}},
    "inversion.priors": {"inversion": {"priors": "FILE"}},
    "prf.back_azimuth": {"prf": {"back_azimuth": None}},
    "hk.depths": {"hk": {"depths": ["SHALLOWEST", "DEEPEST"]}},
}
_OVERRIDES: dict[str, dict[str, Any]] = {
    **dict.fromkeys(
        ["codes_differ", "codes_unlisted", "files_unused"],
        {"acquire": {"rename": {"CODE_IN_FILES": "CODE_IN_METADATA"}}},
    ),
    "gains_not_applied": {"acquire": {"units": "physical"}},
    **dict.fromkeys(["depth_taken_for_water", "water_inland"], {"inversion": {"water_depth": 0}}),
    **dict.fromkeys(
        ["depth_taken_for_burial", "below_sea_level_inland"], {"inversion": {"water_depth": "KM_OF_WATER"}}
    ),
    "outside_3d_model": {"depth": {"model": "FILE"}},
    **dict.fromkeys(["gaps_in_3d_model", "beyond_3d_model"], {"depth": {"fallback": "FILE"}}),
    **dict.fromkeys(["several_sites", "levels_differ"], {"start": "DATE", "end": "DATE"}),
}
for _method in DECLARATIONS:
    _OVERRIDES |= _method.suggested_settings
# A station's own `source` would replace the general one whole, so these are shown as one key of it.
_IN_SOURCE = {"control_seeded": "moment_tensors", "origin_guessed": "events", "origin_unchecked": "events"}


def _covering(present: list[float] | None, least: float, most: float) -> list[float]:
    return [min(least, *present), max(most, *present)] if present else [least, most]


def _lower_snr(settings: Settings) -> dict[str, Any]:
    return {"prf": {"min_snr": min(settings["prf"]["min_snr"], 2)}} if settings["prf"]["min_snr"] else {}


def _wider_grid(settings: Settings) -> dict[str, Any]:
    hk = settings["hk"]
    return {"hk": {"depths": _covering(hk["depths"], 10, 90), "ratios": _covering(hk["ratios"], 1.5, 2.2)}}


def _longer_window(settings: Settings) -> dict[str, Any]:
    start, end = settings["prf"]["window"]
    return {"prf": {"window": [start, end + 30]}}


def _more_effort(settings: Settings) -> dict[str, Any]:
    return {"inversion": {"effort": min(math.ceil(4 * settings["inversion"]["effort"]), 100)}}


def _wider_prior(settings: Settings) -> dict[str, Any]:
    return {"inversion": {"moho_depths": _covering(settings["inversion"]["moho_depths"], 3, 100)}}


_FROM_SETTINGS: dict[str, Callable[[Settings], dict[str, Any]]] = {
    "hk_on_edge": _wider_grid,
    "hk_region_on_edge": _wider_grid,
    "hk_short_window": _longer_window,
    "hk_too_few": _lower_snr,
    "inversion_at_bound": _wider_prior,
    "inversion_not_converged": _more_effort,
    "inversion_too_few": _lower_snr,
}


def setting_for(finding: Finding, station: str, settings: Settings) -> str:
    """One line, or none if no setting helps or it is in force already."""
    code = finding.code
    if code in _IN_SOURCE:
        return f"{_IN_SOURCE[code]}: FILE  # within source"
    overrides = _FROM_SETTINGS[code](settings) if code in _FROM_SETTINGS else _OVERRIDES.get(code, {})
    if code in CODES and finding.remedy != CODES[code].remedy and not _is_named(overrides, finding.remedy):
        overrides = next((line for key, line in _BY_SETTING.items() if f"`{key}`" in finding.remedy), {})
    changes = {
        name: value for name, value in overrides.items() if not _is_in_force(value, settings.get(name))
    }
    return "- " + _one_line({"id": station} | changes) if changes else ""


def _is_named(overrides: Mapping[str, Any], remedy: str) -> bool:
    keys = [f"`{section}.{key}" for section, values in overrides.items() for key in values]
    return any(key in remedy for key in keys)


def _is_in_force(wanted: Any, present: Any) -> bool:
    if not isinstance(wanted, dict) or not isinstance(present, dict):
        return False
    return all(present.get(key) == value for key, value in wanted.items())


def _one_line(value: dict[str, Any]) -> str:
    return yaml.safe_dump(value, default_flow_style=True, sort_keys=False, width=math.inf).strip()
