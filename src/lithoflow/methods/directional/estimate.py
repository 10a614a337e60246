"""A dipping Moho, anisotropy in the crust, or a step, from the radial and the transverse by back-azimuth.

Simple crusts of each kind are fitted to the waveforms of Ps and its multiples. Dip shifts the multiples most, with
two lobes; anisotropy splits Ps and the multiples, with four (Liu & Niu 2012; Park & Levin 2016). Whatever is the
same from all directions is left free, so a turned sensor mimics neither.
"""

import numpy as np
import xarray as xr

from lithoflow.methods.directional import sectors
from lithoflow.methods.directional.cells import Cells, cell_of_each_record, gather
from lithoflow.methods.directional.crusts import PRIORS, upper_boundary_depth
from lithoflow.methods.directional.fitting import Fit, fit_all_kinds
from lithoflow.methods.directional.ps_times import Splitting, splitting_from_ps_times
from lithoflow.methods.directional.verdict import FEATURES, Evidence, has_pattern, obstacle, weigh
from lithoflow.methods.harmonics.spectra import has_transverse
from lithoflow.products.findings import Findings
from lithoflow.products.netcdf import Variables, describe, name_of, texts
from lithoflow.settings import Directional
from lithoflow.signal.arrays import Array
from lithoflow.signal.rotations import wrap
from lithoflow.signal.statistics import generator

_TITLE = "Dip, anisotropy and steps"
_ESTIMATES = (
    "moho_dip",
    "moho_dip_direction",
    "fast_axis",
    "split_time",
    "step_ratio",
    "upper_dip_direction",
)
_SIDES = ("moho_side_from", "moho_side_to", "other_side_from", "other_side_to")
_LEAST_CELLS, _LEAST_SPREAD = 5, 40.0  # and degrees of back-azimuth
_DRAWS = 2000
# What the simple crusts, the assumed Vp and the sensor's orientation add to the errors.
_SIZE_ERROR, _ANGLE_ERROR = 0.1, 4.0  # a share; degrees
_SLOPE_ERROR, _SPLIT_ERROR, _STEP_ERROR = 0.008, 0.015, 0.015
# Half-widths of the 95 % intervals (degrees) beyond which they tell too little.
_WIDEST = {
    "dip": {"moho_dip": 6.0, "moho_dip_direction": 30.0},
    "anisotropy": {"fast_axis": 20.0},
    "step": {},
    "upper_boundary": {"upper_dip_direction": 30.0},
}
_CLEAR_IN_PS_TIMES = 3.0  # standard errors
_KIND_NAMES = {
    "flat": "a flat crust",
    "dip": "a dipping Moho",
    "dip and anisotropy": "a dipping Moho with anisotropy",
    "step": "a step",
    "upper_boundary": "a boundary that dips above the Moho",
}
_LEAST_STEP = 0.08  # of log thickness: 3 km in 35, which any Moho may vary by


def directional_structure(prf: xr.Dataset, settings: Directional | None = None, seed: int = 0) -> xr.Dataset:
    """Fit a dipping Moho, crustal anisotropy and a step in the Moho to the P receiver functions.

    Parameters
    ----------
    prf
        The station's P receiver functions, as in `Station.prf`.
    settings
        Whether to fit, and the fewest events for it.
    seed
        Seeds the random draws, together with the station's name.

    Returns
    -------
    xarray.Dataset
        The content of directional.nc: `moho_dip` (°), `fast_axis` (°) and `split_time` (s), each with its 95 % interval
        and its verdict.

    References
    ----------
    The method is our own; docs/not-flat.md describes it.
    """
    settings = settings or Directional()
    findings = Findings()
    variables: Variables = {name + end: np.nan for name in _ESTIMATES for end in ("", "_lower", "_upper")}
    variables |= dict.fromkeys([*_SIDES, "ps_time", *(f"{feature}_log_odds" for feature in FEATURES)], np.nan)
    variables |= {f"{feature}_resolved": False for feature in FEATURES}
    variables |= dict.fromkeys(["upper_boundary_depth", "ps_split_time", "ps_fast_axis"], np.nan)
    dataset = xr.Dataset(variables, attrs={"dipping_boundary": ""})
    if settings.enabled and prf.sizes["record"]:
        if lack := _what_is_lacking(prf, settings):
            findings.add("directional_not_fitted", lack=lack)
        else:
            dataset = _measure(dataset, prf, findings, generator(seed, name_of(prf), "directional"))
    return describe(dataset, _TITLE, prf, findings, directional=settings)


