"""A sensor's class and a meter's digits are worked out for each reading."""

import numpy as np
import pandas as pd
import pytest

import reduce

ROOT_3 = 3**0.5


def limits(header, readings, error, **options):
    """The hard limit of each reading's error, in SI."""
    study = {"rig": "custom", "inputs": {"x": {"column": "x", "systematic": error}}, "results": ["x"]}
    return list(reduce.run(study, pd.DataFrame({f"x ({header})": readings}), **options).runs.x_u * ROOT_3)


@pytest.mark.parametrize(
    ("error", "celsius", "kelvin"),
    [  # IEC 60584-1 and IEC 60751, by hand
        ("K class 2", [20, 333, 800], [2.5, 2.5, 6.0]),
        ("type T, class 1", [-40, 100, 300], [0.5, 0.5, 1.2]),
        ("T class 3", [-196, 20], [2.94, 1.0]),
        ("Pt100 class A", [-50, 0, 100], [0.25, 0.15, 0.35]),
    ],
)
def test_a_class_follows_the_temperature(error, celsius, kelvin):
    assert limits("°C", celsius, error) == pytest.approx(kelvin)
    assert limits("°F", 1.8 * np.array(celsius) + 32, {"limit": error}) == pytest.approx(kelvin)


def test_a_class_is_refused_outside_its_range():
    with pytest.raises(reduce.InputError, match="from -40 °C to 350 °C, but x is -196 °C in run 2"):
        limits("°C", [20, -196], "T class 1")


@pytest.mark.parametrize(("header", "error"), [("V", "K class 1"), ("°C", "J class 3"), ("°C", "class 1")])
def test_a_class_that_cannot_apply_is_refused(header, error):
    with pytest.raises(reduce.InputError):
        limits(header, [20], error)


@pytest.mark.parametrize(
    ("volts", "digits"),
    [
        ([9.87, 12.34, 15.1, 20.0], [0.01] * 4),  # one range; the file dropped the zeros
        ([1.234, 1.871, 5.67, 12.34, 15.1, 18.88], [0.001] * 2 + [0.01] * 4),  # a meter of 2000 counts
        ([1.234, 123.4], [0.001, 0.1]),
    ],
)
def test_digits_are_those_of_each_reading(volts, digits):
    expected = 0.005 * np.array(volts) + 2 * np.array(digits)
    assert limits("V", volts, "±(0.5 % + 2 digits)") == pytest.approx(expected)
    assert limits("mV", volts, "0.5 % + 2 digits") == pytest.approx(expected / 1000)


def test_a_digit_is_stated_where_the_readings_do_not_show_it():
    assert limits("°C", [20.1, 35.7], "1 digit") == pytest.approx([0.1, 0.1])
    assert limits("V", [1 / 3], {"limit": "2 digits", "digit": "1 mV"}) == pytest.approx([0.002])
    with pytest.raises(reduce.InputError, match="how large one digit is"):
        limits("V", [1 / 3], "2 digits")


def test_monte_carlo_draws_a_class_at_its_size():
    inputs = {"T": {"value": "800 degC", "systematic": "K class 2"}}
    result = reduce.run({"rig": "custom", "inputs": inputs, "equations": {"y": "2 * T"}}, monte_carlo=20_000)
    assert result.monte_carlo.runs[0].u == pytest.approx(12 / ROOT_3, rel=0.02)
