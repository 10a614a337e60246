"""From YAML files to checked settings, with one plain message for what is wrong."""

import difflib
from collections.abc import Iterable, Mapping
from fnmatch import fnmatchcase
from typing import Any, TypeVar, get_args

from pydantic import ValidationError

from lithoflow.errors import InputError
from lithoflow.files import PathLike, digest
from lithoflow.inputs.station_list import is_pattern, read_station_list, station_name
from lithoflow.inputs.text import read_text
from lithoflow.inputs.yaml_text import MAX_BYTES, parse_yaml
from lithoflow.settings.base import Section, lower_keys
from lithoflow.settings.config import Config, StationSettings
from lithoflow.settings.sensitivity import STANDARD_VARIANTS

MAX_STATIONS = 20_000
_SAME_IN_VARIANTS = {"download", "report", "export", "control"} | (
    Config.model_fields.keys() - StationSettings.model_fields.keys()
)
Model = TypeVar("Model", bound=Section)


def merge(base: Mapping[str, Any], override: Mapping[str, Any]) -> dict[str, Any]:
    """Merge key by key, in any letter case."""
    merged = dict(base)
    known = {str(key).lower(): key for key in base}
    for key, value in override.items():
        key = known.get(str(key).lower(), key)
        old = merged.get(key)
        if isinstance(old, Mapping) and isinstance(value, Mapping):
            value = merge(old, value)
        merged[key] = value
    return merged


def read_config_files(paths: Iterable[PathLike]) -> dict[str, Any]:
    raw: dict[str, Any] = {}
    for path in paths:
        content = parse_yaml(read_text(path, MAX_BYTES), str(path))
        if not isinstance(content, dict):
            raise InputError(f"{path} must hold keys, at least `stations:`.")
        raw = merge(raw, content)
    return raw


def section_of(kind: Any) -> type[Section] | None:
    """The section inside an annotation such as `dict[str, Profile]`, if there is one."""
    if isinstance(kind, type) and issubclass(kind, Section):
        return kind
    return next((inner_section for inner in get_args(kind) if (inner_section := section_of(inner))), None)


def _describe(error: Any, model: type[Section]) -> str:
    place = [str(part) for part in error["loc"] if part != "[key]"]
    key = ".".join(place)
    if error["type"] == "extra_forbidden":
        section = model
        for part in place[:-1]:
            if part in section.model_fields:
                section = section_of(section.model_fields[part].annotation) or section
        near = difflib.get_close_matches(place[-1], list(section.model_fields), 1, 0.5)
        advice = f"did you mean '{near[0]}'?" if near else f"the keys are {', '.join(section.model_fields)}."
        return f"unknown key '{key}': {advice}"
    if error["type"] == "missing":
        return f"'{key}' is missing: add it."
    message = error["msg"].removeprefix("Value error, ").replace("Input should", "should")
    if error["type"] == "model_type":
        message = "should hold keys and values"
    # A source is never echoed: it may be the URL with a password that is being refused.
    shown = (
        not isinstance(error["input"], dict) and "source" not in place and repr(error["input"]) not in message
    )
    given = f" (got {str(error['input'])[:60]})" if shown else ""
    return f"{key}: {message}{given}." if key else f"{message}."


def validate(model: type[Model], raw: Any, context: str) -> Model:
    try:
        return model.model_validate(raw)
    except ValidationError as error:
        raise InputError(f"{context}: {_describe(error.errors()[0], model)}") from None


