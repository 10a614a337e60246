"""What differs between back-azimuths: a dipping Moho, anisotropy in the crust, or a step."""

from lithoflow.methods.directional.confirming import checked_against_inversion
from lithoflow.methods.directional.estimate import directional_structure

__all__ = ["checked_against_inversion", "directional_structure"]
