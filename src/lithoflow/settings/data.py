"""Settings for where the data come from and how they are read."""

import re
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, field_validator, model_validator

from lithoflow.inputs.station_list import station_name
from lithoflow.settings.base import Section, setting

GEOPHONES = ("DP", "GP", "EP")


def _location(value: Any) -> str:
    # An integer arrives when another program parsed the YAML: 00 became 0.
    code = f"{value:02d}" if type(value) is int else "" if value is None else str(value).strip().upper()
    if not re.fullmatch(r"[A-Z0-9*?-]{0,8}", code):
        raise ValueError("a location code holds only letters and digits")
    return "" if code == "--" else code


def _band(value: str) -> str:
    code = value.upper()[:2] if re.fullmatch(r"..[?*]", value) else value.upper()
    if not re.fullmatch(r"[A-Z?]{2}|[A-Z]?\*", code):
        raise ValueError("a band is the first two letters of a channel code, as BH")
    return code


def _channel(value: str) -> str:
    location, _, code = value.strip().upper().rpartition(".")
    if not re.fullmatch(r"[A-Z0-9?]{0,3}", code):
        raise ValueError("write a location, a dot, and a band or a channel, as 00.BH or .BHZ")
    return f"{_location(location)}.{code}"


Code = Annotated[str, AfterValidator(_channel)]


class Source(Section):
    """Where the data are: each an FDSN provider, a URL, or a local file, folder or glob."""

    waveforms: str = setting(
        "EARTHSCOPE",
        "miniSEED, SAC or another [format](own-data.md). `FEDERATOR` and `EIDA-ROUTING` look up the data centre.",
        min_length=1,
    )
    inventory: str | None = setting(
        None,
        "StationXML or another format. By default the waveform provider's, or the SAC headers.",
        min_length=1,
    )
    events: str | None = setting(
        None,
        "QuakeML, a table or another format. By default `USGS`, or the headers of local SAC files.",
        min_length=1,
    )
    moment_tensors: str | None = setting(
        None, "A local NDK or QuakeML file whose tensors are matched to the events.", min_length=1
    )

    receiver_functions: str | None = setting(
        None,
        "Local files of finished receiver functions, in place of waveforms and events.",
        min_length=1,
    )

    @model_validator(mode="after")
    def _check_alone(self) -> Self:
        others = [self.events, self.moment_tensors]
        if self.receiver_functions and (
            any(others) or self.waveforms != Source.model_fields["waveforms"].default
        ):
            raise ValueError(
                "receiver_functions carry their own events: give no other source with them but an inventory"
            )
        return self

    @field_validator("waveforms", "inventory", "events")
    @classmethod
    def _refuse_secrets(cls, value: str | None) -> str | None:
        if value and re.match(r"(?i)https?://([^/]*@|.*\?)", value):
            raise ValueError("give a URL without a password or query; see download.credentials")
        return value


class Acquire(Section):
    """How recordings become windows."""

    sampling_rate: float = setting(10.0, "Working rate (Hz).", ge=2, le=50)
    bands: tuple[Annotated[str, AfterValidator(_band)], ...] = setting(
        ("BH", "HH", "SH", "EH", "MH", "CH", "DH", "BL", "HL", "BX", "HX", "MX", *GEOPHONES),
        "Accepted band and instrument codes, best first.",
        min_length=1,
    )
    locations: tuple[Annotated[str, BeforeValidator(_location)], ...] = setting(
        ("", "00", "*"), "Accepted location codes, best first; `*` is any other, lowest first.", min_length=1
    )
    rename: dict[Code, Code] = setting(
        {},
        'The metadata\'s code for one in your files, by sensor or channel: `{"00.BH": ".BH", ".BHN": ".BH1"}`.',
    )
    name_in_files: Annotated[str, AfterValidator(station_name)] | None = setting(
        None, "The station's `NET.STA` in your files, if the metadata call it otherwise."
    )
    sac_origin: Literal["header", "reference"] = setting(
        "header", "`reference` states that SAC files with no `o` have the origin as their reference time."
    )
    travel_time_model: str = setting(
        "iasp91", "`iasp91`, `ak135`, `prem`, or a whole-Earth .tvel or .nd file."
    )
    units: Literal["auto", "counts", "physical"] = setting(
        "auto",
        "`counts` are divided by the metadata's gains, and `physical` units are not. "
        "`auto` goes by the samples and by SAC's `idep`.",
    )
    reject_clipped: bool = setting(True, "Reject a record with flat-topped peaks.")
    check_timing: bool = setting(
        True, "Measure P against its predicted time, and realign a clock that is clearly off."
    )
    max_site_distance: float | None = setting(
        1.0, "Records from further than this (km) from the station's main site are not used.", gt=0
    )
    max_channel_ratio: float | None = setting(
        30.0, "A channel this many times weaker than another, in noise and in signal, is dead.", gt=1
    )


class Download(Section):
    """How web services are used."""

    cache: str = setting("cache", "Folder of downloads, indexes and locks.", min_length=1)
    connections: int = setting(2, "Open connections per data centre, over all jobs.", ge=1, le=10)
    windows_per_request: int = setting(50, "Time windows in one bulk request.", ge=1, le=2000)
    retries: int = setting(6, "Further attempts at a failed request.", ge=0, le=100)
    backoff: float = setting(1.0, "Wait (s) before the first retry; it doubles each time.", ge=0, le=600)
    timeout: float = setting(120.0, "Time (s) without an answer after which an attempt fails.", gt=0, le=3600)
    deadline: float = setting(900.0, "Total time (s) for one request with its retries.", gt=0, le=86400)
    credentials: str | None = setting(None, "Path of a YAML file of credentials by data centre.")
    routing_url: str | None = setting(None, "Query URL of a routing service other than the standard one.")
