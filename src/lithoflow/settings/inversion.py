"""Settings of the inversion."""

from typing import Annotated, Literal

from pydantic import Field

from lithoflow.settings.base import CrustDepth, CrustDepths, Ordered, Section, setting

CrustVp = Annotated[float, Field(ge=5, le=7.5)]
Ratio = Annotated[float, Field(ge=1.5, le=2.3)]
MantleVs = Annotated[float, Field(ge=4, le=5)]
MantleVp = Annotated[float, Field(ge=7.6, le=8.8)]
PsDelay = Annotated[float, Field(ge=0.3, le=16)]
SedimentVs = Annotated[float, Field(ge=0.05, le=3.5)]


class Inversion(Section):
    """The Bayesian inversion for the crust (Kim & Rhie)."""

    enabled: bool = setting(True, "Invert the receiver functions.")
    data: Literal["isotropic", "mean"] = setting(
        "isotropic", "The `isotropic` RRF or, for comparison, the plain `mean`."
    )
    dispersion: str | None = setting(
        None, "Surface-wave velocities: a table, a SURF96 file, or maps.", min_length=1
    )
    priors: str | None = setting(
        None, "A table by station, or a regional grid, of the Moho's depth, Vp or Vp/Vs.", min_length=1
    )
    ps_time: tuple[PsDelay, Annotated[float, Field(ge=0.02, le=3)]] | None = setting(
        None, "Your own pick of the Moho's Ps: its delay and standard error (s), at a slowness of 0.06 s/km."
    )
    use_pmp: bool = setting(True, "Let the PmP records constrain Vp.")
    use_s: bool = setting(True, "Fit the stacks of S receiver functions too. The lid needs them.")
    min_s_events: int = setting(10, "Fewest S receiver functions for that.", ge=5)
    moho_depths: CrustDepths | None = setting(
        None,
        "A range (km) for the Moho, in place of the elevation's prior. "
        "Its bounds are otherwise 10 to 90 on land, and 3 to 50 under water.",
    )
    moho_depth: tuple[CrustDepth, Annotated[float, Field(ge=0.1, le=50)]] | None = setting(
        None, "Or a depth and its standard error (km), known from other evidence."
    )
    use_elevation: bool = setting(
        True, "Expect a thicker crust under high land. If not, all depths are alike."
    )
    vp: Annotated[tuple[CrustVp, CrustVp], Ordered] = setting(
        (5.9, 6.9), "Central 95 % of the normal prior of the crust's mean Vp (km/s)."
    )
    vp_shift: float = setting(
        0.0, "Added to the prior of Vp (km/s), also where a table gives it.", ge=-1, le=1
    )
    vp_vs: Annotated[tuple[Ratio, Ratio], Ordered] = setting((1.6, 1.92), "The same for its Vp/Vs.")
    mantle_vs: Annotated[tuple[MantleVs, MantleVs], Ordered] = setting(
        (4.25, 4.75), "The same for Vs (km/s) under the Moho."
    )
    mantle_vp: Annotated[tuple[MantleVp, MantleVp], Ordered] = setting(
        (7.75, 8.45), "The same for Vp (km/s) under the Moho."
    )
    max_moho_width: float = setting(14.0, "Thickest gradient (km) at the Moho.", ge=0, le=20)
    crust_layers: int = setting(9, "Most layers of the crust below any sediment or ice.", ge=1, le=11)
    mantle_layers: int = setting(5, "Most layers of the mantle.", ge=1, le=11)
    sediment_layers: int = setting(4, "Most layers of sediment.", ge=0, le=6)
    sediment_vs: Annotated[tuple[SedimentVs, SedimentVs], Ordered] = setting(
        (0.15, 3.0), "Bounds of their Vs (km/s)."
    )
    max_cover: float = setting(18.0, "Thickest ice and sediment together (km).", ge=0, le=30)
    ice_probability: float = setting(0.05, "Prior probability of an ice sheet, on land.", ge=0, le=0.5)
    melt_probability: float = setting(0.02, "That of a layer of melt in the crust.", ge=0, le=0.5)
    slab_probability: float = setting(0.02, "That of a slab's crust in the mantle.", ge=0, le=0.5)
    water_depth: float | None = setting(
        None, "Water (km) over the sensor, for all stages; by default the metadata tell.", ge=0, le=11
    )
    min_events: int = setting(3, "Fewest receiver functions for an inversion.", ge=3)
    max_interval: float | None = setting(
        None,
        "A wider 95 % interval (km) of the Moho is not resolved. By default a quarter of its depth.",
        gt=0,
    )
    effort: float = setting(1.0, "How long sampling may go on; 1 is 10 to 25 CPU-s.", ge=0.05, le=100)

    def moho_bounds(self, under_water: bool) -> tuple[float, float]:
        """The least and the greatest depth (km) that the prior allows."""
        if self.moho_depths:
            return self.moho_depths
        if self.moho_depth:
            mean, error = self.moho_depth
            return max(mean - 5 * error, 3), min(mean + 5 * error, 120)
        return (3, 50) if under_water else (10, 90)

    def input_files(self) -> list[str]:
        return [path for path in (self.dispersion, self.priors) if path]
