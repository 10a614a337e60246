"""The sentences that are true of one station. Each has a topic, by which stations are compared."""

from typing import Any

from lithoflow import __version__
from lithoflow.products.methods_text.markdown import as_markdown
from lithoflow.products.summary.stations import StationSummary
from lithoflow.settings.control import Control
from lithoflow.settings.s_waves import INVERTED

Sentences = dict[str, str]  # by topic; an empty one is left out
Section = dict[str, Any]
_DECONVOLUTIONS = {
    "iterative": "iterative time-domain deconvolution (Ligorría & Ammon 1999; at most {max_spikes} spikes)",
    "wiener": "Wiener deconvolution (white noise {white_noise:g})",
    "water_level": "water-level deconvolution (level {water_level:g})",
    "multitaper": "extended-time multitaper deconvolution ({tapers} tapers)",
}
_ROTATIONS = {"zrt": "Z/R/T", "lqt": "L/Q/T", "psh": "free-surface P/SV/SH"}
_P_CHECKS = {
    "min_snr": "a signal-to-noise ratio of {:g}",
    "min_onset": "a rise of the RMS at P by a factor of {:g}",
    "min_fit": "a causal fit of {:.0%}",
    "min_likeness": "a correlation of {:g} with the records from the same back-azimuth",
}
_S_CHECKS = {
    "min_snr": "a signal-to-noise ratio of {:g}",
    "max_peak": "a peak below {:g}",
    "max_mean_ratio": "a mean amplitude below {:g} of the peak",
}
_DEPTH_SOURCES = {
    "inversion": "the inversion",
    "H-kappa + PmP": "H-κ stacking together with the PmP times",
    "H-kappa": "H-κ stacking",
    "PmP": "the PmP times",
}


def sentences_of(station: StationSummary) -> Sentences:
    """With every topic, in the order of the text."""
    parts = (_records, _p_waves, _orientation, _s_waves, _pmp, _hk, _inversion, _priors, _result)
    return {topic: sentence for part in parts for topic, sentence in part(station).items()}


def _if(condition: Any, sentences: Sentences) -> Sentences:
    return sentences if condition else dict.fromkeys(sentences, "")


def _range(pair: list[float], unit: str) -> str:
    return f"{pair[0]:.3g} to {pair[1]:.3g}{unit}"


def _model(name: str, station: StationSummary) -> str:
    if name.lower() != INVERTED:
        return f"the model {as_markdown(name)}"
    return "the station's inverted crust" if station.processing.inversion_basis else "the model iasp91"


def _events(section: Section) -> str:
    """All phases that were sought, although a station may have kept none of some."""
    distances = (
        section["distance" if phase in ("P", "S") else f"{phase.lower()}_distance"]
        for phase in section["phases"]
    )
    listed = ", ".join(f"{phase} at {_range(pair, '°')}" for phase, pair in zip(section["phases"], distances))
    return listed + (
        "" if section["min_magnitude"] is None else f" (magnitude {section['min_magnitude']:g} or more)"
    )


def _deconvolution(section: Section) -> str:
    method = _DECONVOLUTIONS[section["deconvolution"]].format(**section)
    return f"in {_ROTATIONS[section['rotation']]} components by {method}"


def _checks(wave: str, section: Section, forms: dict[str, str]) -> str:
    active = [form.format(section[key]) for key, form in forms.items() if section.get(key) is not None]
    return (
        f"For {wave} we required {', '.join(active)}."
        if active
        else f"No quality threshold was applied to {wave}."
    )


def _choice(wave: str, section: Section) -> str:
    limits = []
    if section.get("back_azimuth"):
        limits.append("back-azimuths from {:g}° clockwise to {:g}°".format(*section["back_azimuth"]))
    if section.get("slowness"):
        limits.append(f"slownesses of {_range(section['slowness'], ' s/km')}")
    if section.get("half"):
        limits.append(f"the {section['half']} events in order of time")
    return f"For {wave}, only {' and '.join(limits)} were kept." if limits else ""


def _has(station: StationSummary, code: str) -> bool:
    return any(finding.code == code for finding in station.findings)


def _records(station: StationSummary) -> Sentences:
    done, acquire, text = station.processing, station.settings["acquire"], ""
    if done.p_phases or done.s_phases or done.pmp_picks:
        text = f"The data were processed with lithoflow {__version__} at {acquire['sampling_rate']:g} Hz"
        if not station.settings["finished"]:
            text += f", with travel times from the model {as_markdown(acquire['travel_time_model'])}"
    return _if(text, {"processing": f"{text}."}) | _if(
        done.excluded_events, {"exclusions": "Some events were excluded by hand; records.csv lists them."}
    )


