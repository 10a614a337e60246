"""Settings and findings for receiver functions that another program made."""

import re
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, model_validator

from lithoflow.settings.base import Section, setting
from lithoflow.settings.declaration import Declaration


def _header(pattern: str, example: str) -> AfterValidator:
    def check(name: str) -> str:
        if not re.fullmatch(pattern, name.lower()):
            raise ValueError(f"give the name of a SAC header, such as {example}")
        return name.lower()

    return AfterValidator(check)


class Imported(Section):
    """For `source.receiver_functions`: what their files do not say, or say in a way that is not known."""

    slowness_header: Annotated[str, _header(r"(user|t|resp)\d|distance", "user3")] | None = setting(
        None, "The SAC header that holds the slowness; or `distance`, to compute it from that."
    )
    slowness_unit: Literal["s/km", "s/deg", "s/rad"] | None = setting(
        None, "Its unit: `s/km`, `s/deg` or `s/rad`. By default it is guessed from the values."
    )
    gauss_header: Annotated[str, _header(r"(user|t|resp)\d", "user2")] | None = setting(
        None, "The SAC header that holds the Gaussian's a."
    )
    onset_header: Annotated[str, _header(r"[abo]|t\d", "t1")] | None = setting(
        None, "The SAC header from which `onset` counts."
    )
    onset: float | None = setting(
        None, "The time (s) of the direct P after that header, or after the usual zero.", ge=-3600, le=3600
    )
    gauss: float | None = setting(None, "The Gaussian's a, in exp(−ω²/4a²), of all files.", ge=0.1, le=20)
    spike: Literal["area", "height"] | None = setting(
        None, "Whether a unit spike has an `area` or a `height` of 1."
    )
    rotation: Literal["zrt", "lqt", "psh"] | None = setting(
        None, "The components, whatever their channel codes: `zrt`, `lqt` or `psh`."
    )
    moveout: Literal["Ps", "PpPs", "PpSs"] | None = setting(
        None, "The phase of a moveout to the header's slowness, which is then undone: `Ps`, `PpPs` or `PpSs`."
    )
    columns: tuple[Literal["time", "radial", "transverse", "error"], ...] | None = setting(
        None, "For a text table: its columns in order, from `time`, `radial`, `transverse` and `error`."
    )
    slowness: float | None = setting(
        None, "The slowness of a stack whose file gives none, in s/km or s/deg.", gt=0.01, le=700
    )
    back_azimuth: float | None = setting(None, "The back-azimuth (°) of such a stack.", ge=-360, le=360)
    stacked: bool = setting(False, "Take every file as a stack of many events, even if it names an event.")

    @model_validator(mode="after")
    def _check_table(self) -> Self:
        if self.columns is None:
            return self
        if not {"time", "radial"} <= set(self.columns) or len(set(self.columns)) < len(self.columns):
            raise ValueError("columns must name time and radial, and no column twice")
        if self.slowness is None:
            raise ValueError("a text table has no slowness: add it, as in slowness: 0.06")
        return self

    def of_headers(self) -> "Imported":
        """Only what is needed to read a file's header."""
        names = ("slowness_header", "slowness_unit", "gauss_header", "onset_header", "columns", "slowness")
        return Imported(**{name: getattr(self, name) for name in names})


