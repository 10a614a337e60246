"""Settings, variables and findings of the methods that use S waves."""

from typing import Annotated, Literal, Self, get_args

from pydantic import model_validator

from lithoflow.settings.base import (
    MAX_RESAMPLES,
    Band,
    Depths,
    Distances,
    Section,
    Unique,
    Window,
    require_inside,
    setting,
)
from lithoflow.settings.declaration import Declaration
from lithoflow.settings.p_waves import Deconvolution, Method, Rotation

Parents = Annotated[tuple[Literal["S", "SKS", "ScS"], ...], Unique]
Criterion = Literal[
    "lowest_lqr", "lowest_amp", "highest_lqr", "highest_amp", "wilson", "random", "all", "weighted"
]
INVERTED = "inverted"  # in place of a model: the station's own
CRITERIA: tuple[str, ...] = get_args(Criterion)


class Srf(Deconvolution):
    """S receiver functions (Shen et al.; Yuan et al.)."""

    deconvolution: Method = setting("wiener", "`wiener`, `water_level`, `iterative` or `multitaper`.")
    phases: Parents = setting(("S", "SKS", "ScS"), "Parent phases: `S`, `SKS`, `ScS`.")
    distance: Distances = setting((60.0, 85.0), "Distances (°) for S.")
    sks_distance: Distances = setting((85.0, 120.0), "Distances (°) for SKS.")
    scs_distance: Distances = setting((50.0, 75.0), "Distances (°) for ScS.")
    window: Window = setting((-100.0, 100.0), "Window (s) around the parent.")
    parent_window: Window = setting((-10.0, 35.0), "Parent waveform (s) of S.")
    sks_parent_window: Window = setting((-10.0, 35.0), "Parent waveform (s) of SKS.")
    scs_parent_window: Window = setting((-10.0, 25.0), "Parent waveform (s) of ScS, which SS soon follows.")
    taper: float = setting(0.15, "Hann taper at each end of the parent, as a fraction.", ge=0, le=0.5)
    band: Band = setting((0.02, 1 / 3), "Band-pass (Hz): periods of 3 to 50 s.")
    rotation: Rotation = setting("lqt", "`lqt`, `zrt`, or `psh` (free-surface P/SV/SH).")
    incidence: Literal["search", "theory"] = setting("search", "The angle for `lqt`: `search` or `theory`.")
    incidence_centre: Literal["peak", "onset"] = setting(
        "peak", "Centre the search on the observed `peak` or the theoretical `onset`."
    )
    incidence_half_width: float = setting(2.0, "Half-width (s) of the search window.", ge=0.5, le=10)
    signal_window: Window = setting((-5.0, 10.0), "Where the S peak is sought (s): t1, t2.")
    noise_window: Window = setting((-60.0, -20.0), "P coda (s) for LQR and SNR: t3, t4.")
    amp_window: Window = setting((20.0, 100.0), "Window (s) of AMP: t5, t6.")
    min_snr: float | None = setting(5.0, "Least SNR: the peak of Q divided by the RMS of its noise.", ge=0)
    max_incidence_error: float | None = setting(25.0, "Largest departure (°) from theory.", ge=0, le=90)
    max_peak: float | None = setting(0.5, "Largest absolute value of an SRF.", gt=0)
    max_mean_ratio: float | None = setting(
        0.5, "Largest ratio of the mean absolute value to the peak.", gt=0, le=1
    )
    reject_interference: Parents | None = setting(
        ("SKS", "ScS"), "Parents rejected when another S phase falls in their parent window."
    )

    @model_validator(mode="after")
    def _check_windows(self) -> Self:
        parents = ("parent_window", "sks_parent_window", "scs_parent_window")
        require_inside(self, "window", *parents, "signal_window", "noise_window", "amp_window")
        for name in parents:
            if not getattr(self, name)[0] < 0 < getattr(self, name)[1]:
                raise ValueError(f"{name} must hold time 0")
        if self.window[0] > -30 or self.window[1] < 30:
            raise ValueError("window must cover at least [-30, 30]")
        return self

    def distance_of(self, phase: str) -> tuple[float, float]:
        return getattr(self, "distance" if phase == "S" else f"{phase.lower()}_distance")

    def parent_window_of(self, phase: str) -> tuple[float, float]:
        return getattr(self, "parent_window" if phase == "S" else f"{phase.lower()}_parent_window")


class Screening(Section):
    """Selecting and stacking SRFs (Shen et al.)."""

    fraction: float = setting(0.25, "Share of each distance bin that a criterion keeps.", gt=0, le=1)
    bin_width: float = setting(1.0, "Width (°) of the bins; widened where records are few.", ge=0.1, le=90)
    amp1_window: Window = setting((-60.0, -20.0), "Window (s) of AMP1: t7, t8.")
    wilson_distance: Distances = setting((60.0, 75.0), "Distances (°) of Wilson's criterion.")
    wilson_max_depth: float | None = setting(300.0, "Deepest event (km) of Wilson's criterion.", ge=0)
    confidence: float = setting(0.95, "Confidence of bands and detections.", ge=0.5, le=0.9999)
    resamples: int = setting(1000, "Bootstrap resamples.", ge=20, le=MAX_RESAMPLES)


class WithModel(Section):
    """A section whose `model` may be the station's own."""

    model: str

    @property
    def is_inverted(self) -> bool:
        return self.model.lower() == INVERTED

    @property
    def general_model(self) -> str:
        """The model that serves where there is no inverted one."""
        return "iasp91" if self.is_inverted else self.model

    def input_files(self) -> list[str]:
        return [self.general_model]