def _p_waves(station: StationSummary) -> Sentences:
    done, prf, is_imported = station.processing, station.settings["prf"], station.settings["finished"]
    widths = " and ".join(f"{width:g}" for width in prf["gauss"])
    imported = {"P import": "P receiver functions were read from the files of another program."}
    computed = {
        "P events": f"For P receiver functions we took {_events(prf)}.",
        "P deconvolution": f"They were computed {_deconvolution(prf)}, with Gaussian widths of {widths}.",
        "P checks": _checks("P", prf, _P_CHECKS),
    }
    sentences = _if(is_imported, imported) | _if(not is_imported, computed) | {"P choice": _choice("P", prf)}
    return _if(done.p_phases, sentences)


def _orientation(station: StationSummary) -> Sentences:
    done = station.processing
    settings = station.settings.get("orientation", {})
    is_given = any(period.get("angle") is not None for period in [settings, *settings.get("epochs", ())])
    directional = (
        "A dipping Moho, crustal anisotropy and a step in the Moho were sought by fitting the radial and "
    )
    directional += "transverse waveforms over back-azimuth."
    is_resolved = (
        station.row.dip_resolved or station.row.anisotropy_resolved or station.row.other_moho_kind == "step"
    )
    was_allowed_for = is_resolved and station.settings["directional"]["correct_depths"]
    return {
        **_if(
            done.has_measured_angle,
            {"orientation": "The sensor's orientation was measured from the direct P (Kim & Rhie)."},
        ),
        **_if(
            done.has_rayleigh_waves,
            {"Rayleigh waves": "Rayleigh waves gave a second orientation (Stachnik et al. 2012)."},
        ),
        **_if(
            is_given and not station.settings["finished"],
            {"given angle": "A known orientation was set by hand."},
        ),
        **_if(
            done.was_corrected, {"correction": "The records were corrected for the sensor's misorientation."}
        ),
        **_if(
            done.harmonic_terms > 1,
            {
                "harmonics": "The isotropic radial receiver function was found by harmonic stripping (Kim & Rhie)."
            },
        ),
        **_if(done.has_directional_fit, {"dip and anisotropy": directional}),
        **_if(was_allowed_for, {"depth correction": "The depths allow for what that fit resolved."}),
    }


def _s_waves(station: StationSummary) -> Sentences:
    done, settings, is_imported = station.processing, station.settings, station.settings["finished"]
    srf = settings["srf"]
    screening = settings["screening"]
    checks = dict(_S_CHECKS)
    if srf["rotation"] == "lqt" and srf["incidence"] == "search":
        checks["max_incidence_error"] = "an incidence within {:g}° of theory"
    computed = {
        "S events": f"For S receiver functions (Yuan et al. 2006) we took {_events(srf)}.",
        "S deconvolution": f"These were computed {_deconvolution(srf)}, and filtered to {_range(srf['band'], ' Hz')}.",
        "S checks": _checks("S", srf, checks),
    }
    sentences = _if(
        is_imported, {"S import": "S receiver functions were read from the files of another program."}
    )
    sentences |= _if(not is_imported, computed) | {
        "S choice": _choice("S", srf),
        "S screening": f"The S receiver functions were screened by {'AMP' if is_imported else 'LQR and AMP'} "
        f"(Shen et al. 2019), keeping {100 * screening['fraction']:g} % of each distance bin, and stacked with "
        f"{100 * screening['confidence']:g} % bootstrap bands.",
        "S picks": "Too few events passed the screening, so boundaries were sought in the stack of all S records."
        if done.s_criterion == "all"
        and settings["picks"]["criterion"] != "all"
        and not _has(station, "srf_too_thin")
        else "",
        "depth model": f"The S stacks were converted to depth in {_model(settings['depth']['model'], station)}.",
        "control": "",
    }
    if done.has_control:
        sentences["control"] = (
            "As a control, the same events were simulated with QSEIS (Wang 1999) in "
            f"{as_markdown(Control(**settings['control']).label)}, given each record's noise, and processed alike."
        )
    return _if(done.s_phases, sentences)


def _pmp(station: StationSummary) -> Sentences:
    pmp = station.settings["pmp"]
    corrections = [
        text for key, text in (("spherical", "sphericity"), ("curvature", "wavefront curvature")) if pmp[key]
    ]
    text = (
        f"PmP times were measured from S waveforms at {_range(pmp['distance'], '°')} by the "
        f"{pmp['search'].replace('_', '-')} search of Zhu & Liu (2020) over {_model(pmp['model'], station)}"
    )
    text += f", corrected for {' and '.join(corrections)}." if corrections else "."
    return _if(station.processing.pmp_picks, {"PmP": text})


