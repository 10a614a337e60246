"""PmP, and its joint estimate with H-κ: settings, variables and findings."""

from typing import Literal, Self

from pydantic import model_validator

from lithoflow.settings.base import (
    Band,
    CrustDepths,
    CrustSpeeds,
    Distances,
    Window,
    require_inside,
    setting,
)
from lithoflow.settings.declaration import Declaration, Dependencies
from lithoflow.settings.p_waves import HALF_OF_THE_EVENTS, Half
from lithoflow.settings.s_waves import INVERTED, WithModel


class Pmp(WithModel):
    """PmP times from SsPmp (Zhu & Liu)."""

    enabled: bool = setting(True, "Fetch and fit these records.")
    search: Literal["multi_layer", "one_layer"] = setting(
        "multi_layer", "`multi_layer` varies the Moho of `model`; `one_layer` varies H and Vp."
    )
    model: str = setting(
        INVERTED, "Background: the station's `inverted` crust, a model file, or a named model's crust."
    )
    distance: Distances = setting((35.0, 65.0), "Distances (°).")
    min_magnitude: float | None = setting(5.0, "Smallest magnitude.", ge=0, le=10)
    max_magnitude: float | None = setting(7.0, "Largest magnitude.", ge=0, le=10)
    min_depth: float | None = setting(50.0, "Events must be deeper (km), to keep depth phases away.", ge=0)
    half: Half | None = setting(None, HALF_OF_THE_EVENTS)
    window: Window = setting((-50.0, 50.0), "Window (s) around S.")
    fit_window: Window = setting((-5.0, 25.0), "Where the misfit is measured (s).")
    signal_window: Window = setting((-5.0, 10.0), "Where the S peak is sought (s).")
    noise_window: Window = setting((-45.0, -15.0), "Noise (s) for the SNR.")
    band: Band = setting((0.05, 1.0), "Band-pass (Hz).")
    depths: CrustDepths = setting((20.0, 80.0), "Moho depths (km) searched.")
    depth_step: float = setting(
        2.0, "Step (km) of the depths; the minimum is refined between nodes.", ge=0.2, le=5
    )
    velocities: CrustSpeeds = setting((5.8, 7.3), "One layer: Vp (km/s) searched.")
    velocity_step: float = setting(0.1, "One layer: its step (km/s).", ge=0.02, le=0.5)
    vp_vs: float = setting(1.78, "One layer: the crust's Vp/Vs.", ge=1.3, le=3)
    spherical: bool = setting(True, "Correct for the Earth's sphericity.")
    curvature: bool = setting(True, "Correct for the curvature of the wavefront.")
    free_polarisation: bool = setting(True, "Fit each record's own ratio of vertical to radial motion.")
    min_snr: float | None = setting(5.0, "Least peak of R over the RMS of the noise on R and Z.", ge=0)
    min_pmp_snr: float | None = setting(5.0, "Least peak of SsPmp over the RMS of the P coda before S.", ge=0)
    min_fit: float | None = setting(0.5, "Least share of the P-polarised energy explained.", ge=0, le=1)
    min_rival_ratio: float | None = setting(
        1.3, "Least ratio of a second minimum's misfit to the best.", ge=1
    )
    max_time_std: float | None = setting(1.0, "Largest standard error (s) of a pick.", gt=0)
    reference_slowness: float = setting(0.1, "Slowness (s/km) to which times are corrected.", ge=0, le=0.12)
    min_picks: int = setting(3, "Fewest picks for a joint estimate; one may be a wrong minimum.", ge=1)
    include_precritical: bool = setting(False, "Count pre-critical picks in means and profiles.")

    @model_validator(mode="after")
    def _check_windows(self) -> Self:
        require_inside(self, "window", "fit_window", "signal_window", "noise_window")
        if not self.fit_window[0] < self.signal_window[1] <= self.fit_window[1]:
            raise ValueError("signal_window must end inside fit_window")
        if (self.depths[1] - self.depths[0]) / self.depth_step < 4:
            raise ValueError("depth_step must give at least 5 nodes")
        if (self.velocities[1] - self.velocities[0]) / self.velocity_step < 2:
            raise ValueError("velocity_step must give at least 3 nodes")
        if (self.min_magnitude or 0) > (self.max_magnitude or 10):
            raise ValueError("min_magnitude must not exceed max_magnitude")
        return self


