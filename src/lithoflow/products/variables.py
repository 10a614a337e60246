"""The units and the long name of every variable. Those of a single method stand beside its settings."""

from lithoflow.settings.config import DECLARATIONS

S_PHASES = ("S", "SKS", "ScS", "SKKS", "SS")  # each has a variable for its delay after the parent
_TENSOR_PAIRS = ("rr", "tt", "pp", "rt", "rp", "tp")

_GLOSSARY = {
    "degree": {
        "back_azimuth": "back-azimuth",
        "distance": "epicentral distance",
        "incidence": "incidence angle of the L/Q/T rotation",
    },
    "km": {
        "other_moho_depth": "depth of a second Moho",
        "other_moho_lower": "lower end of its 95 % interval",
        "other_moho_upper": "upper end of its 95 % interval",
        "depth": "depth below the station",
        "event_depth": "depth of the event",
        "hk_moho_depth": "Moho depth from H-kappa",
        "moho_lower": "lower end of the Moho's 95 % interval",
        "moho_upper": "upper end of the Moho's 95 % interval",
        "water_depth": "depth of the water over the sensor",
        "moho_depth": "Moho depth below the station",
        "negative_gradient_depth": "depth of the strongest negative gradient",
        "pick_depth": "depth of the discontinuity",
        "pick_depth_lower": "lower end of the depth's bootstrap interval",
        "pick_depth_upper": "upper end of the depth's bootstrap interval",
        "piercing_depth": "depth of the piercing point",
        "pmp_moho_depth": "Moho depth from PmP",
        "position": "distance along the profile",
        "moho_below_sea_level": "Moho depth below sea level",
        "p410_depth": "depth of the 410 from P receiver functions",
        "p660_depth": "depth of the 660 from P receiver functions",
        "srf_moho_depth": "Moho depth from S receiver functions",
    },
    "m": {"elevation": "elevation of the station"},
    "s": {
        "ps_time": "delay of the Moho's Ps at 0.06 s/km",
        "lag": "time from the peak of the deconvolved parent",
        "pick_time": "time of the conversion, averaged over the stacked records",
        "pick_time_reference": "time of the conversion at the reference slowness",
        "piercing_delay": "time between the parent and its conversion",
        "reference_delay": "delay of a conversion at the reference slowness",
        "clock_error": "time by which the record was late, and was realigned",
        "t_pmp_reference": "PmP time at the reference slowness",
        "time": "time from the parent phase",
    }
    | {f"{phase.lower()}_delay": f"time of {phase} after the parent" for phase in S_PHASES},
    "s-1": {"gauss": "Gaussian width a", "smoothing": "weight of the steps between nodes"},
    "s km-1": {
        "slowness": "horizontal slowness",
    },
    "s km-1 degree-1": {"slowness_gradient": "change of slowness with distance"},
    "km s-1": {
        "vs": "shear velocity",
        "vp": "mean Vp of the crust",
    },
    "km-1": {
        "prior_moho_density": "prior probability density of the Moho's depth",
    },
    "g cm-3": {
        "layer_density": "density of the layer",
        "background_density": "density of the background model",
    },
    "": {  # times, whose units are set on writing
        "onset": "theoretical arrival of the parent",
        "origin_time": "origin time of the event",
    },
    "1": {
        "other_moho_kind": "what the second Moho is: step, doublet or candidate",
        "attention": "what needs attention",
        "component": "component",
        "count": "number of records",
        "detail": "explanation of the status",
        "direct_p": "typical amplitude of the direct P at 0.06 s/km",
        "epoch_count": "number of orientation epochs",
        "why_unresolved": "the main reason why the Moho is not resolved",
        "orientation_history": "misorientation and its standard error in each epoch, the latest first",
        "variant": "name of the variant",
        "hk_resolved": "whether H-kappa is well resolved",
        "hk_vp_vs": "Vp/Vs from H-kappa",
        "lateral_share": "amplitude of the directional signal over that of the isotropic one",
        "lower": "lower edge of the band",
        "magnitude": "magnitude of the event",
        "moho_assumes": "the user's settings on which the Moho depth depends",
        "moho_basis": "what the Moho depth rests on",
        "moho_resolved": "whether the Moho depth can be trusted",
        "negative_gradient_explained": "whether a control shows that gradient as well",
        "observed": "recorded waveform over the radial peak",
        "peak": "largest absolute value of the SRF",
        "phase": "parent phase",
        "pick_amplitude": "amplitude of the conversion, with its natural sign",
        "pick_kind": "kind of discontinuity",
        "srf_moho_doubtful": "whether sediment, ice, water or a doubtful orientation may spoil the S stack's Moho",
        "pmp_resolved": "whether the PmP mean rests on enough picks",
        "poisson_ratio": "Poisson's ratio of the crust",
        "pulse": "parent deconvolved by itself",
        "remark": "remark",
        "resolved": "whether the estimate is well resolved",
        "sector_section": "mean receiver function of the sector, after moveout",
        "sensor": "sensor and metadata epoch",
        "site": "name of the site",
        "snr": "signal-to-noise ratio",
        "srf_count": "number of S receiver functions",
        "stack": "stack",
        "stacked": "stack",
        "station": "network and station code",
        "status": "status",
        "upper": "upper edge of the band",
        "vp_vs": "Vp/Vs of the crust",
        "waveform": "ground motion, in a unit that the components share",
        "year": "calendar year",
        "yearly_count": "number of events in the year",
        "record_status": "whether the pick is used, or the rule that it fails",
        "event_id": "event identifier",
        "event_place": "place of the event",
    }
    | {f"tensor_m{pair}": f"moment tensor element {pair}, over the scalar moment" for pair in _TENSOR_PAIRS},
}
_VARIABLES: dict[str, tuple[str, str]] = {}
for _by_unit in (_GLOSSARY, *(method.variables for method in DECLARATIONS)):
    for _units, _long_names in _by_unit.items():
        _VARIABLES |= {name: (_units, text) for name, text in _long_names.items()}
