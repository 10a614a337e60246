"""Every status in records.csv: the step that gives it, what it means, and the remedy."""

from typing import NamedTuple

from lithoflow.settings.config import DECLARATIONS

USED = "used"


class Reason(NamedTuple):
    step: str
    meaning: str
    remedy: str


_BY_STEP = {
    "selection": {
        "bad_event": (
            "The catalogue's row cannot be read, or has no origin.",
            "Correct the row named in `detail`.",
        ),
        "no_origin_time": (
            "The SAC headers give no origin time, or P does not fit a guessed one.",
            "Set `o`, or give `source.events`.",
        ),
        "conflicting_headers": (
            "The SAC files of one record name different events.",
            "Correct the headers, or give `source.events`.",
        ),
        "duplicate_event": ("Another entry lies within 16 s and 100 km.", "None: the other entry is used."),
        "excluded": ("Listed under `exclude`.", "Take it off the list."),
        "magnitude": ("Outside the magnitude range.", "Change `min_magnitude` or `max_magnitude`."),
        "distance": ("Outside the phase's distance range.", "Change the section's distances."),
        "no_depth": ("The event has no depth, or one below 800 km.", "Complete the catalogue."),
        "too_shallow": ("Depth phases would hide SsPmp.", "Lower `pmp.min_depth`."),
        "no_arrival": ("The phase does not exist at this distance.", "Narrow the distances."),
        "triplication": ("Branches of different slowness arrive within 10 s.", "Narrow the distances."),
        "overlapping_event": (
            "P or S of another event, at most 0.7 magnitudes smaller, falls in the window. "
            "An entry with no magnitude counts as the smaller, and must be clear of the other's coda.",
            "Remove the other event from the catalogue if it is harmless.",
        ),
    },
    "metadata": {
        "no_metadata": (
            "No accepted sensor is listed at that time.",
            "Check the inventory and `acquire.bands`.",
        ),
        "conflicting_metadata": ("Overlapping epochs of a channel disagree.", "Correct the StationXML."),
        "bad_orientation": ("The azimuths and dips cannot be worked out.", "Give azimuths and dips."),
        "other_site": (
            "The station code then served at another place.",
            "Choose that site with `start` and `end`, or raise `acquire.max_site_distance`.",
        ),
        "bad_response": ("A gain is zero, or missing on some components only.", "Correct the StationXML."),
    },
    "waveforms": {
        "download_failed": ("The service failed; the data may exist.", "Run again."),
        "restricted": (
            "The service wants credentials, or sent nothing for a closed epoch.",
            "Give credentials and run again.",
        ),
        "no_data": ("Nothing was recorded in the window.", "Add files, or use `lithoflow ask-again`."),
        "corrupt_file": (
            "A file or a reply that should hold the window is damaged.",
            "Replace the file in `detail`, or use `lithoflow ask-again`.",
        ),
        "missing_component": ("The sensor lacks a component.", "Add the missing channel."),
        "incomplete_window": (
            "The recording covers too little of the window.",
            "Cut longer files: docs/own-data.md has what each wave needs. For S or PmP, shorten `window`.",
        ),
        "gap": ("Samples are missing, or filled with a constant or a straight line.", "Get complete data."),
        "overlap_conflict": ("Overlapping data disagree.", "Remove the wrong copy."),
        "bad_sampling_rate": ("The rate is below 1 Hz, or changes in the window.", "Use another band."),
        "not_finite": ("The trace holds NaN or infinity.", "Get the raw data."),
        "dead_channel": (
            "A channel is flat, or far weaker than the others.",
            "Check the sensor and its gain.",
        ),
        "mistimed": (
            "The clock or the origin time is off, by an amount that is not clear.",
            "See the station's findings.",
        ),
        "clipped": ("The trace is clipped.", "None, or `acquire.reject_clipped: false`."),
    },
    "imported receiver functions": {},  # declared beside their settings, but checked before the quality
    "quality": {
        "orientation_unknown": (
            "The event falls between two orientations or after a recent change, or no azimuth is known.",
            "Give the date or the angle under `orientation`.",
        ),
        "back_azimuth": ("Outside the chosen sector.", "Widen `prf.back_azimuth` or `srf.back_azimuth`."),
        "other_half": ("Not among the chosen half of the events.", "Remove the setting `half`."),
        "slowness": ("Outside the slowness range.", "Widen `prf.slowness`."),
        "interfering_phase": (
            "Another S phase is in the parent window.",
            "Change `srf.reject_interference`.",
        ),
        "low_snr": ("The direct P or S is too weak against the noise.", "Lower `min_snr`."),
        "no_onset": ("No wave begins where P is predicted.", "Lower `prf.min_onset`."),
        "poor_deconvolution": ("The horizontals do not follow the vertical.", "Lower `prf.min_fit`."),
        "unlike_others": (
            "The receiver function is unlike the others from its back-azimuth.",
            "Lower `prf.min_likeness`.",
        ),
        "incidence": ("The measured incidence is far from theory.", "Raise `srf.max_incidence_error`."),
        "high_amplitude": (
            "The receiver function is too large.",
            "Raise `srf.max_peak` or `prf.max_amplitude`.",
        ),
        "oscillatory": ("The SRF rings throughout.", "Raise `srf.max_mean_ratio`."),
    },
}
for _method in DECLARATIONS:
    _BY_STEP.setdefault(_method.topic, {}).update(_method.reasons)
REASONS = {code: Reason(step, *texts) for step, codes in _BY_STEP.items() for code, texts in codes.items()}