DECLARATION = Declaration(
    topic="PmP and the joint estimate",
    variables={
        "km": {
            "reflection_offset": "distance from the station to the PmP reflection point",
            "trial_depth": "trial Moho depth",
            "background_thickness": "layer thickness of the background model",
        },
        "s": {"t_pmp": "PmP time at the record's slowness"},
        "1": {
            "pmp_snr": "peak of SsPmp over the RMS of the P coda before S",
            "covariance": "covariance of the parameters, in products of km, km s-1 and 1",
            "fit": "share of the P-polarised energy that the best crust explains",
            "misfit": "misfit over its least value",
            "other_parameter": "crustal parameter",
            "parameter": "crustal parameter",
            "pmp_count": "number of PmP picks used",
            "postcritical": "whether the Moho reflection is post-critical",
            "predicted": "waveform of the best crust over the radial peak",
            "rival_ratio": "misfit of the second minimum over the best",
            "source_function": "estimated source function",
            "vp_assumed": "whether Vp was assumed",
            "in_mean": "whether the pick counts in means and profiles",
        },
        "km s-1": {
            "background_vp": "Vp of the background model",
            "background_vs": "Vs of the background model",
        },
    },
    findings={
        "pmp_few_picks": (
            "There are few PmP picks",
            "caution",
            "PmP: a reliable mean needs {needed} picks, and has {count}",
            "Add deep events at 35–50°.",
        ),
        "pmp_precritical": (
            "All PmP picks are pre-critical",
            "note",
            "no mean of PmP: every pick is pre-critical",
            "Add deep events at 35–50°.",
        ),
        "pmp_poor_fit": (
            "The PmP records are poorly fitted",
            "caution",
            "PmP: the best crust typically explains only {percent:.0f} % of a record",
            "Give a better `pmp.model`, or raise `pmp.min_snr`.",
        ),
        "pmp_drifts": (
            "The PmP depth changes with slowness",
            "caution",
            "PmP: the picked depth changes by {drift:.0f} km with slowness",
            "Check `pmp.model`. Its Vp may be wrong, or the picks may be at a wrong minimum.",
        ),
        "pmp_scattered": (
            "The PmP depths scatter",
            "caution",
            "PmP: the picked depths scatter by {scatter:.0f} km",
            "Look at the picks; they may lie on two minima.",
        ),
        "pmp_without_background": (
            "PmP has no crustal model of its own",
            "caution",
            "PmP: there is no inversion, so the background model is IASP91, and the picks may be far off",
            "Give `pmp.model`, or P or S records and the inversion.",
        ),
        "vp_assumed_despite_pmp": (
            "H-κ's Vp was assumed, since PmP is not resolved",
            "note",
            "PmP is not resolved, so H-κ's Vp was assumed to be {vp:g} km/s",
            "See the findings on PmP.",
        ),
        "vp_assumed": (
            "H-κ's Vp was assumed",
            "note",
            "measuring Vp needs {needed} PmP picks and has {count}, so H-κ's Vp was assumed to be {vp:g} km/s",
            "Add deep events at 35–50°, or set `hk.vp` from other evidence.",
        ),
        "no_joint_crust": (
            "PmP and H-κ do not fit together",
            "caution",
            "PmP and H-κ fit no plausible crust together, so Vp was assumed to be {vp:g} km/s",
            "One of the two is wrong: look at both figures.",
        ),
    },
    suggested_settings={
        "pmp_drifts": {"pmp": {"model": "FILE"}},
        "pmp_poor_fit": {"pmp": {"model": "FILE"}},
        "pmp_without_background": {"inversion": {"enabled": True}},
        "vp_assumed": {"hk": {"vp": "KM_PER_S"}},
    },
    reasons={
        "grid_edge": (
            "The best PmP fit is on the edge of the search.",
            "Widen `pmp.depths` or `pmp.velocities`.",
        ),
        "poor_fit": ("No model explains the waveform.", "Improve `pmp.model`, or lower `pmp.min_fit`."),
        "ambiguous": ("Another Moho depth fits nearly as well.", "Narrow `pmp.depths`."),
        "uncertain": ("The pick's error is too large.", "Raise `pmp.max_time_std`."),
    },
    products={"crust": Dependencies(("hk", "pmp"), ("seed",))},
)
