"""Settings of the search for dip, anisotropy and steps."""

from lithoflow.settings.base import Section, setting


class Directional(Section):
    """A dipping Moho, anisotropy in the crust, and a step in the Moho."""

    enabled: bool = setting(True, "Fit them to the radial and transverse P receiver functions.")
    correct_depths: bool = setting(True, "Let the inversion and H-κ allow for what is resolved.")
    min_events: int = setting(10, "Fewest receiver functions for a fit.", ge=6)
