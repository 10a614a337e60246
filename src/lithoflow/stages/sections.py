"""The lines along which the Moho is drawn."""

import xarray as xr

from lithoflow.methods.surface.sections import lines_of, stations_along
from lithoflow.settings import Profile


def section_lines(surface: xr.Dataset, profiles: dict[str, Profile]) -> dict[str, Profile]:
    """The configured profiles, and the lines of stations that none of them follows."""
    followed = {station for line in profiles.values() for station in stations_along(surface, line)}
    station_lines = [
        line for line in lines_of(surface) if not stations_along(surface, line).keys() <= followed
    ]
    # A profile's name has no full stop, so these cannot clash.
    return profiles | {f"line.{number}": line for number, line in enumerate(station_lines, 1)}
