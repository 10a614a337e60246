"""Findings of the steps that several methods share: title, severity, wording and remedy."""

BY_TOPIC: dict[str, dict[str, tuple[str, str, str, str]]] = {
    "3-D models": {
        "outside_3d_model": (
            "Most rays miss the 3-D model",
            "caution",
            "{share:.0%} of the ray paths miss the 3-D model, and are converted to depth with {fallback}",
            "Check that `depth.model` covers the stations.",
        ),
        "gaps_in_3d_model": (
            "Some rays leave the 3-D model",
            "note",
            "{share:.0%} of the ray paths leave the 3-D model or cross its gaps, where {fallback} is used",
            "None; `depth.fallback` sets that model.",
        ),
        "beyond_3d_model": (
            "The 3-D model does not reach all depths",
            "note",
            "the 3-D model spans {top:g} to {bottom:g} km, and other depths are those of {fallback}",
            "None; `depth.fallback` sets that model.",
        ),
        "one_speed_in_3d_model": (
            "The 3-D model has only Vp or only Vs",
            "note",
            "the 3-D model has only {speed}, so Vp/Vs is that of {fallback}",
            "None, but the delay of a conversion depends above all on Vp/Vs.",
        ),
    },
    "variants and other studies": {
        "moho_sensitive": (
            "The Moho moves with the settings",
            "caution",
            "the Moho leaves its interval, {lower:.1f} to {upper:.1f} km, in some variants: {variants}",
            "Compare them in `variants.csv`, and quote an interval that holds those that you trust.",
        ),
        "reference_unmatched": (
            "Some published depths match no station",
            "note",
            "{path}: no station matches {lines}",
            "None, if they are of other places. Otherwise check their codes, or give their coordinates.",
        ),
    },
}
