"""What differs between back-azimuths: a dipping Moho, anisotropy in the crust, or a step."""

from lithoflow.methods.directional.estimate import directional_structure

__all__ = ["directional_structure"]
