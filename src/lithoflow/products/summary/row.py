"""The columns of the summary."""

import math
from dataclasses import dataclass, fields

NAN = math.nan


@dataclass
class Row:
    """The columns of summary.csv, in order."""

    station: str
    status: str
    latitude: float = NAN
    longitude: float = NAN
    elevation: float = NAN
    prf_count: int = 0
    srf_count: int = 0
    pmp_count: int = 0
    epoch_count: int = 0
    misorientation: float = NAN
    misorientation_std: float = NAN
    moho_depth: float = NAN
    moho_depth_std: float = NAN
    vp: float = NAN
    vp_std: float = NAN
    vp_vs: float = NAN
    vp_vs_std: float = NAN
    hk_moho_depth: float = NAN
    hk_moho_depth_std: float = NAN
    hk_vp_vs: float = NAN
    hk_vp_vs_std: float = NAN
    pmp_moho_depth: float = NAN
    pmp_moho_depth_std: float = NAN
    t_pmp_reference: float = NAN
    t_pmp_reference_std: float = NAN
    srf_moho_depth: float = NAN
    srf_moho_depth_std: float = NAN
    negative_gradient_depth: float = NAN
    negative_gradient_depth_std: float = NAN
    hk_resolved: bool = False
    pmp_resolved: bool = False
    vp_assumed: bool = False
    detail: str = ""
    attention: str = ""
    site: str = ""
    moho_lower: float = NAN
    moho_upper: float = NAN
    moho_resolved: bool = False
    moho_basis: str = ""
    cover_thickness: float = NAN
    moho_below_sea_level: float = NAN
    p410_depth: float = NAN
    p410_depth_std: float = NAN
    p660_depth: float = NAN
    p660_depth_std: float = NAN
    transition_zone_thickness: float = NAN
    transition_zone_thickness_std: float = NAN
    negative_gradient_explained: bool = False
    srf_moho_doubtful: bool = False
    moho_dip: float = NAN
    moho_dip_lower: float = NAN
    moho_dip_upper: float = NAN
    moho_dip_direction: float = NAN
    moho_dip_direction_lower: float = NAN
    moho_dip_direction_upper: float = NAN
    dip_resolved: bool = False
    fast_axis: float = NAN
    fast_axis_lower: float = NAN
    fast_axis_upper: float = NAN
    split_time: float = NAN
    split_time_lower: float = NAN
    split_time_upper: float = NAN
    anisotropy_resolved: bool = False
    other_moho_kind: str = ""
    other_moho_depth: float = NAN
    other_moho_lower: float = NAN
    other_moho_upper: float = NAN
    moho_side_from: float = NAN
    moho_side_to: float = NAN
    other_side_from: float = NAN
    other_side_to: float = NAN
    lid_depth: float = NAN
    lid_depth_lower: float = NAN
    lid_depth_upper: float = NAN
    lid_drop: float = NAN
    lid_drop_lower: float = NAN
    lid_drop_upper: float = NAN
    lid_probability: float = NAN
    lid_resolved: bool = False
    network_moho_depth: float = NAN
    network_moho_lower: float = NAN
    network_moho_upper: float = NAN
    network_moho_resolved: bool = False
    moho_assumes: str = ""
    dipping_boundary: str = ""
    why_unresolved: str = ""
    orientation_history: str = ""


COLUMNS = [column.name for column in fields(Row)]
# Those of overview.csv.
OVERVIEW_COLUMNS = [
    "station", "latitude", "longitude", "elevation", "prf_count", "moho_depth", "moho_lower", "moho_upper",
    "moho_resolved", "vp_vs", "vp_vs_std", "moho_assumes",
]  # fmt: skip
