"""Findings of the methods: severity, wording and remedy."""

BY_TOPIC: dict[str, dict[str, tuple[str, str, str]]] = {
    "P receiver functions": {
        "cover": (
            "note",
            "the receiver functions look like those of a station on or under {cover}",
            "Prefer the inversion's Moho, which allows for that, to the other methods'.",
        ),
        "ringing_without_cover": (
            "note",
            "the receiver functions ring or peak late, but the inversion finds no layer as slow as sediment",
            "Prefer the inversion's Moho to the other methods'.",
        ),
        "pick_may_be_multiple": (
            "note",
            "the peak at {depth:.0f} km is not picked as P{boundary}s: a multiple's moveout fits it as well",
            "Add events at other distances.",
        ),
        "transition_zone_under_cover": (
            "caution",
            "P410s or P660s may be too deep, or be reverberations, as under {cover}",
            "Compare the stack with the neighbours', and with SKS.",
        ),
        "few_harmonics": (
            "note",
            "too few back-azimuths for five harmonics: only {terms} fitted",
            "Add events from other back-azimuths, as with `prf.phases: [P, PP, PKP]`.",
        ),
    },
    "dip, anisotropy and steps": {
        "dip_found": (
            "note",
            "the Moho dips {dip:.0f}° towards {direction:.0f}°",
            "Its depth is that straight below the station.",
        ),
        "upper_dip_found": (
            "note",
            "a boundary above the Moho, about {depth:.0f} km deep, dips towards {direction:.0f}°",
            "It explains the pattern, so no dip is given for the Moho.",
        ),
        "split_in_ps_times": (
            "note",
            "the times of Ps alone suggest a split of {time:.2f} s along {axis:.0f}°, but the waveforms give "
            "{fitted:.2f} s; the intervals hold both",
            "Look at the transverse, where splitting must also show.",
        ),
        "anisotropy_found": (
            "note",
            "the crust splits Ps by {time:.2f} s, with the fast axis at {axis:.0f}°",
            "That is the sum over the crust: layers with other axes cancel in part.",
        ),
        "step_found": (
            "note",
            "the Moho steps: events from {other} see it {ratio:.2f} times as deep as those from {main}",
            "`moho_depth` is that of the side with more events, and `other_moho_depth` the other's.",
        ),
        "directional_unresolved": (
            "note",
            "the receiver functions change with back-azimuth, but {reason}",
            "Add events from other back-azimuths, as with `prf.phases: [P, PP, PKP]`.",
        ),
        "directional_not_fitted": (
            "note",
            "no dip or anisotropy was sought: {lack}",
            "Add events from other back-azimuths, as with `prf.phases: [P, PP, PKP]`.",
        ),
        "directional_not_moho": (
            "caution",
            "the {feature} is that of the arrival at {time:.1f} s, but the inversion's Ps is at {moho:.1f} s",
            "It belongs to another boundary, and is not resolved for the Moho.",
        ),
    },
    "inversion": {
        "p_and_s_disagree": (
            "caution",
            "inversion: the S stacks do not fit the Moho that P gives, at {depth:.0f} km, and were left out",
            "S samples the Moho some 40 km further out. Compare the two fits, and the stacks by back-azimuth.",
        ),
        "orientation_in_doubt": (
            "caution",
            "the sensor's orientation is in doubt, so no depth is resolved",
            "See the findings on the sensor, and give `orientation.angle` if you know it.",
        ),
        "gain_suspect": (
            "caution",
            "the radial is {factor:.1f} times as large as the best crusts predict, so a gain may be wrong",
            "Check the channels' sensitivities. The inversion's Moho allows for this.",
        ),
        "moho_assumes": (
            "note",
            "the Moho depends on your {keys}: with the default priors it is {default}",
            "Quote these settings with the depth.",
        ),
        "ps_time_no_arrival": (
            "caution",
            "inversion: the receiver functions show no arrival at your ps_time, {time:g} s",
            "Check `inversion.ps_time` against the radial receiver functions. It is the delay at a slowness of "
            "0.06 s/km.",
        ),
        "ps_time_not_fitted": (
            "caution",
            "inversion: the data put the Moho's Ps at {fitted:.1f} s, and not at your ps_time, {time:g} s",
            "Check `inversion.ps_time`. That arrival may be a multiple, or come from another boundary.",
        ),
        "ps_time_impossible": (
            "caution",
            "no inversion: no crust that the priors allow has its Ps at your ps_time, {time:g} s",
            "Check `inversion.ps_time`, or widen `inversion.moho_depths`.",
        ),
        "priors_from_table": ("note", "the inversion's priors come from {path}: {values}", "None."),
        "priors_of_others": (
            "caution",
            "inversion: {path} does not cover this station, so it has the usual priors",
            "Add the station to that table, or extend the grid.",
        ),
        "s_not_used": (
            "note",
            "inversion: the S stacks were left out, since {reason}",
            "There is then no lid. Add S events.",
        ),
        "lid_unresolved": (
            "note",
            "Vs may drop near {depth:.0f} km, but {reason}",
            "Add S events; a lid takes about a hundred good ones.",
        ),
        "lid_in_control": (
            "caution",
            "the drop in Vs at {depth:.0f} km shows in the control too, and is not resolved",
            "P coda or a side lobe can make it. Compare the stack with the control's.",
        ),
        "melt_found": (
            "note",
            "a layer as slow as melt lies {layer}",
            "The crust's mean Vp and Vp/Vs include it.",
        ),
        "slab_found": (
            "note",
            "a layer like a slab's crust lies {layer}",
            "The Moho is the upper plate's. The layer is fitted as flat, so its depths are rough.",
        ),
        "doublet_found": (
            "note",
            "there are two boundaries, at {upper:.0f} and {lower:.0f} km, with fast rock between ({probability:.0%})",
            "Either may be called the Moho; `other_moho_depth` is the second.",
        ),
        "inversion_slow_base": (
            "caution",
            "inversion: the boundary at {depth:.0f} km is the base of a slow layer; if that is a slab's crust or melt, "
            "the Moho lies {other}",
            "Set `inversion.moho_depths`, `slab_probability` or `melt_probability` if other evidence allows.",
        ),
        "inversion_rival_above": (
            "caution",
            "inversion: the boundary at {other:.0f} km is as strong as a Moho, so the one at {depth:.0f} km may "
            "belong to a slab",
            "Set `inversion.moho_depths` if other evidence allows.",
        ),
        "inversion_no_records": ("note", "no inversion: there is no receiver function", "Add P records."),
        "inversion_too_few": (
            "caution",
            "no inversion: {count} of the {needed} receiver functions needed",
            "Add events, or lower `prf.min_snr`.",
        ),
        "inversion_not_converged": (
            "caution",
            "inversion: independent runs do not agree (R-hat {r_hat:.2f}, effective sample size {size:.0f})",
            "Raise `inversion.effort`.",
        ),
        "inversion_poor_fit": (
            "caution",
            "inversion: no flat layers fit the {data} within the noise (χ²/n {chi_square:.1f})",
            "Look at the fit in the report, and at the sensor's findings.",
        ),
        "inversion_modes": (
            "caution",
            "inversion: the Moho lies at {modes}; {difference}",
            "If you know which arrival is the Moho's, give `inversion.ps_time`. Or add events or "
            "`inversion.dispersion`.",
        ),
        "inversion_wide": (
            "caution",
            "inversion: the Moho may lie anywhere from {lower:.0f} to {upper:.0f} km",
            "Add events or `inversion.dispersion`.",
        ),
        "inversion_at_bound": (
            "caution",
            "inversion: the Moho is at a bound of its prior, {lower:g} to {upper:g} km",
            "Widen `inversion.moho_depths`.",
        ),
        "inversion_from_prior": (
            "caution",
            "inversion: the Moho is mostly its prior's, which the data narrow only {factor:.1f} times",
            "Add events, or widen the prior to see what the data say by themselves.",
        ),
        "water_assumed": (
            "note",
            "the inversion puts {depth:.2f} km of water over the sensor, by its metadata",
            "For land below sea level, set `inversion.water_depth: 0`.",
        ),
        "dispersion_skipped": (
            "note",
            "{count} dispersion measurements are overtones or longer than {period:g} s, and were left out",
            "None.",
        ),
        "dispersion_of_others": (
            "caution",
            "inversion: {path} does not cover this station, so there is no dispersion",
            "Check the table's station column, or the extent of the maps.",
        ),
        "dispersion_unused": (
            "caution",
            "inversion: the dispersion could not be computed, and was left out",
            "Check the file's periods and velocities.",
        ),
        "methods_disagree": (
            "caution",
            "the Moho is at {depth:.1f} km by {method}, but at {other_depth:.1f} km by {other}",
            "They sample different places and rest on different models: compare their figures before using either.",
        ),
        "depth_model_doubtful": (
            "caution",
            "depths rest on an unresolved crust, or on IASP91, at {count} of the stations, such as {station}",
            "See the findings of their inversions.",
        ),
    },
    "H-κ": {
        "hk_under_cover": (
            "caution",
            "H-κ: reverberations, as under {cover}, delay and hide the Moho's arrivals",
            "Use the inversion's Moho, or try `hk.sediment`.",
        ),
        "hk_missing_phase": (
            "caution",
            "H-κ: there is no clear {phases} at the maximum",
            "Add events, or use the inversion's Moho.",
        ),
        "hk_region_on_edge": (
            "caution",
            "H-κ: the 95 % region reaches the edge of the grid",
            "Add events, or widen `hk.depths` or `hk.ratios`.",
        ),
        "hk_no_records": ("note", "no estimate from H-κ: there is no receiver function", "Add P records."),
        "hk_too_few": (
            "caution",
            "no estimate from H-κ: {count} of the {needed} receiver functions needed",
            "Add events, or lower `prf.min_snr`.",
        ),
        "hk_no_sediment": (
            "note",
            "no sediment layer was found, so H-κ removed none",
            "None; `hk.sediment` can be turned off.",
        ),
        "hk_on_edge": (
            "caution",
            "H-κ: the maximum is on the edge of the grid",
            "Widen `hk.depths` or `hk.ratios`, or try `hk.sediment`.",
        ),
        "hk_after_trough": (
            "caution",
            "H-κ: its Ps, at {time:.1f} s, follows a deep trough at {trough:.1f} s, "
            "as the base of melt or of a slab's crust does",
            "Prefer the inversion, which can hold such a layer.",
        ),
        "hk_rival": (
            "caution",
            "H-κ: a rival peak stands at {depth:.1f} km and {ratio:.2f}",
            "Add events, or narrow `hk.depths` if other evidence allows.",
        ),
        "hk_short_window": (
            "caution",
            "H-κ: multiples of the deepest trials come after the end of prf.window",
            "Lengthen `prf.window`, or narrow `hk.depths`.",
        ),
        "hk_uncertain": ("caution", "H-κ: the thickness is poorly resolved (±{std:.1f} km)", "Add events."),
    },
    "PmP and the joint estimate": {
        "pmp_few_picks": (
            "caution",
            "PmP: only {count} of {needed} picks for a firm mean",
            "Add deep events at 35–50°.",
        ),
        "pmp_precritical": (
            "note",
            "no mean of PmP: every pick is pre-critical",
            "Add deep events at 35–50°.",
        ),
        "pmp_poor_fit": (
            "caution",
            "PmP: the best crust typically explains only {percent:.0f} % of a record",
            "Give a better `pmp.model`, or raise `pmp.min_snr`.",
        ),
        "pmp_drifts": (
            "caution",
            "PmP: the picked depth drifts by {drift:.0f} km with slowness",
            "The background's Vp is wrong, or the minimum is: check `pmp.model`.",
        ),
        "pmp_scattered": (
            "caution",
            "PmP: the picked depths scatter by {scatter:.0f} km",
            "Look at the picks; they may lie on two minima.",
        ),
        "pmp_without_background": (
            "caution",
            "PmP: with no inversion the background is IASP91, over which picks can be far off",
            "Give `pmp.model`, or P or S records and the inversion.",
        ),
        "vp_assumed_despite_pmp": (
            "note",
            "PmP is not resolved, so H-κ's Vp was assumed to be {vp:g} km/s",
            "See the findings on PmP.",
        ),
        "vp_assumed": (
            "note",
            "{count} of the {needed} PmP picks needed, so H-κ's Vp was assumed to be {vp:g} km/s",
            "Add deep events at 35–50°, or set `hk.vp` from other evidence.",
        ),
        "no_joint_crust": (
            "caution",
            "PmP and H-κ fit no plausible crust together, so Vp was assumed to be {vp:g} km/s",
            "One of the two is wrong: look at both figures.",
        ),
    },
    "S receiver functions": {
        "srf_too_thin": (
            "note",
            "none detected in the S stack: the evidence is too thin ({count} of the {needed} events needed)",
            "Add S events.",
        ),
        "srf_under_cover": (
            "caution",
            "S picks may be too deep, or be reverberations, as under {cover}",
            "`depth.model: inverted` corrects the depths; treat boundaries in the mantle with care.",
        ),
        "srf_unscreened": (
            "note",
            "the {boundary} at {depth:.0f} km was detected in unscreened records, where P coda can mimic it",
            "Add S events before trusting a boundary in the mantle.",
        ),
    },
    "the control": {
        "explained_by_control": (
            "caution",
            "the {boundary} at {depth:.0f} km is explained by the control, in {model}",
            "If that model has no such boundary, these events and this processing make the peak.",
        ),
        "also_in_control": (
            "note",
            "the {boundary} at {depth:.0f} km is explained by the control, in {model}",
            "None: the model has this boundary too.",
        ),
        "not_in_control": (
            "note",
            "the control, in {model}, does not show the {boundary} at {depth:.0f} km",
            "None: neither that model nor its P coda makes this peak. Scattering is not tested.",
        ),
        "control_too_thin": (
            "caution",
            "too few of the control's records pass the checks to test the {boundary} at {depth:.0f} km",
            "Add S events.",
        ),
        "control_seeded": (
            "note",
            "{count} of the control's {total} records have a random mechanism, for want of a moment tensor",
            "Give `source.moment_tensors`: the P coda depends on the mechanism.",
        ),
        "control_without_crust": (
            "caution",
            "the inversion gave no crust, so the control has IASP91's",
            "See the findings of the inversion.",
        ),
    },
    "3-D models": {
        "outside_3d_model": (
            "caution",
            "{share:.0%} of the ray paths miss the 3-D model, and go to depth in {fallback}",
            "Check that `depth.model` covers the stations.",
        ),
        "gaps_in_3d_model": (
            "note",
            "{share:.0%} of the ray paths leave the 3-D model or cross its gaps, and go to depth in {fallback} there",
            "None; `depth.fallback` sets that model.",
        ),
        "beyond_3d_model": (
            "note",
            "the 3-D model spans {top:g} to {bottom:g} km, and other depths are those of {fallback}",
            "None; `depth.fallback` sets that model.",
        ),
        "one_speed_in_3d_model": (
            "note",
            "the 3-D model has only {speed}, so Vp/Vs is that of {fallback}",
            "None, but the delay of a conversion depends above all on Vp/Vs.",
        ),
    },
    "variants and other studies": {
        "moho_sensitive": (
            "caution",
            "the Moho leaves its interval, {lower:.1f} to {upper:.1f} km, in some variants: {variants}",
            "Compare them in `variants.csv`, and quote an interval that holds those that you trust.",
        ),
        "reference_unmatched": (
            "note",
            "{path}: no station matches {lines}",
            "None, if they are of other places. Otherwise check their codes, or give their coordinates.",
        ),
    },
    "groups and images": {
        "neighbours_contradict": (
            "caution",
            "its Moho at {depth:.0f} km is contradicted by its neighbours, which expect {expected:.0f} km",
            "Compare its receiver functions with theirs: a multiple may pass for Ps, or the feature be local.",
        ),
        "group_partly_under_cover": (
            "note",
            "{share:.0%} of the group's records are from stations on or under {cover}",
            "Leave those stations out of the group to see whether the picks change.",
        ),
        "empty_group": (
            "note",
            "no S receiver function at any station of the group",
            "See its `records.csv`.",
        ),
        "empty_image": (
            "note",
            "no {waves} receiver function converts here",
            "Move or widen the profile or the grid.",
        ),
        "relief": (
            "caution",
            "depths are below each station, and their elevations differ by {relief:.1f} km",
            "Set `depth.datum: sea_level`.",
        ),
        "no_elevation": (
            "caution",
            "{count} stations with no elevation, such as {station}, are placed at sea level",
            "Complete their metadata.",
        ),
        "no_pmp_curve": (
            "note",
            "no curve: fewer than 3 picks meet the profile's rules ({counts})",
            "Loosen the profile's `min_stations` or `max_azimuth_offset`.",
        ),
    },
}
