"""Settings for receiver functions that another program made."""

import re
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, model_validator

from lithoflow.settings.base import Section, setting


def _header(pattern: str, example: str) -> AfterValidator:
    def check(name: str) -> str:
        if not re.fullmatch(pattern, name.lower()):
            raise ValueError(f"give the name of a SAC header, such as {example}")
        return name.lower()

    return AfterValidator(check)


class Imported(Section):
    """For `source.receiver_functions`: what their files do not say, or say in a way that is not known."""

    slowness_header: Annotated[str, _header(r"(user|t|resp)\d|distance", "user3")] | None = setting(
        None, "The SAC header that holds the slowness; or `distance`, to compute it from that."
    )
    slowness_unit: Literal["s/km", "s/deg", "s/rad"] | None = setting(
        None, "Its unit: `s/km`, `s/deg` or `s/rad`. By default it is guessed from the values."
    )
    gauss_header: Annotated[str, _header(r"(user|t|resp)\d", "user2")] | None = setting(
        None, "The SAC header that holds the Gaussian's a."
    )
    onset_header: Annotated[str, _header(r"[abo]|t\d", "t1")] | None = setting(
        None, "The SAC header from which `onset` counts."
    )
    onset: float | None = setting(
        None, "The time (s) of the direct P after that header, or after the usual zero.", ge=-3600, le=3600
    )
    gauss: float | None = setting(None, "The Gaussian's a, in exp(−ω²/4a²), of all files.", ge=0.1, le=20)
    spike: Literal["area", "height"] | None = setting(
        None, "Whether a unit spike has an `area` or a `height` of 1."
    )
    rotation: Literal["zrt", "lqt", "psh"] | None = setting(
        None, "The components, whatever their channel codes: `zrt`, `lqt` or `psh`."
    )
    moveout: Literal["Ps", "PpPs", "PpSs"] | None = setting(
        None, "The phase of a moveout to the header's slowness, which is then undone: `Ps`, `PpPs` or `PpSs`."
    )
    columns: tuple[Literal["time", "radial", "transverse", "error"], ...] | None = setting(
        None, "For a text table: its columns in order, from `time`, `radial`, `transverse` and `error`."
    )
    slowness: float | None = setting(
        None, "The slowness of a stack whose file gives none, in s/km or s/deg.", gt=0.01, le=700
    )
    back_azimuth: float | None = setting(None, "The back-azimuth (°) of such a stack.", ge=-360, le=360)
    stacked: bool = setting(False, "Take every file as a stack of many events, even if it names an event.")

    @model_validator(mode="after")
    def _check_table(self) -> Self:
        if self.columns is None:
            return self
        if not {"time", "radial"} <= set(self.columns) or len(set(self.columns)) < len(self.columns):
            raise ValueError("columns must name time and radial, and no column twice")
        if self.slowness is None:
            raise ValueError("a text table has no slowness: add it, as in slowness: 0.06")
        return self

    def of_headers(self) -> "Imported":
        """Only what is needed to read a file's header."""
        names = ("slowness_header", "slowness_unit", "gauss_header", "onset_header", "columns", "slowness")
        return Imported(**{name: getattr(self, name) for name in names})
