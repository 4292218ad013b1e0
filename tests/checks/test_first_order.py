"""A first-order uncertainty that is plainly wrong is flagged, and no other."""

import pytest

import reduce


def is_flagged(formula, **values):
    inputs = {
        name: {"value": x, "random": {"standard": u}, "instrument": "offset"}
        for name, (x, u) in values.items()
    }
    shared = 5 if "T1" in values else 0
    study = {
        "rig": "custom",
        "inputs": inputs,
        "instruments": {"offset": shared},
        "equations": {"y": formula},
    }
    return any(message.code == "not_linear" for message in reduce.run(study).messages)


@pytest.mark.parametrize(
    ("formula", "values"),
    [
        ("x**2", {"x": (0, 0.5)}),  # u is 0 to first order, and 0.35 in truth
        ("cos(x)", {"x": (0.01, 0.1)}),
        ("a * b", {"a": (0, 1), "b": (0, 1)}),
        ("1 / x", {"x": (1, 0.4)}),
        ("where(x > 1, 5, 7)", {"x": (1.05, 0.1)}),
        ("1 / (T1 - T2)", {"T1": (301, 0.3), "T2": (300, 0.3)}),
    ],
)
def test_a_bend_within_the_errors_is_flagged(formula, values):
    assert is_flagged(formula, **values)


@pytest.mark.parametrize(
    ("formula", "values"),
    [
        ("x**2", {"x": (2, 0.5)}),
        ("3 * x", {"x": (0, 1)}),
        ("1 / x", {"x": (1, 0.1)}),
        ("x**2 + z", {"x": (0, 0.1), "z": (1, 1)}),  # the bend is lost in another error
        ("1 / (T1 - T2)", {"T1": (301, 0.01), "T2": (300, 0.01)}),  # the large offset cancels
    ],
)
def test_what_is_straight_enough_is_not(formula, values):
    assert not is_flagged(formula, **values)


def test_the_interval_is_then_that_of_monte_carlo():
    # x² with x ~ N(0, 0.5²) is 0.25 times chi-square with one degree of freedom, whose 97.5 % point is 5.024.
    inputs = {"x": {"value": 0, "random": {"standard": 0.5}}}
    result = reduce.run({"rig": "custom", "inputs": inputs, "equations": {"y": "x**2"}})
    assert result.runs["y_U95"][0] == pytest.approx(0.25 * 5.024, rel=0.03) and not result.warnings
