"""Figures and the HTML report. Each `plot_` function takes opened products and returns a Matplotlib figure."""

from lithoflow.report.figures.arrivals import plot_prf_arrivals
from lithoflow.report.figures.comparisons import plot_reference, plot_variants
from lithoflow.report.figures.control import plot_control, plot_radiation
from lithoflow.report.figures.directional import plot_directional, plot_directional_map
from lithoflow.report.figures.events import plot_events
from lithoflow.report.figures.hk_and_pmp import plot_crust, plot_hk, plot_pmp, plot_pmp_event
from lithoflow.report.figures.inversion import plot_inversion, plot_inversion_fit, plot_lid
from lithoflow.report.figures.maps.stations import plot_map
from lithoflow.report.figures.maps.surface import plot_moho_section, plot_moho_surface
from lithoflow.report.figures.orientation import plot_orientation
from lithoflow.report.figures.p_stacks import plot_isotropic_section, plot_prf_moveout, plot_yearly_isotropic
from lithoflow.report.figures.p_waves import plot_harmonics, plot_prf_sections
from lithoflow.report.figures.paper import for_paper
from lithoflow.report.figures.profiles import plot_ccp, plot_pmp_profile
from lithoflow.report.figures.s_sections import plot_srf_directions, plot_srf_sections
from lithoflow.report.figures.s_waves import plot_depth_stacks, plot_screening, plot_srf_stacks

__all__ = [
    "for_paper",
    "plot_ccp",
    "plot_control",
    "plot_crust",
    "plot_depth_stacks",
    "plot_directional",
    "plot_directional_map",
    "plot_events",
    "plot_harmonics",
    "plot_hk",
    "plot_inversion",
    "plot_inversion_fit",
    "plot_isotropic_section",
    "plot_lid",
    "plot_map",
    "plot_moho_section",
    "plot_moho_surface",
    "plot_orientation",
    "plot_pmp",
    "plot_pmp_event",
    "plot_pmp_profile",
    "plot_prf_arrivals",
    "plot_prf_moveout",
    "plot_prf_sections",
    "plot_radiation",
    "plot_reference",
    "plot_screening",
    "plot_srf_directions",
    "plot_srf_sections",
    "plot_srf_stacks",
    "plot_variants",
    "plot_yearly_isotropic",
]
