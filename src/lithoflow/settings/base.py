"""What every section of the configuration shares: strict keys, forgiving spelling, bounded values."""

import re
from datetime import UTC, date, datetime
from typing import Annotated, Any, Literal, get_args, get_origin

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, model_validator

from lithoflow.inputs.dates import parse_date


def lower_keys(mapping: dict[Any, Any]) -> dict[str, Any]:
    lowered: dict[str, Any] = {}
    for key, value in mapping.items():
        if (name := str(key).strip().lower()) in lowered:
            raise ValueError(f"the key '{name}' is given twice")
        lowered[name] = value
    return lowered


def _respell(value: Any, kind: Any) -> Any:
    """Match choices in any letter case, read decimal commas, and take one item for a list of one."""
    origin = get_origin(kind)
    arguments = get_args(kind)
    if origin is Annotated:
        return _respell(value, arguments[0])
    if type(None) in arguments:
        return value if value is None else _respell(value, arguments[0])
    if origin is tuple:
        items = value if isinstance(value, list | tuple) else [value]
        return [_respell(item, arguments[0]) for item in items]
    if origin is Literal and isinstance(value, str):
        return next((choice for choice in arguments if choice.lower() == value.strip().lower()), value)
    if kind in (float, int) and isinstance(value, bool):
        return str(value)  # refused as text, where it would pass as 0 or 1
    if kind is float and isinstance(value, str) and not re.fullmatch(r"[1-9]\d*,\d{3}", value):
        return value.replace(",", ".").replace("\u2212", "-")
    if isinstance(kind, type) and issubclass(kind, Section) and value is None:
        return {}
    return value


def _short_description(schema: dict[str, Any], section: Any) -> None:
    schema["description"] = section.purpose()


class Section(BaseModel):
    """A group of settings."""

    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        allow_inf_nan=False,
        defer_build=True,
        str_strip_whitespace=True,
        json_schema_extra=_short_description,
    )

    @classmethod
    def __pydantic_init_subclass__(cls, **options: Any) -> None:
        """List the settings in the docstring, so that `help(Hk)` explains them."""
        lines = [cls.purpose(), "", "Parameters", "----------"]
        for name, field in cls.model_fields.items():
            if field.description:
                default = "" if field.is_required() else f" : default {field.default!r}"
                lines += [name + default, f"    {field.description}"]
        cls.__doc__ = "\n".join(lines)

    @classmethod
    def purpose(cls) -> str:
        """The docstring's first line."""
        return str(cls.__doc__).partition("\n")[0]

    @model_validator(mode="before")
    @classmethod
    def _forgive_spelling(cls, data: Any) -> Any:
        if not isinstance(data, dict):
            return data
        fields = cls.model_fields
        return {
            key: _respell(value, fields[key].annotation) if key in fields else value
            for key, value in lower_keys(data).items()
        }

    def input_files(self) -> list[str]:
        """The settings that may name a file. A job that reads this section reruns when such a file changes."""
        return []


def setting(default: Any, description: str, **limits: Any) -> Any:
    """Declare a setting: its default, its line in the reference, and its bounds."""
    return Field(default, description=description, **limits)


def _to_date(value: Any) -> datetime:
    if isinstance(value, datetime):
        return value if value.tzinfo else value.replace(tzinfo=UTC)
    return parse_date(value.isoformat() if isinstance(value, date) else str(value))


def _check_order(pair: tuple[float, float]) -> tuple[float, float]:
    if pair[0] >= pair[1]:
        raise ValueError("the first value must be below the second")
    return pair


def _check_unique(items: tuple[Any, ...]) -> tuple[Any, ...]:
    if len(set(items)) < len(items):
        raise ValueError("a value is listed twice")
    return items


def require_inside(section: Section, outer: str, *inner: str) -> None:
    low, high = getattr(section, outer)
    for name in inner:
        start, end = getattr(section, name)
        if start < low or end > high:
            raise ValueError(f"{name} [{start:g}, {end:g}] must lie inside {outer} [{low:g}, {high:g}]")
        if end - start < 1:
            raise ValueError(f"{name} must be at least 1 s long")


Ordered = AfterValidator(_check_order)
Unique = AfterValidator(_check_unique)
Date = Annotated[datetime, BeforeValidator(_to_date)]

Seconds = Annotated[float, Field(ge=-300, le=300)]
Degrees = Annotated[float, Field(ge=0, le=180)]
Hertz = Annotated[float, Field(ge=0.001, le=50)]
Kilometres = Annotated[float, Field(ge=0, le=800)]
Slowness = Annotated[float, Field(ge=0, le=0.2)]
CrustDepth = Annotated[float, Field(ge=3, le=120)]
CrustSpeed = Annotated[float, Field(ge=3, le=8)]
SpeedRatio = Annotated[float, Field(ge=1.3, le=3)]

Window = Annotated[tuple[Seconds, Seconds], Ordered]
Distances = Annotated[tuple[Degrees, Degrees], Ordered]
Band = Annotated[tuple[Hertz, Hertz], Ordered]
Depths = Annotated[tuple[Kilometres, Kilometres], Ordered]
Slownesses = Annotated[tuple[Slowness, Slowness], Ordered]
CrustDepths = Annotated[tuple[CrustDepth, CrustDepth], Ordered]
CrustSpeeds = Annotated[tuple[CrustSpeed, CrustSpeed], Ordered]
SpeedRatios = Annotated[tuple[SpeedRatio, SpeedRatio], Ordered]
Position = tuple[Annotated[float, Field(ge=-90, le=90)], Annotated[float, Field(ge=-180, le=360)]]
MAX_RESAMPLES = 20_000
