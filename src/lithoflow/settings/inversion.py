"""The inversion: settings, variables and findings."""

from typing import Annotated, Literal

from pydantic import Field

from lithoflow.settings.base import CrustDepth, CrustDepths, Ordered, Section, setting
from lithoflow.settings.declaration import Declaration

CrustVp = Annotated[float, Field(ge=5, le=7.5)]
Ratio = Annotated[float, Field(ge=1.5, le=2.3)]
MantleVs = Annotated[float, Field(ge=4, le=5)]
MantleVp = Annotated[float, Field(ge=7.6, le=8.8)]
PsDelay = Annotated[float, Field(ge=0.3, le=16)]
SedimentVs = Annotated[float, Field(ge=0.05, le=3.5)]


class Inversion(Section):
    """The Bayesian inversion for the crust (Kim & Rhie)."""

    enabled: bool = setting(True, "Invert the receiver functions.")
    data: Literal["isotropic", "mean"] = setting(
        "isotropic", "The `isotropic` RRF or, for comparison, the plain `mean`."
    )
    dispersion: str | None = setting(
        None, "Surface-wave velocities: a table, a SURF96 file, or maps.", min_length=1
    )
    priors: str | None = setting(
        None, "A table by station, or a regional grid, of the Moho's depth, Vp or Vp/Vs.", min_length=1
    )
    ps_time: tuple[PsDelay, Annotated[float, Field(ge=0.02, le=3)]] | None = setting(
        None, "Your own pick of the Moho's Ps: its delay and standard error (s), at a slowness of 0.06 s/km."
    )
    use_pmp: bool = setting(True, "Let the PmP records constrain Vp.")
    use_s: bool = setting(True, "Fit the stacks of S receiver functions too. The lid needs them.")
    min_s_events: int = setting(10, "Fewest S receiver functions that are fitted.", ge=5)
    moho_depths: CrustDepths | None = setting(
        None,
        "A range (km) for the Moho, in place of the elevation's prior. "
        "Its bounds are otherwise 10 to 90 on land, and 3 to 50 under water.",
    )
    moho_depth: tuple[CrustDepth, Annotated[float, Field(ge=0.1, le=50)]] | None = setting(
        None, "A normal prior for the Moho: its depth and standard error (km)."
    )
    use_elevation: bool = setting(
        True, "Expect a thicker crust under high land. If false, all depths are equally likely."
    )
    vp: Annotated[tuple[CrustVp, CrustVp], Ordered] = setting(
        (5.9, 6.9), "Central 95 % of the normal prior of the crust's mean Vp (km/s)."
    )
    vp_shift: float = setting(
        0.0, "Added to the prior of Vp (km/s), also where a table gives it.", ge=-1, le=1
    )
    vp_vs: Annotated[tuple[Ratio, Ratio], Ordered] = setting(
        (1.6, 1.92), "Central 95 % of the prior of the crust's Vp/Vs."
    )
    mantle_vs: Annotated[tuple[MantleVs, MantleVs], Ordered] = setting(
        (4.25, 4.75), "Central 95 % of the prior of Vs (km/s) under the Moho."
    )
    mantle_vp: Annotated[tuple[MantleVp, MantleVp], Ordered] = setting(
        (7.75, 8.45), "Central 95 % of the prior of Vp (km/s) under the Moho."
    )
    max_moho_width: float = setting(14.0, "Thickest gradient (km) at the Moho.", ge=0, le=20)
    crust_layers: int = setting(9, "Most layers of the crust below any sediment or ice.", ge=1, le=11)
    mantle_layers: int = setting(5, "Most layers of the mantle.", ge=1, le=11)
    sediment_layers: int = setting(4, "Most layers of sediment.", ge=0, le=6)
    sediment_vs: Annotated[tuple[SedimentVs, SedimentVs], Ordered] = setting(
        (0.15, 3.0), "Bounds of the sediment's Vs (km/s)."
    )
    max_cover: float = setting(18.0, "Thickest ice and sediment together (km).", ge=0, le=30)
    ice_probability: float = setting(0.05, "Prior probability of an ice sheet, on land.", ge=0, le=0.5)
    melt_probability: float = setting(
        0.02, "Prior probability of a layer of melt in the crust.", ge=0, le=0.5
    )
    slab_probability: float = setting(
        0.02, "Prior probability of a slab's crust in the mantle.", ge=0, le=0.5
    )
    water_depth: float | None = setting(
        None, "Water (km) over the sensor, for all stages; by default from the metadata.", ge=0, le=11
    )
    min_events: int = setting(3, "Fewest receiver functions for an inversion.", ge=3)
    max_interval: float | None = setting(
        None,
        "A wider 95 % interval (km) of the Moho is not resolved. By default a quarter of its depth.",
        gt=0,
    )
    effort: float = setting(1.0, "How long sampling may go on; 1 is 10 to 25 CPU-s.", ge=0.05, le=100)

    def moho_bounds(self, under_water: bool) -> tuple[float, float]:
        """The least and the greatest depth (km) that the prior allows."""
        if self.moho_depths:
            return self.moho_depths
        if self.moho_depth:
            mean, error = self.moho_depth
            return max(mean - 5 * error, 3), min(mean + 5 * error, 120)
        return (3, 50) if under_water else (10, 90)

    def input_files(self) -> list[str]:
        return [path for path in (self.dispersion, self.priors) if path]


