"""The usual spellings of dates, read as UTC. Ambiguous ones are refused."""

import calendar
import re
from collections.abc import Iterable
from datetime import UTC, datetime, timedelta

from lithoflow.errors import InputError

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_MONTHS = "january february march april may june july august september october november december"
_CLOCK = re.compile(
    r"(?:t|[\s,_]+)(?P<hour>\d{1,2}):(?P<minute>\d\d)(?::(?P<second>\d\d(?:[.,]\d+)?))?"
    r"\s*(?P<half>[ap]m)?\s*(?:z|utc|gmt)?\s*(?P<offset>[+-]\d\d(?::?\d\d)?)?$"
)
_PACKED = re.compile(r"(\d{8})[t_ ]?(\d\d)(\d\d)(\d\d(?:\.\d+)?)z?")
_YEAR_LAST = re.compile(r"(\d{1,2})([/.-]) ?(\d{1,2})\2 ?(\d{4})")
DAY = 86400  # s


class AmbiguousDate(InputError):
    """The day and the month cannot be told apart."""


def day_comes_first(texts: Iterable[str]) -> bool | None:
    """Whether a column of dates such as 25/01/2020 proves its order; None when it does not."""
    pairs = [(int(m[1]), int(m[3])) for text in texts if (m := _YEAR_LAST.match(text.strip()))]
    day_first, month_first = (any(pair[place] > 12 for pair in pairs) for place in (0, 1))
    return day_first if day_first != month_first else None


def states_zone(text: str) -> bool:
    return bool(
        re.search(r"(?i)(:\d\d([.,]\d+)?\s*([ap]m)?\s*[+-]\d\d(:?\d\d)?|\d\s*(z|utc|gmt)\S*)\s*$", text)
    )


def parse_date(text: str, day_first: bool | None = None, need_seconds: bool = False) -> datetime:
    """Read a date, with or without a time of day."""
    cleaned = " ".join(text.lower().lstrip("'").split())
    if packed := _PACKED.fullmatch(cleaned):
        cleaned = "{} {}:{}:{}".format(*packed.groups())
    clock = _CLOCK.search(cleaned)
    if need_seconds and not (clock and clock["second"]):
        raise InputError(f"{text[:40]!r} gives no time to the second: write it as 2015-01-31T12:00:00")
    try:
        day = _parse_day(cleaned[: clock.start()] if clock else cleaned, day_first)
        return day + _time_of_day(clock) if clock else day
    except AmbiguousDate:
        raise AmbiguousDate(
            f"{text[:40]!r} is ambiguous (day first or month first?): write it as YYYY-MM-DD"
        ) from None
    except (ValueError, OverflowError):
        raise InputError(f"{text[:40]!r} is not a date: write it as YYYY-MM-DD") from None


def _parse_day(text: str, day_first: bool | None) -> datetime:
    if match := re.fullmatch(r"(\d{4})[-/. ]+(\d{1,2})[-/. ]+(\d{1,2})\.?", text) or re.fullmatch(
        r"(\d{4})(\d\d)(\d\d)", text
    ):
        year, month, day = map(int, match.groups())
    elif match := re.fullmatch(r"(\d{4})[-.,](\d{3})", text):
        year = int(match[1])
        day = int(match[2])
        if not 1 <= day <= 365 + calendar.isleap(year):
            raise ValueError(text)
        return datetime(year, 1, 1, tzinfo=UTC) + timedelta(days=day - 1)
    elif match := _YEAR_LAST.fullmatch(text):
        day = int(match[1])
        month = int(match[3])
        year = int(match[4])
        # Dots are written day first everywhere; slashes and dashes are not.
        if match[2] != "." and day_first is None and day != month and max(day, month) <= 12:
            raise AmbiguousDate(text)
        if month > 12 or (day_first is False and day <= 12):
            day, month = month, day
    else:
        words = re.findall(r"[a-z]{3,}", text)
        (month,) = [n + 1 for n, name in enumerate(_MONTHS.split()) for w in words if name.startswith(w)]
        day_text, year_text = sorted(re.findall(r"\d+", text), key=len)
        if len(year_text) != 4:
            raise ValueError(text)
        day = int(day_text)
        year = int(year_text)
    return datetime(year, month, day, tzinfo=UTC)


def _time_of_day(clock: re.Match[str]) -> timedelta:
    hour = int(clock["hour"])
    minute = int(clock["minute"])
    second = float((clock["second"] or "0").replace(",", "."))
    if hour > (12 if clock["half"] else 23) or minute > 59 or second >= 61:
        raise ValueError(clock[0])
    if clock["half"]:
        hour = hour % 12 + 12 * (clock["half"] == "pm")
    if offset := clock["offset"]:
        digits = offset[1:].replace(":", "").ljust(4, "0")
        minute -= int(offset[0] + "1") * (60 * int(digits[:2]) + int(digits[2:]))
    return timedelta(hours=hour, minutes=minute, seconds=second)


def to_datetime(seconds: float) -> datetime:
    """From seconds since 1970, the form in which the library carries absolute times."""
    return _EPOCH + timedelta(seconds=float(seconds))


def format_time(seconds: float) -> str:
    """ISO 8601 to the millisecond, as FDSN services take it."""
    return to_datetime(round(seconds, 3)).replace(tzinfo=None).isoformat(timespec="milliseconds")


def format_day(seconds: float) -> str:
    return format_time(seconds)[:10]