DECLARATION = Declaration(
    topic="imported receiver functions",
    variables={
        "1": {
            "stack_error": "standard error that the file of an imported stack gives; 0 if it gives none",
        },
    },
    findings={
        "functions_read": (
            "Receiver functions were imported",
            "note",
            "{count} receiver functions were read as those of {programs}",
            "None.",
        ),
        "functions_finished": (
            "Imported receiver functions give no orientation",
            "note",
            "the receiver functions were imported, so the misorientation is not measured",
            "Give waveforms, if you have them.",
        ),
        "functions_refused": (
            "Some files are not receiver functions",
            "caution",
            "{count} files or traces are not receiver functions, such as {path}: {reason}",
            "Name their headers under `imported`, or narrow `source.receiver_functions`.",
        ),
        "functions_lost": (
            "Some receiver functions cannot be used",
            "caution",
            "{count} of {total} receiver functions are refused as {status} ({detail})",
            "See that reason in docs/troubleshooting.md.",
        ),
        "functions_screened": (
            "Some receiver functions fail the quality checks",
            "note",
            "{count} of {total} receiver functions are refused as {status} ({detail})",
            "See that reason in docs/troubleshooting.md.",
        ),
        "functions_stacked": (
            "The receiver functions are stacks",
            "note",
            "the receiver functions are stacks, so their noise is not known; a high level is assumed",
            "Give single events' receiver functions, for a narrower interval and for H-κ.",
        ),
        "place_not_in_inventory": (
            "The inventory lacks the station",
            "caution",
            "{source} does not give this station's coordinates",
            "Add the station to it.",
        ),
        "s_functions_imported": (
            "S receiver functions were imported",
            "note",
            "{count} S receiver functions were imported; without waveforms they have no LQR, so the stacks "
            "by LQR are empty and they do not enter the inversion",
            "Give waveforms, if you have them.",
        ),
        "s_sign_assumed": (
            "The sign of the S receiver functions was assumed",
            "note",
            "the sign of rf's S receiver functions depends on its version, so the strongest conversion from "
            "the crust was taken for a velocity increase",
            "Look at the stack, if the crust may hold a strong low-velocity layer.",
        ),
        "s_sign_unusual": (
            "The S receiver functions may be flipped",
            "caution",
            "by the convention of {program}, the strongest Sp conversion from the crust is a velocity decrease",
            "Check whether the S receiver functions were flipped in time or sign after they were computed.",
        ),
        "functions_copied": (
            "Copies of receiver functions were left out",
            "note",
            "{count} further copies of an event's receiver function were left out",
            "None.",
        ),
        "functions_broader": (
            "Receiver functions with a wider pulse were left out",
            "note",
            "{count} receiver functions were left out, since the same events have ones with a larger Gaussian",
            "None.",
        ),
        "gauss_measured": (
            "The Gaussian width was measured",
            "note",
            "the files state no Gaussian width; their pulses show a width of {gauss:g}",
            "If you know it, set `imported.gauss`.",
        ),
        "gauss_assumed": (
            "The Gaussian width was assumed",
            "caution",
            "the files state no Gaussian and show no pulse, so {gauss:g} was assumed",
            "Add the L components, or set `imported.gauss`.",
        ),
        "functions_odd_unit": (
            "Some slownesses are in an unusual unit",
            "note",
            "{count} slownesses were in another unit than their program's, as their distances confirm",
            "None.",
        ),
        "functions_moved_out": (
            "A moveout was undone",
            "caution",
            "the moveout of {count} receiver functions was undone, taking its model to be IASP91",
            "Give them as they were before the moveout, if that did not use IASP91.",
        ),
        "functions_shifted": (
            "The direct P was shifted to time zero",
            "caution",
            "the direct P of {count} receiver functions is not at zero but {place}; they were shifted",
            "To confirm or correct that, set `imported.onset` or `imported.onset_header`.",
        ),
        "functions_mistimed": (
            "The direct P is not at time zero",
            "error",
            "the direct P of the receiver functions is not at zero, but seems to be at {delay:.1f} s",
            "Set `imported.onset`; or, if they hold Q or SV, `imported.rotation`.",
        ),
        "functions_begin_late": (
            "The first pulse is late",
            "caution",
            "the receiver functions have no pulse before {delay:.1f} s: very soft sediment, or P is not at zero",
            "If P is not at time zero, set `imported.onset`.",
        ),
        "functions_turned_over": (
            "The sign of the receiver functions was reversed",
            "caution",
            "the direct P is negative, so all {count} receiver functions were multiplied by −1",
            "None, if their radial points to the source. Otherwise check the sensor's polarity.",
        ),
        "functions_misoriented": (
            "The imported radials seem misoriented",
            "caution",
            "the direct P lies {angle:.0f}° off the radial: the sensor seems misoriented",
            "Give waveforms, from which the misorientation is measured and removed.",
        ),
        "functions_without_direct_p": (
            "The radials have no direct P",
            "caution",
            "the radial receiver functions have no direct P: they may hold Q or SV",
            "If they hold Q or SV, set `imported.rotation`.",
        ),
        "functions_component_assumed": (
            "The rotation was assumed",
            "note",
            "the files do not name their rotation; going by the direct P, they hold the {component}",
            "If you know it, set `imported.rotation`.",
        ),
        "functions_normalised": (
            "The receiver functions are normalised",
            "caution",
            "{count} receiver functions are normalised, so they were scaled to the direct P that theory predicts "
            "on rock",
            "Give them as they were before normalising. Their amplitude constrains the shallow velocity.",
        ),
        "functions_rescaled": (
            "The receiver functions were rescaled",
            "caution",
            "{count} receiver functions are {factor:.3g} times as large as theory predicts, so they were rescaled",
            "Check their program's scaling, and the gains of the channels.",
        ),
        "functions_scale_assumed": (
            "The scale of the receiver functions was assumed",
            "note",
            "the files do not state their scale; a unit spike was taken to have unit {spike}",
            "If you know it, set `imported.spike`.",
        ),
        "functions_lack_transverse": (
            "Some transverse receiver functions are missing",
            "note",
            "{count} receiver functions have no usable transverse, so no directional terms are fitted",
            "Add them, or leave those events out.",
        ),
        "functions_end_early": (
            "Some receiver functions end early",
            "note",
            "{count} receiver functions end before the others, and count as zero from there",
            "Use longer receiver functions, if you have them.",
        ),
        "functions_short": (
            "The receiver functions are too short for the multiples",
            "caution",
            "the receiver functions end at {end:.0f} s, which cuts off the multiples of a crust over {depth:.0f} km",
            "Use longer receiver functions, if you have them.",
        ),
    },
    reasons={
        "wrong_slowness": (
            "The slowness does not fit the distance.",
            "After a moveout, set `imported.moveout`; for a nominal slowness, `imported.slowness_header: distance`.",
        ),
        "moveout": ("Its moveout cannot be undone.", "Give the receiver functions as they were before it."),
        "other_gauss": ("Its pulse is broader than most others'.", "Give all events with one Gaussian."),
        "normalised": (
            "Its size is lost.",
            "Give them as they were before normalising, or radials.",
        ),
        "reversed_sign": (
            "Its direct P is negative, unlike the others'.",
            "Check the sensor's polarity at that date.",
        ),
        "wrong_component": (
            "The direct P is on the transverse.",
            "Swap the channel codes, or correct the sensor's misorientation and compute them again.",
        ),
    },
    suggested_settings={
        "gauss_measured": {"imported": {"gauss": "WIDTH"}},
        "gauss_assumed": {"imported": {"gauss": "WIDTH"}},
        "functions_shifted": {"imported": {"onset": "SECONDS"}},
        "functions_mistimed": {"imported": {"onset": "SECONDS"}},
        "functions_begin_late": {"imported": {"onset": "SECONDS"}},
        "functions_without_direct_p": {"imported": {"rotation": "lqt"}},
        "functions_component_assumed": {"imported": {"rotation": "ZRT_LQT_OR_PSH"}},
        "functions_scale_assumed": {"imported": {"spike": "AREA_OR_HEIGHT"}},
    },
)
