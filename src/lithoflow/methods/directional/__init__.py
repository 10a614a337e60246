"""What differs between back-azimuths: a dipping Moho, anisotropy in the crust, or a step."""

from lithoflow.methods.directional.estimate import directional_structure
from lithoflow.methods.directional.moho_check import checked_against_inversion

__all__ = ["checked_against_inversion", "directional_structure"]
