"""What an epoch's events prove. An angle is trusted only when it is significant and nothing speaks against it."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from lithoflow.inputs.dates import format_day
from lithoflow.methods.harmonics.patterns import supported_order
from lithoflow.methods.orientation.angle import Fit, fit_angle
from lithoflow.methods.orientation.epochs import Epoch
from lithoflow.methods.orientation.evidence import Evidence
from lithoflow.methods.orientation.gains import gain_fault, gain_ratio
from lithoflow.products.findings import Finding, Findings, finding
from lithoflow.products.rounding import with_error
from lithoflow.settings import Orientation
from lithoflow.signal.arrays import Array
from lithoflow.signal.rotations import wrap

HARMLESS_TURN = 30.0  # degrees; it costs the radial under 15 %
_CERTAIN = 0.99
_DISAGREEMENT = 2.5  # standard errors of the difference
_INSTALLATION_ERROR = 5.0  # degrees
_PLAIN_DIRECT_P = 0.35  # of the vertical; turning into SV leaves less of it
_LEAST_DIRECT_P = 0.15  # of the vertical; any rock gives more
# Prior shares, as recorded and mirrored, of sensors at 0°, 90°, 180° and 270°, and at any other angle.
_WITH_METADATA = ((0.8, 0.005, 0.01, 0.005, 0.15), (0.007, 0.007, 0.007, 0.002, 0.007))
_WITHOUT_METADATA = ((0.1, 0.0, 0.0, 0.0, 0.6), (0.0, 0.0, 0.0, 0.0, 0.3))
_MIRROR_FAULTS = (  # by the quarter turn that goes with the mirror
    "the east channel is reversed",
    "the horizontals are swapped",
    "the north channel is reversed",
    "the horizontals are swapped, and they or the vertical reversed",
)


class EpochMeasurements(NamedTuple):
    """All that was measured in one epoch."""

    p: Evidence
    rayleigh: Evidence
    ellipses: Array  # of the P records' horizontal motion
    conversions: Array  # each P record's R + iT, summed over the seconds after the direct P
    azimuth_known: bool
    is_under_water: bool = False


@dataclass
class Verdict:
    fit: Fit = Fit()  # both waves together; empty unless it can be relied on
    p: Fit = Fit()
    rayleigh: Fit = Fit()
    mirrored: bool = False
    significant: bool = False
    provisional: float = np.nan  # with no azimuth in the metadata, an angle that serves the P records alone
    in_doubt: bool = False  # the metadata are kept, although they seem far off
    direct_p: float = np.nan
    terms: int = 0
    horizontal_ratio: float = np.nan
    gain_fault: Finding | None = None
    findings: Findings = field(default_factory=Findings)


class _HandednessFits(NamedTuple):
    """The fits if the horizontals are mirrored, or if they are not."""

    p: Fit
    rayleigh: Fit
    both: Fit
    agree: bool
    log_posterior: float


def judge(epoch: Epoch, measurements: EpochMeasurements, settings: Orientation) -> Verdict:
    handedness_fits = [_fit_handedness(measurements, mirrored, settings) for mirrored in (False, True)]
    mirror_chance = float(
        np.exp(
            handedness_fits[1].log_posterior
            - np.logaddexp.reduce([hand.log_posterior for hand in handedness_fits])
        )
    )
    best = handedness_fits[mirror_chance > 0.5]
    verdict = Verdict(p=best.p, rayleigh=best.rayleigh, horizontal_ratio=gain_ratio(measurements.ellipses))
    if best.p.events:
        verdict.direct_p = _direct_p(measurements.p, mirror_chance > 0.5, best.p.angle)
        verdict.terms = 2 * supported_order(measurements.p.back_azimuth) + 1
    verdict.gain_fault = gain_fault(verdict.horizontal_ratio, best.p.four_lobed, verdict.direct_p)
    needs_turn = (
        mirror_chance > 0.5 or abs(best.both.angle) > best.both.margin or not measurements.azimuth_known
    )
    objection = _lack_of_evidence(epoch, measurements, best, settings)
    if not objection and needs_turn:
        objection = _objection(measurements, handedness_fits, mirror_chance, verdict)
    if not objection:
        verdict.fit, verdict.mirrored, verdict.significant = best.both, mirror_chance > 0.5, needs_turn
        verdict.findings += _caveats(verdict, best.agree) if epoch.given is None or needs_turn else []
    elif epoch.given is None and not best.both.events and _angle_fits_the_records(measurements):
        verdict.provisional = _mean_angle(measurements)
        verdict.findings.add("azimuth_from_few", count=measurements.p.size, angle=verdict.provisional)
    elif epoch.given is None or epoch.already_rotated:
        verdict.findings.append(objection)
        verdict.in_doubt = abs(_mean_angle(measurements)) > HARMLESS_TURN
    verdict.findings += _about_the_epoch(epoch, verdict.fit)
    return verdict


def _fit_handedness(
    measurements: EpochMeasurements, mirrored: bool, settings: Orientation
) -> _HandednessFits:
    p, rayleigh = (
        fit_angle(evidence, mirrored) if evidence.size >= settings.min_events else Fit()
        for evidence in (measurements.p, measurements.rayleigh)
    )
    both, agree = (
        _combined(p, rayleigh) if p.events and rayleigh.events else (p if p.events else rayleigh, True)
    )
    if not both.events:
        return _HandednessFits(p, rayleigh, both, agree, -float(mirrored))
    *at_quarters, anywhere = (_WITH_METADATA if measurements.azimuth_known else _WITHOUT_METADATA)[mirrored]
    near = _relative_density(wrap(both.angle - 90 * np.arange(4)), np.hypot(both.std, _INSTALLATION_ERROR))
    return _HandednessFits(
        p, rayleigh, both, agree, both.log_likelihood + math.log(anywhere + np.sum(near * at_quarters))
    )


def _relative_density(deviation: Array, std: float) -> Array:
    """Of a Gaussian, over that of an angle that may be anything."""
    return 360 * np.exp(-0.5 * (deviation / std) ** 2) / (np.sqrt(2 * np.pi) * std)


def _combined(p: Fit, rayleigh: Fit) -> tuple[Fit, bool]:
    """The mean by inverse variance. If the two disagree, its interval reaches both."""
    difference = wrap(rayleigh.angle - p.angle)
    error = np.hypot(p.std, rayleigh.std)
    share = (p.std / error) ** 2
    std = p.std * rayleigh.std / error
    margin = std * ((1 - share) * p.margin / p.std + share * rayleigh.margin / rayleigh.std)
    agree = abs(difference) <= _DISAGREEMENT * error
    if not agree:
        margin += max(share, 1 - share) * abs(difference)
        std = margin / 2
    together = np.log(0.02 + 0.98 * _relative_density(difference, error))
    log_likelihood = p.log_likelihood + rayleigh.log_likelihood + together
    angle = wrap(p.angle + share * difference)
    return Fit(float(angle), std, margin, float(log_likelihood), p.four_lobed, p.events), bool(agree)


def _direct_p(evidence: Evidence, mirrored: bool, angle: float) -> float:
    """The typical radial pulse of the clearer records: noise shrinks it."""
    radial = evidence.amplitude * np.cos(np.radians(evidence.angle[int(mirrored)] - angle))
    clearest = np.argsort(evidence.noise, kind="stable")[: max(3, evidence.size // 2)]
    return float(np.median(radial[clearest]))


def _mean_angle(measurements: EpochMeasurements) -> float:
    evidence = measurements.p if measurements.p.size else measurements.rayleigh
    directions = np.exp(1j * np.radians(evidence.angle[0])) / np.hypot(evidence.noise, 5) ** 2
    return float(np.angle(directions.sum(), deg=True))


def _angle_fits_the_records(measurements: EpochMeasurements) -> bool:
    """With no metadata to keep, one or two clear events can orient their own radials, mirrored or not."""
    p = measurements.p
    if measurements.azimuth_known or p.size == 0:
        return False
    scatter = np.median(np.hypot(p.noise, wrap(p.angle[0] - _mean_angle(measurements))))
    return bool(scatter < HARMLESS_TURN / 2)


def _lack_of_evidence(
    epoch: Epoch, measurements: EpochMeasurements, best: _HandednessFits, settings: Orientation
) -> Finding | None:
    if epoch.already_rotated:
        return finding("already_rotated")
    if not best.agree and abs(wrap(best.p.angle - best.rayleigh.angle)) > HARMLESS_TURN:
        outcome = "the metadata's azimuth is kept"
        return finding("waves_disagree", p=best.p.angle, rayleigh=best.rayleigh.angle, outcome=outcome)
    fit = best.both
    if fit.std <= (settings.max_std or np.inf):
        return None
    evidence = f"an error of {fit.std:.0f}°" if fit.events else f"{len(epoch.members)} events"
    hint = _mean_angle(measurements)
    if abs(hint) > HARMLESS_TURN:
        return finding("azimuth_doubted", evidence=evidence, angle=hint)
    return finding("azimuth_unmeasured", evidence=evidence)


def _objection(
    measurements: EpochMeasurements,
    handedness_fits: list[_HandednessFits],
    mirror_chance: float,
    verdict: Verdict,
) -> Finding | None:
    mirrored = mirror_chance > 0.5
    best = handedness_fits[mirrored]
    if verdict.gain_fault and verdict.gain_fault.code == "horizontal_gain":
        return finding("angle_withheld", angle=best.both.angle, reason="the horizontals' gains differ")
    if 1 - _CERTAIN < mirror_chance < _CERTAIN:
        return finding(
            "mirror_or_turn", turn=handedness_fits[0].both.angle, mirrored=handedness_fits[1].both.angle
        )
    if best.rayleigh.events > 0 and best.agree:
        return None
    # Unknown azimuths are those of raw channels, which cannot hold SV.
    if measurements.azimuth_known and verdict.direct_p < _LEAST_DIRECT_P:
        reason = (
            "the direct P is too weak to measure the angle, as in a basin or when the radial holds Q or SV"
        )
        return finding("angle_withheld", angle=best.both.angle, reason=reason)
    # The multiples of oceanic crust, or of sediment, come so early that the conversions may truly sum to less than 0.
    may_hold_sv = not measurements.is_under_water and verdict.direct_p < _PLAIN_DIRECT_P
    if (
        may_hold_sv
        and not mirrored
        and abs(best.both.angle) > 135
        and _reverses_the_crust(measurements, best.both)
    ):
        reason = "it would make the crust's conversions negative, so the radial may hold Q or SV"
        return finding("angle_withheld", angle=best.both.angle, reason=reason)
    return None


def _reverses_the_crust(measurements: EpochMeasurements, fit: Fit) -> bool:
    """Velocity grows with depth, so the conversions after the direct P sum to a positive radial."""
    radial = (measurements.conversions * np.exp(1j * np.radians(fit.angle))).real
    clearer = radial[np.argsort(measurements.p.noise, kind="stable")[: max(3, 3 * len(radial) // 4)]]
    if len(clearer) < 3:
        return False
    # To overrule the metadata the sum must be positive; with none to keep, it must only not be clearly negative.
    margin = 0 if measurements.azimuth_known else 2 * clearer.std(ddof=1) / np.sqrt(len(clearer))
    return bool(clearer.mean() < -margin)


def _caveats(verdict: Verdict, agree: bool) -> Findings:
    findings = Findings()
    angle = verdict.fit.angle
    if verdict.mirrored:
        quarter = round(angle / 90) % 4
        fault = _MIRROR_FAULTS[quarter]
        if abs(wrap(angle - 90 * quarter)) >= 20:
            fault = "one horizontal is reversed or the pair swapped, and the sensor misoriented"
        findings.add("horizontals_mirrored", fault=fault)
    elif abs(angle) > 160:
        findings.add("half_turn")
    if not agree:
        outcome = "the interval holds both"
        findings.add("waves_disagree", p=verdict.p.angle, rayleigh=verdict.rayleigh.angle, outcome=outcome)
    if not verdict.significant and abs(angle) > HARMLESS_TURN / 2:
        findings.add("angle_uncertain", angle=with_error(angle, verdict.fit.std, 0))
    elif not verdict.significant:
        findings.add("angle_not_significant", angle=with_error(angle, verdict.fit.std, 0))
    if 0 < verdict.terms < 5:
        findings.add("angle_may_be_biased", terms=verdict.terms)
    return findings


def _about_the_epoch(epoch: Epoch, fit: Fit) -> Findings:
    findings = Findings()
    if epoch.given is not None and fit.events:
        findings.add("angle_given_and_measured", angle=epoch.given, measured=fit.angle)
    elif epoch.given is not None:
        findings.add("angle_given", angle=epoch.given)
    if epoch.early:
        findings.add("early_turn", count=epoch.early, day=format_day(epoch.first_evidence))
    if epoch.late:
        findings.add("recent_turn", count=epoch.late, day=format_day(epoch.last_evidence))
    return findings
