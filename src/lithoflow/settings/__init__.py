"""Typed settings: the one place where defaults and limits stand."""

from lithoflow.settings.control import Control
from lithoflow.settings.directional import Directional
from lithoflow.settings.hk import Hk
from lithoflow.settings.inversion import Inversion
from lithoflow.settings.network import Ccp, Grid, Network, Profile
from lithoflow.settings.orientation import Orientation
from lithoflow.settings.p_waves import Prf
from lithoflow.settings.pmp import Pmp
from lithoflow.settings.s_waves import Depth, Picks, Screening, Srf

__all__ = [
    "Ccp",
    "Control",
    "Depth",
    "Directional",
    "Grid",
    "Hk",
    "Inversion",
    "Network",
    "Orientation",
    "Picks",
    "Pmp",
    "Prf",
    "Profile",
    "Screening",
    "Srf",
]
