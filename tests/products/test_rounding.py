import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from lithoflow.products.rounding import with_error, with_interval


@pytest.mark.parametrize(
    ("value", "error", "most", "text"),
    [
        (35.04, 0.004, 1, "35.0 ± 0.1"),
        (37.58, 0.71, 1, "37.6 ± 0.7"),
        (12.46, 1.23, 1, "12.5 ± 1.2"),
        (54.73, 3.8, 1, "55 ± 4"),
        (1.7843, 0.024, 3, "1.78 ± 0.02"),
        (-0.2, 31, 1, "0 ± 31"),
        (6.3, math.nan, 2, "6.30"),
        (math.nan, 1, 1, "–"),
    ],
)
def test_a_value_has_the_digits_that_its_error_allows(value, error, most, text):
    assert with_error(value, error, most) == text


@given(st.floats(-1000, 1000), st.floats(1e-3, 50))
def test_rounding_moves_a_value_by_a_quarter_of_its_error_at_most(value, error):
    shown, shown_error = map(float, with_error(value, error, 6).split(" ± "))
    assert abs(shown - value) <= error / 3.99 and shown_error == pytest.approx(error, rel=0.25)


def test_a_wide_interval_has_no_decimals():
    assert with_interval(53.55, 14.55, 86.25, 1) == ("54", "15", "86")
    assert with_interval(52.03, 50.93, 53.09, 1) == ("52.0", "50.9", "53.1")
