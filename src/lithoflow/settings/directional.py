"""Dip, anisotropy and steps: settings, variables and findings."""

from lithoflow.settings.base import Section, setting
from lithoflow.settings.declaration import Declaration


class Directional(Section):
    """A dipping Moho, anisotropy in the crust, and a step in the Moho."""

    enabled: bool = setting(True, "Fit them to the radial and transverse P receiver functions.")
    correct_depths: bool = setting(True, "Let the inversion and H-κ allow for what is resolved.")
    min_events: int = setting(10, "Fewest receiver functions for a fit.", ge=6)


DECLARATION = Declaration(
    topic="dip, anisotropy and steps",
    variables={
        "degree": {
            "moho_dip": "dip of the Moho",
            "moho_dip_direction": "direction down the dip of the Moho, clockwise from north",
            "upper_dip_direction": "direction down the dip of a boundary above the Moho, clockwise from north",
            "ps_fast_axis": "fast axis from the times of Ps alone",
            "fast_axis": "fast axis of the crust, clockwise from north",
            "moho_side_from": "at a step, first back-azimuth of the side of moho_depth",
            "moho_side_to": "its last back-azimuth, clockwise",
            "other_side_from": "at a step, first back-azimuth of the other side",
            "other_side_to": "its last back-azimuth, clockwise",
            "sector_back_azimuth": "back-azimuth of the sector's middle",
        },
        "km": {"upper_boundary_depth": "depth of a dipping boundary above the Moho"},
        "s": {
            "ps_split_time": "split time from the times of Ps alone",
            "split_time": "split time of the crust for a vertical S wave",
        },
        "1": {
            "dip_resolved": "whether the Moho's dip is resolved",
            "anisotropy_resolved": "whether the crust's anisotropy is resolved",
            "step_resolved": "whether a step in the Moho is resolved",
            "upper_boundary_resolved": "whether a boundary above the Moho is shown to dip",
            "step_ratio": "depth of the Moho on the other side of a step, over that on the main side",
            "fitted": "parameter of the best crust",
            "fitted_value": "value of that parameter, in s or as a ratio",
            "dipping_boundary": "which boundary dips: Moho, above the Moho, or unknown",
            "sector_count": "number of records in the sector",
            "upper_boundary_log_odds": "log odds of such a boundary against any crust without",
            "dip_log_odds": "log odds of a dip against any crust without",
            "anisotropy_log_odds": "log odds of anisotropy against any crust without",
            "step_log_odds": "log odds of a step against any crust without",
            "observed_radial": "radial receiver function of the sector",
            "observed_transverse": "transverse receiver function of the sector",
            "fitted_radial": "the best crust's radial receiver function",
            "fitted_transverse": "the best crust's transverse receiver function",
        },
    },
    findings={
        "dip_found": (
            "The Moho dips",
            "note",
            "the Moho dips {dip:.0f}° towards {direction:.0f}°",
            "Its depth is that straight below the station.",
        ),
        "upper_dip_found": (
            "A boundary above the Moho dips",
            "note",
            "a boundary above the Moho, about {depth:.0f} km deep, dips towards {direction:.0f}°",
            "It explains the pattern, so no dip is given for the Moho.",
        ),
        "split_in_ps_times": (
            "Ps times and waveforms give different splitting",
            "note",
            "the times of Ps alone suggest a split of {time:.2f} s along {axis:.0f}°, but the waveforms give "
            "{fitted:.2f} s; the intervals hold both",
            "Look at the transverse, where splitting must also show.",
        ),
        "anisotropy_found": (
            "The crust is anisotropic",
            "note",
            "the crust splits Ps by {time:.2f} s, with the fast axis at {axis:.0f}°",
            "That is the sum over the crust: layers with other axes cancel in part.",
        ),
        "step_found": (
            "The Moho has a step",
            "note",
            "the Moho has a step: it is {ratio:.2f} times as deep for events from {other} as for those from {main}",
            "`moho_depth` is that of the side with more events, and `other_moho_depth` the other's.",
        ),
        "directional_unresolved": (
            "The change with back-azimuth is not explained",
            "note",
            "the receiver functions change with back-azimuth, but {reason}",
            "Add events from other back-azimuths, as with `prf.phases: [P, PP, PKP]`.",
        ),
        "directional_not_fitted": (
            "Dip and anisotropy were not sought",
            "note",
            "no dip or anisotropy was sought: {lack}",
            "Add events from other back-azimuths, as with `prf.phases: [P, PP, PKP]`.",
        ),
        "directional_not_moho": (
            "The dip or anisotropy is not the Moho's",
            "caution",
            "the {feature} belongs to the arrival at {time:.1f} s, but the inversion puts the Moho's Ps at "
            "{moho:.1f} s",
            "It belongs to another boundary, and is not resolved for the Moho.",
        ),
    },
    suggested_settings={
        "directional_not_fitted": {"prf": {"phases": ["P", "PP", "PKP"]}},
        "directional_unresolved": {"prf": {"phases": ["P", "PP", "PKP"]}},
    },
)
