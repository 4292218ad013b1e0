"""Comparison with a printed number."""

from decimal import Decimal

import pytest


@pytest.fixture(scope="session")
def printed():
    """`x == printed("1.25")` holds if x rounds to those digits. Several numbers are parted by spaces."""

    def one(text):
        return pytest.approx(float(text), rel=0, abs=0.500001 * 10.0 ** Decimal(text).as_tuple().exponent)

    return lambda text: [one(word) for word in text.split()] if " " in text else one(text)