class Depth(WithModel):
    """Moveout and conversion to depth."""

    model: str = setting(
        "iasp91",
        "`iasp91`, `ak135`, `prem`, a model file, a 3-D model in `.nc`, or `inverted` for each station's own.",
    )
    fallback: str = setting("iasp91", "The 1-D model where a 3-D one has no values.", min_length=1)
    reference_slowness: float = setting(
        round(6.4 / 111.19492664, 6), "Slowness (s/km) of the moveout: 6.4 s/°.", ge=0, le=0.12
    )
    max_depth: float = setting(800.0, "Deepest conversion (km).", ge=100, le=1200)
    step: float = setting(1.0, "Step (km) of the depth axis.", ge=0.25, le=10)
    datum: Literal["station", "sea_level"] = setting(
        "station", "Whether CCP images and maps give depths below each `station`, or below `sea_level`."
    )
    piercing_depth: float = setting(
        100.0, "Piercing points are listed here and at 35, 410 and 660 km.", ge=0, le=800
    )

    @property
    def is_3d(self) -> bool:
        return self.model.lower().endswith((".nc", ".nc3", ".nc4", ".netcdf", ".cdf"))

    @property
    def general_model(self) -> str:
        return self.fallback if self.is_3d else super().general_model

    def input_files(self) -> list[str]:
        return [self.model, self.fallback] if self.is_3d else [self.general_model]


class Picks(Section):
    """Detecting discontinuities in the S stacks."""

    criterion: Criterion = setting("lowest_lqr", "The stack that is picked.")
    min_screened_events: int = setting(12, "With fewer events in that stack, all records are used.", ge=0)
    min_amplitude: float | None = setting(0.02, "Least amplitude of a detection.", ge=0, le=1)
    min_p_amplitude: float | None = setting(0.01, "Least amplitude of P410s and P660s.", ge=0, le=1)
    min_events: int = setting(3, "Fewest events in the stack for any pick.", ge=3)
    moho_depths: Depths = setting((15.0, 80.0), "Where the Moho is sought (km).")
    max_gradient_depth: float = setting(250.0, "Deepest negative gradient (km).", ge=30, le=400)
    reference_drop: float = setting(
        0.09, "Drop in Vs behind a gradient's theoretical amplitude.", gt=0, le=0.5
    )
    transition_half_width: float = setting(40.0, "Search (km) either side of 410 and 660.", ge=10, le=100)


DECLARATION = Declaration(
    topic="S receiver functions",
    variables={
        "degree": {
            "bin_distance": "mean distance of the bin's records",
            "bin_start": "lower edge of the distance bin",
            "bin_width": "width of the distance bins",
            "incidence_theory": "theoretical incidence angle",
        },
        "s km-1": {
            "bin_slowness": "mean slowness of the bin's records",
            "slowness_bin_slowness": "slowness of the bin's middle",
        },
        "1": {
            "amp1": "AMP1: RMS of the stack before the conversions",
            "amp1_by_fraction": "AMP1 against the selected fraction",
            "bin_phase": "parent phase of the bin",
            "criterion": "selection criterion",
            "fraction": "selected fraction",
            "interference": "other S phases in the parent window",
            "pick_control_amplitude": "amplitude of the control's stack there, with its natural sign",
            "pick_explained_by_control": "whether the control shows the discontinuity as well",
            "pick_under_cover": "whether sediment, ice or water lies over the crust",
            "section": "mean SRF of the distance bin",
            "selected": "whether the criterion selected the record",
            "amp": "AMP: RMS of the SRF after S",
            "lqr": "LQR: RMS of the P coda on L over the peak of Q",
            "mean_ratio": "mean absolute value of the SRF over its peak",
            "p_radiation": "P radiation towards pPPPP",
            "sh_radiation": "SH radiation towards the parent",
            "sp_radiation": "SV radiation towards SP",
            "sv_radiation": "SV radiation towards the parent",
            "sv_sh_ratio": "peak of the parent over the peak of T",
            "slp_amplitude": "amplitude at the strongest negative gradient",
            "slp_theory": "Sp transmission coefficient of the reference drop",
            "smp_amplitude": "amplitude at the Moho",
            "smp_theory": "Sp transmission coefficient of the model's Moho",
            "slowness_bin_count": "number of records in the slowness bin",
            "slowness_section": "mean SRF of the slowness bin",
            "srf": "S receiver function, with natural time and sign",
        },
    },
    findings={
        "srf_too_thin": (
            "Too few S events for a detection",
            "note",
            "nothing is picked in the S stack: that needs {needed} events, and it has {count}",
            "Add S events.",
        ),
        "srf_under_cover": (
            "Sediment or ice spoils the S picks",
            "caution",
            "S picks may be too deep, or be reverberations like those of {cover}",
            "`depth.model: inverted` corrects the depths; treat boundaries in the mantle with care.",
        ),
        "srf_unscreened": (
            "An S pick comes from unscreened records",
            "note",
            "the {boundary} at {depth:.0f} km was detected in unscreened records, where P coda can mimic it",
            "Add S events before trusting a boundary in the mantle.",
        ),
    },
    suggested_settings={"srf_under_cover": {"depth": {"model": "inverted"}, "inversion": {"enabled": True}}},
)
