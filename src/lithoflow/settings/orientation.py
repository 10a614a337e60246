"""Settings, variables and findings of the sensor's orientation."""

import math

from lithoflow.settings.base import MAX_RESAMPLES, Date, Section, setting
from lithoflow.settings.declaration import Declaration


class Epoch(Section):
    """An epoch of the sensor's orientation that the user knows."""

    start: Date = setting(..., "When the epoch begins.")
    angle: float | None = setting(None, "Its misorientation (°); measured when null.", ge=-360, le=360)


class Orientation(Section):
    """The sensor's orientation (Kim & Rhie)."""

    correct: bool = setting(True, "Apply the measured orientation to all later products.")
    angle: float | None = setting(
        None, "A known misorientation (°), in force until the first of `epochs`.", ge=-360, le=360
    )
    epochs: tuple[Epoch, ...] = setting((), "Known changes: a list of `{start: DATE, angle: DEGREES}`.")
    find_changes: bool = setting(True, "Look for changes that are not in the metadata.")
    min_events: int = setting(3, "Fewest events that make an epoch or a measurement.", ge=3)
    min_change: float = setting(
        8.0, "Smallest change of misorientation (°) that starts an epoch.", ge=0, le=180
    )
    max_std: float | None = setting(20.0, "With a larger standard error (°), the metadata are kept.", gt=0)
    rayleigh_waves: bool = setting(
        True, "Measure a second time, from the Rayleigh waves of large shallow events."
    )
    resamples: int = setting(
        100, "Has no effect: the errors are not found by resampling.", ge=20, le=MAX_RESAMPLES
    )

    def periods(self) -> list[tuple[float, float | None]]:
        """Start (s since 1970) and known angle of each period that the user describes, in order."""
        listed = sorted(self.epochs, key=lambda epoch: epoch.start)
        return [(-math.inf, self.angle), *((epoch.start.timestamp(), epoch.angle) for epoch in listed)]


