"""Settings of the products that span stations."""

from typing import Literal, Self

from pydantic import model_validator

from lithoflow.settings.base import MAX_RESAMPLES, Position, Section, setting


class Network(Section):
    """The Moho as a surface, from stations that are neighbours."""

    enabled: bool = setting(
        True, "Combine neighbours. If not, `moho.nc` and the `network_` columns are empty."
    )
    max_distance: float = setting(200.0, "Greatest distance (km) between neighbours.", gt=0, le=2000)
    spacing: float | None = setting(
        None, "Distance (°) between the grid's rows; by default from the station spacing.", ge=0.001, le=5
    )
    max_interval: float | None = setting(
        None, "A wider 95 % interval (km) is not resolved. By default a quarter of the depth.", gt=0
    )


class Profile(Section):
    """A line along which stations are imaged."""

    start: Position = setting(..., "Latitude and longitude (°) of one end.")
    end: Position = setting(..., "Latitude and longitude (°) of the other.")
    half_width: float = setting(50.0, "Greatest distance (km) from the line.", gt=0, le=2000)
    spacing: float = setting(10.0, "Distance (km) between nodes.", ge=0.5, le=500)
    min_stations: int = setting(6, "PmP: fewest stations that picked an event.", ge=1)
    max_azimuth_offset: float | None = setting(
        15.0, "PmP: greatest angle (°) between the back-azimuth and the line.", ge=0, le=90
    )
    smoothing: float | None = setting(None, "PmP: weight of smoothness; from the data when null.", gt=0)

    @model_validator(mode="after")
    def _check_length(self) -> Self:
        east = (self.end[1] - self.start[1]) % 360
        same = self.start[0] == self.end[0] and (east == 0 or abs(self.start[0]) == 90)
        if same or (self.start[0] == -self.end[0] and east == 180):
            raise ValueError("start and end must be neither the same point nor antipodes")
        return self


class Grid(Section):
    """A volume for common-conversion-point stacks."""

    south_west: Position = setting(..., "Latitude and longitude (°) of one corner.")
    north_east: Position = setting(..., "The opposite corner; longitudes may run to 360.")
    spacing: float = setting(0.25, "Distance (°) between nodes.", ge=0.01, le=10)

    @model_validator(mode="after")
    def _check_corners(self) -> Self:
        if any(low >= high for low, high in zip(self.south_west, self.north_east)):
            raise ValueError("north_east must lie north and east of south_west")
        return self


class Ccp(Section):
    """Common-conversion-point stacks."""

    max_depth: float = setting(200.0, "Deepest level (km).", ge=20, le=800)
    depth_step: float = setting(1.0, "Distance (km) between levels.", ge=0.25, le=20)
    p_period: float = setting(
        2.0, "Period (s) that sets the Fresnel zone of P receiver functions.", gt=0, le=60
    )
    s_period: float = setting(
        6.0, "Period (s) that sets the Fresnel zone of S receiver functions.", gt=0, le=60
    )
    resamples: int = setting(100, "Bootstrap resamples.", ge=20, le=MAX_RESAMPLES)
    grid: Grid | None = setting(None, "A 3-D grid, written to `results/ccp.nc`.")


class Report(Section):
    """The HTML report."""

    enabled: bool = setting(True, "Draw the report.")
    formats: tuple[Literal["png", "pdf", "svg"], ...] = setting((), "Also save figures as `pdf` or `svg`.")


class Export(Section):
    """Files for other programs."""

    formats: tuple[Literal["rf", "seispy", "text"], ...] = setting(
        (), "Written by every run: `rf`, `seispy` (SAC) and `text`. The target `export` writes all three."
    )