def _hk(station: StationSummary) -> Sentences:
    done, settings = station.processing, station.settings
    hk, is_whitened = settings["hk"], settings["prf"]["whitening"] and not settings["finished"]
    text = (
        f"H-κ stacking (Zhu & Kanamori 2000) used a Vp of {hk['vp']:g} km/s, the weights "
        f"{', '.join(f'{weight:g}' for weight in hk['weights'])}{', whitened spectra,' if is_whitened else ''} "
        f"and {hk['resamples']} bootstrap resamples."
    )
    return {
        **_if(done.has_hk, {"H-κ": text}),
        **_if(
            done.removed_sediment,
            {"sediment": "The sediment's reverberations were removed before H-κ stacking."},
        ),
        **_if(done.joined_pmp_with_hk, {"Vp": "The PmP times were combined with H-κ to estimate Vp."}),
    }


def _inversion(station: StationSummary) -> Sentences:
    basis = station.processing.inversion_basis
    has_p = basis and not basis.startswith("inversion of S")
    data = "The radial P receiver functions" if has_p else "The stacks of S receiver functions"
    text = (
        f"{data} were inverted for a free number of layers by transdimensional, hierarchical "
        "Bayesian sampling (Bodin et al. 2012) with parallel tempering."
    )
    is_mean = has_p and station.settings["inversion"]["data"] == "mean"
    s_stacks = "Stacks of S receiver functions entered the inversion, and gave the lid."
    return {
        **_if(basis, {"inversion": text}),
        **_if(is_mean, {"plain mean": "The inversion took their plain mean, with no harmonic stripping."}),
        **_if("P and S" in basis, {"S in the inversion": s_stacks}),
        **_if("dispersion" in basis, {"dispersion": "Surface-wave dispersion entered the inversion."}),
        **_if("PmP" in basis, {"PmP in the inversion": "PmP times entered the inversion."}),
    }


def _moho_prior(station: StationSummary, prior: Section) -> str:
    if prior.get("moho_depth"):
        return "was normal, at {:g} ± {:g} km".format(*prior["moho_depth"])
    if station.processing.water_depth:
        return f"favoured thin crust, from {_range(prior.get('moho_depths') or [3, 50], ' km')}, under a water layer"
    if prior.get("moho_depths") or not prior.get("use_elevation"):
        return f"was uniform from {_range(prior.get('moho_depths') or [10, 90], ' km')}"
    if _has(station, "elevation_unknown"):
        return "was a broad distribution about 36 km, from 10 to 90 km"
    return "followed the station's elevation, from 10 to 90 km"


def _priors(station: StationSummary) -> Sentences:
    topics = ["velocity priors", "Moho prior", "table of priors", "Ps pick"]
    if not station.processing.inversion_basis:
        return dict.fromkeys(topics, "")
    prior = station.settings["inversion"]
    tabled = next(
        (finding.message for finding in station.findings if finding.code == "priors_from_table"), ""
    )
    tabled = tabled.rpartition(": ")[2]
    shift = prior.get("vp_shift", 0)
    speeds = (
        []
        if "Vp " in tabled
        else [f"of the crust's mean Vp in {_range([vp + shift for vp in prior['vp']], ' km/s')}"]
    )
    speeds += [] if "Vp/Vs " in tabled else [f"of Vp/Vs in {_range(prior['vp_vs'], '')}"]
    names = [name for name in ("Moho depth", "Vp", "Vp/Vs") if f"{name} " in tabled]
    moved = f", with Vp changed by {shift:+g} km/s" if shift and "Vp" in names else ""
    sentences = [
        f"The priors held 95 % {' and '.join(speeds)}." if speeds else "",
        "" if "Moho depth" in names else f"The prior of the Moho's depth {_moho_prior(station, prior)}.",
        f"The priors of {' and '.join(names)} came from {as_markdown(prior['priors'])}{moved}."
        if names
        else "",
        "The Moho's Ps was picked by hand at {:g} ± {:g} s.".format(*prior["ps_time"])
        if prior.get("ps_time")
        else "",
    ]
    return dict(zip(topics, sentences))


def _result(station: StationSummary) -> Sentences:
    basis = station.row.moho_basis
    source = _DEPTH_SOURCES.get("inversion" if basis.startswith("inversion") else basis)
    test = (
        "The depth was tested with another deconvolution, another Gaussian, a slower and a faster crust, stricter "
        "and looser screening, and each half of the events."
    )
    if station.settings["finished"]:
        test = "The depth was tested with a slower and a faster crust, and with each half of the events."
    return {
        **_if(source, {"Moho depth": f"The reported Moho depth comes from {source}."}),
        **_if(source and station.processing.has_sensitivity_test, {"sensitivity": test}),
    }
