"""A methods paragraph, written from the settings that the products record."""

import html
import re
from typing import Any

from lithoflow import __version__
from lithoflow.settings.control import Control
from lithoflow.settings.s_waves import INVERTED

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
_SURFACE = (
    "The stations' posteriors of the Moho's depth, each divided by its prior, were combined with their neighbours' "
    "in hidden Markov chains along random paths through the network. The roughness of the Moho, the distance between "
    "its steps and the share of misleading stations were estimated from the data. The error from the prior of Vp "
    "was taken as common to all stations."
)
REFERENCES = {
    "Bodin et al.": "Bodin, T., Sambridge, M., Tkalčić, H., Arroucau, P., Gallagher, K. & Rawlinson, N. (2012). "
    "Transdimensional inversion of receiver functions and surface wave dispersion. J. Geophys. Res. 117, B02301.",
    "Kim & Rhie": "Kim, S. & Rhie, J. Calculation of station-representative isotropic receiver functions. "
    "Pure and Applied Geophysics.",
    "Ligorría & Ammon": "Ligorría, J. P. & Ammon, C. J. (1999). Iterative deconvolution and receiver-function "
    "estimation. Bull. Seismol. Soc. Am. 89, 1395–1400.",
    "Shen et al.": "Shen, X., Kim, Y., Song, T.-R. A. & Lim, H. (2019). Data-oriented constraint on the interpretation "
    "of S receiver function and its application to observations of seismic discontinuities in the "
    "lithosphere–asthenosphere system. Geophys. J. Int.",
    "Stachnik et al.": "Stachnik, J. C., Sheehan, A. F., Zietlow, D. W., Yang, Z., Collins, J. & Ferris, A. (2012). "
    "Determination of New Zealand ocean bottom seismometer orientation via Rayleigh-wave polarization. "
    "Seismol. Res. Lett. 83, 704–713.",
    "Wang 1999": "Wang, R. (1999). A simple orthonormalization method for stable and efficient computation of "
    "Green's functions. Bull. Seismol. Soc. Am. 89, 733–741.",
    "Yuan et al.": "Yuan, X., Kind, R., Li, X. & Wang, R. (2006). The S receiver functions: synthetics and data "
    "example. Geophys. J. Int. 165, 555–564.",
    "Zhu & Kanamori": "Zhu, L. & Kanamori, H. (2000). Moho depth variation in southern California from teleseismic "
    "receiver functions. J. Geophys. Res. 105, 2969–2980.",
    "Zhu & Liu": "Zhu, L. & Liu, Y. (2020). Measuring PmP travel times using teleseismic S-wave waveform data. "
    "Earthquake Science.",
}


def as_markdown(text: str) -> str:
    """A user's text, so that no Markdown viewer takes it for a tag, a link, emphasis or a new block."""
    marks = r"[\\`*\[\]|~$]|(?<![^\W_])_|_(?![^\W_])"  # an underscore inside a word is harmless
    return re.sub(marks, r"\\\g<0>", html.escape(" ".join(text.split()), quote=False))


def as_text(markdown: str) -> str:
    """The reverse, for a line of methods.md."""
    return html.unescape(re.sub(r"\\(.)", r"\1", markdown))


def _range(pair: list[float], unit: str) -> str:
    return f"{pair[0]:.3g} to {pair[1]:.3g}{unit}"


def _model(name: str) -> str:
    return (
        "each station's inverted crust, or else IASP91"
        if name.lower() == INVERTED
        else f"the model {as_markdown(name)}"
    )


def _parents(section: dict[str, Any]) -> str:
    ranges = (section["distance" if p in ("P", "S") else f"{p.lower()}_distance"] for p in section["phases"])
    listed = ", ".join(f"{phase} at {_range(pair, '°')}" for phase, pair in zip(section["phases"], ranges))
    least = "" if section["min_magnitude"] is None else f" (magnitude {section['min_magnitude']:g} or more)"
    how = _DECONVOLUTIONS[section["deconvolution"]].format(**section)
    return f"{listed}{least}, in {_ROTATIONS[section['rotation']]} components, by {how}"


def _checks(section: dict[str, Any], forms: dict[str, str]) -> str:
    active = [form.format(section[key]) for key, form in forms.items() if section[key] is not None]
    return f"We required {', '.join(active)}." if active else "No quality threshold was applied."


def _p_sentences(settings: dict[str, Any]) -> list[str]:
    prf = settings["prf"]
    if settings.get("finished"):
        return [
            "P receiver functions were read from the files of another program.",
            _hk_sentence(settings["hk"], False),
        ]
    return [
        f"P receiver functions were computed from {_parents(prf)}, with Gaussian widths of "
        f"{' and '.join(f'{a:g}' for a in prf['gauss'])}.",
        _checks(prf, _P_CHECKS),
        *([f"Only slownesses of {_range(prf['slowness'], ' s/km')} were kept."] if prf["slowness"] else []),
        _orientation_sentence(settings["orientation"]),
        _hk_sentence(settings["hk"], bool(prf["whitening"])),
    ]


def _orientation_sentence(orientation: dict[str, Any]) -> str:
    text = (
        "Sensor orientations and isotropic receiver functions were found by harmonic stripping (Kim & Rhie)"
    )
    if orientation.get("rayleigh_waves"):
        text += ", the orientations also from Rayleigh waves where those were recorded (Stachnik et al.)"
    if any(period["angle"] is not None for period in [orientation, *orientation["epochs"]]):
        text += ", with known angles set by hand"
    if orientation["correct"]:
        return text + "; records were corrected where the misorientation was significant."
    return text + "; no correction was applied."