DECLARATION = Declaration(
    topic="inversion",
    variables={
        "km": {
            "rival_depth": "depth of a step as large as a Moho's, far above the Moho",
            "lid_depth": "depth of the middle of the main drop in Vs below the Moho",
            "doublet_depth": "depth of the second boundary of a doublet",
            "slow_base_depth": "depth of the base of a slow layer, which some models call the Moho",
            "upper_candidate_depth": "depth of the boundary above a slow layer, which may be the Moho",
            "melt_top": "depth of the top of the melt",
            "melt_thickness": "thickness of the melt",
            "slab_top": "depth of the top of the slab's crust",
            "cover_thickness": "thickness of ice and sediment",
            "layer_thickness": "thickness of the layer; zero for the half-space",
            "mode_depth": "Moho depth of the mode",
            "moho_width": "thickness of the gradient at the Moho",
            "burial_depth": "depth of the sensor below the ground, as modelled",
            "prior_moho_lower": "lower end of the Moho's 95 % interval in the prior",
            "prior_moho_upper": "upper end of the Moho's 95 % interval in the prior",
            "slab_thickness": "thickness of the slab's crust",
        },
        "s": {
            "lid_time": "time of the lid's Sp at the records' mean slowness",
            "s_time": "time after S",
            "period": "period",
        },
        "s km-1": {
            "vs_density": "probability density of Vs",
            "s_bin_slowness": "mean slowness of the S stack",
        },
        "km s-1": {
            "layer_vp": "Vp of the layer",
            "layer_vs": "Vs of the layer",
            "mantle_vp": "Vp under the Moho",
            "mantle_vs": "Vs under the Moho",
            "observed_velocity": "measured surface-wave velocity",
            "predicted_velocity": "surface-wave velocity of the models",
            "vs_mean": "mean Vs of the models",
            "vs_quantile": "quantile of Vs",
            "melt_vs": "Vs of the melt",
            "slab_vs": "Vs of the slab's crust",
        },
        "km-1": {"moho_density": "probability density of the Moho's depth"},
        "1": {
            "lid_drop": "size of that drop, as a fraction of Vs",
            "lid_probability": "probability of a drop in Vs of 3 % or more below the Moho",
            "lid_resolved": "whether the lid is resolved",
            "lid_r_hat": "R-hat of the lid's depth or drop, whichever is larger",
            "lid_s_gain": "log likelihood that the S stacks gain by the lid",
            "observed_srf": "stack of S receiver functions that was inverted",
            "predicted_srf": "predicted stack of S receiver functions",
            "srf_chi_square": "chi-square per datum of the S stacks",
            "s_bin_count": "number of records in the S stack",
            "amplitude_factor": "observed over predicted amplitude of the P receiver functions",
            "wrong_gain_probability": "probability that the vertical's gain is wrong against the horizontals'",
            "rival_probability": "probability of a step as large as a Moho's, far above the Moho",
            "melt_probability": "probability of melt in the crust",
            "slab_probability": "probability of a slab's crust in the mantle",
            "doublet_probability": "probability of a second boundary like the Moho",
            "slow_base_probability": "probability that the Moho is the base of a slow layer",
            "curve": "wave and kind of velocity",
            "dispersion_chi_square": "mean squared misfit of the dispersion, in standard errors",
            "effective_sample_size": "effective sample size of the Moho's depth",
            "ice_probability": "probability of an ice sheet",
            "interface_probability": "probability of a step in Vs within the cell above this depth",
            "narrowing": "95 % interval of the Moho's Ps delay in the prior, over that in the posterior",
            "mode_probability": "probability of the mode",
            "models_evaluated": "number of models for which receiver functions were computed",
            "observed_rrf": "radial receiver function that was inverted",
            "quantile": "probability of a lower value",
            "r_hat": "R-hat of the Moho's depth over independent Markov chains",
            "rrf_chi_square": "mean squared misfit of the receiver functions, in standard errors",
            "s_amplitude": "stacked S receiver function, sign flipped",
            "noise_factor": "factor on the errors of the receiver functions",
            "predicted_rrf": "radial receiver function of the models",
            "representative": "index of the sample in model.txt",
            "layer_count": "number of layers, without those of the Moho's gradient",
        },
    },
    findings={
        "p_and_s_disagree": (
            "P and S give different Moho depths",
            "caution",
            "inversion: the S stacks do not fit the Moho that P gives, at {depth:.0f} km, and were left out",
            "S samples the Moho some 40 km further out. Compare the two fits, and the stacks by back-azimuth.",
        ),
        "orientation_in_doubt": (
            "The sensor's orientation is in doubt",
            "caution",
            "the sensor's orientation is in doubt, so no depth is resolved",
            "See the findings on the sensor, and give `orientation.angle` if you know it.",
        ),
        "gain_suspect": (
            "The radial's size suggests a wrong gain",
            "caution",
            "the radial is {factor:.1f} times as large as the best crusts predict, so a gain may be wrong",
            "Check the channels' sensitivities. The inversion's Moho allows for this.",
        ),
        "moho_assumes": (
            "The Moho depends on your settings",
            "note",
            "the Moho depends on your {keys}: with the default priors it is {default}",
            "Quote these settings with the depth.",
        ),
        "ps_time_no_arrival": (
            "There is no arrival at your pick",
            "caution",
            "inversion: the receiver functions show no arrival at your ps_time, {time:g} s",
            "Check `inversion.ps_time` against the radial receiver functions. It is the delay at a slowness of "
            "0.06 s/km.",
        ),
        "ps_time_not_fitted": (
            "The data do not fit your pick",
            "caution",
            "inversion: the data put the Moho's Ps at {fitted:.1f} s, and not at your ps_time, {time:g} s",
            "Check `inversion.ps_time`. That arrival may be a multiple, or come from another boundary.",
        ),
        "ps_time_impossible": (
            "No allowed crust fits your pick",
            "caution",
            "no inversion: no crust that the priors allow has its Ps at your ps_time, {time:g} s",
            "Check `inversion.ps_time`, or widen `inversion.moho_depths`.",
        ),
        "priors_from_table": (
            "The priors come from your table",
            "note",
            "the inversion's priors come from {path}: {values}",
            "None.",
        ),
        "priors_of_others": (
            "Your table of priors lacks the station",
            "caution",
            "inversion: {path} does not cover this station, so it has the usual priors",
            "Add the station to that table, or extend the grid.",
        ),
        "s_not_used": (
            "The inversion left out the S stacks",
            "note",
            "inversion: the S stacks were left out, since {reason}",
            "Add S events. Without them there is no lid.",
        ),
        "lid_unresolved": (
            "The lid is not resolved",
            "note",
            "Vs may drop near {depth:.0f} km, but {reason}",
            "Add S events; a lid takes about a hundred good ones.",
        ),
        "lid_in_control": (
            "The control shows the lid too",
            "caution",
            "the drop in Vs at {depth:.0f} km shows in the control too, and is not resolved",
            "P coda or a side lobe can make it. Compare the stack with the control's.",
        ),
        "melt_found": (
            "A layer is as slow as melt",
            "note",
            "a layer as slow as melt lies {layer}",
            "The crust's mean Vp and Vp/Vs include it.",
        ),
        "slab_found": (
            "A layer looks like a slab's crust",
            "note",
            "a layer like a slab's crust lies {layer}",
            "The Moho is that of the upper plate. The slab is fitted as flat, so its depths are rough.",
        ),
        "doublet_found": (
            "There are two boundaries like a Moho",
            "note",
            "there are two boundaries, at {upper:.0f} and {lower:.0f} km, with fast rock between ({probability:.0%})",
            "Either may be called the Moho; `other_moho_depth` is the second.",
        ),
        "inversion_slow_base": (
            "The boundary may be the base of a slow layer",
            "caution",
            "inversion: the boundary at {depth:.0f} km is the base of a slow layer; if that is a slab's crust or melt, "
            "the Moho lies {other}",
            "Set `inversion.moho_depths`, `slab_probability` or `melt_probability` if other evidence allows.",
        ),
        "inversion_rival_above": (
            "A shallower boundary may be the Moho",
            "caution",
            "inversion: the boundary at {other:.0f} km is as strong as a Moho, so the one at {depth:.0f} km may "
            "belong to a slab",
            "Set `inversion.moho_depths` if other evidence allows.",
        ),
        "inversion_no_records": (
            "There is no receiver function to invert",
            "note",
            "no inversion: there is no receiver function",
            "Add P records.",
        ),
        "inversion_too_few": (
            "Too few receiver functions to invert",
            "caution",
            "no inversion: it needs {needed} receiver functions, and has {count}",
            "Add events, or lower `prf.min_snr`.",
        ),
        "inversion_not_converged": (
            "The Markov chains do not agree",
            "caution",
            "inversion: the Markov chains do not agree (R-hat {r_hat:.2f}, effective sample size {size:.0f})",
            "Raise `inversion.effort`.",
        ),
        "inversion_poor_fit": (
            "No flat layers fit the data",
            "caution",
            "inversion: no flat layers fit the {data} within the noise (χ²/n {chi_square:.1f})",
            "Look at the fit in the report, and at the sensor's findings.",
        ),
        "inversion_modes": (
            "Several depths fit the data",
            "caution",
            "inversion: the Moho lies at {modes}; {difference}",
            "If you know which arrival is the Moho's, give `inversion.ps_time`. Or add events or "
            "`inversion.dispersion`.",
        ),
        "inversion_wide": (
            "The interval of the Moho is too wide",
            "caution",
            "inversion: the Moho may lie anywhere from {lower:.0f} to {upper:.0f} km",
            "Add events or `inversion.dispersion`.",
        ),
        "inversion_at_bound": (
            "The Moho is at a bound of its prior",
            "caution",
            "inversion: the Moho is at a bound of its prior, {lower:g} to {upper:g} km",
            "Widen `inversion.moho_depths`.",
        ),
        "inversion_from_prior": (
            "The data add little to the prior",
            "caution",
            "inversion: the Moho comes mostly from the prior; the data narrow its interval only {factor:.1f} times",
            "Add events, or widen the prior to see what the data say by themselves.",
        ),
        "water_assumed": (
            "The inversion assumes a water layer",
            "note",
            "the inversion assumes {depth:.2f} km of water above the sensor, as the metadata say",
            "For land below sea level, set `inversion.water_depth: 0`.",
        ),
        "dispersion_skipped": (
            "Some dispersion measurements were left out",
            "note",
            "{count} dispersion measurements are overtones or longer than {period:g} s, and were left out",
            "None.",
        ),
        "dispersion_of_others": (
            "Your dispersion file lacks the station",
            "caution",
            "inversion: {path} does not cover this station, so there is no dispersion",
            "Check the table's station column, or the extent of the maps.",
        ),
        "dispersion_unused": (
            "The dispersion was left out",
            "caution",
            "inversion: the dispersion could not be computed, and was left out",
            "Check the file's periods and velocities.",
        ),
        "methods_disagree": (
            "Two methods give different depths",
            "caution",
            "the Moho is at {depth:.1f} km by {method}, but at {other_depth:.1f} km by {other}",
            "They sample different places and rest on different models: compare their figures before using either.",
        ),
        "depth_model_doubtful": (
            "Depths rest on an unresolved crust",
            "caution",
            "depths rest on an unresolved crust, or on IASP91, at {count} of the stations, such as {station}",
            "See the findings of their inversions.",
        ),
    },
    suggested_settings={
        "orientation_in_doubt": {"orientation": {"angle": "DEGREES"}},
        "inversion_modes": {"inversion": {"ps_time": ["SECONDS", 0.3]}},
        "ps_time_no_arrival": {"inversion": {"ps_time": ["SECONDS", 0.3]}},
        "ps_time_not_fitted": {"inversion": {"ps_time": ["SECONDS", 0.3]}},
        "ps_time_impossible": {"inversion": {"ps_time": ["SECONDS", 0.3]}},
        "inversion_slow_base": {"inversion": {"moho_depths": ["SHALLOWEST", "DEEPEST"]}},
        "inversion_rival_above": {"inversion": {"moho_depths": ["SHALLOWEST", "DEEPEST"]}},
        "inversion_wide": {"inversion": {"dispersion": "FILE"}},
        "water_assumed": {"inversion": {"water_depth": 0}},
    },
)