def _what_is_lacking(prf: xr.Dataset, settings: Directional) -> str:
    if not has_transverse(prf):
        return "there is no transverse component"
    if prf.sizes["record"] < settings.min_events:
        return f"there are {prf.sizes['record']} of the {settings.min_events} receiver functions needed"
    start, end = sectors.arc(prf["back_azimuth"].values)
    if (end - start) % 360 < _LEAST_SPREAD or cell_of_each_record(prf).max() + 1 < _LEAST_CELLS:
        return "the events come from too few back-azimuths"
    return ""


def _measure(
    blank: xr.Dataset, prf: xr.Dataset, findings: Findings, random: np.random.Generator
) -> xr.Dataset:
    cells = gather(prf)
    fits = fit_all_kinds(cells, 0.85 * prf["time"].values[-1])
    evidence = weigh(fits)
    best = max(fits.values(), key=lambda fit: fit.log_evidence) if has_pattern(evidence) else fits["flat"]
    variables = _dip(evidence["dip"].fit, random) | _anisotropy(evidence["anisotropy"].fit, random)
    if "step" in evidence and evidence["step"].is_decisive:
        variables |= _step(evidence["step"].fit, cells, prf, random)
    if best.kind == "upper_boundary":
        variables |= _upper_boundary(best, random)
    remarks = Findings()
    # A dip or a step shifts Ps too, and not by pure lobes.
    if best.kind in ("flat", "anisotropy") and (from_times := splitting_from_ps_times(cells, best.crust)):
        variables |= _allowing_for_ps_times(variables, from_times, remarks)
    doubt = obstacle(prf, best)
    for feature, feature_evidence in evidence.items():
        variables[f"{feature}_log_odds"] = feature_evidence.log_odds
        variables[f"{feature}_resolved"] = (
            feature_evidence.is_decisive and not doubt and _is_clear(feature, variables)
        )
    _say(findings, variables, evidence, doubt)
    findings += remarks
    variables |= {"ps_time": best.crust["ps_time"], "fitted_value": ("fitted", best.values)}
    variables |= sectors.observed_and_fitted(cells, best)
    dataset = blank.assign(variables).assign_coords(fitted=texts(PRIORS[best.kind]))
    return dataset.assign_attrs(fitted_kind=best.kind, dipping_boundary=_dipping_boundary(variables, best))


def _dipping_boundary(variables: Variables, best: Fit) -> str:
    if variables["dip_resolved"]:
        return "Moho"
    if variables.get("upper_boundary_resolved"):
        return "above the Moho"
    return "unknown" if "slope_north" in best.crust else ""


def _is_clear(feature: str, variables: Variables) -> bool:
    if feature == "step":
        return abs(np.log(variables["step_ratio"])) >= _LEAST_STEP
    return all(
        variables[f"{name}_upper"] - variables[f"{name}_lower"] <= 2 * widest
        for name, widest in _WIDEST[feature].items()
    )


def _vector(fit: Fit, names: tuple[str, str], error: float, order: int, random: np.random.Generator) -> Array:
    """A pair of parameters as a complex number: the best value, and then draws with all errors."""
    draws = fit.draws(random, _DRAWS)
    noise = random.standard_normal((4, _DRAWS))
    drawn = draws[names[0]] + 1j * draws[names[1]] + error * (noise[0] + 1j * noise[1])
    drawn *= np.exp(_SIZE_ERROR * noise[2] + 1j * order * np.radians(_ANGLE_ERROR) * noise[3])
    return np.append(fit.crust[names[0]] + 1j * fit.crust[names[1]], drawn)


def _with_interval(name: str, values: Array) -> Variables:
    """From the best value, followed by draws."""
    lower, upper = np.quantile(values[1:], [0.025, 0.975])
    return {name: values[0], f"{name}_lower": min(lower, values[0]), f"{name}_upper": upper}


