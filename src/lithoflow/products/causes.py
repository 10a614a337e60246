"""One cause, one finding: what a user is shown of the findings of all stations."""

from collections import Counter
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from lithoflow.products.finding_codes.table import CODES, FAILURES
from lithoflow.products.findings import Finding, gravity

MOST_SHOWN = 10
_FEWEST_IN_AN_ARRAY = 4


class _Shared(NamedTuple):
    title: str
    codes: tuple[str, ...]


def _cautions(prefix: str) -> tuple[str, ...]:
    return tuple(
        code
        for code, description in CODES.items()
        if code.startswith(prefix) and description.severity == "caution"
    )


# Codes that have one cause. Any other code is its own.
_SHARED = {
    "origin_times": _Shared("Origin times are missing", ("origin_guessed", "unreadable_events")),
    "orientation_uncertain": _Shared(
        "The misorientation is uncertain",
        (
            "azimuth_unmeasured",
            "azimuth_doubted",
            "angle_uncertain",
            "angle_withheld",
            "mirror_or_turn",
            "orientation_in_doubt",
        ),
    ),
    "wrong_gain": _Shared("A gain may be wrong", ("vertical_gain", "gain_suspect")),
    "under_cover": _Shared(
        "Sediment or ice spoils picks", ("hk_under_cover", "srf_under_cover", "transition_zone_under_cover")
    ),
    "moho_unresolved": _Shared(
        "The station's own data do not resolve the Moho", (*_cautions("inversion_"), *_cautions("ps_time_"))
    ),
    "pmp_unresolved": _Shared("PmP is not resolved", (*_cautions("pmp_"), "no_joint_crust")),
    "hk_unresolved": _Shared("H-κ is not resolved", _cautions("hk_")),
    "one_sided_events": _Shared(
        "Events come from few back-azimuths", ("few_harmonics", "angle_may_be_biased")
    ),
}
_CAUSE_OF = {code: name for name, shared in reversed(_SHARED.items()) for code in shared.codes}
# Notes that are worth knowing when they hold for most of an array.
_OF_AN_ARRAY = ("elevation_unknown", "one_sided_events", "geophones", "cover")
# These withhold a number, and leave none wrong. So they come after the other cautions, in this order.
_WITHHOLDING = ("moho_unresolved", "under_cover", "pmp_unresolved", "hk_unresolved")
# Why a Moho is not resolved, each cause before its effects.
_BEFORE_ANY_METHOD = ("no_data", "orientation_in_doubt")
_OF_THE_INVERSION = (
    "ps_time_impossible", "ps_time_no_arrival", "ps_time_not_fitted", "inversion_no_records", "inversion_too_few",
    "inversion_poor_fit", "inversion_slow_base", "inversion_rival_above", "inversion_modes", "inversion_at_bound",
    "inversion_wide", "inversion_from_prior", "inversion_not_converged",
)  # fmt: skip


def cause_of(finding: Finding) -> str:
    return _CAUSE_OF.get(finding.code, finding.code)


def only_withholds(finding: Finding) -> bool:
    return cause_of(finding) in _WITHHOLDING


def why_unresolved(findings: Iterable[Finding], has_inversion: bool) -> Finding | None:
    """The one finding that best explains a Moho which is not resolved."""
    by_code = {finding.code: finding for finding in reversed(list(findings))}
    of_method = (
        _OF_THE_INVERSION if has_inversion else (*_cautions("hk_"), "hk_no_records", "methods_disagree")
    )
    reason = next((by_code[code] for code in (*_BEFORE_ANY_METHOD, *of_method) if code in by_code), None)
    if reason is None or reason.code.endswith(
        ("no_data", "no_records", "too_few")
    ):  # perhaps an input failed
        return next((by_code[code] for code in FAILURES if code in by_code), reason)
    return reason


class Cause(NamedTuple):
    name: str
    stations: dict[str, Finding]  # each with its first finding of this cause

    @property
    def title(self) -> str:
        is_mixed = len(self.stations_like_example) < len(self.stations)
        has_shared_title = self.name in _SHARED and (is_mixed or self.name in _WITHHOLDING)
        return _SHARED[self.name].title if has_shared_title else self.example.title

    @property
    def stations_like_example(self) -> list[str]:
        """Those with the code that the most stations have, of the gravest findings."""
        counts = Counter(finding.code for finding in self.stations.values())
        commonest = min(self.stations.values(), key=lambda finding: (gravity(finding), -counts[finding.code]))
        return [station for station, finding in self.stations.items() if finding.code == commonest.code]

    @property
    def example(self) -> Finding:
        return self.stations[self.stations_like_example[0]]

    @property
    def total(self) -> str:
        return "1 station" if len(self.stations) == 1 else f"{len(self.stations):,} stations"


def _weightiest_first(cause: Cause) -> tuple[int, int, int]:
    rank = _WITHHOLDING.index(cause.name) if cause.name in _WITHHOLDING else -1
    return gravity(cause.example), rank, -len(cause.stations)


class Causes(NamedTuple):
    shown: list[Cause]
    further: list[Cause]  # errors and cautions for which there is no room
    notes: list[Cause]


def sort_by_cause(by_station: Mapping[str, Iterable[Finding]]) -> Causes:
    causes: dict[str, Cause] = {}
    for station, station_findings in by_station.items():
        findings = list(station_findings)
        main_reason = why_unresolved(findings, has_inversion=True)
        for finding in findings:
            name = cause_of(finding)
            stations = causes.setdefault(name, Cause(name, {})).stations
            if station not in stations or finding is main_reason:  # the same reason as on the station's page
                stations[station] = finding
    ordered = sorted(causes.values(), key=_weightiest_first)
    most = max(len(by_station) // 2 + 1, _FEWEST_IN_AN_ARRAY)
    common = [cause for cause in ordered if cause.name in _OF_AN_ARRAY and len(cause.stations) >= most][
        : MOST_SHOWN // 3
    ]
    grave = [cause for cause in ordered if cause.example.needs_attention]
    notes = [cause for cause in ordered if not cause.example.needs_attention and cause not in common]
    room = MOST_SHOWN - len(common)
    return Causes(grave[:room] + common, grave[room:], notes)