def _hk_sentence(hk: dict[str, Any], whitened: bool) -> str:
    text = (
        f"Crustal thickness and Vp/Vs come from H-κ stacking (Zhu & Kanamori 2000) with Vp {hk['vp']:g} km/s "
        f"and weights {', '.join(f'{weight:g}' for weight in hk['weights'])}"
    )
    if whitened:
        text += ", on whitened spectra"
    if hk["sediment"]:
        text += ", after removing sediment reverberations"
    return text + f", with errors from {hk['resamples']} bootstrap resamples."


def _directional_sentence(directional: dict[str, Any]) -> str:
    text = (
        "A dipping Moho, crustal anisotropy and a step in the Moho were sought by fitting the radial and transverse "
        "waveforms over back-azimuth"
    )
    return text + ("; depths allow for what was resolved." if directional["correct_depths"] else ".")


def _inversion_sentence(inversion: dict[str, Any]) -> str:
    text = f"The {inversion['data']} radial receiver function was inverted"
    if inversion["dispersion"]:
        text += ", together with surface-wave dispersion,"
    text += (
        " for a free number of layers by transdimensional, hierarchical Bayesian sampling (Bodin et al. 2012) with "
        f"parallel tempering. The priors held 95 % of mean crustal Vp in {_range(inversion['vp'], ' km/s')} and of "
        f"Vp/Vs in {_range(inversion['vp_vs'], '')}."
    )
    if inversion["use_pmp"]:
        text += " PmP times entered as further data."
    if inversion.get("use_s"):
        text += (
            f" So did weighted stacks of S receiver functions, at stations with {inversion['min_s_events']} or more; "
            "the lid's base is the main drop in Vs below the Moho."
        )
    return text


def _s_sentences(settings: dict[str, Any]) -> list[str]:
    srf, screening = settings["srf"], settings["screening"]
    limits = {
        "min_snr": "a signal-to-noise ratio of {:g}",
        "max_peak": "a peak below {:g}",
        "max_mean_ratio": "a mean amplitude below {:g} of the peak",
    }
    if srf["rotation"] == "lqt" and srf["incidence"] == "search":
        limits["max_incidence_error"] = "an incidence within {:g}° of theory"
    return [
        f"S receiver functions (Yuan et al. 2006) were computed from {_parents(srf)}, "
        f"and filtered to {_range(srf['band'], ' Hz')}.",
        _checks(srf, limits),
        f"They were screened by LQR and AMP (Shen et al. 2019), keeping {100 * screening['fraction']:g} % of each "
        f"distance bin, stacked with {100 * screening['confidence']:g} % bootstrap bands, and converted to depth in "
        f"{_model(settings['depth']['model'])}.",
    ]


def _pmp_sentence(pmp: dict[str, Any]) -> str:
    corrections = [
        text for key, text in (("spherical", "sphericity"), ("curvature", "wavefront curvature")) if pmp[key]
    ]
    return (
        f"PmP times were measured from S waveforms at {_range(pmp['distance'], '°')} by the "
        f"{pmp['search'].replace('_', '-')} search of Zhu & Liu (2020) over {_model(pmp['model'])}"
        + (f", corrected for {' and '.join(corrections)}" if corrections else "")
        + "; where they exist, they were combined with H-κ to estimate Vp."
    )


def paragraph(settings: dict[str, Any]) -> str:
    acquire = settings["acquire"]
    sentences = [
        f"Records were processed with lithoflow {__version__} at {acquire['sampling_rate']:g} Hz, with travel times "
        f"from the model {as_markdown(acquire['travel_time_model'])}."
    ]
    if settings["prf"]["phases"]:
        sentences += _p_sentences(settings)
    if settings["prf"]["phases"] and settings.get("directional", {}).get("enabled"):
        sentences.append(_directional_sentence(settings["directional"]))
    if (settings["prf"]["phases"] or settings["srf"]["phases"]) and "inversion" in settings:
        sentences.append(_inversion_sentence(settings["inversion"]))
    if settings.get("finished"):
        return " ".join(sentences[1:])
    if settings["srf"]["phases"]:
        sentences += _s_sentences(settings)
    if settings["srf"]["phases"] and "control" in settings:
        sentences.append(
            "As a control, the same events were simulated with QSEIS (Wang 1999) in "
            f"{as_markdown(Control(**settings['control']).label)}, given each record's noise, and processed alike."
        )
    if settings["pmp"]["enabled"]:
        sentences.append(_pmp_sentence(settings["pmp"]))
    return " ".join(sentences)


def methods_text(
    settings: dict[str, dict[str, Any]], dois: dict[str, list[str]], has_surface: bool = False
) -> str:
    """Markdown for the stations' `settings`: a paragraph for each way they were processed, and what to cite."""
    stations_by_text: dict[str, list[str]] = {}
    for station, own in sorted(settings.items()):
        stations_by_text.setdefault(paragraph(own), []).append(station)
    blocks = ["# Methods"]
    for text, stations in stations_by_text.items():
        if len(stations_by_text) > 1:
            blocks.append(f"For {as_markdown(', '.join(stations))}:")
        blocks.append(text)
    if has_surface:
        blocks.append(_SURFACE)
    body = " ".join(stations_by_text)
    blocks += ["## Papers to cite", "\n".join(f"- {text}" for key, text in REFERENCES.items() if key in body)]
    by_network: dict[str, set[str]] = {}
    for station, found in dois.items():
        by_network.setdefault(station.split(".")[0], set()).update(found)
    networks = [
        f"- {as_markdown(code)}: "
        + (
            ", ".join(f"doi:{as_markdown(doi)}" for doi in sorted(found))
            or "no DOI in the metadata; look it up at https://www.fdsn.org/networks/"
        )
        for code, found in sorted(by_network.items())
    ]
    return "\n\n".join([*blocks, "## Networks to cite", "\n".join(networks)]) + "\n"
