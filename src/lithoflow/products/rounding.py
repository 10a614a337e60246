"""Numbers for people, shown to the precision that their errors allow. Files keep all digits."""

import math
from typing import SupportsFloat


def decimals(error: float, most: int) -> int:
    """Enough for an error's first digit, and for its second if the first is a 1."""
    if not 0 < error < math.inf:
        return most
    return min(max(-math.floor(math.log10(error / 2)), 0), most)


def with_error(value: SupportsFloat, error: SupportsFloat, most: int) -> str:
    """As `38.2 ± 0.7` or `38 ± 4`. An error too small for `most` decimals is shown as their last place, not as zero."""
    value = float(value)
    error = float(error)
    if math.isnan(value):
        return "–"
    places = decimals(error, most)
    if math.isnan(error):
        return f"{value:z.{places}f}"
    return f"{value:z.{places}f} ± {max(error, 10.0**-places):.{places}f}"


def with_interval(
    value: SupportsFloat, lower: SupportsFloat, upper: SupportsFloat, most: int
) -> tuple[str, str, str]:
    """A value and the ends of its 95 % interval, which is about four standard errors wide."""
    places = decimals((float(upper) - float(lower)) / 4, most)
    best, first, last = (f"{float(number):z.{places}f}" for number in (value, lower, upper))
    return best, first, last