DECLARATION = Declaration(
    topic="sensor",
    variables={
        "degree": {
            "angle": "trial misorientation",
            "event_angle": "misorientation from one event",
            "rayleigh_angle": "misorientation from one Rayleigh wave",
            "rayleigh_back_azimuth": "back-azimuth of the Rayleigh wave",
            "misorientation": "true azimuth of the horizontals minus the metadata's, clockwise",
            "yearly_misorientation": "misorientation from one calendar year",
            "correction": "misorientation that was corrected for",
            "p_misorientation": "misorientation from P waves alone",
            "rayleigh_misorientation": "misorientation from Rayleigh waves alone",
        },
        "": {
            "rayleigh_origin_time": "origin time of the Rayleigh wave's event",
            "first_evidence": "first event that clearly shows the epoch's orientation",
            "last_evidence": "last event that clearly shows the epoch's orientation",
            "start": "start of the epoch",
            "end": "end of the epoch",
        },
        "1": {
            "event_epoch": "index of the record's epoch",
            "rayleigh_event_id": "identifier of the Rayleigh wave's event",
            "four_lobed_share": "least size of the four-lobed pattern in the direct P's angle, in radians",
            "gain_warning": "sign of a wrong gain",
            "isotropic_amplitude": "isotropic term of the direct P against the trial misorientation",
            "mirror_corrected": "whether reversed or swapped horizontals were corrected",
            "trusted": "whether the angle is significant with nothing against it, or given",
            "turned_before": "whether the first events give another orientation",
            "turned_after": "whether the last events give another orientation",
            "already_rotated": "whether the horizontals seem to be radial and transverse",
            "azimuth_known": "whether the metadata give the azimuths",
            "basis": "origin of the angle: measured, user or metadata",
            "boundary": "origin of the epoch's start: found, user or metadata",
            "p_count": "number of P records in the measurement",
            "rayleigh_count": "number of Rayleigh waves in the measurement",
            "horizontal_ratio": "apparent gain of one horizontal over the other",
            "mirrored": "whether one horizontal is reversed, or the pair swapped",
            "in_doubt": "whether the metadata were kept although the events point far from them",
        },
    },
    findings={
        "bad_orientation": (
            "Some channels have no known direction",
            "caution",
            "{count} records have channels of unknown azimuth or dip ({detail})",
            "Give the components as recorded, or their azimuths and dips.",
        ),
        "geophones": (
            "The sensor is a geophone",
            "note",
            "the sensor is a geophone, which records little below 0.1 Hz",
            "None: expect few S receiver functions and PmP picks, and weak multiples.",
        ),
        "sensor_turned": (
            "The sensor is misoriented",
            "caution",
            "the sensor is misoriented by {angles}",
            "Use `stations_corrected.xml` in other work, and tell the network's operator.",
        ),
        "horizontals_mirrored": (
            "A horizontal is reversed, or the two are swapped",
            "caution",
            "{fault}",
            "Check the wiring, and the azimuths in the metadata.",
        ),
        "half_turn": (
            "The sensor is turned by 180°, or the vertical is reversed",
            "caution",
            "misorientation of about 180°, or else the vertical is reversed: the two look alike",
            "Compare the sign of P with a neighbour's. Receiver functions are the same either way.",
        ),
        "azimuth_unmeasured": (
            "The misorientation could not be measured",
            "caution",
            "too little evidence of the misorientation ({evidence}): the metadata's azimuth is kept",
            "Add events, or give `orientation.angle`.",
        ),
        "azimuth_doubted": (
            "The sensor may be misoriented",
            "caution",
            "too little evidence of the misorientation ({evidence}): the metadata's azimuth is kept, although the "
            "events point to about {angle:.0f}°",
            "Add events, or give `orientation.angle`.",
        ),
        "no_orientation": (
            "No P record gives the orientation",
            "note",
            "no P receiver function to measure the misorientation with: the metadata's azimuths are kept",
            "Add P records, or give `orientation.angle`.",
        ),
        "angle_given": (
            "The misorientation was set by hand",
            "note",
            "misorientation set to {angle:g}° by the configuration",
            "None.",
        ),
        "angle_given_and_measured": (
            "The misorientation was set by hand, and also measured",
            "note",
            "misorientation set to {angle:g}° by the configuration, measured {measured:.0f}°",
            "If the two differ, check `orientation.angle`.",
        ),
        "angle_may_be_biased": (
            "Few back-azimuths give the misorientation",
            "note",
            "the back-azimuths allow only {terms} of 5 harmonic terms, so the misorientation has a larger error",
            "Add events from other back-azimuths, as with `prf.phases: [P, PP, PKP]`.",
        ),
        "angle_not_significant": (
            "The misorientation is not significant",
            "note",
            "a misorientation of {angle}° (one standard error) is not significant: the metadata's azimuth is kept",
            "None.",
        ),
        "angle_uncertain": (
            "The misorientation is too uncertain to correct",
            "caution",
            "a misorientation of {angle}° (one standard error) is too uncertain: the metadata's azimuth is kept",
            "Add events from other back-azimuths, or give `orientation.angle`.",
        ),
        "no_transverse": (
            "There is no transverse component",
            "note",
            "the files hold only the vertical and the radial, so there is no orientation, dip or anisotropy",
            "Add the transverse files, if there are any.",
        ),
        "angle_withheld": (
            "A measured misorientation was not applied",
            "caution",
            "the direct P points to a misorientation of {angle:.0f}°, which is not applied: {reason}",
            "Check what the channels hold. If the misorientation is real, give `orientation.angle`.",
        ),
        "mirror_or_turn": (
            "A turn cannot be told from a reversed channel",
            "caution",
            "the sensor is misoriented by {turn:.0f}°, or by {mirrored:.0f}° with one horizontal reversed; these "
            "back-azimuths cannot tell which, so the metadata's azimuths are kept",
            "Add events from other directions, or longer files for Rayleigh waves. Or correct the metadata.",
        ),
        "waves_disagree": (
            "P and Rayleigh waves give different orientations",
            "caution",
            "P waves give a misorientation of {p:.0f}° and Rayleigh waves {rayleigh:.0f}°: {outcome}",
            "Compare the metadata of the LH channels with the others', or give `orientation.angle`.",
        ),
        "recent_turn": (
            "The sensor may have been turned recently",
            "caution",
            "the last {count} events suggest that the sensor was turned after {day}; later records are not used",
            "Add later events, or give the new angle under `orientation.epochs`.",
        ),
        "early_turn": (
            "The sensor may have been turned early on",
            "caution",
            "the first {count} events suggest that the sensor was turned before {day}; earlier records are not used",
            "Add earlier events, or give the old angle under `orientation`.",
        ),
        "already_rotated": (
            "The horizontals seem rotated already",
            "error",
            "P moves along the same channel at every back-azimuth: the horizontals are radial and transverse already, "
            "or one is dead",
            "Give the true channel codes, such as BHR and BHT.",
        ),
        "gains_contradict": (
            "The metadata's gains contradict each other",
            "caution",
            "the response stages of {codes} give other ratios of gain than their stated sensitivities, which are used",
            "Correct the StationXML.",
        ),
        "azimuth_from_few": (
            "The azimuth comes from very few records",
            "caution",
            "with no azimuth given, {count} P records are rotated by their own {angle:.0f}°; no others are used",
            "Add events, or give `orientation.angle`. Until then the transverse's sign is unknown.",
        ),
        "horizontal_gain": (
            "One horizontal has a wrong gain",
            "caution",
            "wrong gain: one horizontal is about {factor:.1f} times the other, so the misorientation is unreliable",
            "Correct the sensitivities in the StationXML.",
        ),
        "vertical_gain": (
            "The vertical may have a wrong gain",
            "caution",
            "wrong gain of the vertical, or very soft ground: the direct P is {direct_p:.2f}, not about 0.4",
            "Check the sensitivities in the StationXML.",
        ),
    },
    suggested_settings={
        "azimuth_unmeasured": {"orientation": {"angle": "DEGREES"}},
        "azimuth_doubted": {"orientation": {"angle": "DEGREES"}},
        "no_orientation": {"orientation": {"angle": "DEGREES"}},
        "angle_given_and_measured": {"orientation": {"angle": "DEGREES"}},
        "angle_may_be_biased": {"prf": {"phases": ["P", "PP", "PKP"]}},
        "angle_uncertain": {"orientation": {"angle": "DEGREES"}},
        "angle_withheld": {"orientation": {"angle": "DEGREES"}},
        "waves_disagree": {"orientation": {"angle": "DEGREES"}},
        "recent_turn": {"orientation": {"epochs": [{"start": "DATE", "angle": "DEGREES"}]}},
        "early_turn": {"orientation": {"angle": "DEGREES", "epochs": [{"start": "DATE"}]}},
        "azimuth_from_few": {"orientation": {"angle": "DEGREES"}},
    },
)