# Other names are built from these with a prefix or a suffix.
_AFFIXES = {
    "_model_std": "standard error of {} from the assumed model",
    "_std": "standard error of {}",
    "sample_": "{} in each sample",
    "_margin": "half-width of the 95 % interval of {}",
    "combined_": "{}, all phases",
    "depth_": "{} in depth, sign flipped",
    "mean_": "station mean of {}",
    "migrated_": "{} in depth",
    "moveout_": "{} after moveout",
    "rejected_": "{} of a rejected record",
    "resampled_": "{} in each resample",
    "whitened_": "{} from whitened spectra",
    "_lower": "lower end of the 95 % interval of {}",
    "_upper": "upper end of the 95 % interval of {}",
}
_PLACES = {
    "": "",
    "event_": "event ",
    "piercing_": "piercing point ",
    "reflection_": "reflection point ",
    "station_": "station ",
}
for _prefix, _owner in _PLACES.items():
    _VARIABLES[f"{_prefix}latitude"] = ("degrees_north", f"{_owner}latitude")
    _VARIABLES[f"{_prefix}longitude"] = ("degrees_east", f"{_owner}longitude")
_STANDARD_NAMES = {"degrees_north": "latitude", "degrees_east": "longitude"}


def _entry(name: str) -> tuple[str, str]:
    if name in _VARIABLES:
        return _VARIABLES[name]
    for affix, form in _AFFIXES.items():
        if (stem := name.removesuffix(affix) if affix[0] == "_" else name.removeprefix(affix)) != name:
            units, text = _entry(stem)
            return units, text and form.format(text)
    return "", ""


def attributes(name: str) -> dict[str, str]:
    """Empty for a name that is not ours, since users add variables of their own."""
    units, text = _entry(name)
    described = {"long_name": text, "units": units, "standard_name": _STANDARD_NAMES.get(units, "")}
    if name == "depth":
        described |= {"standard_name": "depth", "positive": "down"}
    if name == "position":
        described["axis"] = "X"
    return {key: value for key, value in described.items() if value}
