"""Settings, variables and findings of the products that span stations."""

from typing import Literal, Self

from pydantic import model_validator

from lithoflow.settings.base import MAX_RESAMPLES, Position, Section, setting
from lithoflow.settings.declaration import Declaration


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


DECLARATION = Declaration(
    topic="groups and images",
    variables={
        "km": {
            "station_position": "distance of the station along the line",
            "reflection_position": "distance of the reflection point along the profile",
            "network_moho_depth": "depth of the Moho under the station, from its own data and its neighbours'",
            "network_moho_lower": "lower end of its 95 % interval",
            "network_moho_upper": "upper end of its 95 % interval",
            "neighbours_moho_depth": "depth of the Moho that the neighbours alone expect under the station",
            "length_scale": "mean distance between breaks in the Moho",
        },
        "s": {
            "t_pmp_smooth": "smoothed PmP time at the reference slowness",
        },
        "1": {
            "station_stack": "mean radial receiver function of the station, in depth",
            "network_moho_resolved": "whether network_moho_depth can be trusted",
            "network_number": "which set of neighbours the station belongs to, from 1",
            "contradicted": "whether the station's neighbours contradict it",
            "roughness": "scale of the change in the Moho's depth over 30 km, as a share of it",
            "misleading_share": "share of resolved stations that are taken to mislead",
            "p_amplitude": "stacked P receiver function",
            "p_hits": "number of P receiver functions in the Fresnel zone",
            "p_weight": "summed weight of the P receiver functions",
            "s_hits": "number of S receiver functions in the Fresnel zone",
            "s_weight": "summed weight of the S receiver functions",
        },
    },
    findings={
        "neighbours_contradict": (
            "The neighbours expect another depth",
            "caution",
            "its Moho at {depth:.0f} km is contradicted by its neighbours, which expect {expected:.0f} km",
            "Compare its receiver functions with theirs: a multiple may pass for Ps, or the feature be local.",
        ),
        "group_partly_under_cover": (
            "Part of the group is on sediment or ice",
            "note",
            "{share:.0%} of the group's records are from stations on or under {cover}",
            "Leave those stations out of the group to see whether the picks change.",
        ),
        "empty_group": (
            "The group has no S receiver function",
            "note",
            "no S receiver function at any station of the group",
            "See its `records.csv`.",
        ),
        "empty_image": (
            "The image is empty",
            "note",
            "no {waves} receiver function converts here",
            "Move or widen the profile or the grid.",
        ),
        "relief": (
            "The stations' elevations differ much",
            "caution",
            "depths are below each station, and their elevations differ by {relief:.1f} km",
            "Set `depth.datum: sea_level`.",
        ),
        "no_elevation": (
            "Some stations have no elevation",
            "caution",
            "{count} stations with no elevation, such as {station}, are placed at sea level",
            "Complete their metadata.",
        ),
        "no_pmp_curve": (
            "Too few PmP picks for a curve",
            "note",
            "no PmP curve: fewer than 3 picks meet the profile's limits ({counts})",
            "Loosen the profile's `min_stations` or `max_azimuth_offset`.",
        ),
    },
)
