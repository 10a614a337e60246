"""The Moho as a surface, from stations that are neighbours."""

from lithoflow.methods.surface.estimate import moho_surface
from lithoflow.methods.surface.sections import moho_section

__all__ = ["moho_section", "moho_surface"]
