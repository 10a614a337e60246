"""Remedies that fit a station's case. A finding's usual remedy is for recordings and default settings."""

from collections.abc import Mapping
from typing import Any

from lithoflow.products.findings import Finding

Settings = Mapping[str, Any]  # by section, as the products record them

_FEW_DIRECTIONS = ("angle_may_be_biased", "few_harmonics", "directional_unresolved", "directional_not_fitted")
_MORE_DIRECTIONS = "Add receiver functions from other back-azimuths."
_IF_IMPORTED = {
    **dict.fromkeys(_FEW_DIRECTIONS, _MORE_DIRECTIONS),
    **dict.fromkeys(
        ["inversion_too_few", "hk_too_few", "inversion_no_records", "hk_no_records"],
        "Add P receiver functions.",
    ),
    **dict.fromkeys(["no_windows", "pmp_without_background"], "None: this needs recordings."),
    "damaged_files": "Replace them, or move them out of `source.receiver_functions`.",
    "hk_short_window": "Give longer receiver functions, or narrow `hk.depths`.",
    "vp_assumed": "Set `hk.vp` from other evidence.",
    "gain_suspect": "Check the scale of the receiver functions. The inversion's Moho allows for this.",
    "inversion_poor_fit": "Look at the fit in the report.",
    "elevation_unknown": "Give the elevation in SAC's `stel`, or in `source.inventory`.",
}
_TURN_IT_ON = "Turn on `inversion.enabled`: the inversion allows for such a layer."
_WITHOUT_INVERSION = {
    **dict.fromkeys(["cover", "hk_after_trough", "hk_under_cover"], _TURN_IT_ON),
    "hk_missing_phase": "Add events, or turn on `inversion.enabled`.",
    "srf_under_cover": "With `inversion.enabled`, `depth.model: inverted` corrects the depths.",
}
_NO_METHOD_IS_SAFE = "None: the inversion does not resolve the Moho either. See its findings."
_WITH_UNRESOLVED_INVERSION = dict.fromkeys(
    ["cover", "ringing_without_cover", "hk_after_trough", "hk_missing_phase"], _NO_METHOD_IS_SAFE
) | {"hk_under_cover": "Treat H-κ's depth with care.", "srf_under_cover": "Treat the S picks with care."}
_WITH_ALL_P_PHASES = dict.fromkeys(_FEW_DIRECTIONS, "Add events from other back-azimuths.")
_WITH_SECTOR = dict.fromkeys(_FEW_DIRECTIONS[1:], "Widen `prf.back_azimuth`.")
_WITH_DISPERSION = {
    "inversion_wide": "Add events, or give `inversion.priors`.",
    "inversion_modes": "If you know which arrival is the Moho's, give `inversion.ps_time`. Or add events.",
}
_WITH_SEDIMENT = {
    "hk_under_cover": "Use the inversion's Moho.",
    "hk_on_edge": "Widen `hk.depths` or `hk.ratios`.",
}
_WITH_INVERTED_DEPTHS = {"srf_under_cover": "Treat boundaries in the mantle with care."}
_WITHOUT_SNR_LIMIT = dict.fromkeys(["inversion_too_few", "hk_too_few"], "Add events.")
# These are helped by the S receiver functions of neighbours.
POOLING_HELPS = ("srf_too_thin", "srf_unscreened", "control_too_thin")


def fitting_advice(finding: Finding, settings: Settings, is_resolved: bool = True) -> Finding:
    """The first case that holds, and has a remedy for this code, decides."""
    prf = settings.get("prf", {})
    cases = [
        (prf.get("back_azimuth"), _WITH_SECTOR),
        (settings.get("finished"), _IF_IMPORTED),
        ("inversion" not in settings, _WITHOUT_INVERSION),
        (not is_resolved, _WITH_UNRESOLVED_INVERSION),
        (len(prf.get("phases", ())) == 3, _WITH_ALL_P_PHASES),
        (not prf.get("min_snr"), _WITHOUT_SNR_LIMIT),
        (settings.get("inversion", {}).get("dispersion"), _WITH_DISPERSION),
        (settings.get("hk", {}).get("sediment"), _WITH_SEDIMENT),
        (settings.get("depth", {}).get("model", "").lower() == "inverted", _WITH_INVERTED_DEPTHS),
    ]
    for holds, remedies in cases:
        if holds and finding.code in remedies:
            return finding._replace(remedy=remedies[finding.code])
    return finding


def with_pooling(finding: Finding) -> Finding:
    """For a station whose neighbours have S receiver functions."""
    if finding.code not in POOLING_HELPS:
        return finding
    return finding._replace(
        remedy=f"{finding.remedy} Or pool the station with its neighbours, using `groups`."
    )
