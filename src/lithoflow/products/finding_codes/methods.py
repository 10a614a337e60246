"""Findings of the steps that several methods share: title, severity, wording and remedy."""

BY_TOPIC: dict[str, dict[str, tuple[str, str, str, str]]] = {
    "P receiver functions": {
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
    "S receiver functions": {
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
    "groups and images": {
        "neighbours_contradict": (
            "The neighbours expect another depth",
            "caution",
            "its Moho at {depth:.0f} km is contradicted by its neighbours, which expect {expected:.0f} km",
            "Compare its receiver functions with theirs: a multiple may pass for Ps, or the feature be local.",
        ),
        "group_partly_under_cover": (
            "Part of the group is on sediment or ice",
            "note",
            "{share:.0%} of the group's records are from stations on or under {cover}",
            "Leave those stations out of the group to see whether the picks change.",
        ),
        "empty_group": (
            "The group has no S receiver function",
            "note",
            "no S receiver function at any station of the group",
            "See its `records.csv`.",
        ),
        "empty_image": (
            "The image is empty",
            "note",
            "no {waves} receiver function converts here",
            "Move or widen the profile or the grid.",
        ),
        "relief": (
            "The stations' elevations differ much",
            "caution",
            "depths are below each station, and their elevations differ by {relief:.1f} km",
            "Set `depth.datum: sea_level`.",
        ),
        "no_elevation": (
            "Some stations have no elevation",
            "caution",
            "{count} stations with no elevation, such as {station}, are placed at sea level",
            "Complete their metadata.",
        ),
        "no_pmp_curve": (
            "Too few PmP picks for a curve",
            "note",
            "no PmP curve: fewer than 3 picks meet the profile's limits ({counts})",
            "Loosen the profile's `min_stations` or `max_azimuth_offset`.",
        ),
    },
}