class Configuration:
    """A checked configuration: the general settings, and the listed stations with their overrides."""

    def __init__(
        self, raw: Mapping[str, Any], name: str = "configuration", listed: list[Any] | None = None
    ) -> None:
        """`listed` stands for the content of a table of stations that was read earlier."""
        self.name = name
        self.raw = dict(raw)
        self.general = validate(Config, dict(raw), name)
        self._shared = {k: v for k, v in lower_keys(dict(raw)).items() if k in StationSettings.model_fields}
        self._by_overrides: dict[str, StationSettings] = {}
        self.entries: dict[str, dict[str, Any]] = {}
        self.listed = listed or self._station_entries()
        for entry in self.listed:
            try:
                overrides = lower_keys(entry) if isinstance(entry, dict) else {"id": entry}
                if "id" not in overrides:
                    raise InputError("an entry with overrides needs `id: NET.STA`")
                station = station_name(str(overrides.pop("id")))
            except ValueError as error:
                raise InputError(f"{name}: stations: {error}.") from None
            if self.entries.setdefault(station, overrides) != overrides:
                raise InputError(f"{name}: stations: {station} is listed twice with different settings.")
        self.patterns = [station for station in self.entries if is_pattern(station)]
        for station in self.entries:
            self.station(station)
        self.variants = {variant: Variant(self, variant) for variant in self._variant_names()}

    def _variant_names(self) -> list[str]:
        standard = list(STANDARD_VARIANTS) if self.general.sensitivity else []
        if taken := [name for name in self.general.variants if name in standard]:
            raise InputError(
                f"{self.name}: variants.{taken[0]}: `sensitivity` uses that name; choose another."
            )
        return [*self.general.variants, *standard]

    @property
    def station_file(self) -> str | None:
        """The table that lists the stations, if one does."""
        listed = self.general.stations
        is_file = isinstance(listed, str) and (
            listed.lower().endswith((".csv", ".txt", ".tsv")) or "/" in listed
        )
        return listed if is_file else None

    def _station_entries(self) -> list[Any]:
        listed = self.general.stations
        if isinstance(listed, str):
            listed = read_station_list(listed) if self.station_file else [listed]
        if not isinstance(listed, list | tuple) or not listed:
            raise InputError(f"{self.name}: stations: list at least one station, as [IU.ANMO].")
        if len(listed) > MAX_STATIONS:
            raise InputError(f"{self.name}: stations: more than the limit of {MAX_STATIONS}; split the run.")
        return list(listed)

    def station(self, station: str) -> StationSettings:
        """A station's settings: the general ones, then each matching pattern's, then its own."""
        names = [pattern for pattern in self.patterns if pattern != station and fnmatchcase(station, pattern)]
        layers = [self.entries[name] for name in [*names, station] if self.entries.get(name)]
        key = digest(layers)
        if key not in self._by_overrides:
            raw = self._shared
            for layer in layers:
                if isinstance(layer.get("exclude"), list | str):
                    layer = layer | {"exclude": {"all": layer["exclude"]}}
                if "exclude" in layer and isinstance(raw.get("exclude"), list | str):
                    raw = raw | {"exclude": {"all": raw["exclude"]}}
                raw = merge(raw, layer) | ({"source": layer["source"]} if "source" in layer else {})
            self._by_overrides[key] = validate(StationSettings, raw, f"{self.name}: station {station}")
        return self._by_overrides[key]


class Variant(Configuration):
    """The same stations with some settings changed. The changes come after each station's own."""

    def __init__(self, main: Configuration, variant: str) -> None:
        self.name, self.raw, self.general = f"{main.name}: variants.{variant}", main.raw, main.general
        self.entries, self.listed, self.patterns, self.variants = main.entries, main.listed, main.patterns, {}
        self._main, self._variant = main, variant
        self._by_main_settings: dict[int, StationSettings] = {}
        if fixed := sorted(_SAME_IN_VARIANTS & set(main.general.variants.get(variant, {}))):
            raise InputError(
                f"{self.name}: '{fixed[0]}' cannot differ in a variant: move it to the top level."
            )
        for station in self.entries:
            self.station(station)

    def station(self, station: str) -> StationSettings:
        settings = self._main.station(station)
        if id(settings) not in self._by_main_settings:
            stated = self.general.variants.get(self._variant)
            changes = STANDARD_VARIANTS[self._variant](settings) if stated is None else stated
            raw = merge(settings.model_dump(exclude_defaults=True), changes)
            raw |= {key: changes[key] for key in ("source", "exclude") if key in changes}
            self._by_main_settings[id(settings)] = validate(StationSettings, raw, self.name)
        return self._by_main_settings[id(settings)]
