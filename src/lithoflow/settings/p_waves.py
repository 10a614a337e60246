"""Settings, variables and findings of the methods that use P waves."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from lithoflow.settings.base import (
    Band,
    Distances,
    Section,
    Slownesses,
    Unique,
    Window,
    require_inside,
    setting,
)
from lithoflow.settings.declaration import Declaration

Method = Literal["iterative", "wiener", "water_level", "multitaper"]
Rotation = Literal["zrt", "lqt", "psh"]
Gauss = Annotated[float, Field(ge=0.1, le=20)]
Azimuth = Annotated[float, Field(ge=-360, le=360)]
Half = Literal["odd", "even"]
HALF_OF_THE_EVENTS = "Only the `odd` or the `even` events in order of time, to test a result."


class Deconvolution(Section):
    """The choices that P and S receiver functions share."""

    deconvolution: Method = setting("iterative", "`iterative`, `wiener`, `water_level` or `multitaper`.")
    max_spikes: int = setting(400, "Iterative: most spikes.", ge=1, le=10_000)
    min_improvement: float | None = setting(
        0.001, "Iterative: stop below this gain in fit (%).", ge=0, le=100
    )
    white_noise: float = setting(1e-4, "Wiener: added to the autocorrelation, as a fraction.", gt=0, le=1)
    water_level: float = setting(
        0.002, "Water level and multitaper: floor of the parent's power, as a fraction.", gt=0, le=1
    )
    tapers: int = setting(3, "Multitaper: number of Slepian tapers.", ge=1, le=10)
    surface_vp: float = setting(5.8, "Vp (km/s) under the sensor, for `lqt` and `psh`.", ge=0.5, le=8)
    surface_vs: float = setting(3.36, "Vs (km/s) under the sensor, for `lqt` and `psh`.", ge=0.1, le=5)
    min_magnitude: float | None = setting(5.5, "Smallest magnitude.", ge=0, le=10)
    max_magnitude: float | None = setting(None, "Largest magnitude.", ge=0, le=10)
    back_azimuth: tuple[Azimuth, Azimuth] | None = setting(
        None, "Only events from this sector (°), clockwise; `[300, 60]` passes through north."
    )
    half: Half | None = setting(None, HALF_OF_THE_EVENTS)

    @model_validator(mode="after")
    def _check_surface(self) -> Self:
        if self.surface_vs >= self.surface_vp:
            raise ValueError("surface_vs must be below surface_vp")
        if (self.min_magnitude or 0) > (self.max_magnitude or 10):
            raise ValueError("min_magnitude must not exceed max_magnitude")
        if self.back_azimuth and self.back_azimuth[0] == self.back_azimuth[1]:
            raise ValueError("back_azimuth must give two different ends of the sector")
        return self


class Prf(Deconvolution):
    """P receiver functions (Kim & Rhie)."""

    phases: Annotated[tuple[Literal["P", "PP", "PKP"], ...], Unique] = setting(
        ("P",), "Parent phases: `P`, `PP`, `PKP`."
    )
    distance: Distances = setting((30.0, 95.0), "Distances (°) for P.")
    pp_distance: Distances = setting((95.0, 165.0), "Distances (°) for PP.")
    pkp_distance: Distances = setting((120.0, 175.0), "Distances (°) for PKP.")
    slowness: Slownesses | None = setting(None, "Slownesses (s/km) to keep; Kim & Rhie keep `[0.06, 0.08]`.")
    window: Window = setting((-30.0, 90.0), "Window (s) around the parent.")
    band: Band | None = setting((0.02, 2.0), "Band-pass (Hz) before deconvolution.")
    signal_window: Window = setting((-5.0, 20.0), "Signal (s) for the SNR.")
    noise_window: Window = setting((-25.0, -5.0), "Noise (s) for the SNR.")
    min_snr: float | None = setting(3.0, "Least SNR: the peak of Z divided by the RMS of its noise.", ge=0)
    min_onset: float | None = setting(
        3.0, "Least rise of Z's RMS from the noise to the signal, over four bands.", ge=0
    )
    min_fit: float | None = setting(
        0.1, "Least share of the horizontals that the receiver function explains from P onwards.", ge=-1, le=1
    )
    min_likeness: float | None = setting(
        0.1, "Least correlation with the records from the same back-azimuth, where those agree.", ge=-1, le=1
    )
    max_amplitude: float | None = setting(3.0, "Largest value of a receiver function.", gt=0)
    gauss: Annotated[tuple[Gauss, ...], Unique] = setting(
        (1.0, 2.5), "Gaussian widths a. Orientation uses the first, H-κ the last.", min_length=1, max_length=8
    )
    whitening: float | None = setting(
        0.03, "For H-κ the spectrum is flattened down to this share of its peak power.", gt=0, le=1
    )
    rotation: Rotation = setting("zrt", "`zrt`, `lqt`, or `psh` (free-surface P/SV/SH).")

    @model_validator(mode="after")
    def _check_windows(self) -> Self:
        require_inside(self, "window", "signal_window", "noise_window")
        if self.window[0] > -10 or self.window[1] < 20:
            raise ValueError("window must cover at least [-10, 20]")
        return self

    @property
    def of_all_events(self) -> Self:
        """For the orientation, which needs events from all directions."""
        return self.model_copy(update={"back_azimuth": None, "half": None})


DECLARATION = Declaration(
    topic="P receiver functions",
    variables={
        "degree": {
            "azimuthal_gap": "largest gap between back-azimuths",
            "four_lobed_direction": "back-azimuth of the four-lobed pattern's radial maximum",
            "two_lobed_direction": "back-azimuth of the two-lobed pattern's radial maximum",
        },
        "km": {
            "transition_zone_thickness": "depth of the 660 less that of the 410",
        },
        "s": {
            "separation": "time between two samples",
        },
        "1": {
            "checksum": "weighted sum that shows whether the receiver functions were edited",
            "likeness": "correlation with the station's other receiver functions",
            "coverage": "variance of a plain mean over that of the isotropic term of five",
            "error_correlation": "correlation between the errors of two samples of the isotropic term",
            "harmonic": "harmonic term of the receiver functions",
            "isotropic_depth": "isotropic radial receiver function in depth",
            "mean_radial": "plain mean of the radial receiver functions",
            "residual_rms": "RMS of what the fitted terms leave",
            "term": "harmonic term",
            "unmodelled": "amplitude of patterns that the five terms cannot make",
            "yearly_isotropic": "isotropic radial receiver function of one calendar year",
            "four_lobed_strength": "amplitude of the four-lobed pattern",
            "two_lobed_strength": "amplitude of the two-lobed pattern",
            "onset_rise": "rise of the vertical's RMS at P, over four bands",
            "deconvolution_fit": "share of the horizontals that the receiver function explains from P onwards",
            "isotropic": "isotropic radial receiver function",
            "terms_fitted": "number of harmonic terms fitted",
            "radial": "radial P receiver function",
            "transverse": "transverse P receiver function",
        },
    },
    findings={
        "cover": (
            "The station seems to stand on sediment or ice, or under water",
            "note",
            "the receiver functions look like those of a station on or under {cover}",
            "Prefer the inversion's Moho, which allows for that, to the other methods'.",
        ),
        "ringing_without_cover": (
            "The receiver functions ring, with no sediment",
            "note",
            "the receiver functions ring or peak late, but the inversion finds no layer as slow as sediment",
            "Prefer the inversion's Moho to the other methods'.",
        ),
        "pick_may_be_multiple": (
            "A deep peak may be a multiple",
            "note",
            "the peak at {depth:.0f} km is not picked as P{boundary}s, since its moveout also fits a multiple",
            "Add events at other distances.",
        ),
        "transition_zone_under_cover": (
            "Sediment or ice spoils P410s and P660s",
            "caution",
            "P410s and P660s may be too deep, or be reverberations like those of {cover}",
            "Compare the stack with the neighbours', and with SKS.",
        ),
        "few_harmonics": (
            "Too few back-azimuths for all harmonics",
            "note",
            "the back-azimuths allow a fit of only {terms}",
            "Add events from other back-azimuths, as with `prf.phases: [P, PP, PKP]`.",
        ),
    },
    suggested_settings={"few_harmonics": {"prf": {"phases": ["P", "PP", "PKP"]}}},
)
