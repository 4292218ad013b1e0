"""Rounding. Every expected text is rounded by hand."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from reduce.uncertainty.rounding import plus_minus, rounded, significant


@pytest.mark.parametrize(
    ("value", "u", "text"),
    [
        (0.000734, 0.000186, "0.00073 ± 0.00019"),
        (2.5, 0.1, "2.50 ± 0.10"),
        (9.9962, 0.0996, "10.00 ± 0.10"),
        (4312.7, 264, "4310 ± 260"),
        (np.float64(4312.7), np.float64(264), "4310 ± 260"),
        (-0.004, 1.3, "0.0 ± 1.3"),
        (-4, 264, "0 ± 260"),
        (50000838.2, 31.7, "50000838 ± 32"),
        (1.84623e-5, 1.23e-7, "(1.846 ± 0.012)e-5"),
        (9.9996e-6, 1.23e-7, "(1.000 ± 0.012)e-5"),
        (-3.456e9, 2.1e8, "(-3.46 ± 0.21)e9"),
        (1.5, 1e-20, "1.5 ± 1e-20"),
        (101325, 0, "101325"),
        (12.3456, math.nan, "12.35"),
        (12.3456, math.inf, "12.35"),
        (math.nan, 1, "n/a"),
    ],
)
def test_a_value_is_rounded_to_two_digits_of_its_uncertainty(value, u, text):
    assert plus_minus(value, u) == text


@pytest.mark.parametrize(
    ("value", "text"),
    [(1.2, "1.2"), (1.20004, "1.200"), (0.1 + 0.2, "0.3"), (100, "100"), (43127, "43130"), (-0.0, "0"),
     (9.99996, "10.00"), (1e-5, "1e-5"), (-1.23456e12, "-1.235e12"), (math.inf, "inf")],
)  # fmt: skip
def test_significant_digits(value, text):
    assert significant(value) == text


@given(st.floats(-1e300, 1e300), st.floats(1e-310, 1e300))
def test_rounding_loses_no_more_than_a_twentieth_of_the_uncertainty(value, u):
    value_text, u_text = rounded(value, u)

    assert abs(float(value_text) - value) <= 0.0503 * u + 1e-14 * abs(value)
    assert abs(float(u_text) - u) <= 0.0503 * u