def _directions(vectors: Array) -> Array:
    """The first lies in [0, 360), and the others within half a turn of it."""
    angles = np.angle(vectors, deg=True)
    return angles[0] % 360 + wrap(angles - angles[0])


def _dip(fit: Fit, random: np.random.Generator) -> Variables:
    slopes = _vector(fit, ("slope_north", "slope_east"), _SLOPE_ERROR, 1, random)
    dips = np.degrees(np.arctan(np.abs(slopes)))
    return _with_interval("moho_dip", dips) | _with_interval("moho_dip_direction", _directions(slopes))


def _anisotropy(fit: Fit, random: np.random.Generator) -> Variables:
    splits = _vector(fit, ("split_cos", "split_sin"), _SPLIT_ERROR, 2, random)
    return _with_interval("split_time", np.abs(splits)) | _with_interval("fast_axis", _directions(splits) / 2)


def _allowing_for_ps_times(fitted: Variables, from_times: Splitting, findings: Findings) -> Variables:
    """If the times of Ps clearly show a splitting that the fit's interval leaves out, the interval grows to hold it."""
    time = abs(from_times.split)
    axis = np.angle(from_times.split, deg=True) / 2 % 180
    variables: Variables = {"ps_split_time": time, "ps_fast_axis": axis}
    if time < _CLEAR_IN_PS_TIMES * from_times.error or time <= fitted["split_time_upper"]:
        return variables
    findings.add("split_in_ps_times", time=time, axis=axis, fitted=fitted["split_time"])
    nearest_axis = fitted["fast_axis"] + wrap(2 * (axis - fitted["fast_axis"])) / 2
    return variables | {
        "split_time_upper": time + 1.96 * from_times.error,
        "fast_axis_lower": min(fitted["fast_axis_lower"], nearest_axis),
        "fast_axis_upper": max(fitted["fast_axis_upper"], nearest_axis),
    }


def _upper_boundary(fit: Fit, random: np.random.Generator) -> Variables:
    """Its angle of dip is not given: a steeper boundary with a smaller contrast fits as well."""
    slopes = _vector(fit, ("slope_north", "slope_east"), _SLOPE_ERROR, 1, random)
    direction = _with_interval("upper_dip_direction", _directions(slopes))
    return direction | {"upper_boundary_depth": float(upper_boundary_depth(fit.crust))}


def _step(fit: Fit, cells: Cells, prf: xr.Dataset, random: np.random.Generator) -> Variables:
    steps = random.normal(fit.draws(random, _DRAWS)["step"], _STEP_ERROR)
    is_across = np.asarray(fit.rays.is_across_step)[cells.of_record]
    back_azimuth = prf["back_azimuth"].values
    ends = *sectors.arc(back_azimuth[~is_across]), *sectors.arc(back_azimuth[is_across])
    return _with_interval("step_ratio", np.exp(np.append(fit.crust["step"], steps))) | dict(zip(_SIDES, ends))


def _say(findings: Findings, variables: Variables, evidence: dict[str, Evidence], doubt: str) -> None:
    value = variables.get
    if value("dip_resolved"):
        findings.add("dip_found", dip=value("moho_dip"), direction=value("moho_dip_direction"))
    if value("anisotropy_resolved"):
        findings.add("anisotropy_found", time=value("split_time"), axis=value("fast_axis"))
    if value("step_resolved"):
        main, other = ("{:.0f}° to {:.0f}°".format(*map(value, ends)) for ends in (_SIDES[:2], _SIDES[2:]))
        findings.add("step_found", ratio=value("step_ratio"), main=main, other=other)
    if value("upper_boundary_resolved"):
        findings.add(
            "upper_dip_found", depth=value("upper_boundary_depth"), direction=value("upper_dip_direction")
        )
    if findings or not has_pattern(evidence):
        return
    likeliest = max(evidence.values(), key=lambda candidate: candidate.fit.log_evidence)
    kind, rival = (_KIND_NAMES.get(fit.kind, fit.kind) for fit in (likeliest.fit, likeliest.rival))
    if not doubt and not likeliest.is_decisive:
        doubt = f"the data cannot tell {kind} from {rival}"
    findings.add(
        "directional_unresolved", reason=doubt or f"the effect of {kind} is small or poorly determined"
    )
