"""The whole configuration, and each station's view of it."""

import re
from fnmatch import fnmatchcase
from typing import Annotated, Any, Self

from pydantic import AfterValidator, BeforeValidator, Field, field_validator, model_validator

from lithoflow.inputs.station_list import station_name
from lithoflow.settings import (
    control,
    directional,
    hk,
    imported,
    inversion,
    network,
    orientation,
    p_waves,
    pmp,
    s_waves,
)
from lithoflow.settings.base import Date, Section, lower_keys, setting
from lithoflow.settings.control import Control
from lithoflow.settings.data import Acquire, Download, Source
from lithoflow.settings.directional import Directional
from lithoflow.settings.hk import Hk
from lithoflow.settings.imported import Imported
from lithoflow.settings.inversion import Inversion
from lithoflow.settings.network import Ccp, Export, Network, Profile, Report
from lithoflow.settings.orientation import Orientation
from lithoflow.settings.p_waves import Prf
from lithoflow.settings.pmp import Pmp
from lithoflow.settings.s_waves import Depth, Picks, Screening, Srf

_METHODS = (orientation, imported, p_waves, s_waves, directional, inversion, hk, pmp, control, network)
DECLARATIONS = [module.DECLARATION for module in _METHODS]
PHASES = ("P", "PP", "PKP", "S", "SKS", "ScS", "PmP")
FOLDER_NAME = r"[A-Za-z0-9][A-Za-z0-9_-]{0,63}"


def _listed(value: Any) -> Any:
    items = [] if value is None else value if isinstance(value, list | tuple) else [value]
    return [str(item) if type(item) is int else item for item in items]


def _folder_name(name: str) -> str:
    if not re.fullmatch(FOLDER_NAME, name):
        raise ValueError("a name holds only letters, digits, - and _, at most 64")
    return name


def _keys_and_values(value: Any) -> dict[str, Any]:
    if not isinstance(value, dict | None):
        raise ValueError("a variant holds settings, as in {hk: {vp: 6.5}}")
    return lower_keys(value or {})


def _by_phase(value: Any) -> dict[str, Any]:
    spellings = {name.lower(): name for name in ("all", *PHASES)}
    result = {}
    for key, events in (value if isinstance(value, dict) else {"all": value}).items():
        if str(key).lower() not in spellings:
            raise ValueError(f"'{key}' is none of {', '.join(spellings.values())}, nor a station")
        result[spellings[str(key).lower()]] = _listed(events)
    return result


Name = Annotated[str, AfterValidator(_folder_name)]
Overrides = Annotated[dict[str, Any], BeforeValidator(_keys_and_values)]
Members = Annotated[
    tuple[Annotated[str, AfterValidator(station_name)], ...], BeforeValidator(_listed), Field(min_length=1)
]


class StationSettings(Section):
    """Everything that one station may override."""

    start: Date | None = setting(None, "First origin time; by default the station's first day.")
    end: Date | None = setting(None, "Origin times are before this; by default the station's last day.")
    seed: int = setting(0, "Seed of the random numbers. The same seed gives the same results.", ge=0)
    exclude: dict[str, tuple[str, ...]] = setting(
        {}, "Event ids to drop: a list, or lists by phase, or either under a station's name."
    )
    source: Source = Field(default_factory=Source)
    acquire: Acquire = Field(default_factory=Acquire)
    imported: Imported = Field(default_factory=Imported)
    download: Download = Field(default_factory=Download)
    prf: Prf = Field(default_factory=Prf)
    orientation: Orientation = Field(default_factory=Orientation)
    directional: Directional = Field(default_factory=Directional)
    hk: Hk = Field(default_factory=Hk)
    inversion: Inversion = Field(default_factory=Inversion)
    srf: Srf = Field(default_factory=Srf)
    screening: Screening = Field(default_factory=Screening)
    depth: Depth = Field(default_factory=Depth)
    picks: Picks = Field(default_factory=Picks)
    control: Control = Field(default_factory=Control)
    pmp: Pmp = Field(default_factory=Pmp)
    report: Report = Field(default_factory=Report)
    export: Export = Field(default_factory=Export)

    @field_validator("exclude", mode="before")
    @classmethod
    def _read_exclusions(cls, value: Any) -> dict[str, Any]:
        """Flatten to keys `PHASE` and `NET.STA PHASE`."""
        flat: dict[str, Any] = {}
        for key, inner in (value if isinstance(value, dict) else {"all": value}).items():
            if "." not in str(key):
                flat |= _by_phase({key: inner})
                continue
            station, _, phase = key.partition(" ")
            lists = _by_phase({phase: inner} if phase else inner)
            flat |= {f"{station_name(station)} {name}": events for name, events in lists.items()}
        return flat

    @model_validator(mode="after")
    def _check_across_sections(self) -> Self:
        if self.start and self.end and self.start >= self.end:
            raise ValueError("start must be before end")
        if self.depth.is_inverted and not self.inversion.enabled:
            raise ValueError("depth.model: inverted needs inversion.enabled")
        if self.control.is_inverted and not self.inversion.enabled:
            raise ValueError("control.model: inverted needs inversion.enabled")
        start, end = self.screening.amp1_window
        if start < self.srf.window[0] or end > self.srf.window[1] or end - start < 1:
            raise ValueError("screening.amp1_window must lie inside srf.window and span 1 s or more")
        for name in ("prf", "srf", "pmp"):
            band = getattr(self, name).band
            if band and band[1] > self.acquire.sampling_rate / 2:
                raise ValueError(f"{name}.band must end below half of acquire.sampling_rate")
        return self

    def excluded(self, station: str) -> dict[str, list[str]]:
        """The event ids that this station drops, by phase."""
        result: dict[str, list[str]] = {}
        for key, events in self.exclude.items():
            pattern, _, phase = key.rpartition(" ")
            if fnmatchcase(station, pattern or "*"):
                for name in PHASES if phase == "all" else [phase]:
                    result[name] = sorted({*result.get(name, []), *events})
        return {phase: events for phase, events in result.items() if events}


class Config(StationSettings):
    """A configuration file."""

    stations: Any = setting(
        ..., "A list of `NET.STA`, patterns, or `{id: NET.STA, ...}` with overrides; or a CSV file."
    )
    groups: dict[Name, Members] = setting({}, "Named sets of stations whose SRFs are pooled.")
    profiles: dict[Name, Profile] = setting({}, "Named lines; see below.")
    variants: dict[Name, Overrides] = setting({}, "Named sets of settings, each for a further run.")
    sensitivity: bool = setting(False, "Run a standard set of variants, and warn where a depth moves.")
    reference: str | None = setting(
        None, "A table of other studies' Moho depths, to compare with.", min_length=1
    )
    reference_distance: float = setting(
        20.0,
        "Rows of `reference` with no matching code apply to stations within this distance (km).",
        ge=0,
        le=500,
    )
    network: Network = Field(default_factory=Network)
    ccp: Ccp = Field(default_factory=Ccp)

    @field_validator("groups", "profiles", "variants", mode="before")
    @classmethod
    def _empty_when_null(cls, value: Any) -> Any:
        return {} if value is None else value
